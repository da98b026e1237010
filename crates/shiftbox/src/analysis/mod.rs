//! One list of metrics, and the choice of method for each.

mod all_rings;
mod classes;
mod invert;
mod metrics;
mod one_ring;
mod report;

pub use metrics::{Metric, Scope, metrics};
pub(crate) use metrics::{Prefer, find_metric};
pub use one_ring::Ring;
pub use report::{Request, Selection};

use crate::circuit::Circuit;
use crate::error::affordable;
use crate::lifting::{self, Chain, Collisions, Counter, DeBruijn, Diamond, Monoid, Unbalanced};
use crate::ring::{Cores, Side, Uniformity};
use crate::sequence::Sequence;
use crate::{Budget, Error, Language, Result, Rule, Value};
use num_rational::BigRational;
use std::sync::{Arc, Mutex, OnceLock};

/// The value of a metric, with what backs it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The exact value.
    pub value: Value,
    /// How it was computed.
    pub method: Option<&'static str>,
    /// What attains the value or refutes the claim; [`Value::Null`] if nothing does.
    pub witness: Value,
    /// The value or the witness in words.
    pub words: Option<String>,
}

impl Answer {
    fn new(value: impl Into<Value>) -> Answer {
        Answer { value: value.into(), ..Answer::default() }
    }

    fn by(self, method: &'static str) -> Answer {
        Answer { method: Some(method), ..self }
    }

    fn shown_by<const N: usize>(self, witness: [(&str, Value); N]) -> Answer {
        Answer { witness: Value::map(witness), ..self }
    }

    fn saying(self, words: impl Into<String>) -> Answer {
        Answer { words: Some(words.into()), ..self }
    }
}

/// A computation that runs at most once.
type Cached<T> = OnceLock<Result<T>>;

fn cached<T>(cell: &Cached<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get_or_init(compute).as_ref().map_err(Clone::clone)
}

/// The questions about one rule. What several of them need is computed once, and clones share it.
///
/// ```
/// use shiftbox::{Analysis, Budget};
/// let chi = Analysis::new("x1+(x2+1)x3".parse()?, &Budget::default());
/// assert_eq!(chi.get("bijective")?.words.unwrap(), "exactly when n is odd");
/// assert_eq!(chi.ring(257)?.get("dpu")?.value.to_string(), "1/4");
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone)]
pub struct Analysis(Arc<Facts>);

struct Facts {
    rule: Rule,
    budget: Budget,
    cores: Cores,
    graph: OnceLock<DeBruijn>,
    diamond: Cached<Option<Diamond>>,
    unbalanced: Cached<Option<Unbalanced>>,
    collisions: Cached<Collisions>,
    monoid: Cached<Monoid>,
    chain: Cached<Chain>,
    counter: Mutex<Counter>,
    max_preimages: Cached<Sequence<u64>>,
    uniformity: OnceLock<Uniformity>,
    uniformities: [Cached<Sequence<BigRational>>; 2],
    circuit: Cached<Circuit>,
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
            monoid: OnceLock::new(),
            chain: OnceLock::new(),
            counter: Mutex::default(),
            max_preimages: OnceLock::new(),
            uniformity: OnceLock::new(),
            uniformities: Default::default(),
            circuit: OnceLock::new(),
        }))
    }

    /// The rule.
    pub fn rule(&self) -> &Rule {
        &self.0.rule
    }

    /// A metric of the rule itself or of all its rings at once, by its key in [`metrics()`].
    pub fn get(&self, key: &str) -> Result<Answer> {
        find_metric(key, &[Scope::Rule, Scope::Lifting, Scope::Circuit])?.of_rule(self)
    }

    /// Like [`ring`](Self::ring), but each question has only the budget that it has in a plain report.
    pub fn plain_ring(&self, n: usize) -> Result<Ring> {
        crate::limits::check_ring(n)?;
        Ok(Ring::new(self, n, self.0.budget.clone()))
    }

    /// Branch-free, table-free source code for the rule on `n` bits, with test vectors, and with the inverse
    /// of a proper lifting. Any `name` will do: it is turned into an identifier, and quoted in a comment.
    pub fn export(&self, language: Language, n: usize, name: Option<&str>) -> Result<String> {
        crate::limits::check_ring(n)?;
        self.rule().require_bits("generated code")?;
        let inverse = match self.inverse(None) {
            Err(Error::Undefined(_) | Error::Budget { .. }) => None,
            inverse => Some(inverse?),
        };
        crate::circuit::export(self.rule(), inverse.as_ref(), n, language, name)
    }

    /// The questions about the ring of `n` cells. Since they are asked by name, a table may take minutes.
    pub fn ring(&self, n: usize) -> Result<Ring> {
        crate::limits::check_ring(n)?;
        Ok(Ring::new(self, n, self.0.budget.named()))
    }

    fn budget(&self) -> &Budget {
        &self.0.budget
    }

    fn graph(&self) -> &DeBruijn {
        self.0.graph.get_or_init(|| DeBruijn::new(self.rule()))
    }

    fn diamond(&self) -> Result<Option<&Diamond>> {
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
        match affordable(self.diamond())? {
            Some(diamond) => Ok(diamond.is_none()),
            None => Ok(self.unbalanced()?.is_none()),
        }
    }

    pub(crate) fn collisions(&self) -> Result<&Collisions> {
        cached(&self.0.collisions, || Collisions::new(self.rule(), self.graph(), self.budget()))
    }

    /// The rule must be an almost lifting.
    fn monoid(&self) -> Result<&Monoid> {
        cached(&self.0.monoid, || Monoid::new(self.graph(), self.budget()))
    }

    fn chain(&self) -> Result<&Chain> {
        cached(&self.0.chain, || self.monoid()?.lumped(self.budget()))
    }

    pub(crate) fn uniformity(&self) -> &Uniformity {
        self.0.uniformity.get_or_init(|| Uniformity::new(self.rule(), self.0.cores.clone()))
    }

    fn uniformities(&self, side: Side) -> Result<&Sequence<BigRational>> {
        let find = || self.uniformity().sequence(side, self.rule().width(), self.budget());
        cached(&self.0.uniformities[side as usize], find)
    }

    fn circuit(&self) -> Result<&Circuit> {
        cached(&self.0.circuit, || Circuit::new(self.rule()))
    }
}

#[cfg(test)]
mod tests;
