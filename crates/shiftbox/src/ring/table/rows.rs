//! What one pass over the rows of the DDT or the LAT gives.

use super::sbox::{Best, Sbox};
use super::{differential, histogram, walsh};
use crate::ring::{Attained, Side};
use crate::{Budget, Result};
use std::collections::BTreeMap;

/// How often each value occurs in a table.
pub(crate) type Spectrum = BTreeMap<i64, u64>;

impl Sbox {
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
