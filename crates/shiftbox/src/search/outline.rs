//! The planner's answer to a query: a plan and some spaces for each diameter, before any space is built.

use super::plan::Plan;
use super::query::{Query, Task};
use super::space::{Choice, Method, choose, has_circuits};
use crate::error::refuse;
use crate::select::Prefer;
use crate::{Error, Result};
use serde_json::Value as Json;

/// The base-2 logarithm of the most candidates that one shard may have: some hours of one core at best.
const MAX_SIZE: f64 = 40.0;

pub(super) struct Outline {
    pub(super) asked: Query,
    /// Whether its units differ from those that format 1 has for the query.
    pub(super) is_planned: bool,
    /// For a first try: the most AND gates that it looks at.
    pub(super) level: Option<usize>,
    pub(super) plans: Vec<(Plan, Vec<Choice>)>,
}

impl Outline {
    /// With `may_plan` it narrows the query by what it implies. Without, it has the units of format 1.
    pub(super) fn new(asked: &Query, may_plan: bool, level: Option<usize>) -> Result<Outline> {
        asked.check()?;
        let q = asked.q;
        if q > 7 {
            refuse!(
                "a search tells classes apart by trying all relabellings, so it takes up to 7 symbols, not {q}"
            );
        }
        let widest = q.pow(*asked.diameters().end() as u32);
        if asked.sample.is_some_and(|draws| draws as f64 * widest as f64 > 1e9) {
            refuse!(
                "a sample holds its rules in memory, so draw at most {} of this size",
                1_000_000_000 / widest
            );
        }
        let mut outline = Outline { asked: asked.clone(), is_planned: false, level, plans: Vec::new() };
        for k in asked.diameters() {
            let query = Query { k, max_k: None, max_ands: level.or(asked.max_ands), ..asked.clone() };
            let plan = Plan::new(&query, may_plan && asked.task != Task::Census)?;
            let lengths = may_plan.then(|| plan.permuted_lengths());
            let choices =
                if plan.is_closed_formula() { Vec::new() } else { choose(&plan.query, lengths.as_deref()) };
            outline.is_planned |=
                plan.query != *asked || !choices.is_empty() && choices != choose(asked, None);
            outline.plans.push((plan, choices));
        }
        outline.is_planned = may_plan && (outline.is_planned || !outline.first_tries()?.is_empty());
        Ok(outline)
    }

    /// What [`to_json`](Self::to_json) wrote.
    pub(super) fn from_json(mut json: Json) -> Result<Outline> {
        let mut take = |key: &str| json.as_object_mut().and_then(|fields| fields.shift_remove(key));
        let (is_planned, level) = (take("planned").is_some(), take("level").and_then(|level| level.as_u64()));
        let query = serde_json::from_value(json)
            .map_err(|cause| Error::Input(format!("cannot read the query: {cause}")))?;
        let outline = Outline::new(&query, is_planned, level.map(|level| level as usize))?;
        outline.excess(usize::MAX).map_or(Ok(outline), |excess| Err(Error::Input(excess)))
    }

    pub(super) fn to_json(&self) -> Json {
        let mut json = serde_json::json!(self.asked);
        if self.is_planned {
            json["planned"] = true.into();
        }
        if let Some(level) = self.level {
            json["level"] = level.into();
        }
        json
    }

    pub(super) fn choices(&self) -> impl Iterator<Item = (&Plan, &Choice)> {
        self.plans.iter().flat_map(|(plan, choices)| choices.iter().map(move |choice| (plan, choice)))
    }

    fn size(&self) -> f64 {
        self.choices().map(|(_, choice)| choice.size).fold(0.0, f64::max)
    }

    /// Why it is too large for this many shards, if it is.
    pub(super) fn excess(&self, shards: usize) -> Option<String> {
        self.choices().find_map(|(Plan { query, .. }, Choice { size, .. })| {
            // Wide tables make each candidate dearer.
            let weight = (query.k as f64 * (query.q as f64).log2() - 8.0).max(0.0);
            let subject = if self.plans.len() > 1 { format!("diameter {}", query.k) } else { "this".into() };
            (size + weight > (MAX_SIZE + (shards as f64).log2()).min(60.0)).then(|| {
                format!(
                    "{subject} has about 2^{size:.0} candidates, too many to finish (the limit here is 2^{:.0} a shard)",
                    MAX_SIZE - weight
                )
            })
        })
    }

    /// For a top that starts with the fewest AND gates: the much smaller searches of the rules with one gate and with
    /// two. If one of them fills the top, no other rule can enter it.
    pub(super) fn first_tries(&self) -> Result<Vec<Outline>> {
        let (asked, plan) = (&self.asked, &self.plans[0].0);
        let is_by_gates = plan
            .ranking
            .order
            .first()
            .is_some_and(|&(metric, prefer)| metric.key == "and_gates" && prefer == Prefer::Low);
        let mut tries = Vec::new();
        if is_by_gates && asked.top.is_some() && asked.pareto.is_empty() && self.level.is_none() {
            for level in (1..=2).filter(|&level| asked.max_ands.is_none_or(|most| level < most)) {
                if self.plans.iter().all(|(plan, _)| plan.query.k == 1 || has_circuits(&plan.query, level)) {
                    let smaller = Outline::new(asked, true, Some(level))?;
                    tries.extend((smaller.size() + 3.0 < self.size()).then_some(smaller));
                }
            }
        }
        Ok(tries)
    }

    /// Whether format 1 has the same spaces but for their pruning, or small ones.
    pub(super) fn gains_little(&self) -> bool {
        let is_new = |(_, choice): (_, &Choice)| choice.method == Method::Reversible;
        let is_same = self.plans[0].0.query == self.asked && !self.choices().any(is_new);
        self.plans.len() == 1
            && self.asked.max_ands.is_none()
            && (is_same || self.asked.k <= 5 && self.asked.q == 2)
    }
}
