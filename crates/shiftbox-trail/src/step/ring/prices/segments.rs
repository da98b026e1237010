//! [`Gaps`] from the bounds of *segments*, which are runs of positions.
//!
//! Segments with r positions between them read different cells of the state, and the positions between can only lose.
//! So a pair weighs at least the sum of the bounds of its segments, wherever they are put. A table has the least bound
//! of any segment with some given ones. It is filled by listing all segments up to a weight, which then stands for all
//! heavier ones.
//!
//! A state is the cells from the start of the current segment to the latest one. A move may end that segment anywhere,
//! and start the next. These prices are weak where ones lie close together. But they need no automaton, which is weak
//! for a rule of higher degree.

use super::gaps::{Around, FARTHEST, Gaps, Isolated, Move, Offer, is_worth_isolating};
use crate::step::Side;
use crate::step::ring::automaton::COST_BITS;
use crate::step::ring::transfer::{Letter, Transfer};
use crate::weight::Weight;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const LONGEST: usize = 16;
/// No segment is priced higher.
const HEAVIEST: Weight = Weight::whole(12);

/// By side and by what is [`Around`] its ones, the least cost of a segment, under 2^length + its ones.
pub(in crate::step::ring) struct Segments {
    costs: [[Vec<i16>; 2]; 2],
    longest: usize,
    overlap: usize,
}

/// Lists the segments that are lighter than `cap`, and keeps the largest bound for each pattern of each side.
struct Listing<'a> {
    transfer: &'a Transfer,
    longest: usize,
    cap: Weight,
    bounds: [Vec<f64>; 2],
    steps: usize,
    allowed: usize,
}

impl Listing<'_> {
    /// `products` starts with that of the segment, and has room for those of its extensions.
    fn extend(
        &mut self,
        length: usize,
        context: usize,
        patterns: [usize; 2],
        products: &mut [f64],
        entries: usize,
    ) {
        let (old, longer) = products.split_at_mut(entries);
        // A mask on a pinned cell changes only signs, so the segment stands for both of its values.
        let is_pinned = self.transfer.is_linear() && length < self.transfer.overlap;
        for letter in Letter::ALL.into_iter().filter(|letter| letter.target() || !is_pinned) {
            self.steps += 16 + entries / 2;
            let bound = self.transfer.multiply(context, letter, old, &mut longer[..entries]);
            if self.transfer.rough_weight(bound) >= self.cap || self.steps > self.allowed {
                continue;
            }
            let bits = [letter.source(), letter.target()];
            let patterns = [0, 1].map(|side| patterns[side] | usize::from(bits[side]) << length);
            for (bounds, pattern) in self.bounds.iter_mut().zip(patterns) {
                bounds[2 << length | pattern] = bound.max(bounds[2 << length | pattern]);
            }
            if length + 1 < self.longest {
                self.extend(
                    length + 1,
                    self.transfer.next_context(context, letter),
                    patterns,
                    longer,
                    entries,
                );
            }
        }
    }
}

impl Segments {
    /// Lists ever heavier segments, for about so many steps.
    pub(in crate::step::ring) fn new(transfer: &Transfer, allowed: usize) -> Segments {
        let longest = (6 + 3 * transfer.overlap).min(LONGEST);
        let list = |cap: Weight| {
            let bounds = [(); 2].map(|()| vec![0.0; 2 << longest]);
            let mut listing = Listing { transfer, longest, cap, bounds, steps: 0, allowed };
            let entries = transfer.states().pow(if transfer.is_linear() { 2 } else { 1 });
            let mut products = vec![0.0; entries * (longest + 1)];
            transfer.start(&mut products[..entries]);
            (0..transfer.contexts())
                .for_each(|context| listing.extend(0, context, [0; 2], &mut products, entries));
            listing
        };
        let mut listing = list(Weight::ZERO);
        while listing.steps < allowed / 4 && listing.cap < HEAVIEST {
            let deeper =
                list(listing.cap + Weight::whole(1) / if 32 * listing.steps < allowed { 1 } else { 2 });
            if deeper.steps > allowed {
                break;
            }
            listing = deeper;
        }
        let cost = |bound: f64| {
            transfer.rough_weight(bound).min(listing.cap).max(Weight::ZERO).in_units(COST_BITS) as i16
        };
        let of_side = |side: Side| {
            let mut exact = listing.bounds[side as usize].iter().copied().map(cost).collect_vec();
            exact[1] = 0;
            let unlisted = if side == Side::Target && transfer.is_linear() { transfer.overlap } else { 0 };
            [longest, unlisted].map(|free| {
                let mut costs = exact.clone();
                (1..=longest).for_each(|length| {
                    least_over_supersets(&mut costs[1 << length..2 << length], free.min(length))
                });
                costs
            })
        };
        Segments { costs: [Side::Source, Side::Target].map(of_side), longest, overlap: transfer.overlap }
    }

