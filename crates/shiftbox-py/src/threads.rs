//! Long calls run on other threads, so that the GIL is free and Ctrl-C is seen.

use crate::convert::raise;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use shiftbox::{Error, Result};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// The number of threads (0 for all cores), and the pool with the process that started it. A forked child
/// has none of its parent's threads, so it needs its own pool.
static POOL: Mutex<(usize, Option<Started>)> = Mutex::new((0, None));
type Started = (u32, Arc<ThreadPool>);

#[pyfunction]
pub(crate) fn set_threads(threads: usize) {
    *POOL.lock().unwrap_or_else(PoisonError::into_inner) = (threads, None);
}

pub(crate) fn new_pool(threads: usize) -> Result<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| Error::Worker(cause.to_string()))
}

fn pool() -> Result<Arc<ThreadPool>> {
    let mut state = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = state.1.as_ref().filter(|(process, _)| *process == std::process::id()) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(new_pool(state.0)?);
    // Dropping the parent's pool would try to wake threads that do not exist here.
    std::mem::forget(state.1.replace((std::process::id(), pool.clone())));
    Ok(pool)
}

/// Runs `work` on the pool. On Ctrl-C it calls `cancel`, waits for the work to stop, and raises.
pub(crate) fn interruptible<T: Send>(
    py: Python,
    cancel: impl FnOnce() + Send,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let pool = pool().map_err(raise)?;
    beside(py, cancel, || pool.install(work))
}

/// Like [`interruptible`], for work that mostly waits and so must not take a thread of the pool.
pub(crate) fn beside<T: Send>(
    py: Python,
    cancel: impl FnOnce() + Send,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(move || (work(), drop(running)).0);
            while ended.recv_timeout(Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
                if let Err(signal) = Python::attach(|py| py.check_signals()) {
                    cancel();
                    return Err(signal);
                }
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(raise)
        })
    })
}
