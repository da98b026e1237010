//! Truth tables of rules on bits as words: f(x) is bit x mod 64 of word x / 64.

use crate::Rule;
pub(crate) use crate::gf2::words::{pack, pack_word, weight};

/// The truth table of each of the first six variables.
pub(crate) const VARIABLES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

#[inline(always)]
pub(crate) fn bit(table: &[u64], x: usize) -> u8 {
    (table[x / 64] >> (x % 64) & 1) as u8
}

pub(crate) fn unpack(table: &[u64], k: usize) -> Rule {
    Rule::trimmed(&(0..1 << k).map(|x| bit(table, x)).collect::<Vec<u8>>(), 2, k, 0)
}

/// Turns the truth table of six variables into its ANF, and back.
#[inline(always)]
pub(crate) fn moebius(table: u64) -> u64 {
    (0..6).fold(table, |f, i| f ^ f << (1 << i) & VARIABLES[i])
}

/// The degree of an ANF in six variables.
#[inline(always)]
pub(crate) fn degree(anf: u64) -> usize {
    const MONOMIALS: [u64; 7] = {
        let (mut masks, mut m) = ([0; 7], 0u64);
        while m < 64 {
            masks[m.count_ones() as usize] |= 1 << m;
            m += 1;
        }
        masks
    };
    MONOMIALS.iter().rposition(|mask| mask & anf != 0).unwrap_or(0)
}

/// Each of the low 32 bits twice: the same function with one more variable in front.
#[inline(always)]
pub(crate) fn stretch(half: u64) -> u64 {
    (0..5).rfold(half & 0xffff_ffff, |bits, i| (bits | bits << (1 << i)) & !VARIABLES[i]) * 3
}

/// The bits at even places, side by side: the function where x1 = 0, without that variable.
#[inline(always)]
pub(crate) fn squeeze(table: u64) -> u64 {
    (0..5).fold(table & !VARIABLES[0], |bits, i| (bits | bits >> (1 << i)) & !VARIABLES[i + 1])
}

/// The truth table of one of seven variables.
#[inline(always)]
pub(crate) fn variable(i: usize) -> u128 {
    VARIABLES.get(i).map_or(u128::MAX << 64, |&half| u128::from(half) << 64 | u128::from(half))
}
