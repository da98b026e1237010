//! A finite automaton over letters whose paths weigh no more than their pairs.
//!
//! A state stands for a product of transfer matrices up to a factor, with its context. An edge costs what the largest
//! absolute row sum loses, which is never negative. A quadratic rule has finitely many such states, and its automaton
//! is exact. Otherwise the states of the lightest prefixes are kept, and an edge that would leave them goes to a state
//! that *dominates* the true product, so that no continuation gets heavier:
//!
//! - For differences all entries are positive, and any vector that is nowhere smaller will do.
//! - For masks the signs matter. The unit matrix stands for every vector with entries from -1 to 1.
//!
//! The states that dominate everything, one for each context, also let a path start in the middle of a word.

use super::transfer::{Letter, Transfer};
use crate::weight::Weight;
use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Costs are multiples of 2^-9, so that 16 bits hold 64 bits of weight.
pub(super) const COST_BITS: u32 = 9;
/// The cost of an edge that does not exist.
pub(super) const NEVER: i16 = i16::MAX;
/// The state after a cut.
pub(super) const REST: usize = 0;
/// A product with a larger entry is not kept, so that none can overflow.
const LARGEST_ENTRY: i64 = 1 << 40;

#[inline(always)]
pub(super) fn weight_of(cost: i32) -> Weight {
    Weight::fraction(cost.into(), COST_BITS)
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) to: u16,
    pub(super) cost: i16,
}

pub(super) struct Automaton {
    /// For each state, an edge for each letter.
    pub(super) edges: Vec<[Edge; 4]>,
    /// For each state, what the mean of its row sums weighs more than the largest.
    pub(super) remainders: Vec<i16>,
    /// For each context, the state that dominates all others.
    pub(super) anywhere: Vec<usize>,
    /// Whether every path from [`REST`] weighs exactly what its pair does.
    pub(super) is_exact: bool,
}

/// A product in integers without a common factor.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Product {
    context: usize,
    /// Each has an entry for each value of the last r cells.
    columns: Vec<Vec<i64>>,
}

impl Product {
    fn row_sums(&self) -> impl Iterator<Item = i64> {
        (0..self.columns[0].len()).map(|row| self.columns.iter().map(|column| column[row].abs()).sum())
    }

    fn largest(&self) -> i64 {
        self.row_sums().max().unwrap_or(0)
    }

    /// The mean row sum, as a share of the largest.
    fn evenness(&self) -> f64 {
        self.row_sums().sum::<i64>() as f64 / self.largest() as f64 / self.columns[0].len() as f64
    }

    /// The product after one more letter, with the share of the largest row sum that is left; `None` if that is 0.
    fn after(&self, letter: Letter, transfer: &Transfer) -> Option<(Product, f64)> {
        let factors = transfer.factors(self.context, letter);
        let times = |column: &Vec<i64>| {
            let term = |window: usize| column[window % column.len()] * (2.0 * factors[window]) as i64;
            (0..column.len()).map(|state| term(2 * state) + term(2 * state + 1)).collect_vec()
        };
        // Columns that are multiples of each other stay so, and only the sum of their sizes matters.
        let directions = self.columns.iter().map(times).filter_map(direction).sorted().collect_vec();
        let joined = directions.chunk_by(|one, other| one.0 == other.0);
        let joined = joined.map(|same| (&same[0].0, same.iter().map(|own| own.1).sum::<i64>())).collect_vec();
        let common = joined.iter().map(|own| own.1).reduce(|one, other| one.gcd(&other))?;
        let scaled =
            |&(column, size): &(&Vec<i64>, i64)| column.iter().map(|entry| entry * (size / common)).collect();
        let context = transfer.next_context(self.context, letter);
        let product = Product { context, columns: joined.iter().map(scaled).collect() };
        let share = (product.largest() * common) as f64 / (2 * self.largest()) as f64;
        Some((product, share))
    }
}

/// A column that is not 0 as a multiple of one without a common factor, whose first entry that is not 0 is positive.
fn direction(mut column: Vec<i64>) -> Option<(Vec<i64>, i64)> {
    let sign = column.iter().find(|&&entry| entry != 0)?.signum();
    let size = column.iter().fold(0, |common: i64, entry| if common == 1 { 1 } else { common.gcd(entry) });
    if size != 1 || sign != 1 {
        column.iter_mut().for_each(|entry| *entry /= size * sign);
    }
    Some((column, size))
}

struct Builder<'a> {
    transfer: &'a Transfer,
    products: Vec<Product>,
    numbers: FxHashMap<Product, usize>,
    /// For each state, what each letter makes of it.
    successors: Vec<[Option<(Product, f64)>; 4]>,
}

