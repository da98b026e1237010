//! Words that live in registers or on the stack, and the ring that they lie on.

use crate::gf2::words;
use crate::simd::Simd;
use num_bigint::BigUint;
use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr, BitXor};

/// The limbs of a word that is worth unrolling.
const SHORT: usize = 5;

/// Runs a part of the search with the processor's bit counts, where they are most of the work.
#[inline(always)]
pub(super) fn tuned<const N: usize, T>(kernel: impl FnOnce() -> T) -> T {
    if N <= SHORT { Simd::best().run(kernel) } else { kernel() }
}

/// A difference or a mask on up to 64·N cells. Words are ordered as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Word<const N: usize>([u64; N]);

impl<const N: usize> Word<N> {
    pub(super) const ZERO: Self = Word([0; N]);

    pub(super) fn from_limbs(limbs: impl IntoIterator<Item = u64>) -> Self {
        let mut limbs = limbs.into_iter();
        Word(std::array::from_fn(|_| limbs.next().unwrap_or(0)))
    }

    pub(super) fn from_number(number: &BigUint) -> Self {
        Word::from_limbs(number.iter_u64_digits())
    }

    pub(super) fn to_number(self) -> BigUint {
        BigUint::new(self.0.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
    }

    /// The cells from 0 up to `end`, which is left out.
    #[inline]
    pub(super) fn below(end: usize) -> Self {
        let limb = |index: usize| end.saturating_sub(64 * index).min(64);
        Word(std::array::from_fn(|index| ((1u128 << limb(index)) - 1) as u64))
    }

    #[inline(always)]
    pub(super) fn has(&self, cell: usize) -> bool {
        self.0[cell / 64] >> (cell % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn flip(&mut self, cell: usize) {
        self.0[if N == 1 { 0 } else { cell / 64 }] ^= 1 << (cell % 64);
    }

    #[inline]
    pub(super) fn flipped(mut self, cell: usize) -> Self {
        self.flip(cell);
        self
    }

    #[inline(always)]
    pub(super) fn without(self, other: Self) -> Self {
        Word(std::array::from_fn(|index| self.0[index] & !other.0[index]))
    }

    #[inline(always)]
    pub(super) fn is_zero(&self) -> bool {
        self.0.iter().fold(0, |any, limb| any | limb) == 0
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        words::weight(&self.0)
    }

    /// The lowest one at `cell` or above.
    #[inline(always)]
    pub(super) fn next_one(&self, cell: usize) -> Option<usize> {
        let mut index = cell / 64;
        let mut limb = self.0.get(index)? & u64::MAX << (cell % 64);
        while limb == 0 {
            index += 1;
            limb = *self.0.get(index)?;
        }
        Some(64 * index + limb.trailing_zeros() as usize)
    }

    #[inline]
    pub(super) fn highest(&self) -> Option<usize> {
        self.0.iter().rposition(|&limb| limb != 0).map(|top| 64 * top + self.0[top].ilog2() as usize)
    }

    /// Its cells that are one, lowest first.
    #[inline]
    pub(super) fn ones(self) -> Ones<N> {
        Ones { word: self, index: 0, limb: self.0[0] }
    }

    /// The 64 cells from `start` on, with zeros outside the word.
    #[inline(always)]
    pub(super) fn window(&self, start: isize) -> u64 {
        words::window(&self.0, start)
    }

    /// A hash that is the same on every machine, since it decides which unit owns a word.
    #[inline]
    pub(super) fn scrambled(&self, salt: u64) -> u64 {
        self.0.iter().fold(salt, |hash, limb| {
            let product = u128::from(hash ^ limb ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        })
    }
}

pub(super) struct Ones<const N: usize> {
    word: Word<N>,
    index: usize,
    limb: u64,
}

impl<const N: usize> Iterator for Ones<N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.limb == 0 {
            self.index += 1;
            self.limb = *self.word.0.get(self.index)?;
        }
        let cell = 64 * self.index + self.limb.trailing_zeros() as usize;
        self.limb &= self.limb - 1;
        Some(cell)
    }
}

impl<const N: usize> Default for Word<N> {
    fn default() -> Self {
        Word::ZERO
    }
}

impl<const N: usize> Ord for Word<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.iter().rev().cmp(other.0.iter().rev())
    }
}

impl<const N: usize> PartialOrd for Word<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! bitwise {
    ($($operator:ident $method:ident),*) => {$(
        impl<const N: usize> $operator for Word<N> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Word(std::array::from_fn(|index| self.0[index].$method(other.0[index])))
            }
        }
    )*};
}

bitwise!(BitXor bitxor, BitAnd bitand, BitOr bitor);

/// A ring of n cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells<const N: usize> {
    pub(super) n: usize,
    pub(super) full: Word<N>,
}

impl<const N: usize> Cells<N> {
    pub(super) fn new(n: usize) -> Self {
        Cells { n, full: Word::below(n) }
    }

    /// The word whose cell i is this one's cell i + `by`, for `by` < n.
    #[inline(always)]
    pub(super) fn down(&self, word: Word<N>, by: usize) -> Word<N> {
        if N <= SHORT {
            Word(words::rotated(&word.0, &self.full.0, self.n, by))
        } else {
            self.down_in_a_loop(&word, by)
        }
    }

    /// Unrolling this for a long word would gain little, and take minutes to compile.
    #[inline(never)]
    fn down_in_a_loop(&self, word: &Word<N>, by: usize) -> Word<N> {
        let (mut rotated, limbs) = (Word::ZERO, self.n.div_ceil(64));
        words::rotate(&mut rotated.0[..limbs], &word.0[..limbs], self.n, by);
        rotated
    }

    /// The word whose cell i + `by` is this one's cell i, for `by` < n.
    #[inline(always)]
    pub(super) fn up(&self, word: Word<N>, by: usize) -> Word<N> {
        self.down(word, if by == 0 { 0 } else { self.n - by })
    }

    /// Makes `length` < 64 cells from `first` on one, round the ring.
    #[inline(always)]
    pub(super) fn fill(&self, word: &mut Word<N>, first: usize, length: usize) {
        let before_end = length.min(self.n - first);
        let run = ((1u128 << before_end) - 1) << (first % 64);
        word.0[first / 64] |= run as u64;
        if let Some(next) = word.0.get_mut(first / 64 + 1) {
            *next |= (run >> 64) as u64;
        }
        word.0[0] |= (1 << (length - before_end)) - 1;
    }

    /// The cell `by` < n above `cell`.
    #[inline]
    pub(super) fn add(&self, cell: usize, by: usize) -> usize {
        if cell + by < self.n { cell + by } else { cell + by - self.n }
    }

    /// Whether no rotation of the word is a lesser number. Then cell 0 is a one that follows a longest run of zeros.
    pub(super) fn is_least(&self, word: Word<N>) -> bool {
        word.ones().all(|cell| self.down(word, cell) >= word)
    }

    /// The one that follows a longest run of zeros, with the length of that run.
    pub(super) fn longest_gap(&self, word: Word<N>) -> Option<(usize, usize)> {
        let mut previous = word.highest()?;
        let gaps = word.ones().map(|cell| {
            let gap = (cell + self.n - 1 - std::mem::replace(&mut previous, cell)) % self.n;
            (cell, gap)
        });
        gaps.max_by_key(|&(_, gap)| gap)
    }
}
