//! The paper's closed formulas for permutive rules on bits.

use num_bigint::BigUint;

/// The numbers of elementary equivalence classes and of rules that are permutive with diameter `k` ≥ 1.
pub(crate) fn permutive_counts(k: usize) -> (BigUint, BigUint) {
    let two = |exponent: usize| BigUint::from(1u8) << exponent;
    if k == 1 {
        return (two(0), two(1));
    }
    // Burnside's lemma, with the rules that each symmetry fixes up to a constant.
    let inner = 1 << (k - 2);
    let rules = two(2 * inner + 1) - two(inner) * 3u8;
    let reflected = two((inner + (1 << ((k - 1) / 2))) / 2);
    let complemented = (two(inner + 1) - two(inner / 2) * 3u8) * 2u8;
    let both = if k.is_multiple_of(2) { reflected.clone() } else { two(inner / 2 + 1) };
    ((&rules + reflected + complemented + both) / 8u8, rules)
}
