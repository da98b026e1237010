//! Subterranean's round, applied and exported.

use crate::measure::best_of;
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
