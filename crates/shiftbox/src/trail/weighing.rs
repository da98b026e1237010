//! The lightest trail of one of many rounds, narrowed a step at a time, so that a caller can stop once it knows enough.

use super::account::TOLERANCE;
use super::climb::{Climb, Purse};
use super::problem::{Probabilities, Problem};
use super::query::TrailQuery;
use super::report::Trail;
use super::scan::{Ends, Goal, Path, Scan};
use super::search::{Propagation, Solver};
use super::step::{Method, admit};
use crate::ring::Side;
use crate::round::Layers;
use crate::{Budget, Result, Round, Rule};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};

/// A proof for one of many rounds may take so many times the budget.
const FOR_PROOFS: u64 = 64;
const STEPS_OF_A_PROBE: u64 = 1 << 25;

/// What is known of a lightest trail.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Bracket {
    /// It is infinite if there is no trail.
    #[serde(deserialize_with = "null_as_infinite")]
    pub(crate) lower: f64,
    best: Option<Path>,
}

/// JSON has no infinity, and holds it as null.
fn null_as_infinite<'de, D: serde::Deserializer<'de>>(json: D) -> std::result::Result<f64, D::Error> {
    Ok(Option::deserialize(json)?.unwrap_or(f64::INFINITY))
}

impl Bracket {
    /// The weight of the best trail that was found.
    pub(crate) fn upper(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.weight)
    }

    pub(crate) fn is_proved(&self) -> bool {
        self.lower + TOLERANCE >= self.upper().unwrap_or(f64::INFINITY)
    }

    fn offer(&mut self, path: Option<Path>) {
        let is_better = |path: &Path| self.upper().is_none_or(|upper| path.weight < upper - TOLERANCE);
        self.best = path.filter(is_better).or(self.best.take());
    }
}

/// One side of one rule on one ring. All its rounds share the tables of the nonlinear step.
pub(crate) struct Scales {
    propagation: Arc<dyn Propagation>,
    side: Side,
    n: usize,
    /// The bracket of one round, which no linear layer changes.
    one_round: OnceLock<Bracket>,
}

impl Scales {
    /// Refuses a rule whose trails cannot be searched.
    pub(crate) fn admit(rule: &Rule, n: usize) -> Result<()> {
        admit(rule, n)
    }

    pub(crate) fn new(rule: &Rule, side: Side, n: usize) -> Scales {
        Scales {
            propagation: <dyn Propagation>::of(rule, side, n, Method::Best),
            side,
            n,
            one_round: OnceLock::new(),
        }
    }

    /// Takes up a round of which `known` is known. The budget is for this side of this round.
    pub(crate) fn weigh<'a>(
        &self,
        (layers, is_feistel): (&Layers, bool),
        rounds: usize,
        known: Bracket,
        budget: &'a Budget,
    ) -> Result<Weighing<'a>> {
        let solver = self.propagation.clone().with_layers(layers, is_feistel);
        let purse =
            Purse { for_proofs: budget.steps().saturating_mul(FOR_PROOFS), ..Purse::new(budget.steps()) };
        let climb = Climb::new(&[0.0], solver.grain(), self.n);
        let mut weighing =
            Weighing { solver, budget, rounds, n: self.n, bracket: known, climb, purse, next: None };
        let one_round = match self.one_round.get() {
            Some(known) => known.clone(),
            None => {
                while let Some((scan, _)) = weighing.climb.next(&weighing.purse) {
                    weighing.run(scan)?;
                }
                Bracket { lower: weighing.climb.lower, best: weighing.climb.best.clone() }
            }
        };
        (weighing.purse, weighing.climb) = (purse, Climb::new(&[0.0], weighing.solver.grain(), self.n));
        let Bracket { lower, best } = self.one_round.get_or_init(|| one_round).clone();
        (weighing.climb.lower, weighing.climb.best) = (lower, best);
        weighing.climb.give_up();
        weighing.publish();
        Ok(weighing)
    }

    /// The best trail of a bracket, with its exact probabilities.
    pub(crate) fn trail(&self, round: &Round, bracket: &Bracket, budget: &Budget) -> Result<Option<Trail>> {
        let solver = self.propagation.clone().with_layers(&round.layers(), round.is_feistel());
        let (problem, query) =
            (Problem { round: round.clone(), side: self.side, solver }, TrailQuery::new(round.clone(), []));
        let trail = |path| problem.trail(path, &query, &mut Probabilities::default(), budget);
        bracket.best.as_ref().map(trail).transpose()
    }
}

