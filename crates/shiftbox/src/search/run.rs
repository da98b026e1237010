//! A search or census under way.

use super::collect::{Collector, Found};
use super::job::SearchJob;
use super::query::Query;
use crate::run::{Runner, stored_query};
use crate::{Budget, Result, RunHandle, RunOptions, Value};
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

impl Run {
    /// Checks the query and opens the folder. Nothing is computed before the first row is asked for.
    pub fn start(query: &Query, options: RunOptions) -> Result<Run> {
        let job = SearchJob::new(query, options.shares())?;
        Runner::start(Collector::new(job), Budget::new(query.budget), options).map(Run)
    }

    /// The result of the whole query from the folders of its shards, which are only read.
    pub fn merge(folders: &[PathBuf]) -> Result<Run> {
        let job = SearchJob::from_json(stored_query(folders)?)?;
        let budget = Budget::new(job.plan.query.budget);
        Runner::merge(Collector::new(job), budget, folders).map(Run)
    }

    /// The query.
    pub fn query(&self) -> &Query {
        &self.0.course.job.plan.query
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
        self.0.course.job.plan.members_warning()
    }

    /// How many classes are undecided so far, with the first few. They are in no row.
    pub fn undecided(&self) -> (u64, &[String]) {
        self.0.course.undecided()
    }

    /// The next row, typed.
    pub fn next_found(&mut self) -> Option<Result<Found>> {
        self.0.next_row()
    }
}

impl Iterator for Run {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        Some(self.next_found()?.map(|found| found.to_value()))
    }
}
