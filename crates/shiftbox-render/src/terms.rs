//! Which metrics a reader sees first, and the paper's terms in plain words.

use crate::flat::{is_needless, of_ring};
use itertools::Itertools;
use shiftbox::{Analysis, Budget, Entry, Report, Scope, Section, Value, metrics};

/// What a plain report leads with: a pair of words that was asked about, and then how strong the map is.
const STRENGTH: [&str; 8] = [
    "bijective",
    "differential_probability",
    "correlation",
    "dpu",
    "lpu",
    "max_correlation",
    "differential_branch_number",
    "linear_branch_number",
];
/// These say nothing of a permutation.
const COLLISIONS: [&str; 6] = [
    "image",
    "max_preimages",
    "preimage_counts",
    "collision_probability",
    "balancedness",
    "collision_difference",
];
const FOR_EVERY_N: [&str; 4] = ["bijective", "dpu", "lpu", "max_preimages"];

/// A few plain words on a metric of one ring.
pub(crate) fn gloss(key: &str) -> Option<&'static str> {
    Some(match key {
        "dpu" => "the likeliest differential",
        "lpu" => "the largest squared correlation",
        "differential_uniformity" => "the largest entry of the DDT",
        "nonlinearity" => "the distance from affine maps",
        "differential_branch_number" | "linear_branch_number" => "the fewest active bits, in and out",
        "image" => "the share of states that are outputs",
        "missing" => "the states that are no output",
        "max_preimages" => "the most inputs with one output",
        "balancedness" => "the largest bias of a sum of outputs",
        "collision_difference" => "the most collisions with one difference",
        _ => return None,
    })
}

/// The entries on the rule itself whose metrics have this scope.
pub(crate) fn of_scope(report: &Report, scope: Scope) -> impl Iterator<Item = &Entry> {
    let is_own = move |entry: &&Entry| metrics().iter().any(|m| m.key == entry.key && m.scope == scope);
    report.of_rule.entries.iter().filter(is_own)
}

/// Whether a section has the metrics that nobody has to ask for, and no others of its scope.
fn is_plain(section: &Section, scope: Scope, q: usize) -> bool {
    let own = || metrics().iter().filter(|metric| metric.scope == scope);
    let has = |key| section.get(key).is_some();
    own().all(|metric| metric.is_standard(q) || !has(metric.key))
        && ["bijective", "max_preimages"].into_iter().all(has)
        && own().filter(|metric| has(metric.key)).count() > 5
        && (q != 2 || own().all(|metric| !metric.is_standard(q) || has(metric.key)))
}

/// Whether the metrics of the rings are those that a report has unasked.
pub(crate) fn has_plain_rings(report: &Report) -> bool {
    report.rings.first().is_some_and(|ring| is_plain(ring, Scope::Ring, report.rule.alphabet()))
}

pub(crate) fn has_plain_lifting(report: &Report) -> bool {
    is_plain(&report.lifting, Scope::Lifting, report.rule.alphabet())
}

/// The entries of the first ring that are shown for each. Without `is_verbose`, a plain report has only the main ones.
pub(crate) fn ring_entries(report: &Report, is_verbose: bool) -> Vec<&Entry> {
    let Some(first) = report.rings.first() else { return Vec::new() };
    if is_verbose || !has_plain_rings(report) {
        return of_ring(report, first).filter(|entry| !is_needless(report, entry.key)).collect();
    }
    let is_bijective = |ring: &Section| ring.get("bijective").is_some_and(|entry| entry.value == true.into());
    let collisions = COLLISIONS.iter().filter(|_| !report.rings.iter().all(is_bijective));
    let is_wanted = |entry: &&Entry| match entry.key {
        "max_correlation" => {
            report.rings.iter().any(|ring| ring.get("lpu").is_some_and(|lpu| lpu.skip.is_some()))
        }
        _ => true,
    };
    STRENGTH.iter().chain(collisions).filter_map(|key| first.get(key)).filter(is_wanted).collect()
}

/// The answers for every n that are shown beside the verdict.
pub(crate) fn lifting_entries(report: &Report, is_verbose: bool) -> Vec<&Entry> {
    if is_verbose || !has_plain_lifting(report) {
        return report.lifting.entries.iter().collect();
    }
    let is_defined = |entry: &&Entry| entry.skip.as_ref().is_none_or(|skip| !skip.is_undefined);
    FOR_EVERY_N.iter().filter_map(|key| report.lifting.get(key)).filter(is_defined).collect()
}

/// The entry with this key, or, if it has no value, the estimate or the bounds that stand in for it.
pub(crate) fn best_known<'a>(ring: &'a Section, key: &str) -> Option<&'a Entry> {
    let stand_ins = metrics().iter().rev().filter(|metric| metric.stands_in_for() == Some(key));
    let keys = [key].into_iter().chain(stand_ins.map(|metric| metric.key));
    keys.filter_map(|key| ring.get(key)).find_or_first(|entry| entry.value != Value::Null)
}

/// What one output bit costs.
pub(crate) struct Cost {
    pub(crate) and: usize,
    pub(crate) xor: usize,
    pub(crate) not: usize,
    pub(crate) depth: usize,
    /// In x1 to xk.
    pub(crate) formula: String,
}

impl Cost {
    /// `None` unless the rule is on bits.
    pub(crate) fn of(report: &Report) -> Option<Cost> {
        let analysis = Analysis::new(report.rule.clone(), &Budget::default());
        Some(Cost {
            and: analysis.and_gates().ok()?,
            xor: analysis.xor_gates().ok()?,
            not: analysis.not_gates().ok()?,
            depth: analysis.depth().ok()?,
            formula: analysis.formula().ok()?,
        })
    }
}
