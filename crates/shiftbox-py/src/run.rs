//! Searches, and the two ends of running them on a cluster.

use crate::convert::{Converted, raise, worded};
use crate::threads::{beside, interruptible, new_pool};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use shiftbox::{Error, Found, Query, Report, Result, RunHandle, RunOptions, Value, Workers};
use shiftbox_render::FrontEnd;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A Python object with the methods of [`Workers`], and `close`.
struct Remote(Py<PyAny>);

fn worker_error(cause: PyErr) -> Error {
    Error::Worker(format!("the cluster failed: {cause}"))
}

impl Workers for Remote {
    fn capacity(&mut self) -> Result<usize> {
        Python::attach(|py| self.0.call_method0(py, "capacity")?.extract(py)).map_err(worker_error)
    }

    fn submit(&mut self, job: &shiftbox::Job, unit: usize) -> Result<()> {
        Python::attach(|py| self.0.call_method1(py, "submit", (job.to_json(), unit)).map(drop))
            .map_err(worker_error)
    }

    fn wait(&mut self) -> Result<Option<(usize, Vec<u8>)>> {
        Python::attach(|py| self.0.call_method0(py, "wait")?.extract(py)).map_err(worker_error)
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        // The cluster may be gone, and then there is nothing left to cancel.
        Python::attach(|py| drop(self.0.call_method0(py, "close")));
    }
}

pub(crate) fn options(
    folder: Option<PathBuf>,
    shard: Option<&str>,
    workers: Option<Py<PyAny>>,
) -> PyResult<RunOptions> {
    let mut options = RunOptions::default();
    (options.folder, options.shard) =
        (folder, shard.map(str::parse).transpose().map_err(raise)?.unwrap_or_default());
    options.workers = workers.map(|workers| Box::new(Remote(workers)) as _);
    Ok(options)
}

/// For `--scheduler`.
pub(crate) fn connect(address: &str) -> Result<Box<dyn Workers>> {
    let workers =
        Python::attach(|py| Ok(py.import("shiftbox._dask")?.call_method1("connect", (address,))?.unbind()));
    Ok(Box::new(Remote(workers.map_err(worker_error)?)))
}

#[pyclass(frozen, module = "shiftbox._native")]
pub(crate) struct Job(shiftbox::Job);

#[pymethods]
impl Job {
    #[staticmethod]
    fn from_json(py: Python, query: &str) -> PyResult<Job> {
        py.detach(|| shiftbox::Job::from_json(query)).map(Job).map_err(raise)
    }

    fn run_unit<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyBytes>> {
        // Dask has given this task one thread, and the node's other cores may belong to other jobs.
        let bytes = py.detach(|| new_pool(1)?.install(|| self.0.run_unit(index)));
        Ok(PyBytes::new(py, &bytes.map_err(raise)?))
    }
}

/// `fields` is a JSON object with those fields of the query that differ from the default. `k` is a text.
fn query(fields: &str) -> PyResult<Query> {
    let bad = |cause: serde_json::Error| raise(Error::Input(format!("bad search option: {cause}")));
    let mut fields: serde_json::Map<_, _> = serde_json::from_str(fields).map_err(bad)?;
    let mut query = Query::new(0);
    query
        .set_diameters(fields.remove("k").as_ref().and_then(|k| k.as_str()).unwrap_or_default())
        .map_err(raise)?;
    let mut query = serde_json::to_value(query).map_err(bad)?;
    fields.into_iter().for_each(|(key, value)| query[key] = value);
    serde_json::from_value(query).map_err(bad)
}

fn flat_rows(report: &Report) -> impl Iterator<Item = Value> + use<> {
    shiftbox_render::flatten(report, FrontEnd::Python).into_iter().map(Value::Map)
}

#[pyclass(frozen, module = "shiftbox._native")]
pub(crate) struct Run {
    run: Mutex<shiftbox::Run>,
    handle: RunHandle,
    remote: bool,
    /// The alphabet and the budget of the query.
    #[pyo3(get)]
    settings: (usize, u64),
}

impl Run {
    fn of(run: shiftbox::Run, remote: bool) -> Run {
        Run { handle: run.handle(), settings: (run.query().q, run.query().budget), run: run.into(), remote }
    }

    pub(crate) fn query(&self) -> Query {
        self.lock().query().clone()
    }

    fn lock(&self) -> MutexGuard<'_, shiftbox::Run> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn start(
        py: Python,
        fields: &str,
        folder: Option<PathBuf>,
        shard: Option<&str>,
        workers: Option<Py<PyAny>>,
    ) -> PyResult<Run> {
        let query = query(fields)?;
        let (remote, options) = (workers.is_some(), options(folder, shard, workers)?);
        Ok(Run::of(py.detach(|| shiftbox::Run::start(&query, options)).map_err(raise)?, remote))
    }

    #[staticmethod]
    fn merge(py: Python, folders: Vec<PathBuf>, partial: bool) -> PyResult<Run> {
        let merge = if partial { shiftbox::Run::merge_partial } else { shiftbox::Run::merge };
        Ok(Run::of(py.detach(|| merge(&folders)).map_err(raise)?, false))
    }

    /// The flat rows of the next result, one for each ring; none at the end.
    fn next(&self, py: Python) -> PyResult<Converted> {
        let next = || {
            let mut run = self.lock();
            Ok(match run.next_found().transpose()? {
                Some(Found::Class(report)) => flat_rows(&report).collect(),
                totals => totals.iter().map(Found::to_value).collect(),
            })
        };
        let cancel = || self.handle.cancel();
        let rows = if self.remote { beside(py, cancel, next) } else { interruptible(py, cancel, next) };
        Ok(Converted(Value::List(rows?)))
    }

    #[staticmethod]
    fn explain(py: Python, fields: &str) -> PyResult<Converted> {
        let query = query(fields)?;
        let stages = interruptible(py, || (), || shiftbox::Run::explain(&query))?;
        Ok(Converted(Value::List(stages.iter().map(shiftbox::Explanation::to_value).collect())))
    }

    /// Stops the work, and gives the flat rows of the best results so far.
    fn so_far(&self, py: Python) -> PyResult<Converted> {
        self.handle.cancel();
        let reports = interruptible(py, || (), || self.lock().so_far())?;
        Ok(Converted(Value::List(reports.iter().flat_map(flat_rows).collect())))
    }

    fn coverage(&self) -> Option<String> {
        self.lock().coverage()
    }

    /// Stops the work, and frees the run folder and the cluster.
    fn close(&self, py: Python) {
        self.handle.cancel();
        py.detach(|| drop(self.lock().next()));
    }

    /// The warnings about the folders, and the one about the members of a class.
    fn warnings(&self) -> (Vec<String>, Vec<String>) {
        let run = self.lock();
        (worded(run.warnings()), worded(run.members_warning().as_slice()))
    }

    /// What the folders of a partial merge lack.
    fn missing(&self) -> Option<&str> {
        self.handle.missing()
    }

    fn release_lock(&self) {
        self.handle.release_lock();
    }

    fn progress(&self) -> (usize, usize) {
        self.handle.progress()
    }

    fn undecided(&self, py: Python) -> (u64, Vec<String>) {
        py.detach(|| {
            let run = self.lock();
            (run.undecided().0, run.undecided().1.into())
        })
    }
}
