//! Trails, and the ends that a question may fix.

use crate::weight::Weight;
use serde::{Deserialize, Serialize};
use shiftbox_gf2::Bits;

/// A trail in the order of the search, which for masks is backwards in time unless the round is a Feistel round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trail {
    /// The sum of the weights of its rounds.
    pub weight: Weight,
    /// The source of each round. A Feistel trail has its words x_0 to x_(r+1) here instead.
    pub words: Vec<Bits>,
    /// The target of each round.
    pub targets: Vec<Bits>,
}

/// The ends that are fixed: the first source and the last target, or two words each of a Feistel trail.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ends {
    /// Where the search starts.
    pub first: Option<Vec<Bits>>,
    /// Where it ends.
    pub last: Option<Vec<Bits>>,
}

impl Ends {
    /// Whether neither is fixed.
    pub fn are_free(&self) -> bool {
        self.first.is_none() && self.last.is_none()
    }

    /// Whether both are.
    pub fn are_both_fixed(&self) -> bool {
        self.first.is_some() && self.last.is_some()
    }

    /// Whether a trail has them.
    pub fn hold_for(&self, trail: &Trail) -> bool {
        let last = if trail.words.len() == trail.targets.len() { &trail.targets } else { &trail.words };
        self.first.iter().all(|first| trail.words.starts_with(first))
            && self.last.iter().all(|end| last.ends_with(end))
    }

    /// The words by which cores are told apart. Between two fixed ends each trail counts.
    pub fn core(&self, trail: &Trail) -> Vec<Bits> {
        let rounds = trail.targets.len();
        if trail.words.len() == rounds {
            return trail.targets[..rounds - 1].to_vec();
        }
        let targets = if self.are_both_fixed() { &trail.targets[..] } else { &[] };
        [&trail.words[1..=rounds], targets].concat()
    }

    /// Whether each image of a trail under a symmetry has these ends too.
    pub fn are_symmetric(&self) -> bool {
        self.first.iter().chain(&self.last).flatten().all(Bits::is_zero)
    }
}
