//! Searches for rounds.

use crate::convert::{Converted, raise, rendered, worded};
use crate::rule::Rule;
use crate::run::options;
use crate::threads::{beside, interruptible};
use pyo3::prelude::*;
use shiftbox::{Design, DesignQuery, DesignRun, NamedRule, RunHandle, Value};
use shiftbox_render::Row;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The options of a query, from the keys of a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Question {
    n: usize,
    rounds: usize,
    terms: usize,
    multiplier: Option<usize>,
    condition: Option<String>,
    sort: Vec<String>,
    top: Option<usize>,
    pareto: Vec<String>,
    metrics: Vec<String>,
    count: bool,
    sample: Option<u64>,
    seed: u64,
    budget: u64,
}

#[pyclass(frozen, module = "shiftbox._native")]
pub(crate) struct Designs {
    run: Mutex<DesignRun>,
    handle: RunHandle,
    remote: bool,
}

impl Designs {
    fn of(run: DesignRun, remote: bool) -> Designs {
        Designs { handle: run.handle(), run: run.into(), remote }
    }

    fn lock(&self) -> MutexGuard<'_, DesignRun> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Designs {
    /// Without rules it searches Simon-like rounds.
    #[staticmethod]
    fn start(
        py: Python,
        rules: Option<Vec<PyRef<Rule>>>,
        question: Question,
        folder: Option<PathBuf>,
        shard: Option<&str>,
        workers: Option<Py<PyAny>>,
    ) -> PyResult<Designs> {
        let Question {
            n,
            rounds,
            terms,
            multiplier,
            condition,
            sort,
            top,
            pareto,
            metrics,
            count,
            sample,
            seed,
            budget,
        } = question;
        let rules: Option<Vec<NamedRule>> =
            rules.map(|rules| rules.iter().map(|rule| rule.named.clone()).collect());
        let query =
            rules.map_or(Ok(DesignQuery::feistel(n, rounds)), |rules| DesignQuery::new(&rules, n, rounds));
        let mut query = query.map_err(raise)?;
        (query.terms, query.multiplier, query.condition, query.sort, query.top) =
            (terms, multiplier, condition, sort, top);
        (query.pareto, query.metrics, query.count) = (pareto, metrics, count);
        (query.sample, query.seed, query.budget) = (sample, seed, budget);
        let (remote, options) = (workers.is_some(), options(folder, shard, workers)?);
        Ok(Designs::of(py.detach(|| DesignRun::start(&query, options)).map_err(raise)?, remote))
    }

    /// `None` if the folders hold another kind of run.
    #[staticmethod]
    fn merge(py: Python, folders: Vec<PathBuf>, partial: bool) -> PyResult<Option<Designs>> {
        let merge = if partial { DesignRun::merge_partial } else { DesignRun::merge };
        let run = py.detach(|| DesignRun::is_stored_in(&folders).then(|| merge(&folders)).transpose());
        Ok(run.map_err(raise)?.map(|run| Designs::of(run, false)))
    }

    /// All results, as a list of dicts or as text. A count has one.
    fn finish(&self, py: Python, format: Option<&str>) -> PyResult<Converted> {
        let (all, cancel) = (|| self.lock().by_ref().collect(), || self.handle.cancel());
        let designs: Vec<Design> =
            if self.remote { beside(py, cancel, all) } else { interruptible(py, cancel, all) }?;
        let run = self.lock();
        let totals = run.query().count.then(|| run.totals().to_value());
        let rows: Vec<Row> = designs.iter().map(Row::Design).chain(totals.iter().map(Row::Plain)).collect();
        match format {
            Some(_) => rendered(&rows, format),
            None => Ok(Converted(Value::List(rows.into_iter().map(Row::to_value).collect()))),
        }
    }

    /// After an interruption, the best rounds so far.
    fn so_far(&self, py: Python) -> PyResult<Converted> {
        let designs = py.detach(|| self.lock().so_far()).map_err(raise)?;
        Ok(Converted(Value::List(designs.iter().map(Design::to_value).collect())))
    }

    /// The rounds whose rank is open, and those that are undecided.
    fn open(&self) -> (u64, u64) {
        let run = self.lock();
        (run.totals().unproved, run.totals().undecided)
    }

    fn warnings(&self) -> Vec<String> {
        worded(&self.lock().warnings())
    }

    /// What the folders of a partial merge lack.
    fn missing(&self) -> Option<&str> {
        self.handle.missing()
    }

    fn release_lock(&self) {
        self.handle.release_lock();
    }
}
