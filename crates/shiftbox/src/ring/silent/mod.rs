//! The collision difference and the balancedness on a wide ring.
//!
//! Both ask for the best pair with 0 on one side: the difference a ≠ 0 with the largest DP(a, 0), or the mask b ≠ 0 with
//! the largest |C(0, b)|. That value is the trace of a [`product`] of transfer matrices, one for each cell of the word.
//! Words grow a cell at a time. Of prefixes with proportional products only the largest is kept. For a quadratic rule
//! few products are left, and the search is that for a lightest closed walk among them.
//!
//! A word with a long run of zeros is at best as good as one of its blocks alone, and an almost lifting has no such
//! block. The other words go all round the ring, and their value falls with n. If one has a trace of at least T, its
//! product has an eigenvalue of at least T/V, where V is the number of vertices. Then some rotation of it has no prefix
//! of t cells with a norm below (T/V)^(t/n), or else its repetitions could be cut into such prefixes and would grow too
//! slowly. So a search that *aims* at T may drop those prefixes. If it finds nothing as large, T is an upper bound.
//!
//! For differences, only pairs of walks that can return to their start count, which keeps the norms small.
//!
//! The weakness is a rule of higher degree with many words that grow almost as fast as the best.

mod product;

use super::Side;
use crate::budget::Meter;
use crate::error::affordable;
use crate::gf2::Bits;
use crate::lifting::{DeBruijn, pair_components};
use crate::necklace::necklaces;
use crate::{Budget, Result, State};
use itertools::Itertools;
use num_bigint::BigUint;
use num_traits::{FromPrimitive, ToPrimitive};
use product::Product;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// Norms are floats, so they are compared with this much to spare in their logarithms.
const MARGIN: f64 = 1e-6;
/// A prefix of a difference is compared with so many larger ones, any of which may cover it.
const RIVALS: usize = 12;
const LONGEST_PERIOD: usize = 9;
const BISECTIONS: usize = 8;
/// How many bits below the bound the last search aims.
const LAST_STEP: f64 = 3.0;
const WIDEST_BEAM: usize = 256;

/// 2^n times the value of the best word that was found, and a bound for all words.
#[derive(Clone, Debug)]
pub(crate) struct Silent {
    pub(crate) low: BigUint,
    pub(crate) word: Option<State>,
    pub(crate) high: BigUint,
}

/// What a prefix must share with another for their futures to be the same.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Label {
    /// For a difference, its last r cells, and those with which it must end to close the ring.
    context: usize,
    first_context: usize,
    /// The zeros at its end.
    zeros: usize,
}

struct Prefix {
    label: Label,
    word: Bits,
    product: Product,
    log_norm: f64,
}

struct Search {
    table: Vec<u8>,
    side: Side,
    n: usize,
    /// r, the cells that two windows in a row share.
    overlap: usize,
    /// So many zeros in a row cut a word into blocks.
    cut: usize,
    is_almost: bool,
    /// For differences round the ring, the component of each pair of vertices.
    homes: Vec<u32>,
    found: Silent,
}

fn log2(number: &BigUint) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    (number >> dropped).to_f64().unwrap_or(0.0).log2() + dropped as f64
}

/// The largest integer that is at most 2^`log`, or one that is a little larger.
fn power_of_two(log: f64) -> BigUint {
    let dropped = (log - 50.0).max(0.0) as u64;
    BigUint::from_f64((log - dropped as f64 + MARGIN).exp2()).unwrap_or_default() << dropped
}

impl Search {
    fn vertices(&self) -> usize {
        1 << self.overlap
    }

    fn offer(&mut self, value: BigUint, word: &Bits) {
        if value > self.found.low {
            (self.found.low, self.found.word) = (value, Some(word.clone().into()));
        }
    }

    fn root(&self, context: usize, is_pinned: bool) -> Prefix {
        let zeros = match self.side {
            Side::Differential if is_pinned => {
                self.overlap - context.checked_ilog2().map_or(0, |top| top as usize + 1)
            }
            _ => 0,
        };
        let (label, word) = (Label { context, first_context: context, zeros }, Bits::zero(self.n));
        Prefix { label, word, product: Product::new(self.vertices(), is_pinned), log_norm: 0.0 }
    }

    fn is_edge(&self, window: usize, other: usize) -> bool {
        let (vertices, home) = (self.vertices(), |u: usize, v: usize| self.homes.get(u << self.overlap | v));
        self.table[window] == self.table[other]
            && home(window % vertices, other % vertices) == home(window / 2, other / 2)
    }

