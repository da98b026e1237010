//! A design under way.

use super::course::DesignCourse;
use super::plan::Plan;
use super::query::DesignQuery;
use super::report::{Design, DesignTotals};
use crate::run::{Gaps, Runner, stored_query};
use crate::{Budget, Error, Result, RunHandle, RunOptions};
use std::path::PathBuf;

/// A search for rounds. It yields them best first, once all are tried. Dropping it stops the work.
///
/// ```
/// use shiftbox::{DesignQuery, DesignRun, NamedRule, RunOptions};
/// let mut query = DesignQuery::new(&[NamedRule::parse("chi", 2)?], 11, 3)?;
/// query.top = Some(1);
/// let best = DesignRun::start(&query, RunOptions::default())?.next().unwrap()?;
/// assert!(best.differential.is_proved && best.linear.is_proved);
/// println!("{} has the weights {} and {}", best.round, best.differential.lower, best.linear.lower);
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct DesignRun(Runner<DesignCourse>);

impl DesignRun {
    /// Checks the query and opens the folder.
    pub fn start(query: &DesignQuery, options: RunOptions) -> Result<DesignRun> {
        let course = DesignCourse::new(Plan::new(query, options.shares())?);
        Runner::start(course, Budget::new(query.budget), options).map(DesignRun)
    }

    /// The result of the whole query from the folders of its shards, which are only read.
    pub fn merge(folders: &[PathBuf]) -> Result<DesignRun> {
        DesignRun::of_folders(folders, Gaps::Refused)
    }

    /// Like [`merge`](Self::merge), but an unfinished run yields its best rounds so far, marked as partial.
    /// [`RunHandle::missing`] then says what the folders lack.
    pub fn merge_partial(folders: &[PathBuf]) -> Result<DesignRun> {
        DesignRun::of_folders(folders, Gaps::Allowed)
    }

    fn of_folders(folders: &[PathBuf], gaps: Gaps) -> Result<DesignRun> {
        let query: DesignQuery = serde_json::from_value(stored_query(folders)?)
            .map_err(|cause| Error::Input(format!("cannot read the query of a design: {cause}")))?;
        let course = DesignCourse::new(Plan::new(&query, usize::MAX)?);
        Runner::merge(course, Budget::new(query.budget), folders, gaps).map(DesignRun)
    }

    /// Whether these run folders are those of a design.
    pub fn is_stored_in(folders: &[PathBuf]) -> bool {
        stored_query(folders).is_ok_and(|query| query["job"] == "design")
    }

    /// The query.
    pub fn query(&self) -> &DesignQuery {
        &self.0.course.plan.query
    }

    /// A handle for another thread.
    pub fn handle(&self) -> RunHandle {
        self.0.handle.clone()
    }

    /// What the user should know before the results: what is left out, and anything about the run folders.
    pub fn warnings(&self) -> Vec<String> {
        let plan = &self.0.course.plan;
        let sample = plan.query.sample.filter(|_| plan.is_sample()).map(|size| {
            let (classes, seed) = (plan.space.classes(), plan.query.seed);
            format!(
                "this is a sample of {size} of about {classes} layers (seed {seed}); ‹all› tries every one"
            )
        });
        plan.notes.iter().chain(&self.0.warnings).cloned().chain(sample).collect()
    }

    /// What it has covered so far. For a count this is the result, once the run has ended.
    pub fn totals(&self) -> &DesignTotals {
        &self.0.course.totals
    }

    /// After the run was cancelled, the best rounds among those that it had decided.
    pub fn so_far(&mut self) -> Result<Vec<Design>> {
        self.0.course.so_far()
    }
}

impl Iterator for DesignRun {
    type Item = Result<Design>;

    fn next(&mut self) -> Option<Result<Design>> {
        self.0.next_row()
    }
}
