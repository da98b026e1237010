//! Gaussian elimination, one vector at a time.

use super::Bits;

/// What elimination needs of a vector.
pub trait Vector {
    /// The place of its last one.
    fn highest(&self) -> Option<usize>;
    /// Adds another vector to it.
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
    #[inline]
    fn highest(&self) -> Option<usize> {
        Bits::highest(self)
    }

    #[inline]
    fn add(&mut self, other: &Bits) {
        *self ^= other;
    }
}

/// Independent vectors, each under the place of its highest bit.
pub struct Basis<V> {
    rows: Vec<Option<V>>,
    rank: usize,
}

impl<V: Vector> Basis<V> {
    /// For vectors of `length` bits.
    pub fn new(length: usize) -> Self {
        Basis { rows: (0..length).map(|_| None).collect(), rank: 0 }
    }

    /// The number of its vectors.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Takes the vectors out, by their highest bits in increasing order.
    pub fn drain(&mut self) -> impl Iterator<Item = V> {
        let rank = std::mem::take(&mut self.rank);
        self.rows.iter_mut().filter_map(Option::take).take(rank)
    }

    /// The vector whose highest bit is at this place.
    pub fn with_pivot(&self, place: usize) -> Option<&V> {
        self.rows[place].as_ref()
    }

    /// Adds the vector unless it depends on the others, and says whether it did.
    #[inline(always)]
    pub fn insert(&mut self, mut vector: V) -> bool {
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
