//! Closed forms for a rule with a single product, of two cells whose distance is prime to n.
//!
//! Simon, Simeck and χ are such rules. Their weight never falls when a cell is added to the source, unless that fills
//! the ring.

use super::terms::Terms;
use crate::step::Propagation;
use crate::word::{Ring, Word};
use itertools::Itertools;
use num_integer::Integer;

/// The product of the cells `first` and `first + distance`, plus some cells.
pub(crate) struct Product<W> {
    pub(crate) ring: Ring<W>,
    is_linear: bool,
    first: usize,
    distance: usize,
    /// The weight of the word of all ones.
    of_all_ones: usize,
    shifts: Vec<usize>,
    /// A one of the source makes the cells of the target free that lie these distances up from it.
    freed: [usize; 2],
}

impl<W: Word> Product<W> {
    pub(crate) fn of(terms: &Terms, propagation: Propagation, n: usize) -> Option<Self> {
        let &(first, second) = terms.products.iter().exactly_one().ok()?;
        let distance = (second + n - first) % n;
        let is_linear = propagation == Propagation::Linear;
        let entries = terms.entries(propagation, n);
        (n > 3 && distance.gcd(&n) == 1).then(|| Product {
            ring: Ring::new(n),
            is_linear,
            first,
            distance,
            of_all_ones: if is_linear { (n - 1) / 2 * 2 } else { n - 1 },
            shifts: terms.shifts(propagation, n),
            freed: [entries[0].1, entries[1].1],
        })
    }

    /// The least weight of any source that has these ones, and zeros outside them and the `open` cells.
    #[inline(always)]
    pub(crate) fn floor(&self, ones: &W, open: &W) -> usize {
        let weight = self.weight(ones);
        if weight > self.of_all_ones && !open.is_zero() { self.of_all_ones } else { weight }
    }

    /// The weight of a source.
    #[inline(always)]
    pub(crate) fn weight(&self, ones: &W) -> usize {
        let ring = &self.ring;
        if !self.is_linear {
            // Each active product is free, but two with an inactive cell between them see the same state cell.
            let second = ring.down(ones, self.distance);
            let third = ring.down(&second, self.distance);
            return ones
                .or(&second)
                .without(&ones.and(&third).without(&second))
                .count()
                .min(self.of_all_ones);
        }
        // A run of j products, each of which shares a cell with the next, has rank 2⌈j/2⌉.
        let mut left = ones.clone();
        let mut pairs = 0;
        while !left.is_zero() {
            let ends = left.without(&ring.down(&left, self.distance));
            if ends.is_zero() {
                return self.of_all_ones;
            }
            pairs += ends.count();
            left = left.without(&ends.or(&ring.down(&ends, self.distance)));
        }
        2 * pairs
    }

    #[inline(always)]
    pub(crate) fn linear_part(&self, source: &W) -> W {
        self.shifts.iter().fold(self.ring.zero.clone(), |sum, &shift| sum.xor(&self.ring.up(source, shift)))
    }

    /// The cells in which the targets of a source can differ from its linear part.
    #[inline(always)]
    pub(crate) fn open(&self, source: &W) -> W {
        self.ring.up(source, self.freed[0]).or(&self.ring.up(source, self.freed[1]))
    }

    /// Gives one target of a source that does not fill the ring, and appends a basis of what the others differ by.
    #[inline(always)]
    pub(crate) fn targets(&self, source: &W, basis: &mut Vec<W>) -> W {
        let ring = &self.ring;
        let unit = |cell: usize| ring.zero.flipped(cell);
        let base = self.linear_part(source);
        if !self.is_linear {
            let first = ring.down(source, self.first);
            let second = ring.down(&first, self.distance);
            let tied = first.and(&ring.down(&second, self.distance)).without(&second);
            for cell in first.or(&second).without(&ring.up(&tied, self.distance)).ones() {
                basis.push(if tied.has(cell) {
                    unit(cell).flipped(ring.add(cell, self.distance))
                } else {
                    unit(cell)
                });
            }
            return base;
        }
        // Along a run the products pair up: x_a x_b + x_b x_c is x_b (x_a + x_c), and a last one may stand alone.
        let products = ring.up(source, self.first);
        for mut cell in products.without(&ring.up(&products, self.distance)).ones() {
            while products.has(cell) {
                let middle = ring.add(cell, self.distance);
                let beyond = ring.add(middle, self.distance);
                let has_second = products.has(middle);
                basis
                    .extend([unit(middle), if has_second { unit(cell).flipped(beyond) } else { unit(cell) }]);
                cell = if has_second { beyond } else { middle };
            }
        }
        base
    }
}
