//! How many circulants are singular, for the note that a design leaves them out.
//!
//! Count the circulants with two of their terms marked. A rotation brings the first mark to 0, and renumbering the
//! cells by a multiplier then brings the second to a divisor d of n. Neither changes the rank. So it is enough to try
//! the circulants with the terms 0 and d, each of which stands for n·φ(n/d) marked ones.

use crate::gf2::Linear;
use itertools::Itertools;
use num_integer::{Integer, binomial};

/// The most ranks that are computed, times n. It keeps the count within a few hundredths of a second.
const MAX_WORK: u64 = 1 << 21;

/// The singular circulants on `n` cells with an odd number of `terms`; `None` if counting them would take too long.
fn count(n: usize, terms: usize) -> Option<u64> {
    if terms == 1 || n.is_power_of_two() {
        return Some(0);
    }
    let divisors = (1..n).map(|second| second.gcd(&n)).counts();
    if binomial(n as u64 - 2, terms as u64 - 2) * (divisors.len() * n) as u64 > MAX_WORK {
        return None;
    }
    let marked = divisors.into_iter().map(|(divisor, seconds)| {
        let others = (1..n).filter(|&term| term != divisor).combinations(terms - 2);
        let layers = others.map(|others| Linear::new(n, 1, others.into_iter().chain([0, divisor])));
        (n * seconds * layers.filter(|layer| layer.rank() < n).count()) as u64
    });
    Some(marked.sum::<u64>() / (terms * (terms - 1)) as u64)
}

/// `None` if no circulant is singular.
pub(super) fn note(n: usize, terms: usize) -> Option<String> {
    let which = match count(n, terms) {
        Some(0) => return None,
        Some(count) => {
            format!("{count} of the {} circulants are singular, and", binomial(n as u64, terms as u64))
        }
        None => "any singular circulants".into(),
    };
    Some(format!("{which} are left out; a query on `rank`, or for `not bijective`, tries them"))
}
