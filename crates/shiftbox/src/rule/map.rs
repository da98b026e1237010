//! F on states that fit a machine word.

use super::Rule;
use crate::Result;
use crate::budget::Meter;
use rayon::prelude::*;

/// F on `n` cells without the offset, for q^n < 2^48.
pub(crate) struct RingMap {
    q: u64,
    n: usize,
    /// The outputs of `group` neighbouring windows. A ring shorter than the window repeats in it.
    table: Vec<u8>,
    group: usize,
}

impl RingMap {
    pub(crate) fn new(rule: &Rule, n: usize) -> Self {
        let (q, span) = (rule.q, n.min(rule.k));
        let windows = q.pow(span as u32);
        let unroll = |x: usize| (0..rule.k.div_ceil(n)).fold(0, |window, _| window * windows + x);
        let mut table: Vec<u8> = (0..windows).map(|x| rule.table[unroll(x) % rule.table.len()]).collect();
        let widest = if q == 2 { (n / 2).clamp(1, 8).min(17 - span).min(n + 1 - span) } else { 1 };
        let group = n.div_ceil(n.div_ceil(widest));
        if group > 1 {
            let outputs = |x: usize| (0..group).map(|i| table[x >> i & (windows - 1)] << i).sum::<u8>();
            table = (0..windows << (group - 1)).map(outputs).collect();
        }
        RingMap { q: q as u64, n, table, group }
    }

    /// The steps that one image takes.
    pub(crate) fn cost(&self) -> f64 {
        if self.q == 2 { self.n.div_ceil(self.group) as f64 } else { 12.0 * self.n as f64 }
    }

    #[inline(always)]
    pub(crate) fn image(&self, mut x: u64) -> u64 {
        let (q, n, windows) = (self.q, self.n, self.table.len() as u64);
        let (mut y, mut i) = (0, 0);
        if q == 2 {
            let unrolled = x | x << n;
            while i < n {
                y |= u64::from(self.table[(unrolled >> i & (windows - 1)) as usize]) << i;
                i += self.group;
            }
            return y & ((1 << n) - 1);
        }
        let top = q.pow(n as u32 - 1);
        for _ in 0..n {
            y = y / q + u64::from(self.table[(x % windows) as usize]) * top;
            x = x / q + x % q * top;
        }
        y
    }
}

impl Rule {
    /// Admits the S-box on `n` cells with `extra` more bytes for each state, and gives the number of states.
    pub(crate) fn admit_sbox(&self, n: usize, extra: f64, meter: &Meter) -> Result<f64> {
        let states = (self.q as f64).powi(n as i32);
        // States are numbered in 32 bits, whatever the budget.
        meter.hold(if states > (1u64 << 31) as f64 { f64::INFINITY } else { states * (4.0 + extra) })?;
        meter.plan(states * if self.q == 2 { 24.0 } else { 12.0 * n as f64 })?;
        Ok(states)
    }

    /// The S-box on `n` cells, with the offset honoured. [`admit_sbox`](Self::admit_sbox) comes first.
    pub(crate) fn sbox(&self, n: usize) -> Vec<u32> {
        let (map, size) = (RingMap::new(self, n), self.q.pow(n as u32) as u32);
        let low = self.q.pow(self.offset.rem_euclid(n as i64) as u32) as u32;
        let turn = |y: u32| if low == 1 { y } else { y / low + y % low * (size / low) };
        let image = |x: u32| turn(map.image(x.into()) as u32);
        if size < 1 << 12 {
            (0..size).map(image).collect()
        } else {
            (0..size).into_par_iter().with_min_len(1 << 11).map(image).collect()
        }
    }
}
