//! A scan that a strategy asks for, and how it has ended.

use crate::question::Scan;
use crate::trail::Trail;
use crate::weight::Weight;
use serde::{Deserialize, Serialize};

/// A scan that is to be run.
#[derive(Clone, Debug, Serialize)]
pub struct Attempt {
    /// The scan.
    pub scan: Scan,
    /// The steps that it is expected to take.
    pub expected: u64,
    /// The steps after which it is given up.
    pub allowed: u64,
    /// Whether shards share it out. It is then the last of its ladder.
    pub is_divided: bool,
    /// A trail that is this light makes a far cheaper scan possible, so this one is given up.
    pub outdated_at: Option<Weight>,
}

impl Attempt {
    pub(super) fn is_outdated_by(&self, outcome: &Outcome) -> bool {
        outcome.best.as_ref().is_some_and(|best| Some(best.weight) <= self.outdated_at)
    }
}

/// How a scan has ended.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    /// The steps that it took.
    pub steps: u64,
    /// Those of them that went to the case of each link.
    pub steps_by_link: Vec<u64>,
    /// Whether all of its tree was searched, or a trail was found that nothing can beat.
    pub is_complete: bool,
    /// Its lightest trail.
    pub best: Option<Trail>,
}
