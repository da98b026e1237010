//! Published figures, and what holds for any wide ring.

use super::{assert_close, query, reports, weights};
use crate::trail::step::Method;
use crate::{Budget, Round, RunOptions, TrailCheck, TrailQuery, TrailRun};
use itertools::Itertools;

fn named(name: &str) -> Round {
    Round::parse(name, None).unwrap()
}

#[test]
fn the_named_rounds_have_their_published_weights() {
    let published: [(&str, bool, &[u8]); 9] = [
        ("subterranean", false, &[2, 8, 25]),
        ("subterranean", true, &[2, 8, 26]),
        ("koala", false, &[2, 8, 26]),
        ("koala", true, &[2, 8, 26]),
        ("simon32", false, &[0, 2, 4, 6, 8, 12, 14, 18, 20, 25, 30, 34, 36, 38, 40, 42]),
        ("simon32", true, &[0, 2, 4, 6, 8, 12, 14, 18, 20, 26, 30, 34]),
        ("simon48", false, &[0, 2, 4, 6, 8, 12, 14, 18, 20, 26, 30, 35, 38, 44, 46, 50]),
        ("simon64", false, &[0, 2, 4, 6, 8, 12, 14, 18, 20, 26, 30, 36, 38, 44, 48, 54, 56]),
        ("simeck32", false, &[0, 2, 4, 6, 8, 12, 14, 18, 20, 24, 26, 30, 32, 36, 38, 44]),
    ];
    for (name, linear, expected) in published {
        let (query, expected) = (
            query(&named(name), 1..=expected.len(), linear),
            expected.iter().map(|&weight| weight.into()).collect_vec(),
        );
        assert_close(&weights(&query), &expected, &query);
        if !query.round.is_feistel() {
            assert_close(
                &weights(&TrailQuery { method: Method::General, ..query.clone() }),
                &expected,
                &query,
            );
        }
    }
}

#[test]
fn subterranean_has_the_cores_that_its_designers_list() {
    let listed = [(25.0, 1), (28.0, 1), (29.0, 2), (30.0, 6), (31.0, 7), (32.0, 5), (33.0, 3), (34.0, 12)];
    let query = TrailQuery { up_to: Some(34.0), ..query(&named("subterranean"), [3], false) };
    let listing = reports(&query).remove(0).listing.unwrap();
    assert_eq!((listing.is_complete, listing.counts), (true, listed.into()));
}

#[test]
fn starting_from_each_link_agrees_with_starting_from_the_first_round() {
    for ((rule, n), linear) in
        [("C1", 14), ("D1", 13), ("virtual-7", 13), ("B3", 16)].into_iter().cartesian_product([false, true])
    {
        let round = Round::parse(&format!("{rule} then x[3*i]+x[3*i+1]+x[3*i+5]"), Some(n)).unwrap();
        let query = query(&round, 1..=3, linear);
        assert_close(
            &weights(&TrailQuery { method: Method::General, ..query.clone() }),
            &weights(&query),
            &query,
        );
    }
}

#[test]
fn a_small_budget_gives_true_bounds_on_any_number_of_threads() {
    let query = TrailQuery { budget: 1 << 20, ..query(&named("subterranean"), [4, 8], false) };
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| reports(&query))
    };
    let (one, three) = (on(1), on(3));
    assert!(one.iter().map(|report| report.to_value()).eq(three.iter().map(|report| report.to_value())));
    // Its designers know a trail of weight 58.
    assert!(one.iter().all(|report| !report.is_proved) && (16.0..=58.0).contains(&one[0].lower));
    assert!(one[1].lower >= 2.0 * one[0].lower && one[1].weight().unwrap() > one[1].lower);
}

#[test]
fn light_trails_are_found_long_before_a_proof() {
    let cases = [
        ("subterranean", 257, 4, false, 58.0),
        ("x1+x2x5+x3x4 then x[i]+x[i+11]+x[i+30] then x[37*i]", 64, 3, true, 32.0),
        ("B1 then x[i]+x[i+24]+x[i+31] then x[61*i]", 64, 3, true, 24.0),
    ];
    for (round, n, rounds, linear, weight) in cases {
        let query = query(&Round::parse(round, Some(n)).unwrap(), [rounds], linear);
        // Four rounds are only bounded, since a proof would be within reach.
        let query = TrailQuery { up_to: Some(0.0), ..query };
        assert_eq!(reports(&query)[0].weight(), Some(weight), "{round}");
    }
}

#[test]
fn progress_never_falls() {
    let mut run = TrailRun::start(&query(&named("simon48"), 1..=16, false), RunOptions::default()).unwrap();
    let handle = run.handle();
    let done = run.by_ref().map(|_| handle.progress().0).collect_vec();
    assert!(done.is_sorted() && done[8] < done[14] && done[15] <= handle.progress().1, "{done:?}");
}

#[test]
fn chi_collides_only_on_even_rings() {
    let collision = |n| {
        weights(&TrailQuery { collision: true, ..query(&Round::parse("chi", Some(n)).unwrap(), [1], false) })
            [0]
    };
    assert_eq!([collision(64), collision(4096), collision(257)], [32.0, 2048.0, f64::INFINITY]);
}

#[test]
fn a_cancelled_run_gives_its_bounds() {
    let mut run = TrailRun::start(&query(&named("simon128"), [5, 40], false), RunOptions::default()).unwrap();
    assert_eq!(run.next().unwrap().unwrap().weight(), Some(8.0));
    run.handle().cancel();
    assert!(run.next().unwrap().is_err());
    let [report] = &run.so_far().unwrap()[..] else { panic!("one report is left") };
    assert!(!report.is_proved && report.lower >= 64.0 && report.trail.as_ref().unwrap().steps.len() == 40);
}

#[test]
fn a_wrong_trail_is_told_what_is_wrong() {
    for (name, rounds) in [("koala", 3), ("simon32", 5)] {
        let right =
            serde_json::to_value(reports(&query(&named(name), [rounds], false))[0].to_value()).unwrap();
        let changes = [
            ("/weight", "has weight"),
            ("/lower", "no lower bound"),
            ("/trail/1/probability", "round 2 has"),
            ("/trail/1/output", "cannot take"),
            ("/trail/2/input", "lead"),
        ];
        for (place, fault) in changes {
            let mut wrong = right.clone();
            *wrong.pointer_mut(place).unwrap() = 77.into();
            let check = TrailCheck::new(&wrong.to_string(), None, false, &Budget::default()).unwrap();
            assert!(check.faults.iter().any(|found| found.contains(fault)), "{place}: {:?}", check.faults);
        }
    }
}
