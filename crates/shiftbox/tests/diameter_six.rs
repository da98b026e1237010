//! Each rule in the lists of `data/`, verified from the definitions on small rings and by the proofs for all n.

use itertools::Itertools;
use shiftbox::{Analysis, Budget, Class, Query, Rule, Run, RunOptions};
use std::collections::HashMap;

/// The rows of a list, each with its rule. They are canonical and distinct.
fn list(name: &str) -> Vec<(Rule, HashMap<String, String>)> {
    let mut reader =
        csv::Reader::from_path(format!("{}/../../data/k6-{name}.csv", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let rows = reader.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    let rows = rows.map(|row| (row["rule"].parse::<Rule>().unwrap(), row)).collect_vec();
    assert!(rows.iter().map(|(rule, _)| rule).all_unique());
    for (rule, row) in &rows {
        assert_eq!(
            (rule.diameter(), rule.canonical().as_ref(), rule.degree()),
            (6, Ok(rule), row["degree"].parse().ok())
        );
    }
    rows
}

fn lut(rule: &Rule, n: usize) -> Vec<usize> {
    let cell = |x: usize, i: usize| x >> (i as i64 + rule.offset()).rem_euclid(n as i64) & 1;
    let output =
        |x: usize, i: usize| rule.table()[(0..rule.diameter()).map(|j| cell(x, i + j) << j).sum::<usize>()];
    (0..1 << n).map(|x| (0..n).map(|i| usize::from(output(x, i)) << i).sum()).collect()
}

fn missing(rule: &Rule, n: usize) -> usize {
    (1 << n) - lut(rule, n).into_iter().sorted().dedup().count()
}

fn differential_uniformity(lut: &[usize]) -> usize {
    let largest = |a: usize| {
        let mut row = vec![0; lut.len()];
        (0..lut.len()).for_each(|x| row[lut[x] ^ lut[x ^ a]] += 1);
        row.into_iter().max().unwrap()
    };
    (1..lut.len()).map(largest).max().unwrap()
}

fn analysis(rule: &Rule) -> Analysis {
    Analysis::new(rule.clone(), &Budget::default())
}

fn is(rule: &Rule, key: &str) -> bool {
    analysis(rule).get(key).unwrap().value == true.into()
}

#[test]
fn the_proper_liftings_are_all_listed_and_have_their_inverses() {
    let rows = list("proper");
    for (rule, row) in &rows {
        let inverse = analysis(rule).inverse(None).unwrap();
        assert_eq!(inverse.diameter().to_string(), row["inverse_diameter"]);
        // A composition that is the identity on all windows is so on every ring.
        assert_eq!(inverse.compose(rule), "x1".parse());
        for n in [6, 7, 11] {
            let back = lut(&inverse, n);
            assert!(lut(rule, n).into_iter().enumerate().all(|(x, y)| back[y] == x), "{rule} at {n}");
        }
    }
    let mut query = Query::new(6);
    query.class = Class::Proper;
    let found =
        Run::start(&query, RunOptions::default()).unwrap().map(|row| row.unwrap()["rule"]["anf"].to_string());
    assert_eq!(
        found.sorted().collect_vec(),
        rows.iter().map(|(rule, _)| rule.to_string()).sorted().collect_vec()
    );
}

#[test]
fn the_virtual_liftings_miss_what_the_paper_says() {
    assert_eq!(list("virtual").len(), 72);
    for (rule, _) in list("virtual") {
        let d = rule.degree().unwrap();
        (6..=15).for_each(|n| {
            assert_eq!(missing(&rule, n), if n % d == 0 { d << (n / d - 1) } else { 0 }, "{rule} at {n}")
        });
        assert!(is(&rule, "virtual"));
    }
}

#[test]
fn the_apn_liftings_have_the_least_uniformity() {
    for (rule, _) in list("apn") {
        (6..=10)
            .for_each(|n| assert!(differential_uniformity(&lut(&rule, n)) <= 1 << (n - 5), "{rule} at {n}"));
        assert!(is(&rule, "almost") && is(&rule, "apn"));
    }
}

#[test]
fn the_best_rules_have_their_figures() {
    let share = |count: usize, of: usize| num_rational::Ratio::new(count, of);
    for (rule, row) in list("best") {
        let (table, wide) = (lut(&rule, 12), analysis(&rule).ring(77).unwrap());
        assert_eq!(share(4096 - missing(&rule, 12), 4096).to_string(), row["image_12"]);
        assert_eq!(share(differential_uniformity(&table), 4096).to_string(), row["dpu_12"]);
        let walsh = |b: usize| {
            let mut sums = table.iter().map(|y| 1 - 2 * ((y & b).count_ones() % 2) as i32).collect_vec();
            for (bit, x) in (0..12).map(|i| 1 << i).cartesian_product(0..4096).filter(|(bit, x)| x & bit == 0)
            {
                (sums[x], sums[x | bit]) = (sums[x] + sums[x | bit], sums[x] - sums[x | bit]);
            }
            sums.into_iter().map(|sum| sum.unsigned_abs() as usize).max().unwrap()
        };
        // A rotation of the mask changes nothing, so only the least of each is tried.
        let masks = (1..4096).filter(|b| (1..12).all(|i| (b << i | b >> (12 - i)) & 4095 >= *b));
        assert_eq!(share(masks.map(walsh).max().unwrap(), 4096).pow(2).to_string(), row["lpu_12"]);
        assert_eq!(
            ["dpu", "lpu"].map(|key| wide.get(key).unwrap().value.to_string()),
            [&row["dpu_77"], &row["lpu_77"]].map(String::clone)
        );
        assert!(is(&rule, "almost"));
    }
}
