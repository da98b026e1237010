//! The least cost that is still to come, from each state at each position of a given word.
//!
//! One pass over the word from its end gives a vector of costs for each position. Less its least entry, that vector
//! depends only on the next few ones, so the same vectors come up again and again. They are kept with the moves between
//! them, and a pass is then one look-up for each cell. What is kept never changes a result.

use super::automaton::{Automaton, COST_BITS, NEVER};
use super::transfer::Letter;
use crate::step::Side;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Costs further above the least one are lowered to this, so that far ones are forgotten.
const HORIZON: i16 = 30 << COST_BITS;
/// The entries of all vectors, at which they are forgotten.
const MEMORY: usize = 1 << 23;

/// The costs of one position: a vector that is kept, plus a number.
#[derive(Clone, Copy, Default)]
pub(super) struct Costs {
    vector: u32,
    added: i32,
}

impl Costs {
    /// The least of them.
    #[inline(always)]
    pub(super) fn least(self) -> i32 {
        self.added
    }

    /// Where a path may end in any state.
    pub(super) const FREE_END: Costs = Costs { vector: 0, added: 0 };
    /// Where it ends before the ring closes, with the remainder of its state.
    pub(super) const OPEN_END: Costs = Costs { vector: 1, added: 0 };
}

/// What the word that is not given may have at a position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Other {
    Zero,
    One,
    Either,
}

pub(super) struct ToGo {
    given: Side,
    states: usize,
    vectors: Vec<i16>,
    /// For each vector and each kind of position, the costs one position earlier.
    moves: Vec<[Option<Costs>; 6]>,
    /// By its hash, the number of a vector.
    numbers: FxHashMap<u64, u32>,
}

impl ToGo {
    pub(super) fn new(automaton: &Automaton, given: Side) -> ToGo {
        let states = automaton.states();
        let vectors = [&vec![0; states][..], &automaton.remainders].concat();
        ToGo { given, states, vectors, moves: vec![[None; 6]; 2], numbers: FxHashMap::default() }
    }

    /// Call this between two words, when no [`Costs`] are in use.
    pub(super) fn limit_memory(&mut self, automaton: &Automaton) {
        if self.vectors.len() > MEMORY {
            *self = ToGo::new(automaton, self.given);
        }
    }

    /// The least cost from a state to the end; `None` if there is no way.
    #[inline(always)]
    pub(super) fn from(&self, costs: Costs, state: usize) -> Option<i32> {
        let cost = self.vectors[costs.vector as usize * self.states + state];
        (cost < NEVER).then_some(costs.added + i32::from(cost))
    }

    /// The costs one position earlier, where the given word has `bit`.
    #[inline(always)]
    pub(super) fn before(&mut self, automaton: &Automaton, later: Costs, bit: bool, other: Other) -> Costs {
        let kind = usize::from(bit) + 2 * other as usize;
        let earlier = match self.moves[later.vector as usize][kind] {
            Some(known) => known,
            None => {
                let computed = self.compute(automaton, later.vector as usize, bit, other);
                *self.moves[later.vector as usize][kind].insert(computed)
            }
        };
        Costs { added: later.added + earlier.added, ..earlier }
    }

    #[cold]
    fn compute(&mut self, automaton: &Automaton, vector: usize, bit: bool, other: Other) -> Costs {
        let letter = |other| {
            if self.given == Side::Source { Letter::new(bit, other) } else { Letter::new(other, bit) }
        };
        let [one, other] = [other == Other::One, other != Other::Zero].map(|own| letter(own).0 % 4);
        let end = self.vectors.len();
        self.vectors.resize(end + self.states, 0);
        let (kept, earlier) = self.vectors.split_at_mut(end);
        let later = &kept[vector * self.states..][..self.states];
        for (cost, edges) in earlier.iter_mut().zip(&automaton.edges) {
            let by = |letter: usize| edges[letter].cost.saturating_add(later[usize::from(edges[letter].to)]);
            *cost = by(one).min(by(other));
        }
        let added = earlier.iter().copied().min().filter(|&least| least < NEVER).unwrap_or(0);
        earlier
            .iter_mut()
            .for_each(|cost| *cost = if *cost == NEVER { NEVER } else { (*cost - added).min(HORIZON) });
        let new = self.moves.len() as u32;
        let known = *self.numbers.entry(FxBuildHasher.hash_one(&*earlier)).or_insert(new);
        if known != new && kept[known as usize * self.states..][..self.states] == *earlier {
            self.vectors.truncate(end);
            return Costs { vector: known, added: added.into() };
        }
        self.moves.push([None; 6]);
        Costs { vector: new, added: added.into() }
    }
}
