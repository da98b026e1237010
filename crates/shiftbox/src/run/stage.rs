//! What a job must provide to be run, and the bytes of a unit.

use crate::{Budget, Result};
use std::sync::Arc;

/// The formats of run folders. `docs/runs.md` describes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    One = 1,
    Two = 2,
    Three = 3,
    Four = 4,
}

impl Format {
    pub(super) const ALL: [Format; 4] = [Format::One, Format::Two, Format::Three, Format::Four];

    pub(super) const NEWEST: Format = Format::Four;

    /// The format that the header of a unit names.
    pub(super) fn of_unit(bytes: &[u8]) -> Option<Format> {
        let is_named =
            |format: &Format| bytes.starts_with(format!("shiftbox-unit {} ", *format as u8).as_bytes());
        Format::ALL.into_iter().find(is_named)
    }

    pub(super) fn earlier(self) -> impl Iterator<Item = Format> {
        Format::ALL.into_iter().filter(move |&other| other < self)
    }
}

/// Numbered units of work. Each gives the same result in any process.
pub(crate) trait Stage: Send + Sync + 'static {
    type Unit: Send + 'static;

    /// All that a worker needs to make the same stage, the bounds of earlier ones included.
    fn to_json(&self) -> String;
    /// The oldest format that can hold its units.
    fn format(&self) -> Format;
    fn budget(&self) -> Budget;
    fn units(&self) -> usize;
    fn compute(&self, index: usize, budget: &Budget) -> Result<Self::Unit>;
    /// One line of JSON.
    fn store(&self, unit: &Self::Unit) -> Vec<u8>;
    fn restore(&self, body: &[u8]) -> Option<Self::Unit>;

    /// Whether shards share its units out. Shards cannot wait for each other, so each computes the whole of a stage
    /// that passes a bound on, and ends after its share of a divided one.
    fn is_divided(&self) -> bool {
        true
    }

    /// Whether a unit of an earlier format is untouched by what its [`Course::correction`] names, and so counts as
    /// one of this format.
    fn is_still_right(&self, _earlier: &Self::Unit) -> bool {
        false
    }

    /// Whether it cannot end early, so that computing some units before their turn wastes nothing.
    fn needs_every_unit(&self) -> bool {
        false
    }
}

/// The part of a job that stays with whoever runs it.
pub(crate) trait Course {
    type Stage: Stage;
    type Row;

    /// What a run folder must have been made for.
    fn query(&self) -> serde_json::Value;
    /// The stage after those whose units have been added, if there is one. It is asked until it says `None`.
    fn next_stage(&mut self) -> Result<Option<Arc<Self::Stage>>>;
    /// Takes the next unit of the current stage.
    fn add(&mut self, unit: <Self::Stage as Stage>::Unit) -> Result<()>;
    /// Whether no further unit of the current stage can change anything.
    fn is_full(&self) -> bool;
    /// The next row that is certain.
    fn next_row(&mut self, budget: &Budget) -> Result<Option<Self::Row>>;

    /// Ends a merge that lacks units. What the others show becomes the last rows, each marked as partial.
    fn cut_short(&mut self) -> Result<()>;

    /// What was wrong with this job's units in an earlier format, if it had any then and they cannot be used now.
    fn correction(&self) -> Option<&'static str> {
        None
    }
}

/// A stage with the checksum that ties units to it.
pub(super) struct Sealed<S> {
    pub(super) stage: Arc<S>,
    /// Its place in the course.
    pub(super) number: usize,
    fingerprint: u32,
}

impl<S: Stage> Sealed<S> {
    pub(super) fn new(stage: Arc<S>, number: usize) -> Self {
        Sealed { fingerprint: crc32fast::hash(stage.to_json().as_bytes()), stage, number }
    }

    /// The first line of a unit, which also shows any damage.
    fn header(&self, format: Format, index: usize, body: &[u8]) -> String {
        format!(
            "shiftbox-unit {} {index} {:08x} {:08x}\n",
            format as u8,
            self.fingerprint,
            crc32fast::hash(body)
        )
    }

    pub(super) fn encode(&self, index: usize, unit: &S::Unit) -> Vec<u8> {
        let mut body = self.stage.store(unit);
        body.push(b'\n');
        [self.header(self.stage.format(), index, &body).into_bytes(), body].concat()
    }

    /// `None` unless the bytes are whole, and are this unit of this stage in this format.
    pub(super) fn decode(&self, bytes: &[u8], index: usize, format: Format) -> Option<S::Unit> {
        // Git or a transfer may have turned the line ends into CRLF. JSON has no other carriage return.
        let bytes: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
        let (first, body) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
        (first == self.header(format, index, body).as_bytes()).then(|| self.stage.restore(body))?
    }
}
