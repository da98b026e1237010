//! Several rules on one ring: a scatter plot with the Pareto front, and a table that sorts.

use super::{MAX_DETAILED, Page, cell, escape, name, plots};
use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Analysis, Budget, Error, Metric, NamedRule, Result, Scope, Value};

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
) -> Result<(Page, Vec<usize>)> {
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
        let numbers = rows.iter().map(|row| row[column].number()).collect_vec();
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
    let mut front: Vec<(i64, i64)> = Vec::new();
    for point in (0..rules.len()).filter_map(badness).sorted() {
        front.extend(front.last().is_none_or(|best| point.1 < best.1).then_some(point));
    }
    let on_front = |rule: usize| badness(rule).is_some_and(|point| front.contains(&point));
    let detailed = (0..rules.len())
        .filter(|&rule| rules.len() <= MAX_DETAILED || on_front(rule))
        .take(MAX_DETAILED)
        .collect_vec();

    let mut page = Page { html: format!("<section>\n<h2>Comparison at n = {n}</h2>\n"), ..Page::default() };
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
    page.figure("pareto".into(), caption, plots::scatter(&points.collect_vec(), axes.map(title))?);

    let heading = |metric: &&Metric| {
        format!(
            "<th title=\"{}\"><button type=\"button\">{}</button></th>",
            escape(metric.about),
            escape(metric.label)
        )
    };
    let fixed = |label: &str| format!("<th><button type=\"button\">{label}</button></th>");
    page.html += &format!(
        "<p>Click a heading to sort. Gate counts are upper bounds, and - is undefined or over the budget.</p>\n\
         <div class=\"scroll\"><table class=\"sortable\">\n<thead><tr>{}{}{}<th>ANF</th></tr></thead>\n<tbody>\n",
        fixed("rule"),
        fixed("front"),
        columns.iter().map(heading).format("")
    );
    for (rule, row) in rows.iter().enumerate() {
        let own = escape(&name(rules, rule));
        let linked =
            if detailed.contains(&rule) { format!("<a href=\"#rule-{}\">{own}</a>", rule + 1) } else { own };
        let values = row.iter().zip(&ranks).map(|(value, ranks)| cell(value, ranks[rule]));
        let front = cell(&if on_front(rule) { "◆" } else { "" }.into(), Some(usize::from(!on_front(rule))));
        let formula: String = rules[rule].rule.to_string().chars().take(2000).collect();
        page.html += &format!(
            "<tr><td data-rank=\"{rule}\">{linked}</td>{front}{}<td class=\"formula\">{formula}</td></tr>\n",
            values.format("")
        );
    }
    page.html += "</tbody>\n</table></div>\n</section>\n";
    Ok((page, detailed))
}
