//! A report as text for a terminal: the rule, the verdict, what holds for every n, and the rings.

use super::flat::{metrics_of, reason};
use super::{compact, printable, width, within};
use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use shiftbox::{Scope, Value};

/// The width of the labels.
const LABELS: usize = 19;
/// Longer formulas, and longer tables and numbers, are cut. JSON has them whole.
const LONGEST: usize = 2000;
const LONGEST_TABLE: usize = 64;

pub(crate) fn label(key: &str, scope: Scope) -> String {
    let metrics = || shiftbox::metrics().iter().filter(|metric| metric.key == key);
    let metric = metrics().find(|metric| metric.scope == scope).or_else(|| metrics().next());
    metric.map_or_else(|| key.replace('_', " "), |metric| metric.label.into())
}

fn wrapped(text: &str, first: &str) -> String {
    let indent = " ".repeat(measure_text_width(first));
    let options = textwrap::Options::new(width()).initial_indent(first).subsequent_indent(&indent);
    textwrap::fill(text, options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
}

fn line(label: &str, text: &str) -> String {
    wrapped(text, &format!("  {} ", pad_str(label, LABELS, Alignment::Left, None)))
}

fn cut(text: String, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}… (--format json has it whole)", &text[..end]),
        None => text,
    }
}

/// What kind of rule it is and where it is bijective, in one or two sentences.
pub fn verdict(report: &Value) -> String {
    let lifting = &report["lifting"];
    let is = |key: &str| lifting[key] == Value::Bool(true);
    let titles = [("virtual", "a virtual lifting"), ("apn", "an APN lifting")];
    let titles = titles
        .iter()
        .filter(|(key, _)| is(key) && lifting["almost"] != Value::Bool(false))
        .map(|(_, title)| title)
        .join(" and ");
    let kind = match (&lifting["almost"], &lifting["proper"]) {
        (_, Value::Bool(true)) => "A proper lifting",
        (Value::Bool(true), Value::Bool(false)) => "An almost lifting, but not a proper one",
        (Value::Bool(true), _) => "An almost lifting",
        (Value::Bool(false), _) => "Not an almost lifting: its collisions grow without bound",
        _ if lifting.entries().iter().any(|(key, _)| key == "almost") => {
            "Whether it is an almost lifting is not settled"
        }
        _ => return String::new(),
    };
    let bijective = Some(&lifting["words"]["bijective"]).filter(|words| **words != Value::Null);
    let bijective = bijective.map(|words| format!(" Bijective {words}.")).unwrap_or_default();
    format!("{kind}.{bijective}{}", if titles.is_empty() { titles } else { format!(" It is {titles}.") })
}

/// A metric of the rule or of all its rings, with its words.
pub(crate) fn fact(object: &Value, key: &str) -> Option<String> {
    match (&object[key], &object["words"][key]) {
        (Value::Null, Value::Null) => None,
        (value @ Value::Bool(_), Value::Text(words)) => Some(format!("{}: {words}", compact(value))),
        (_, Value::Text(words)) => Some(words.clone()),
        (Value::List(items), _) => Some(items.iter().join("\n")),
        (value, _) if ["upper bound", "proved least"].contains(&&*object["methods"][key].to_string()) => {
            Some(format!("{value} ({})", object["methods"][key]))
        }
        (value, _) => Some(compact(value)),
    }
}

/// The rule as it was understood, with its name and offset.
pub(crate) fn heading(rule: &Value) -> String {
    let name = if rule["name"] == Value::Null {
        String::new()
    } else {
        format!("{}: ", printable(&rule["name"].to_string()))
    };
    let offset = match rule["offset"] {
        Value::Int(offset) if offset != 0 => format!("  (x1 is cell i{offset:+})"),
        _ => String::new(),
    };
    format!("{name}{}{offset}", cut(rule["anf"].to_string(), LONGEST))
}

pub(super) fn text(report: &Value) -> String {
    let (rule, lifting, rings) = (&report["rule"], &report["lifting"], report["rings"].items());
    let mut text = wrapped(&heading(rule), "");
    text.extend(
        Some(verdict(report)).filter(|verdict| !verdict.is_empty()).map(|verdict| wrapped(&verdict, "")),
    );

    let headline = ["name", "anf", "diameter", "degree", "offset", "alphabet"];
    let shape =
        headline[2..].iter().filter(|key| rule[key] != Value::Null).map(|key| format!("{key} {}", rule[key]));
    text += &format!("\nThe rule: {}\n", shape.format(", "));
    let facts = |object: &Value, scope: Scope| -> String {
        let shown = metrics_of(object).filter(|(key, _)| !headline.contains(&key.as_str()));
        let longest = |key: &str| if ["table", "wolfram"].contains(&key) { LONGEST_TABLE } else { LONGEST };
        shown
            .filter_map(|(key, _)| Some(line(&label(key, scope), &cut(fact(object, key)?, longest(key)))))
            .collect()
    };
    text += &facts(rule, Scope::Rule);
    if !lifting.entries().is_empty() {
        text += &format!("\nFor every n\n{}", facts(lifting, Scope::Lifting));
    }

    // The costs of the circuit stand with the rule already.
    let of_ring =
        |(key, _): &&(String, Value)| key != "n" && rule.entries().iter().all(|cell| cell.0 != *key);
    let keys =
        rings.iter().take(1).flat_map(metrics_of).filter(of_ring).map(|(key, _)| key.as_str()).collect_vec();
    match rings {
        _ if keys.is_empty() => {}
        [ring] => text += &one_ring(ring, &keys),
        _ => text += &several_rings(rings, &keys),
    }
    text + &skipped(report["skipped"].items())
}

