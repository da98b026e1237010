//! The table of all states, and the walk over one row of each rotation orbit.

use crate::necklace::necklaces;
use crate::ring::{Attained, Side};
use crate::simd::Simd;
use crate::{Budget, Result, Rule, State};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(crate) const METHOD: &str = "table";

/// The S-box of a rule on `n` cells.
pub(crate) struct Sbox {
    pub(super) q: usize,
    pub(super) n: usize,
    pub(super) lut: Vec<u32>,
    pub(super) necklaces: OnceLock<Vec<(u32, u32)>>,
    pub(super) simd: Simd,
}

/// The best entry so far. Ties go to the least row and column, whichever thread finds them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Best(Option<(i64, Reverse<(u32, u32)>)>);

impl Best {
    pub(super) fn beaten_by(&self, value: i64) -> bool {
        self.0.is_none_or(|(best, _)| value > best)
    }

    pub(super) fn offer(&mut self, value: i64, row: u32, column: usize) {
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
        budget.meter("the table of all pairs of states").admit(Sbox::pass_cost(rule.alphabet(), n))?;
        Sbox::new(rule, n, budget)
    }

    pub(super) fn state(&self, index: usize) -> State {
        State::from_index(index, self.n, self.q)
    }

    /// Visits the least word of each nonzero orbit with the orbit's size, until `visit` returns false.
    /// Each thread has its own state from `start`; all of them are returned.
    pub(super) fn orbits<S: Send>(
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
    pub(super) fn attained(&self, side: Side, found: impl IntoIterator<Item = Best>) -> Attained<i64> {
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
}
