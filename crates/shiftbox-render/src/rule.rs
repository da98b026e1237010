//! What every format for people says of a rule: how it was understood, its verdict, and its facts in words.

use crate::advice::printable;
use crate::numbers::compact;
use crate::text::cut;
use itertools::Itertools;
use shiftbox::{Entry, Report, Rule, Value, Verdict};

/// Longer formulas and numbers are cut. JSON has them whole.
pub(crate) const LONGEST: usize = 2000;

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
    heading_with(name, rule, cut(rule.to_string(), LONGEST))
}

/// The same with another formula in x1 to xk.
pub(crate) fn heading_with(name: Option<&str>, rule: &Rule, formula: String) -> String {
    let name = name.map(|name| format!("{}: ", printable(name))).unwrap_or_default();
    let offset =
        if rule.offset() == 0 { String::new() } else { format!("  (x1 is cell i{:+})", rule.offset()) };
    format!("{name}{formula}{offset}")
}

/// The name of a rule, or else its place among several, counted from 0.
pub(crate) fn label(name: Option<&str>, place: usize) -> String {
    name.map_or_else(|| format!("#{}", place + 1), printable)
}
