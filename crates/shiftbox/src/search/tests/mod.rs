mod by_gates;
mod one_by_one;
mod planned;

use crate::reference::{self, all_rules};
use crate::{Analysis, Budget, Class, Query, Rule, Run, RunOptions, Task, Value};
use itertools::Itertools;
use std::collections::BTreeSet;

fn rows(query: &Query) -> Vec<Value> {
    Run::start(query, RunOptions::default()).unwrap().map(Result::unwrap).collect()
}

fn rules(query: &Query) -> Vec<Rule> {
    rows(query).iter().map(|row| Rule::parse(&row["rule"]["anf"].to_string(), query.q).unwrap()).collect()
}

/// The numbers of classes and of rules.
fn count(query: Query) -> [u64; 2] {
    let row = rows(&Query { task: Task::Count, ..query }).remove(0);
    ["classes", "rules"].map(|key| row[key].to_string().parse().unwrap())
}

fn analysis(rule: &Rule) -> Analysis {
    Analysis::new(rule.clone(), &Budget::default())
}

fn is(rule: &Rule, key: &str) -> bool {
    analysis(rule).get(key).unwrap().value == true.into()
}

/// Checks a search against trying every rule of its diameter.
#[track_caller]
fn finds(query: Query, wanted: impl Fn(&Rule) -> bool) {
    let all = all_rules(query.q, query.k)
        .filter(|rule| rule.diameter() == query.k && rule.is_balanced() && wanted(rule))
        .collect_vec();
    let expected: BTreeSet<Rule> = all.iter().map(|rule| rule.canonical().unwrap()).collect();
    assert_eq!(
        rules(&query).into_iter().sorted().collect_vec(),
        expected.iter().cloned().collect_vec(),
        "{query:?}"
    );
    assert_eq!(count(query), [expected.len() as u64, all.len() as u64]);
}

#[test]
fn each_space_holds_what_trying_every_rule_finds() {
    for (q, k) in [(2, 1), (2, 2), (2, 3), (2, 4), (3, 1), (3, 2), (4, 1)] {
        let query = || Query { q, ..Query::new(k) };
        finds(query(), |rule| is(rule, "almost"));
        finds(Query { class: Class::Proper, ..query() }, |rule| is(rule, "proper"));
        finds(Query { class: Class::Bijective, rings: vec![k + 1], ..query() }, |rule| {
            reference::is_bijective(rule, k + 1)
        });
        for permutive in [true, false] {
            finds(Query { permutive: Some(permutive), ..query() }, |rule| {
                rule.is_permutive() == permutive && is(rule, "almost")
            });
        }
    }
    for degree in 0..=3 {
        finds(Query { max_degree: Some(degree), ..Query::new(4) }, |rule| {
            rule.degree() <= Some(degree) && is(rule, "almost")
        });
        finds(Query { min_degree: Some(degree), ..Query::new(4) }, |rule| {
            rule.degree() >= Some(degree) && is(rule, "almost")
        });
    }
    let patterns =
        (0..4).cartesian_product(std::iter::repeat_n(['0', '1', '-'], 3).multi_cartesian_product());
    let spelt = patterns.map(|(star, cells)| {
        format!("landscape:{}*{}", String::from_iter(&cells[..star]), String::from_iter(&cells[star..]))
    });
    let landscapes: BTreeSet<Rule> =
        spelt.map(|text| text.parse::<Rule>().unwrap().canonical().unwrap()).collect();
    finds(Query { landscape: true, ..Query::new(4) }, |rule| {
        is(rule, "almost") && landscapes.contains(&rule.canonical().unwrap())
    });
}

#[test]
fn the_known_counts_come_out() {
    let classes = |class, k| count(Query { class, ..Query::new(k) })[0];
    assert_eq!([3, 4, 5].map(|k| classes(Class::Almost, k)), [4, 73, 17881]);
    assert_eq!([3, 4, 5].map(|k| classes(Class::Virtual, k)), [1, 2, 9]);
    assert_eq!([4, 5].map(|k| classes(Class::Proper, k)), [1, 5]);
    assert_eq!([3, 4, 5].map(|k| classes(Class::Apn, k)), [2, 8, 16]);
    assert_eq!(count(Query { max_degree: Some(2), ..Query::new(6) })[0], 16579);
    assert_eq!(
        [1, 7, 300].map(|units| count(Query { units: Some(units), ..Query::new(5) })),
        [[17881, 141884]; 3]
    );
}

