//! Where a search starts.
//!
//! On a wide ring the first round of a light trail may have any of a vast number of words. But give each round's
//! weight in two shares to the links on either side of it. The links then carry the whole weight, so one of them
//! carries no more than its part of the limit. Each link in turn is taken to be that one: its target is grown, and the
//! trail is extended both ways. A Feistel search, and one that cannot go back, start from the first round, as Matsui's
//! does.

use super::grow::{Growth, Node};
use super::state::{Behind, Search};
use crate::trail::account::{Flow, TOLERANCE};
use crate::trail::scan::Goal;
use crate::trail::step::{Method, Step};
use crate::trail::word::Word;

/// Up to this width, starting from the first round is quicker than starting from every link.
const NARROW: usize = 20;
/// The share of an inner round's weight that goes to the link before it. Any share is right; this one is quick.
const SHARE_BEFORE: f64 = 0.25;

/// The target of `level`, and with it the next source.
#[derive(Clone, Copy)]
struct Link {
    level: usize,
    /// The shares of the rounds before and after it.
    before: f64,
    after: f64,
    /// Its part of the limit.
    part: f64,
    /// The floor of a target with a single one.
    lone: f64,
}

impl Link {
    /// The links of a trail. One through a layer of `taps` terms tends to carry `before + taps·after` for each one of
    /// its target, so parts in that proportion make all links about equally hard.
    fn all(rounds: usize, taps: usize, lone: f64) -> Vec<Link> {
        let link = |level: usize| {
            let before = if level == 0 { 1.0 } else { 1.0 - SHARE_BEFORE };
            let after = if level + 2 == rounds { 1.0 } else { SHARE_BEFORE };
            Link { level, before, after, part: before + taps.min(5) as f64 * after, lone }
        };
        let whole: f64 = (0..rounds - 1).map(|level| link(level).part).sum();
        (0..rounds - 1).map(link).map(|link| Link { part: link.part / whole, ..link }).collect()
    }

    /// The work jumps where a link can afford to try one more lone one at every cell. This says how far its part of the
    /// `limit` is past the latest such point, and how far apart they are. `spread` is what a lone one weighs afterwards.
    fn past_jump(&self, limit: f64, spread: f64) -> (f64, f64) {
        let apart = self.before * self.lone + self.after * spread;
        ((self.part * limit - self.before * self.lone).rem_euclid(apart), apart)
    }

    /// The most that the round before may weigh, if the one after weighs `after`.
    #[inline]
    fn cap_before<const N: usize>(&self, search: &Search<N>, after: f64) -> f64 {
        let (least, later) = (&search.scan.least, search.scan.rounds - 1 - self.level);
        let by_whole = search.limit - least[self.level] - least[later].max(after + least[later - 1]);
        by_whole.min((self.part * search.limit + TOLERANCE - self.after * after) / self.before)
    }

    /// Drops the unknown cells that are far from every one, if the target cannot afford such a one within `cap`.
    #[inline(always)]
    fn narrow<const N: usize>(&self, step: &Step<N>, node: &mut Node<N>, cap: f64) {
        if let Some(floors) = &mut node.floors
            && floors.own + self.lone > cap
            && floors.with_far_one > cap
        {
            // There are none left to drop the next time.
            floors.with_far_one = f64::NEG_INFINITY;
            node.unknown = node.unknown & step.near_cells(node.ones);
        }
    }

    /// What the rounds up to the link weigh at least, if the last of them weighs `before`.
    #[inline]
    fn behind<const N: usize>(&self, search: &Search<N>, before: f64) -> f64 {
        search.scan.least[self.level + 1].max(before + search.scan.least[self.level])
    }

    #[inline]
    fn cap_after<const N: usize>(&self, search: &Search<N>, before: f64) -> f64 {
        let by_whole = search.room[self.level + 1] - self.behind(search, before);
        by_whole.min((self.part * search.limit + TOLERANCE - self.before * before) / self.after)
    }
}

impl<const N: usize> Growth<N> for Link {
    const DIVIDED_AT: usize = 3;

