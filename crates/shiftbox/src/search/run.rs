//! A search or census under way.

use super::advice::refusal;
use super::collect::{Collector, Found};
use super::explain::{Explanation, coverage, explain};
use super::job::SearchJob;
use super::outline::Outline;
use super::query::{Query, Task};
use crate::error::refuse;
use crate::run::{Gaps, Runner, holds_units_of, stored_query};
use crate::{Budget, Report, Result, RunHandle, RunOptions, Shard, Value};
use std::path::PathBuf;

/// A search or census under way. It yields the rows that the command prints in JSON, and does no work ahead of
/// them beyond a few units. Dropping it stops the work.
///
/// ```
/// use shiftbox::{Class, Found, Query, Run, RunOptions};
/// let mut query = Query::new(4);
/// query.class = Class::Proper;
/// let mut run = Run::start(&query, RunOptions::default())?;
/// let Some(Ok(Found::Class(report))) = run.next_found() else { panic!("there is one") };
/// assert_eq!(report.rule, "patt".parse::<shiftbox::Rule>()?.canonical()?);
/// assert!(run.next().is_none());
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct Run(Runner<Collector>);

/// Whether a run must have the units of format 1: because its folder has them, or because it is a shard, whose
/// fellows may be from an earlier release.
fn keeps_earlier_units(planned: &Outline, options: &RunOptions) -> bool {
    let is_shard = options.shard != Shard::default() && planned.gains_little();
    let Some(folder) = &options.folder else { return is_shard };
    match stored_query(std::slice::from_ref(folder)) {
        Ok(stored) => stored == serde_json::json!(planned.asked),
        Err(_) => {
            let plain = Outline::new(&planned.asked, false, None)
                .ok()
                .filter(|plain| plain.excess(usize::MAX).is_none());
            is_shard || plain.is_some_and(|plain| holds_units_of(folder, SearchJob::new(plain)))
        }
    }
}

impl Run {
    /// Checks the query, plans it, and opens the folder. Nothing is computed before the first row is asked for.
    pub fn start(query: &Query, options: RunOptions) -> Result<Run> {
        let mut outline = Outline::new(query, true, None)?;
        if outline.is_planned && keeps_earlier_units(&outline, &options) {
            outline = Outline::new(query, false, None)?;
        }
        Run::of_outline(outline, options)
    }

    pub(super) fn of_outline(outline: Outline, options: RunOptions) -> Result<Run> {
        if let Some(excess) = outline.excess(options.shares()) {
            return Err(refusal(&outline, &excess));
        }
        let budget = Budget::new(outline.asked.budget);
        Runner::start(Collector::new(outline)?, budget, options).map(Run)
    }

    /// How the query would be searched, and for about how long. This takes a few seconds.
    pub fn explain(query: &Query) -> Result<Vec<Explanation>> {
        let outline = Outline::new(query, true, None)?;
        match outline.excess(1) {
            _ if query.task == Task::Census => refuse!("a census has no plan to explain"),
            Some(excess) => Err(refusal(&outline, &excess)),
            None => explain(outline),
        }
    }

    /// The result of the whole query from the folders of its shards, which are only read.
    pub fn merge(folders: &[PathBuf]) -> Result<Run> {
        Run::of_folders(folders, Gaps::Refused)
    }

    /// Like [`merge`](Self::merge), but an unfinished run yields the rows or the counts of its units, marked as partial.
    /// [`RunHandle::missing`] then says what the folders lack.
    pub fn merge_partial(folders: &[PathBuf]) -> Result<Run> {
        Run::of_folders(folders, Gaps::Allowed)
    }

    fn of_folders(folders: &[PathBuf], gaps: Gaps) -> Result<Run> {
        let outline = Outline::from_json(stored_query(folders)?)?;
        let budget = Budget::new(outline.asked.budget);
        Runner::merge(Collector::new(outline)?, budget, folders, gaps).map(Run)
    }

    /// The query.
    pub fn query(&self) -> &Query {
        self.0.course.job.query()
    }

    /// For a search by AND gates, a sentence on which circuits it covers.
    pub fn coverage(&self) -> Option<String> {
        coverage(&self.0.course.job.outline)
    }

    /// After a ranked search was cancelled, the best rows that it had found. They are marked as partial.
    pub fn so_far(&mut self) -> Result<Vec<Report>> {
        if !self.query().is_ranked() {
            return Ok(Vec::new());
        }
        self.0.add_what_has_ended()?;
        self.0.course.so_far()
    }

    /// A handle for another thread.
    pub fn handle(&self) -> RunHandle {
        self.0.handle.clone()
    }

    /// What the user should know about the run folders: that they cannot be locked, or hold outdated units.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// A warning if the query tests canonical members for what differs within a class.
    pub fn members_warning(&self) -> Option<String> {
        self.0.course.job.plan().members_warning()
    }

    /// How many classes are undecided so far, with the first few. They are in no row.
    pub fn undecided(&self) -> (u64, &[String]) {
        self.0.course.undecided()
    }

    /// The next row, typed.
    pub fn next_found(&mut self) -> Option<Result<Found>> {
        let found = self.0.next_row()?;
        Some(if self.0.handle.missing().is_some() { found.map(Found::into_partial) } else { found })
    }
}

impl Iterator for Run {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        Some(self.next_found()?.map(|found| found.to_value()))
    }
}
