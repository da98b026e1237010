//! A query cut into numbered units that any process can compute.

use super::plan::Plan;
use super::query::{Class, Members, Query, Task};
use super::sieve::Sieve;
use super::space::{Kind, Part, Space, spaces};
use super::unit::Unit;
use crate::error::refuse;
use crate::run::{Format, MAX_UNITS, Stage};
use crate::{Budget, Error, Result};

pub(crate) struct SearchJob {
    pub(super) plan: Plan,
    spaces: Vec<Space>,
    /// The units of each space.
    cut: Vec<usize>,
    /// The units that each space has unless the query gives their number. Their order defines the first rows.
    natural_cut: Vec<usize>,
}

/// Units are small enough to hold their rows and to end within seconds, but not so many that files pile up.
fn natural_units(space: &Space, query: &Query) -> f64 {
    let lists_all = query.task == Task::List
        && query.condition.is_none()
        && !query.is_ranked()
        && query.class == Class::Almost;
    let (log_per_unit, log_most) = match space.kind {
        Kind::Welch(_) => (16.0, 12.0),
        _ if lists_all => (10.0, 20.0),
        _ => (20.0, 20.0),
    };
    (space.size - log_per_unit).max((space.size / 2.0).min(8.0)).clamp(0.0, log_most).floor().exp2()
}

/// Shares `units`, or their natural number, among the spaces.
fn cut(spaces: &[Space], query: &Query, units: Option<usize>) -> Vec<usize> {
    let total: f64 = spaces.iter().map(|space| natural_units(space, query)).sum();
    let wanted = units.unwrap_or((total as usize).min(MAX_UNITS)).max(spaces.len());
    let mut left = wanted;
    let share = |(later, space): (usize, &Space)| {
        let proportional = (natural_units(space, query) / total * wanted as f64) as usize;
        let own = if later == 0 { left } else { proportional.clamp(1, left - later) };
        left -= own;
        own
    };
    (0..spaces.len()).rev().zip(spaces).map(share).collect()
}

impl SearchJob {
    pub(crate) fn from_json(json: serde_json::Value) -> Result<SearchJob> {
        let query = serde_json::from_value(json)
            .map_err(|cause| Error::Input(format!("cannot read the query: {cause}")))?;
        SearchJob::new(&query, usize::MAX)
    }

    /// Refuses a query that is wrong, or too large for this many shards.
    pub(super) fn new(query: &Query, shards: usize) -> Result<SearchJob> {
        query.check()?;
        let plan = Plan::new(query)?;
        let spaces = if plan.is_closed_formula() { Vec::new() } else { spaces(query, shards)? };
        Ok(SearchJob {
            plan,
            cut: cut(&spaces, query, query.units),
            natural_cut: cut(&spaces, query, None),
            spaces,
        })
    }

    /// What format 1 got wrong about this query.
    pub(super) fn correction(&self) -> Option<&'static str> {
        let (query, uses) =
            (&self.plan.query, |key: &str| self.plan.used.iter().any(|metric| metric.key == key));
        let is_cut_in_turns = self.spaces.iter().any(|space| matches!(space.kind, Kind::Welch(_)));
        let faults = [
            (query.q > 3 && uses("lpu"), "an irrational LPU counted as undefined"),
            (
                uses("potential_up_to") || uses("sup_preimages") && query.class == Class::Bijective,
                "an unbounded value counted as undefined",
            ),
            (uses("inverse_diameter"), "an inverse past the largest diameter counted as undefined"),
            (
                query.takes_first_rows() && is_cut_in_turns && self.cut != self.natural_cut,
                "the first rows depended on the number of units",
            ),
        ];
        faults
            .into_iter()
            .find(|(applies, _)| *applies && query.members == Members::Canonical)
            .map(|(_, fault)| fault)
    }
}

impl Stage for SearchJob {
    type Unit = Unit;

    fn to_json(&self) -> String {
        serde_json::to_string(&self.plan.query).expect("a query is plain data")
    }

    fn format(&self) -> Format {
        let is_new = self.plan.query.members != Members::Canonical || self.correction().is_some();
        if is_new { Format::Two } else { Format::One }
    }

    fn budget(&self) -> Budget {
        Budget::new(self.plan.query.budget)
    }

    fn units(&self) -> usize {
        self.cut.iter().sum()
    }

    fn compute(&self, unit: usize, budget: &Budget) -> Result<Unit> {
        let (query, mut index) = (&self.plan.query, unit);
        for (space, &count, &natural) in itertools::izip!(&self.spaces, &self.cut, &self.natural_cut) {
            let part = Part { index, count, turns: if query.takes_first_rows() { natural } else { count } };
            if index >= count {
                index -= count;
            } else if let (Task::Census, Kind::Polynomials(space)) = (query.task, &space.kind) {
                return super::census::run_unit(space, part, &query.rings, &self.plan.tests, budget);
            } else {
                let mut sieve = Sieve::new(&self.plan, budget, space.almost);
                return space.visit(part, query, budget, &mut sieve).map(|()| sieve.finish());
            }
        }
        refuse!("there is no unit {unit} among {}", self.units())
    }

    fn store(&self, unit: &Unit) -> Vec<u8> {
        unit.store()
    }

    fn restore(&self, body: &[u8]) -> Option<Unit> {
        let mut unit = Unit::restore(body, self.plan.query.q, self.plan.ranking.order.len())?;
        // `all` has grown since some units were stored, and such a report is made again.
        unit.rows.iter_mut().for_each(|row| _ = row.report.take_if(|report| !self.plan.is_whole(report)));
        Some(unit)
    }
}
