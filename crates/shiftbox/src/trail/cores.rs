//! Which trails have the same core.
//!
//! A scan lists each trail in the least rotation of its words, and tells trails apart by those words. In a Feistel
//! round they are the halves of the state. A singular layer before the rule takes several of them to one source, so
//! there the trails of a scan are put together once more, by their sources.

use crate::Round;
use crate::gf2::{Bits, Linear};
use crate::ring::Side;
use num_bigint::BigUint;
use shiftbox_trail::{Ends, Trail};

pub(super) struct Cores {
    ends: Ends,
    /// The layer from a half of a Feistel state to the source, if it is singular and the trails are not all wanted.
    singular_entry: Option<Linear>,
    is_up_to_rotation: bool,
}

impl Cores {
    pub(super) fn new(round: &Round, side: Side, ends: &Ends) -> Cores {
        let layers = round.layers();
        let has_shuffle = layers.after.then(&layers.before).multiplier != 1;
        let entry = if side == Side::Linear { layers.after.transposed() } else { layers.before };
        let joins_words = round.is_feistel() && !ends.are_both_fixed() && entry.rank() < round.n();
        Cores {
            ends: ends.clone(),
            singular_entry: joins_words.then_some(entry),
            is_up_to_rotation: ends.are_symmetric() && !has_shuffle,
        }
    }

    /// A value that two trails of a scan share exactly if they have the same core.
    pub(super) fn of(&self, trail: &Trail) -> Vec<BigUint> {
        let words = self.ends.core(trail);
        let Some(entry) = &self.singular_entry else { return words.iter().map(Bits::to_number).collect() };
        let sources: Vec<Bits> = words.iter().map(|word| entry.apply(word)).collect();
        let rotated = |by: usize| sources.iter().map(|source| source.rotated(by as i64)).collect::<Vec<_>>();
        // It is enough to compare the rotations that bring a one of the first active source to cell 0.
        let leading = sources.iter().find(|source| !source.is_zero()).filter(|_| self.is_up_to_rotation);
        let least = leading.and_then(|source| source.ones().map(rotated).min());
        least.as_ref().unwrap_or(&sources).iter().map(Bits::to_number).collect()
    }
}
