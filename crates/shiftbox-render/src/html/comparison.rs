//! Several rules on one ring.

use super::page::{Figures, Part, value};
use super::plots;
use super::ranking::{Column, Ranking, Subject, ranks};
use super::scatter::Axis;
use crate::found::known_as;
use crate::rule::label;
use crate::text::cut;
use itertools::Itertools;
use maud::html;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Error, Metric, NamedRule, Result, Scope, Value};

/// The most rules that get their own section. Of more, the first of the Pareto front do.
const MAX_DETAILED: usize = 12;
/// These are plotted as logarithms.
const PROBABILITIES: [&str; 3] = ["dpu", "lpu", "collision_probability"];

/// The section, with what the rest of the page needs from it.
pub(super) struct Comparison {
    pub(super) part: Part,
    /// The rules that deserve their own section.
    pub(super) detailed: Vec<usize>,
    /// What all rules have in common, as a title.
    pub(super) title: String,
}

pub(super) fn find(key: &str) -> Result<&'static Metric> {
    let metric =
        shiftbox::metrics().iter().rfind(|metric| metric.key == key && metric.higher_is_better().is_some());
    metric.ok_or_else(|| {
        Error::Input(format!("`{key}` is no metric with one number for a rule; ‹metrics()› lists them"))
    })
}

struct Row {
    values: Vec<Value>,
    formula: String,
    is_almost: bool,
}

fn row(named: &NamedRule, metrics: &[&Metric], n: usize, budget: &Budget) -> Result<Row> {
    let analysis = Analysis::new(named.rule.clone(), budget);
    let ring = analysis.plain_ring(n)?;
    let value = |metric: &&Metric| {
        let answer =
            if metric.scope == Scope::Ring { ring.get(metric.key) } else { analysis.get(metric.key) };
        match answer {
            Err(Error::Budget { .. } | Error::Undefined(_)) => Ok(Value::Null),
            answer => answer.map(|answer| answer.value),
        }
    };
    let factored = analysis.formula().ok().filter(|_| named.rule.offset() == 0);
    let formula = cut(factored.unwrap_or_else(|| named.rule.spelling()), 400);
    Ok(Row {
        values: metrics.iter().map(value).try_collect()?,
        formula,
        is_almost: analysis.almost() == Ok(true),
    })
}

fn axis(metric: &Metric, n: usize) -> Axis {
    let end = if metric.higher_is_better() == Some(true) { "higher" } else { "lower" };
    let at = if metric.scope == Scope::Ring { format!(" at n = {n}") } else { String::new() };
    match PROBABILITIES.contains(&metric.key) {
        true => Axis { title: format!("log₂ {}{at} ({end} is better)", metric.label), most: 0.0 },
        false => {
            let most = if metric.key.starts_with("image") { 1.0 } else { f64::INFINITY };
            Axis { title: format!("{}{at} ({end} is better)", metric.label), most }
        }
    }
}

fn title(rules: &[NamedRule], rows: &[Row], are_bijective: bool, n: usize) -> String {
    let kind = if rows.iter().all(|row| row.is_almost) { "almost liftings" } else { "rules" };
    let diameters = match rules.iter().map(|named| named.rule.diameter()).minmax().into_option() {
        Some((least, most)) if least < most => format!("{least} to {most}"),
        other => other.unwrap_or_default().0.to_string(),
    };
    let ring = if are_bijective { "bijective" } else { "compared" };
    format!("{} {kind} of diameter {diameters}, {ring} at n = {n}", rules.len())
}

/// `further` are more metrics for the table. If the rules `are_ranked`, it keeps their order.
pub(super) fn compare(
    rules: &[NamedRule],
    n: usize,
    axes: [&str; 2],
    (further, are_ranked): (&[&str], bool),
    budget: &Budget,
) -> Result<Comparison> {
    // The image of a wide ring takes a good part of a second, which is too long for a whole search.
    let image =
        (n <= 20 || rules.len() <= MAX_DETAILED).then_some(["max_preimages", "image"]).into_iter().flatten();
    let on_bits = (rules[0].rule.alphabet() == 2).then_some(["and_gates", "xor_gates"]).into_iter().flatten();
    let keys =
        ["bijective", "diameter", "degree"].into_iter().chain(image).chain(["dpu", "lpu"]).chain(on_bits);
    let metrics: Vec<&Metric> =
        keys.chain(axes).chain(further.iter().copied()).unique().map(find).try_collect()?;
    let rows = rules.par_iter().map(|named| row(named, &metrics, n, budget)).collect::<Result<Vec<_>>>()?;

    let column = |(place, metric): (usize, &&Metric)| {
        let ranks = ranks(&rows.iter().map(|row| plots::number(&row.values[place])).collect_vec());
        let cells = rows.iter().map(|row| value(metric.key, &row.values[place])).zip(ranks).collect();
        Column { heading: metric.label.into(), about: metric.about, cells }
    };
    let columns = metrics.iter().enumerate().map(column).collect_vec();
    let axes = axes.map(|key| metrics.iter().position(|metric| metric.key == key).unwrap_or(0));
    let subject = |(place, (named, row)): (usize, (&NamedRule, &Row))| {
        let on_axis = |axis: usize| {
            let (float, sign) =
                (plots::float(&row.values[axis]), if metrics[axis].higher_is_better()? { -1 } else { 1 });
            let position =
                if PROBABILITIES.contains(&metrics[axis].key) { float.log2().max(-1100.0) } else { float };
            Some((position, sign * columns[axis].cells[place].1? as i64))
        };
        Subject {
            label: label(named.name.as_deref(), place),
            formula: row.formula.clone(),
            is_bijective: row.values[0] == true.into(),
            is_affine: named.rule.degree().is_some_and(|degree| degree <= 1),
            like: Some(&named.rule)
                .filter(|rule| named.name.is_none() && rule.alphabet() == 2)
                .and_then(|rule| known_as(&rule.canonical().ok()?.to_string())),
            point: on_axis(axes[0]).zip(on_axis(axes[1])).map(|(x, y)| ([x.0, y.0], [x.1, y.1])),
        }
    };
    let subjects = rules.iter().zip(&rows).enumerate().map(subject).collect_vec();
    let title = title(rules, &rows, subjects.iter().all(|subject| subject.is_bijective), n);
    let (ranking, mut figures) = (Ranking::new(subjects, columns, are_ranked), Figures::default());
    let detailed = ranking.detailed(MAX_DETAILED);
    let [x, y] = axes.map(|axis| metrics[axis].label);
    let section = html! {
        section {
            h2 { "Comparison at n = " (n) }
            p.skipped {
                @if are_ranked { "In the order of the search. " } @else { "The front comes first, by " (super::page::typeset(&format!("{x} and then {y}. "))) }
                "Click a heading to sort. Gate counts are upper bounds, and - is undefined or over the budget."
                @if detailed.len() < rules.len() { " Only the linked rules have a section below." }
            }
            (ranking.show("rule", axes.map(|place| axis(metrics[place], n)), &detailed, &mut figures)?)
        }
    };
    Ok(Comparison { part: (section, figures), detailed, title })
}
