//! What another thread sees of a run.

use super::forecast::Forecast;
use super::lock::Lock;
use crate::Budget;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

/// Watches or cancels a run from another thread.
#[derive(Clone)]
pub struct RunHandle {
    pub(super) budget: Budget,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    done: AtomicUsize,
    total: AtomicUsize,
    forecast: Mutex<Option<Forecast>>,
    lock: Mutex<Option<Lock>>,
    missing: OnceLock<String>,
}

impl RunHandle {
    pub(super) fn new(budget: Budget) -> RunHandle {
        RunHandle { budget, shared: Arc::default() }
    }

    /// The units that have ended, and all units of the shard. In a run with stages, both are of the current one.
    /// A search for trails gives an estimate for the whole run instead, in millionths, which never falls.
    pub fn progress(&self) -> (usize, usize) {
        (self.shared.done.load(Relaxed), self.shared.total.load(Relaxed))
    }

    /// The share of the current stage's work that is done, and the time that it has left, once some units are timed.
    pub fn forecast(&self) -> Option<(f64, Duration)> {
        self.with_forecast(|forecast| forecast.outlook())?
    }

    /// Once a partial merge has met a gap, what its folders lack, in the words with which `merge` refuses them.
    pub fn missing(&self) -> Option<&str> {
        self.shared.missing.get().map(String::as_str)
    }

    pub(super) fn note_missing(&self, message: String) {
        self.shared.missing.get_or_init(|| message);
    }

    /// Makes the run end soon with [`Error::Interrupted`](crate::Error::Interrupted).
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

    pub(super) fn hold(&self, lock: Lock) {
        if let Ok(mut held) = self.shared.lock.lock() {
            *held = Some(lock);
        }
    }

    pub(super) fn start_stage(&self, units: &[usize]) {
        self.shared.done.store(0, Relaxed);
        self.shared.total.store(units.len(), Relaxed);
        if let Ok(mut forecast) = self.shared.forecast.lock() {
            *forecast = Some(Forecast::new(units));
        }
    }

    pub(super) fn note_share(&self, share: f64) {
        const PARTS: usize = 1_000_000;
        self.shared.total.store(PARTS, Relaxed);
        self.shared.done.store((share * PARTS as f64) as usize, Relaxed);
    }

    /// `cost` is `None` for a unit that was read from a folder.
    pub(super) fn note_unit(&self, unit: usize, cost: Option<Duration>) {
        self.with_forecast(|forecast| {
            self.shared.done.fetch_add(1, Relaxed);
            forecast.note(unit, cost)
        });
    }

    pub(super) fn with_forecast<T>(&self, look: impl FnOnce(&mut Forecast) -> T) -> Option<T> {
        self.shared.forecast.lock().ok()?.as_mut().map(look)
    }
}
