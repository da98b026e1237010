//! The number of pairs of states with equal images, on any ring.
//!
//! Such a pair is a closed walk of length n in the pair graph, so their number is a trace, and the sum of the traces of
//! the graph's components. Each component is first shrunk by merging vertices with the same successors, or the same
//! predecessors, which changes no trace. Its closed walks are then counted from many starts at once, modulo small
//! primes. The traces up to its size give its characteristic polynomial, and that gives all later ones.
//!
//! The cost grows with the square of a component's size, which is up to 4^(k-1).

use super::DeBruijn;
use super::components::{Component, components};
use super::pairs::PairGraph;
use crate::budget::Progress;
use crate::limits::MAX_RING;
use crate::simd::Simd;
use crate::{Budget, Result, Rule};
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The starts that are followed side by side.
const LANES: usize = 32;
/// Each prime has at least so many bits.
const PRIME_BITS: f64 = 30.9;

/// The successors of each vertex, in order. One may occur several times.
type Lists = Vec<Vec<u32>>;

struct Part {
    successors: Lists,
    edges: usize,
}

pub(crate) struct PairCounts {
    parts: Vec<Part>,
    q: usize,
    /// Whether only the pairs with the state 0 are counted, which for an affine rule stand for all.
    from_zero: bool,
    /// A trace has at most so many bits for each cell, beyond those of the number of vertices.
    growth: f64,
    vertices: usize,
    /// The traces that are known, from n = 1 on.
    known: Mutex<Vec<BigInt>>,
}

/// Merges the vertices that have the same successors, and reverses all edges.
fn merged_and_reversed(lists: &Lists) -> Lists {
    let mut classes = FxHashMap::<&[u32], u32>::default();
    let class = |list| {
        let next = classes.len() as u32;
        *classes.entry(list).or_insert(next)
    };
    let class_of = lists.iter().map(Vec::as_slice).map(class).collect_vec();
    let mut reversed = vec![Vec::new(); classes.len()];
    for (list, class) in classes {
        list.iter().for_each(|&to| reversed[class_of[to as usize] as usize].push(class));
    }
    reversed.iter_mut().for_each(|list| list.sort_unstable());
    reversed
}

impl Part {
    fn new(component: &Component) -> Part {
        let list = |place: usize| component.step(place as u32).iter().copied().sorted().collect();
        let mut successors: Lists = (0..component.members.len()).map(list).collect();
        loop {
            let before = successors.len();
            successors = merged_and_reversed(&merged_and_reversed(&successors));
            if successors.len() == before {
                return Part { edges: successors.iter().map(Vec::len).sum(), successors };
            }
        }
    }

    /// For each length from 1 on, the closed walks through the starts from `first` on, modulo `prime`.
    #[inline(always)]
    fn closed_walks(&self, first: usize, lengths: usize, prime: u32) -> Vec<u64> {
        let size = self.successors.len();
        let starts = (first..size).take(LANES).enumerate();
        let (mut walks, mut longer) = (vec![[0u32; LANES]; size], vec![[0u32; LANES]; size]);
        starts.clone().for_each(|(lane, start)| walks[start][lane] = 1);
        let mut closed = Vec::with_capacity(lengths);
        for _ in 0..lengths {
            for (out, list) in longer.iter_mut().zip(&self.successors) {
                let mut sums = [0u32; LANES];
                for &next in list {
                    for (sum, count) in sums.iter_mut().zip(&walks[next as usize]) {
                        let whole = sum.wrapping_add(*count);
                        *sum = whole.min(whole.wrapping_sub(prime));
                    }
                }
                *out = sums;
            }
            std::mem::swap(&mut walks, &mut longer);
            closed.push(starts.clone().map(|(lane, start)| u64::from(walks[start][lane])).sum());
        }
        closed
    }

    /// The steps of one prime and one batch of starts.
    fn batch_cost(&self, lengths: usize) -> f64 {
        (lengths * (3 * self.edges + 3 * self.successors.len() + LANES)) as f64
    }

    /// The traces for the lengths 1 to `lengths`, which must be less than the product of the primes.
    fn walked_traces(&self, lengths: usize, primes: &[u32], progress: &Progress) -> Result<Vec<BigInt>> {
        let product: BigInt = primes.iter().map(|&prime| BigInt::from(prime)).product();
        let mut traces = vec![BigInt::ZERO; lengths];
        for &prime in primes {
            let batch = |first: usize| {
                progress.tick(self.batch_cost(lengths) as usize)?;
                Ok(Simd::best().run(
                    #[inline(always)]
                    || self.closed_walks(first * LANES, lengths, prime),
                ))
            };
            let add =
                |sums: Vec<u64>, more: Vec<u64>| Ok(sums.iter().zip(more).map(|(a, b)| a + b).collect());
            let batches = (0..self.successors.len().div_ceil(LANES)).into_par_iter();
            let residues = batches.map(batch).try_reduce(|| vec![0; lengths], add)?;
            // This is 1 modulo the prime, and 0 modulo the others.
            let others = &product / prime;
            let unit = others.modinv(&prime.into()).expect("the primes differ") * others;
            traces.iter_mut().zip(residues).for_each(|(trace, residue)| *trace += &unit * residue);
        }
        Ok(traces.into_iter().map(|trace| trace % &product).collect())
    }
}

