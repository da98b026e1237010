//! Finds the partners of one given word, by walking them cell by cell through the transfer matrices.
//!
//! [`Walk::each`] goes depth first and shows every partner up to a weight. [`Walk::lightest`] goes a step at a time
//! and merges prefixes whose products are proportional, so a word that goes all round a wide ring need not cost an
//! exponential number of prefixes.

use super::outlook::Ahead;
use super::transfer::{Move, Transfer, norm};
use crate::ring::Side;
use crate::trail::account::{Account, Flow, Stop, hold};
use crate::trail::word::{Cells, Word};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// A value of a heavier pair would be too small for a float.
const HEAVIEST: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// A source that starts at step 0, has no cut inside, and leaves a cut free on the ring. A given target is a
    /// pattern whose first one may come at any step.
    Block,
    /// A source without any cut.
    Uncut,
    /// Any source but 0.
    Ring,
}

#[derive(Clone, Copy)]
pub(super) enum Given<const N: usize> {
    Source(Word<N>),
    Target(Word<N>),
}

pub(super) struct Walk<'a, const N: usize> {
    pub(super) transfer: &'a Transfer,
    pub(super) cells: &'a Cells<N>,
    pub(super) shape: Shape,
    pub(super) given: Given<N>,
}

/// What is known of the steps to come, for a block whose target is given.
pub(super) enum Future<'a> {
    Ahead(Ahead<'a>),
    /// By the steps since the anchor, what the bound will lose at least.
    Factors(Vec<f64>),
}

impl Future<'_> {
    pub(super) const UNKNOWN: Self = Future::Factors(Vec::new());
}

/// A partner, with its cells counted in steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Partner<const N: usize> {
    pub(super) word: Word<N>,
    pub(super) weight: f64,
    /// The step of the first one of a block's given target.
    pub(super) anchor: usize,
}

#[derive(Clone, Copy)]
struct Prefix<const N: usize> {
    steps: usize,
    context: usize,
    /// The context at step 0, which the last steps round a ring must repeat.
    first_context: usize,
    /// The zeros of the source since its last one.
    zeros: usize,
    anchor: Option<usize>,
    partner: Word<N>,
}

/// A prefix with its product, scaled up by a power of two that weighs `scale`.
struct Node<const N: usize> {
    prefix: Prefix<N>,
    matrix: Vec<f64>,
    scale: f64,
    weight: f64,
}

