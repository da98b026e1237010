//! How far from bijective a rule is, and the time of a plain report.

use crate::measure::{best_of, on_threads, shiftbox};
use shiftbox::{Analysis, Budget, Query, Request, Rule, Run, RunOptions};
use std::time::Instant;

pub(crate) fn estimates() {
    for name in ["x1+x2x3+x2x4x5", "x1+x2x3x4+x5"] {
        let ring =
            Analysis::new(name.parse().expect("a rule"), &Budget::default()).ring(257).expect("a legal ring");
        let seconds = on_threads(1, || best_of(|| _ = ring.image_estimate().expect("within the budget")));
        println!("the estimate for {name} at n=257: {:.0} ms", seconds * 1e3);
    }
    println!(
        "the ten largest images at k=5, n=64: {}",
        shiftbox("search -k 5 -n 64 --sort image_estimate --top 10 --threads 2")
    );
}

/// Rules of diameter 5 to 8 in turn, of which every other four are permutive and so almost liftings.
fn random_rules(count: usize) -> Vec<Rule> {
    let mut state = 1u64;
    let mut bit = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 63) as u8
    };
    let rule = |index: usize| {
        let pairs = (0..16 << (index % 4)).map(|_| [bit(), bit()]);
        let table: Vec<u8> = pairs.flat_map(|[a, b]| [a, if index % 8 < 4 { b } else { a ^ 1 }]).collect();
        Rule::from_table(&table, 2, 0).expect("a table")
    };
    (0..count).map(rule).collect()
}

pub(crate) fn plain() {
    let rows = Run::start(&Query::new(4), RunOptions::default()).expect("a valid query");
    let classes =
        rows.map(|row| row.expect("a row")["rule"]["anf"].to_string().parse().expect("a rule")).collect();
    let mut request = Request::default();
    request.rings = Some(vec![257]);
    for (what, rules) in [("the classes of diameter 4", classes), ("200 random rules", random_rules(200))] {
        let time = |rule: Rule| {
            let started = Instant::now();
            Analysis::new(rule, &Budget::default()).examine(None, &request).expect("a report");
            started.elapsed().as_secs_f64()
        };
        let mut times: Vec<f64> = rules.into_iter().map(time).collect();
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
        println!(
            "a plain report at n=257 on {what}: {median:.2} s in the median, and {slowest:.2} s at most"
        );
    }
    println!("diameter 10 on all rings: {}", shiftbox("analyze x1+x2x5x7+x3x10+x4x9 -n 1..4096"));
}
