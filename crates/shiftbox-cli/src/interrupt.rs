//! Ctrl-C, for commands that have something to print when they are stopped.

use shiftbox::RunHandle;
use std::sync::{Mutex, Once};

/// The exit status that a shell gives a command that Ctrl-C ended.
pub(crate) const STATUS: u8 = 130;

static RUNNING: Mutex<Option<RunHandle>> = Mutex::new(None);

/// The first Ctrl-C now cancels this run. A second one ends the process.
pub(crate) fn cancels(handle: RunHandle) {
    static HANDLER: Once = Once::new();
    RUNNING.lock().into_iter().for_each(|mut running| *running = Some(handle.clone()));
    HANDLER.call_once(|| {
        // Without a handler Ctrl-C still ends the process, so a failure loses only the partial result.
        _ = ctrlc::set_handler(|| match RUNNING.lock().ok().and_then(|mut running| running.take()) {
            Some(handle) => handle.cancel(),
            None => std::process::exit(STATUS.into()),
        });
    });
}