/// The climbs for one round, two rounds and so on, of which only the last one's bracket is shown.
pub(crate) struct Weighing<'a> {
    solver: Arc<dyn Solver>,
    budget: &'a Budget,
    rounds: usize,
    n: usize,
    pub(crate) bracket: Bracket,
    climb: Climb,
    purse: Purse,
    next: Option<Scan>,
}

impl Weighing<'_> {
    /// The lower bounds for 0 to all rounds, as far as they follow from the climbs so far.
    fn least(&self) -> Vec<f64> {
        let mut least = [&self.climb.least[..], &[self.climb.lower]].concat();
        while least.len() <= self.rounds {
            least.push(Climb::new(&least, 0.0, self.n).lower);
        }
        least
    }

    fn publish(&mut self) {
        self.bracket.lower = self.bracket.lower.max(self.least()[self.rounds]);
        if self.climb.rounds == self.rounds {
            self.bracket.offer(self.climb.best.clone());
        }
    }

    /// Lengthens the best trail of fewer rounds greedily.
    pub(crate) fn dive(&mut self) -> Result<()> {
        let mut path = Some(self.climb.best.clone().unwrap_or_default());
        while let Some(shorter) = path.take_if(|path| path.targets.len() < self.rounds) {
            path = self.solver.lengthen(&shorter, &Ends::default(), self.budget)?;
        }
        self.bracket.offer(path);
        Ok(())
    }

    /// Looks among the trails that start with so few ones, where most rounds have their lightest.
    pub(crate) fn probe(&mut self, ones: usize) -> Result<()> {
        let mut whole = Climb::new(&self.least()[..self.rounds], self.solver.grain(), self.n);
        (whole.best, whole.probes) = (self.bracket.best.clone(), vec![ones]);
        if let Some((scan, _)) = whole.next(&self.purse).filter(|_| self.rounds > 1) {
            let scan = Scan { steps: scan.steps.min(STEPS_OF_A_PROBE), ..scan };
            self.bracket.offer(self.solver.scan(&scan, 0, self.budget)?.best);
        }
        Ok(())
    }

    fn run(&mut self, scan: Scan) -> Result<()> {
        let scan = Scan { units: 1, goal: Goal::Lightest, ..scan };
        let findings = self.solver.scan(&scan, 0, self.budget)?;
        self.climb.offer(findings.best);
        self.climb.learn(&scan, findings.steps, findings.is_complete, &mut self.purse);
        Ok(())
    }

    /// The steps that the next scan is expected to take; `None` once the weight is proved or the budget is spent.
    pub(crate) fn next_cost(&mut self) -> Result<Option<f64>> {
        while self.next.is_none() && !self.bracket.is_proved() {
            self.next = self.climb.next(&self.purse).map(|(scan, _)| scan);
            if self.next.is_some() || self.climb.rounds == self.rounds {
                break;
            }
            let mut longer = Climb::new(&self.least()[..=self.climb.rounds], self.solver.grain(), self.n);
            let shorter = self.climb.best.take().unwrap_or_default();
            longer.offer(
                self.solver
                    .lengthen(&shorter, &Ends::default(), self.budget)?
                    .filter(|path| path.targets.len() == longer.rounds),
            );
            if longer.rounds == self.rounds {
                longer.offer(self.bracket.best.clone());
                longer.lower = longer.lower.max(self.bracket.lower);
            }
            self.climb = longer;
            self.publish();
        }
        Ok(self.next.as_ref().map(|scan| self.climb.cost(scan.limit, &self.purse)))
    }

    /// Runs the scan that [`next_cost`](Self::next_cost) has planned.
    pub(crate) fn narrow(&mut self) -> Result<()> {
        self.next.take().map_or(Ok(()), |scan| self.run(scan)).inspect(|()| self.publish())
    }
}
