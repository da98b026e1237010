//! The section on one rule.

use super::{Page, cell, escape, name, plots};
use crate::render::report::{fact, heading, label, skip_lines, verdict};
use itertools::Itertools;
use shiftbox::{
    Analysis, Budget, Error, NamedRule, Request, Result, Scope, Selection, State, Table, TableKind, Value,
};

/// Heat maps show a ring of at most this many cells, or else their entries would be too small to see.
const MAX_HEAT: usize = 6;

/// `None` for a value that a plot has to leave out.
fn optional<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Budget { .. } | Error::Undefined(_)) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) fn section(
    rules: &[NamedRule],
    index: usize,
    analysis: &Analysis,
    rings: &Option<Vec<usize>>,
) -> Result<Page> {
    let mut request = Request::default();
    request.rings.clone_from(rings);
    let report = analysis.report(rules[index].name.as_deref(), &request)?;
    let id = format!("rule-{}", index + 1);
    let mut page = Page::default();
    page.html += &format!("<section id=\"{id}\">\n");
    page.html.extend((rules.len() > 1).then(|| format!("<h2>{}</h2>\n", escape(&name(rules, index)))));
    page.html += &format!(
        "<p class=\"formula rule\">{}</p>\n<p class=\"verdict\">{}</p>\n",
        escape(&heading(&report["rule"])),
        escape(&verdict(&report))
    );
    page.html += &format!("<div class=\"columns\">\n{}{}</div>\n", facts(analysis, &report)?, table(&report));
    let skipped = skip_lines(report["skipped"].items());
    page.html.extend(skipped.iter().map(|line| format!("<p class=\"skipped\">{}</p>\n", escape(line))));
    page.html += "<div class=\"plots\">\n";
    preimage_plots(&mut page, &id, analysis, report["rings"].items())?;
    table_plots(&mut page, &id, analysis, report["rings"].items())?;
    page.html += "</div>\n</section>\n";
    Ok(page)
}

fn facts(analysis: &Analysis, report: &Value) -> Result<String> {
    let mut request = Request::default();
    (request.rings, request.lifting) = (Some(Vec::new()), Selection::Named(Vec::new()));
    request.metrics = Selection::All;
    let rule = &analysis.report(None, &request)?["rule"];
    let of_rule = ["diameter", "degree", "arithmetic", "formula", "and_gates", "xor_gates", "depth"]
        .map(|key| (rule, key, Scope::Rule));
    let of_lifting =
        report["lifting"].entries().iter().map(|(key, _)| (&report["lifting"], key.as_str(), Scope::Lifting));
    let known = |(_, key, _): &(&Value, &str, Scope)| {
        *key == "arithmetic" || shiftbox::metrics().iter().any(|metric| metric.key == *key)
    };
    let item = |(object, key, scope)| {
        let text: String = fact(object, key)?.chars().take(2000).collect();
        Some(format!("<dt>{}</dt><dd>{}</dd>\n", escape(&label(key, scope)), escape(&text)))
    };
    Ok(format!(
        "<dl>\n{}</dl>\n",
        of_rule.into_iter().chain(of_lifting).filter(known).filter_map(item).format("")
    ))
}

/// A row for each metric and a column for each ring.
fn table(report: &Value) -> String {
    let rings = report["rings"].items();
    let has = |key: &str| {
        rings.iter().any(|ring| {
            ring.entries().iter().any(|(own, value)| own == key && !matches!(value, Value::Histogram(_)))
        })
    };
    let row = |metric: &shiftbox::Metric| {
        let cells = rings.iter().map(|ring| cell(&ring[metric.key], None));
        format!(
            "<tr><th title=\"{}\">{}</th>{}</tr>\n",
            escape(metric.about),
            escape(metric.label),
            cells.format("")
        )
    };
    let metrics = shiftbox::metrics()
        .iter()
        .filter(|m| m.scope == Scope::Ring && m.key != "preimage_counts" && has(m.key));
    let sizes = rings.iter().map(|ring| format!("<th>{}</th>", ring["n"]));
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr><th>n</th>{}</tr></thead>\n<tbody>\n{}</tbody>\n</table></div>\n",
        sizes.format(""),
        metrics.map(row).format("")
    )
}

fn size(ring: &Value) -> usize {
    plots::float(&ring["n"]) as usize
}

