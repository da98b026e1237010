//! One pass of the search, as plain data: what it looks for, and what a unit of it finds.

use num_bigint::BigUint;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

/// The most cores that are listed or counted at once.
pub(super) const MAX_CORES: usize = 1 << 19;

/// A trail in the order of the search, which for masks is backwards in time unless the round is a Feistel round.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Path {
    pub(crate) weight: f64,
    /// The source of each round. A Feistel path has its words x_0 to x_(r+1) here instead.
    pub(super) words: Vec<BigUint>,
    pub(super) targets: Vec<BigUint>,
}

/// The ends that are fixed: a word of the nonlinear step, or two words of a Feistel round in the order of the search.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ends {
    pub(super) first: Option<Vec<BigUint>>,
    pub(super) last: Option<Vec<BigUint>>,
}

impl Ends {
    pub(super) fn are_free(&self) -> bool {
        self.first.is_none() && self.last.is_none()
    }

    pub(super) fn are_both_fixed(&self) -> bool {
        self.first.is_some() && self.last.is_some()
    }

    /// Whether each rotation of a trail with these ends has them too.
    pub(super) fn allow_rotation(&self) -> bool {
        self.first.iter().chain(&self.last).flatten().all(|word| *word == BigUint::ZERO)
    }

    /// The words by which a scan tells cores apart, from the words and the targets of a [`Path`]. Between two fixed
    /// ends each trail counts.
    pub(super) fn core<T: Clone>(&self, words: &[T], targets: &[T]) -> Vec<T> {
        let rounds = targets.len();
        if words.len() == rounds {
            return targets[..rounds - 1].to_vec();
        }
        let targets = if self.are_both_fixed() { targets } else { &[] };
        [&words[1..=rounds], targets].concat()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Goal {
    /// The lightest trail.
    Lightest,
    /// Any trail within the limit.
    Any,
    /// The lightest trail of those that start with so few ones. This proves nothing.
    Probe { ones: usize },
    /// All cores.
    Cores,
    /// The number of trails of each probability, where both ends are fixed.
    Sum,
}

/// A complete search for the trails up to a weight.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scan {
    pub(crate) rounds: usize,
    pub(crate) ends: Ends,
    pub(crate) goal: Goal,
    /// Trails of this weight are still wanted.
    pub(crate) limit: f64,
    /// No wanted trail is lighter than this.
    pub(crate) lower: f64,
    /// Proved lower bounds for free ends and each smaller number of rounds, from 0 on.
    pub(crate) least: Vec<f64>,
    pub(crate) units: usize,
    /// The steps that a unit may take.
    pub(crate) steps: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    pub(crate) steps: u64,
    /// Whether the unit was searched to its end, or to a trail that nothing can beat.
    pub(crate) is_complete: bool,
    pub(crate) best: Option<Path>,
    /// Each core in its least rotation, as its lightest trail. Another unit may find it too.
    pub(super) cores: Vec<Path>,
    pub(super) sums: Vec<(BigRational, u64)>,
}
