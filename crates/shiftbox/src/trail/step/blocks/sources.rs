//! The sources of a target on a wide ring.
//!
//! A block may bridge any gap of the target. So each way to divide the target's ones into groups is tried, with a
//! block for each group, and with blocks that have no target at all in between. Sources without a cut are walked round
//! the whole ring, unless [`Segments`](crate::trail::step::segments::Segments) shows that all of them are too heavy.

use super::{BEAM, Blocks, Known};
use crate::trail::account::{Account, Flow, Stop, TOLERANCE, hold};
use crate::trail::step::Choice;
use crate::trail::step::outlook::Outlook;
use crate::trail::step::walk::{Future, Given, Partner, Shape};
use crate::trail::word::Word;
use std::sync::Arc;

/// A longer list of blocks is not kept, but walked again whenever it is needed.
const LONGEST_LIST: usize = if cfg!(test) { 1 << 8 } else { 1 << 17 };

/// Which sources are wanted. A light target has millions, and nearly all fail the caller's first test.
pub(in crate::trail) type Filter<'a, const N: usize> = &'a dyn Fn(&Choice<N>) -> bool;

/// The blocks of one pattern.
pub(super) struct Listed<const N: usize> {
    /// Lightest first.
    blocks: Vec<Partner<N>>,
    /// For each number of steps since the pattern's first one, the largest bound of a prefix.
    alive: Vec<f64>,
}

/// The making of the sources of one target. Places count steps from a multiple of n, and only grow.
struct Assembly<'a, const N: usize> {
    /// The places of the target's ones, in the order in which they get their blocks.
    ones: Vec<usize>,
    /// For each of them, a floor for those after it.
    rests: Vec<f64>,
    /// The first block must have at least so many of them, so that each source is made once.
    first_group: usize,
    /// The blocks that have no target.
    silent: Option<Arc<Listed<N>>>,
    cap: f64,
    /// Without one, only the lightest source is wanted.
    filter: Option<Filter<'a, N>>,
    found: Vec<Choice<N>>,
}

/// The blocks that are placed so far.
#[derive(Clone, Copy)]
struct Placed<const N: usize> {
    source: Word<N>,
    weight: f64,
    /// The ones of the target that they have.
    done: usize,
    /// The next block may start at `free`, and its cut must end by `end`.
    free: usize,
    end: usize,
}

