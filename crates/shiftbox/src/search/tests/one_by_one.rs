//! For every metric, conditions and rankings agree with analysing each class, and each member, one by one.

use super::{analysis, count, rows};
use crate::{Class, Error, Estimate, Members, Metric, Query, Rule, Run, RunOptions, Scope, Value, metrics};
use itertools::Itertools;
use num_traits::ToPrimitive;

/// The value as a float, infinite where the words say so; `None` where it is undefined.
fn value(rule: &Rule, metric: &Metric, n: usize) -> Option<f64> {
    let (analysis, ring) = (analysis(rule), analysis(rule).ring(n).unwrap());
    match if metric.scope == Scope::Ring { ring.get(metric.key) } else { analysis.get(metric.key) } {
        Ok(answer) if answer.value == Value::Null => {
            assert!(["for every n", "infinite"].contains(&answer.words.unwrap().as_str()));
            Some(f64::INFINITY)
        }
        Ok(answer) if metric.key == "image_estimate" => {
            Estimate::of_value(&answer.value).map(|share| share.value)
        }
        Ok(answer) => answer.value.number().unwrap().to_f64(),
        Err(Error::Undefined(_)) if metric.key == "lpu" => {
            Some(ring.max_correlation().unwrap().value.powi(2))
        }
        Err(Error::Undefined(_)) => None,
        Err(error) => panic!("{rule}: {error}"),
    }
}

fn shown(query: &Query) -> Vec<Rule> {
    let rule = |row: &Value| {
        let table = Rule::parse(&row["rule"]["anf"].to_string(), query.q).unwrap();
        Rule::from_table(table.table(), query.q, row["rule"]["offset"].to_string().parse().unwrap()).unwrap()
    };
    rows(query).iter().map(rule).collect()
}

/// For each member of the class, its values at each offset.
fn values(class: &Rule, metric: &Metric, n: usize, members: Members) -> Vec<Vec<Option<f64>>> {
    if members == Members::Canonical {
        return vec![vec![value(class, metric, n)]; class.class_size().unwrap() as usize];
    }
    let at = |member: &Rule, cell: usize| {
        Rule::from_table(member.table(), member.alphabet(), -(cell as i64)).unwrap()
    };
    let of_member =
        |member: &Rule| (0..class.diameter()).map(|cell| value(&at(member, cell), metric, n)).collect();
    class.equivalents().unwrap().iter().map(of_member).collect()
}

fn check(base: &Query, is_chosen: impl Fn(&Metric) -> bool) {
    let (classes, n) = (shown(base), base.rings[0]);
    let is_scalar = |metric: &&Metric| metric.higher_is_better().is_some() && metric.require(base.q).is_ok();
    // An estimate takes a quarter of a million outputs, so it gets the small searches.
    let is_quick = |metric: &Metric| metric.key != "image_estimate" || base.q == 2 && classes.len() < 30;
    for metric in metrics().iter().filter(is_scalar).filter(|metric| is_chosen(metric) && is_quick(metric)) {
        let all = classes.iter().map(|class| values(class, metric, n, base.members)).collect_vec();
        let finite = all
            .concat()
            .concat()
            .into_iter()
            .flatten()
            .filter(|value| value.is_finite())
            .sorted_by(f64::total_cmp)
            .collect_vec();
        // The threshold lies just off a value, so that floats cannot differ from fractions about it.
        let threshold = finite.get(finite.len() / 2).map_or(5.0, |middle| middle + 1e-7);
        for (sign, is_above) in [("<=", false), (">=", true)] {
            let passes = |value: &Option<f64>| value.is_some_and(|value| (value > threshold) == is_above);
            let passing = all
                .iter()
                .map(|class| class.iter().filter(|member| member.iter().any(passes)).count() as u64)
                .collect_vec();
            let query =
                Query { condition: Some(format!("{} {sign} {threshold:.8}", metric.key)), ..base.clone() };
            let (found, expected) =
                (shown(&query), classes.iter().zip(&passing).filter(|(_, rules)| **rules > 0));
            assert!(
                found
                    .iter()
                    .map(|rule| rule.canonical().unwrap())
                    .sorted()
                    .eq(expected.map(|(class, _)| class.clone()).sorted()),
                "{query:?}"
            );
            assert!(found.iter().all(|rule| passes(&value(rule, metric, n))), "{query:?}");
            assert_eq!(count(Query { metrics: None, ..query }), [found.len() as u64, passing.iter().sum()]);
        }
        for (direction, sign) in [("asc", 1.0), ("desc", -1.0)] {
            // An undefined value comes last.
            let key =
                |value: Option<f64>| value.map_or((1, 0), |value| (0, (sign * value * 1e6).round() as i128));
            let best = all.iter().map(|class| class.concat().into_iter().map(key).min().unwrap()).sorted();
            let query = Query { sort: vec![format!("{}:{direction}", metric.key)], ..base.clone() };
            assert!(shown(&query).iter().map(|rule| key(value(rule, metric, n))).eq(best), "{query:?}");
        }
    }
}

