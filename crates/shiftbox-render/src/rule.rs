//! A report as text for a terminal: the rule, the verdict, what holds for every n, and the rings.

use crate::advice::{FrontEnd, printable};
use crate::flat::{is_needless, of_ring};
use crate::numbers::{compact, within};
use crate::text::{cut, line, skip_lines, width, wrapped};
use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use shiftbox::{Entry, Report, Rule, Section, Value, Verdict};

/// Longer formulas, and longer tables and numbers, are cut. JSON has them whole.
const LONGEST: usize = 2000;
const LONGEST_TABLE: usize = 64;

/// What kind of rule it is and where it is bijective, in one or two sentences.
pub(crate) fn verdict(report: &Report) -> String {
    let Verdict { almost, is_open, proper, r#virtual, apn, bijective, .. } = report.verdict();
    let kind = match (almost, proper) {
        (_, Some(true)) => "A proper lifting",
        (Some(true), Some(false)) => "An almost lifting, but not a proper one",
        (Some(true), None) => "An almost lifting",
        (Some(false), _) => "Not an almost lifting: its collisions grow without bound",
        _ if is_open => "Whether it is an almost lifting is not settled",
        _ => return String::new(),
    };
    let titles = [(r#virtual, "a virtual lifting"), (apn, "an APN lifting")];
    let titles = titles
        .iter()
        .filter(|(is, _)| *is == Some(true) && almost != Some(false))
        .map(|(_, title)| title)
        .join(" and ");
    let bijective = bijective.map(|words| format!(" Bijective {words}.")).unwrap_or_default();
    format!("{kind}.{bijective}{}", if titles.is_empty() { titles } else { format!(" It is {titles}.") })
}

/// A metric of the rule or of all its rings, with its words.
pub(crate) fn fact(entry: &Entry) -> Option<String> {
    let is_gate_count =
        shiftbox::metrics().iter().any(|m| m.key == entry.key && m.scope == shiftbox::Scope::Circuit);
    match (&entry.value, &entry.words, &entry.method) {
        (Value::Null, None, _) => None,
        (value @ Value::Bool(_), Some(words), _) => Some(format!("{}: {words}", compact(value))),
        (_, Some(words), _) => Some(words.clone()),
        (Value::List(items), ..) => Some(items.iter().join("\n")),
        (value, _, Some(proof)) if is_gate_count => Some(format!("{value} ({proof})")),
        (value, ..) => Some(compact(value)),
    }
}

/// The rule as it was understood, with its name and offset.
pub fn heading(name: Option<&str>, rule: &Rule) -> String {
    let name = name.map(|name| format!("{}: ", printable(name))).unwrap_or_default();
    let offset =
        if rule.offset() == 0 { String::new() } else { format!("  (x1 is cell i{:+})", rule.offset()) };
    format!("{name}{}{offset}", cut(rule.to_string(), LONGEST))
}

pub(crate) fn text(report: &Report, reader: FrontEnd) -> String {
    let mut text = wrapped(&heading(report.name.as_deref(), &report.rule), "");
    text.extend(
        Some(verdict(report)).filter(|verdict| !verdict.is_empty()).map(|verdict| wrapped(&verdict, "")),
    );

    let headline = ["anf", "diameter", "degree", "offset", "alphabet"];
    let shape =
        headline[1..].iter().filter_map(|key| report.of_rule.get(key)).filter(|entry| entry.skip.is_none());
    text += &format!(
        "\nThe rule: {}\n",
        shape.map(|entry| format!("{} {}", entry.key, entry.value)).format(", ")
    );
    let facts = |section: &Section| -> String {
        let longest = |key: &str| if ["table", "wolfram"].contains(&key) { LONGEST_TABLE } else { LONGEST };
        let shown = section.entries.iter().filter(|entry| !headline.contains(&entry.key));
        shown.filter_map(|entry| Some(line(entry.label, &cut(fact(entry)?, longest(entry.key))))).collect()
    };
    text += &facts(&report.of_rule);
    text.extend(report.arithmetic().map(|words| line("arithmetic", &words)));
    if !report.lifting.entries.is_empty() {
        text += &format!("\nFor every n\n{}", facts(&report.lifting));
    }

    let entries = report.rings.iter().take(1).flat_map(|ring| of_ring(report, ring));
    let entries = entries.filter(|entry| !is_needless(report, entry.key)).collect_vec();
    match &report.rings[..] {
        _ if entries.is_empty() => {}
        [ring] => text += &one_ring(ring, &entries),
        _ => text += &several_rings(report, &entries),
    }
    let skipped: String =
        skip_lines(report.sections(), reader).iter().map(|line| wrapped(line, "  - ")).collect();
    if skipped.is_empty() { text } else { format!("{text}\nWithout a value\n{skipped}") }
}

fn witness(witness: &Value) -> Option<String> {
    match (witness["states"].items(), &witness["input"]) {
        ([x, other], _) => Some(format!("(F({x}) = F({other}))")),
        _ if witness["samples"] != Value::Null => {
            Some(format!("(99% interval, from {} outputs)", witness["samples"]))
        }
        (_, Value::Null) => Some(&witness["image"])
            .filter(|image| **image != Value::Null)
            .map(|image| format!("(at {image})")),
        (_, input) => Some(format!("(at {input} → {})", witness["output"])),
    }
}

fn methods(rings: &[Section], entries: &[&Entry]) -> String {
    let used =
        |key: &str| rings.iter().filter_map(|ring| ring.get(key)?.method.as_deref()).unique().join(" or ");
    let all = entries
        .iter()
        .map(|entry| (used(entry.key), entry.label))
        .filter(|(method, _)| !method.is_empty())
        .collect_vec();
    let labels =
        |method: &String| all.iter().filter(|(own, _)| own == method).map(|(_, label)| label).join(", ");
    match all.iter().map(|(method, _)| method).unique().collect_vec()[..] {
        [] => String::new(),
        [only] => line("method", only),
        ref several => {
            line("methods", &several.iter().map(|method| format!("{method} ({})", labels(method))).join("; "))
        }
    }
}

fn one_ring(ring: &Section, entries: &[&Entry]) -> String {
    let entry = |entry: &&Entry| {
        line(
            entry.label,
            &[Some(compact(&entry.value)), witness(&entry.witness)].into_iter().flatten().join("  "),
        )
    };
    format!(
        "\nAt n = {}\n{}{}",
        Value::from(ring.n),
        entries.iter().map(entry).format(""),
        methods(std::slice::from_ref(ring), entries)
    )
}

/// A column for each ring, in as many blocks as the terminal needs. Lists follow, a line for each ring.
fn several_rings(report: &Report, first: &[&Entry]) -> String {
    let rings = &report.rings;
    let value =
        |ring: &Section, entry: &Entry| ring.get(entry.key).map_or(Value::Null, |own| own.value.clone());
    let is_list = |entry: &&Entry| {
        let is_long = |ring| matches!(value(ring, entry), Value::Histogram(_) | Value::List(_));
        entry.key == "preimage_estimate" || rings.iter().any(is_long)
    };
    let (lists, scalars): (Vec<&Entry>, Vec<&Entry>) = first.iter().copied().partition(is_list);
    let labels = std::iter::once("n").chain(scalars.iter().map(|entry| entry.label)).collect_vec();
    let margin = labels.iter().map(|label| measure_text_width(label)).max().unwrap_or(0);
    let column = |ring: &Section| {
        let values = std::iter::once(ring.n.into()).chain(scalars.iter().map(|entry| value(ring, entry)));
        values.map(|value| within(&value, 18)).collect_vec()
    };
    let columns = rings.iter().map(column).collect_vec();
    let widest =
        |cells: &Vec<String>| cells.iter().map(|cell| measure_text_width(cell)).max().unwrap_or(0) + 2;
    let (mut text, mut rest) =
        (String::from("\nOn each ring"), if scalars.is_empty() { &[] } else { &columns[..] });
    while !rest.is_empty() {
        let ends = rest.iter().scan(margin + 2, |end, cells| {
            *end += widest(cells);
            Some(*end)
        });
        let fitting = ends.take_while(|&end| end <= width());
        let (block, later) = rest.split_at(fitting.count().max(1));
        text.push('\n');
        for (row, label) in labels.iter().enumerate() {
            let cells = block.iter().map(|cells| pad_str(&cells[row], widest(cells), Alignment::Right, None));
            text += &format!("  {}{}\n", pad_str(label, margin, Alignment::Left, None), cells.format(""));
        }
        rest = later;
    }
    text.push('\n');
    for (entry, ring) in lists.iter().cartesian_product(rings) {
        text +=
            &line(&format!("{}, n = {}", entry.label, Value::from(ring.n)), &compact(&value(ring, entry)));
    }
    let rounded =
        if columns.iter().flatten().any(|cell| cell.starts_with('≈')) { "every digit, and " } else { "" };
    text + &methods(rings, first)
        + &wrapped(&format!("One ring, or JSON, gives {rounded}the words that attain each value."), "  ")
}
