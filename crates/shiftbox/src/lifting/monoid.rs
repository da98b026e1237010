//! The transition monoid of an almost lifting.
//!
//! Entry (u, v) of the matrix M_y counts the edges from u to v with the label y in the de Bruijn graph. A preimage of a
//! state is a closed walk that spells it, so the state y has tr(M_y1 ⋯ M_yn) preimages.
//!
//! What must hold is that the rule has no diamond: no two walks with the same ends and the same labels. Then every such
//! product is a 0/1 matrix, so there are finitely many, and multiplying can use OR. They are the states of an
//! automaton that reads y, and each question about preimages becomes one about it. The largest trace among the products
//! of length n is ℓ_n, and counting the words that lead to each product gives the distribution.
//!
//! Its size is the weakness: most rules of diameter 5 have more than a million elements.

use super::DeBruijn;
use crate::interner::Interner;
use crate::sequence::Sequence;
use crate::{Budget, Result};
use num_bigint::BigUint;
use num_traits::Zero;
use std::collections::BTreeMap;

/// c_{j,n} by j, without the zeros.
pub(crate) type Distribution = BTreeMap<u64, BigUint>;

/// An automaton that reads an output word from state 0 and ends in a state with its number of preimages.
pub(crate) struct Monoid {
    q: usize,
    /// For each product and each symbol, the product with that symbol's matrix.
    next: Vec<u32>,
    traces: Vec<u32>,
}

impl Monoid {
    /// The rule of `graph` must be an almost lifting.
    pub(crate) fn new(graph: &DeBruijn, budget: &Budget) -> Result<Self> {
        Monoid::after(&[], graph, budget)
    }

    /// Only the products that start with `word`, whose own product is element 0.
    pub(super) fn after(word: &[u8], graph: &DeBruijn, budget: &Budget) -> Result<Self> {
        match graph.vertices {
            0..=8 => generate::<u8>(word, graph, budget),
            9..=16 => generate::<u16>(word, graph, budget),
            17..=32 => generate::<u32>(word, graph, budget),
            _ => generate::<u64>(word, graph, budget),
        }
    }

    pub(super) fn traces(&self) -> &[u32] {
        &self.traces
    }

    pub(super) fn successors(&self, element: usize) -> &[u32] {
        &self.next[element * self.q..][..self.q]
    }

    /// ℓ_n for all n ≥ `first_n`. The sets of products of each length repeat after a while.
    pub(crate) fn max_preimages(&self, first_n: usize, budget: &Budget) -> Result<Sequence<u64>> {
        let (size, meter) = (self.traces.len(), budget.meter("the level sets of the transition monoid"));
        let (mut levels, mut largest) = (Interner::new(size.div_ceil(64)), Vec::new());
        let mut level = vec![0u64; size.div_ceil(64)];
        level[0] = 1;
        loop {
            if let (start, false) = levels.insert(&level) {
                let period = largest.len() - start;
                let at = |n: usize| largest[if n < start { n } else { start + (n - start) % period }];
                return Ok(Sequence::tabulate(first_n, start, period, at));
            }
            let (mut next, mut best, mut members) = (vec![0u64; level.len()], 0, 0);
            for (word, &bits) in level.iter().enumerate() {
                for element in crate::ones(bits).map(|bit| word * 64 + bit) {
                    best = best.max(self.traces[element]);
                    members += 1;
                    self.successors(element).iter().for_each(|&to| next[to as usize / 64] |= 1 << (to % 64));
                }
            }
            meter.spend(50 + level.len() + members * self.q)?;
            meter.hold(levels.bytes())?;
            largest.push(best.into());
            level = next;
        }
    }

    /// Merges elements that have the same trace and, after merging, the same successors in some order.
    /// Counts of words by length and trace stay the same.
    pub(crate) fn lumped(&self, budget: &Budget) -> Result<Chain> {
        let (size, q, meter) = (self.traces.len(), self.q, budget.meter("lumping the transition monoid"));
        let (mut blocks, mut count, mut key) = (self.traces.clone(), 0, vec![0; q + 1]);
        loop {
            meter.spend(size * 8 * q)?;
            let mut keys = Interner::new(q + 1);
            let refine = |element: usize| {
                key[0] = blocks[element];
                for (block, &successor) in key[1..].iter_mut().zip(self.successors(element)) {
                    *block = blocks[successor as usize];
                }
                key[1..].sort_unstable();
                keys.insert(&key).0 as u32
            };
            blocks = (0..size).map(refine).collect();
            if std::mem::replace(&mut count, keys.len()) == keys.len() {
                break;
            }
        }
        let (mut next, mut traces) = (Vec::new(), Vec::new());
        for element in 0..size {
            if blocks[element] as usize == traces.len() {
                traces.push(self.traces[element]);
                next.extend(self.successors(element).iter().map(|&to| blocks[to as usize]));
            }
        }
        Ok(Chain(Monoid { q, next, traces }))
    }
}

