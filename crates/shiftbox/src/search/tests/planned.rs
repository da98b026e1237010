//! A planned search gives what the search of the query as it stands gives.

use super::{count, rows, rules};
use crate::reference::{self, Random};
use crate::rule::packed::unpack;
use crate::search::outline::Outline;
use crate::search::space::{IndexFour, Part, Reversible};
use crate::{Budget, Class, Error, Members, Query, Rule, Run, RunOptions, Task, Value};
use itertools::Itertools;

fn unplanned(query: &Query) -> Vec<Value> {
    let outline = Outline::new(query, false, None).unwrap();
    Run::of_outline(outline, RunOptions::default()).unwrap().map(Result::unwrap).collect()
}

fn pick<T: Clone>(random: &mut Random, items: &[T]) -> T {
    items[random.below(items.len())].clone()
}

fn random_query(random: &mut Random, k: usize) -> Query {
    const PARTS: [&str; 24] = [
        "bijective",
        "missing == 0",
        "image >= 1",
        "max_preimages < 2",
        "not bijective",
        "degree <= 2",
        "degree > 2",
        "degree != 3",
        "degree == 2 or degree == 3",
        "permutive",
        "not permutive",
        "proper",
        "virtual",
        "apn",
        "almost",
        "not proper",
        "and_gates <= 1",
        "and_gates < 3",
        "and_gates == 2",
        "and_gates == 0",
        "and_gates <= 3",
        "dpu <= 1/4",
        "lpu <= 1/4 or bijective",
        "xor_gates <= 4",
    ];
    let mut query = Query::new(k);
    query.rings = pick(random, &[&[8][..], &[7], &[12], &[6, 9], &[21], &[64]]).into();
    let is_narrow = query.rings[0] <= 12;
    query.class =
        pick(random, &[Class::Almost, Class::Almost, Class::Bijective, Class::Proper, Class::Virtual]);
    // The plain search tries every table of diameter 5 for this class.
    query.max_degree = if k == 5 && query.class == Class::Bijective {
        Some(3)
    } else {
        pick(random, &[None, None, Some(2), Some(3)])
    };
    query.permutive = pick(random, &[None, None, None, Some(true), Some(false)]);
    query.max_ands = pick(random, &[None, None, None, Some(1), Some(2)]);
    query.members = pick(random, &[Members::Canonical, Members::Canonical, Members::Any]);
    let is_cheap =
        |part: &&str| is_narrow || !["missing", "image", "max_pre"].iter().any(|key| part.starts_with(key));
    let parts =
        (0..random.below(3)).map(|_| pick(random, &PARTS)).filter(is_cheap).map(|part| format!("({part})"));
    query.condition = Some(parts.collect_vec().join(" and ")).filter(|text| !text.is_empty());
    match random.below(4) {
        0 => query.task = pick(random, &[Task::Count, Task::CountByDegree]),
        1 => query.metrics = Some(Vec::new()),
        _ => {
            let sort = pick(
                random,
                &["dpu", "and_gates,dpu", "and_gates,lpu,dpu", "lpu,and_gates", "degree:desc,dpu"],
            );
            (query.sort, query.top) =
                (sort.split(',').map(String::from).collect(), Some(1 + random.below(40)));
            query.metrics = Some(Vec::new());
        }
    }
    query
}

#[test]
fn on_random_queries() {
    let (mut random, mut planned) = (Random::new(18), 0);
    for k in [[2; 10], [3; 10]].concat().into_iter().chain([4; 150]).chain([5; 24]) {
        let query = random_query(&mut random, k);
        planned += usize::from(Outline::new(&query, true, None).unwrap().is_planned);
        let in_order = |mut rows: Vec<Value>| {
            if !query.is_ranked() {
                rows.sort_by_cached_key(Value::to_string);
            }
            rows
        };
        let expected = in_order(unplanned(&Query { top: None, ..query.clone() }));
        assert_eq!(
            in_order(rows(&query)),
            expected[..expected.len().min(query.top.unwrap_or(usize::MAX))],
            "{query:?}"
        );
    }
    assert!(planned > 100);
}

#[test]
fn on_three_symbols() {
    for n in [3, 4, 8] {
        let query =
            Query { q: 3, class: Class::Bijective, rings: vec![n], task: Task::Count, ..Query::new(2) };
        assert_eq!(rows(&query), unplanned(&query));
    }
}

#[test]
fn queries_that_mean_the_same_have_the_same_plan() {
    let spaces = |class, condition: Option<&str>, max_degree| {
        let query = Query {
            class,
            condition: condition.map(String::from),
            max_degree,
            rings: vec![64],
            ..Query::new(6)
        };
        Outline::new(&query, true, None).unwrap().choices().map(|(_, choice)| choice.clone()).collect_vec()
    };
    for condition in ["bijective", "image = 1", "missing < 1"] {
        assert_eq!(spaces(Class::Bijective, None, None), spaces(Class::Almost, Some(condition), None));
    }
    assert_eq!(spaces(Class::Proper, None, None), spaces(Class::Almost, Some("proper"), None));
    assert_eq!(spaces(Class::Almost, None, Some(2)), spaces(Class::Almost, Some("not degree > 2"), None));
}

