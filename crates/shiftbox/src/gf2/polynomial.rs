//! Polynomials modulo t^n + 1, as words whose bit j is the coefficient of t^j. They multiply as circulants do.

use super::Bits;
use num_bigint::BigUint;

pub(super) fn product(a: &Bits, b: &Bits) -> Bits {
    let (sparse, other) = if a.weight() <= b.weight() { (a, b) } else { (b, a) };
    let mut product = Bits::zero(a.len());
    sparse.ones().for_each(|j| product ^= &other.rotated(-(j as i64)));
    product
}

/// p(t^g). With g = 2 it is the square.
pub(super) fn spread(p: &Bits, g: usize) -> Bits {
    Bits::sum_of(p.len(), p.ones().map(|j| j * g))
}

pub(super) fn power(p: &Bits, exponent: &BigUint) -> Bits {
    (0..exponent.bits()).rev().fold(Bits::sum_of(p.len(), [0]), |power, bit| {
        let square = spread(&power, 2);
        if exponent.bit(bit) { product(&square, p) } else { square }
    })
}

/// The degree of gcd(p, t^n + 1), and the inverse of p if that is 0.
pub(super) fn euclid(p: &Bits) -> (usize, Option<Bits>) {
    let n = p.len();
    // Each remainder is its factor times p.
    let mut larger = (Bits::sum_of(n + 1, [0, n]), Bits::zero(n));
    let mut smaller = (p.slice(0, n + 1), Bits::sum_of(n, [0]));
    while let Some(low) = smaller.0.highest() {
        while let Some(shift) = larger.0.highest().and_then(|high| high.checked_sub(low)) {
            larger.0 ^= &smaller.0.slice(-(shift as isize), n + 1);
            larger.1 ^= &smaller.1.rotated(-(shift as i64));
        }
        std::mem::swap(&mut larger, &mut smaller);
    }
    let degree = larger.0.highest().unwrap_or(0);
    (degree, (degree == 0).then_some(larger.1))
}
