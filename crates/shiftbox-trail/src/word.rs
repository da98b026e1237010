//! Words on a ring, either in a machine word or of any length.
//!
//! The search of a Feistel round is a few operations on whole words at each node, so it is compiled for each kind.

use shiftbox_gf2::Bits;
use std::cmp::Ordering;

/// The one that follows a longest run of zeros, with the length of that run. `None` for the word 0.
pub(crate) fn longest_gap(word: &Bits) -> Option<(usize, usize)> {
    let mut after_previous = word.highest()? as isize + 1 - word.len() as isize;
    let with_gap = |cell: usize| {
        let gap = (cell as isize - after_previous) as usize;
        after_previous = cell as isize + 1;
        (cell, gap)
    };
    word.ones().map(with_gap).max_by_key(|&(_, gap)| gap)
}

/// Whether no rotation of a word is a lesser number. Then cell 0 is a one that follows a longest run of zeros.
pub(crate) fn is_least_rotation(word: &Bits) -> bool {
    let Some((first, gap)) = longest_gap(word) else { return true };
    let at_top = word.len() - 1 - word.highest().unwrap_or(0);
    at_top == gap && (first == 0 || word.ones().all(|cell| !word.rotated(cell as i64).is_below(word)))
}

/// The cells of a ring as bits. `n` is always the size of the ring.
pub(crate) trait Word: Clone + Eq {
    fn from_bits(bits: &Bits) -> Self;
    fn to_bits(&self, n: usize) -> Bits;
    /// The cells from 0 up to `end`, which is left out.
    fn below(end: usize, n: usize) -> Self;
    fn flipped(&self, cell: usize) -> Self;
    fn has(&self, cell: usize) -> bool;
    fn xor(&self, other: &Self) -> Self;
    fn and(&self, other: &Self) -> Self;
    fn or(&self, other: &Self) -> Self;
    fn without(&self, other: &Self) -> Self;
    /// The word whose cell i is this one's cell i + `by`, for `by` < n. `full` has all cells of the ring.
    fn down(&self, by: usize, full: &Self, n: usize) -> Self;
    fn is_zero(&self) -> bool;
    fn count(&self) -> usize;
    fn ones(&self) -> impl Iterator<Item = usize>;
    /// Compares words as numbers.
    fn is_below(&self, other: &Self) -> bool;

    /// Compares lists of words, the first word first.
    fn compare(one: &[Self], other: &[Self]) -> Ordering {
        let differing = one.iter().zip(other).find(|(one, other)| one != other);
        differing.map_or(Ordering::Equal, |(one, other)| {
            if one.is_below(other) { Ordering::Less } else { Ordering::Greater }
        })
    }

    /// Runs a level of a recursion that has one for each cell. Those of a machine word fit the stack as it is.
    #[inline(always)]
    fn deeper<T>(level: impl FnOnce() -> T) -> T {
        level()
    }
}

macro_rules! machine_word {
    ($($type:ty),*) => {$(
        impl Word for $type {
            fn from_bits(bits: &Bits) -> Self {
                bits.limbs().iter().rfold(0u128, |word, &limb| word << 64 | u128::from(limb)) as $type
            }

            fn to_bits(&self, n: usize) -> Bits {
                Bits::from_limbs(n, [*self as u64, (u128::from(*self) >> 64) as u64])
            }

            #[inline(always)]
            fn below(end: usize, _: usize) -> Self {
                <$type>::MAX.checked_shl(end as u32).map_or(<$type>::MAX, |above| !above)
            }

            #[inline(always)]
            fn flipped(&self, cell: usize) -> Self {
                self ^ 1 << cell
            }

            #[inline(always)]
            fn has(&self, cell: usize) -> bool {
                self >> cell & 1 == 1
            }

            #[inline(always)]
            fn xor(&self, other: &Self) -> Self {
                self ^ other
            }

            #[inline(always)]
            fn and(&self, other: &Self) -> Self {
                self & other
            }

            #[inline(always)]
            fn or(&self, other: &Self) -> Self {
                self | other
            }

            #[inline(always)]
            fn without(&self, other: &Self) -> Self {
                self & !other
            }

            #[inline(always)]
            fn down(&self, by: usize, full: &Self, n: usize) -> Self {
                (self >> by | self << 1 << (n - 1 - by)) & full
            }

            #[inline(always)]
            fn is_zero(&self) -> bool {
                *self == 0
            }

            #[inline(always)]
            fn count(&self) -> usize {
                self.count_ones() as usize
            }

            #[inline(always)]
            fn ones(&self) -> impl Iterator<Item = usize> {
                let mut left = *self;
                std::iter::from_fn(move || {
                    let cell = (left != 0).then(|| left.trailing_zeros() as usize);
                    left &= left.wrapping_sub(1);
                    cell
                })
            }

            #[inline(always)]
            fn is_below(&self, other: &Self) -> bool {
                self < other
            }
        }
    )*};
}

