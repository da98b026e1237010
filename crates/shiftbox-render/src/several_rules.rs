//! The reports on several rules as one table of text, with a row for each rule and ring. Each rule then has a few lines
//! on how it was understood, and on what holds for every n.

use crate::advice::FrontEnd;
use crate::flat::of_ring;
use crate::readable::{self, Size};
use crate::rule::{LONGEST, fact, heading_with, label, verdict};
use crate::terms::{self, Cost, best_known};
use crate::text::{blocks, cut, line, skip_lines, wrapped};
use itertools::Itertools;
use rayon::prelude::*;
use shiftbox::{Entry, Report, Scope, Section, Value};

/// What rules are compared by unless metrics are named.
const COMPARED: [&str; 6] = ["bijective", "differential_probability", "correlation", "image", "dpu", "lpu"];
const LONGEST_LABEL: usize = 16;

fn is_scalar(entry: &Entry) -> bool {
    !matches!(entry.value, Value::Histogram(_) | Value::List(_) | Value::Text(_))
        && entry.key != "preimage_estimate"
}

fn short_label(report: &Report, place: usize) -> String {
    let label = label(report.name.as_deref(), place);
    if label.chars().count() <= LONGEST_LABEL { label } else { self::label(None, place) }
}

fn table(reports: &[Report], first: usize) -> String {
    let rows = reports
        .iter()
        .enumerate()
        .flat_map(|(place, report)| report.rings.iter().map(move |ring| (place, ring)));
    let (rows, is_plain) = (rows.collect_vec(), terms::has_plain_rings(&reports[0]));
    let column = |title: &str, cell: &dyn Fn(usize, &Section) -> String| {
        [title.into()].into_iter().chain(rows.iter().map(|&(place, ring)| cell(place, ring))).collect_vec()
    };
    let mut columns = vec![
        column("rule", &|place, _| short_label(&reports[place], first + place)),
        column("n", &|_, ring| Value::from(ring.n).to_string()),
    ];
    let Some(ring) = reports[0].rings.first() else { return String::new() };
    let entries = match is_plain {
        true => COMPARED.iter().filter_map(|key| ring.get(key)).collect_vec(),
        false => terms::of_scope(&reports[0], Scope::Circuit).chain(of_ring(&reports[0], ring)).collect(),
    };
    for Entry { key, label, .. } in entries {
        let entry = |ring| if is_plain { best_known(ring, key) } else { Section::get(ring, key) };
        if rows.iter().filter_map(|(_, ring)| entry(ring)).all(is_scalar) {
            let shown = |entry: &Entry| readable::both(entry.key, &entry.value, false);
            let cells = rows.iter().map(|(_, ring)| entry(ring).map_or("-".into(), shown));
            columns.push([label.to_string()].into_iter().chain(cells).collect());
        }
    }
    let costs: Vec<Option<Cost>> =
        reports.par_iter().map(|report| is_plain.then(|| Cost::of(report))?).collect();
    if costs[0].is_some() {
        let gates = |place: usize, count: fn(&Cost) -> usize| {
            Value::from(costs[place].as_ref().map(count)).to_string()
        };
        columns.push(column("AND", &|place, _| gates(place, |cost| cost.and)));
        columns.push(column("XOR", &|place, _| gates(place, |cost| cost.xor)));
    }
    blocks(&columns, 2)
}

/// What the table has no room for.
fn notes(report: &Report, place: usize, reader: FrontEnd) -> String {
    let (is_plain, name) = (terms::has_plain_rings(report), report.name.as_deref());
    let label = short_label(report, place);
    let name = name.filter(|name| **name != label).map_or(label.clone(), |name| format!("{label}, {name}"));
    let mut text = wrapped(&heading_with(Some(&name), &report.rule, cut(report.rule.to_string(), 400)), "");
    text.extend(
        Some(verdict(report)).filter(|verdict| !verdict.is_empty()).map(|verdict| wrapped(&verdict, "  ")),
    );
    let named = Some(&report.lifting).filter(|_| !terms::has_plain_lifting(report));
    let facts = named
        .into_iter()
        .flat_map(|lifting| &lifting.entries)
        .chain(terms::of_scope(report, Scope::Circuit).filter(|entry| !is_scalar(entry)));
    text.extend(facts.filter_map(|entry| Some(line(entry.label, &cut(fact(entry)?, LONGEST)))));
    for ring in report.rings.iter().filter(|_| !is_plain) {
        let size = Size { q: report.rule.alphabet(), n: ring.n.unwrap_or(0) };
        let lists = of_ring(report, ring).filter(|entry| !is_scalar(entry));
        text.extend(lists.map(|entry| {
            line(&format!("{}, n = {}", entry.label, size.n), &readable::of_ring(entry, size, false))
        }));
    }
    let explained = named.into_iter().chain(report.rings.iter().filter(|_| !is_plain));
    text + &skip_lines(explained, reader).iter().map(|line| wrapped(line, "  - ")).join("")
}

/// `first` is the place of the first report among all.
pub(crate) fn text(reports: &[Report], first: usize, reader: FrontEnd) -> String {
    let notes = (first..).zip(reports).map(|(place, report)| notes(report, place, reader)).join("");
    let arithmetic =
        reports[0].arithmetic().map(|words| format!("Arithmetic: {words}. ")).unwrap_or_default();
    let terms = match terms::has_plain_rings(&reports[0]) {
        true => {
            "The image is the share of states that are outputs, the DPU the likeliest differential, and the LPU the largest squared correlation. "
        }
        false => "",
    };
    let hint = reader.word(&format!("{arithmetic}{terms}‹verbose=yes› has the whole report on each rule."));
    [table(reports, first), notes, wrapped(&hint, "")].iter().filter(|part| !part.is_empty()).join("\n")
}
