//! The choice between a table and a search of prefixes.

use super::table::Sbox;
use super::{Attained, Side, wide};
use crate::error::affordable;
use crate::{Budget, Result, Rule};

/// Below this many steps a table is faster than setting up a search.
const SMALL_TABLE: f64 = 4e4;

/// Answers by a search of prefixes or by a pass over the table. Where the table is affordable, the search may
/// take no longer than the table would, so that the choice costs at most a factor of two.
pub(super) fn search_or_table<T>(
    rule: &Rule,
    n: usize,
    budget: &Budget,
    search: impl Fn(&Budget) -> Result<T>,
    table: impl Fn(Sbox) -> Result<T>,
) -> Result<T> {
    let cost = Sbox::pass_cost(2, n);
    if n >= rule.width().max(2) && cost > SMALL_TABLE {
        if !budget.admits(cost) {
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
