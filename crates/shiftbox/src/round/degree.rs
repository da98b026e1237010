//! The algebraic degree after each round.
//!
//! Each round multiplies the degree by at most that of the rule, and a permutation of w cells stays below w. For a
//! lower bound the rounds are run on an affine space, which can only lower the degree, and the outputs' polynomials are
//! taken there. On a small state that space is the whole state, and the degree is exact.

use super::diffusion::random_words;
use super::model::{Round, join};
use crate::gf2::Bits;
use crate::rule::moebius;
use crate::{Bounds, Budget, Result};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

const MAX_LISTED: usize = 16;
const MAX_DIMENSION: usize = 16;
/// The widest state that is taken whole.
const MAX_WHOLE: usize = 18;

fn upper_bounds(round: &Round, is_bijective: bool) -> Vec<usize> {
    let step = round.rule().and_then(|rule| rule.degree()).unwrap_or(1);
    let most = if is_bijective { (round.width() - 1).max(1) } else { round.width() };
    let mut highs = vec![step.min(most)];
    while let Some(&last) = highs.last().filter(|&&last| last < most && step > 1 && highs.len() < MAX_LISTED)
    {
        highs.push((last * step).min(most));
    }
    highs
}

/// The list ends where the upper bound stops growing. `is_bijective` must be true only if that is known.
pub(super) fn degrees(round: &Round, is_bijective: bool, budget: &Budget) -> Result<Vec<Bounds>> {
    let (highs, runner) = (upper_bounds(round, is_bijective), round.runner(false, budget)?);
    // The rounds are run until the space is too small to show more, which takes about six of them.
    let affordable = (budget.steps() as usize / (6 * (runner.cost() + 150))).max(2).ilog2() as usize;
    let is_whole = round.width() <= MAX_WHOLE;
    let dimension =
        if is_whole { round.width() } else { MAX_DIMENSION.min(affordable).min(highs[highs.len() - 1] + 6) };
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut points = vec![random_words(round, &mut random)];
    for axis in 0..dimension {
        let direction = if is_whole {
            round.split(&Bits::sum_of(round.width(), [axis]))
        } else {
            random_words(round, &mut random)
        };
        points.extend_from_within(..);
        for point in &mut points[1 << axis..] {
            point.iter_mut().zip(&direction).for_each(|(word, step)| *word ^= step);
        }
    }
    let mut list: Vec<Bounds> = Vec::new();
    for (number, &high) in (0..).zip(&highs) {
        budget.check()?;
        if !is_whole && list.last().is_some_and(|last| last.low == dimension || last.low == 0) {
            list.push(Bounds { low: usize::from(is_bijective), high });
            continue;
        }
        points.iter_mut().for_each(|point| runner.run(point, number..number + 1));
        // A sum of output cells has no higher degree than they have.
        let fold = |point: &Vec<Bits>| join(point).limbs().iter().fold(0, |sum, limb| sum ^ limb);
        let mut coefficients: Vec<u64> = points.iter().map(fold).collect();
        moebius(&mut coefficients);
        let monomials = (0..coefficients.len()).filter(|&monomial| coefficients[monomial] != 0);
        let low = monomials.map(|monomial| monomial.count_ones() as usize).max().unwrap_or(0);
        list.push(Bounds { low, high: if is_whole { low } else { high } });
    }
    Ok(list)
}
