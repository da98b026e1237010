//! Subterranean's round and the search for trails.

use crate::measure::{best_of, command, shiftbox};
use crate::peers;
use shiftbox::{Budget, Language, Round, State};
use std::hint::black_box;
use std::process::Command;

const N: usize = 257;
const ROUNDS: usize = 20_000;

/// Subterranean's round as its specification has it, a byte for each bit.
fn plain_round(x: &[u8; N]) -> [u8; N] {
    let mut y: [u8; N] = std::array::from_fn(|i| x[i] ^ ((x[(i + 1) % N] ^ 1) & x[(i + 2) % N]));
    y[0] ^= 1;
    let mixed: [u8; N] = std::array::from_fn(|i| y[i] ^ y[(i + 3) % N] ^ y[(i + 8) % N]);
    std::array::from_fn(|i| mixed[12 * i % N])
}

/// The nanoseconds a round of the exported C, and of the plain loop in C.
fn in_c(round: &Round) -> Option<(f64, f64)> {
    let folder = tempfile::tempdir().ok()?;
    let code = round.export(Language::C, 1, Some("exported"), &Budget::default()).ok()?;
    std::fs::write(folder.path().join("timed.c"), code + include_str!("timed.c")).ok()?;
    let ran =
        Command::new("sh").args(["-c", "cc -O2 timed.c && ./a.out"]).current_dir(&folder).output().ok()?;
    let printed = String::from_utf8(ran.stdout).ok()?;
    let (own, plain) = printed.trim().split_once(' ')?;
    own.parse().ok().zip(plain.parse().ok())
}

pub(crate) fn rounds() {
    let (round, budget) = (Round::parse("subterranean-round", None).expect("a name"), Budget::default());
    let (apply, zero) =
        (round.applier(false, &budget).expect("a round"), State::parse("0", N, 2).expect("a state"));
    let by_bits = || (0..ROUNDS).fold([0; N], |x, _| plain_round(black_box(&x)));
    assert_eq!(apply(&zero, 0..ROUNDS as u64).expect("a state").cells(), by_bits());
    let each = |seconds: f64| seconds * 1e9 / ROUNDS as f64;
    let (own, plain) =
        (each(best_of(|| _ = apply(&zero, 0..ROUNDS as u64))), each(best_of(|| _ = black_box(by_bits()))));
    println!("apply: {own:.0} ns a round; a plain bit loop {plain:.0} ns = {:.1}x", plain / own);
    match in_c(&round) {
        Some((own, plain)) => {
            println!("exported C: {own:.0} ns a round; a plain bit loop {plain:.0} ns = {:.1}x", plain / own)
        }
        None => println!("exported C: left out, since cc failed or is missing"),
    }
}

fn against(own: f64, baseline: Option<f64>) -> String {
    baseline.map(|seconds| format!("; baseline {seconds:.1} s = {:.0}x", seconds / own)).unwrap_or_default()
}

pub(crate) fn trails() {
    let sides = ["", " --linear"]
        .map(|side| shiftbox(&format!("trail subterranean-round -r 3 --threads 1{side}")).or_faster());
    let baseline =
        ["d", "l"].iter().map(|side| peers::baseline("CHI_TRAILS", &format!("{side} 257 12 3 0 3 8"))).sum();
    println!(
        "Subterranean, 3 rounds: {}, and {}{}",
        sides[0],
        sides[1],
        against(sides[0].seconds + sides[1].seconds, baseline)
    );
    let simon = shiftbox("trail simon64-round -r 1..17 --threads 1").or_faster();
    println!(
        "Simon64, 17 rounds: {simon}{}",
        against(simon.seconds, peers::baseline("SIMON_TRAILS", "32 8 1 2 17 600"))
    );
    for question in ["simon128-round -r 37", "subterranean-round -r 3 --up-to 32 --count"] {
        let [one, two] = [1, 2].map(|threads| shiftbox(&format!("trail {question} --threads {threads}")));
        println!("trail {question}: {one}; two threads {:.2}x", one.seconds / two.seconds);
    }
}

/// The same commands with the binary of an earlier release, which `BASELINE_RELEASE` names.
pub(crate) fn release() {
    let Ok(earlier) = std::env::var("BASELINE_RELEASE") else {
        return println!("BASELINE_RELEASE is not set");
    };
    for line in [
        "analyze D1 -n 16 --metrics differential_spectrum --lifting none",
        "analyze D1 -n 16 --metrics walsh_spectrum --lifting none",
        "search -k 5 -n 64 --sort dpu,lpu --format csv",
        "census -k 5 -n 5..20",
        "census -k 6 -n 6..20 --max-degree 2",
        "reproduce",
        "search -k 6 --count --shard 0/256",
        "search -k 6 --class proper --count",
    ] {
        let line = format!("{line} --threads 1");
        let (own, theirs) = (shiftbox(&line).or_faster(), command(&earlier, &line).or_faster());
        println!("{line}: {own}, {:.2} of the earlier time", own.seconds / theirs.seconds);
    }
}

pub(crate) fn design() {
    const SHARDS: usize = 4096;
    let best = shiftbox("design chi -n 257 -r 3 --top 1 --threads 1");
    let baseline = ["d", "l"]
        .iter()
        .map(|side| peers::baseline("CHI_TRAILS", &format!("{side} 257 121 3 0 3 10")))
        .sum();
    println!("the best layer for chi at n=257: {best}{}", against(best.seconds, baseline));
    let share = shiftbox(&format!(
        "design chi -n 257 -r 3 --where lesser>=26 --count --all --shard 0/{SHARDS} --threads 2"
    ));
    let (layers, hours) = (10_880.0 * 256.0 / SHARDS as f64, share.seconds * SHARDS as f64 / 3600.0);
    println!(
        "1/{SHARDS} of its layers against weight 26: {share}, {:.0} a second, {hours:.1} hours for all",
        layers / share.seconds
    );
}
