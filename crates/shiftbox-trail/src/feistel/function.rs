//! The function of a Feistel round: an entry layer, the nonlinear step and an exit layer, on words of one kind.
//!
//! A rule with a single product is answered in closed form on machine words. Any other goes through its [`Step`].

use crate::layer::Layer;
use crate::step::quadratic::product::Product;
use crate::step::{Detail, Step};
use crate::weight::Weight;
use crate::word::{Ring, Word};

/// A linear layer on words of one kind. The identity has no columns.
pub(super) struct Map<W> {
    columns: Vec<W>,
    zero: W,
}

impl<W: Word> Map<W> {
    fn new(layer: &Layer) -> Self {
        let columns = if layer.is_identity() { &[] } else { layer.columns() };
        Map { columns: columns.iter().map(W::from_bits).collect(), zero: W::below(0, layer.cells()) }
    }

    pub(super) fn is_identity(&self) -> bool {
        self.columns.is_empty()
    }

    #[inline(always)]
    pub(super) fn apply(&self, word: &W) -> W {
        if self.columns.is_empty() {
            return word.clone();
        }
        word.ones().fold(self.zero.clone(), |sum, cell| sum.xor(&self.columns[cell]))
    }

    /// The output cells that depend on any of these input cells.
    #[inline(always)]
    pub(super) fn reach(&self, cells: &W) -> W {
        if self.columns.is_empty() {
            return cells.clone();
        }
        cells.ones().fold(self.zero.clone(), |all, cell| all.or(&self.columns[cell]))
    }
}

pub(super) struct Function<'a, W> {
    pub(super) ring: Ring<W>,
    pub(super) step: &'a dyn Step,
    pub(super) product: Option<Product<W>>,
    pub(super) entry: Map<W>,
    pub(super) exit: Map<W>,
    pub(super) detail: Detail,
    /// The steps of one [`Self::floor`], roughly.
    pub(super) cost: usize,
}

impl<'a, W: Word> Function<'a, W> {
    pub(super) fn new(
        step: &'a dyn Step,
        product: Option<Product<W>>,
        entry: &Layer,
        exit: &Layer,
        detail: Detail,
    ) -> Self {
        let n = step.cells();
        let cost = match n {
            _ if product.is_none() => 200 + n / 4,
            ..=64 => 10,
            65..=128 => 24,
            _ => 200 + n / 4,
        };
        Function {
            ring: Ring::new(n),
            step,
            product,
            entry: Map::new(entry),
            exit: Map::new(exit),
            detail,
            cost,
        }
    }

    /// A lower bound for a round whose word has these ones, and zeros outside them and the `open` cells.
    #[inline(always)]
    pub(super) fn floor(&self, ones: &W, open: &W, cap: Weight) -> Weight {
        let open = self.entry.reach(open);
        let ones = self.entry.apply(ones).without(&open);
        match &self.product {
            Some(product) => Weight::whole(product.floor(&ones, &open)),
            None => self.floor_of_step(&ones, &open, cap),
        }
    }

    #[inline(never)]
    fn floor_of_step(&self, ones: &W, open: &W, cap: Weight) -> Weight {
        self.step.source_floor(&ones.to_bits(self.ring.n), &open.to_bits(self.ring.n), cap, self.detail)
    }

    /// What the round of a word adds to the next word, but for the cells that are open, and those cells.
    #[inline(always)]
    pub(super) fn settled(&self, word: &W) -> (W, W) {
        let source = self.entry.apply(word);
        let (ones, open) = match &self.product {
            Some(product) => (product.linear_part(&source), product.open(&source)),
            None => self.settled_of_step(&source),
        };
        (self.exit.apply(&ones), self.exit.reach(&open))
    }

    #[inline(never)]
    fn settled_of_step(&self, source: &W) -> (W, W) {
        let n = self.ring.n;
        let source = source.to_bits(n);
        match self.step.settled(&source, &self.ring.zero.to_bits(n)) {
            Some(settled) => (W::from_bits(&settled.ones), W::from_bits(&settled.open)),
            None => (self.ring.zero.clone(), W::from_bits(&self.step.reach(&source))),
        }
    }
}
