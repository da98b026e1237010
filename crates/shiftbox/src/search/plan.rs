//! The parsed parts of a query: its conditions, its ranking, and what each result reports.

use super::folding::{Folding, MAX_FOLDED};
use super::narrowing::Narrowed;
use super::query::{Class, Members, Query, Task};
use super::screen::{RingTests, SCREENED};
use super::subject::{Demand, Scalar, Test, scalar_metric};
use crate::analysis::Varies;
use crate::circuit::MAX_INVARIANT;
use crate::error::refuse;
use crate::select::{Condition, Ranking};
use crate::{Analysis, Metric, Report, Request, Result, Rule, Scope, Selection};
use itertools::Itertools;
use std::sync::OnceLock;

pub(super) struct Plan {
    /// The query for one diameter, narrowed by what it implies.
    pub(super) query: Query,
    /// The implications, in words.
    pub(super) reasons: Vec<String>,
    /// The parts of the condition that ignore linear terms.
    pub(super) blind: Vec<Demand>,
    /// Those on bijectivity, which any member can answer for its class.
    pub(super) early: Vec<Demand>,
    /// The others.
    pub(super) late: Vec<Demand>,
    /// The parts with an `or`, which a screen may refute, each with its ring size.
    pub(super) alternatives: Vec<(usize, Condition<Test>)>,
    pub(super) ranking: Ranking<Scalar>,
    /// The metrics of the condition and of the ranking.
    pub(super) used: Vec<Scalar>,
    /// Small lengths whose necklaces every result permutes. A virtual lifting is excused at multiples of its degree.
    pub(super) bijective_at: Vec<usize>,
    /// Every result is balanced on words of this many cells.
    pub(super) balanced_cells: usize,
    pub(super) tests: RingTests,
    /// Whether every almost lifting of the space is just counted.
    pub(super) counts_all: bool,
    /// Whether the members of a class are tried one by one, and whether also at each offset.
    pub(super) looks_at_members: bool,
    pub(super) looks_at_offsets: bool,
    folding: OnceLock<Option<Folding>>,
    of_rule: Selection,
    request: Request,
}

/// The parts of the condition on each ring, the cheap ones first.
fn demands(query: &Query) -> Result<Vec<Demand>> {
    let sizes =
        if query.rings.is_empty() { vec![None] } else { query.rings.iter().copied().map(Some).collect() };
    let mut parts = Vec::new();
    for (text, (ring, &n)) in query.condition.iter().cartesian_product(sizes.iter().enumerate()) {
        let parsed = Condition::parse(text, n, &|key| scalar_metric(key, query.q, n.is_some()))?;
        parts.extend(parsed.into_iter().map(|condition| (ring, condition)));
        if parts.len() > 1 << 16 {
            refuse!("the condition has too many parts for this many rings");
        }
    }
    parts.sort_by_cached_key(|(ring, condition)| (condition.cost(), sizes[*ring]));
    let demand = |(ring, condition): (usize, Condition<_>)| Demand {
        ring,
        condition: condition.map(&|comparison| Test::new(comparison, sizes[ring].filter(|_| query.q == 2))),
    };
    Ok(parts.into_iter().map(demand).collect())
}

/// The small lengths that divide a ring on which every result is bijective.
fn bijective_at(query: &Query, demands: &[Demand]) -> Vec<usize> {
    let demanding = demands.iter().filter(|demand| demand.as_test().is_some_and(Test::demands_bijection));
    let mut rings = demanding.map(|demand| query.rings[demand.ring]).collect_vec();
    match query.class {
        Class::Bijective => rings.extend(&query.rings),
        Class::Proper | Class::Virtual => rings.extend(1..=13),
        Class::Almost | Class::Apn => {}
    }
    SCREENED.into_iter().filter(|length| rings.iter().any(|n| n % length == 0)).collect()
}