/// An edge adds the column of its start to the column of its end, in the product for its label.
struct Edge {
    from: usize,
    to: usize,
}

/// A matrix is stored by columns, each as bits in words of type `W`.
fn generate<W: num_traits::PrimInt + std::hash::Hash>(
    word: &[u8],
    graph: &DeBruijn,
    budget: &Budget,
) -> Result<Monoid> {
    let (q, vertices, bits) = (graph.q, graph.vertices, 8 * size_of::<W>());
    let (words, meter) = (vertices.div_ceil(bits), budget.meter("the transition monoid"));
    meter.hold((vertices * words * size_of::<W>() * (q + 2)) as f64)?;
    let diagonal = |v: usize| (v * words + v / bits, W::one() << (v % bits));
    let mut products = vec![W::zero(); vertices * words * q];
    (0..vertices).map(diagonal).for_each(|(word, bit)| products[word] = bit);
    let edge = |window: usize| {
        let (label, start, end) = (usize::from(graph.labels()[window]), window % vertices, window / q);
        Edge { from: start * words, to: (label * vertices + end) * words }
    };
    let edges: Vec<Edge> = (0..vertices * q).map(edge).collect();
    let multiply = |element: &[W], products: &mut [W]| {
        products.fill(W::zero());
        for word in 0..words {
            for &Edge { from, to } in &edges {
                products[to + word] = products[to + word] | element[from + word];
            }
        }
    };
    let (mut first, mut elements) = (products[..vertices * words].to_vec(), Interner::new(vertices * words));
    for &symbol in word {
        meter.spend(2 * products.len())?;
        multiply(&first, &mut products);
        first.copy_from_slice(&products[usize::from(symbol) * vertices * words..][..vertices * words]);
    }
    elements.insert(&first);
    let mut monoid = Monoid { q, next: Vec::new(), traces: Vec::new() };
    while monoid.traces.len() < elements.len() {
        meter.spend(q * (64 + vertices * words * 8))?;
        meter.hold(elements.bytes() + (monoid.next.len() * 8) as f64)?;
        let element = elements.get(monoid.traces.len());
        let fixed = (0..vertices).map(diagonal).filter(|&(word, bit)| element[word] & bit != W::zero());
        monoid.traces.push(fixed.count() as u32);
        multiply(element, &mut products);
        monoid
            .next
            .extend(products.chunks(vertices * words).map(|product| elements.insert(product).0 as u32));
    }
    Ok(monoid)
}

/// A lumped monoid. It counts words rightly, but its edges no longer belong to particular symbols.
pub(crate) struct Chain(Monoid);

impl Chain {
    pub(crate) fn len(&self) -> usize {
        self.0.traces.len()
    }

    fn successors(&self, state: usize) -> &[u32] {
        self.0.successors(state)
    }
}

/// The number of words of one length that lead to each state. It moves on from where it last stood.
#[derive(Default)]
pub(crate) struct Counter {
    n: usize,
    counts: Vec<BigUint>,
}

impl Counter {
    pub(crate) fn distribution(&mut self, chain: &Chain, n: usize, budget: &Budget) -> Result<Distribution> {
        let (q, meter) = (chain.0.q, budget.meter("counting words in the transition monoid"));
        let words = n as f64 * (q as f64).log2() / 64.0;
        meter.hold(chain.len() as f64 * 2.0 * (48.0 + 8.0 * words))?;
        // The whole way must be affordable, so that the outcome does not depend on what was asked before.
        let each = (chain.len() * q) as f64 * (10.0 + words / 2.0);
        meter.admit(n as f64 * each)?;
        if self.counts.is_empty() || self.n > n {
            *self = Counter { n: 0, counts: vec![BigUint::ZERO; chain.len()] };
            self.counts[0] += 1u8;
        }
        let progress = meter.plan_items((n - self.n) as f64, each)?;
        let mut next = vec![BigUint::ZERO; chain.len()];
        while self.n < n {
            progress.tick(1)?;
            next.iter_mut().for_each(BigUint::set_zero);
            for (state, count) in self.counts.iter().enumerate().filter(|(_, count)| !count.is_zero()) {
                chain.successors(state).iter().for_each(|&to| next[to as usize] += count);
            }
            std::mem::swap(&mut self.counts, &mut next);
            self.n += 1;
        }
        let mut distribution = Distribution::new();
        for (count, &trace) in self.counts.iter().zip(&chain.0.traces).filter(|(count, _)| !count.is_zero()) {
            *distribution.entry(trace.into()).or_default() += count;
        }
        Ok(distribution)
    }
}
