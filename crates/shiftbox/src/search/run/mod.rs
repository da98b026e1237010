//! Runs a job: hands units to threads or workers, saves them as they end, and yields their results in order.

mod collect;
mod folder;
mod merge;
mod shard;

pub use shard::Shard;

use super::job::Job;
use super::query::Query;
use super::unit::Unit;
use crate::{Budget, Error, Result, Value};
use collect::Collector;
use folder::Folder;
use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// A slow unit may be overtaken by this many for each one in flight, which bounds the results that wait.
const LOOKAHEAD: usize = 16;

/// Something that computes units elsewhere, such as a cluster.
pub trait Workers: Send {
    /// How many units may be in flight. It is asked again as the run goes on.
    fn capacity(&mut self) -> Result<usize>;
    /// Starts [`Job::run_unit`] for one unit of the job.
    fn submit(&mut self, job: &Job, unit: usize) -> Result<()>;
    /// A unit that has ended, with its bytes; or `None` after a short wait, so that the run can be cancelled.
    fn wait(&mut self) -> Result<Option<(usize, Vec<u8>)>>;
}

/// Where a run is kept and computed.
#[derive(Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The run folder. Units that it holds are not computed again.
    pub folder: Option<PathBuf>,
    /// The part of the units to compute.
    pub shard: Shard,
    /// Where to compute them; `None` for the local threads.
    pub workers: Option<Box<dyn Workers>>,
}

/// Watches or cancels a run from another thread.
#[derive(Clone)]
pub struct RunHandle {
    budget: Budget,
    done: Arc<AtomicUsize>,
    total: usize,
}

impl RunHandle {
    /// The units that have ended, and all units of the shard.
    pub fn progress(&self) -> (usize, usize) {
        (self.done.load(Relaxed), self.total)
    }

    /// Makes the run end soon with [`Error::Interrupted`].
    pub fn cancel(&self) {
        self.budget.cancel();
    }
}

type Ended = (usize, Result<Unit>);

/// A search or census under way. It yields the rows that the command prints, and does no work ahead of
/// them beyond a few units. Dropping it stops the work.
///
/// ```
/// use shiftbox::{Query, Run, RunOptions, Task};
/// let mut query = Query::new(4);
/// query.task = Task::Count;
/// let row = Run::start(&query, RunOptions::default())?.next().unwrap()?;
/// assert_eq!(row["classes"].to_string(), "73");
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct Run {
    job: Arc<Job>,
    handle: RunHandle,
    /// The folders that are read. The first is also written, unless this is a merge.
    folders: Vec<Folder>,
    workers: Option<Box<dyn Workers>>,
    local: (mpsc::Sender<Ended>, mpsc::Receiver<Ended>),
    /// The units that are not yet started, and those that are started but not yet collected.
    waiting: VecDeque<usize>,
    started: VecDeque<usize>,
    ended: BTreeMap<usize, Unit>,
    in_flight: usize,
    collector: Collector,
    over: bool,
}

impl Run {
    /// Checks the query and opens the folder. Nothing is computed before the first row is asked for.
    pub fn start(query: &Query, options: RunOptions) -> Result<Run> {
        let job = Job::new(query, options.shard.count())?;
        let folder = options.folder.map(|path| Folder::claim(&path, &job, options.shard)).transpose()?;
        Ok(Run::new(job, options.shard, folder.into_iter().collect(), options.workers))
    }

    /// The result of the whole query from the folders of its shards, which are only read.
    pub fn merge(folders: &[PathBuf]) -> Result<Run> {
        let (job, folders) = merge::open(folders)?;
        Ok(Run::new(job, Shard::default(), folders, None))
    }

    fn new(job: Job, shard: Shard, folders: Vec<Folder>, workers: Option<Box<dyn Workers>>) -> Run {
        let waiting: VecDeque<usize> = shard.units(job.units()).collect();
        let handle = RunHandle {
            budget: Budget::new(job.plan.query.budget),
            done: Arc::default(),
            total: waiting.len(),
        };
        let (started, ended, collector) = Default::default();
        let (job, local) = (Arc::new(job), mpsc::channel());
        Run {
            job,
            handle,
            folders,
            workers,
            local,
            waiting,
            started,
            ended,
            in_flight: 0,
            collector,
            over: false,
        }
    }