#[test]
fn a_bijection_on_a_wide_ring_is_an_almost_lifting() {
    for k in 2..=4 {
        let n = crate::search::narrowing::wide_ring(&Query::new(k));
        let mut balanced =
            reference::all_rules(2, k).filter(|rule| (k..=n).all(|m| reference::is_balanced_at(rule, m)));
        assert!(balanced.all(|rule| super::is(&rule, "almost")));
    }
}

#[test]
fn the_screen_for_diamonds_drops_only_rules_that_have_one() {
    let mut random = Random::new(4);
    for k in [3, 4, 5, 6, 7].repeat(12) {
        let terms = (0..k).tuple_combinations().filter(|_| random.below(3) == 0).collect_vec();
        let table = |mask: usize| {
            let value = |x: usize| {
                terms.iter().fold((x & mask).count_ones() as usize, |sum, (i, j)| sum + (x >> i & x >> j & 1))
            };
            crate::rule::packed::pack(&(0..1 << k).map(|x| (value(x) % 2) as u8).collect_vec())
        };
        let left = crate::search::diamonds::without_diamond(&table(0), k, usize::MAX);
        let dropped = (0..1 << k).filter(|&mask| crate::rule::packed::bit(&left, mask) == 0);
        assert!(dropped.map(|mask| unpack(&table(mask), k)).all(|rule| !super::is(&rule, "almost")));
    }
}

#[test]
fn a_range_of_diameters_is_their_union() {
    let range = Query { max_k: Some(5), class: Class::Virtual, ..Query::new(3) };
    assert_eq!(
        rules(&range),
        (3..=5).flat_map(|k| rules(&Query { class: Class::Virtual, ..Query::new(k) })).collect_vec()
    );
    let counted = rows(&Query { task: Task::Count, max_k: Some(5), ..Query::new(3) });
    let numbers =
        counted.iter().map(|row| [&row["diameter"], &row["classes"]].map(Value::to_string).join(":"));
    assert_eq!(numbers.collect_vec(), ["3:4", "4:73", "5:17881"]);
}

#[test]
fn solving_for_proper_liftings_finds_those_that_growing_them_finds() {
    fn check<const K: usize>(max_degree: usize) {
        let mut found: Vec<Rule> = Vec::new();
        let space = Reversible::<K>::new(max_degree);
        for index in 0..3 {
            let mut keep = |table: u128| {
                found.push(unpack(&[table as u64], K));
                Ok(())
            };
            space.visit(Part { index, count: 3, turns: 3 }, &Budget::default(), &mut keep).unwrap();
        }
        let found = found.iter().filter(|rule| rule.diameter() == K).map(|rule| rule.canonical().unwrap());
        let grown = rules(&Query { class: Class::Proper, max_degree: Some(max_degree), ..Query::new(K) });
        assert_eq!(found.sorted().collect_vec(), grown.into_iter().sorted().collect_vec());
    }
    check::<4>(4);
    check::<5>(3);
    check::<5>(5);
    check::<6>(6);
}

#[test]
fn each_suggestion_of_a_refusal_is_admitted() {
    let error = Run::start(&Query::new(8), RunOptions::default()).err().unwrap().to_string();
    assert!(!error.contains("max_degree=3") && !error.contains("‹k=7›"), "{error}");
    assert_eq!(count(Query { max_ands: Some(0), ..Query::new(8) })[0], 36);
}

#[test]
fn an_interrupted_ranking_gives_its_best_so_far() {
    let query = Query { rings: vec![9], sort: vec!["dpu".into()], top: Some(2), ..Query::new(6) };
    let mut run = Run::start(&query, RunOptions::default()).unwrap();
    let handle = run.handle();
    std::thread::spawn(move || {
        while handle.progress().0 == 0 {
            std::thread::yield_now();
        }
        handle.cancel();
    });
    assert_eq!(run.next(), Some(Err(Error::Interrupted)));
    let best = run.so_far().unwrap();
    assert!(best.len() == 2 && best.iter().all(|report| report.to_value()["partial"] == true.into()));
}

/// The whole of diameter 6 takes ten minutes, so it is a slow test, and a part stands for it.
#[test]
fn diameter_six_has_the_same_classes_by_partners() {
    let four = |lengths: &[usize], index| {
        let mut found = Vec::new();
        let mut keep = |table: u64| unpack(&[table], 6).canonical().map(|rule| found.push(rule));
        IndexFour::new(lengths)
            .visit(Part { index, count: 160, turns: 160 }, &Budget::default(), &mut keep)
            .unwrap();
        found
    };
    let (all, pruned) = [&[][..], &[1, 2, 4]]
        .map(|lengths| (20..25).flat_map(|index| four(lengths, index)).sorted().collect_vec())
        .into();
    assert!(!all.is_empty());
    assert!(all.iter().all_unique() && all.iter().all(|rule| super::is(rule, "almost")));
    assert_eq!(pruned, all.into_iter().filter(|rule| reference::is_bijective(rule, 4)).collect_vec());
    if std::env::var_os("SHIFTBOX_SLOW_TESTS").is_some() {
        let query = Query { permutive: Some(false), task: Task::CountByDegree, ..Query::new(6) };
        assert_eq!(rows(&query), unplanned(&query));
    }
}
