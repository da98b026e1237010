//! Several rules on one ring: a scatter plot with the Pareto front, and a table that sorts.

use super::page::{Figures, Part, cell, name};
use super::plots;
use itertools::Itertools;
use maud::html;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Error, Metric, NamedRule, Result, Scope, Value, pareto_front};

/// The most rules that get their own section. Of more, those on the Pareto front do.
const MAX_DETAILED: usize = 12;

fn find(key: &str) -> Result<&'static Metric> {
    let metric =
        shiftbox::metrics().iter().rfind(|metric| metric.key == key && metric.higher_is_better().is_some());
    metric.ok_or_else(|| {
        Error::Input(format!("`{key}` is no metric with one number for a rule; ‹metrics()› lists them"))
    })
}

/// The section, and the rules that deserve their own.
pub(super) fn section(
    rules: &[NamedRule],
    n: usize,
    axes: (&str, &str),
    budget: &Budget,
) -> Result<(Part, Vec<usize>)> {
    // The image of a wide ring takes a good part of a second, which is too long for a whole search.
    let image =
        (n <= 20 || rules.len() <= MAX_DETAILED).then_some(["max_preimages", "image"]).into_iter().flatten();
    let on_bits = (rules[0].rule.alphabet() == 2).then_some(["and_gates", "xor_gates"]).into_iter().flatten();
    let keys =
        ["diameter", "degree", "bijective"].into_iter().chain(image).chain(["dpu", "lpu"]).chain(on_bits);
    let columns = keys.chain([axes.0, axes.1]).unique().map(find).collect::<Result<Vec<_>>>()?;
    let row = |named: &NamedRule| {
        let analysis = Analysis::new(named.rule.clone(), budget);
        let ring = analysis.plain_ring(n)?;
        let value = |metric: &&Metric| match if metric.scope == Scope::Ring {
            ring.get(metric.key)
        } else {
            analysis.get(metric.key)
        } {
            Err(Error::Budget { .. } | Error::Undefined(_)) => Ok(Value::Null),
            answer => answer.map(|answer| answer.value),
        };
        columns.iter().map(value).collect::<Result<Vec<_>>>()
    };
    let rows = rules.par_iter().map(row).collect::<Result<Vec<_>>>()?;

    // Sorting and the front go by exact ranks, since floats could not tell all values apart.
    let rank = |column: usize| {
        let numbers = rows.iter().map(|row| plots::number(&row[column])).collect_vec();
        let order = numbers.iter().flatten().sorted().dedup().collect_vec();
        numbers.iter().map(|number| order.binary_search(&number.as_ref()?).ok()).collect_vec()
    };
    let ranks = (0..columns.len()).map(rank).collect_vec();
    let axes = [axes.0, axes.1].map(|key| columns.iter().position(|metric| metric.key == key).unwrap_or(0));
    let badness = |rule: usize| {
        let signed = |axis: usize| {
            Some(ranks[axis][rule]? as i64 * if columns[axis].higher_is_better()? { -1 } else { 1 })
        };
        signed(axes[0]).zip(signed(axes[1]))
    };
    let (placed, points): (Vec<usize>, Vec<[i64; 2]>) =
        (0..rules.len()).filter_map(|rule| Some((rule, <[i64; 2]>::from(badness(rule)?)))).unzip();
    let front = pareto_front(&points);
    let on_front = |rule: usize| placed.binary_search(&rule).is_ok_and(|place| front[place]);
    let detailed = (0..rules.len())
        .filter(|&rule| rules.len() <= MAX_DETAILED || on_front(rule))
        .take(MAX_DETAILED)
        .collect_vec();

    let groups = (0..rules.len())
        .filter_map(|rule| Some((badness(rule)?, rule)))
        .sorted()
        .chunk_by(|&(point, _)| point);
    let points = groups.into_iter().map(|(_, group)| {
        let group = group.map(|(_, rule)| rule).collect_vec();
        let names = group
            .iter()
            .take(2)
            .map(|&rule| name(rules, rule).chars().take(16).collect::<String>())
            .join(", ");
        let label = if group.len() > 2 { format!("{names} +{}", group.len() - 2) } else { names };
        let (x, y) = axes.map(|axis| plots::float(&rows[group[0]][axis])).into();
        plots::Point {
            x,
            y,
            on_front: on_front(group[0]),
            label: (on_front(group[0]) || rules.len() <= MAX_DETAILED).then_some(label),
        }
    });
    let title = |axis: usize| {
        let end = if columns[axis].higher_is_better() == Some(true) { "higher" } else { "lower" };
        format!("{} at n = {n} ({end} is better)", columns[axis].label)
    };
    let caption = "Diamonds on the line are the Pareto front: no rule here beats them on both axes.";
    let mut figures = Figures::default();
    let section = html! {
        section {
            h2 { "Comparison at n = " (n) }
            (figures.add("pareto".into(), caption, plots::scatter(&points.collect_vec(), axes.map(title))?))
            p { "Click a heading to sort. Gate counts are upper bounds, and - is undefined or over the budget." }
            .scroll { table.sortable {
                thead { tr {
                    @for label in ["rule", "front"] { th { button type="button" { (label) } } }
                    @for metric in &columns { th title=(metric.about) { button type="button" { (metric.label) } } }
                    th { "ANF" }
                } }
                tbody { @for (rule, row) in rows.iter().enumerate() { tr {
                    td data-rank=(rule) {
                        @if detailed.contains(&rule) { a href={ "#rule-" (rule + 1) } { (name(rules, rule)) } }
                        @else { (name(rules, rule)) }
                    }
                    (cell(&if on_front(rule) { "◆" } else { "" }.into(), Some(usize::from(!on_front(rule)))))
                    @for (value, ranks) in row.iter().zip(&ranks) { (cell(value, ranks[rule])) }
                    td.formula { (rules[rule].rule.to_string().chars().take(2000).collect::<String>()) }
                } } }
            } }
        }
    };
    Ok(((section, figures), detailed))
}
