//! Drives a course: hands units to threads or workers, saves them as they end, and adds them in order.

use super::folder::Folder;
use super::lock::Lock;
use super::stage::{Course, Format, Sealed, Stage};
use super::{Job, Shard, Workers, coverage};
use crate::error::refuse;
use crate::{Budget, Error, Result};
use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

/// A slow unit may be overtaken by this many for each one in flight, which bounds the results that wait.
const LOOKAHEAD: usize = 16;
/// A cluster may grow, so the limit on a job's size takes it for this many shards.
const CLUSTER: usize = 1 << 14;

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

impl RunOptions {
    /// Into how many machines' worth the job is divided.
    pub(crate) fn shares(&self) -> usize {
        self.shard.count() * if self.workers.is_some() { CLUSTER } else { 1 }
    }
}

/// Watches or cancels a run from another thread.
#[derive(Clone)]
pub struct RunHandle {
    budget: Budget,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    done: AtomicUsize,
    total: AtomicUsize,
    lock: Mutex<Option<Lock>>,
}

impl RunHandle {
    /// The units that have ended, and all units of the shard. In a run with stages, both are of the current one.
    pub fn progress(&self) -> (usize, usize) {
        (self.shared.done.load(Relaxed), self.shared.total.load(Relaxed))
    }

    /// Makes the run end soon with [`Error::Interrupted`].
    pub fn cancel(&self) {
        self.budget.cancel();
    }

    /// Lets go of the folder's lock. A forked child calls this, so that it does not keep the lock after the run's
    /// own process has died; the parent's lock stays.
    pub fn release_lock(&self) {
        if let Ok(mut lock) = self.shared.lock.try_lock() {
            *lock = None;
        }
    }
}

type Unit<C> = <<C as Course>::Stage as Stage>::Unit;
type Ended<U> = (usize, Result<U>);

/// The units of one stage, on their way from `waiting` through `started` into the course.
struct Current<S: Stage> {
    sealed: Sealed<S>,
    job: Job,
    /// Cancelled when the stage is over.
    budget: Budget,
    /// The format in which stored units are read.
    format: Format,
    waiting: VecDeque<usize>,
    started: VecDeque<usize>,
    ended: BTreeMap<usize, S::Unit>,
    in_flight: usize,
    sender: mpsc::Sender<Ended<S::Unit>>,
    receiver: mpsc::Receiver<Ended<S::Unit>>,
}

/// Yields the rows of a course, and does no work ahead of them beyond a few units. Dropping it stops the work.
pub(crate) struct Runner<C: Course> {
    pub(crate) course: C,
    pub(crate) handle: RunHandle,
    /// What the user should know about the folders.
    pub(crate) warnings: Vec<String>,
    current: Option<Current<C::Stage>>,
    shard: Shard,
    /// The folders that are read. The first is also written, unless this is a merge.
    folders: Vec<Folder>,
    is_merge: bool,
    workers: Option<Box<dyn Workers>>,
    is_over: bool,
}

impl<C: Course> Runner<C> {
    fn new(course: C, budget: Budget, options: RunOptions) -> Self {
        Runner {
            course,
            handle: RunHandle { budget, shared: Arc::default() },
            warnings: Vec::new(),
            current: None,
            shard: options.shard,
            folders: Vec::new(),
            is_merge: false,
            workers: options.workers,
            is_over: false,
        }
    }