    #[inline(always)]
    fn judge(&self, search: &Search<N>, node: &mut Node<N>) -> Option<Word<N>> {
        let (step, link) = (&search.model.step, &search.model.link);
        let cap = self.cap_before(search, search.scan.least[1].max(node.ahead));
        let floors = match node.floors {
            Some(floors) => floors,
            None => *node.floors.insert(step.target_floors(node.ones, cap)),
        };
        let before = floors.own;
        if before > cap {
            return None;
        }
        self.narrow(step, node, cap);
        // The one that is nearest to being settled comes first, since each cell decided for it prunes the soonest.
        let (mut settled, mut nearest, mut fewest) = (Word::ZERO, None, usize::MAX);
        for cell in link.apply(node.ones).ones() {
            match link.count_in_row(cell, &node.unknown) {
                0 => settled.flip(cell),
                open if open < fewest => (nearest, fewest) = (Some(cell), open),
                _ => {}
            }
        }
        let cap = self.cap_after(search, before);
        let first = nearest.map_or(Word::ZERO, |cell| link.rows[cell] & node.unknown);
        node.ahead = step.source_floor(settled, step.cells.full.without(settled), cap).max(node.ahead);
        if node.ahead > cap {
            return None;
        }
        if nearest.is_none() {
            self.narrow(step, node, self.cap_before(search, node.ahead));
        }
        Some(first)
    }

    fn least_gap(&self, search: &Search<N>) -> usize {
        search.model.step.least_target_gap(self.cap_before(search, search.scan.least[1]))
    }

    fn complete(&self, search: &mut Search<N>, node: Node<N>) -> Flow {
        let (level, source) = (self.level, search.model.link.apply(node.ones));
        let floor = search.model.step.target_floor(node.ones, search.limit);
        let cap = self.cap_after(search, floor);
        let Some(after) = search.step.least_weight(source, cap)?.filter(|_| !source.is_zero()) else {
            return Ok(());
        };
        let cap = self.cap_before(search, after);
        // The exact weight before the link prunes the way forward, which the last link does not have.
        let before = match level + 2 < search.scan.rounds {
            true => search.step.lightest_source(node.ones, cap)?.map(|source| source.weight),
            false => Some(floor).filter(|&floor| floor <= cap),
        };
        let Some(before) = before else { return Ok(()) };
        let bound = self.behind(search, before);
        (search.targets[level], search.words[level + 2]) = (node.ones, source);
        search.behind = Some(Behind { level, bound, cap });
        search.forward(level + 1, bound)
    }
}

/// The source of the first round.
#[derive(Clone, Copy)]
struct FirstSource;

impl<const N: usize> Growth<N> for FirstSource {
    const DIVIDED_AT: usize = 3;

    fn judge(&self, search: &Search<N>, node: &mut Node<N>) -> Option<Word<N>> {
        let (model, room) = (search.model, search.room[0]);
        let weight = Some(model.floor(node.ones, node.unknown, room)).filter(|&weight| weight <= room)?;
        let Some(settled) = model.step.settled(node.ones, node.unknown).filter(|_| search.scan.rounds > 1)
        else {
            return Some(Word::ZERO);
        };
        // A one of the next word that no open cell can cancel is there to stay.
        let stays = |&cell: &usize| (model.link.rows[cell] & settled.open).is_zero();
        let next = model.link.apply(settled.ones).ones().filter(stays).fold(Word::ZERO, Word::flipped);
        search.may_follow(0, next, model.step.cells.full.without(next), weight).then_some(Word::ZERO)
    }

    fn complete(&self, search: &mut Search<N>, node: Node<N>) -> Flow {
        search.words[1] = node.ones;
        if node.ones.is_zero() { Ok(()) } else { search.forward(0, 0.0) }
    }
}

/// The word of the second round of a Feistel trail. It comes first, since it settles much of the third.
#[derive(Clone, Copy)]
struct SecondWord;

impl<const N: usize> Growth<N> for SecondWord {
    const DIVIDED_AT: usize = 4;
    const GOES_ON: bool = true;

    #[inline]
    fn judge(&self, search: &Search<N>, node: &mut Node<N>) -> Option<Word<N>> {
        (search.model.floor(node.ones, node.unknown, search.room[1]) <= search.room[1]).then_some(Word::ZERO)
    }

    fn complete(&self, search: &mut Search<N>, node: Node<N>) -> Flow {
        let (model, second) = (search.model, node.ones);
        let Some(weight) = search.step.least_weight(model.source(second), search.room[1])? else {
            return Ok(());
        };
        let (added, open) = match model.step.settled(model.source(second), Word::ZERO) {
            Some(settled) => (model.link.apply(settled.ones), model.link.reach(settled.open)),
            None => (Word::ZERO, if second.is_zero() { second } else { model.step.cells.full }),
        };
        search.grow_all(
            FirstWord { second, weight, added, open },
            second.is_zero() && model.allows_rotation,
            node.count,
        )
    }
}

