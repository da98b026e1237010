//! A packed word of any length.

use super::words;
use num_bigint::BigUint;
use std::ops::{BitAndAssign, BitOrAssign, BitXorAssign};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Bits {
    n: usize,
    limbs: Vec<u64>,
}

impl Bits {
    pub(crate) fn zero(n: usize) -> Bits {
        Bits { n, limbs: vec![0; n.div_ceil(64)] }
    }

    /// Takes as many of the limbs as it needs, and zeros after them.
    pub(crate) fn from_limbs(n: usize, limbs: impl IntoIterator<Item = u64>) -> Bits {
        let mut limbs: Vec<u64> =
            limbs.into_iter().chain(std::iter::repeat(0)).take(n.div_ceil(64)).collect();
        limbs.last_mut().into_iter().for_each(|last| *last &= words::last_mask(n));
        Bits { n, limbs }
    }

    pub(crate) fn full(n: usize) -> Bits {
        Bits::from_limbs(n, std::iter::repeat(u64::MAX))
    }

    /// The sum of the unit vectors at these places, which are taken mod n.
    pub(crate) fn sum_of(n: usize, places: impl IntoIterator<Item = usize>) -> Bits {
        let mut bits = Bits::zero(n);
        places.into_iter().for_each(|place| bits.flip(place % n));
        bits
    }

    pub(crate) fn from_cells(cells: &[u8]) -> Bits {
        Bits { n: cells.len(), limbs: words::pack(cells) }
    }

    pub(crate) fn from_number(n: usize, number: &BigUint) -> Bits {
        Bits::from_limbs(n, number.iter_u64_digits())
    }

    pub(crate) fn to_number(&self) -> BigUint {
        BigUint::new(self.limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.n
    }

    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    #[inline(always)]
    pub(crate) fn get(&self, place: usize) -> bool {
        self.limbs[place / 64] >> (place % 64) & 1 == 1
    }

    #[inline(always)]
    pub(crate) fn flip(&mut self, place: usize) {
        self.limbs[place / 64] ^= 1 << (place % 64);
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.limbs.iter().all(|&limb| limb == 0)
    }

    pub(crate) fn weight(&self) -> usize {
        words::weight(&self.limbs)
    }

    pub(crate) fn ones(&self) -> impl Iterator<Item = usize> {
        words::ones(&self.limbs)
    }

    pub(crate) fn highest(&self) -> Option<usize> {
        self.limbs.iter().rposition(|&limb| limb != 0).map(|top| 64 * top + self.limbs[top].ilog2() as usize)
    }

    /// The word whose bit i is this one's bit i + `by`.
    pub(crate) fn rotated(&self, by: i64) -> Bits {
        let mut rotated = Bits::zero(self.n);
        words::rotate(&mut rotated.limbs, &self.limbs, self.n, by.rem_euclid(self.n as i64) as usize);
        rotated
    }

    /// The `n` bits from `start` on, with zeros outside this word.
    pub(crate) fn slice(&self, start: isize, n: usize) -> Bits {
        Bits::from_limbs(n, (start..).step_by(64).map(|start| words::window(&self.limbs, start)))
    }

    /// This word with `high` above it.
    pub(crate) fn joined(&self, high: &Bits) -> Bits {
        let mut joined = self.slice(0, self.n + high.n);
        joined |= &high.slice(-(self.n as isize), self.n + high.n);
        joined
    }
}

macro_rules! bitwise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<&Bits> for Bits {
            fn $method(&mut self, other: &Bits) {
                self.limbs.iter_mut().zip(&other.limbs).for_each(|(limb, other)| limb.$method(other));
            }
        }
    )*};
}

bitwise!(BitXorAssign bitxor_assign, BitAndAssign bitand_assign, BitOrAssign bitor_assign);
