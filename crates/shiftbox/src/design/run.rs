//! A design under way.

use super::course::DesignCourse;
use super::plan::{Edition, Plan};
use super::query::DesignQuery;
use super::report::{Design, DesignTotals};
use crate::run::{Gaps, Runner, outdated, stored_query};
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

/// How much of a run some folders hold.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    Nothing,
    Part,
    Whole,
}

impl DesignRun {
    /// Checks the query and opens the folder.
    pub fn start(query: &DesignQuery, options: RunOptions) -> Result<DesignRun> {
        let course = DesignCourse::new(Plan::new(query, options.shares(), Edition::Current)?);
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
        let merge = |edition, gaps| {
            let course = DesignCourse::new(Plan::new(&query, usize::MAX, edition)?);
            Runner::merge(course, Budget::new(query.budget), folders, gaps)
        };
        // A correction may change the stages themselves, so the folders are read as a run of either edition.
        let extent = |edition| {
            let mut runner = merge(edition, Gaps::Allowed)?;
            runner.add_all()?;
            Result::Ok(match runner.handle.missing() {
                // With a warning, some of its units are of the other edition.
                None if runner.warnings.is_empty() => Extent::Whole,
                _ if runner.course.totals.tried > 0 => Extent::Part,
                _ => Extent::Nothing,
            })
        };
        if let Ok(Some(fault)) = Plan::new(&query, usize::MAX, Edition::Current).map(|plan| plan.fault)
            && let current @ (Extent::Nothing | Extent::Part) = extent(Edition::Current)?
            && extent(Edition::Format2)? > current
        {
            let mut runner = merge(Edition::Format2, gaps)?;
            runner.warnings.push(outdated(fault.words()));
            return Ok(DesignRun(runner));
        }
        merge(Edition::Current, gaps).map(DesignRun)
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

    /// What the user should know before the results: what is left out, and anything about the run folders. A later
    /// stage may add to the end of the list.
    pub fn warnings(&self) -> Vec<String> {
        let plan = &self.0.course.plan;
        let sample = plan.query.sample.filter(|_| plan.is_sample()).map(|size| {
            let (layers, seed) = (plan.space.choices(), plan.query.seed);
            format!(
                "this is a sample of {size} of about {layers} layers (seed {seed}); ‹all› tries every one"
            )
        });
        plan.notes
            .iter()
            .cloned()
            .chain(plan.notes_on_breadth())
            .chain(sample)
            .chain(self.0.warnings.iter().cloned())
            .collect()
    }

    /// What it has covered so far. For a count this is the result, once the run has ended.
    pub fn totals(&self) -> &DesignTotals {
        &self.0.course.totals
    }

    /// After the run was cancelled, the best rounds among those that it had decided.
    pub fn so_far(&mut self) -> Result<Vec<Design>> {
        self.0.handle.cancel();
        self.0.add_what_has_ended()?;
        self.0.course.so_far()
    }
}

impl Iterator for DesignRun {
    type Item = Result<Design>;

    fn next(&mut self) -> Option<Result<Design>> {
        self.0.next_row()
    }
}
