//! The squared length of a sum of q-th roots of unity, exactly, for an odd prime q.
//!
//! With ω a primitive root, the square is Σ A_d ω^d for the autocorrelation A of the numbers of terms. The only
//! relation is 1 + ω + … + ω^(q-1) = 0, and A_d = A_(q-d). So the square has one form c_0 + Σ c_d (ω^d + ω^-d) over
//! 2 ≤ d < q/2, and it is rational exactly when those c_d are zero.

use num_bigint::BigInt;
use num_rational::BigRational;
use std::sync::LazyLock;

/// The largest alphabet whose irrational squares have a rank.
pub(super) const MAX_RANKED: usize = 7;

/// Up to q = 7 a difference of two squares has at most three conjugates, each below 2^63, and their product is an
/// integer. So it is zero or over 2^-126, which this many binary places show even after a factor of 2^64.
const PLACES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Square {
    q: usize,
    /// c_0, c_2, c_3, …
    coefficients: Vec<i64>,
}

impl Square {
    /// The square of Σ `terms[j]`·ω^j.
    pub(super) fn of_sum(terms: &[i64]) -> Square {
        let q = terms.len();
        let overlap = |d: usize| (0..q).map(|j| terms[j] * terms[(j + d) % q]).sum::<i64>();
        let common = overlap(1);
        Square { q, coefficients: [0].into_iter().chain(2..=q / 2).map(|d| overlap(d) - common).collect() }
    }

    pub(super) fn integer(&self) -> Option<i64> {
        self.coefficients[1..].iter().all(|&c| c == 0).then_some(self.coefficients[0])
    }

    /// A fraction so near to the square that ranks compare exactly as squares do.
    pub(super) fn rank(&self) -> Option<BigRational> {
        static COSINES: LazyLock<[Vec<BigInt>; 2]> = LazyLock::new(|| [5, 7].map(doubled_cosines));
        if let Some(integer) = self.integer() {
            return Some(BigInt::from(integer).into());
        }
        let cosines = &COSINES[[5, 7].iter().position(|&q| q == self.q)?][2..];
        let irrational: BigInt =
            self.coefficients[1..].iter().zip(cosines).map(|(c, cosine)| cosine * c).sum();
        Some(BigRational::new(
            irrational + (BigInt::from(self.coefficients[0]) << PLACES),
            BigInt::from(1) << PLACES,
        ))
    }
}

/// ω^d + ω^-d for d up to q/2, in fixed point.
fn doubled_cosines(q: usize) -> Vec<BigInt> {
    let one = BigInt::from(1) << PLACES;
    let from_first = |first: &BigInt| {
        let mut cosines = vec![&one * 2, first.clone()];
        (2..=q / 2).for_each(|d| cosines.push(((first * &cosines[d - 1]) >> PLACES) - &cosines[d - 2]));
        cosines
    };
    // The first is the largest root of the relation, and the only one over 1/2. Its bits are found from the top.
    let mut first = &one >> 1;
    for place in (0..=PLACES).rev() {
        let larger = &first + (BigInt::from(1) << place);
        if from_first(&larger)[1..].iter().sum::<BigInt>() + &one <= BigInt::ZERO {
            first = larger;
        }
    }
    from_first(&first)
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;
    use rustfft::num_complex::Complex64;

    #[test]
    fn a_rank_is_the_square() {
        let mut random = crate::reference::Random::new(5);
        for q in [3, 5, 7].repeat(50) {
            let terms: Vec<i64> = (0..q).map(|_| random.below(50) as i64).collect();
            let root = |j: usize| Complex64::cis(std::f64::consts::TAU * j as f64 / q as f64);
            let sum: Complex64 = (0..q).map(|j| root(j) * terms[j] as f64).sum();
            assert!(
                (super::Square::of_sum(&terms).rank().unwrap().to_f64().unwrap() - sum.norm_sqr()).abs()
                    < 1e-8
            );
        }
    }
}
