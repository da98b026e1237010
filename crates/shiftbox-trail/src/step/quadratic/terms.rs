//! A rule of degree at most 2, as its terms.
//!
//! Each source s has a matrix M(s) that is linear in s. For a difference, row c is what cell c of the state adds to
//! the output difference, so the targets are F(s) + F(0) plus the row space. For a mask, M(s) is the bilinear form of
//! s·F. That function is a sum of products of rows and of one linear function, and the targets are this linear
//! function plus the row space. Either way every target weighs the rank of M(s).

use crate::step::Propagation;

/// The terms of a rule on a ring, as distances from the cell that is written.
#[derive(Clone, Debug)]
pub struct Terms {
    /// The cells that are added.
    pub linear: Vec<usize>,
    /// The pairs of different cells whose products are added.
    pub products: Vec<(usize, usize)>,
}

impl Terms {
    /// Cell p of a source adds to the entries of M that lie these distances up from p, as (row, column).
    pub fn entries(&self, propagation: Propagation, n: usize) -> Vec<(usize, usize)> {
        let entry = |(a, b): (usize, usize)| match propagation {
            Propagation::Linear => (a, b),
            Propagation::Differential => ((b + n - a) % n, (n - a) % n),
        };
        self.products.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).map(entry).collect()
    }

    /// Cell p of a source adds to the cells of the target that lie these distances up from p.
    pub fn shifts(&self, propagation: Propagation, n: usize) -> Vec<usize> {
        let shift = |&distance: &usize| {
            if propagation == Propagation::Linear { distance } else { (n - distance) % n }
        };
        self.linear.iter().map(shift).collect()
    }
}
