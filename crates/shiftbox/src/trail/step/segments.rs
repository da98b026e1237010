//! A lower bound on the weight of every pair whose source, or whose target, has some given ones.
//!
//! A *segment* is a run of steps. Segments with r steps between them read different cells of the state, and the steps
//! between can only lose probability. So a pair weighs at least the sum of the bounds of its segments, wherever we
//! choose to put them. For each length and each pattern of ones, a table holds the least bound of any segment that has
//! those ones. It is filled by listing all segments up to some weight, which then stands for all heavier ones.
//!
//! Nothing here assumes that weight grows with the number of ones, or that the word has a run of zeros. The bound is
//! weak where ones lie a few cells apart, since their segments cannot both have the margins that they need.

use super::outlook::Outlook;
use super::table::least_over_supersets;
use super::transfer::{Move, Transfer};
use crate::ring::Side;
use crate::trail::account::TOLERANCE;
use crate::trail::word::{Cells, Word};

/// The steps that listing the segments may take.
const ALLOWANCE: usize = 1 << 28;

/// The table for one side of the step.
pub(super) struct Prices {
    /// Under 2^length + pattern.
    prices: Vec<f64>,
    longest: usize,
    overlap: usize,
    /// The steps before and after a lone one that give it its full price.
    lead: usize,
    trail: usize,
}

/// Lower bounds for the targets that have some ones.
#[derive(Clone, Copy)]
pub(in crate::trail) struct Floors {
    pub(in crate::trail) own: f64,
    /// For those that also have a one that is far from these.
    pub(in crate::trail) with_far_one: f64,
}

pub(super) struct Segments {
    pub(super) sources: Prices,
    pub(super) targets: Prices,
    /// For differences.
    pub(super) outlook: Option<Outlook>,
    /// The least bound of a longest segment whose source has no cut.
    uncut: f64,
}

/// The listing of all segments whose bound reaches a threshold. It keeps the largest bound for each pattern.
struct Listing<'a> {
    transfer: &'a Transfer,
    longest: usize,
    threshold: f64,
    sources: Vec<f64>,
    targets: Vec<f64>,
    steps: usize,
}

#[derive(Clone, Copy)]
struct Segment {
    length: usize,
    context: usize,
    source: usize,
    target: usize,
}

impl Listing<'_> {
    /// `matrices` starts with the product along the segment, and has room for those of its extensions.
    fn extend(&mut self, segment: Segment, matrices: &mut [f64], entries: usize) {
        let (old, rest) = matrices.split_at_mut(entries);
        // A mask on a pinned cell changes only signs, so the segment stands for both values.
        let is_pinned = self.transfer.side == Side::Linear && segment.length < self.transfer.overlap;
        for (source, target) in [(false, false), (true, false), (false, true), (true, true)] {
            if target && is_pinned || self.steps > ALLOWANCE {
                return;
            }
            self.steps += 16 + entries / 2;
            let step = Move { context: segment.context, source, target };
            let bound = self.transfer.multiply(step, old, &mut rest[..entries]);
            if bound <= self.threshold {
                continue;
            }
            let child = Segment {
                length: segment.length + 1,
                context: self.transfer.next_context(step),
                source: segment.source | usize::from(source) << segment.length,
                target: segment.target | usize::from(target || is_pinned) << segment.length,
            };
            for (table, pattern) in [(&mut self.sources, child.source), (&mut self.targets, child.target)] {
                let largest = &mut table[1 << child.length | pattern];
                *largest = largest.max(bound);
            }
            if child.length < self.longest {
                self.extend(child, rest, entries);
            }
        }
    }
}

impl Segments {
    pub(super) fn new(transfer: &Transfer, n: usize) -> Segments {
        let longest = (6 + 3 * transfer.overlap).min(16);
        let list = |weight: f64| {
            let (threshold, mut matrices) =
                (transfer.threshold(weight), transfer.start(transfer.side == Side::Linear));
            let (table, entries) = (vec![threshold; 2 << longest], matrices.len());
            let mut listing =
                Listing { transfer, longest, threshold, sources: table.clone(), targets: table, steps: 0 };
            matrices.resize(entries * (longest + 1), 0.0);
            for context in transfer.contexts() {
                listing.extend(Segment { length: 0, context, source: 0, target: 0 }, &mut matrices, entries);
            }
            listing
        };
        let (mut weight, mut listing) = (0.0, list(0.0));
        // A narrow rule has little to gain from heavy segments, so it stops sooner.
        let enough = (ALLOWANCE / 4).min(1 << (12 + 4 * transfer.overlap));
        while listing.steps < enough && weight < 16.0 {
            weight += if 8 * listing.steps < enough { 1.0 } else { 0.5 };
            let deeper = list(weight);
            if deeper.steps > ALLOWANCE {
                break;
            }
            listing = deeper;
        }
        let is_uncut = |pattern: &usize| {
            let run = (1 << transfer.cut) - 1;
            (0..(longest + 1).saturating_sub(transfer.cut)).all(|start| pattern >> start & run != 0)
        };
        let uncut = (0..1 << longest).filter(is_uncut).map(|pattern| listing.sources[1 << longest | pattern]);
        Segments {
            outlook: (transfer.side == Side::Differential).then(|| Outlook::new(transfer, n)),
            uncut: transfer.weight(uncut.fold(0.0, f64::max)),
            sources: Prices::new(&listing.sources, longest, transfer),
            targets: Prices::new(&listing.targets, longest, transfer),
        }
    }

    /// A lower bound for every source that goes all round a ring of n cells.
    pub(super) fn uncut(&self, n: usize) -> f64 {
        (n / (self.sources.longest + self.sources.overlap)) as f64 * self.uncut
    }
}

