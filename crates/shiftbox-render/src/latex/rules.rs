//! The tables on rules: their formulas and costs, their rings, and what holds for every n.

use super::table::{Column, table};
use super::{cell, typeset};
use crate::flat::of_ring;
use crate::found::KNOWN;
use crate::readable::{self, Size};
use crate::rule::{fact, label};
use crate::terms::{self, Cost, best_known};
use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Entry, Report, Scope, Section, Value};

fn formula(report: &Report, cost: &Option<Cost>) -> String {
    let (rule, text) =
        (&report.rule, cost.as_ref().map_or_else(|| report.rule.to_string(), |cost| cost.formula.clone()));
    typeset::formula(&text, rule.offset(), rule.alphabet() == 2)
        .unwrap_or_else(|| typeset::breakable(&crate::text::cut(rule.spelling(), 400)))
}

fn number(value: impl Into<Value>) -> String {
    cell("", &value.into())
}

/// Each report once for each of its rings, or once if it has none.
fn ring_rows(reports: &[Report]) -> Vec<(usize, Option<&Section>)> {
    let rings = |report| {
        Some(report)
            .into_iter()
            .flat_map(|report: &Report| report.rings.iter().map(Some).pad_using(1, |_| None))
    };
    reports
        .iter()
        .enumerate()
        .flat_map(|(place, report)| rings(report).map(move |ring| (place, ring)))
        .collect()
}

/// A column for n, and one for each of the `entries`. Bounds stand in for a value that is over the budget.
fn ring_columns(reports: &[Report], entries: &[&Entry]) -> Vec<Column> {
    let (rows, q) = (ring_rows(reports), reports[0].rule.alphabet());
    let column = |shown: &&Entry| {
        let of_ring = |ring: &Section| match best_known(ring, shown.key) {
            Some(entry) if matches!(entry.value, Value::Histogram(_)) => {
                let text = readable::of_ring(entry, Size { q, n: ring.n.unwrap_or(0) }, false);
                typeset::words(&crate::text::cut(text, 600))
            }
            entry => cell(shown.key, entry.map_or(&Value::Null, |entry| &entry.value)),
        };
        let cells = rows.iter().map(|(_, ring)| ring.map_or("--".into(), of_ring));
        Column::new(&typeset::words(shown.label), false, cells)
    };
    let sizes = Column::new("$n$", false, rows.iter().map(|(_, ring)| number(ring.and_then(|ring| ring.n))));
    Some(sizes).filter(|_| !entries.is_empty()).into_iter().chain(entries.iter().map(column)).collect()
}

