//! The search behind an interface that does not depend on the width of the words.

use super::dive::Dive;
use super::model::Model;
use super::stack;
use super::state::Search;
use crate::error::affordable;
use crate::ring::{Side, wide};
use crate::round::Layers;
use crate::trail::account::{Account, Stop, TOLERANCE};
use crate::trail::scan::{Ends, Findings, Goal, Path, Scan};
use crate::trail::step::{Method, Propagator, Step};
use crate::trail::word::Word;
use crate::{Budget, Error, Result, Rule};
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use std::sync::Arc;

/// What is known of a rule on a ring, for one side. It serves any number of linear layers.
pub(crate) trait Propagation: Send + Sync {
    fn with_layers(self: Arc<Self>, layers: &Layers, is_feistel: bool) -> Arc<dyn Solver>;
}

impl dyn Propagation {
    pub(crate) fn of(rule: &Rule, side: Side, n: usize, method: Method) -> Arc<dyn Propagation> {
        match n.div_ceil(64) {
            1 => Arc::new(Step::<1>::new(rule, side, n, method)),
            2..=5 => Arc::new(Step::<5>::new(rule, side, n, method)),
            _ => Arc::new(Step::<64>::new(rule, side, n, method)),
        }
    }
}

impl<const N: usize> Propagation for Step<N> {
    fn with_layers(self: Arc<Self>, layers: &Layers, is_feistel: bool) -> Arc<dyn Solver> {
        Arc::new(Model::new(self, layers, is_feistel))
    }
}

/// The trails of one round, on one side.
pub(crate) trait Solver: Send + Sync {
    /// All weights are multiples of this, or it is 0.
    fn grain(&self) -> f64;
    fn is_link_invertible(&self) -> bool;
    fn scan(&self, scan: &Scan, unit: usize, budget: &Budget) -> Result<Findings>;
    /// Some trail with one round more, and the same fixed end.
    fn lengthen(&self, shorter: &Path, ends: &Ends, budget: &Budget) -> Result<Option<Path>>;
    /// The source of a word of a path.
    fn source(&self, word: &BigUint) -> BigUint;
    /// The exact probability, or squared correlation, of a pair.
    fn probability(&self, source: &BigUint, target: &BigUint, budget: &Budget) -> Result<BigRational>;
}

impl<const N: usize> Model<N> {
    /// One round of a general rule is the rule's own uniformity, whose search merges words that go round the ring.
    fn lightest_pair(&self, budget: &Budget) -> Result<Option<Path>> {
        let Step { rule, side, cells, .. } = &*self.step;
        let Some(pair) = affordable(wide::largest(rule, *side, cells.n, &budget.named()))? else {
            return Ok(None);
        };
        let weight = 0.0 - side.uniformity(pair.value).to_f64().unwrap_or(0.0).log2();
        let (source, target) =
            if *side == Side::Linear { (pair.output, pair.input) } else { (pair.input, pair.output) };
        Ok(Some(Path { weight, words: vec![source.to_number()], targets: vec![target.to_number()] }))
    }
}

impl<const N: usize> Solver for Model<N> {
    fn grain(&self) -> f64 {
        self.grain
    }

    fn is_link_invertible(&self) -> bool {
        self.is_link_invertible
    }

    fn scan(&self, scan: &Scan, unit: usize, budget: &Budget) -> Result<Findings> {
        if scan.rounds == 1 && scan.ends.are_free() && self.step.is_general() && !self.is_feistel {
            let lightest = self.lightest_pair(budget)?;
            let is_complete = lightest.is_some();
            let best = lightest.filter(|path| path.weight <= scan.limit + TOLERANCE);
            let cores = best.iter().filter(|_| scan.goal == Goal::Cores).cloned().collect();
            return Ok(Findings { is_complete, best, cores, ..Findings::default() });
        }
        let mut search = Search::new(self, scan, unit, budget);
        let end = stack::for_search::<N, _>(self.step.cells.n, scan.rounds, || search.start());
        if end == Err(Stop::Cancelled) {
            return Err(Error::Interrupted);
        }
        let (steps, sums) = (search.step.account.spent, search.sums.into_iter().collect());
        Ok(Findings { steps, is_complete: end != Err(Stop::OverBudget), sums, ..search.findings })
    }

    fn lengthen(&self, shorter: &Path, ends: &Ends, budget: &Budget) -> Result<Option<Path>> {
        let account = Account::new(4 * budget.steps().max(Budget::DEFAULT_STEPS), budget);
        match (Dive { model: self, step: Propagator::new(&self.step, account) }).lengthen(shorter, ends) {
            Err(Stop::Cancelled) => Err(Error::Interrupted),
            path => Ok(path.ok().flatten()),
        }
    }

    fn source(&self, word: &BigUint) -> BigUint {
        Model::source(self, Word::from_number(word)).to_number()
    }

    fn probability(&self, source: &BigUint, target: &BigUint, budget: &Budget) -> Result<BigRational> {
        Model::probability(self, Word::from_number(source), Word::from_number(target), budget)
    }
}
