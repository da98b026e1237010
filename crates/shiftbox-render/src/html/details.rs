//! The section on one rule.

use super::page::{Figures, Part, typeset, value};
use super::plots;
use crate::advice::FrontEnd;
use crate::rule::{fact, heading, label, verdict};
use crate::text::skip_lines;
use itertools::Itertools;
use maud::{Markup, html};
use shiftbox::{
    Analysis, Budget, Error, NamedRule, Report, Request, Result, Section, Selection, State, Table, TableKind,
    Value,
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
) -> Result<Part> {
    let mut request = Request::default();
    request.rings.clone_from(rings);
    let report = analysis.examine(rules[index].name.as_deref(), &request)?;
    let (id, mut figures) = (format!("rule-{}", index + 1), Figures::default());
    let plots = [preimage_plots, table_plots].map(|draw| draw(&mut figures, &id, analysis, &report.rings));
    let section = html! {
        section id=(id) {
            @if rules.len() > 1 { h2 { (label(rules[index].name.as_deref(), index)) } }
            p.formula.rule { (heading(report.name.as_deref(), &report.rule)) }
            p.verdict { (typeset(&verdict(&report))) }
            .columns { (table(&report)) (facts(analysis, &report)?) }
            @for line in skip_lines(report.sections(), FrontEnd::Command) { p.skipped { (typeset(&line)) } }
            .plots { @for some in plots { @for figure in some? { (figure) } } }
        }
    };
    Ok((section, figures))
}

fn facts(analysis: &Analysis, report: &Report) -> Result<Markup> {
    let mut request = Request::default();
    (request.rings, request.lifting) = (Some(Vec::new()), Selection::Named(Vec::new()));
    let on_bits = ["formula", "and_gates", "xor_gates", "depth"]
        .into_iter()
        .filter(|_| analysis.rule().alphabet() == 2);
    request.metrics = Selection::Named(on_bits.map(String::from).collect());
    let of_rule = analysis.examine(None, &request)?.of_rule;
    let keys = ["diameter", "degree", "formula", "and_gates", "xor_gates", "depth"];
    let entries = keys.iter().filter_map(|key| of_rule.get(key)).chain(&report.lifting.entries);
    Ok(html! { dl {
        @if let Some(arithmetic) = report.arithmetic() { dt { "arithmetic" } dd { (arithmetic) } }
        @for entry in entries { @if let Some(text) = fact(entry) {
            dt { (typeset(entry.label)) } dd { (typeset(&crate::text::cut(text, 2000))) }
        } }
    } })
}

/// A row for each metric and a column for each ring.
fn table(report: &Report) -> Markup {
    let about = |key| shiftbox::metrics().iter().rfind(|metric| metric.key == key).map(|metric| metric.about);
    let entries = report
        .rings
        .iter()
        .take(1)
        .flat_map(|ring| &ring.entries)
        .filter(|entry| entry.key != "preimage_counts" && !crate::flat::is_needless(report, entry.key));
    html! { .scroll { table {
        thead { tr { th { "n" } @for ring in &report.rings { th { (size(ring)) } } } }
        tbody { @for entry in entries { tr {
            th title=[about(entry.key)] { (typeset(entry.label)) @if let Some(gloss) = crate::terms::gloss(entry.key) { " " small { (gloss) } } }
            @for own in report.rings.iter().filter_map(|ring| ring.get(entry.key)) { td { (value(own.key, &own.value)) } }
        } } }
    } } }
}

fn size(ring: &Section) -> usize {
    ring.n.unwrap_or(0)
}

fn preimage_plots(
    figures: &mut Figures,
    id: &str,
    analysis: &Analysis,
    rings: &[Section],
) -> Result<Vec<Markup>> {
    let mut drawn = Vec::new();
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
    drawn.push(figures.add(
        format!("{id}-max-preimages"),
        "The most preimages of any state.",
        plots::lines(&[("", largest)], ["ring size n", "ℓ_n"], f64::INFINITY)?,
    ));
    drawn.push(figures.add(
        format!("{id}-image"),
        "The share of states that have a preimage.",
        plots::lines(&[("", image)], ["ring size n", "image ratio"], 1.0)?,
    ));

    let counts = |ring: &Section| {
        if let Value::Histogram(counts) = &ring.get("preimage_counts")?.value {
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
        drawn.push(figures.add(
            format!("{id}-distribution"),
            &caption,
            plots::bars(&bars, ["number of preimages j", "share of states"])?,
        ));
    }
    Ok(drawn)
}

fn table_plots(
    figures: &mut Figures,
    id: &str,
    analysis: &Analysis,
    rings: &[Section],
) -> Result<Vec<Markup>> {
    let mut drawn = Vec::new();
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
        drawn.push(figures.add(
            format!("{id}-{}", kind.name()),
            &caption,
            plots::heat_map(&rows, axes, "entry")?,
        ));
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
    drawn.push(figures.add(
        format!("{id}-space-time"),
        &caption,
        plots::heat_map(&rows, ["cell", "step"], "symbol")?,
    ));
    Ok(drawn)
}
