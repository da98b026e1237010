//! The branch number of a linear layer: the least wt(a) + wt(La) over a ≠ 0.
//!
//! A shuffle changes no weight, and the transpose of a circulant is its mirror image, so the differential and the
//! linear branch number are the same.
//!
//! For a sparse layer, a grows from cell 0. Each one of La either stays in the end, or is cancelled by a further cell
//! of a, and there are as many such cells as taps. Both choices add 1 to the sum, so a search to depth B finds every
//! pair up to that sum. For a dense layer all a of few cells are tried, and all La of few cells.

use crate::budget::Meter;
use crate::error::affordable;
use crate::gf2::{Bits, Linear};
use crate::{Bounds, Budget, Result};
use itertools::Itertools;

/// The bounds, and an input that attains the upper one.
pub(super) fn branch_number(layer: &Linear, budget: &Budget) -> Result<(Bounds, Bits)> {
    let circulant = Linear { multiplier: 1, ..layer.clone() };
    let (n, inverse) = (layer.n(), circulant.inverse());
    let mut best =
        Lightest { layer: &circulant, input: Bits::sum_of(n, [0]), sum: 1 + layer.taps.weight(), low: 1 };
    let sparser = inverse.as_ref().filter(|inverse| inverse.taps.weight() < circulant.taps.weight());
    inverse.iter().for_each(|inverse| best.offer(&inverse.apply(&Bits::sum_of(n, [0]))));
    if affordable(best.by_cancelling(sparser, &budget.meter("the search for the branch number")))?.is_none() {
        affordable(best.by_weight(inverse.as_ref(), &budget.meter("the search for the branch number")))?;
    }
    Ok((Bounds { low: best.low.min(best.sum), high: best.sum }, best.input))
}

struct Lightest<'a> {
    layer: &'a Linear,
    input: Bits,
    sum: usize,
    /// No pair has a sum below this, unless it is the one found.
    low: usize,
}

impl Lightest<'_> {
    fn offer(&mut self, input: &Bits) {
        let sum = input.weight() + self.layer.apply(input).weight();
        if sum < self.sum {
            (self.sum, self.input) = (sum, input.clone());
        }
    }

    /// Searches the layer, or its `inverse`, which has the same pairs the other way round.
    fn by_cancelling(&mut self, inverse: Option<&Linear>, meter: &Meter) -> Result<()> {
        let (searched, n) = (inverse.unwrap_or(self.layer), self.layer.n());
        let taps = searched.taps.ones().collect_vec();
        while self.low < self.sum {
            let mut search = Cancelling {
                taps: &taps,
                input: Bits::zero(n),
                output: Bits::zero(n),
                kept: Bits::zero(n),
                meter,
            };
            search.flip(0);
            if search.completes(self.low - 1)? {
                self.offer(if inverse.is_some() { &search.output } else { &search.input });
            } else {
                self.low += 1;
            }
        }
        Ok(())
    }

    fn by_weight(&mut self, inverse: Option<&Linear>, meter: &Meter) -> Result<()> {
        let n = self.layer.n();
        for weight in 2..=n {
            // An unseen pair has at least this weight in a, and with an inverse also in La.
            self.low = self.low.max(if inverse.is_some() { 2 * weight } else { weight });
            for others in (1..n).combinations(weight - 1) {
                if self.low >= self.sum {
                    return Ok(());
                }
                meter.spend(100 + 3 * self.layer.taps.weight().max(n / 2) * (4 + n / 64))?;
                let word = Bits::sum_of(n, others.into_iter().chain([0]));
                self.offer(&word);
                inverse.iter().for_each(|inverse| self.offer(&inverse.apply(&word)));
            }
        }
        self.low = self.sum;
        Ok(())
    }
}

struct Cancelling<'a> {
    taps: &'a [usize],
    input: Bits,
    output: Bits,
    /// The ones of the output that are paid for.
    kept: Bits,
    meter: &'a Meter<'a>,
}

impl Cancelling<'_> {
    fn flip(&mut self, cell: usize) {
        let n = self.input.len();
        self.input.flip(cell);
        self.taps.iter().for_each(|tap| self.output.flip((cell + n - tap) % n));
    }

    /// Whether the pair can be completed by paying for `left` more ones. If so, it is left complete.
    fn completes(&mut self, left: usize) -> Result<bool> {
        self.meter.spend(10 + 4 * self.taps.len() + self.input.len() / 16)?;
        let mut open = self.output.ones().filter(|&cell| !self.kept.get(cell));
        let Some(cell) = open.next() else { return Ok(true) };
        // A further cell of the input cancels at most as many ones as there are taps.
        if 1 + open.count() > left * self.taps.len() {
            return Ok(false);
        }
        self.kept.flip(cell);
        if self.completes(left - 1)? {
            return Ok(true);
        }
        self.kept.flip(cell);
        for source in self.taps.iter().map(|tap| (cell + tap) % self.input.len()).collect_vec() {
            if !self.input.get(source) {
                self.flip(source);
                if self.completes(left - 1)? {
                    return Ok(true);
                }
                self.flip(source);
            }
        }
        Ok(false)
    }
}
