//! The transfer matrices of a rule, for walks that choose one cell of the source and of the target at each step.
//!
//! With r = k - 1, step i reads the window of state cells i to i + r and sums out cell i. For differences, the
//! source's bit enters at the top of the window and the target's bit is the window's output difference. For masks,
//! the source's bit is the window's output mask and the target's bit masks cell i. Either way a one of the source at
//! step i can reach the target at steps i to i + r.
//!
//! The product along a prefix has an entry for each value of the last r cells and, if they are *pinned*, of the first
//! r. The sum of its absolute entries never grows, so it bounds every completion. Entries are dyadic, and exact while
//! they fit the 53 bits of a float.

use crate::Rule;
use crate::ring::Side;
use crate::simd::Simd;

pub(super) const MAX_DIAMETER: usize = 7;

pub(super) struct Transfer {
    pub(super) side: Side,
    /// r, the cells that two windows in a row share.
    pub(super) overlap: usize,
    /// So many zeros in a row cut a source into blocks that are independent.
    pub(super) cut: usize,
    /// How far up from the source's cell of a step the target's cell lies.
    pub(super) shift: i64,
    /// For each move, a half for each window that it keeps, with the sign.
    factors: Vec<Vec<f64>>,
}

/// The choice of one step, with the source's bits of the r steps before it.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) context: usize,
    pub(super) source: bool,
    pub(super) target: bool,
}

impl Transfer {
    pub(super) fn new(rule: &Rule, side: Side) -> Transfer {
        let table = rule.windows().repeat(if rule.width() == 1 { 2 } else { 1 });
        let overlap = rule.width().max(2) - 1;
        let factor = |index: usize, window: usize| {
            let (source, target) = (index >> 1, index as u8 & 1);
            match side {
                Side::Differential => f64::from(table[window] ^ table[window ^ source] == target) / 2.0,
                Side::Linear => 0.5 - f64::from(source as u8 & table[window] ^ target & window as u8),
            }
        };
        let (moves, cut, shift) = match side {
            Side::Differential => (2 * table.len(), 2 * overlap, -rule.offset() - overlap as i64),
            Side::Linear => (4, overlap, rule.offset()),
        };
        let factors = (0..moves).map(|index| (0..table.len()).map(|w| factor(index, w)).collect()).collect();
        Transfer { side, overlap, cut, shift, factors }
    }

    /// The number of values of r cells.
    pub(super) fn states(&self) -> usize {
        1 << self.overlap
    }

    /// The contexts with which a walk can start anywhere in a word.
    pub(super) fn contexts(&self) -> std::ops::Range<usize> {
        0..if self.side == Side::Linear { 1 } else { self.states() }
    }

    /// The context after a move. Masks need none.
    #[inline(always)]
    pub(super) fn next_context(&self, step: Move) -> usize {
        if self.side == Side::Linear {
            0
        } else {
            (step.context | usize::from(step.source) << self.overlap) >> 1
        }
    }

    /// The product of no steps.
    pub(super) fn start(&self, is_pinned: bool) -> Vec<f64> {
        let rows = if is_pinned { self.states() } else { 1 };
        let mut matrix = vec![0.0; self.states() * rows];
        (0..self.states()).for_each(|state| matrix[state * rows + state % rows] = 1.0 / self.states() as f64);
        matrix
    }

    /// What a move makes of each window.
    #[inline(always)]
    pub(super) fn factors(&self, step: Move) -> &[f64] {
        let source = match self.side {
            Side::Linear => step.source.into(),
            Side::Differential => step.context | usize::from(step.source) << self.overlap,
        };
        &self.factors[2 * source + usize::from(step.target)]
    }

    /// Multiplies by the matrix of one move, and returns the sum of the absolute entries.
    #[inline(always)]
    pub(super) fn multiply(&self, step: Move, old: &[f64], new: &mut [f64]) -> f64 {
        let factors = self.factors(step);
        // Most steps multiply a short vector, where a loop of unknown length costs more than the arithmetic.
        match (self.overlap, old.len()) {
            (2, 4) => multiply_vector::<4>(factors, old, new),
            (3, 8) => multiply_vector::<8>(factors, old, new),
            (4, 16) => multiply_vector::<16>(factors, old, new),
            _ => Simd::best().run(
                #[inline(always)]
                || self.multiply_rows(factors, old, new),
            ),
        }
    }

    #[inline(always)]
    fn multiply_rows(&self, factors: &[f64], old: &[f64], new: &mut [f64]) -> f64 {
        let rows = old.len() >> self.overlap;
        for (half, factors) in new.chunks_exact_mut(old.len() / 2).zip(factors.chunks_exact(self.states())) {
            let factors = factors.as_chunks::<2>().0;
            if rows == 1 {
                for ((sum, pair), factors) in half.iter_mut().zip(old.as_chunks::<2>().0).zip(factors) {
                    *sum = pair[0] * factors[0] + pair[1] * factors[1];
                }
                continue;
            }
            for ((sums, pair), factors) in
                half.chunks_exact_mut(rows).zip(old.chunks_exact(2 * rows)).zip(factors)
            {
                for ((sum, first), second) in sums.iter_mut().zip(&pair[..rows]).zip(&pair[rows..]) {
                    *sum = first * factors[0] + second * factors[1];
                }
            }
        }
        norm(new)
    }

    /// The weight of a probability or of a correlation.
    pub(super) fn weight(&self, value: f64) -> f64 {
        0.0 - self.power() * value.abs().log2()
    }

    /// The least absolute value that weighs at most `weight`. It is positive, so a value of 0 never reaches it.
    pub(super) fn threshold(&self, weight: f64) -> f64 {
        (-weight / self.power()).exp2().max(f64::MIN_POSITIVE)
    }

    fn power(&self) -> f64 {
        if self.side == Side::Linear { 2.0 } else { 1.0 }
    }
}

#[inline(always)]
fn multiply_vector<const STATES: usize>(factors: &[f64], old: &[f64], new: &mut [f64]) -> f64 {
    let (factors, old) = (&factors[..2 * STATES], &old[..STATES]);
    let product: [f64; STATES] = std::array::from_fn(|state| {
        let (window, before) = (2 * state, 2 * state % STATES);
        old[before] * factors[window] + old[before + 1] * factors[window + 1]
    });
    new[..STATES].copy_from_slice(&product);
    norm(&product)
}

/// The sum of the absolute entries, in four lanes.
#[inline(always)]
pub(super) fn norm(matrix: &[f64]) -> f64 {
    let (fours, rest) = matrix.as_chunks::<4>();
    let lanes = fours.iter().fold([0.0; 4], |sums, four| std::array::from_fn(|i| sums[i] + four[i].abs()));
    lanes[0] + lanes[1] + lanes[2] + lanes[3] + rest.iter().map(|entry| entry.abs()).sum::<f64>()
}
