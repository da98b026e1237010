//! Permutations of the cells that take trails to trails of the same weight.

use shiftbox_gf2::Bits;

/// A group that permutes the cells. Its elements are numbered, and 0 is the identity.
///
/// An element must commute with the nonlinear step, and the layer must turn it into another element.
pub trait Symmetry: Send + Sync {
    /// The number of its elements.
    fn order(&self) -> usize;
    /// Where an element takes a cell.
    fn image(&self, element: usize, cell: usize) -> usize;
    /// What an element becomes behind the layer.
    fn linked(&self, element: usize) -> usize;
    /// An element that takes this cell to the least of its orbit.
    fn to_least(&self, cell: usize) -> usize;

    /// Whether it is the group of all rotations of one ring, for which there are quicker ways to list words.
    fn is_cyclic(&self) -> bool {
        false
    }

    /// Where `other` goes when `cell` is taken to the least of its orbit.
    fn relative(&self, cell: usize, other: usize) -> usize {
        self.image(self.to_least(cell), other)
    }

    /// The image of a word.
    fn moved(&self, element: usize, word: &Bits) -> Bits {
        Bits::sum_of(word.len(), word.ones().map(|cell| self.image(element, cell)))
    }
}

/// The group of the identity alone.
pub struct Trivial;

impl Symmetry for Trivial {
    fn order(&self) -> usize {
        1
    }

    fn image(&self, _: usize, cell: usize) -> usize {
        cell
    }

    fn linked(&self, _: usize) -> usize {
        0
    }

    fn to_least(&self, _: usize) -> usize {
        0
    }
}

/// The rotations of a ring. Element e moves every cell up by e.
pub struct Rotations {
    /// The cells of the ring.
    pub n: usize,
    /// The layer turns a rotation by one cell into one by so many.
    pub factor: usize,
}

impl Symmetry for Rotations {
    fn order(&self) -> usize {
        self.n
    }

    fn image(&self, element: usize, cell: usize) -> usize {
        if cell + element < self.n { cell + element } else { cell + element - self.n }
    }

    fn linked(&self, element: usize) -> usize {
        element * self.factor % self.n
    }

    fn to_least(&self, cell: usize) -> usize {
        if cell == 0 { 0 } else { self.n - cell }
    }

    fn is_cyclic(&self) -> bool {
        true
    }

    fn moved(&self, element: usize, word: &Bits) -> Bits {
        word.rotated(-(element as i64))
    }
}
