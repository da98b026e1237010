//! A run folder: a manifest, a file for each finished unit, and a lock for each shard. `docs/runs.md` has the format.

use super::Shard;
use crate::error::refuse;
use crate::search::job::Job;
use crate::search::query::Query;
use crate::search::unit::Unit;
use crate::{Error, Result};
use itertools::Itertools;
use serde_json::{Value as Json, json};
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

const FORMAT: u64 = 1;
const MANIFEST: &str = "manifest.json";
const OWN_NAMES: [&str; 4] = [MANIFEST, "units", "shards", "manifest.tmp"];
const GATE: &str = "gate.lock";

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// The lock of the shard that is being written. The system frees it when the process dies.
    lock: Option<File>,
}

fn at<T>(path: &Path, result: io::Result<T>) -> Result<T> {
    result.map_err(|cause| Error::io(path, cause))
}

/// After a crash the file is whole or absent. The caller's lock makes the temporary name its own.
fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = path.with_extension("tmp");
    let write =
        File::create(&temporary).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
    at(
        path,
        write.and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| _ = fs::remove_file(&temporary)),
    )
}

fn open_lock(path: &Path) -> Result<File> {
    at(path, File::options().read(true).write(true).create(true).truncate(false).open(path))
}

impl Folder {
    pub(super) fn reading(path: &Path) -> Folder {
        Folder { path: path.into(), lock: None }
    }

    /// The stored query; `None` if there is no manifest.
    pub(super) fn query(&self) -> Result<Option<Query>> {
        let (path, shown) = (self.path.join(MANIFEST), self.path.display());
        let mut bytes = Vec::new();
        match File::open(&path).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            Err(cause) if cause.kind() == ErrorKind::NotADirectory => {
                refuse!("{shown} is a file, not a run folder")
            }
            other => at(&path, other)?,
        };
        let manifest: Json = serde_json::from_slice(&bytes).unwrap_or_default();
        match (manifest["format"].as_u64(), serde_json::from_value(manifest["query"].clone())) {
            (Some(format), _) if format > FORMAT => {
                refuse!(
                    "{shown} has format {format}, which is newer than this shiftbox reads ({FORMAT}); upgrade shiftbox"
                )
            }
            (Some(FORMAT), Ok(query)) => Ok(Some(query)),
            _ => refuse!(
                "{} is damaged; delete it and run the same command again, which keeps the units",
                path.display()
            ),
        }
    }

    /// Refuses a folder that belongs to something else, and says whether it has its manifest.
    fn check(&self, job: &Job) -> Result<bool> {
        let shown = self.path.display();
        if let Some(stored) = self.query()? {
            let [stored, wanted] = [&stored, &job.plan.query].map(|query| json!(query));
            let fields =
                wanted.as_object().into_iter().flatten().filter(|(key, value)| stored[key] != **value);
            let differences = fields
                .map(|(key, value)| format!("{key} is {} there and {value} here", stored[key]))
                .join(", ");
            if !differences.is_empty() {
                refuse!("{shown} holds a different query ({differences}); use another folder");
            }
            return Ok(true);
        }
        let names =
            |path: &Path| fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.file_name());
        if let Some(name) = names(&self.path).find(|name| !OWN_NAMES.iter().any(|own| name == own)) {
            refuse!(
                "{shown} is no run folder: it has no {MANIFEST}, and holds {}; use an empty folder",
                name.display()
            );
        }
        // Units that lost their manifest are kept only if they are this query's.
        let mut units = names(&self.path.join("units"))
            .filter_map(|name| name.to_str()?.strip_suffix(".unit")?.parse().ok())
            .peekable();
        if units.peek().is_some() && !units.any(|index| self.load(job, index).is_some()) {
            refuse!("{shown} holds the units of a different query; use another folder");
        }
        Ok(false)
    }

    /// Opens or creates the folder for writing one shard. A refusal leaves it as it was.
    pub(super) fn claim(path: &Path, job: &Job, shard: Shard) -> Result<Folder> {
        let folder = Folder::reading(path);
        folder.check(job)?;
        let locks = path.join("shards");
        [&locks, &path.join("units")]
            .into_iter()
            .try_for_each(|inner| at(inner, fs::create_dir_all(inner)))?;
        // The gate makes checking and claiming one step for shards that start together.
        let gate = open_lock(&locks.join(GATE))?;
        let locking = |result: io::Result<()>| {
            at(&locks, result.map_err(|cause| io::Error::other(format!("cannot lock: {cause}"))))
        };
        locking(gate.lock())?;
        let has_manifest = folder.check(job)?;
        for other in folder.shards() {
            let shares_units = other == shard
                || other.count() != shard.count()
                    && shard.units(job.units()).any(|u| other.owner(u) == other);
            if shares_units
                && matches!(open_lock(&folder.lock_path(other))?.try_lock(), Err(TryLockError::WouldBlock))
            {
                refuse!(
                    "another process is writing shard {other} of {}, which has the same units",
                    path.display()
                );
            }
        }
        if !has_manifest {
            let manifest = json!({"format": FORMAT, "units": job.units(), "query": job.plan.query});
            write_atomically(&path.join(MANIFEST), format!("{manifest:#}\n").as_bytes())?;
        }
        let lock = open_lock(&folder.lock_path(shard))?;
        locking(lock.try_lock().map_err(io::Error::from))?;
        Ok(Folder { lock: Some(lock), ..folder })
    }

    fn lock_path(&self, shard: Shard) -> PathBuf {
        self.path.join("shards").join(shard.to_string().replace('/', "-of-") + ".lock")
    }

    /// The shards that have ever been started here.
    pub(super) fn shards(&self) -> Vec<Shard> {
        let entries = fs::read_dir(self.path.join("shards")).into_iter().flatten().flatten();
        let shard = |entry: fs::DirEntry| {
            entry.file_name().to_str()?.strip_suffix(".lock")?.replace("-of-", "/").parse().ok()
        };
        entries.filter_map(shard).sorted().collect()
    }

    fn unit_path(&self, index: usize) -> PathBuf {
        self.path.join("units").join(format!("{index:07}.unit"))
    }

    /// `None` for a unit that is missing or damaged.
    pub(super) fn load(&self, job: &Job, index: usize) -> Option<Unit> {
        job.decode(&fs::read(self.unit_path(index)).ok()?, index)
    }

    pub(super) fn save(&self, job: &Job, index: usize, unit: &Unit) -> Result<()> {
        match self.lock {
            Some(_) => write_atomically(&self.unit_path(index), &unit.encode(index, job.fingerprint)),
            None => Ok(()),
        }
    }
}