fn query(q: usize, k: usize, n: usize, members: Members) -> Query {
    Query { q, rings: vec![n], members, metrics: Some(Vec::new()), ..Query::new(k) }
}

#[test]
fn on_bits() {
    for members in [Members::Canonical, Members::Any] {
        check(&query(2, 4, 5, members), |metric| metric.key != "sup_preimages");
        // Some cubic rules have a large monoid.
        check(&Query { max_degree: Some(2), ..query(2, 4, 5, members) }, |metric| {
            ["sup_preimages", "image_estimate"].contains(&metric.key)
        });
    }
    // These are not all almost liftings, and on a narrow ring F may be constant.
    check(&Query { class: Class::Bijective, ..query(2, 4, 5, Members::Canonical) }, |metric| {
        metric.scope == Scope::Lifting && metric.key != "sup_preimages"
    });
    check(&Query { class: Class::Bijective, ..query(2, 3, 4, Members::Canonical) }, |metric| {
        metric.key == "sup_preimages"
    });
    check(&query(2, 3, 1, Members::Any), |metric| metric.scope == Scope::Ring);
}

#[test]
fn on_three_symbols() {
    for members in [Members::Canonical, Members::Any] {
        check(&query(3, 2, 3, members), |_| true);
    }
}

#[test]
fn on_five_symbols() {
    // The monoid of such a rule is large, so `sup_preimages` gets the narrow rules.
    check(&Query { sample: Some(25), ..query(5, 2, 2, Members::Canonical) }, |metric| {
        metric.key != "sup_preimages"
    });
    check(&query(5, 1, 2, Members::Any), |_| true);
    check(&Query { sample: Some(1), ..query(5, 2, 1, Members::Any) }, |metric| {
        ["lpu", "order", "degree"].contains(&metric.key)
    });
}

#[test]
fn a_value_within_the_error_of_the_number_is_undecided() {
    let base = Query { sample: Some(30), ..query(5, 2, 2, Members::Canonical) };
    let correlation = |rule: &Rule| analysis(rule).ring(2).unwrap().max_correlation().unwrap();
    let irrational =
        shown(&base).iter().map(correlation).find(|correlation| correlation.square.is_none()).unwrap();
    let query = Query { condition: Some(format!("lpu <= {:.14}", irrational.value.powi(2))), ..base };
    let mut run = Run::start(&query, RunOptions::default()).unwrap();
    run.by_ref().for_each(drop);
    assert!(run.undecided().0 > 0);
}

#[test]
fn a_member_other_than_the_canonical_one_is_found() {
    let involutions = Query { condition: Some("order == 2".into()), ..query(2, 4, 7, Members::Any) };
    let [found] = &shown(&involutions)[..] else { panic!("there is one class") };
    assert_eq!(found.canonical(), "patt".parse::<Rule>().unwrap().canonical());
    assert_eq!(found.compose(found), "x1".parse());
    let canonical =
        Run::start(&Query { members: Members::Canonical, ..involutions }, RunOptions::default()).unwrap();
    assert!(canonical.members_warning().unwrap().contains("‹members=any›"));
}