#[test]
fn the_closed_formula_is_the_count() {
    for k in 1..=6 {
        let counted = count(Query { permutive: Some(true), ..Query::new(k) });
        assert_eq!(super::permutive_counts(k), (counted[0].into(), counted[1].into()), "k = {k}");
    }
    let wide = rows(&Query { task: Task::Count, permutive: Some(true), ..Query::new(8) });
    assert_eq!(wide[0]["classes"], Value::count(super::permutive_counts(8).0));
}

#[test]
fn three_symbols_give_wolframs_counts() {
    // A rule of diameter d fits a window of w cells in w - d + 1 places.
    let in_window = |class, window: usize| {
        (1..=window)
            .map(|k| (window + 1 - k) as u64 * count(Query { q: 3, class, ..Query::new(k) })[1])
            .sum::<u64>()
    };
    assert_eq!(
        [in_window(Class::Almost, 2), in_window(Class::Proper, 2), in_window(Class::Proper, 3)],
        [420, 48, 1800]
    );
}

#[test]
fn conditions_keep_what_the_exact_values_satisfy() {
    type Test = fn(&dyn Fn(&str) -> f64, f64) -> bool;
    let cases: [(&str, Test); 9] = [
        ("dpu<=1/8 and lpu<=2^-2", |v, _| v("dpu") <= 0.125 && v("lpu") <= 0.25),
        ("dpu < 1/4", |v, _| v("dpu") < 0.25),
        ("1/8 < DPU ≤ 0.3125", |v, _| v("dpu") > 0.125 && v("dpu") <= 0.3125),
        ("bijective or (image >= .9 && !permutive)", |v, _| {
            v("bijective") == 1.0 || v("image") >= 0.9 && v("permutive") == 0.0
        }),
        ("bijective or dpu <= 1/8 or lpu < 1/4", |v, _| {
            v("bijective") == 1.0 || v("dpu") <= 0.125 || v("lpu") < 0.25
        }),
        ("differential_uniformity <= 2^(n-3)", |v, n| v("differential_uniformity") <= (n - 3.0).exp2()),
        ("nonlinearity > 2^(n-3)", |v, n| v("nonlinearity") > (n - 3.0).exp2()),
        ("nonlinearity >= 3*2**(n-4) and not degree = 2", |v, n| {
            v("nonlinearity") >= 3.0 * (n - 4.0).exp2() && v("degree") != 2.0
        }),
        ("bijective = yes and and_gates != 1", |v, _| v("bijective") == 1.0 && v("and_gates") != 1.0),
    ];
    let all = rules(&Query::new(4));
    for ((condition, test), rings) in cases.into_iter().cartesian_product([vec![3], vec![7], vec![5, 11]]) {
        let holds = |rule: &&Rule| {
            let (analysis, number) = (analysis(rule), |answer: crate::Answer| {
                num_traits::ToPrimitive::to_f64(&answer.value.number().unwrap()).unwrap()
            });
            rings.iter().all(|&n| {
                test(
                    &|key| number(analysis.ring(n).unwrap().get(key).or_else(|_| analysis.get(key)).unwrap()),
                    n as f64,
                )
            })
        };
        let query = Query { condition: Some(condition.into()), rings: rings.clone(), ..Query::new(4) };
        assert_eq!(
            rules(&query).into_iter().sorted().collect_vec(),
            all.iter().filter(holds).cloned().sorted().collect_vec(),
            "{condition} at {rings:?}"
        );
    }
}

