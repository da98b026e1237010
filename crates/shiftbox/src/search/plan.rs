//! The parsed parts of a query: its conditions, its ranking, and what each result reports.

use super::filter::Condition;
use super::query::{Class, Query, Task};
use super::ranking::Ranking;
use super::screen::{MAX_SCREENED, RingTests};
use crate::error::refuse;
use crate::{Analysis, Metric, Request, Result, Scope, Selection, Value};
use itertools::Itertools;

pub(super) struct Plan {
    pub(super) query: Query,
    /// The conditions that ignore linear terms, and the others, each with the index of its ring.
    pub(super) blind: Vec<(usize, Condition)>,
    pub(super) others: Vec<(usize, Condition)>,
    pub(super) ranking: Ranking,
    /// Small lengths whose necklaces every result permutes. A virtual lifting is excused at multiples of its degree.
    pub(super) bijective_at: Vec<usize>,
    pub(super) tests: RingTests,
    /// Whether every almost lifting of the space is just counted.
    pub(super) counts_all: bool,
    of_rule: Selection,
    request: Request,
}

impl Plan {
    pub(super) fn new(query: &Query) -> Result<Plan> {
        let rings =
            if query.rings.is_empty() { vec![None] } else { query.rings.iter().copied().map(Some).collect() };
        let mut conditions = Vec::new();
        for (text, (index, &n)) in query.condition.iter().cartesian_product(rings.iter().enumerate()) {
            conditions
                .extend(Condition::parse(text, query.q, n)?.into_iter().map(|condition| (index, condition)));
            if conditions.len() > 1 << 16 {
                refuse!("the condition has too many parts for this many rings");
            }
        }
        conditions.sort_by_cached_key(|(index, condition)| (condition.cost(), rings[*index]));
        let ranking = Ranking::new(query)?;
        let used = conditions.iter().flat_map(|(_, c)| c.metrics()).chain(ranking.metrics()).collect_vec();
        let (of_rule, request) = requests(query, &used)?;

        let demanding = conditions.iter().filter(|(_, condition)| condition.demands_bijection());
        let mut bijective = demanding.filter_map(|(index, _)| rings[*index]).collect_vec();
        match query.class {
            Class::Bijective => bijective.extend(&query.rings),
            Class::Proper | Class::Virtual => bijective.extend(1..=MAX_SCREENED),
            Class::Almost | Class::Apn => {}
        }
        let divides = |d: &usize| bijective.iter().any(|n| n % d == 0);
        let bijective_at = (1..=MAX_SCREENED).filter(divides).collect();
        let ignores_linear =
            |(_, c): &(usize, Condition)| query.q == 2 && c.metrics().iter().all(|m| m.follows.is_some());
        let counts_all = query.task != Task::List
            && query.class == Class::Almost
            && conditions.is_empty()
            && query.sample.is_none();
        let (blind, others) = conditions.into_iter().partition(ignores_linear);
        let tests = RingTests::new(query.k);
        Ok(Plan {
            query: query.clone(),
            blind,
            others,
            ranking,
            bijective_at,
            tests,
            counts_all,
            of_rule,
            request,
        })
    }

    /// Whether the count is of all permutive rules of a diameter beyond enumeration.
    pub(super) fn is_closed_formula(&self) -> bool {
        let query = &self.query;
        let unrestricted = query.min_degree.or(query.max_degree).is_none() && !query.landscape;
        self.counts_all
            && query.task == Task::Count
            && query.q == 2
            && query.k > 6
            && query.permutive == Some(true)
            && unrestricted
    }

    /// The report on one result.
    pub(super) fn report(&self, analysis: &Analysis) -> Result<Value> {
        analysis.report_with(None, &self.of_rule, &self.request)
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
