//! A screen for a whole family: the linear terms with which it permutes one small ring.
//!
//! On a ring of m cells, x_i and x_(i+m) are one cell. So the linear terms count only by their *fold*, which has m bits,
//! and the nonlinear ones only by their 2^m values on that ring.

use crate::rule::packed::{VARIABLES, bit};

/// The values of a rule on a larger ring would not fit 16 bits.
pub(super) const MAX_FOLDED: usize = 4;

pub(super) struct Folding {
    /// The window that each state of the ring gives.
    windows: Vec<usize>,
    /// The fold of each mask of linear terms.
    folds: Vec<u8>,
    /// The values of the sum that each fold stands for.
    sums: Vec<usize>,
    /// For each table of values, whether it permutes the ring.
    permutes: Vec<bool>,
}

impl Folding {
    pub(super) fn new(k: usize, m: usize) -> Folding {
        let states = 1usize << m;
        let permutes = |values: usize| {
            let turned = |state: usize, by: usize| (state >> by | state << (m - by)) % states;
            let image =
                |state: usize| (0..m).fold(0, |image, i| image | (values >> turned(state, i) & 1) << i);
            (0..states)
                .try_fold(0u32, |met, state| Some(met | 1 << image(state)).filter(|&more| more != met))
                .is_some()
        };
        let sum = |fold: usize| {
            crate::ones(fold as u64).fold(0, |sum, i| sum ^ VARIABLES[i] as usize) % (1 << states)
        };
        Folding {
            windows: (0..states).map(|state| (0..k).map(|i| (state >> (i % m) & 1) << i).sum()).collect(),
            folds: (0..1u64 << k)
                .map(|mask| crate::ones(mask).fold(0, |fold, i| fold ^ 1 << (i % m)))
                .collect(),
            sums: (0..states).map(sum).collect(),
            permutes: (0..1 << states).map(permutes).collect(),
        }
    }

    /// The folds, as bits, with which the nonlinear terms in `table` permute the ring.
    #[inline(always)]
    pub(super) fn permuting_folds(&self, table: &[u64]) -> u16 {
        let values =
            self.windows.iter().rfold(0, |values, &window| values << 1 | usize::from(bit(table, window)));
        self.sums.iter().rfold(0, |folds, sum| folds << 1 | u16::from(self.permutes[values ^ sum]))
    }

    #[inline(always)]
    pub(super) fn is_among(&self, mask: usize, folds: u16) -> bool {
        folds >> self.folds[mask] & 1 == 1
    }
}