impl Prices {
    fn new(bounds: &[f64], longest: usize, transfer: &Transfer) -> Prices {
        let mut prices: Vec<f64> = bounds.iter().map(|&bound| transfer.weight(bound)).collect();
        (0..=longest).for_each(|length| least_over_supersets(&mut prices[1 << length..2 << length]));
        let margins = (0..longest).flat_map(|both| (0..=both).map(move |lead| (lead, both - lead)));
        let lone = |&(lead, trail): &(usize, usize)| prices[1 << (lead + 1 + trail) | 1 << lead];
        let full = margins.clone().map(|margins| lone(&margins)).fold(0.0, f64::max);
        let (lead, trail) =
            margins.clone().find(|margins| lone(margins) + TOLERANCE >= 0.97 * full).unwrap_or_default();
        Prices { prices, longest, overlap: transfer.overlap, lead, trail }
    }

    /// The price of a one that has its margins.
    fn lone(&self) -> f64 {
        self.prices[1 << (self.lead + 1 + self.trail) | 1 << self.lead]
    }

    /// The length of a segment without the zeros at its end, which are worth little and would keep others away.
    #[inline(always)]
    fn trimmed(&self, length: usize, ahead: u64) -> usize {
        length.min((ahead & ((1 << length) - 1)).checked_ilog2().unwrap_or(0) as usize + 1 + self.trail)
    }

    /// The [`floor`](Self::floor), and in the same pass that with one more one that is not [`near`](Self::near).
    #[inline(always)]
    pub(super) fn floors<const N: usize>(&self, ones: &Word<N>, n: usize, cap: f64) -> Floors {
        let has_room = self.lead + 1 + self.trail + self.overlap <= n;
        let mut floors =
            Floors { own: 0.0, with_far_one: if has_room { self.lone() } else { f64::NEG_INFINITY } };
        self.segments(
            ones,
            n,
            #[inline(always)]
            |_, length, ahead| {
                floors.own += self.price(length, ahead);
                floors.with_far_one += self.price(self.trimmed(length, ahead), ahead);
                floors.own <= cap
            },
        );
        floors
    }

    /// The cells that are too close to one of these ones for a segment of their own.
    #[inline(always)]
    pub(super) fn near<const N: usize>(&self, ones: &Word<N>, cells: &Cells<N>) -> Word<N> {
        let (mut near, n) = (Word::ZERO, cells.n);
        let (before, after) = (self.trail + self.overlap, self.lead + self.overlap);
        self.segments(
            ones,
            n,
            #[inline(always)]
            |start, length, ahead| {
                let first = start - before as isize;
                let first =
                    if (0..n as isize).contains(&first) { first } else { first.rem_euclid(n as isize) };
                cells.fill(&mut near, first as usize, (before + self.trimmed(length, ahead) + after).min(n));
                true
            },
        );
        near
    }

    /// Every word that weighs at most `cap` has a run of at least so many zeros, and fewer than n.
    pub(super) fn least_gap(&self, n: usize, cap: f64) -> usize {
        // With shorter runs, each stretch of the ring has a one far enough inside for a segment of its own.
        let length = self.lead + 1 + self.trail;
        let stretches = (cap.max(0.0) / self.lone()).floor() + 1.0;
        ((n as f64 / stretches) as usize).saturating_sub(length + self.overlap)
    }

    /// A segment for a one starts so many steps before it at most, with the steps that must lie before a segment.
    pub(super) fn clearance(&self) -> usize {
        self.lead + self.overlap
    }

    /// The length of a segment that starts with the cells `ahead`, so that it ends in a wide gap if there is one.
    #[inline(always)]
    fn length(&self, ahead: u64) -> usize {
        let (margins, mut widest, mut length) = (self.lead + self.trail, self.overlap, self.longest);
        for one in crate::ones(ahead).take_while(|&one| one < self.longest) {
            let zeros = (ahead >> one >> 1).trailing_zeros() as usize;
            if zeros >= margins + self.overlap {
                return one + 1 + zeros - self.overlap - self.lead;
            }
            if zeros >= widest {
                (widest, length) = (zeros, one + 1 + (zeros - self.overlap) * self.trail / margins);
            }
        }
        length
    }

    #[inline(always)]
    fn price(&self, length: usize, ahead: u64) -> f64 {
        self.prices[1 << length | ahead as usize & ((1 << length) - 1)]
    }

    /// Lays segments over the ones, and shows the start, the length and the cells of each until `visit` says no.
    #[inline(always)]
    fn segments<const N: usize>(
        &self,
        ones: &Word<N>,
        n: usize,
        mut visit: impl FnMut(isize, usize, u64) -> bool,
    ) {
        let Some(first) = ones.next_one(0) else { return };
        let mut start = first as isize - self.lead as isize;
        // The last segment must leave r steps before the first one comes round again.
        let end = start + n as isize - self.overlap as isize;
        while start < end {
            let ahead = ones.window(start);
            let length = self.length(ahead).min(self.longest).min((end - start) as usize);
            let free = start + (length + self.overlap) as isize;
            let next = visit(start, length, ahead).then(|| ones.next_one(free.max(0) as usize));
            let Some(next) = next.flatten() else { break };
            start = free.max(next as isize - self.lead as isize);
        }
    }

    /// A lower bound for all words on n cells that have these ones. It may stop as soon as it is over `cap`.
    #[inline]
    pub(super) fn floor<const N: usize>(&self, ones: &Word<N>, n: usize, cap: f64) -> f64 {
        let mut total = 0.0;
        self.segments(ones, n, |_, length, ahead| {
            total += self.price(length, ahead);
            total <= cap
        });
        total
    }
}
