//! Ctrl-C, SIGTERM and SIGHUP, for commands that have something to print when they are stopped.
//!
//! A handler only notes the signal, and a thread looks at that note. The first signal cancels the run that is under
//! way. One that finds no run, or that repeats the first, ends the process.

use shiftbox::RunHandle;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// `timeout` and a closing terminal send their signal twice. Within this time the two count as one.
const ECHO: Duration = Duration::from_secs(1);

static RUNNING: Mutex<Option<RunHandle>> = Mutex::new(None);
/// The number of the first signal, or 0.
static RECEIVED: AtomicUsize = AtomicUsize::new(0);

fn running() -> MutexGuard<'static, Option<RunHandle>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While this lives, a signal cancels the run and does not end the process.
#[must_use]
pub(crate) struct Cancels(());

impl Drop for Cancels {
    fn drop(&mut self) {
        *running() = None;
    }
}

pub(crate) fn cancels(handle: RunHandle) -> Cancels {
    static HANDLER: Once = Once::new();
    let mut running = running();
    // The signal may have come just as the run before this one ended.
    if RECEIVED.load(Relaxed) != 0 {
        handle.cancel();
    }
    *running = Some(handle);
    HANDLER.call_once(|| {
        let noted = Arc::new(AtomicUsize::new(0));
        let watched = noted.clone();
        // Without a handler a signal still ends the process, so a failure loses only the partial result.
        if std::thread::Builder::new().spawn(move || watch(&watched)).is_ok() {
            for signal in signals() {
                signal_hook::flag::register_usize(signal, noted.clone(), signal as usize).ok();
            }
        }
    });
    Cancels(())
}

/// The exit status that a shell gives a command that the first signal ended.
pub(crate) fn status() -> u8 {
    128 + RECEIVED.load(Relaxed) as u8
}

fn watch(noted: &AtomicUsize) {
    let next_signal = || loop {
        match noted.swap(0, Relaxed) {
            0 => std::thread::sleep(BETWEEN_LOOKS),
            signal => return signal,
        }
    };
    RECEIVED.store(next_signal(), Relaxed);
    let has_cancelled = running().as_ref().map(RunHandle::cancel).is_some();
    if has_cancelled {
        std::thread::sleep(ECHO);
        noted.store(0, Relaxed);
        next_signal();
    }
    std::process::exit(status().into());
}

/// Under `nohup` SIGHUP must stay ignored. Only Linux tells without `unsafe` whether it is, so elsewhere it is left alone.
fn signals() -> Vec<c_int> {
    let mut signals = vec![SIGINT, SIGTERM];
    #[cfg(target_os = "linux")]
    {
        use signal_hook::consts::SIGHUP;
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
        signals.extend(ignored.filter(|mask| mask >> (SIGHUP - 1) & 1 == 0).map(|_| SIGHUP));
    }
    signals
}