impl<'a, const N: usize> Blocks<'a, N> {
    fn future(&self, pattern: Word<N>, cap: f64, account: &mut Account) -> Flow<Future<'a>> {
        let length = pattern.highest().map_or(0, |last| last + 1);
        if let Some(outlook) = &self.segments.outlook {
            account.spend(length * outlook.cost())?;
            return Ok(Future::Ahead(
                outlook.ahead(self.transfer, (0..length).map(|step| pattern.has(step))),
            ));
        }
        let prices = &self.segments.targets;
        let rest = |done: usize| pattern.without(Word::below(done + prices.clearance()));
        let factor = |done| self.transfer.threshold(prices.floor(&rest(done), 2 * self.cells.n, cap));
        Ok(Future::Factors((0..length).map(factor).collect()))
    }

    /// The blocks whose target is this pattern, up to at least `cap`; `None` if they are too many to keep.
    fn blocks_for(
        &mut self,
        pattern: Word<N>,
        cap: f64,
        account: &mut Account,
    ) -> Flow<Option<Arc<Listed<N>>>> {
        account.spend(40 + 4 * N)?;
        if let Some(known) = self.sources.get(&pattern).filter(|known| known.cap >= cap) {
            return Ok(Some(known.found.clone()));
        }
        let cap = (2.0 * cap - 4.0 * TOLERANCE).ceil() / 2.0 + 3.0 * TOLERANCE;
        let list = |account: &mut Account| {
            let (future, mut blocks) = (self.future(pattern, cap, account)?, Vec::new());
            let mut keep = |block, _: &mut Account| {
                blocks.push(block);
                // Blocks without a target are tried at every place, so their list is always kept.
                let is_too_long = blocks.len() > LONGEST_LIST && !pattern.is_zero();
                if is_too_long { Err(Stop::Enough) } else { hold::<Partner<N>>(blocks.len()) }
            };
            let alive = match self
                .walk(Shape::Block, Given::Target(pattern))
                .each(cap, &future, account, &mut keep)
            {
                Err(Stop::Enough) => return Ok((None, 0)),
                alive => alive?,
            };
            blocks.sort_by(|a, b| a.weight.total_cmp(&b.weight));
            let words = blocks.len();
            Ok((Some(Arc::new(Listed { blocks, alive })), words))
        };
        let listed = self.walked.sources.recall((pattern, cap), account, list)?;
        if let Some(found) = listed.clone() {
            self.remember(found.blocks.len());
            self.sources.insert(pattern, Known { cap, found });
        }
        Ok(listed)
    }

    /// Adds a block that starts at `start`, if it fits, and goes on.
    fn add_block(
        &mut self,
        work: &mut Assembly<N>,
        placed: Placed<N>,
        (block, start): (&Partner<N>, usize),
        account: &mut Account,
    ) -> Flow {
        let n = self.cells.n;
        let end = if placed.source.is_zero() { placed.end.min(start + n) } else { placed.end };
        let free = start + block.word.highest().unwrap_or(0) + 1 + self.transfer.cut;
        account.spend(10 + 6 * N)?;
        if start < placed.free || free > end {
            return Ok(());
        }
        let source = placed.source ^ self.cells.up(block.word, start % n);
        let placed = Placed { source, weight: placed.weight + block.weight, done: placed.done, free, end };
        self.assemble(work, placed, account)
    }

    /// Adds each block without a target that fits before the next one of the target.
    fn add_silent(&mut self, work: &mut Assembly<N>, placed: Placed<N>, account: &mut Account) -> Flow {
        let Some(silent) = work.silent.clone() else { return Ok(()) };
        let last_start = if work.ones.is_empty() { self.cells.n } else { placed.end };
        for block in &silent.blocks {
            for start in placed.free..work.ones.get(placed.done).copied().unwrap_or(last_start) {
                if placed.weight + block.weight > work.cap {
                    return Ok(());
                }
                self.add_block(work, placed, (block, start), account)?;
            }
        }
        Ok(())
    }

    /// Adds each block whose target is the ones from `placed.done` to `last`, which make this pattern. It says whether
    /// a block can go on to the next one.
    fn add_group(
        &mut self,
        work: &mut Assembly<N>,
        placed: Placed<N>,
        (pattern, last): (Word<N>, usize),
        account: &mut Account,
    ) -> Flow<bool> {
        let (first, rest, may_end) = (work.ones[placed.done], work.rests[last], last + 1 >= work.first_group);
        let (next, outlook) = (work.ones.get(last + 1).copied(), self.segments.outlook.as_ref());
        let mut bound = outlook.zip(next).map(|(outlook, next)| outlook.bridge(next - work.ones[last] - 1));
        // For masks, the walk itself must show how far the group can go on.
        if outlook.is_none() || may_end && placed.weight + rest <= work.cap {
            let cap = work.cap - placed.weight - outlook.map_or(0.0, |_| rest);
            let listed = self.blocks_for(pattern, cap, account)?;
            let (walk, after) =
                (self.walk(Shape::Block, Given::Target(pattern)), Placed { done: last + 1, ..placed });
            let fits = |block: &Partner<N>, cap: f64| may_end && placed.weight + block.weight + rest <= cap;
            let at_next = |alive: &[f64]| next.and_then(|next| alive.get(next - first).copied());
            let alive = if let Some(listed) = listed {
                for block in &listed.blocks {
                    if !fits(block, work.cap) {
                        break;
                    }
                    self.add_block(work, after, (block, first - block.anchor), account)?;
                }
                at_next(&listed.alive)
            } else {
                let future = self.future(pattern, cap, account)?;
                let mut add = |block, account: &mut Account| match fits(&block, work.cap) {
                    true => self.add_block(work, after, (&block, first - block.anchor), account),
                    false => Ok(()),
                };
                at_next(&walk.each(cap + TOLERANCE, &future, account, &mut add)?)
            };
            bound = bound.or(alive);
        }
        Ok(bound.is_some_and(|bound| bound >= self.transfer.threshold(work.cap - placed.weight)))
    }

    fn assemble(&mut self, work: &mut Assembly<N>, placed: Placed<N>, account: &mut Account) -> Flow {
        let is_empty = placed.source.is_zero();
        if placed.done == work.ones.len() && !is_empty {
            let source = Choice { word: placed.source, weight: placed.weight };
            account.spend(100 + 20 * N)?;
            match work.filter {
                Some(filter) => work.found.extend(Some(source).filter(filter)),
                None => (work.cap, work.found) = (placed.weight - TOLERANCE, vec![source]),
            }
            hold::<Choice<N>>(work.found.len())?;
        }
        if work.ones.is_empty() || !is_empty {
            self.add_silent(work, placed, account)?;
        }
        let mut pattern = Word::ZERO;
        for last in placed.done..work.ones.len() {
            pattern.flip(work.ones[last] - work.ones[placed.done]);
            if !self.add_group(work, placed, (pattern, last), account)? {
                break;
            }
        }
        Ok(())
    }

    /// The sources with a cut that weigh at most `cap`. Without a filter, only the lightest of them.
    fn cut_sources(
        &mut self,
        steps: Word<N>,
        cap: f64,
        filter: Option<Filter<N>>,
        account: &mut Account,
    ) -> Flow<Vec<Choice<N>>> {
        let (n, count) = (self.cells.n, steps.count());
        let (first, gap) = self.cells.longest_gap(steps).unwrap_or_default();
        let ones: Vec<usize> = self.cells.down(steps, first).ones().map(|one| first + one + 2 * n).collect();
        // A block without a target only adds weight, unless the whole target is 0.
        let silent = match filter.is_some() || count == 0 {
            true => self.blocks_for(Word::ZERO, cap, account)?,
            false => None,
        };
        let (silent, rests, found) =
            (silent.filter(|silent| !silent.blocks.is_empty()), Vec::new(), Vec::new());
        let mut work = Assembly { ones: Vec::new(), rests, first_group: 0, silent, cap, filter, found };
        // The block of the first one may start with any number of the last ones, if it can bridge the gap.
        let is_too_wide = |outlook: &Outlook| outlook.bridge(gap) < self.transfer.threshold(cap);
        let starts = if self.segments.outlook.as_ref().is_some_and(is_too_wide) { 1 } else { count.max(1) };
        for wrapped in 0..starts {
            let (kept, moved) = ones.split_at(count - wrapped);
            work.ones = moved.iter().map(|one| one - n).chain(kept.iter().copied()).collect();
            work.first_group = wrapped + 1;
            work.rests = vec![0.0; count];
            let mut later = Word::<N>::ZERO;
            for index in (1..count).rev() {
                later.flip(work.ones[index] - work.ones[0]);
                account.spend(100)?;
                work.rests[index - 1] = self.segments.targets.floor(&later, n, work.cap);
            }
            let placed = Placed { source: Word::ZERO, weight: 0.0, done: 0, free: 0, end: usize::MAX };
            self.assemble(&mut work, placed, account)?;
        }
        Ok(work.found)
    }

    fn may_be_uncut(&self, cap: f64) -> bool {
        self.segments.uncut(self.cells.n) <= cap
    }

    /// All sources but 0 that weigh at most `cap` and pass the filter.
    pub(in crate::trail::step) fn sources(
        &mut self,
        target: Word<N>,
        cap: f64,
        filter: Filter<N>,
        account: &mut Account,
    ) -> Flow<Vec<Choice<N>>> {
        let steps = self.cells.down(target, self.shift);
        let mut sources = self.cut_sources(steps, cap, Some(filter), account)?;
        if self.may_be_uncut(cap) {
            let is_uncut =
                |word| self.cells.longest_gap(word).is_some_and(|(_, gap)| gap < self.transfer.cut);
            let mut keep = |Partner { word, weight, .. }, _: &mut Account| {
                sources
                    .extend(Some(Choice { word, weight }).filter(|source| is_uncut(word) && filter(source)));
                hold::<Choice<N>>(sources.len())
            };
            self.walk(Shape::Uncut, Given::Target(steps)).each(cap, &Future::UNKNOWN, account, &mut keep)?;
        }
        Ok(sources)
    }

    /// The lightest source but 0, if it weighs at most `cap`.
    pub(in crate::trail::step) fn lightest_source(
        &mut self,
        target: Word<N>,
        cap: f64,
        account: &mut Account,
    ) -> Flow<Option<Choice<N>>> {
        let (steps, mut best) = (self.cells.down(target, self.shift), None);
        let floor = self.segments.targets.floor(&steps, self.cells.n, cap);
        // Lists grow quickly with their weight, so they are made no longer than needed. A heavy target is better
        // served by one walk round the ring, which merges.
        let mut tried = floor;
        let is_light = !target.is_zero() && target.count() <= 12;
        while is_light && best.is_none() && tried <= floor + 12.0 {
            tried += 1.5;
            best = self.cut_sources(steps, tried.min(cap), None, account)?.pop();
            if tried >= cap {
                break;
            }
        }
        let are_cuts_done = is_light && (best.is_some() || tried >= cap);
        let cap = best.map_or(cap, |best: Choice<N>| best.weight - TOLERANCE);
        if are_cuts_done && !self.may_be_uncut(cap) {
            return Ok(best);
        }
        let walk = self.walk(if are_cuts_done { Shape::Uncut } else { Shape::Ring }, Given::Target(steps));
        Ok(walk.lightest(cap, None, account)?.map(|p| Choice { word: p.word, weight: p.weight }).or(best))
    }

    /// Some light source but 0. It may find none though there is one.
    pub(in crate::trail::step) fn light_source(
        &mut self,
        target: Word<N>,
        account: &mut Account,
    ) -> Flow<Option<Choice<N>>> {
        let walk = self.walk(Shape::Ring, Given::Target(self.cells.down(target, self.shift)));
        Ok(walk
            .lightest(f64::INFINITY, Some(4 * BEAM), account)?
            .map(|p| Choice { word: p.word, weight: p.weight }))
    }
}
