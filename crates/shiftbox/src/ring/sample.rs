//! Counts the preimages of random outputs exactly, 512 outputs at a time.
//!
//! A preimage of y is a closed walk with the labels y in the de Bruijn graph. A set of vertices is held as one bit for
//! each vertex and each output, so one AND and one OR move all outputs along an edge. Following each start on its own
//! would take a sweep round the ring for each vertex. But a closed walk passes cell 0 where some walk with these labels
//! ends and some starts, and two sweeps find those vertices. They are few, and each further sweep tries one of them for
//! each output. An almost lifting has at most one closed walk from a start. For other rules those are then counted.

use crate::budget::Meter;
use crate::lifting::DeBruijn;
use crate::simd::Simd;
use crate::{Budget, Result, State};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rayon::prelude::*;
use std::collections::BTreeMap;

const WORDS: usize = 8;
pub(crate) const BATCH: usize = 64 * WORDS;
const SEED: u64 = 0;

/// A bit for each output of a batch.
type Lanes = [u64; WORDS];

#[inline(always)]
fn lanewise(a: &Lanes, b: &Lanes, operation: impl Fn(u64, u64) -> u64) -> Lanes {
    std::array::from_fn(|word| operation(a[word], b[word]))
}

fn is_empty(set: &[Lanes]) -> bool {
    set.iter().all(|lanes| *lanes == [0; WORDS])
}

fn members(lanes: Lanes) -> impl Iterator<Item = usize> {
    (0..WORDS).flat_map(move |word| crate::ones(lanes[word]).map(move |bit| 64 * word + bit))
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy)]
struct Edge {
    other_end: u16,
    label: u8,
}

/// How far the preimages of each output are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    /// To the first one.
    Any,
    /// One for each start that has any, which is all for an almost lifting.
    Starts,
    All,
}

pub(crate) struct Sampler<'a> {
    graph: &'a DeBruijn,
    n: usize,
    counting: Counting,
    /// The q edges into each vertex, and those out of it.
    incoming: Vec<Edge>,
    outgoing: Vec<Edge>,
}

/// For each cell and each symbol, the outputs that have it there.
struct Outputs(Vec<Lanes>);

impl Outputs {
    fn draw(batch: usize, n: usize, q: usize) -> Outputs {
        let (mut random, mut symbols) = (ChaCha8Rng::seed_from_u64(SEED), vec![[0; WORDS]; n * q]);
        random.set_stream(batch as u64);
        for cell in symbols.chunks_exact_mut(q) {
            if let [zeros, ones] = cell {
                *ones = std::array::from_fn(|_| random.next_u64());
                *zeros = ones.map(|word| !word);
                continue;
            }
            // The bias of this product is below 2^-56.
            let mut symbol = || ((u128::from(random.next_u64()) * q as u128) >> 64) as usize;
            (0..BATCH).for_each(|lane| cell[symbol()][lane / 64] |= 1 << (lane % 64));
        }
        Outputs(symbols)
    }

    fn of_lane(&self, lane: usize, q: usize) -> Vec<u8> {
        let symbol = |cell: &[Lanes]| cell.iter().position(|lanes| lanes[lane / 64] >> (lane % 64) & 1 == 1);
        self.0.chunks_exact(q).map(|cell| symbol(cell).unwrap_or(0) as u8).collect()
    }
}