pub(crate) fn witness(witness: &Value) -> Option<String> {
    match (witness["states"].items(), &witness["input"]) {
        ([x, other], _) => Some(format!("(F({x}) = F({other}))")),
        (_, Value::Null) => None,
        (_, input) => Some(format!("(at {input} → {})", witness["output"])),
    }
}

fn methods<'a>(rings: &'a [Value], keys: &[&'a str]) -> String {
    let used = |key: &str| {
        rings
            .iter()
            .map(|ring| ring["methods"][key].to_string())
            .filter(|m| !m.is_empty())
            .unique()
            .join(" or ")
    };
    let all = keys
        .iter()
        .map(|key| (used(key), label(key, Scope::Ring)))
        .filter(|(method, _)| !method.is_empty())
        .collect_vec();
    let labels =
        |method: &String| all.iter().filter(|entry| entry.0 == *method).map(|entry| &entry.1).join(", ");
    match all.iter().map(|entry| &entry.0).unique().collect_vec()[..] {
        [] => String::new(),
        [only] => line("method", only),
        ref several => {
            line("methods", &several.iter().map(|method| format!("{method} ({})", labels(method))).join("; "))
        }
    }
}

fn one_ring(ring: &Value, keys: &[&str]) -> String {
    let entry = |key: &&str| {
        let shown = [Some(compact(&ring[key])), witness(&ring["witnesses"][key])];
        line(&label(key, Scope::Ring), &shown.into_iter().flatten().join("  "))
    };
    format!(
        "\nAt n = {}\n{}{}",
        ring["n"],
        keys.iter().map(entry).format(""),
        methods(std::slice::from_ref(ring), keys)
    )
}

/// A column for each ring, in as many blocks as the terminal needs. Lists follow, a line for each ring.
fn several_rings(rings: &[Value], keys: &[&str]) -> String {
    let is_list =
        |key: &&str| rings.iter().any(|ring| matches!(ring[key], Value::Histogram(_) | Value::List(_)));
    let (lists, scalars): (Vec<&str>, Vec<&str>) = keys.iter().copied().partition(|key| is_list(key));
    let labels =
        std::iter::once("n").chain(scalars.iter().copied()).map(|key| label(key, Scope::Ring)).collect_vec();
    let margin = labels.iter().map(|label| measure_text_width(label)).max().unwrap_or(0);
    let column = |ring: &Value| {
        std::iter::once("n").chain(scalars.iter().copied()).map(|key| within(&ring[key], 18)).collect_vec()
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
    for (key, ring) in lists.iter().cartesian_product(rings) {
        text += &line(&format!("{}, n = {}", label(key, Scope::Ring), ring["n"]), &compact(&ring[key]));
    }
    let rounded =
        if columns.iter().flatten().any(|cell| cell.starts_with('≈')) { "every digit, and " } else { "" };
    text + &methods(rings, keys)
        + &wrapped(
            &format!("One -n, or --format json, gives {rounded}the words that attain each value."),
            "  ",
        )
}

/// Each reason once, with the metrics and rings that it concerns.
pub(crate) fn skip_lines(skipped: &[Value]) -> Vec<String> {
    let by_reason = skipped.iter().into_group_map_by(|skip| reason(skip));
    let describe = |reason: String| {
        let skips = &by_reason[&reason];
        let metrics = skips.iter().map(|skip| skip["metric"].to_string()).unique().join(", ");
        let rings = skips
            .iter()
            .filter(|skip| skip["n"] != Value::Null)
            .map(|skip| skip["n"].to_string())
            .unique()
            .join(", ");
        let kind = if skips[0]["kind"] == "budget".into() { "skipped" } else { "undefined" };
        format!("{metrics}{}{rings}: {kind}: {reason}", if rings.is_empty() { "" } else { " at n = " })
    };
    skipped.iter().map(reason).unique().map(describe).collect()
}

fn skipped(skipped: &[Value]) -> String {
    let lines: String = skip_lines(skipped).iter().map(|line| wrapped(line, "  - ")).collect();
    if lines.is_empty() { lines } else { format!("\nWithout a value\n{lines}") }
}
