//! Generating rules from their circuits finds what listing circuits, and counting the gates of each rule, find.

use super::{analysis, rules};
use crate::circuit::two_ands::{first_gates, nonlinear};
use crate::reference::Random;
use crate::rule::packed::unpack;
use crate::search::outline::Outline;
use crate::{Class, Members, Query, Rule, Run, RunOptions};
use itertools::Itertools;
use std::collections::BTreeSet;

fn ands(rule: &Rule) -> usize {
    analysis(rule).and_gates().unwrap()
}

#[track_caller]
fn agrees_with_the_condition(query: Query, most: usize) {
    let query = Query { metrics: Some(Vec::new()), ..query };
    let tested =
        Query { condition: Some(format!("and_gates <= {most}")), members: Members::Any, ..query.clone() };
    let mut run =
        Run::of_outline(Outline::new(&tested, false, None).unwrap(), RunOptions::default()).unwrap();
    let tested = std::iter::from_fn(|| run.next_found()).map(|found| match found.unwrap() {
        crate::Found::Class(report) => report.rule.canonical().unwrap(),
        totals => panic!("{totals:?}"),
    });
    let generated = rules(&Query { max_ands: Some(most), units: Some(5), ..query });
    assert_eq!(generated.into_iter().sorted().collect_vec(), tested.sorted().collect_vec());
}

#[test]
fn the_classes_are_those_of_the_condition() {
    for (k, most) in (1..=5).cartesian_product(0..=2) {
        agrees_with_the_condition(Query::new(k), most);
    }
    for most in 1..=2 {
        agrees_with_the_condition(Query { max_degree: Some(2), ..Query::new(6) }, most);
        agrees_with_the_condition(Query { class: Class::Bijective, rings: vec![5], ..Query::new(4) }, most);
    }
}

/// Every function of a circuit with one or two ANDs in a window of four cells, by plain evaluation.
#[test]
fn the_count_of_gates_is_that_of_listing_every_circuit() {
    const K: usize = 4;
    // A function is a table over the window, and a shift of it is `None` if it would read past the window.
    let shifted = |table: u16| {
        (table >> 8 == table & 0xff).then(|| (0..16).map(|x| (table >> (x >> 1) & 1) << x).sum::<u16>())
    };
    let with_shifts =
        |table: u16| std::iter::successors(Some(table), |&table| shifted(table)).take(K).collect_vec();
    let span = |signals: &[u16]| {
        signals.iter().fold(BTreeSet::from([0]), |span, s| span.iter().flat_map(|&f| [f, f ^ s]).collect())
    };
    let with_one_more = |signals: &Vec<u16>| {
        let products = span(signals).iter().tuple_combinations().map(|(u, v)| u & v).unique().collect_vec();
        products.into_iter().map(|product| [signals.clone(), with_shifts(product)].concat()).collect_vec()
    };
    let one = with_one_more(&[with_shifts(0xaaaa), vec![0xffff]].concat());
    let spanned = |circuits: &[Vec<u16>]| {
        circuits
            .iter()
            .flat_map(|signals| span(&signals[K + 1..]))
            .map(|f| nonlinear(f.into(), K))
            .collect::<BTreeSet<_>>()
    };
    let distinct = one.iter().unique_by(|signals| nonlinear(signals[K + 1].into(), K));
    let reached = [spanned(&one), spanned(&distinct.flat_map(with_one_more).collect_vec())];
    for table in (0..=u16::MAX).map(u128::from).filter(|&table| table != 0 && nonlinear(table, K) == table) {
        let rule = unpack(&[(table ^ 0xaaaa ^ 0xff00) as u64], K);
        let least = reached.iter().position(|tables| tables.contains(&table)).map_or(3, |place| place + 1);
        assert!(ands(&rule) == least || rule.diameter() < K, "{rule}");
    }
}

#[test]
fn random_circuits_with_two_gates_are_recognised() {
    let mut random = Random::new(6);
    for k in [5, 6, 7].repeat(60) {
        let gate = &first_gates(k)[random.below(first_gates(k).len()).min(random.below(200))];
        let frame = gate.frames(k).nth(random.below(3)).unwrap();
        let [u, v] = [0; 2].map(|_| random.below(1 << frame.inputs.len()) as u64);
        let added = gate.signals.iter().filter(|_| random.below(2) == 0).fold(0, |sum, signal| sum ^ signal);
        let table = frame.product_of_sums(u, v) ^ added;
        let rule = unpack(&[table as u64, (table >> 64) as u64], k);
        assert!(ands(&rule) <= 2 || rule.diameter() < k, "{rule}");
        assert_eq!(analysis(&rule).formula().unwrap().parse::<Rule>().unwrap().table(), rule.table());
    }
}

/// Only circuits of two gates side by side are tried for a quadratic rule.
#[test]
fn a_quadratic_rule_gains_nothing_from_a_gate_that_feeds_the_other() {
    let is_slow = std::env::var_os("SHIFTBOX_SLOW_TESTS").is_some();
    for k in 3..=if is_slow { 7 } else { 6 } {
        let tables = crate::search::space::quadratic_families(k);
        assert!(tables.iter().all(|&table| crate::circuit::two_ands::is_side_by_side(table, k)), "k = {k}");
    }
}
