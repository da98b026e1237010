//! The results of a search, for people.

use crate::flat::{Cells, of_ring};
use crate::readable;
use crate::terms::Cost;
use itertools::Itertools;
use shiftbox::{Class, Entry, Members, Query, Report, Value, catalog};
use std::collections::HashMap;
use std::sync::LazyLock;

/// In a table whose rows are all known, a longer polynomial gives way to its factored form.
const LONG: usize = 48;

/// The name of a rule of the catalogue in the class whose canonical member has this polynomial on bits.
pub(crate) fn known_as(canonical: &str) -> Option<&'static str> {
    static NAMES: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
        let named = catalog()
            .iter()
            .rev()
            .filter_map(|entry| Some((entry.rule().canonical().ok()?.to_string(), entry.name)));
        named.collect()
    });
    NAMES.get(canonical).copied()
}

/// Whether the rule is no nonlinear layer at all.
pub fn is_affine(report: &Report) -> bool {
    report.rule.degree().is_some_and(|degree| degree <= 1)
}

/// What the query says, and so does the rule.
pub(crate) const KNOWN: [&str; 9] =
    ["anf", "canonical", "diameter", "offset", "alphabet", "almost", "proper", "virtual", "apn"];

/// A result on one line: its metrics, ring by ring, and then the rule. `is_ranked` says that time is no concern.
pub(crate) fn one_line(report: &Report, is_ranked: bool) -> Cells {
    let general = report.of_rule.entries.iter().chain(&report.lifting.entries);
    let cell = |entry: &Entry| match entry.value == Value::Null && entry.skip.is_none() {
        true => (entry.key.into(), "∞".into()),
        false => (entry.key.into(), entry.value.clone()),
    };
    let mut cells: Cells = vec![("k".into(), report.rule.diameter().into())];
    cells.extend(general.filter(|entry| !KNOWN.contains(&entry.key)).map(cell));
    for ring in &report.rings {
        let suffix = ring.n.filter(|_| report.rings.len() > 1).map(|n| format!("@{n}")).unwrap_or_default();
        for Entry { key, value, .. } in of_ring(report, ring) {
            let is_long = matches!(value, Value::Ratio(_) | Value::Count(_));
            cells.push((
                format!("{key}{suffix}"),
                if is_long { readable::both(key, value, false).into() } else { value.clone() },
            ));
        }
    }
    let canonical = report.of_rule.get("canonical").filter(|_| report.rule.alphabet() == 2);
    let remark = if is_affine(report) {
        Some("affine")
    } else {
        canonical.and_then(|entry| known_as(&entry.value.to_string()))
    };
    cells.push(("like".into(), remark.into()));
    cells.sort_by_key(|(key, _)| key == "formula");
    let spelling = report.rule.spelling();
    let may_factor = is_ranked
        && spelling.len() > LONG
        && report.rule.offset() == 0
        && report.of_rule.get("formula").is_none();
    let factored = may_factor.then(|| Cost::of(report)).flatten().map(|cost| cost.formula);
    cells.push(("rule".into(), factored.filter(|own| own.len() < spelling.len()).unwrap_or(spelling).into()));
    cells
}

/// The parts of a query as a sentence, which ends with how it ranks.
pub(crate) fn with_ranking(
    parts: impl IntoIterator<Item = Option<String>>,
    pareto: &[String],
    sort: &[String],
    top: Option<usize>,
) -> String {
    let listed =
        |words: &str, keys: &[String]| (!keys.is_empty()).then(|| format!("{words} {}", keys.join(", ")));
    let ranking = [
        listed("the Pareto front of", pareto),
        listed("sorted by", sort),
        top.map(|top| format!("the first {top}")),
    ];
    parts.into_iter().chain(ranking).flatten().join("; ") + "."
}

/// A query as a title, and as a sentence on what else it asks.
pub fn query_words(query: &Query) -> (String, String) {
    let class = match query.class {
        Class::Proper => "Proper liftings",
        Class::Virtual => "Virtual liftings",
        Class::Apn => "APN liftings",
        Class::Bijective => "Bijective rules",
        _ => "Almost liftings",
    };
    let diameter = query.max_k.map_or(query.k.to_string(), |last| format!("{} to {last}", query.k));
    let rings = if query.rings.is_empty() {
        String::new()
    } else {
        format!(" at n = {}", query.rings.iter().join(", "))
    };
    let parts = [
        Some("One rule of each equivalence class".into()),
        (query.q != 2).then(|| format!("on {} symbols", query.q)),
        query.sample.map(|draws| format!("a sample of {draws} random rules with seed {}", query.seed)),
        query.landscape.then(|| "only landscapes".into()),
        query.permutive.map(|is_permutive| if is_permutive { "permutive" } else { "not permutive" }.into()),
        query.min_degree.map(|degree| format!("degree at least {degree}")),
        query.max_degree.map(|degree| format!("degree at most {degree}")),
        query.max_ands.map(|gates| format!("AND gates at most {gates}")),
        query.condition.as_ref().map(|condition| format!("where {}", crate::printable(condition))),
        (query.members == Members::Any).then(|| "any member may pass".into()),
    ];
    (
        format!("{class} of diameter {diameter}{rings}"),
        with_ranking(parts, &query.pareto, &query.sort, query.top),
    )
}
