//! Other programs to time against. A peer takes `differential` or `walsh` as its argument and a lookup table
//! on stdin, and prints the seconds that it took and the largest absolute entry that it found.

use itertools::Itertools;
use shiftbox::{Analysis, Budget, Table, TableKind};
use std::collections::HashMap;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex};

pub(crate) struct Peer {
    pub(crate) name: &'static str,
    command: Vec<String>,
    /// The largest ring that it finishes in reasonable time and memory.
    largest: usize,
    times: Mutex<HashMap<String, Option<f64>>>,
}

pub(crate) fn installed() -> &'static [Peer] {
    static PEERS: LazyLock<Vec<Peer>> = LazyLock::new(|| {
        let python = std::env::var("PEER_PYTHON").unwrap_or("python3".into());
        let script = |module: &str| {
            vec![
                python.clone(),
                concat!(env!("CARGO_MANIFEST_DIR"), "/benches/ratios/peer.py").into(),
                module.into(),
            ]
        };
        let sboxu = std::env::var("PEER_SBOXU").map_or_else(|_| script("sboxU"), |program| vec![program]);
        let all = [("sboxU", sboxu, 16), ("Sage", script("sage"), 12)];
        let peers =
            all.map(|(name, command, largest)| Peer { name, command, largest, times: Mutex::default() });
        let (present, absent): (Vec<_>, Vec<_>) =
            peers.into_iter().partition(|peer| peer.time("walsh", "chi", 3).is_some());
        absent.iter().for_each(|peer| println!("({} is not installed)", peer.name));
        present
    });
    &PEERS
}

impl Peer {
    /// The seconds for one spectrum on one thread. The peer's result must agree with ours.
    pub(crate) fn time(&self, task: &str, rule: &str, n: usize) -> Option<f64> {
        let mut times = self.times.lock().ok().filter(|_| n <= self.largest)?;
        *times.entry(format!("{task} {rule} {n}")).or_insert_with(|| self.run(task, rule, n))
    }

    fn run(&self, task: &str, rule: &str, n: usize) -> Option<f64> {
        let analysis = Analysis::new(rule.parse().ok()?, &Budget::default());
        let lut = Table::new(analysis.rule(), n, TableKind::Lut, &Budget::default())
            .ok()?
            .rows()
            .flatten()
            .join(" ");
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(task).env("OMP_NUM_THREADS", "1");
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        let written = child.stdin.take()?.write_all(lut.as_bytes());
        let output =
            String::from_utf8(child.wait_with_output().ok().filter(|_| written.is_ok())?.stdout).ok()?;
        let (seconds, largest) =
            output.split_whitespace().filter_map(|word| word.parse::<f64>().ok()).collect_tuple()?;
        let own =
            |key| analysis.ring(n).and_then(|ring| ring.get(key)).ok()?.value.to_string().parse::<f64>().ok();
        let expected = if task == "walsh" {
            (n as f64).exp2() - 2.0 * own("nonlinearity")?
        } else {
            own("differential_uniformity")?
        };
        assert_eq!(largest, expected, "{} disagrees on {task} of {rule} at n = {n}", self.name);
        Some(seconds)
    }
}

/// The seconds of the program that `BASELINE_<name>` names, if it is set.
pub(crate) fn baseline(name: &str, arguments: &str) -> Option<f64> {
    Some(crate::measure::command(&std::env::var(format!("BASELINE_{name}")).ok()?, arguments).seconds)
}
