//! Gaussian elimination, one vector at a time.

use super::Bits;

/// What elimination needs of a vector.
pub(crate) trait Vector {
    fn highest(&self) -> Option<usize>;
    fn add(&mut self, other: &Self);
}

impl Vector for u64 {
    #[inline(always)]
    fn highest(&self) -> Option<usize> {
        self.checked_ilog2().map(|place| place as usize)
    }

    #[inline(always)]
    fn add(&mut self, other: &u64) {
        *self ^= other;
    }
}

impl Vector for Bits {
    fn highest(&self) -> Option<usize> {
        Bits::highest(self)
    }

    fn add(&mut self, other: &Bits) {
        *self ^= other;
    }
}

/// Independent vectors, each under the place of its highest bit.
pub(crate) struct Basis<V> {
    rows: Vec<Option<V>>,
    rank: usize,
}

impl<V: Vector> Basis<V> {
    /// For vectors of `length` bits.
    pub(crate) fn new(length: usize) -> Self {
        Basis { rows: (0..length).map(|_| None).collect(), rank: 0 }
    }

    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    /// Adds the vector unless it depends on the others, and says whether it did.
    #[inline(always)]
    pub(crate) fn insert(&mut self, mut vector: V) -> bool {
        while let Some(pivot) = vector.highest() {
            let Some(row) = &self.rows[pivot] else {
                self.rows[pivot] = Some(vector);
                self.rank += 1;
                return true;
            };
            vector.add(row);
        }
        false
    }
}