/// The class, and each answer for every n, as (question, answer).
fn for_every_n(report: &Report, is_verbose: bool) -> Vec<(String, String)> {
    let verdict = report.verdict();
    let titles = [
        (verdict.proper, "proper"),
        (verdict.almost, "almost"),
        (verdict.r#virtual, "virtual"),
        (verdict.apn, "APN"),
    ];
    let titles = titles.iter().filter(|(is, _)| *is == Some(true)).map(|(_, title)| title).join(", ");
    let class = verdict
        .almost
        .map(|is_almost| ("lifting".into(), if is_almost { titles } else { "not an almost lifting".into() }));
    let answer = |entry: &&Entry| {
        let known =
            entry.skip.as_ref().map(|skip| skip.established.clone().unwrap_or_else(|| "not computed".into()));
        Some((
            typeset::words(entry.label),
            typeset::words(&crate::text::cut(known.or_else(|| fact(entry))?, 400)),
        ))
    };
    let class = class.filter(|_| !is_verbose && terms::has_plain_lifting(report));
    class.into_iter().chain(terms::lifting_entries(report, is_verbose).iter().filter_map(answer)).collect()
}

/// `first` is the place of the first report among all.
pub(crate) fn of_rules(reports: &[Report], first: usize, is_verbose: bool) -> String {
    let name = |place: usize| typeset::breakable(&label(reports[place].name.as_deref(), first + place));
    let (costs, all): (Vec<Option<Cost>>, _) = (reports.par_iter().map(Cost::of).collect(), 0..reports.len());
    let mut rules = vec![
        Column::new("name", true, all.clone().map(name)),
        Column::new("$f$", true, reports.iter().zip(&costs).map(|(report, cost)| formula(report, cost))),
        Column::new("$k$", false, reports.iter().map(|report| number(report.rule.diameter()))),
        Column::new("degree", false, reports.iter().map(|report| number(report.rule.degree()))),
    ];
    if costs[0].is_some() {
        let gates =
            |count: fn(&Cost) -> usize| costs.iter().map(move |cost| number(cost.as_ref().map(count)));
        rules.extend([
            Column::new("AND", false, gates(|cost| cost.and)),
            Column::new("XOR", false, gates(|cost| cost.xor)),
        ]);
    }
    let is_further = |entry: &&Entry| !["and_gates", "xor_gates", "formula"].contains(&entry.key);
    rules.extend(terms::of_scope(&reports[0], Scope::Circuit).filter(is_further).map(|entry| {
        let cells =
            reports.iter().map(|report| number(report.of_rule.get(entry.key).map(|own| own.value.clone())));
        Column::new(&typeset::words(entry.label), false, cells)
    }));

    let is_in_print =
        |entry: &&Entry| is_verbose || entry.key != "preimage_counts" || !terms::has_plain_rings(&reports[0]);
    let entries =
        reports.iter().flat_map(|report| terms::ring_entries(report, is_verbose)).filter(is_in_print);
    let entries = entries.unique_by(|entry| entry.key).collect_vec();
    let mut rings = vec![Column::new("name", true, ring_rows(reports).iter().map(|(place, _)| name(*place)))];
    rings.extend(ring_columns(reports, &entries));

    let facts = |place: usize| {
        let named = move |(row, (question, answer))| {
            (if row == 0 { name(place) } else { String::new() }, question, answer)
        };
        for_every_n(&reports[place], is_verbose).into_iter().enumerate().map(named)
    };
    let (names, questions, answers): (Vec<_>, Vec<_>, Vec<_>) = all.flat_map(facts).multiunzip();
    let every_n = [("name", names), ("property", questions), ("for every $n$", answers)];
    let every_n = every_n.map(|(heading, cells)| Column::new(heading, true, cells));
    table(&rules, 1)
        + &if entries.is_empty() { String::new() } else { table(&rings, 2) }
        + &table(&every_n, 2)
}

/// The results of a search. Each table has the formula, so that it can be read back.
pub(crate) fn of_found(reports: &[Report]) -> String {
    let (rows, first) = (ring_rows(reports), &reports[0]);
    let formulas: Vec<String> = reports.par_iter().map(|report| formula(report, &Cost::of(report))).collect();
    let mut columns = vec![Column::new("$f$", true, rows.iter().map(|(place, _)| formulas[*place].clone()))];
    let entries = first.rings.iter().take(1).flat_map(|ring| of_ring(first, ring)).collect_vec();
    columns.extend(ring_columns(reports, &entries));
    let general = |report| {
        Some(report)
            .into_iter()
            .flat_map(|report: &Report| report.of_rule.entries.iter().chain(&report.lifting.entries))
    };
    for shown in general(first)
        .filter(|entry| !KNOWN.contains(&entry.key) && !["formula", "permutive"].contains(&entry.key))
    {
        let value = |place: usize| {
            general(&reports[place]).find(|entry| entry.key == shown.key).map(|entry| entry.value.clone())
        };
        let cells = rows.iter().map(|(place, _)| cell(shown.key, &value(*place).into()));
        columns.push(Column::new(&typeset::words(shown.label), false, cells));
    }
    table(&columns, if first.rings.len() > 1 { 2 } else { 1 })
}
