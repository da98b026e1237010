//! Kernels over the table of all q^n states. Each takes one row from every rotation orbit, holds one row
//! at a time on each thread, and so needs memory in proportion to q^n.

mod algebra;
mod differential;
mod hadamard;
mod histogram;
mod modular;
mod states;
mod stream;
mod walsh;

pub(crate) use hadamard::hadamard;
pub(crate) use modular::Correlation;
pub use stream::{Table, TableKind};

use super::{Attained, Side};
use crate::necklace::necklaces;
use crate::simd::Simd;
use crate::{Budget, Result, Rule, State};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) const METHOD: &str = "table";

/// How often each value occurs in a table.
pub(crate) type Spectrum = BTreeMap<i64, u64>;

/// The S-box of a rule on `n` cells.
pub(crate) struct Sbox {
    q: usize,
    n: usize,
    lut: Vec<u32>,
    necklaces: OnceLock<Vec<(u32, u32)>>,
    simd: Simd,
}

/// The best entry so far. Ties go to the least row and column, whichever thread finds them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Best(Option<(i64, Reverse<(u32, u32)>)>);

impl Best {
    fn beaten_by(&self, value: i64) -> bool {
        self.0.is_none_or(|(best, _)| value > best)
    }

    fn offer(&mut self, value: i64, row: u32, column: usize) {
        *self = (*self).max(Best(Some((value, Reverse((row, column as u32))))));
    }
}

impl Sbox {
    pub(crate) fn new(rule: &Rule, n: usize, budget: &Budget) -> Result<Sbox> {
        rule.admit_sbox(n, 4.0, &budget.meter("the table of all states"))?;
        Ok(Sbox { q: rule.alphabet(), n, lut: rule.sbox(n), necklaces: OnceLock::new(), simd: Simd::best() })
    }

    #[cfg(test)]
    pub(crate) fn with_simd(self, simd: Simd) -> Sbox {
        Sbox { simd, ..self }
    }

    /// About the steps of one pass over the DDT or the LAT.
    pub(crate) fn pass_cost(q: usize, n: usize) -> f64 {
        (q as f64).powi(2 * n as i32) / n as f64 * if q == 2 { 1.0 } else { 4.0 }
    }

    /// Refuses a pass over the DDT or the LAT before the S-box is built for it.
    pub(crate) fn for_pass(rule: &Rule, n: usize, budget: &Budget) -> Result<Sbox> {
        budget.meter("the table of all pairs of states").plan(Sbox::pass_cost(rule.alphabet(), n))?;
        Sbox::new(rule, n, budget)
    }

    fn state(&self, index: usize) -> State {
        State::from_index(index, self.n, self.q)
    }

    /// Visits the least word of each nonzero orbit with the orbit's size, until `visit` returns false.
    /// Each thread has its own state from `start`; all of them are returned.
    fn orbits<S: Send>(
        &self,
        (method, steps_per_state): (&'static str, f64),
        budget: &Budget,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, u32, u32) -> bool + Sync,
    ) -> Result<Vec<S>> {
        let (meter, size) = (budget.meter(method), self.lut.len());
        let progress = meter.plan_items((size / self.n) as f64, size as f64 * steps_per_state)?;
        let rows = &self.necklaces.get_or_init(|| necklaces(self.q, self.n))[1..];
        let (next, batch) = (AtomicUsize::new(0), ((1 << 15) / size).max(1));
        let work = |_| {
            let mut state = start();
            while let Some(rest) = rows.get(next.fetch_add(batch, Relaxed)..).filter(|rest| !rest.is_empty())
            {
                if !rest.iter().take(batch).all(|&(row, orbit)| visit(&mut state, row, orbit)) {
                    next.store(rows.len(), Relaxed);
                }
                progress.tick(batch)?;
            }
            Ok(state)
        };
        if rows.len() <= 4 * batch {
            return Ok(vec![work(0)?]);
        }
        (0..rayon::current_num_threads()).into_par_iter().with_max_len(1).map(work).collect()
    }

    /// The best entry that any thread found. The rows of the linear side are output masks.
    fn attained(&self, side: Side, found: impl IntoIterator<Item = Best>) -> Attained<i64> {
        let (value, Reverse((row, column))) =
            found.into_iter().max().and_then(|best| best.0).unwrap_or_default();
        let (input, output) = if side == Side::Linear { (column, row) } else { (row, column) };
        Attained {
            value,
            input: self.state(input as usize),
            output: self.state(output as usize),
            method: METHOD,
        }
    }

    /// The largest DDT entry or absolute Walsh coefficient. It stops at the first one over `ceiling`.
    pub(crate) fn largest(&self, side: Side, ceiling: i64, budget: &Budget) -> Result<Attained<i64>> {
        let found = self.scan(side, budget, Best::default, |best, row, _, values| {
            let (value, column) = values.largest(best);
            best.offer(value, row, column);
            value <= ceiling
        })?;
        Ok(self.attained(side, found))
    }

    /// The least wt(a) + wt(b) over the nonzero entries.
    pub(crate) fn branch_number(&self, side: Side, budget: &Budget) -> Result<Attained<usize>> {
        let found = self.scan(side, budget, Best::default, |best, row, _, values| {
            if best.beaten_by(-i64::from(row.count_ones())) {
                let column = values.lightest();
                best.offer(-i64::from(row.count_ones() + column.count_ones()), row, column);
            }
            true
        })?;
        Ok(self.attained(side, found).map(|weight| -weight as usize))
    }

    /// The DDT's entries for a ≠ 0, or the Walsh coefficients for b ≠ 0, with their signs.
    pub(crate) fn spectrum(&self, side: Side, budget: &Budget) -> Result<Spectrum> {
        let tallies = self.scan(side, budget, histogram::Tally::default, |tally, _, orbit, values| {
            values.tally(tally, orbit.into());
            true
        })?;
        let mut spectrum = Spectrum::new();
        for (half, count) in tallies.iter().flat_map(histogram::Tally::entries) {
            *spectrum.entry(2 * half).or_default() += count;
        }
        Ok(spectrum)
    }

    /// Like [`orbits`](Self::orbits), with each row computed in the narrowest lanes that hold it.
    fn scan<S: Send>(
        &self,
        side: Side,
        budget: &Budget,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, u32, u32, &dyn histogram::Row) -> bool + Sync,
    ) -> Result<Vec<S>> {
        match (side, self.n <= 16) {
            (Side::Differential, true) => differential::scan::<i16, S>(self, budget, start, visit),
            (Side::Differential, false) => differential::scan::<i32, S>(self, budget, start, visit),
            (Side::Linear, true) => walsh::scan::<i16, S>(self, budget, start, visit),
            (Side::Linear, false) => walsh::scan::<i32, S>(self, budget, start, visit),
        }
    }
}