    /// Opens the folder. Nothing is computed before the first row is asked for.
    pub(crate) fn start(course: C, budget: Budget, mut options: RunOptions) -> Result<Self> {
        let path = options.folder.take();
        let mut runner = Runner::new(course, budget, options);
        runner.enter_stage(0)?;
        if let (Some(path), Some(Current { sealed, waiting, .. })) = (path, &runner.current) {
            let claim = Folder::claim(&path, &runner.course.query(), sealed, runner.shard)?;
            let is_outdated = |&&unit: &&usize| {
                claim.folder.load(sealed, unit, Format::Two).is_none()
                    && claim.folder.load(sealed, unit, Format::One).is_some()
            };
            let outdated =
                runner.course.correction().map(|fault| (fault, waiting.iter().filter(is_outdated).count()));
            if let Some((fault, count @ 1..)) = outdated {
                runner.warnings.push(format!(
                    "{count} units in {} are from an earlier release, in which {fault}. They are computed again, and \
                     the old files are kept",
                    path.display()
                ));
            }
            runner.warnings.extend(claim.warning);
            runner.handle.shared = Arc::new(Shared {
                total: waiting.len().into(),
                lock: Some(claim.lock).into(),
                ..Shared::default()
            });
            runner.folders.push(claim.folder);
        }
        Ok(runner)
    }

    /// The whole result from the folders of its shards, which are only read.
    pub(crate) fn merge(course: C, budget: Budget, paths: &[PathBuf]) -> Result<Self> {
        let mut runner = Runner::new(course, budget, RunOptions::default());
        (runner.folders, runner.is_merge) = (paths.iter().map(|path| Folder::reading(path)).collect(), true);
        runner.enter_stage(0)?;
        Ok(runner)
    }

    fn enter_stage(&mut self, number: usize) -> Result<()> {
        let Some(stage) = self.course.next_stage()? else { return Ok(()) };
        let (job, sealed) = (Job::of(stage.clone()), Sealed::new(stage, number));
        let is_divided = sealed.stage.is_divided();
        let format =
            if self.is_merge && is_divided { self.complete_format(&sealed)? } else { sealed.stage.format() };
        let shard = if is_divided { self.shard } else { Shard::default() };
        let waiting: VecDeque<usize> = shard.units(sealed.stage.units()).collect();
        self.handle.shared.done.store(0, Relaxed);
        self.handle.shared.total.store(waiting.len(), Relaxed);
        let ((sender, receiver), budget) = (mpsc::channel(), self.handle.budget.part());
        let (started, ended) = Default::default();
        self.current = Some(Current {
            sealed,
            job,
            budget,
            format,
            waiting,
            started,
            ended,
            in_flight: 0,
            sender,
            receiver,
        });
        Ok(())
    }

    /// The format in which the folders hold the whole stage. Old and corrected units are never mixed.
    fn complete_format(&mut self, sealed: &Sealed<C::Stage>) -> Result<Format> {
        let own = sealed.stage.format();
        let Err(gaps) = coverage::check(&self.folders, sealed, own) else { return Ok(own) };
        let Some(fault) = self.course.correction() else { return Err(gaps) };
        if coverage::check(&self.folders, sealed, Format::One).is_err() {
            refuse!(
                "{gaps}. Units of an earlier release count only if they are all there, since in it {fault}"
            );
        }
        self.warnings.push(format!(
            "this result is from an earlier release, in which {fault}. Run the query again on its folders to correct it"
        ));
        Ok(Format::One)
    }

    fn start_units(&mut self) -> Result<()> {
        let Some(current) = &mut self.current else { return Ok(()) };
        let local = Ok(2 * rayon::current_num_threads());
        let capacity = self.workers.as_mut().map_or(local, |workers| workers.capacity())?.max(1);
        let lookahead = capacity + (LOOKAHEAD - 1) * capacity.min(1 << 12);
        while current.in_flight < capacity && current.started.len() < lookahead {
            let Some(index) = current.waiting.pop_front() else { break };
            let stored =
                self.folders.iter().find_map(|folder| folder.load(&current.sealed, index, current.format));
            if stored.is_none() && self.is_merge {
                // Only a stage that ended early may lack units, and then none of them is asked for.
                current.waiting.push_front(index);
                if current.started.is_empty() {
                    refuse!("cannot merge: the run has not ended, so run it again");
                }
                break;
            }
            current.started.push_back(index);
            if let Some(unit) = stored {
                self.handle.shared.done.fetch_add(1, Relaxed);
                current.ended.insert(index, unit);
                continue;
            }
            current.in_flight += 1;
            if let Some(workers) = &mut self.workers {
                workers.submit(&current.job, index)?;
                continue;
            }
            let (stage, budget, sender) =
                (current.sealed.stage.clone(), current.budget.clone(), current.sender.clone());
            // The receiver is gone only if the stage is over, and then nobody wants the unit.
            rayon::spawn_fifo(move || {
                _ = sender.send((index, budget.check().and_then(|()| stage.compute(index, &budget))))
            });
        }
        Ok(())
    }