impl Builder<'_> {
    fn cost(&self, share: f64) -> i16 {
        // A quotient of floats may have been rounded down, and then its weight up.
        let is_power_of_two = share.to_bits().trailing_zeros() >= 52;
        let weight = self.transfer.weight(if is_power_of_two { share } else { share.next_up() });
        weight.in_units(COST_BITS).clamp(0, i64::from(NEVER / 2)) as i16
    }

    /// The number of a product, which is kept from now on.
    fn keep(&mut self, product: Product) -> usize {
        if let Some(&number) = self.numbers.get(&product) {
            return number;
        }
        self.successors.push(Letter::ALL.map(|letter| product.after(letter, self.transfer)));
        self.numbers.insert(product.clone(), self.products.len());
        self.products.push(product);
        self.products.len() - 1
    }

    /// Keeps the products that follow from these states, lightest first, until it has kept so many columns. Says
    /// whether those were all.
    fn explore(&mut self, starts: &[usize], mut columns: usize) -> bool {
        // Of equal prefixes the shorter come first, since some rules have endless ones of the same weight.
        let for_length = 1 << (COST_BITS - 3);
        let mut waiting = BinaryHeap::new();
        let mut reached = starts.iter().map(|&state| (0, state)).collect_vec();
        let mut is_whole = true;
        loop {
            for (spent, state) in reached.drain(..) {
                for (letter, successor) in self.successors[state].iter().enumerate() {
                    let Some((product, share)) = successor else { continue };
                    let spent = spent + i32::from(self.cost(*share)) + for_length;
                    let remainder = i32::from(self.cost(product.evenness()));
                    waiting.push(Reverse((spent + remainder, spent, state, letter)));
                }
            }
            let Some(Reverse((_, spent, state, letter))) = waiting.pop() else { return is_whole };
            let Some((product, _)) = &self.successors[state][letter] else { continue };
            if self.numbers.contains_key(product) {
                continue;
            }
            if product.largest() > LARGEST_ENTRY {
                is_whole = false;
                continue;
            }
            let Some(left) = columns.checked_sub(product.columns.len().div_ceil(4)) else { return false };
            columns = left;
            reached.push((spent, self.keep(product.clone())));
        }
    }

    /// Among some vectors, scaled to a largest entry of 1, the smallest multiple that dominates a product of
    /// differences and does not make its edge negative. Gives its state and the share of the edge.
    fn dominating(product: &Product, share: f64, vectors: &[(usize, Vec<f64>)]) -> Option<(usize, f64)> {
        let largest = product.largest() as f64;
        let own = product.columns[0].iter().map(|&entry| entry as f64 / largest).collect_vec();
        let mut best = None;
        let mut smallest = f64::INFINITY;
        for (state, vector) in vectors {
            let mut ratios =
                own.iter().zip(vector).filter(|(own, _)| **own > 0.0).map(|(own, other)| own / other);
            let Some(factor) =
                ratios.try_fold(1.0, |most: f64, ratio| (share * ratio <= 1.0).then(|| most.max(ratio)))
            else {
                continue;
            };
            let size = factor * vector.iter().sum::<f64>();
            if size < smallest {
                smallest = size;
                // The quotients above are rounded.
                best = Some((*state, if factor == 1.0 { share } else { share * factor * (1.0 + 1e-12) }));
            }
        }
        best
    }
}

impl Automaton {
    /// An automaton with about so many states at most.
    pub(super) fn new(transfer: &Transfer, size: usize) -> Automaton {
        let states = transfer.states();
        let mut builder =
            Builder { transfer, products: Vec::new(), numbers: FxHashMap::default(), successors: Vec::new() };
        let constant = |context| Product { context, columns: vec![vec![1; states]] };
        builder.keep(constant(0));
        let is_whole = builder.explore(&[REST], size - size / 4);
        let from_rest = builder.products.len();
        let anywhere = match transfer.is_linear() {
            true => {
                let unit = |column| (0..states).map(|row| i64::from(row == column)).collect();
                vec![builder.keep(Product { context: 0, columns: (0..states).rev().map(unit).collect() })]
            }
            false => (0..states).map(|context| builder.keep(constant(context))).collect(),
        };
        builder.explore(&anywhere, size / 4);

        let mut vectors = vec![Vec::new(); transfer.contexts()];
        for (state, product) in builder.products.iter().enumerate().filter(|_| !transfer.is_linear()) {
            let largest = product.largest() as f64;
            let scaled = product.columns[0].iter().map(|&entry| entry as f64 / largest);
            vectors[product.context].push((state, scaled.collect_vec()));
        }
        let edge = |successor: &Option<(Product, f64)>| {
            let Some((product, share)) = successor else { return Edge { to: 0, cost: NEVER } };
            let kept = builder.numbers.get(product).map(|&state| (state, *share));
            let dominating = || Builder::dominating(product, *share, &vectors[product.context]);
            let (to, share) = kept.or_else(dominating).unwrap_or((anywhere[product.context], *share));
            Edge { to: to as u16, cost: builder.cost(share) }
        };
        let mut shares = builder.successors[..from_rest].iter().flatten().flatten().map(|own| own.1);
        Automaton {
            is_exact: is_whole && shares.all(|share| share.to_bits().trailing_zeros() >= 52),
            edges: builder.successors.iter().map(|four| four.each_ref().map(edge)).collect(),
            remainders: builder.products.iter().map(|product| builder.cost(product.evenness())).collect(),
            anywhere,
        }
    }

    pub(super) fn states(&self) -> usize {
        self.edges.len()
    }

    /// Takes the least costs of reaching each state one position further, by any of these letters.
    pub(super) fn advance(&self, costs: &[i32], letters: &[Letter], next: &mut [i32]) {
        for (edges, &cost) in self.edges.iter().zip(costs).filter(|(_, cost)| **cost < i32::MAX) {
            for edge in letters.iter().map(|letter| edges[letter.0]).filter(|edge| edge.cost < NEVER) {
                let least = &mut next[usize::from(edge.to)];
                *least = (*least).min(cost + i32::from(edge.cost));
            }
        }
    }
}