    fn child(&self, prefix: &Prefix, cell: usize, is_one: bool) -> Option<Prefix> {
        let zeros =
            Some(if is_one { 0 } else { prefix.label.zeros + 1 }).filter(|&zeros| zeros < self.cut)?;
        let difference = prefix.label.context | usize::from(is_one) << self.overlap;
        let weight = |window: usize| match self.side {
            Side::Differential => self.is_edge(window, window ^ difference).into(),
            Side::Linear => 1 - 2 * (u8::from(is_one) & self.table[window]) as i8,
        };
        let product = prefix.product.times(&(0..self.table.len()).map(weight).collect_vec())?;
        let context = if self.side == Side::Differential { difference >> 1 } else { 0 };
        let mut word = prefix.word.clone();
        if is_one {
            word.flip(cell);
        }
        let (label, log_norm) = (Label { context, zeros, ..prefix.label }, product.log_norm(self.vertices()));
        Some(Prefix { label, word, product, log_norm })
    }

    /// The prefixes that go on to `cell` with a norm of at least 2^`least`, by label and then the largest first.
    fn advance(&self, level: &[Prefix], cell: usize, least: f64, meter: &Meter) -> Result<Vec<Prefix>> {
        let (mut next, mut places, mut bytes) = (Vec::<Prefix>::new(), FxHashMap::default(), 0);
        for (prefix, is_one) in level.iter().cartesian_product([true, false]) {
            meter.spend(prefix.product.size())?;
            let Some(child) =
                self.child(prefix, cell, is_one).filter(|child| child.log_norm + MARGIN >= least)
            else {
                continue;
            };
            bytes += 3 * child.product.size() + self.n / 4;
            meter.spend(child.product.size()).and_then(|()| meter.hold(bytes as f64))?;
            match places.entry((child.label, child.product.entries.clone())) {
                Entry::Occupied(place) => {
                    let known: &mut Prefix = &mut next[*place.get() as usize];
                    if child.product.exponent > known.product.exponent {
                        *known = child;
                    }
                }
                Entry::Vacant(place) => {
                    place.insert(next.len() as u32);
                    next.push(child);
                }
            }
        }
        next.sort_by(|a, b| a.label.cmp(&b.label).then(b.log_norm.total_cmp(&a.log_norm)));
        if self.side == Side::Linear {
            return Ok(next);
        }
        let (mut kept, mut first_of_label) = (Vec::<Prefix>::new(), 0);
        for prefix in next {
            if kept.get(first_of_label).is_some_and(|first| first.label != prefix.label) {
                first_of_label = kept.len();
            }
            if !kept[first_of_label..].iter().take(RIVALS).any(|rival| rival.product.covers(&prefix.product))
            {
                kept.push(prefix);
            }
        }
        Ok(kept)
    }

    /// Searches the words of one block, and gives the logarithm of a bound for those that it had no steps for.
    fn blocks(&mut self, budget: &Budget) -> Result<f64> {
        let (meter, length) = (budget.meter("the search of blocks"), self.n - self.overlap);
        let closing_zeros = if self.side == Side::Differential { self.overlap } else { 0 };
        let mut level = Vec::from_iter(self.child(&self.root(0, false), 0, true));
        for done in 1..=length {
            // The cells that no window of the block reads are free.
            let free = length - done;
            for prefix in level.iter().filter(|prefix| prefix.label.zeros == closing_zeros) {
                self.offer(prefix.product.sum(1) << free, &prefix.word);
            }
            level.retain(|prefix| prefix.log_norm + free as f64 + MARGIN >= log2(&self.found.low));
            if level.is_empty() || free == 0 {
                break;
            }
            match affordable(self.advance(&level, done, f64::NEG_INFINITY, &meter))? {
                Some(next) => level = next,
                None => {
                    return Ok(level.iter().map(|prefix| prefix.log_norm).fold(0.0, f64::max) + free as f64);
                }
            }
        }
        Ok(f64::NEG_INFINITY)
    }

    /// Tries the words whose period is short and divides n, which are often the best.
    fn periodic_words(&mut self, budget: &Budget) -> Result<()> {
        let (meter, n) = (budget.meter("the periodic words"), self.n);
        meter.hold(16.0 * self.vertices().pow(2) as f64)?;
        for period in (1..=LONGEST_PERIOD).filter(|&period| n.is_multiple_of(period)) {
            for (word, _) in necklaces(2, period).into_iter().filter(|&(_, least)| least as usize == period) {
                let is_one = |cell: usize| word >> (cell % period) & 1 == 1;
                let context =
                    (n - self.overlap..n).rfold(0, |context, cell| context << 1 | usize::from(is_one(cell)));
                let mut prefix =
                    Some(self.root(if self.side == Side::Differential { context } else { 0 }, true));
                for cell in 0..n {
                    let Some(shorter) = prefix else { break };
                    meter.spend(shorter.product.size())?;
                    prefix = self.child(&shorter, cell, is_one(cell));
                }
                prefix
                    .iter()
                    .for_each(|whole| self.offer(whole.product.sum(self.vertices() + 1), &whole.word));
            }
        }
        Ok(())
    }

