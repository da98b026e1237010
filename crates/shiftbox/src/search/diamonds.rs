//! A screen for a whole family of quadratic rules: the linear terms with which it has a short diamond.
//!
//! A *diamond* is two words with the same ends and the same output, and no almost lifting has one. Let the words
//! differ by d. In a quadratic rule each output then changes by an affine function of the word, whose constant is
//! linear in the rule's linear terms. Eliminating the word leaves equations in those terms alone, and each solution is
//! a rule with a diamond.

use crate::ones;
use crate::rule::packed::{VARIABLES, bit};

/// The widest difference that is tried has this many cells more than the rule.
const EXTRA_SPAN: usize = 5;
/// In an equation the low bits are the cells of the word, then come the linear terms, and last the constant.
const TERMS: usize = 40;
const CONSTANT: usize = 63;

/// For each mask of linear terms, a bit that says whether no diamond was found. `table` is that of the quadratic terms,
/// and a diamond counts only if it fits in `cells` cells.
pub(super) fn without_diamond(table: &[u64], k: usize, cells: usize) -> Vec<u64> {
    let partners = |i: usize| (0..k).map(|j| u64::from(bit(table, 1 << i | 1 << j)) << j).sum::<u64>();
    let (partners, mut left): (Vec<u64>, _) = ((0..k).map(partners).collect(), vec![u64::MAX; table.len()]);
    left[0] >>= 64 - (1usize << k).min(64);
    let mut solutions = left.clone();
    for difference in (1..1u64 << cells.min(TERMS).saturating_sub(2 * (k - 1)).min(k + EXTRA_SPAN)).step_by(2)
    {
        let mut pivots = [0u64; TERMS];
        solutions.copy_from_slice(&left);
        for start in 0..difference.ilog2() as usize + k {
            let window = difference << (k - 1) >> start & ((1 << k) - 1);
            let slope = ones(window).fold(0, |sum, i| sum ^ partners[i]);
            let mut equation =
                slope << start | window << TERMS | u64::from(bit(table, window as usize)) << CONSTANT;
            while let Some(&pivot) =
                pivots.get(equation.trailing_zeros() as usize).filter(|&&pivot| pivot != 0)
            {
                equation ^= pivot;
            }
            match pivots.get_mut(equation.trailing_zeros() as usize) {
                Some(pivot) => *pivot = equation,
                None => keep_solutions(&mut solutions, equation >> TERMS & 0xffff, equation >> CONSTANT),
            }
        }
        left.iter_mut().zip(&solutions).for_each(|(left, solutions)| *left &= !solutions);
        if left.iter().all(|&word| word == 0) {
            break;
        }
    }
    left
}

/// Keeps the masks in which the `terms` add up to `sum`.
fn keep_solutions(masks: &mut [u64], terms: u64, sum: u64) {
    let low = ones(terms % 64).fold(0, |table, i| table ^ VARIABLES[i]);
    for (high, word) in (0u64..).zip(masks) {
        let is_odd = (u64::from((high & terms >> 6).count_ones()) + sum) % 2;
        *word &= !(low ^ is_odd.wrapping_neg());
    }
}
