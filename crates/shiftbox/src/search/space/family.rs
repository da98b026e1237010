//! The rules on bits that share their nonlinear terms. The symmetries are reflection (r), complementing the inputs
//! (c), and both (rc).

use crate::Result;
use crate::rule::packed::{VARIABLES, bit, pack};

pub(crate) struct Family<'a> {
    /// The truth table of the nonlinear terms.
    pub(crate) table: &'a [u64],
    pub(crate) degree: usize,
    pub(crate) permutive: bool,
    pub(super) k: usize,
    /// The linear terms without which the diameter would be less, or x1 would not permute.
    pub(super) forced: usize,
    /// Whether r, c and rc map the family to itself.
    pub(super) fixed_by: [bool; 3],
}

impl Family<'_> {
    /// The linear terms that a family needs if x1, or xk, is in none of its nonlinear terms.
    #[inline(always)]
    pub(super) fn forced(k: usize, [lacks_first, lacks_last]: [bool; 2]) -> usize {
        usize::from(lacks_first) | usize::from(lacks_last) << (k - 1)
    }

    /// The number of its classes, if each has the full eight members.
    pub(crate) fn plain_classes(&self) -> Option<u64> {
        (self.fixed_by == [false; 3]).then(|| 1 << (self.k - self.forced.count_ones() as usize))
    }

    /// For k ≤ 6, the linear terms that [`members`](Self::members) visits, as a bit for each.
    #[inline(always)]
    pub(crate) fn member_set(&self) -> u64 {
        let holding = |i: usize| if self.forced >> i & 1 == 1 { VARIABLES[i] } else { u64::MAX };
        if self.plain_classes().is_some() {
            return holding(0) & holding(self.k - 1);
        }
        let mut set = 0;
        self.members(|mask, _| {
            set |= 1 << mask;
            Ok(())
        })
        .map_or(0, |()| set)
    }

    /// Visits the linear terms of one member of each class, with the size of the class.
    #[inline(always)]
    pub(crate) fn members(&self, mut visit: impl FnMut(usize, u64) -> Result<()>) -> Result<()> {
        let all = (1usize << self.k) - 1;
        let symmetric = self.fixed_by != [false; 3];
        // Complementing the inputs adds these linear terms.
        let residue = |i: usize| usize::from(bit(self.table, all ^ 1 << i) ^ bit(self.table, all)) << i;
        let added: usize = if symmetric { (0..self.k).map(residue).sum() } else { 0 };
        let reflect = |mask: usize| mask.reverse_bits() >> (usize::BITS as usize - self.k);
        let mut mask = self.forced;
        while mask <= all {
            let mut size = 8;
            if symmetric {
                let images = [reflect(mask), mask ^ added, reflect(mask ^ added)];
                let images =
                    || images.into_iter().zip(self.fixed_by).filter(|image| image.1).map(|image| image.0);
                size = if images().all(|image| image >= mask) {
                    8 / (1 + images().filter(|&i| i == mask).count())
                } else {
                    0
                };
            }
            if size > 0 {
                visit(mask, size as u64)?;
            }
            mask = (mask + 1) | self.forced;
        }
        Ok(())
    }
}

/// The truth table of each of `k` variables.
pub(super) fn variables(k: usize) -> Vec<Vec<u64>> {
    (0..k).map(|i| pack(&(0..1usize << k).map(|x| (x >> i & 1) as u8).collect::<Vec<_>>())).collect()
}

/// Adds the sum of the variables in `mask`.
#[inline(always)]
pub(super) fn add_linear(table: &mut [u64], variables: &[Vec<u64>], mask: usize) {
    for i in crate::ones(mask as u64) {
        table.iter_mut().zip(&variables[i]).for_each(|(word, variable)| *word ^= variable);
    }
}