    /// The prices of one side, whose states have at most so many ones.
    pub(super) fn prices(&self, side: Side, most_ones: u32) -> (Gaps, Option<Isolated>) {
        let [plain, exact] = [Around::Anything, Around::Zeros].map(|around| Table {
            costs: &self.costs[side as usize][around as usize],
            longest: self.longest,
            overlap: self.overlap,
            around,
        });
        let (lead, trail) = exact.margins();
        let is_worth =
            is_worth_isolating(plain.lone(plain.margins()).into(), exact.lone((lead, trail)).into());
        (
            plain.gaps(most_ones),
            is_worth.then(|| Isolated { gaps: exact.gaps(most_ones), margin: lead.max(trail) }),
        )
    }
}

struct Table<'a> {
    costs: &'a [i16],
    longest: usize,
    overlap: usize,
    around: Around,
}

impl Table<'_> {
    /// The cost of the first so many cells of a pattern.
    fn cost(&self, pattern: u64, length: usize) -> i16 {
        let length = length.min(self.longest);
        self.costs[(1 << length) + pattern as usize % (1 << length)]
    }

    fn lone(&self, (lead, trail): (usize, usize)) -> i16 {
        self.cost(1 << lead, lead + 1 + trail)
    }

    /// The fewest cells before and after a lone one that give it nearly its full price.
    fn margins(&self) -> (usize, usize) {
        let mut margins = (0..self.longest).flat_map(|both| (0..=both).map(move |lead| (lead, both - lead)));
        let full = margins.clone().map(|margins| self.lone(margins)).max().unwrap_or(0);
        margins.find(|&margins| self.lone(margins) >= full - full / 32).unwrap_or_default()
    }

    fn gaps(&self, most_ones: u32) -> Gaps {
        let (lead, trail) = self.margins();
        let far = (lead + self.overlap + trail).min(FARTHEST);
        let lead_after = |gap: usize| gap.saturating_sub(self.overlap) * lead / (lead + trail).max(1);
        let mut patterns = (0..=lead).map(|lead| 1u64 << lead).collect_vec();
        let mut numbers: FxHashMap<u64, u16> = patterns.iter().copied().zip(0..).collect();
        let mut offers = Vec::new();
        while let Some(&pattern) = patterns.get(offers.len()) {
            let length = pattern.ilog2() as usize + 1;
            let mut number = |mut rest: u64| {
                rest >>= (rest.ilog2() as usize + 1).saturating_sub(self.longest);
                match self.around {
                    _ if rest.count_ones() <= most_ones => {}
                    Around::Anything => rest ^= 1 << (rest ^ 1 << rest.ilog2()).ilog2(),
                    Around::Zeros => rest >>= rest.trailing_zeros() + 1,
                }
                rest >>= (rest.trailing_zeros() as usize).saturating_sub(lead);
                *numbers.entry(rest).or_insert_with(|| {
                    patterns.push(rest);
                    patterns.len() as u16 - 1
                })
            };
            let moves = |gap: usize| {
                let whole = pattern | 1 << (length + gap);
                let ends = 1..=(length + gap).saturating_sub(self.overlap).min(self.longest);
                let ended = ends.map(|end| (self.cost(whole, end), whole >> (end + self.overlap)));
                let useful =
                    ended.dedup_by(|earlier, later| earlier.0 == later.0).filter(|(cost, _)| *cost > 0);
                [(0, whole)]
                    .into_iter()
                    .chain(useful)
                    .map(|(cost, rest)| Move { to: number(rest), cost })
                    .collect()
            };
            let moves = (0..far).map(moves).collect();
            let closing = |gap: usize| {
                self.cost(pattern, (length + gap - lead_after(gap)).saturating_sub(self.overlap))
            };
            offers.push(Offer { moves, closings: (0..=far).map(closing).collect() });
        }
        Gaps::new(offers, (0..=far).map(|gap| lead_after(gap) as u16).collect())
    }
}

/// Gives each pattern the least cost of any that has further ones among its first `free` cells.
fn least_over_supersets(costs: &mut [i16], free: usize) {
    for bit in 0..free {
        for (without, with) in costs.chunks_mut(2 << bit).map(|block| block.split_at_mut(1 << bit)) {
            without.iter_mut().zip(with).for_each(|(cost, other)| *cost = (*other).min(*cost));
        }
    }
}