/// Moves a set of vertices by one cell.
#[inline(always)]
fn step(set: &[Lanes], edges: &[Edge], cell: &[Lanes], next: &mut [Lanes]) {
    let along = |edge: &Edge| {
        lanewise(&set[usize::from(edge.other_end)], &cell[usize::from(edge.label)], |a, b| a & b)
    };
    if cell.len() == 2 {
        for (lanes, [first, second]) in next.iter_mut().zip(edges.as_chunks().0) {
            *lanes = lanewise(&along(first), &along(second), |a, b| a | b);
        }
        return;
    }
    for (lanes, edges) in next.iter_mut().zip(edges.chunks_exact(cell.len())) {
        *lanes = edges.iter().fold([0; WORDS], |union, edge| lanewise(&union, &along(edge), |a, b| a | b));
    }
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(graph: &'a DeBruijn, n: usize, counting: Counting) -> Self {
        let (q, vertices, labels) = (graph.q, graph.vertices, graph.labels());
        let edge =
            |window: usize, other_end: usize| Edge { other_end: other_end as u16, label: labels[window] };
        let leaving = (0..labels.len()).map(|index| index / q + index % q * vertices);
        Sampler {
            incoming: (0..labels.len()).map(|window| edge(window, window % vertices)).collect(),
            outgoing: leaving.map(|window| edge(window, window / q)).collect(),
            graph,
            n,
            counting,
        }
    }

    /// The steps of a sweep over one cell.
    fn cell_cost(&self) -> usize {
        4 + self.incoming.len() * 3 / 2
    }

    fn draw_cost(&self) -> usize {
        self.n * if self.graph.q == 2 { 30 } else { 5 * BATCH }
    }

    /// Takes a set of vertices round the ring.
    fn sweep(
        &self,
        mut set: Vec<Lanes>,
        outputs: &Outputs,
        is_backward: bool,
        meter: &Meter,
    ) -> Result<Vec<Lanes>> {
        let (mut next, q) = (set.clone(), self.graph.q);
        let edges = if is_backward { &self.outgoing } else { &self.incoming };
        let done = Simd::best().run(
            #[inline(always)]
            || {
                for done in 0..self.n {
                    if done % 16 == 0 && is_empty(&set) {
                        return done;
                    }
                    let cell = if is_backward { self.n - 1 - done } else { done };
                    step(&set, edges, &outputs.0[cell * q..][..q], &mut next);
                    std::mem::swap(&mut set, &mut next);
                }
                self.n
            },
        );
        meter.spend(done * self.cell_cost()).map(|()| set)
    }

    /// The closed walks from one start. A random output has 2^64 of them with a chance of at most 2^-64.
    fn closed_walks(&self, start: usize, output: &[u8], meter: &Meter) -> Result<u64> {
        let (mut walks, mut next) = (vec![0u64; self.graph.vertices], vec![0u64; self.graph.vertices]);
        walks[start] = 1;
        meter.spend(2 * self.n * self.incoming.len())?;
        for &symbol in output {
            for (count, edges) in next.iter_mut().zip(self.incoming.chunks_exact(self.graph.q)) {
                let along =
                    |edge: &Edge| walks[usize::from(edge.other_end)] * u64::from(edge.label == symbol);
                *count = edges.iter().map(along).fold(0, u64::saturating_add);
            }
            std::mem::swap(&mut walks, &mut next);
        }
        Ok(walks[start])
    }

    /// The number of preimages of each output.
    fn counts(&self, outputs: &Outputs, meter: &Meter) -> Result<Vec<u64>> {
        let (all, mut counts) = (vec![[u64::MAX; WORDS]; self.graph.vertices], vec![0u64; BATCH]);
        let mut untried = self.sweep(all.clone(), outputs, false, meter)?;
        if !is_empty(&untried) {
            let starts = self.sweep(all, outputs, true, meter)?;
            untried
                .iter_mut()
                .zip(&starts)
                .for_each(|(ends, starts)| *ends = lanewise(ends, starts, |a, b| a & b));
        }
        while !is_empty(&untried) {
            let mut served = [0; WORDS];
            let take = |lanes: &mut Lanes| {
                let taken = lanewise(lanes, &served, |a, b| a & !b);
                (served, *lanes) =
                    (lanewise(&served, &taken, |a, b| a | b), lanewise(lanes, &taken, |a, b| a ^ b));
                taken
            };
            let starts: Vec<Lanes> = untried.iter_mut().map(take).collect();
            let mut reached = [0; WORDS];
            for (start, ends) in self.sweep(starts.clone(), outputs, false, meter)?.iter().enumerate() {
                let closed = lanewise(&starts[start], ends, |a, b| a & b);
                reached = lanewise(&reached, &closed, |a, b| a | b);
                for lane in members(closed) {
                    counts[lane] = counts[lane].saturating_add(match self.counting {
                        Counting::All => {
                            self.closed_walks(start, &outputs.of_lane(lane, self.graph.q), meter)?
                        }
                        _ => 1,
                    });
                }
            }
            if self.counting == Counting::Any {
                untried.iter_mut().for_each(|lanes| *lanes = lanewise(lanes, &reached, |a, b| a & !b));
            }
        }
        Ok(counts)
    }

    /// How many outputs of so many batches have each number of preimages.
    pub(crate) fn histogram(&self, batches: usize, budget: &Budget) -> Result<BTreeMap<u64, u64>> {
        let budget = budget.patient();
        let meter = budget.meter("counting the preimages of a sample");
        meter.hold(((self.n * self.graph.q + 5 * self.graph.vertices) * size_of::<Lanes>()) as f64)?;
        // The walks of any other rule may die out early.
        let least_cells = if self.counting == Counting::Starts { 3 * self.n } else { self.n.min(16) };
        meter.admit(batches as f64 * (self.draw_cost() + least_cells * self.cell_cost()) as f64)?;
        let of_batch = |batch: usize| {
            meter.spend(self.draw_cost() + 4 * BATCH)?;
            let mut counts = self.counts(&Outputs::draw(batch, self.n, self.graph.q), &meter)?;
            counts.sort_unstable();
            Ok(counts.chunk_by(u64::eq).map(|same| (same[0], same.len() as u64)).collect())
        };
        let add = |mut sum: BTreeMap<u64, u64>, part: BTreeMap<u64, u64>| {
            part.into_iter().for_each(|(count, outputs)| *sum.entry(count).or_default() += outputs);
            Ok(sum)
        };
        (0..batches).into_par_iter().map(of_batch).try_reduce(BTreeMap::new, add)
    }

    /// The output of a batch that has the most preimages.
    pub(crate) fn best_output(&self, batch: usize, meter: &Meter) -> Result<State> {
        let outputs = Outputs::draw(batch, self.n, self.graph.q);
        let counts = self.counts(&outputs, meter)?;
        let best = (0..BATCH).rev().max_by_key(|&lane| counts[lane]).unwrap_or(0);
        Ok(State::new(self.graph.q, outputs.of_lane(best, self.graph.q)))
    }

    /// The outputs of a batch.
    #[cfg(test)]
    pub(crate) fn outputs(&self, batch: usize) -> Vec<State> {
        let (outputs, q) = (Outputs::draw(batch, self.n, self.graph.q), self.graph.q);
        (0..BATCH).map(|lane| State::new(q, outputs.of_lane(lane, q))).collect()
    }
}
