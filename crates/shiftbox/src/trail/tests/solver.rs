//! The exported models, solved by CaDiCaL.

use super::{Brute, query, weights};
use crate::reference::Random;
use crate::round::tests::Plain;
use crate::trail::step::Method;
use crate::{ModelFormat, Round, TrailQuery};
use itertools::Itertools;
use std::io::Write;
use std::process::{Command, Stdio};

/// Whether the solver is installed. CI must have it; elsewhere the test says that it is skipped.
fn has_solver() -> bool {
    let found = Command::new("cadical").arg("--version").output().is_ok();
    assert!(found || std::env::var_os("CI").is_none(), "cadical is not installed");
    if !found {
        // Written directly, since the test runner hides what `eprintln!` prints.
        std::io::stderr().write_all(b"SKIPPED: a test needs cadical\n").unwrap();
    }
    found
}

fn has_trail(round: &Round, rounds: usize, linear: bool, weight: f64) -> bool {
    let model = round.trail_model(ModelFormat::Cnf, rounds, linear, Some(weight)).unwrap();
    let mut solver = Command::new("cadical")
        .args(["-q", "-n"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    solver.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    let status = solver.wait().unwrap().code();
    assert!(matches!(status, Some(10 | 20)), "{status:?}");
    status == Some(10)
}

#[track_caller]
fn confirm(round: &Round, rounds: usize, linear: bool, least: f64) {
    let is_tight = least == 0.0 || !has_trail(round, rounds, linear, (least - 1.0).min(1e3));
    let is_met = least.is_infinite() || has_trail(round, rounds, linear, least);
    assert!(is_tight && is_met, "{round} at n = {}, linear {linear}, {rounds} rounds: {least}", round.n());
}

#[test]
fn the_models_of_narrow_rounds_have_the_weights_of_the_brute_force() {
    let mut random = Random::new(7);
    for case in (0..60).filter(|_| has_solver()) {
        let (is_feistel, linear) = (case % 3 == 0, case % 2 == 0);
        let rule =
            (0..4).map(|_| format!("x{}*x{}", 1 + random.below(4), 1 + random.below(4))).join("+") + "+x2*x5";
        let n = if is_feistel { 3 + random.below(3) } else { 3 + random.below(7) };
        let plain = Plain::random(&mut random, n, Some(rule.parse().unwrap()), is_feistel);
        let rounds = 3 + usize::from(is_feistel);
        confirm(
            &plain.round(),
            rounds,
            linear,
            Brute::new(&plain, linear).least(rounds, None, None)[rounds - 1],
        );
    }
}

#[test]
fn the_solver_confirms_both_paths_at_real_widths() {
    let cases = [
        ("chi then x[i]+x[i+1]+x[i+3] then x[7*i]", 31, 3),
        ("B1 then x[i]+x[i+3]+x[i+8] then x[7*i]", 30, 2),
        ("A2 then x ^ (x>>>19) ^ (x>>>28)", 64, 2),
        ("x1x2+x3x5+x4 then x[i]+x[i+2]", 40, 2),
        ("feistel(x1x4+x2x3+x5)", 32, 4),
        ("simon64-round", 32, 5),
        ("simon then x[i]+x[i+3]+x[i+8]", 48, 2),
        ("feistel(x1x12+x3x7+x5)", 33, 3),
        ("subterranean-round", 257, 2),
    ];
    for ((text, n, rounds), linear) in
        cases.into_iter().cartesian_product([false, true]).filter(|_| has_solver())
    {
        let round = Round::parse(text, Some(n)).unwrap();
        let tuned = weights(&query(&round, [rounds], linear))[0];
        confirm(&round, rounds, linear, tuned);
        if round.rule().unwrap().diameter() <= 7 {
            assert_eq!(
                weights(&TrailQuery { method: Method::General, ..query(&round, [rounds], linear) }),
                [tuned],
                "{text}"
            );
        }
    }
}
