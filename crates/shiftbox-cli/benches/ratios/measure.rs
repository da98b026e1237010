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
    /// With the fastest of as many more runs as fit in about five seconds. These are not watched, since watching
    /// takes a core from a short run.
    pub(crate) fn or_faster(self) -> Timed {
        let again = |_| {
            let started = Instant::now();
            let status = quiet(&self.program, &self.arguments).status();
            assert!(
                status.is_ok_and(|status| status.success()),
                "{} {} failed",
                self.program,
                self.arguments
            );
            started.elapsed().as_secs_f64()
        };
        let seconds = (0..(5.0 / self.seconds) as usize).map(again).fold(self.seconds, f64::min);
        Timed { seconds, ..self }
    }
}

impl fmt::Display for Timed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.2} s", self.seconds)?;
        self.kilobytes.map_or(Ok(()), |kilobytes| write!(f, " and {} MB", kilobytes.div_ceil(1000)))
    }
}

fn quiet(program: &str, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub(crate) fn command(program: &str, arguments: &str) -> Timed {
    let started = Instant::now();
    let mut child = quiet(program, arguments).spawn().expect("the program starts");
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
