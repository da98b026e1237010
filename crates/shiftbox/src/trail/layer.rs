//! A linear layer, applied to sparse words one cell at a time.

use super::word::{Cells, Word};
use crate::gf2::Linear;
use std::sync::OnceLock;

pub(super) struct Layer<const N: usize> {
    pub(super) is_identity: bool,
    /// Rotating the input by one cell rotates the output by so many.
    pub(super) rotation: usize,
    /// For each input cell, the output cells that it goes into.
    columns: Vec<Word<N>>,
    /// For each output cell, the input cells that it sums.
    pub(super) rows: Vec<Word<N>>,
    /// The taps, and for each output cell the input cell that they count from.
    taps: Vec<usize>,
    bases: Vec<usize>,
    solved: OnceLock<Solved<N>>,
}

/// The layer in reduced echelon form, which undoes it as far as it can be undone.
pub(super) struct Solved<const N: usize> {
    /// Under each pivot cell, an input with its image. No other pivot is one in that image.
    pivots: Vec<Option<Mapped<N>>>,
    pub(super) kernel: Vec<Word<N>>,
}

#[derive(Clone, Copy, Default)]
struct Mapped<const N: usize> {
    input: Word<N>,
    image: Word<N>,
}

impl<const N: usize> Mapped<N> {
    fn plus(self, other: &Self) -> Self {
        Mapped { input: self.input ^ other.input, image: self.image ^ other.image }
    }
}

impl<const N: usize> Layer<N> {
    pub(super) fn new(linear: &Linear, cells: &Cells<N>) -> Self {
        let rows_of = |linear: &Linear| {
            let taps = Word::from_limbs(linear.taps.limbs().iter().copied());
            (0..cells.n).map(|cell| cells.up(taps, cell * linear.multiplier % cells.n)).collect()
        };
        let transposed = linear.transposed();
        let (columns, rows, rotation) = (rows_of(&transposed), rows_of(linear), transposed.multiplier);
        let (taps, bases) = (
            linear.taps.ones().collect(),
            (0..cells.n).map(|cell| cell * linear.multiplier % cells.n).collect(),
        );
        Layer {
            is_identity: linear.is_identity(),
            rotation,
            columns,
            rows,
            taps,
            bases,
            solved: OnceLock::new(),
        }
    }

    #[inline(always)]
    pub(super) fn apply(&self, word: Word<N>) -> Word<N> {
        if self.is_identity {
            return word;
        }
        let mut sum = Word::ZERO;
        for cell in word.ones() {
            sum = sum ^ self.columns[cell];
        }
        sum
    }

    /// The output cells that depend on any of these input cells.
    #[inline]
    pub(super) fn reach(&self, cells: Word<N>) -> Word<N> {
        if self.is_identity {
            return cells;
        }
        cells.ones().fold(Word::ZERO, |all, cell| all | self.columns[cell])
    }

    /// How many of these input cells an output cell sums.
    #[inline(always)]
    pub(super) fn count_in_row(&self, output: usize, cells: &Word<N>) -> usize {
        if self.taps.len() > 2 * N {
            return (self.rows[output] & *cells).count();
        }
        let (base, n) = (self.bases[output], self.bases.len());
        self.taps
            .iter()
            .filter(|&&tap| cells.has(if base + tap < n { base + tap } else { base + tap - n }))
            .count()
    }

    pub(super) fn solved(&self) -> &Solved<N> {
        self.solved.get_or_init(|| {
            let mut solved = Solved { pivots: vec![None; self.columns.len()], kernel: Vec::new() };
            for (cell, &image) in self.columns.iter().enumerate() {
                let new = Mapped { input: Word::ZERO.flipped(cell), image }.plus(&solved.nearest(image));
                let Some(pivot) = new.image.highest() else {
                    solved.kernel.push(new.input);
                    continue;
                };
                for other in solved.pivots.iter_mut().flatten().filter(|other| other.image.has(pivot)) {
                    *other = other.plus(&new);
                }
                solved.pivots[pivot] = Some(new);
            }
            solved
        })
    }
}

impl<const N: usize> Solved<N> {
    /// An input whose image agrees with `image` at the pivots.
    fn nearest(&self, image: Word<N>) -> Mapped<N> {
        image.ones().filter_map(|cell| self.pivots[cell].as_ref()).fold(Mapped::default(), Mapped::plus)
    }

    /// All inputs with this image, for a small kernel.
    pub(super) fn preimages(&self, image: Word<N>) -> impl Iterator<Item = Word<N>> {
        let nearest = self.nearest(image);
        let count: u64 = if nearest.image == image { 1 << self.kernel.len() } else { 0 };
        (0..count).map(move |choice| crate::ones(choice).fold(nearest.input, |sum, i| sum ^ self.kernel[i]))
    }
}