machine_word!(u64, u128);

impl Word for Bits {
    fn from_bits(bits: &Bits) -> Self {
        bits.clone()
    }

    fn to_bits(&self, _: usize) -> Bits {
        self.clone()
    }

    fn below(end: usize, n: usize) -> Self {
        Bits::from_limbs(n, (0..end).step_by(64).map(|start| u64::below(end - start, 64)))
    }

    fn flipped(&self, cell: usize) -> Self {
        changed(self, |word| word.flip(cell))
    }

    fn has(&self, cell: usize) -> bool {
        self.get(cell)
    }

    fn xor(&self, other: &Self) -> Self {
        changed(self, |word| *word ^= other)
    }

    fn and(&self, other: &Self) -> Self {
        changed(self, |word| *word &= other)
    }

    fn or(&self, other: &Self) -> Self {
        changed(self, |word| *word |= other)
    }

    fn without(&self, other: &Self) -> Self {
        changed(self, |word| word.remove(other))
    }

    fn down(&self, by: usize, _: &Self, _: usize) -> Self {
        self.rotated(by as i64)
    }

    fn is_zero(&self) -> bool {
        Bits::is_zero(self)
    }

    fn count(&self) -> usize {
        self.weight()
    }

    fn ones(&self) -> impl Iterator<Item = usize> {
        Bits::ones(self)
    }

    fn is_below(&self, other: &Self) -> bool {
        self.limbs().iter().rev().lt(other.limbs().iter().rev())
    }

    fn deeper<T>(level: impl FnOnce() -> T) -> T {
        crate::cursor::deeper(level)
    }
}

#[inline(always)]
fn changed(word: &Bits, change: impl FnOnce(&mut Bits)) -> Bits {
    let mut copy = word.clone();
    change(&mut copy);
    copy
}

/// A ring of n cells.
#[derive(Clone)]
pub(crate) struct Ring<W> {
    pub(crate) n: usize,
    pub(crate) zero: W,
    pub(crate) full: W,
}

impl<W: Word> Ring<W> {
    pub(crate) fn new(n: usize) -> Self {
        Ring { n, zero: W::below(0, n), full: W::below(n, n) }
    }

    /// The word whose cell i is this one's cell i + `by`, for `by` < n.
    #[inline(always)]
    pub(crate) fn down(&self, word: &W, by: usize) -> W {
        word.down(by, &self.full, self.n)
    }

    /// The word whose cell i + `by` is this one's cell i, for `by` < n.
    #[inline(always)]
    pub(crate) fn up(&self, word: &W, by: usize) -> W {
        self.down(word, if by == 0 { 0 } else { self.n - by })
    }

    /// The cell `by` < n above `cell`.
    #[inline(always)]
    pub(crate) fn add(&self, cell: usize, by: usize) -> usize {
        if cell + by < self.n { cell + by } else { cell + by - self.n }
    }

    /// Whether no rotation of the word is a lesser number. Then cell 0 is a one that follows a longest run of zeros.
    #[inline(always)]
    pub(crate) fn is_least(&self, word: &W) -> bool {
        word.ones().all(|cell| !self.down(word, cell).is_below(word))
    }
}
