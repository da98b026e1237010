//! Facts about one n: kernels over all states in [`table`], and transfer matrices in [`wide`].

mod apply;
mod distribution;
pub(crate) mod table;
mod uniformity;
pub(crate) mod wide;

pub use apply::Preimages;
pub(crate) use distribution::distribution_by_necklaces;
pub(crate) use uniformity::{Cores, Uniformity};

use crate::error::affordable;
use crate::{Budget, Result, Rule, State};
use num_rational::BigRational;
use table::Sbox;

/// Below this many steps a table is faster than setting up a search.
const SMALL_TABLE: f64 = 4e4;

/// The two ways in which a pair (a, b) of an input and an output word is given a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// Differences, with DP(a, b) for a ≠ 0.
    Differential,
    /// Masks, with C(a, b) for b ≠ 0.
    Linear,
}

impl Side {
    /// The DPU or the LPU, from the largest probability or absolute correlation.
    pub(crate) fn uniformity(self, largest: BigRational) -> BigRational {
        if self == Side::Linear { largest.pow(2) } else { largest }
    }
}

/// A value with the input and output words that attain it.
#[derive(Clone, Debug)]
pub(crate) struct Attained<T> {
    pub(crate) value: T,
    pub(crate) input: State,
    pub(crate) output: State,
    pub(crate) method: &'static str,
}

impl<T> Attained<T> {
    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Attained<U> {
        Attained { value: convert(self.value), input: self.input, output: self.output, method: self.method }
    }
}

/// Answers by a search of prefixes or by a pass over the table. Where the table is affordable, the search may
/// take no longer than the table would, so that the choice costs at most a factor of two.
fn search_or_table<T>(
    rule: &Rule,
    n: usize,
    budget: &Budget,
    search: impl Fn(&Budget) -> Result<T>,
    table: impl Fn(Sbox) -> Result<T>,
) -> Result<T> {
    let cost = Sbox::pass_cost(2, n);
    if n >= rule.width().max(2) && cost > SMALL_TABLE {
        if affordable(budget.meter("").plan(cost))?.is_none() {
            return search(budget);
        }
        if let Some(answer) = affordable(search(&budget.at_most(cost as u64)))? {
            return Ok(answer);
        }
    }
    table(Sbox::for_pass(rule, n, budget)?)
}

/// The least wt(a) + wt(b) of a pair with a nonzero value, for a rule on bits.
pub(crate) fn branch_number(rule: &Rule, side: Side, n: usize, budget: &Budget) -> Result<Attained<usize>> {
    let search = |budget: &Budget| wide::branch_number(rule, side, n, budget);
    search_or_table(rule, n, budget, search, |sbox| sbox.branch_number(side, budget))
}

#[cfg(test)]
mod tests;