    /// Searches the words round the ring whose trace is at least 2^`aim`. With a `beam`, only so many prefixes of each
    /// length are kept, and nothing is proved.
    fn round_the_ring(&mut self, aim: f64, beam: Option<usize>, budget: &Budget) -> Result<()> {
        let (meter, growth) =
            (budget.meter("the search round the ring"), (aim - self.overlap as f64) / self.n as f64);
        let contexts = match self.side {
            Side::Differential => usize::from(self.is_almost)..self.vertices(),
            Side::Linear => 0..1,
        };
        meter.spend(contexts.len().saturating_mul(self.vertices().pow(2)))?;
        meter.hold((contexts.len() * 8 * self.vertices().pow(2)) as f64)?;
        let mut level = contexts.map(|context| self.root(context, true)).collect_vec();
        for cell in 0..self.n {
            level = self.advance(&level, cell, growth * (cell + 1) as f64, &meter)?;
            if let Some(width) = beam.filter(|&width| level.len() > width) {
                // Each label gets its turn, since only some can close the ring.
                let of_labels = level.chunk_by(|a, b| a.label == b.label);
                let turns = of_labels.flat_map(|same| 0..same.len()).collect_vec();
                let ranked = turns.into_iter().zip(level);
                let ranked =
                    ranked.sorted_by(|a, b| a.0.cmp(&b.0).then(b.1.log_norm.total_cmp(&a.1.log_norm)));
                level = ranked.take(width).map(|(_, prefix)| prefix).collect();
            }
        }
        for prefix in level.iter().filter(|prefix| prefix.label.context == prefix.label.first_context) {
            self.offer(prefix.product.sum(self.vertices() + 1), &prefix.word);
        }
        Ok(())
    }

    /// The logarithm of a bound for the words round the ring that are better than the best one found.
    fn bound_round_the_ring(&mut self, budget: &Budget) -> Result<f64> {
        let beam_cost = 40 * self.n * (self.vertices().pow(2) + 32);
        let beam = (budget.steps() as usize / 4 / beam_cost).clamp(1, WIDEST_BEAM);
        // A nonzero value is at least 2, since it counts pairs or is a sum of an even number of signs.
        let best = |search: &Search| log2(&search.found.low).max(1.0);
        affordable(self.periodic_words(&budget.shared_by(8)))?;
        if self.found.low < self.found.high {
            affordable(self.round_the_ring(best(self), Some(beam), &budget.shared_by(4)))?;
        }
        let (mut too_low, mut bound) = (best(self), log2(&self.found.high));
        for attempt in 0..BISECTIONS + 2 {
            // The best word so far is often the best of all, and a short search shows it. Otherwise the bound comes
            // down by bisection, and a long last search goes as much further as it can hope to.
            let (aim, parts) = match attempt {
                0 => (too_low, 16),
                1..=BISECTIONS => ((too_low + bound) / 2.0, 4 * BISECTIONS),
                _ if bound - best(self) < 2.0 * LAST_STEP => (best(self), 2),
                _ => (bound - LAST_STEP, 2),
            };
            if self.found.low == self.found.high {
                return Ok(f64::NEG_INFINITY);
            }
            match affordable(self.round_the_ring(aim, None, &budget.shared_by(parts)))? {
                Some(()) if best(self) + MARGIN / 2.0 >= aim => return Ok(f64::NEG_INFINITY),
                Some(()) => bound = aim,
                None => too_low = aim,
            }
        }
        Ok(bound)
    }
}

/// Narrows what is `known`, for a rule on bits and a ring of at least twice its diameter.
pub(crate) fn largest_silent(
    graph: &DeBruijn,
    side: Side,
    (n, is_almost): (usize, bool),
    known: Silent,
    budget: &Budget,
) -> Result<Silent> {
    let (table, overlap) = (graph.labels().to_vec(), graph.k - 1);
    let cut = if side == Side::Differential && !is_almost { 2 * overlap } else { overlap };
    let mut search = Search { table, side, n, overlap, cut, is_almost, homes: Vec::new(), found: known };
    let of_blocks = if is_almost { f64::NEG_INFINITY } else { search.blocks(&budget.shared_by(2))? };
    if side == Side::Differential {
        search.homes = affordable(pair_components(graph, budget))?.unwrap_or_default();
    }
    let open = match search.found.low == search.found.high {
        true => f64::NEG_INFINITY,
        false => of_blocks.max(search.bound_round_the_ring(budget)?),
    };
    let Silent { low, word, high } = search.found;
    Ok(Silent {
        high: if open < log2(&high) { power_of_two(open).min(high) } else { high }.max(low.clone()),
        low,
        word,
    })
}