fn preimage_plots(page: &mut Page, id: &str, analysis: &Analysis, rings: &[Value]) -> Result<()> {
    let (k, q) = (analysis.rule().diameter().max(1), analysis.rule().alphabet());
    // Past the small tables the plot goes on only if the transition monoid makes that cheap.
    let has_monoid =
        optional(analysis.get("max_preimages"))?.is_some_and(|answer| answer.value != Value::Null);
    let (mut largest, mut image) = (Vec::new(), Vec::new());
    for n in k..=if has_monoid { k + 27 } else { (1usize << 18).ilog(q) as usize }.max(k) {
        let ring = analysis.plain_ring(n)?;
        let Some((most, ratio)) = optional(ring.get("max_preimages"))?.zip(optional(ring.get("image"))?)
        else {
            break;
        };
        largest.push((n as f64, plots::float(&most.value)));
        image.push((n as f64, plots::float(&ratio.value)));
    }
    page.figure(
        format!("{id}-max-preimages"),
        "The most preimages of any state.",
        plots::line(&largest, ["ring size n", "ℓ_n"])?,
    );
    page.figure(
        format!("{id}-image"),
        "The share of states that have a preimage.",
        plots::line(&image, ["ring size n", "image ratio"])?,
    );

    let counts = |ring: &Value| {
        if let Value::Histogram(counts) = &ring["preimage_counts"] {
            Some((size(ring), counts.clone()))
        } else {
            None
        }
    };
    // A bijection has one bar, so a ring with collisions says more.
    if let Some((n, counts)) =
        rings.iter().filter_map(counts).max_by_key(|(n, counts)| (counts.len() > 1, *n))
    {
        let total = Value::Count(counts.iter().map(|(_, count)| count).sum()).number().unwrap_or_default();
        let share =
            |count| plots::float(&Value::Ratio(Value::Count(count).number().unwrap_or_default() / &total));
        let bars = counts.into_iter().map(|(j, count)| (j as f64, share(count))).collect_vec();
        let caption = format!("The preimage distribution at n = {n}.");
        page.figure(
            format!("{id}-distribution"),
            &caption,
            plots::bars(&bars, ["number of preimages j", "share of states"])?,
        );
    }
    Ok(())
}

fn table_plots(page: &mut Page, id: &str, analysis: &Analysis, rings: &[Value]) -> Result<()> {
    let (rule, q) = (analysis.rule(), analysis.rule().alphabet());
    let n = rings
        .iter()
        .map(size)
        .filter(|n| (rule.diameter().min(MAX_HEAT)..=MAX_HEAT).contains(n))
        .max()
        .unwrap_or(MAX_HEAT);
    let kinds = [
        (
            TableKind::Ddt,
            "Entries of the difference distribution table",
            ["output difference b", "input difference a"],
        ),
        (
            TableKind::Lat,
            "Absolute Walsh coefficients, the linear approximation table,",
            ["output mask b", "input mask a"],
        ),
    ];
    for (kind, about, axes) in kinds.into_iter().filter(|_| q == 2) {
        let mut rows = Table::new(rule, n, kind, &Budget::default())?
            .rows()
            .map(|row| row.iter().map(|entry| entry.abs()).collect_vec())
            .collect_vec();
        rows[0][0] = 0;
        let caption = format!("{about} at n = {n}, without the trivial entry at (0, 0).");
        page.figure(format!("{id}-{}", kind.name()), &caption, plots::heat_map(&rows, axes, "entry")?);
    }
    // A fixed start that looks random, from the high bits of a linear congruential sequence.
    const CELLS: usize = 63;
    let seeds = std::iter::successors(Some(1u64), |x| {
        Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    let start = State::parse(&seeds.skip(2).take(CELLS).map(|x| (x >> 40) % q as u64).join(","), CELLS, q)?;
    let states = std::iter::successors(Some(start), |state| rule.apply(state).ok()).take(48);
    let rows = states.map(|state| state.cells().iter().map(|&cell| cell.into()).collect_vec()).collect_vec();
    let caption = format!("A space-time diagram on {CELLS} cells, from a fixed random state.");
    page.figure(format!("{id}-space-time"), &caption, plots::heat_map(&rows, ["cell", "step"], "symbol")?);
    Ok(())
}
