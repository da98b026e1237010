//! Timing of calls and of whole commands.

use std::fmt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The fastest of as many calls as fit in about a second, since noise only ever adds time.
pub(crate) fn best_of(mut call: impl FnMut()) -> f64 {
    let (started, mut best) = (Instant::now(), f64::INFINITY);
    while started.elapsed() < Duration::from_millis(900) {
        let before = Instant::now();
        call();
        best = best.min(before.elapsed().as_secs_f64());
    }
    best
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start").install(work)
}

pub(crate) struct Timed {
    pub(crate) seconds: f64,
    /// The peak of resident memory, where the system tells it.
    kilobytes: Option<u64>,
    program: String,
    arguments: String,
}

impl Timed {
    /// The fastest of this run and as many more as fit in about five seconds.
    pub(crate) fn or_faster(self) -> Timed {
        let runs = 1 + (5.0 / self.seconds) as usize;
        let others: Vec<Timed> = (1..runs).map(|_| command(&self.program, &self.arguments)).collect();
        others.into_iter().fold(self, |best, run| if run.seconds < best.seconds { run } else { best })
    }
}

impl fmt::Display for Timed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.2} s", self.seconds)?;
        self.kilobytes.map_or(Ok(()), |kilobytes| write!(f, " and {} MB", kilobytes.div_ceil(1000)))
    }
}

pub(crate) fn command(program: &str, arguments: &str) -> Timed {
    let started = Instant::now();
    let mut child = Command::new(program)
        .args(arguments.split(' '))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .expect("the program starts");
    let (status, mut kilobytes) = (format!("/proc/{}/status", child.id()), None);
    while child.try_wait().expect("the program can be waited for").is_none() {
        let peak = |text: String| {
            text.lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok())
        };
        kilobytes = std::fs::read_to_string(&status).ok().and_then(peak).or(kilobytes);
        std::thread::sleep((started.elapsed() / 100).min(Duration::from_millis(20)));
    }
    assert!(child.wait().is_ok_and(|status| status.success()), "{program} {arguments} failed");
    Timed {
        seconds: started.elapsed().as_secs_f64(),
        kilobytes,
        program: program.into(),
        arguments: arguments.into(),
    }
}

pub(crate) fn shiftbox(arguments: &str) -> Timed {
    command(env!("CARGO_BIN_EXE_shiftbox"), arguments)
}