impl Plan {
    /// The plan for the diameter `asked.k`. Unless it `may_narrow`, it takes the query as it stands.
    pub(super) fn new(asked: &Query, may_narrow: bool) -> Result<Plan> {
        let demands = demands(asked)?;
        let find = |key: &str| scalar_metric(key, asked.q, !asked.rings.is_empty());
        let ranking = Ranking::new(&asked.sort, &asked.pareto, asked.top, &find)?;
        let gates = asked.max_ands.map(|_| find("and_gates")).transpose()?;
        let used = demands.iter().flat_map(Demand::metrics).chain(ranking.metrics()).chain(gates);
        let used = used.unique_by(|m| m.key).collect_vec();
        let (of_rule, request) = requests(asked, &used)?;
        let Narrowed { query, demands, reasons } =
            if may_narrow { Narrowed::new(asked, demands) } else { Narrowed::plain(asked, demands) };
        let query = &query;
        let widest = query.rings.iter().copied().max().filter(|_| query.class == Class::Bijective);
        let has_alternatives = |demand: &&Demand| matches!(demand.condition, Condition::Any(_));
        let is_blind =
            |demand: &Demand| query.q == 2 && demand.metrics().all(|metric| metric.follows.is_some());
        let is_early = |demand: &Demand| {
            query.q == 2 && demand.metrics().all(|m| m.follows.is_some() || m.key == "bijective")
        };
        let bijective_at = bijective_at(query, &demands);
        let counts_all = query.task != Task::List
            && query.class == Class::Almost
            && demands.is_empty()
            && query.sample.is_none();
        let (blind, others): (Vec<_>, Vec<_>) = demands.into_iter().partition(is_blind);
        let alternatives = others.iter().filter(has_alternatives);
        let alternatives = alternatives
            .filter_map(|demand| Some((*query.rings.get(demand.ring)?, demand.condition.clone())))
            .collect();
        let (early, late) = others.into_iter().partition(is_early);
        let mut plan = Plan {
            query: query.clone(),
            reasons,
            blind,
            early,
            late,
            alternatives,
            ranking,
            used,
            bijective_at,
            balanced_cells: widest.unwrap_or(usize::MAX),
            tests: RingTests::new(query.k),
            counts_all,
            looks_at_members: false,
            looks_at_offsets: false,
            folding: OnceLock::new(),
            of_rule,
            request,
        };
        if query.members == Members::Any {
            plan.looks_at_members =
                plan.used.iter().any(|metric| plan.varies(metric)) || query.q > 3 && query.bounds_degree();
            plan.looks_at_offsets = plan.used.iter().any(|metric| metric.varies == Varies::WithOffset);
            plan.counts_all &= !plan.looks_at_members;
        }
        Ok(plan)
    }

    /// Whether the members of a class of this query can differ in the metric.
    pub(super) fn varies(&self, metric: &Metric) -> bool {
        match metric.varies {
            Varies::Never => false,
            Varies::WithLabels => self.query.q > 3,
            Varies::OnSmallRings => self.query.rings.iter().any(|&n| n < self.query.k),
            Varies::WhenWide => self.query.k > MAX_INVARIANT,
            Varies::WithMember | Varies::WithOffset => true,
        }
    }

    /// The short lengths whose necklaces every result permutes, whatever its degree.
    pub(super) fn permuted_lengths(&self) -> Vec<usize> {
        let may_be_excused =
            |n: usize| self.query.class == Class::Virtual && (2..self.query.k).any(|d| n.is_multiple_of(d));
        self.bijective_at.iter().copied().filter(|&n| !may_be_excused(n)).collect()
    }

    /// The screen for the largest small ring that every result permutes.
    #[inline(always)]
    pub(super) fn folding(&self) -> Option<&Folding> {
        let ring = || self.permuted_lengths().into_iter().rfind(|&n| n <= MAX_FOLDED);
        self.folding.get_or_init(|| Some(Folding::new(self.query.k, ring()?))).as_ref()
    }

    pub(super) fn allows_degree(&self, rule: &Rule) -> bool {
        !self.query.bounds_degree()
            || rule.degree().is_none_or(|degree| self.query.degrees().contains(&degree))
    }

    /// Ranking by gates is no cause for one: the canonical member is a fair guide there, and nothing is dropped.
    pub(super) fn members_warning(&self) -> Option<String> {
        let tested = self.late.iter().flat_map(Demand::metrics).filter(|metric| self.varies(metric));
        let ranked = self.ranking.metrics().filter(|metric| metric.varies == Varies::WithOffset);
        let degree = (self.query.q > 3 && self.query.bounds_degree()).then_some("degree");
        let keys = tested.chain(ranked).map(|metric| metric.key).chain(degree).unique().join(" and ");
        (self.query.members == Members::Canonical && !keys.is_empty()).then(|| {
            format!("the members of a class differ in {keys}, and only the canonical one is tested; ‹members=any› tests all")
        })
    }

