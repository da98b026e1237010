//! The transfer matrices of a local rule, which weigh a pair one cell at a time.
//!
//! With r = k - 1, position i reads the window of state cells i to i + r and sums out cell i. It takes one *letter*: a
//! bit of the source and a bit of the target. For differences, the source's bit enters at the top of the window, and
//! the target's bit is the window's output difference. For masks, the source's bit is the window's output mask, and the
//! target's bit masks cell i. Either way a one of the source at position i can reach the target at i to i + r.
//!
//! The product of the matrices along some positions has an entry for each value of the last r cells and, if they are
//! *pinned*, of the first r. Round the whole ring its trace is the probability or the correlation. The mean of its
//! absolute row sums never grows, so for up to n - r positions it bounds every completion.
//!
//! A run of 2r zeros in a difference, or r in a mask, is a *cut*: the windows that are active on its two sides share
//! no cell. After a cut the product is a constant vector, so nothing needs to be pinned.
//!
//! Entries are dyadic fractions. Floats hold them exactly for 53 positions without a cut, and their sums and products
//! are the same on every platform.

use crate::step::Propagation;
use crate::weight::Weight;
use shiftbox_gf2::{Bits, Simd};

/// A product that falls below 2^-300 is scaled up by that, since floats end near 2^-1000.
const RESCALE: usize = 300;

/// A bit of the source and a bit of the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Letter(pub(super) usize);

impl Letter {
    pub(super) const ALL: [Letter; 4] = [Letter(0), Letter(1), Letter(2), Letter(3)];

    #[inline(always)]
    pub(super) fn new(source: bool, target: bool) -> Letter {
        Letter(2 * usize::from(source) + usize::from(target))
    }

    #[inline(always)]
    pub(super) fn source(self) -> bool {
        self.0 >= 2
    }

    #[inline(always)]
    pub(super) fn target(self) -> bool {
        self.0 % 2 == 1
    }
}

pub(super) struct Transfer {
    pub(super) propagation: Propagation,
    /// r, the cells that two windows in a row share.
    pub(super) overlap: usize,
    /// So many zeros in a row are a cut.
    pub(super) cut: usize,
    /// How far up from the source's cell of a position the target's cell lies.
    pub(super) shift: i64,
    /// For each letter in each context, what each window is multiplied by: 0, 1/2 or -1/2.
    factors: Vec<Vec<f64>>,
}

impl Transfer {
    /// `table` has the outputs of a rule on at least two cells, of which the first lies at `offset`.
    pub(super) fn new(table: &[u8], offset: i64, propagation: Propagation) -> Transfer {
        let overlap = table.len().ilog2() as usize - 1;
        let factor = |index: usize, window: usize| {
            let source = index >> 1;
            let target = index as u8 & 1;
            match propagation {
                Propagation::Differential => {
                    f64::from(table[window] ^ table[window ^ source] == target) / 2.0
                }
                Propagation::Linear => 0.5 - f64::from(source as u8 & table[window] ^ target & window as u8),
            }
        };
        let (matrices, cut, shift) = match propagation {
            Propagation::Differential => (2 * table.len(), 2 * overlap, -offset - overlap as i64),
            Propagation::Linear => (4, overlap, offset),
        };
        let matrix = |index| (0..table.len()).map(|window| factor(index, window)).collect();
        Transfer { propagation, overlap, cut, shift, factors: (0..matrices).map(matrix).collect() }
    }

    pub(super) fn is_linear(&self) -> bool {
        self.propagation == Propagation::Linear
    }

    /// A weight is this multiple of minus the logarithm of a value, since correlations are squared.
    pub(super) fn power(&self) -> i64 {
        if self.is_linear() { 2 } else { 1 }
    }

    /// The number of values of r cells.
    pub(super) fn states(&self) -> usize {
        1 << self.overlap
    }

    /// The number of *contexts*: the source's bits of the r positions before. Masks need none.
    pub(super) fn contexts(&self) -> usize {
        if self.is_linear() { 1 } else { self.states() }
    }

    #[inline(always)]
    pub(super) fn next_context(&self, context: usize, letter: Letter) -> usize {
        if self.is_linear() { 0 } else { (context | usize::from(letter.source()) << self.overlap) >> 1 }
    }

    /// The context before the position of a cell.
    pub(super) fn context_at(&self, source: &Bits, cell: usize) -> usize {
        let n = source.len();
        let earlier = (0..self.overlap).map(|place| source.get((cell + place + n - self.overlap) % n));
        earlier.fold(0, |context, bit| self.next_context(context, Letter::new(bit, false)))
    }

    #[inline(always)]
    pub(super) fn factors(&self, context: usize, letter: Letter) -> &[f64] {
        let entering = usize::from(letter.source());
        let source = if self.is_linear() { entering } else { context | entering << self.overlap };
        &self.factors[2 * source + usize::from(letter.target())]
    }