    /// A unit that has ended, or `None` after a short wait.
    fn receive(&mut self) -> Result<Option<(usize, Unit<C>)>> {
        let Some(current) = &mut self.current else { return Ok(None) };
        let (index, unit) = match &mut self.workers {
            None => receive(&current.receiver),
            Some(workers) => {
                let Some((index, bytes)) = workers.wait()? else { return Ok(None) };
                let is_expected = current.started.contains(&index) && !current.ended.contains_key(&index);
                let unit = current.sealed.decode(&bytes, index, current.format).filter(|_| is_expected);
                let damaged = || {
                    Error::Worker(format!(
                        "a worker sent a damaged unit {index}; do all run the same version?"
                    ))
                };
                (index, unit.ok_or_else(damaged))
            }
        };
        current.in_flight -= 1;
        Ok(Some((index, unit?)))
    }

    fn wait(&mut self) -> Result<()> {
        let Some((index, unit)) = self.receive()? else { return Ok(()) };
        // The threads get new work before this one waits for the disk.
        self.start_units()?;
        let Some(current) = &mut self.current else { return Ok(()) };
        if let Some(folder) = self.folders.first() {
            folder.save(&current.sealed, index, &unit, self.course.correction().is_some())?;
        }
        self.handle.shared.done.fetch_add(1, Relaxed);
        current.ended.insert(index, unit);
        Ok(())
    }

    fn end_stage(&mut self) -> Result<()> {
        // Workers tell units apart by their numbers alone, so none may be left for the next stage.
        let is_awaited =
            |current: &Current<C::Stage>| current.in_flight > 0 && !current.sealed.stage.is_divided();
        while self.workers.is_some() && self.current.as_ref().is_some_and(is_awaited) {
            self.handle.budget.check()?;
            self.receive()?;
        }
        let Some(current) = self.current.take() else { return Ok(()) };
        current.budget.cancel();
        self.enter_stage(current.sealed.number + 1)
    }

    fn advance(&mut self) -> Result<Option<C::Row>> {
        loop {
            self.handle.budget.check()?;
            if let Some(row) = self.course.next_row(&self.handle.budget)? {
                return Ok(Some(row));
            }
            let Some(current) = &self.current else { return Ok(None) };
            // A folder is completed even if the course is full, so that it can be merged.
            let may_stop = self.folders.is_empty() || !current.sealed.stage.is_divided();
            if current.waiting.is_empty() && current.started.is_empty() || may_stop && self.course.is_full() {
                self.end_stage()?;
                continue;
            }
            self.start_units()?;
            let Some(current) = &mut self.current else { continue };
            match current.started.front().and_then(|index| current.ended.remove(index)) {
                Some(unit) => {
                    current.started.pop_front();
                    self.course.add(unit)?;
                }
                None => self.wait()?,
            }
        }
    }

    pub(crate) fn next_row(&mut self) -> Option<Result<C::Row>> {
        if self.is_over {
            return None;
        }
        let row = self.advance().transpose();
        if !matches!(row, Some(Ok(_))) {
            self.stop();
        }
        row
    }

    /// Units in flight stop, and the folder is free for another writer.
    fn stop(&mut self) {
        self.is_over = true;
        self.handle.cancel();
        self.handle.release_lock();
        self.workers = None;
    }
}

impl<C: Course> Drop for Runner<C> {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Waits for a local unit. A caller that is itself one of the threads helps, or else it could wait for ever.
fn receive<U>(ended: &mpsc::Receiver<Ended<U>>) -> Ended<U> {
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
