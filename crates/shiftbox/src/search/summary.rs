//! The rows of a count or a census.

use super::outline::Outline;
use super::plan::Plan;
use super::query::{Query, Task};
use super::tally::Shape;
use super::{census, permutive_counts};
use crate::Value;
use itertools::Itertools;
use std::collections::BTreeMap;

type Counts = BTreeMap<String, u64>;

/// What the names of the counts of one diameter start with.
pub(super) fn prefix(asked: &Query, k: usize) -> String {
    if asked.max_k.is_some() { format!("{k}/") } else { String::new() }
}

pub(super) fn summary(outline: &Outline, counts: &Counts) -> Vec<Value> {
    outline.plans.iter().flat_map(|(plan, _)| of_diameter(&outline.asked, plan, counts)).collect()
}

fn of_diameter(asked: &Query, plan: &Plan, counts: &Counts) -> Vec<Value> {
    let k = plan.query.k;
    let row = |labels: Vec<(&str, Value)>, [classes, rules]: [Value; 2]| {
        let diameter = asked.max_k.map(|_| ("diameter", k.into()));
        // A count that is not the whole truth says so.
        let sample = asked.sample.map(|draws| ("sample", Value::count(draws)));
        let undecided = counts.get("undecided").map(|&count| ("undecided", Value::count(count)));
        let numbers = [("classes", classes), ("rules", rules)];
        Value::map(diameter.into_iter().chain(labels).chain(numbers).chain(sample).chain(undecided))
    };
    let sum = |name: &str| {
        let start = prefix(asked, k) + name;
        counts
            .iter()
            .filter(|count| count.0.starts_with(&start))
            .map(|count| u128::from(*count.1))
            .sum::<u128>()
    };
    match asked.task {
        Task::List => Vec::new(),
        Task::Census => asked.rings.iter().map(|&n| census::row(counts, n)).collect(),
        Task::Count if plan.is_closed_formula() => {
            vec![row(Vec::new(), <[_; 2]>::from(permutive_counts(k)).map(Value::count))]
        }
        Task::Count => vec![row(Vec::new(), ["classes", "rules"].map(|what| Value::count(sum(what))))],
        Task::CountByDegree => {
            let of_shape = |(degree, permutive): (usize, bool)| {
                let totals = ["classes", "rules"]
                    .map(|what| sum(&Shape { degree: Some(degree), permutive }.name(what)));
                let labels = vec![("degree", degree.into()), ("permutive", permutive.into())];
                (totals[0] > 0).then(|| row(labels, totals.map(Value::count)))
            };
            (0..=k * asked.q).cartesian_product([true, false]).filter_map(of_shape).collect()
        }
    }
}