impl<const N: usize> Walk<'_, N> {
    fn roots(&self) -> Vec<Prefix<N>> {
        let (n, r) = (self.cells.n, self.transfer.overlap);
        let contexts = match (self.shape, self.given, self.transfer.side) {
            (Shape::Block, ..) | (_, _, Side::Linear) => vec![0],
            (_, Given::Source(source), _) => vec![source.window((n - r) as isize) as usize],
            _ => self.transfer.contexts().collect(),
        };
        let root = |context| Prefix {
            steps: 0,
            context,
            first_context: context,
            zeros: 0,
            anchor: None,
            partner: Word::ZERO,
        };
        contexts.into_iter().map(root).collect()
    }

    /// Whether the masks of this step are left to the end, when the pinned cells are summed.
    fn is_deferred(&self, step: usize) -> bool {
        self.shape != Shape::Block && self.transfer.side == Side::Linear && step < self.transfer.overlap
    }

    #[inline(always)]
    fn allows(&self, prefix: &Prefix<N>, source: bool, target: bool) -> bool {
        let (n, step, r, cut) = (self.cells.n, prefix.steps, self.transfer.overlap, self.transfer.cut);
        let given = match self.given {
            Given::Source(given) => {
                let end = if self.shape == Shape::Block { given.highest().unwrap_or(0) + r + 1 } else { n };
                return step < end && source == given.has(step) && !(target && self.is_deferred(step));
            }
            Given::Target(given) => given,
        };
        if self.shape == Shape::Block {
            let fits = match source {
                true => prefix.zeros < cut && step + cut < n,
                false => step > 0 && prefix.zeros < r.max(cut - 1),
            };
            let matches = |anchor: usize| target == given.has(step - anchor);
            return fits && prefix.anchor.map_or(!target || !given.is_zero(), matches);
        }
        let wrapped = (step + r).checked_sub(n).filter(|_| self.transfer.side == Side::Differential);
        step < n
            && target == (given.has(step) && !self.is_deferred(step))
            && wrapped.is_none_or(|cell| source == (prefix.first_context >> cell & 1 == 1))
            && (source || self.shape == Shape::Ring || prefix.zeros + 1 < cut)
    }

    #[inline(always)]
    fn moves(&self, prefix: &Prefix<N>) -> impl Iterator<Item = Move> + use<N> {
        let (context, mut allowed) = (prefix.context, 0);
        for choice in 0..4 {
            allowed |= u64::from(self.allows(prefix, choice >= 2, choice % 2 == 1)) << choice;
        }
        crate::ones(allowed).map(move |choice| Move { context, source: choice >= 2, target: choice % 2 == 1 })
    }

    #[inline(always)]
    fn child(&self, prefix: &Prefix<N>, step: Move) -> Prefix<N> {
        let walks_source = matches!(self.given, Given::Target(_));
        let is_one = if walks_source { step.source } else { step.target };
        let anchors = walks_source && step.target && self.shape == Shape::Block;
        Prefix {
            steps: prefix.steps + 1,
            context: self.transfer.next_context(step),
            first_context: prefix.first_context,
            zeros: if step.source || self.shape == Shape::Ring { 0 } else { prefix.zeros + 1 },
            anchor: prefix.anchor.or(anchors.then_some(prefix.steps)),
            partner: if is_one { prefix.partner.flipped(prefix.steps) } else { prefix.partner },
        }
    }

    /// Takes a step and returns the bound. In the last r steps round a ring, the new cell is a pinned one again.
    #[inline(always)]
    fn multiply(&self, prefix: &Prefix<N>, step: Move, old: &[f64], new: &mut [f64]) -> f64 {
        let bound = self.transfer.multiply(step, old, new);
        let r = self.transfer.overlap;
        let Some(cell) = (prefix.steps + r).checked_sub(self.cells.n).filter(|_| self.shape != Shape::Block)
        else {
            return bound;
        };
        for (index, entry) in new.iter_mut().enumerate() {
            *entry *= if (index >> (2 * r - 1) ^ index >> cell) & 1 == 0 { 2.0 } else { 0.0 };
        }
        norm(new)
    }

    /// Shows each partner that ends with this prefix, with its value.
    fn endings(&self, prefix: &Prefix<N>, matrix: &[f64], mut visit: impl FnMut(Word<N>, f64)) {
        let (states, r) = (self.transfer.states(), self.transfer.overlap);
        if self.shape == Shape::Block {
            let is_whole = |last: usize, anchor: usize| anchor + last < prefix.steps;
            let ends = match self.given {
                Given::Source(given) => prefix.steps == given.highest().unwrap_or(0) + r + 1,
                Given::Target(given) => {
                    let is_placed = |last| prefix.anchor.is_some_and(|anchor| is_whole(last, anchor));
                    prefix.zeros == r && given.highest().is_none_or(is_placed)
                }
            };
            return if ends {
                visit(prefix.partner, matrix.iter().sum())
            };
        }
        if prefix.steps < self.cells.n {
            return;
        }
        let trace = |mask: usize| {
            let sign = |state: usize| 1.0 - 2.0 * f64::from((state & mask).count_ones() % 2);
            (0..states).map(|state| sign(state) * matrix[state * states + state]).sum()
        };
        let masks = if self.is_deferred(0) { states } else { 1 };
        match self.given {
            Given::Source(_) => {
                (0..masks)
                    .for_each(|mask| visit(prefix.partner ^ Word::from_limbs([mask as u64]), trace(mask)));
            }
            Given::Target(_) if prefix.partner.is_zero() => {}
            Given::Target(given) => visit(prefix.partner, trace(given.window(0) as usize % masks)),
        }
    }

    fn cost(&self, entries: usize) -> usize {
        50 + 6 * N + entries
    }

    /// All partners that weigh at most `cap`, lightest first.
    pub(super) fn all(&self, cap: f64, account: &mut Account) -> Flow<Vec<Partner<N>>> {
        let mut found = Vec::new();
        self.each(cap, &Future::UNKNOWN, account, &mut |partner, _| {
            found.push(partner);
            hold::<Partner<N>>(found.len())
        })?;
        found.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        Ok(found)
    }

    /// Shows each partner that weighs at most `cap`. Round a ring, a few of them may have a cut across step 0. The
    /// result has, for each number of steps since the anchor, the largest bound of a prefix.
    pub(super) fn each(
        &self,
        cap: f64,
        future: &Future,
        account: &mut Account,
        visit: &mut dyn FnMut(Partner<N>, &mut Account) -> Flow,
    ) -> Flow<Vec<f64>> {
        if cap > HEAVIEST && self.shape != Shape::Block {
            return Err(Stop::OverBudget);
        }
        let (mut alive, mut ended) = (Vec::<f64>::new(), Vec::new());
        let start = self.transfer.start(self.shape != Shape::Block);
        let (threshold, entries) = (self.transfer.threshold(cap), start.len());
        // The recursion is a loop, since a ring may have thousands of steps.
        let mut matrices = start;
        for root in self.roots() {
            let mut waiting: Vec<(Prefix<N>, Move)> = self.moves(&root).map(|step| (root, step)).collect();
            while let Some((prefix, step)) = waiting.pop() {
                account.spend(self.cost(entries))?;
                if matrices.len() < (prefix.steps + 2) * entries {
                    hold::<f64>(matrices.len())?;
                    matrices.resize((prefix.steps + 2) * entries, 0.0);
                }
                let (old, new) = matrices[prefix.steps * entries..][..2 * entries].split_at_mut(entries);
                let bound = self.multiply(&prefix, step, old, new);
                if bound < threshold {
                    continue;
                }
                let child = self.child(&prefix, step);
                let done = child.anchor.map(|anchor| child.steps - anchor);
                let hope = match (future, done) {
                    (Future::Ahead(ahead), Some(done)) => ahead.bound(done, child.context, child.zeros, new),
                    (Future::Ahead(ahead), None) => bound * ahead.before,
                    (Future::Factors(factors), _) => bound * factors.get(done.unwrap_or(0)).unwrap_or(&1.0),
                };
                if hope < threshold {
                    continue;
                }
                let anchor = child.anchor.unwrap_or(0);
                if child.anchor.is_some() {
                    alive.resize(alive.len().max(child.steps - anchor + 1), 0.0);
                    let largest = &mut alive[child.steps - anchor];
                    *largest = largest.max(bound);
                }
                self.endings(&child, new, |word, value| {
                    if value.abs() >= threshold {
                        ended.push(Partner { word, weight: self.transfer.weight(value), anchor });
                    }
                });
                if !ended.is_empty() {
                    ended.drain(..).try_for_each(|partner| visit(partner, account))?;
                }
                self.moves(&child).for_each(|step| waiting.push((child, step)));
            }
        }
        Ok(alive)
    }

    /// The lightest partner, if it weighs at most `cap`. With a `beam`, only so many prefixes of each length are
    /// kept, and the result is just some light partner.
    pub(super) fn lightest(
        &self,
        cap: f64,
        beam: Option<usize>,
        account: &mut Account,
    ) -> Flow<Option<Partner<N>>> {
        let start = self.transfer.start(self.shape != Shape::Block);
        let root = |prefix| Node { prefix, matrix: start.clone(), scale: 0.0, weight: 0.0 };
        let (mut level, mut best): (Vec<Node<N>>, Option<Partner<N>>) =
            (self.roots().into_iter().map(root).collect(), None);
        while !level.is_empty() {
            level = self.advance(&level, best.map_or(cap, |best| best.weight), account)?;
            if let Some(width) = beam {
                level.sort_by(|a, b| a.weight.total_cmp(&b.weight));
                level.truncate(width);
            }
            for Node { prefix, matrix, scale, .. } in &level {
                self.endings(prefix, matrix, |word, value| {
                    let weight = scale + self.transfer.weight(value);
                    if value != 0.0 && best.map_or(weight <= cap, |best| weight < best.weight) {
                        best = Some(Partner { word, weight, anchor: prefix.anchor.unwrap_or(0) });
                    }
                });
            }
        }
        Ok(best)
    }

    /// The prefixes that are one step longer. Of those with the same future, only the lightest is kept.
    fn advance(&self, level: &[Node<N>], cap: f64, account: &mut Account) -> Flow<Vec<Node<N>>> {
        let (mut next, mut places) = (Vec::<Node<N>>::new(), FxHashMap::default());
        for (node, step) in
            level.iter().flat_map(|node| self.moves(&node.prefix).map(move |step| (node, step)))
        {
            let mut matrix = vec![0.0; node.matrix.len()];
            account.spend(6 * self.cost(matrix.len()))?;
            let bound = self.multiply(&node.prefix, step, &node.matrix, &mut matrix);
            let weight = node.scale + self.transfer.weight(bound);
            if bound == 0.0 || weight > cap {
                continue;
            }
            let (prefix, power) = (self.child(&node.prefix, step), bound.log2().floor().exp2());
            let unit = bound.copysign(matrix.iter().copied().find(|&entry| entry != 0.0).unwrap_or(1.0));
            let labels =
                [prefix.context, prefix.first_context, prefix.zeros, prefix.anchor.map_or(0, |at| at + 1)];
            // Adding 0 turns -0 into 0.
            let shape: Vec<u64> = matrix.iter().map(|entry| (entry / unit + 0.0).to_bits()).collect();
            matrix.iter_mut().for_each(|entry| *entry /= power);
            hold::<f64>(next.len() * (3 * matrix.len() + 32 + N))?;
            let child = Node { prefix, matrix, scale: node.scale + self.transfer.weight(power), weight };
            match places.entry((labels, prefix.partner.is_zero(), shape)) {
                Entry::Occupied(place) if next[*place.get() as usize].weight <= weight => {}
                Entry::Occupied(place) => next[*place.get() as usize] = child,
                Entry::Vacant(place) => {
                    place.insert(next.len() as u32);
                    next.push(child);
                }
            }
        }
        Ok(next)
    }
}
