//! What is known about one rule, each fact computed when it is first needed.

use crate::circuit::{Circuit, Goal};
use crate::error::affordable;
use crate::lifting::{
    self, Chain, Collisions, Counter, DeBruijn, Diamond, Monoid, PairCounts, Subsets, Unbalanced,
};
use crate::ring::{Cores, Side, Uniformity};
use crate::sequence::Sequence;
use crate::{Budget, Result, Rule};
use num_rational::BigRational;
use std::sync::{Arc, Mutex, OnceLock};

/// A computation that runs at most once.
pub(super) type Cached<T> = OnceLock<Result<T>>;

pub(super) fn cached<T>(cell: &Cached<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get_or_init(compute).as_ref().map_err(Clone::clone)
}

/// The questions about one rule. What several of them need is computed once, and clones share it.
///
/// ```
/// use shiftbox::{Analysis, Budget};
/// let chi = Analysis::new("x1+(x2+1)x3".parse()?, &Budget::default());
/// assert!(chi.almost()? && !chi.proper()?);
/// assert_eq!(chi.bijective()?.at(257), Some(&true));
/// // By its key, a metric also comes with its method, its witness and its words.
/// assert_eq!(chi.get("bijective")?.words.unwrap(), "exactly when n is odd");
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone)]
pub struct Analysis(pub(super) Arc<Facts>);

pub(super) struct Facts {
    rule: Rule,
    budget: Budget,
    cores: Cores,
    graph: OnceLock<DeBruijn>,
    diamond: Cached<Option<Diamond>>,
    unbalanced: Cached<Option<Unbalanced>>,
    collisions: Cached<Collisions>,
    by_diagram: Cached<bool>,
    pair_counts: Cached<PairCounts>,
    subsets: Cached<Option<Subsets>>,
    monoid: Cached<Monoid>,
    chain: Cached<Chain>,
    pub(super) counter: Mutex<Counter>,
    pub(super) max_preimages: Cached<Sequence<u64>>,
    uniformity: OnceLock<Uniformity>,
    uniformities: [Cached<Sequence<BigRational>>; 2],
    circuits: [Cached<Circuit>; 3],
}

impl Analysis {
    /// Computes nothing yet. Each question has the whole `budget` to itself.
    pub fn new(rule: Rule, budget: &Budget) -> Analysis {
        Analysis::sharing(rule, budget, Cores::default())
    }

    pub(crate) fn sharing(rule: Rule, budget: &Budget, cores: Cores) -> Analysis {
        Analysis(Arc::new(Facts {
            rule,
            cores,
            budget: budget.clone(),
            graph: OnceLock::new(),
            diamond: OnceLock::new(),
            unbalanced: OnceLock::new(),
            collisions: OnceLock::new(),
            by_diagram: OnceLock::new(),
            pair_counts: OnceLock::new(),
            subsets: OnceLock::new(),
            monoid: OnceLock::new(),
            chain: OnceLock::new(),
            counter: Mutex::default(),
            max_preimages: OnceLock::new(),
            uniformity: OnceLock::new(),
            uniformities: Default::default(),
            circuits: Default::default(),
        }))
    }

    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.0.rule
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.0.budget
    }

    pub(super) fn graph(&self) -> &DeBruijn {
        self.0.graph.get_or_init(|| DeBruijn::new(self.rule()))
    }

    pub(super) fn diamond(&self) -> Result<Option<&Diamond>> {
        cached(&self.0.diamond, || lifting::diamond(self.graph(), self.budget())).map(Option::as_ref)
    }

    pub(crate) fn unbalanced(&self) -> Result<Option<&Unbalanced>> {
        let find = || lifting::unbalanced_word(self.rule(), self.graph(), self.budget());
        cached(&self.0.unbalanced, find).map(Option::as_ref)
    }

    pub(crate) fn is_almost(&self) -> Result<bool> {
        if self.rule().is_permutive() || !self.rule().is_balanced() {
            return Ok(self.rule().is_balanced());
        }
        if self.rule().width() > 10 && self.is_proper_by_diagram()? == Some(true) {
            return Ok(true);
        }
        match affordable(self.diamond())? {
            Some(diamond) => Ok(diamond.is_none()),
            None => Ok(self.unbalanced()?.is_none()),
        }
    }

    pub(crate) fn collisions(&self) -> Result<&Collisions> {
        cached(&self.0.collisions, || match Collisions::new(self.rule(), self.graph(), self.budget()) {
            Err(error) if error.is_budget() && self.is_proper_by_diagram()? == Some(true) => {
                Ok(Collisions::none())
            }
            collisions => collisions,
        })
    }

    /// For a rule that is too wide for the pair graph itself. `None` if this is out of reach too.
    pub(super) fn is_proper_by_diagram(&self) -> Result<Option<bool>> {
        let (rule, budget) = (self.rule(), self.budget());
        let decide = || {
            // Small rings refute nearly every rule, and a random one has no small diagram.
            let collides = |n| lifting::collision_by_table(rule, n, budget).map(|pair| pair.is_some());
            let refuted = (1..=10).map(collides).find(|found| *found != Ok(false));
            refuted.map_or_else(|| lifting::is_proper(rule, budget), |found| found.map(|_| false))
        };
        if rule.alphabet() == 2 { affordable(cached(&self.0.by_diagram, decide).copied()) } else { Ok(None) }
    }

    pub(super) fn pair_counts(&self) -> Result<&PairCounts> {
        let count = || PairCounts::new(self.rule(), self.graph(), self.is_known_almost()?, self.budget());
        cached(&self.0.pair_counts, count)
    }

    pub(super) fn subsets(&self) -> Result<Option<&Subsets>> {
        cached(&self.0.subsets, || Subsets::new(self.graph(), self.budget())).map(Option::as_ref)
    }

    pub(super) fn is_known_almost(&self) -> Result<bool> {
        Ok(affordable(self.is_almost())? == Some(true))
    }

    /// The rule must be an almost lifting.
    pub(super) fn monoid(&self) -> Result<&Monoid> {
        cached(&self.0.monoid, || Monoid::new(self.graph(), self.budget()))
    }

    pub(super) fn chain(&self) -> Result<&Chain> {
        cached(&self.0.chain, || self.monoid()?.lumped(self.budget()))
    }

    pub(crate) fn uniformity(&self) -> &Uniformity {
        self.0.uniformity.get_or_init(|| Uniformity::new(self.rule(), self.0.cores.clone()))
    }

    pub(super) fn uniformities(&self, side: Side) -> Result<&Sequence<BigRational>> {
        let find = || self.uniformity().sequence(side, self.rule().width(), self.budget());
        cached(&self.0.uniformities[side as usize], find)
    }

    pub(super) fn circuit(&self, goal: Goal) -> Result<&Circuit> {
        cached(&self.0.circuits[goal as usize], || Circuit::new(self.rule(), goal))
    }
}
