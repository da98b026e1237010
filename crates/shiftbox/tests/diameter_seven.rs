//! The list of proper liftings in `data/`. The search that made it takes too long for a test, so each rule is proved
//! again, and proper liftings from other sources must be among them.

use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Class, Query, Rule, RuleFile, Run, RunOptions, State};
use std::collections::HashSet;

fn list(k: usize) -> Vec<Rule> {
    let file = std::fs::File::open(format!("{}/../../data/k{k}-proper.csv", env!("CARGO_MANIFEST_DIR")));
    RuleFile::new(file.unwrap(), 2, None).unwrap().map(|(_, named)| named.unwrap().rule).collect()
}

fn analysis(rule: &Rule) -> Analysis {
    Analysis::new(rule.clone(), &Budget::default())
}

fn proper(k: usize, narrow: impl FnOnce(&mut Query)) -> Vec<Rule> {
    let mut query = Query::new(k);
    query.class = Class::Proper;
    narrow(&mut query);
    let rows = Run::start(&query, RunOptions::default()).unwrap();
    rows.map(|row| row.unwrap()["rule"]["anf"].to_string().parse().unwrap()).collect()
}

#[test]
fn each_listed_rule_is_a_proper_lifting_of_its_own_class() {
    let rules = list(7);
    assert!(rules.iter().all_unique());
    let degrees = rules.iter().counts_by(|rule| rule.degree().unwrap()).into_iter().sorted().collect_vec();
    assert_eq!(degrees, [(3, 1), (4, 107), (5, 7708), (6, 23056)]);
    rules.par_iter().for_each(|rule| {
        assert_eq!((rule.diameter(), rule.canonical().as_ref()), (7, Ok(rule)));
        assert!(analysis(rule).proper().unwrap(), "{rule}");
    });
    for (rule, n) in rules.iter().step_by(101).cartesian_product([7, 10]) {
        let image = |x: u32| rule.apply(&State::from_number(&x.into(), n, 2).unwrap()).unwrap();
        assert!((0..1 << n).map(image).all_unique(), "{rule} at {n}");
    }
}

#[test]
fn landscapes_inverses_and_compositions_of_diameter_7_are_listed() {
    let listed: HashSet<Rule> = list(7).into_iter().collect();
    let landscapes = proper(7, |query| query.landscape = true);
    let inverses = list(6).iter().map(|rule| analysis(rule).inverse(None).unwrap()).collect_vec();
    let narrow = (4..=5).flat_map(|k| proper(k, |_| ())).flat_map(|rule| rule.equivalents().unwrap());
    let (narrow, wide) = (narrow.collect_vec(), list(6));
    let pairs = narrow.iter().cartesian_product(narrow.iter().chain(&wide));
    let compositions = pairs.map(|(f, g)| f.compose(g).unwrap()).collect_vec();
    for source in [landscapes, inverses, compositions] {
        let classes = source.iter().filter(|rule| rule.diameter() == 7).map(|rule| rule.canonical().unwrap());
        let classes =
            classes.map(|rule| Rule::from_table(rule.table(), 2, 0).unwrap()).unique().collect_vec();
        assert!(classes.len() > 10 && classes.iter().all(|rule| listed.contains(rule)), "{}", classes.len());
    }
}