/// Continues the traces of a matrix, given as many as it has rows, by Newton's identities.
fn continue_traces(traces: &mut Vec<BigInt>, lengths: usize, budget: &Budget) -> Result<()> {
    let predicted = |earlier: &[BigInt], recurrence: &[BigInt]| -> BigInt {
        recurrence.iter().zip(earlier.iter().rev()).map(|(factor, trace)| factor * trace).sum()
    };
    let mut recurrence = Vec::new();
    for done in (0..traces.len()).filter(|_| traces.len() < lengths) {
        budget.check()?;
        recurrence.push((&traces[done] - predicted(&traces[..done], &recurrence)) / (done + 1));
    }
    recurrence.truncate(recurrence.iter().rposition(|factor| !factor.is_zero()).map_or(0, |last| last + 1));
    while traces.len() < lengths {
        budget.check()?;
        traces.push(predicted(traces, &recurrence));
    }
    Ok(())
}

impl PairCounts {
    pub(crate) fn new(rule: &Rule, graph: &DeBruijn, is_almost: bool, budget: &Budget) -> Result<PairCounts> {
        let (pairs, meter) = (PairGraph::new(graph, rule.is_affine()), budget.meter("the pair graph"));
        meter.hold(pairs.size() as f64 * 400.0 + pairs.edges() * 16.0)?;
        meter.plan(pairs.size() as f64 * 4000.0 + pairs.edges() * 200.0)?;
        let (mut places, mut parts) = (vec![0; pairs.size()], Vec::new());
        let successors = |pair, list: &mut Vec<u32>| pairs.successors(pair, list);
        let checked = |pair, list: &mut Vec<u32>| meter.check().map(|()| successors(pair, list));
        components(pairs.size(), 0..pairs.size() as u32, checked, |members| {
            let component = Component::new(members, &mut places, successors);
            parts.extend((component.edges() > 0).then(|| Part::new(&component)));
            Ok(())
        })?;
        // A state of an almost lifting has at most as many preimages as there are vertices.
        let growth = (graph.q as f64).log2() * if is_almost { 1.0 } else { 2.0 };
        let (q, from_zero, vertices) = (graph.q, rule.is_affine(), graph.vertices);
        Ok(PairCounts { parts, q, from_zero, growth, vertices, known: Mutex::default() })
    }

    fn primes_for(&self, length: usize) -> usize {
        ((length as f64 * self.growth + (self.vertices as f64).log2() + 1.0) / PRIME_BITS).ceil() as usize
    }

    /// The steps for all rings up to `n`.
    fn cost(&self, n: usize) -> f64 {
        let of_part = |part: &Part| {
            let (size, lengths) = (part.successors.len(), part.successors.len().min(n));
            let walks = (size.div_ceil(LANES) * self.primes_for(lengths)) as f64 * part.batch_cost(lengths);
            let product = 60 + self.primes_for(size) * self.primes_for(n) / 8;
            walks + if n > size { (n * size * product) as f64 } else { 0.0 }
        };
        self.parts.iter().map(of_part).sum()
    }

    fn traces(&self, n: usize, budget: &Budget) -> Result<Vec<BigInt>> {
        let meter = budget.meter("counting closed walks in the pair graph");
        let progress = meter.plan_items(self.cost(n), 1.0)?;
        let is_prime = |odd: &u32| (3..=odd.isqrt()).step_by(2).all(|divisor| !odd.is_multiple_of(divisor));
        let longest = self.parts.iter().map(|part| part.successors.len().min(n)).max().unwrap_or(0);
        let primes =
            (1..1u32 << 31).rev().step_by(2).filter(is_prime).take(self.primes_for(longest)).collect_vec();
        let mut sums = vec![BigInt::ZERO; n];
        for part in &self.parts {
            let lengths = part.successors.len().min(n);
            let mut traces = part.walked_traces(lengths, &primes[..self.primes_for(lengths)], &progress)?;
            continue_traces(&mut traces, n, budget)?;
            sums.iter_mut().zip(traces).for_each(|(sum, trace)| *sum += trace);
        }
        Ok(sums)
    }

    /// The pairs (x, x') of states on `n` cells with F(x) = F(x'), those with x = x' included.
    pub(crate) fn at(&self, n: usize, budget: &Budget) -> Result<BigUint> {
        // The whole way must be affordable, so that the outcome does not depend on what was asked before.
        budget.meter("counting closed walks in the pair graph").admit(self.cost(n))?;
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let reached = known().len();
        let trace = known().get(n - 1).cloned();
        let trace = match trace {
            Some(trace) => trace,
            None => {
                // Whoever asks for a second ring is likely to ask for more.
                let further = [2 * reached, reached + reached / 8].map(|further| further.clamp(n, MAX_RING));
                let reach = further.into_iter().find(|&reach| budget.admits(self.cost(reach))).unwrap_or(n);
                let traces = self.traces(reach, budget)?;
                let trace = traces[n - 1].clone();
                *known() = traces;
                trace
            }
        };
        Ok(trace.into_parts().1 * BigUint::from(self.q).pow(if self.from_zero { n as u32 } else { 0 }))
    }
}
