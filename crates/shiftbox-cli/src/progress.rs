//! Progress on stderr, for work that takes longer than a moment: a bar on a terminal, and rare lines in a log.

use crate::failure::say;
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::collections::VecDeque;
use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(crate) struct Progress {
    bar: ProgressBar,
    watcher: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// Watches `read`, which gives the work done and the work in all. `stalled` is said if none is done for a while.
    pub(crate) fn watch(
        stalled: Option<&'static str>,
        read: impl Fn() -> (u64, u64) + Send + 'static,
    ) -> Progress {
        Progress::watch_with(stalled, read, String::new)
    }

    /// Watches the units of a run, with a line on where it stands.
    pub(crate) fn of_run(
        handle: shiftbox::RunHandle,
        standing: impl Fn() -> String + Send + 'static,
    ) -> Progress {
        let read = move || (handle.progress().0 as u64, handle.progress().1 as u64);
        Progress::watch_with(None, read, move || format!("; {}", standing()))
    }

    fn watch_with(
        mut stalled: Option<&'static str>,
        read: impl Fn() -> (u64, u64) + Send + 'static,
        standing: impl Fn() -> String + Send + 'static,
    ) -> Progress {
        let style = ProgressStyle::with_template("{spinner} {wide_bar} {percent:>3}% {elapsed}{msg}")
            .expect("a valid template");
        let bar = ProgressBar::hidden().with_style(style);
        let ((stop, stopped), shown) = (mpsc::channel(), bar.clone());
        let watch = move || {
            let (started, mut next_line) = (Instant::now(), Duration::from_secs(10));
            // The rate is that of the recent past, since resumed units and whole spaces may go by at once.
            let mut looks = VecDeque::new();
            while stopped.recv_timeout(Duration::from_millis(400)) == Err(RecvTimeoutError::Timeout) {
                let (done, total) = read();
                if let Some(note) = stalled.take_if(|_| done == 0 && started.elapsed().as_secs() >= 5) {
                    shown.suspend(|| say(note));
                }
                // A new stage counts from 0 again.
                looks.retain(|&(_, earlier)| earlier <= done);
                looks.push_back((Instant::now(), done));
                while looks[0].0.elapsed() > (started.elapsed() / 2).min(Duration::from_secs(600))
                    && looks.len() > 2
                {
                    looks.pop_front();
                }
                let (since, base) = looks[0];
                let seconds =
                    since.elapsed().as_secs_f64() * total.saturating_sub(done) as f64 / (done - base) as f64;
                let left = Duration::try_from_secs_f64(seconds).ok().filter(|left| !left.is_zero());
                let left =
                    left.map(|left| format!(", about {} left", HumanDuration(left))).unwrap_or_default()
                        + &standing();
                if std::io::stderr().is_terminal() {
                    if shown.is_hidden() {
                        shown.set_draw_target(ProgressDrawTarget::stderr());
                    }
                    shown.update(|state| _ = (state.set_len(total.max(1)), state.set_pos(done)));
                    shown.set_message(left);
                } else if started.elapsed() >= next_line && done < total {
                    next_line += next_line.min(Duration::from_secs(300));
                    say(&format!("progress: {:.0}%{left}", 100.0 * done as f64 / total as f64));
                }
            }
        };
        Progress { bar, watcher: Some((stop, std::thread::spawn(watch))) }
    }

    /// Watches the questions that are asked under a budget.
    pub(crate) fn of(budget: &shiftbox::Budget) -> Progress {
        let budget = budget.clone();
        Progress::watch(None, move || budget.progress())
    }

    /// Hides the bar while something is printed.
    pub(crate) fn pause<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, watcher)) = self.watcher.take() {
            drop(stop);
            watcher.join().ok();
        }
        self.bar.finish_and_clear();
    }
}