    /// The query.
    pub fn query(&self) -> &Query {
        &self.job.plan.query
    }

    /// A handle for another thread.
    pub fn handle(&self) -> RunHandle {
        self.handle.clone()
    }

    /// How many classes the budget has left undecided so far, with the first few. They are in no row.
    pub fn undecided(&self) -> (u64, &[String]) {
        self.collector.undecided()
    }

    fn start_units(&mut self) -> Result<()> {
        let capacity =
            self.workers.as_mut().map_or(Ok(2 * rayon::current_num_threads()), |w| w.capacity())?.max(1);
        while self.in_flight < capacity && self.started.len() < capacity * LOOKAHEAD {
            let Some(index) = self.waiting.pop_front() else { break };
            self.started.push_back(index);
            if let Some(unit) = self.folders.iter().find_map(|folder| folder.load(&self.job, index)) {
                self.handle.done.fetch_add(1, Relaxed);
                self.ended.insert(index, unit);
                continue;
            }
            self.in_flight += 1;
            if let Some(workers) = &mut self.workers {
                workers.submit(&self.job, index)?;
                continue;
            }
            let (job, budget, sender) = (self.job.clone(), self.handle.budget.clone(), self.local.0.clone());
            // The receiver is gone only if the run was dropped, and then nobody wants the unit.
            rayon::spawn_fifo(move || {
                _ = sender.send((index, budget.check().and_then(|()| job.compute(index, &budget))))
            });
        }
        Ok(())
    }

    fn wait(&mut self) -> Result<()> {
        let (index, unit) = match &mut self.workers {
            None => receive(&self.local.1),
            Some(workers) => {
                let Some((index, bytes)) = workers.wait()? else { return Ok(()) };
                let expected = self.started.contains(&index) && !self.ended.contains_key(&index);
                let damaged = || {
                    Error::Worker(format!(
                        "a worker sent a damaged unit {index}; do all run the same version?"
                    ))
                };
                (index, self.job.decode(&bytes, index).filter(|_| expected).ok_or_else(damaged))
            }
        };
        let unit = unit?;
        self.in_flight -= 1;
        // The threads get new work before this one waits for the disk.
        self.start_units()?;
        self.folders.first().map_or(Ok(()), |folder| folder.save(&self.job, index, &unit))?;
        self.handle.done.fetch_add(1, Relaxed);
        self.ended.insert(index, unit);
        Ok(())
    }

    fn next_row(&mut self) -> Result<Option<Value>> {
        loop {
            self.handle.budget.check()?;
            let complete = self.waiting.is_empty() && self.started.is_empty();
            if let Some(row) = self.collector.next(&self.job.plan, complete, &self.handle.budget)? {
                return Ok(Some(row));
            }
            // A folder is completed even if the top is full, so that it can be merged.
            if complete || self.folders.is_empty() && self.collector.is_full(&self.job.plan) {
                return Ok(None);
            }
            self.start_units()?;
            match self.started.front().and_then(|index| self.ended.remove(index)) {
                Some(unit) => {
                    self.started.pop_front();
                    self.collector.add(&self.job.plan, unit)?;
                }
                None => self.wait()?,
            }
        }
    }
}

/// Waits for a local unit. A caller that is itself one of the threads helps, or else it could wait for ever.
fn receive(ended: &mpsc::Receiver<Ended>) -> Ended {
    loop {
        let wait = match rayon::yield_now() {
            Some(rayon::Yield::Executed) => Duration::ZERO,
            Some(rayon::Yield::Idle) => Duration::from_millis(1),
            None => Duration::from_secs(60),
        };
        if let Ok(unit) = ended.recv_timeout(wait) {
            return unit;
        }
    }
}

impl Iterator for Run {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        if self.over {
            return None;
        }
        let row = self.next_row().transpose();
        if !matches!(row, Some(Ok(_))) {
            // Units in flight stop, and the folder is free for another writer.
            self.over = true;
            self.handle.cancel();
            (self.folders, self.workers) = (Vec::new(), None);
        }
        row
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.handle.cancel();
    }
}