    /// The product of no positions: a vector of ones, or the unit matrix.
    pub(super) fn start(&self, product: &mut [f64]) {
        let columns = product.len() >> self.overlap;
        product.fill(0.0);
        (0..self.states()).for_each(|state| product[state * columns + state % columns] = 1.0);
    }

    /// Multiplies a vector or a pinned product by one matrix, and gives the mean of the absolute row sums.
    #[inline(always)]
    pub(super) fn multiply(&self, context: usize, letter: Letter, old: &[f64], new: &mut [f64]) -> f64 {
        let factors = self.factors(context, letter);
        // Most products are short vectors, where a loop of unknown length costs more than the arithmetic.
        let sum = match (self.overlap, old.len()) {
            (2, 4) => multiply_vector::<4>(factors, old, new),
            (3, 8) => multiply_vector::<8>(factors, old, new),
            (4, 16) => multiply_vector::<16>(factors, old, new),
            (5, 32) => multiply_vector::<32>(factors, old, new),
            _ => Simd::best().run(
                #[inline(always)]
                || multiply_rows(factors, old, new),
            ),
        };
        sum / self.states() as f64
    }

    /// In the last r positions round a ring, the cell that enters the window is the pinned cell with this number.
    /// Drops the entries that disagree, and gives the new bound.
    pub(super) fn close(&self, cell: usize, product: &mut [f64]) -> f64 {
        for (state, row) in product.chunks_exact_mut(self.states()).enumerate() {
            let entered = state >> (self.overlap - 1);
            for (run, entries) in row.chunks_exact_mut(1 << cell).enumerate() {
                let factor = if run % 2 == entered { 2.0 } else { 0.0 };
                entries.iter_mut().for_each(|entry| *entry *= factor);
            }
        }
        absolute_sum(product) / self.states() as f64
    }

    /// Scales a product and its bound up if they have become tiny, and gives the weight that this takes off.
    #[inline(always)]
    pub(super) fn rescale(&self, bound: &mut f64, product: &mut [f64]) -> Weight {
        let factor = f64::from_bits((1023 + RESCALE as u64) << 52);
        if *bound * factor >= 1.0 {
            return Weight::ZERO;
        }
        product.iter_mut().chain([bound]).for_each(|entry| *entry *= factor);
        Weight::whole(RESCALE) * self.power()
    }

    /// The probability or correlation of a whole pair, from its product and a further mask on the pinned cells.
    pub(super) fn value(&self, product: &[f64], mask: usize) -> f64 {
        let states = self.states();
        let sign = |state: usize| 1.0 - 2.0 * f64::from((state & mask).count_ones() % 2);
        let trace = || (0..states).map(|state| sign(state) * product[state * (states + 1)]).sum::<f64>();
        if product.len() == states { product[0] } else { trace() / states as f64 }
    }

    /// The weight of a probability or a correlation.
    pub(super) fn weight(&self, value: f64) -> Weight {
        (Weight::of(value.abs()) * self.power()).min(Weight::INFINITE)
    }

    /// A lower bound for that, in less time.
    #[inline(always)]
    pub(super) fn rough_weight(&self, value: f64) -> Weight {
        Weight::roughly_of(value) * self.power()
    }
}

#[inline(always)]
fn multiply_vector<const STATES: usize>(factors: &[f64], old: &[f64], new: &mut [f64]) -> f64 {
    let factors = &factors[..2 * STATES];
    let old = &old[..STATES];
    let product: [f64; STATES] = std::array::from_fn(|state| {
        let window = 2 * state;
        old[window % STATES] * factors[window] + old[window % STATES + 1] * factors[window + 1]
    });
    new[..STATES].copy_from_slice(&product);
    absolute_sum(&product)
}

#[inline(always)]
fn multiply_rows(factors: &[f64], old: &[f64], new: &mut [f64]) -> f64 {
    let states = factors.len() / 2;
    let columns = old.len() / states;
    for (half, factors) in new.chunks_exact_mut(old.len() / 2).zip(factors.chunks_exact(states)) {
        let pairs = old.chunks_exact(2 * columns).zip(factors.as_chunks::<2>().0);
        for (sums, (pair, factors)) in half.chunks_exact_mut(columns).zip(pairs) {
            for ((sum, first), second) in sums.iter_mut().zip(&pair[..columns]).zip(&pair[columns..]) {
                *sum = first * factors[0] + second * factors[1];
            }
        }
    }
    absolute_sum(new)
}

/// The sum is taken in lanes, in the same order whatever the processor.
#[inline(always)]
fn absolute_sum(entries: &[f64]) -> f64 {
    let (eights, rest) = entries.as_chunks::<8>();
    let add = |sums: [f64; 8], eight: &[f64; 8]| std::array::from_fn(|lane| sums[lane] + eight[lane].abs());
    let lanes = eights.iter().fold([0.0; 8], add);
    let halves: [f64; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (halves[0] + halves[1]) + (halves[2] + halves[3]) + rest.iter().map(|entry| entry.abs()).sum::<f64>()
}