/// The word of the first round of a Feistel trail.
#[derive(Clone, Copy)]
struct FirstWord<const N: usize> {
    second: Word<N>,
    /// The least weight of the second round.
    weight: f64,
    /// The third word is this one plus `added`, but for the `open` cells.
    added: Word<N>,
    open: Word<N>,
}

impl<const N: usize> Growth<N> for FirstWord<N> {
    const DIVIDED_AT: usize = 4;

    #[inline]
    fn judge(&self, search: &Search<N>, node: &mut Node<N>) -> Option<Word<N>> {
        let cap = search.room[0].min(search.room[1] - self.weight);
        let first = search.model.floor(node.ones, node.unknown, cap);
        let (third, unsettled) = (node.ones ^ self.added, self.open | node.unknown);
        (first <= cap && search.may_follow(1, third, unsettled, first + self.weight)).then_some(Word::ZERO)
    }

    #[inline]
    fn complete(&self, search: &mut Search<N>, node: Node<N>) -> Flow {
        let source = search.model.source(node.ones);
        let Some(first) = search.step.least_weight(source, search.room[0])? else { return Ok(()) };
        (search.words[1], search.words[2]) = (node.ones, self.second);
        if node.ones.is_zero() && self.second.is_zero() { Ok(()) } else { search.forward(1, first) }
    }

    fn earlier(&self) -> Word<N> {
        self.second
    }
}

impl<const N: usize> Search<'_, N> {
    /// Searches this unit.
    pub(super) fn start(&mut self) -> Flow {
        let (model, ends, rounds) = (self.model, &self.scan.ends, self.scan.rounds);
        if let Some(first) = &ends.first {
            self.words.splice(2 - first.len()..2, first.iter().map(Word::from_number));
            self.divided_level = Some((rounds - 1).min(3));
            let is_wanted = self.wanted[1].is_none_or(|wanted| wanted == self.words[1]);
            return if is_wanted { self.forward(0, 0.0) } else { Ok(()) };
        }
        if model.is_feistel && rounds == 1 {
            // The word that is not mixed may be the only active one.
            self.words[0] = Word::ZERO.flipped(0);
            return self.record(0.0);
        }
        if model.is_feistel {
            if model.allows_rotation {
                SecondWord.complete(self, Node::default())?;
            }
            return self.grow_all(SecondWord, model.allows_rotation, 0);
        }
        match self.wanted[rounds + 1] {
            Some(last) if model.can_go_back() || rounds == 1 && model.step.can_go_back() => {
                self.targets[rounds - 1] = last;
                if self.unit == 0 { self.backward(rounds - 1, 0.0, f64::INFINITY) } else { Ok(()) }
            }
            None if rounds > 1 && model.step.can_go_back() => {
                self.links().into_iter().try_for_each(|link| self.grow_all(link, true, 0))
            }
            _ => self.grow_all(FirstSource, ends.allow_rotation(), 0),
        }
    }

    fn links(&self) -> Vec<Link> {
        let model = self.model;
        let is_wide = model.step.cells.n > NARROW || model.step.method != Method::Best;
        let (one, limit) = (Word::ZERO.flipped(0), self.scan.limit);
        let lone = model.step.target_floor(one, f64::INFINITY);
        if !is_wide || !model.can_go_back() || matches!(self.scan.goal, Goal::Probe { .. }) {
            return vec![Link { level: 0, before: 1.0, after: 1.0, part: 1.0, lone }];
        }
        let mut links = Link::all(self.scan.rounds, model.link.rows[0].count(), lone);
        // Any parts are right, so the last link hands a small excess over a jump to the first, if that has room.
        if let [first, .., last] = &mut links[..] {
            let spread = model.step.source_floor(model.link.apply(one), Word::ZERO, f64::INFINITY);
            let [(taken, room), (excess, apart)] = [&first, &last].map(|link| link.past_jump(limit, spread));
            let moved = excess + 1e-3;
            if moved < apart / 6.0 && taken + moved < room && moved < last.part * limit {
                (first.part, last.part) = (first.part + moved / limit, last.part - moved / limit);
            }
        }
        links
    }
}