    /// Whether the count is of all permutive rules of a diameter beyond enumeration.
    pub(super) fn is_closed_formula(&self) -> bool {
        let query = &self.query;
        let unrestricted = !query.bounds_degree() && !query.landscape && query.max_ands.is_none();
        self.counts_all
            && query.task == Task::Count
            && query.q == 2
            && query.k > 6
            && query.permutive == Some(true)
            && unrestricted
    }

    /// Whether a stored report has every metric of a ring that the query asks for.
    pub(super) fn is_whole(&self, report: &Report) -> bool {
        let Selection::Named(keys) = &self.request.metrics else { return true };
        report.rings.iter().all(|ring| keys.iter().all(|key| ring.get(key).is_some()))
    }

    /// The report on one result.
    pub(super) fn report(&self, analysis: &Analysis) -> Result<Report> {
        analysis.examine_with(None, &self.of_rule, &self.request)
    }
}

/// What each result reports: the metrics that the query names, and what its class establishes.
fn requests(query: &Query, used: &[&'static Metric]) -> Result<(Selection, Request)> {
    let small = query.rings.iter().all(|&n| n as f64 * (query.q as f64).log2() <= 16.0);
    let cheap = [
        ("bijective", true),
        ("max_preimages", small),
        ("image", small),
        ("dpu", true),
        ("lpu", query.q == 2),
    ];
    let defaults =
        cheap.iter().filter(|(_, shown)| *shown && !query.rings.is_empty()).map(|(key, _)| key.to_string());
    let all = crate::metrics()
        .iter()
        .filter(|m| m.scope == Scope::Circuit || m.scope == Scope::Ring && !query.rings.is_empty());
    let (keys, asked) = match &query.metrics {
        Some(keys) if keys == &["all"] => (all.map(|metric| metric.key.to_string()).collect(), false),
        Some(keys) if keys == &["none"] => (Vec::new(), true),
        Some(keys) => (keys.clone(), true),
        None => (defaults.collect_vec(), false),
    };
    let mut shown: Vec<&Metric> = Vec::new();
    for key in &keys {
        let scopes = [Scope::Ring, Scope::Circuit, Scope::Rule, Scope::Lifting];
        let metric = crate::analysis::find_metric(key, &scopes)?;
        if metric.scope == Scope::Ring && query.rings.is_empty() {
            refuse!("{key} needs a ring size; give one with ‹n›");
        }
        match metric.require(query.q) {
            Err(error) if asked => return Err(error),
            defined => shown.extend(defined.ok().map(|()| metric)),
        }
    }
    shown.extend(used);
    // An irrational LPU has no value of its own in a report.
    if query.q > 3 && used.iter().any(|metric| metric.key == "lpu") {
        shown.push(crate::analysis::find_metric("max_correlation", &[Scope::Ring])?);
    }
    let named = |fixed: &[&str], scopes: &[Scope]| {
        let more = shown.iter().filter(|metric| scopes.contains(&metric.scope)).map(|metric| metric.key);
        Selection::Named(fixed.iter().copied().chain(more).unique().map(String::from).collect())
    };
    let established: &[&str] = match query.class {
        Class::Almost | Class::Bijective => &["almost", "permutive"],
        Class::Proper => &["almost", "proper", "permutive"],
        Class::Virtual => &["almost", "permutive", "virtual"],
        Class::Apn => &["almost", "permutive", "apn"],
    };
    let basics = ["anf", "diameter", "offset", "degree", "alphabet", "canonical"];
    let basics =
        basics.into_iter().filter(|&key| key != "degree" || crate::rule::is_prime(query.q)).collect_vec();
    let request = Request {
        rings: Some(query.rings.clone()),
        metrics: named(&[], &[Scope::Ring, Scope::Circuit]),
        lifting: named(established, &[Scope::Lifting]),
        ..Request::default()
    };
    Ok((named(&basics, &[Scope::Rule]), request))
}
