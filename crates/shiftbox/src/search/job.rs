//! A query cut into numbered units that any process can compute.

use super::outline::Outline;
use super::plan::Plan;
use super::query::{Class, Members, Query, Task};
use super::sieve::Sieve;
use super::space::{Choice, Method, Part, Space};
use super::unit::{Row, Unit};
use crate::error::refuse;
use crate::run::{Format, MAX_UNITS, Stage};
use crate::{Budget, Error, Result, Scope};
use std::sync::{Mutex, OnceLock};

pub(crate) struct SearchJob {
    pub(super) outline: Outline,
    /// One for each choice of the outline, built when it is first needed.
    spaces: Vec<OnceLock<Space>>,
    /// The units of each space.
    pub(super) cut: Vec<usize>,
    /// The units that each space has unless the query gives their number. Their order defines the first rows.
    natural_cut: Vec<usize>,
    /// What the units of a ranking had found when they were interrupted.
    pub(super) salvaged: Mutex<Vec<Row>>,
}

/// Units are small enough to hold their rows and to end within seconds, but not so many that files pile up.
fn natural_units((plan, Choice { method, size }): (&Plan, &Choice)) -> f64 {
    let query = &plan.query;
    let lists_all = query.task == Task::List
        && query.condition.is_none()
        && !query.is_ranked()
        && query.class == Class::Almost;
    let (log_per_unit, log_most) = match method {
        Method::TwoAnds if *query.degrees().end() <= 2 => return 1.0,
        // Each of these units runs through all circuits.
        Method::TwoAnds if lists_all => return (size - 16.0).max(0.0).floor().exp2(),
        Method::TwoAnds => return (size / 2.0 - 7.0).max(0.0).floor().exp2(),
        Method::Reversible => (20.0, 10.0),
        Method::Welch(_) | Method::IndexFour(_) => (16.0, 12.0),
        _ if lists_all => (10.0, 20.0),
        _ => (20.0, 20.0),
    };
    (size - log_per_unit).max((size / 2.0).min(8.0)).clamp(0.0, log_most).floor().exp2()
}

/// Shares `units`, or their natural number, among the spaces.
fn cut(outline: &Outline, units: Option<usize>) -> Vec<usize> {
    let natural: Vec<f64> = outline.choices().map(natural_units).collect();
    let total: f64 = natural.iter().sum();
    let wanted = units.unwrap_or((total as usize).min(MAX_UNITS)).max(natural.len());
    let mut left = wanted;
    let share = |(later, natural): (usize, &f64)| {
        let proportional = (natural / total * wanted as f64) as usize;
        let own = if later == 0 { left } else { proportional.clamp(1, left - later) };
        left -= own;
        own
    };
    (0..natural.len()).rev().zip(&natural).map(share).collect()
}

impl SearchJob {
    pub(crate) fn from_json(json: serde_json::Value) -> Result<SearchJob> {
        Outline::from_json(json).map(SearchJob::new)
    }

    pub(super) fn new(outline: Outline) -> SearchJob {
        SearchJob {
            spaces: outline.choices().map(|_| OnceLock::new()).collect(),
            cut: cut(&outline, outline.asked.units),
            natural_cut: cut(&outline, None),
            salvaged: Mutex::default(),
            outline,
        }
    }

    pub(super) fn query(&self) -> &Query {
        &self.outline.asked
    }

    /// The plan of the widest diameter. All plans rank and report alike.
    pub(super) fn plan(&self) -> &Plan {
        &self.outline.plans.last().expect("a query has a diameter").0
    }

    /// The space with this number, its plan, and how it was chosen.
    pub(super) fn space(&self, number: usize) -> (&Space, &Plan, &Choice) {
        let (plan, choice) = self.outline.choices().nth(number).expect("each space has a choice");
        (self.spaces[number].get_or_init(|| Space::new(&choice.method, &plan.query)), plan, choice)
    }

    fn uses_gates(&self) -> bool {
        self.plan().used.iter().any(|metric| metric.scope == Scope::Circuit)
    }

    /// What an earlier format got wrong about this query.
    pub(super) fn correction(&self) -> Option<&'static str> {
        let (query, uses) =
            (self.query(), |key: &str| self.plan().used.iter().any(|metric| metric.key == key));
        let is_cut_in_turns =
            self.outline.choices().any(|(_, choice)| matches!(choice.method, Method::Welch(_)));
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
        let fault = faults.into_iter().find(|(applies, _)| *applies && query.members == Members::Canonical);
        let gates = self.uses_gates().then_some("some circuits had more gates");
        fault.map(|(_, fault)| fault).or(gates).filter(|_| !self.outline.is_planned)
    }

    /// Computes one part of one space.
    fn compute_part(&self, number: usize, part: Part, budget: &Budget) -> Result<Unit> {
        let (space, plan, choice) = self.space(number);
        if let (Task::Census, Space::Polynomials(space)) = (plan.query.task, space) {
            return super::census::run_unit(space, part, &plan.query.rings, &plan.tests, budget);
        }
        let mut sieve = Sieve::new(plan, budget, choice.method.is_almost());
        let (end, mut unit) = (space.visit(part, &plan.query, budget, &mut sieve), sieve.finish());
        if let (Err(Error::Interrupted), true, Ok(mut rows)) =
            (&end, plan.query.is_ranked(), self.salvaged.lock())
        {
            rows.append(&mut unit.rows);
        }
        if self.query().max_k.is_some() {
            unit.name_counts_after(plan.query.k);
        }
        end.map(|()| unit)
    }
}

impl Stage for SearchJob {
    type Unit = Unit;

    fn to_json(&self) -> String {
        self.outline.to_json().to_string()
    }

    fn format(&self) -> Format {
        if self.outline.is_planned || self.uses_gates() {
            Format::Three
        } else if self.query().members != Members::Canonical || self.correction().is_some() {
            Format::Two
        } else {
            Format::One
        }
    }

    fn budget(&self) -> Budget {
        Budget::new(self.query().budget)
    }

    fn units(&self) -> usize {
        self.cut.iter().sum()
    }

    fn compute(&self, unit: usize, budget: &Budget) -> Result<Unit> {
        let mut index = unit;
        for (number, (&count, &natural)) in self.cut.iter().zip(&self.natural_cut).enumerate() {
            if index < count {
                let turns = if self.query().takes_first_rows() { natural } else { count };
                return self.compute_part(number, Part { index, count, turns }, budget);
            }
            index -= count;
        }
        refuse!("there is no unit {unit} among {}", self.units())
    }

    fn store(&self, unit: &Unit) -> Vec<u8> {
        unit.store()
    }

    fn restore(&self, body: &[u8]) -> Option<Unit> {
        let mut unit = Unit::restore(body, self.query().q, self.plan().ranking.order.len())?;
        // `all` has grown since some units were stored, and such a report is made again.
        unit.rows.iter_mut().for_each(|row| _ = row.report.take_if(|report| !self.plan().is_whole(report)));
        Some(unit)
    }

    fn is_divided(&self) -> bool {
        self.outline.level.is_none()
    }

    fn needs_every_unit(&self) -> bool {
        !self.query().takes_first_rows()
    }
}