#[test]
fn rankings_are_those_of_the_whole_list() {
    let query = || Query { rings: vec![7, 8], units: Some(3), ..Query::new(4) };
    let all = rows(&query());
    let worst = |row: &Value, key: &str, sign: i64| {
        row["rings"].items().iter().map(|r| r[key].number().unwrap() * num_bigint::BigInt::from(sign)).max()
    };
    let keys = |row: &Value| (worst(row, "dpu", 1), worst(row, "image", -1));
    let sorted = rows(&Query { sort: vec!["dpu".into(), "image".into()], ..query() });
    assert_eq!(sorted.iter().map(keys).collect_vec(), all.iter().map(keys).sorted().collect_vec());
    assert_eq!(
        rows(&Query { sort: vec!["dpu".into(), "image".into()], top: Some(11), ..query() }),
        sorted[..11]
    );
    assert_eq!(rows(&Query { top: Some(5), ..query() }), all[..5]);
    let beaten = |row: &Value| {
        all.iter()
            .map(keys)
            .any(|other| other != keys(row) && other.0 <= keys(row).0 && other.1 <= keys(row).1)
    };
    let front = sorted.iter().filter(|row| !beaten(row)).cloned().collect_vec();
    assert_eq!(rows(&Query { pareto: vec!["dpu".into(), "image".into()], ..query() }), front);
}

#[test]
fn a_sample_depends_on_its_seed_alone() {
    let sample = |seed, units| {
        rules(&Query { sample: Some(60), seed, units: Some(units), max_degree: Some(3), ..Query::new(9) })
    };
    assert_eq!(sample(1, 1), sample(1, 7));
    assert_ne!(sample(1, 1), sample(2, 1));
    assert!(
        sample(1, 1)
            .iter()
            .all(|rule| rule.diameter() == 9 && rule.degree() <= Some(3) && is(rule, "almost"))
    );
    assert_eq!(count(Query { sample: Some(500), ..Query::new(3) }), [4, 20]);
}

#[test]
fn bad_queries_are_refused_with_the_cause() {
    let condition = |text: &str| Query { condition: Some(text.into()), rings: vec![8], ..Query::new(4) };
    for (query, cause) in [
        (Query::new(7), "too many to finish"),
        (Query { max_k: Some(3), ..Query::new(4) }, "ends before it starts"),
        (Query { max_k: Some(99), ..Query::new(4) }, "over the limit"),
        (Query { max_ands: Some(1), ..Query::new(11) }, "up to diameter 10 for one"),
        (Query::new(0), "at least 1"),
        (Query::new(17), "over the limit"),
        (Query { q: 4, ..Query::new(3) }, "too many to finish"),
        (Query { q: 3, class: Class::Apn, ..Query::new(2) }, "only for bits"),
        (Query { class: Class::Bijective, ..Query::new(4) }, "‹n›"),
        (Query { rings: Vec::new(), ..condition("dpu < 1") }, "needs a ring size"),
        (condition("dup < 1"), "is no metric"),
        (condition("dpu"), "expected a comparison"),
        (condition("dpu < 1/0"), "division by zero"),
        (condition("dpu < 9^9^9"), "too large"),
        (condition("(dpu < 1"), "not closed"),
        (condition("avalanche < 1"), "not one number"),
        (condition(&"(".repeat(300)), "nesting"),
    ] {
        let error = Run::start(&query, RunOptions::default()).err().expect(cause);
        assert!(error.is_bad_input() && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn rules_that_the_budget_leaves_open_are_counted_apart() {
    let query = Query {
        task: Task::Count,
        condition: Some("image > 1/2".into()),
        rings: vec![100],
        budget: 20_000,
        ..Query::new(4)
    };
    let row = rows(&query).remove(0);
    assert!(
        row["undecided"].number() > Value::Int(0).number()
            && row["classes"].number() > Value::Int(0).number()
    );
}

#[test]
fn the_first_rows_do_not_depend_on_the_units() {
    for budget in [Budget::DEFAULT_STEPS, 20_000] {
        let first = |units| {
            let condition = Some("image > 1/2".into());
            let query = Query {
                permutive: Some(false),
                top: Some(5),
                rings: vec![24],
                condition,
                budget,
                units,
                ..Query::new(4)
            };
            let mut run = Run::start(&query, RunOptions::default()).unwrap();
            (run.by_ref().map(Result::unwrap).collect_vec(), run.undecided().0)
        };
        assert!([1, 2, 3, 7, 100].into_iter().all(|units| first(Some(units)) == first(None)));
    }
    let first = |units| rules(&Query { permutive: Some(false), top: Some(40), units, ..Query::new(5) });
    assert!([1, 3, 50, 999].into_iter().all(|units| first(Some(units)) == first(None)));
}
