//! Advisory locks, which only spare a user from computing the same units twice. No result depends on them, since on a
//! cluster's disk they may be local to a node, or missing.

use crate::{Error, Result};
use std::fs::{File, TryLockError};
use std::path::Path;

/// A lock file. The system frees it when the process dies.
pub(super) struct Lock {
    file: File,
    /// The process that opened it.
    owner: u32,
}

pub(super) enum Attempt {
    Locked,
    HeldByAnother,
    Unsupported(std::io::Error),
}

impl Lock {
    pub(super) fn open(path: &Path) -> Result<Lock> {
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
        Ok(Lock { file: file.map_err(|cause| Error::io(path, cause))?, owner: std::process::id() })
    }

    /// Waits for the lock, unless the disk has none.
    pub(super) fn wait(&self) {
        self.file.lock().ok();
    }

    pub(super) fn attempt(&self) -> Attempt {
        match self.file.try_lock() {
            Ok(()) => Attempt::Locked,
            Err(TryLockError::WouldBlock) => Attempt::HeldByAnother,
            Err(TryLockError::Error(cause)) => Attempt::Unsupported(cause),
        }
    }
}

impl Drop for Lock {
    /// A forked child shares the lock, so closing alone would not free it, and the child must not free it at all.
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            self.file.unlock().ok();
        }
    }
}
