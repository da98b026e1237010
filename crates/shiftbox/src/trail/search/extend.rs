//! Extends a trail by a round at either end.
//!
//! Forward, the targets of a source are a sum of choices. After each choice some cells of the next word can no longer
//! change, and their floor often ends the branch long before the word is whole. Backward there is no such help, since
//! the inverse of a sparse layer is dense: each source is tried, and nearly all fail at once on the floor of the target
//! before them.

use super::stack;
use super::state::Search;
use crate::trail::account::Flow;
use crate::trail::step::{Choice, Spread};
use crate::trail::word::{Word, tuned};

/// A target that is being chosen.
#[derive(Clone, Copy)]
struct Pick<const N: usize> {
    target: Word<N>,
    /// The word of the next level.
    next: Word<N>,
    /// The weight of the trail, with the lightest choice in each part that is still to come.
    spent: f64,
}

impl<const N: usize> Search<'_, N> {
    /// Whether the level's target goes through the link. The last one of a plain round is compared as it is.
    #[inline]
    fn is_linked(&self, level: usize) -> bool {
        self.model.is_feistel || level + 1 < self.scan.rounds
    }

    #[inline]
    fn linked(&self, level: usize, word: Word<N>) -> Word<N> {
        if self.is_linked(level) { self.model.link.apply(word) } else { word }
    }

    /// Whether the word after `level` can still lead to a trail, if only its `unsettled` cells can change.
    #[inline(always)]
    pub(super) fn may_follow(&self, level: usize, next: Word<N>, unsettled: Word<N>, spent: f64) -> bool {
        if self.wanted[level + 2].is_some_and(|wanted| !(next ^ wanted).without(unsettled).is_zero()) {
            return false;
        }
        let Some(room) = self.room.get(level + 1) else { return true };
        self.model.floor(next.without(unsettled), unsettled, room - spent) <= room - spent
    }

    /// Goes on from the word of `level`, after rounds that weigh `spent`.
    pub(super) fn forward(&mut self, level: usize, spent: f64) -> Flow {
        stack::for_round::<N, _>(self.model.step.cells.n, || {
            tuned::<N, _>(
                #[inline(always)]
                || self.forward_inlined(level, spent),
            )
        })
    }

    #[inline(always)]
    fn forward_inlined(&mut self, level: usize, spent: f64) -> Flow {
        let (model, word) = (self.model, self.words[level + 1]);
        if self.divided_level == Some(level) && !self.owns(word, self.words[level]) {
            return Ok(());
        }
        let (source, room) = (model.source(word), self.room[level] - spent);
        self.step.account.spend(2 * model.step.floor_cost())?;
        if level + 1 == self.scan.rounds && self.scan.ends.last.is_none() {
            let Some(weight) = self.step.least_weight(source, room)? else { return Ok(()) };
            return self.turn_back(spent + weight);
        }
        let carried = if model.is_feistel { self.words[level] } else { Word::ZERO };
        if let Some(settled) = model.step.settled(source, Word::ZERO).filter(|_| model.link.is_identity) {
            let least = model.step.source_floor(source, Word::ZERO, room);
            if !self.may_follow(level, carried ^ settled.ones, settled.open, spent + least) {
                return Ok(());
            }
        }
        let mut spread = std::mem::take(&mut self.spreads[level]);
        if self.step.spread(source, room, &mut spread)? {
            let mut unsettled = Word::ZERO;
            for part in spread.parts.iter_mut().rev() {
                unsettled =
                    unsettled | if self.is_linked(level) { model.link.reach(part.cells) } else { part.cells };
                part.unsettled = unsettled;
            }
            let next = carried ^ self.linked(level, spread.base);
            self.choose(level, &spread, 0, Pick { target: spread.base, next, spent: spent + spread.weight })?;
        }
        self.spreads[level] = spread;
        Ok(())
    }

    /// Goes on with the parts from `index` on, if the pick allows it.
    #[inline(always)]
    fn choose(&mut self, level: usize, spread: &Spread<N>, index: usize, pick: Pick<N>) -> Flow {
        let unsettled = spread.parts.get(index).map_or(Word::ZERO, |part| part.unsettled);
        self.step.account.spend(self.model.step.floor_cost())?;
        if self.may_follow(level, pick.next, unsettled, pick.spent) {
            self.branch(level, spread, index, pick)
        } else {
            Ok(())
        }
    }

    fn branch(&mut self, level: usize, spread: &Spread<N>, index: usize, pick: Pick<N>) -> Flow {
        let Some(part) = spread.parts.get(index) else {
            (self.targets[level], self.words[level + 2]) = (pick.target, pick.next);
            return match level + 1 == self.scan.rounds {
                true => self.turn_back(pick.spent),
                false if pick.next.is_zero() && !self.model.is_feistel => Ok(()),
                false => self.forward(level + 1, pick.spent),
            };
        };
        tuned::<N, _>(
            #[inline(always)]
            || {
                let plus = |search: &Self, word: Word<N>, more: f64| Pick {
                    target: pick.target ^ word,
                    next: pick.next ^ search.linked(level, word),
                    spent: pick.spent + more,
                };
                let Some(list) = &part.list else {
                    self.choose(level, spread, index + 1, pick)?;
                    return self.choose(level, spread, index + 1, plus(self, part.cells, 0.0));
                };
                for choice in list.choices.iter() {
                    let more = choice.weight - list.choices[0].weight;
                    if pick.spent + more > self.room[level] {
                        break;
                    }
                    let word = self.model.step.cells.up(choice.word, list.at);
                    self.choose(level, spread, index + 1, plus(self, word, more))?;
                }
                Ok(())
            },
        )
    }

    /// The last round is reached. What was set aside for the rounds behind the start is now spent on them.
    fn turn_back(&mut self, spent: f64) -> Flow {
        match self.behind {
            Some(behind) => self.backward(behind.level, spent - behind.bound, behind.cap),
            None => self.record(spent),
        }
    }

    /// Goes back from the target of `level`, whose pair may weigh `cap`. The later rounds weigh `spent`.
    pub(super) fn backward(&mut self, level: usize, spent: f64, cap: f64) -> Flow {
        let (model, least, target) = (self.model, &self.scan.least, self.targets[level]);
        if level == 0 {
            let Some(lightest) = self.step.lightest_source(target, self.limit - spent)? else {
                return Ok(());
            };
            self.words[1] = lightest.word;
            return self.record(spent + lightest.weight);
        }
        let (cap, both) = (cap.min(self.limit - spent - least[level]), self.limit - spent - least[level - 1]);
        let may_go_back = |source: &Choice<N>| {
            let room = both - source.weight;
            model
                .link
                .solved()
                .preimages(source.word)
                .any(|earlier| model.step.target_floor(earlier, room) <= room)
        };
        for Choice { word: source, weight } in self.step.sources(target, cap, &may_go_back)? {
            for earlier in model.link.solved().preimages(source) {
                let room = self.limit - spent - weight - least[level - 1];
                self.step.account.spend(100 + 20 * N)?;
                if model.step.target_floor(earlier, room) <= room {
                    (self.words[level + 1], self.targets[level - 1]) = (source, earlier);
                    let go_back = || self.backward(level - 1, spent + weight, f64::INFINITY);
                    stack::for_round::<N, _>(model.step.cells.n, go_back)?;
                }
            }
        }
        Ok(())
    }
}
