//! Which stored units a merge reads, and what it does about those that are missing.

use super::coverage;
use super::folder::Folder;
use super::stage::{Sealed, Stage};
use super::unit::Format;
use crate::{Error, Result};

/// Says that a stage which may end early lacks a unit that it needs.
pub(super) const NOT_ENDED: &str = "cannot merge: the run has not ended, so run it again";

/// What a merge does if its folders lack units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gaps {
    Refused,
    /// It reads the units that are there, and ends with a partial result.
    Allowed,
}

/// How a merge reads a stage that shards divide.
pub(super) struct Reading {
    pub(super) format: Format,
    /// The message on the units that are not there.
    pub(super) missing: Option<String>,
}

/// Prefers a whole stage to a part, and corrected units to those with the `fault` of an earlier format. The two kinds
/// are never mixed.
pub(super) fn reading<S: Stage>(
    folders: &[Folder],
    stage: &Sealed<S>,
    fault: Option<&str>,
    gaps: Gaps,
) -> Result<Reading> {
    let own = stage.stage.format();
    let Some(faults) = coverage::faults(folders, stage, own) else {
        return Ok(Reading { format: own, missing: None });
    };
    let mut message = faults.message.clone();
    let mut best = (own, faults);
    let mut has_earlier_units = false;
    for format in own.earlier().filter(|_| fault.is_some()) {
        let Some(faults) = coverage::faults(folders, stage, format) else {
            return Ok(Reading { format, missing: None });
        };
        has_earlier_units |= !faults.is_empty;
        if best.1.is_empty && !faults.is_empty {
            best = (format, faults);
        }
    }
    if let Some(fault) = fault.filter(|_| has_earlier_units) {
        message +=
            &format!(". Units of an earlier release count only if they are all there, since in it {fault}");
    }
    let (format, faults) = best;
    if gaps == Gaps::Refused || faults.has_overlaps {
        return Err(Error::Input(message));
    }
    Ok(Reading { format, missing: Some(if format == own { message } else { faults.message }) })
}

/// The warning on a merge of units that a later format has corrected.
pub(crate) fn outdated(fault: &str) -> String {
    format!(
        "this result is from an earlier release, in which {fault}. Run the query again on its folders to correct it"
    )
}
