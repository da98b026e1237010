//! The files of a run folder that a course writes and reads by itself.

use super::Shard;
use super::folder::Folder;
use super::handle::RunHandle;
use super::merge::{Gaps, NOT_ENDED};
use super::unit::{Format, seal, unseal};
use crate::{Error, Result};
use itertools::Itertools;

/// The most shards that a message names.
const MAX_NAMED: usize = 200;

pub(crate) struct Journal {
    /// The first is written, unless this is a merge.
    pub(super) folders: Vec<Folder>,
    /// `None` unless this is a merge.
    pub(super) gaps: Option<Gaps>,
    pub(super) handle: RunHandle,
}

impl Journal {
    pub(crate) fn is_merge(&self) -> bool {
        self.gaps.is_some()
    }

    /// The bodies of all whole files of this format whose names start so, in the order of their names.
    pub(crate) fn read(&self, format: Format, prefix: &str) -> impl Iterator<Item = Vec<u8>> {
        let files =
            self.folders.iter().flat_map(|folder| folder.unit_names().map(move |name| (name, folder)));
        let wanted =
            files.filter(|(name, _)| name.starts_with(prefix)).sorted_by(|one, other| one.0.cmp(&other.0));
        let whole = wanted.filter_map(|(name, folder)| unseal(&folder.read_named(&name)?));
        whole.filter(move |(header, _)| header.0 == format).map(|(_, body)| body)
    }

    /// Saves a line of JSON under a name that ends with its checksum, so that nothing else is replaced.
    pub(crate) fn write(&self, format: Format, prefix: &str, body: &[u8]) -> Result<()> {
        let checksum = crc32fast::hash(body);
        let name = format!("{prefix}-{checksum:08x}.unit");
        self.folders
            .first()
            .map_or(Ok(()), |folder| folder.write_named(&name, &seal(format, 0, checksum, body)))
    }

    /// Says that a merge lacks these shards, or the end of its run. That is an error unless it may be partial.
    pub(crate) fn lacks(&self, shards: &[(usize, usize)]) -> Result<()> {
        let started = self.folders.iter().flat_map(Folder::shards).map(Shard::pair).collect_vec();
        let fault = |shard @ (index, count): &(usize, usize)| match started.contains(shard) {
            true => format!("shard {index}/{count} is incomplete, so run it again"),
            false => format!("shard {index}/{count} is missing"),
        };
        let faults = shards.iter().take(MAX_NAMED).map(fault).join("; ");
        let message = match shards.len() {
            0 => NOT_ENDED.into(),
            1..=MAX_NAMED => format!("cannot merge: {faults}"),
            count => format!("cannot merge: {faults}; and {} more", count - MAX_NAMED),
        };
        if self.gaps == Some(Gaps::Refused) {
            return Err(Error::Input(message));
        }
        self.handle.note_missing(message);
        Ok(())
    }
}
