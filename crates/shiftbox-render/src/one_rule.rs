//! The report on one rule as text. It leads with the rings that were asked for, then gives the cost, and last what holds
//! for every n. Unless it is verbose, one ring fits in 30 lines.

use crate::advice::FrontEnd;
use crate::readable::{self, Size};
use crate::rule::{LONGEST, fact, heading, heading_with, verdict};
use crate::terms::{self, Cost, best_known, gloss};
use crate::text::{blocks, clipped, cut, line, room, skip_lines, width, wrapped};
use console::measure_text_width;
use itertools::Itertools;
use shiftbox::{Entry, Report, Scope, Section, Value};

/// A longer truth table or Wolfram number is cut.
const LONGEST_TABLE: usize = 64;

struct Text<'a> {
    report: &'a Report,
    is_verbose: bool,
    /// Whether it leaves out some metrics of the rings, and lets bounds stand in for those that it lacks.
    is_brief: bool,
    cost: Option<Cost>,
}

pub(crate) fn text(report: &Report, reader: FrontEnd, is_verbose: bool) -> String {
    let is_plain = terms::has_plain_rings(report);
    let cost = (is_plain || is_verbose).then(|| Cost::of(report)).flatten();
    let text = Text { report, is_verbose, is_brief: is_plain && !is_verbose, cost };
    let parts =
        [text.opening(), text.rings() + &text.cost(), text.every_n(), text.of_rule(), text.closing(reader)];
    parts.iter().filter(|part| !part.is_empty()).map(|part| part.trim_end()).join("\n\n") + "\n"
}

impl Text<'_> {
    fn size(&self, ring: &Section) -> Size {
        Size { q: self.report.rule.alphabet(), n: ring.n.unwrap_or(0) }
    }

    fn entry<'a>(&self, ring: &'a Section, key: &str) -> Option<&'a Entry> {
        if self.is_brief { best_known(ring, key) } else { ring.get(key) }
    }

    fn opening(&self) -> String {
        let (name, rule) = (self.report.name.as_deref(), &self.report.rule);
        let heading = match self.is_verbose {
            true => heading(name, rule),
            false => heading_with(name, rule, cut(rule.to_string(), 2 * width())),
        };
        let degree = rule.degree().map(|degree| format!(", degree {degree}")).unwrap_or_default();
        let arithmetic =
            self.report.arithmetic().map(|words| format!(", on the {words}")).unwrap_or_default();
        wrapped(&heading, "") + &wrapped(&format!("Diameter {}{degree}{arithmetic}.", rule.diameter()), "")
    }

    fn rings(&self) -> String {
        let entries = terms::ring_entries(self.report, self.is_verbose);
        let table = match &self.report.rings[..] {
            _ if entries.is_empty() => return String::new(),
            [ring] => {
                let lines = entries
                    .iter()
                    .filter_map(|shown| Some(self.ring_line(shown, self.entry(ring, shown.key)?, ring)));
                format!("At n = {}\n{}", Value::from(ring.n), lines.format(""))
            }
            _ => format!("On each ring\n{}\n", self.several_rings(&entries)),
        };
        table + &if self.is_verbose { methods(&self.report.rings, &entries) } else { String::new() }
    }

    /// The value, and as much of its gloss and its witness as fits a line.
    fn ring_line(&self, shown: &Entry, entry: &Entry, ring: &Section) -> String {
        let mut text = match (&entry.skip, entry.key, entry.value.flag()) {
            (Some(skip), ..) if self.is_brief && !skip.is_undefined => {
                skip.established.clone().unwrap_or_else(|| "over the budget".into())
            }
            (_, "bijective", Some(true)) => "yes: a permutation".into(),
            (_, "bijective", Some(false)) => "no: not a permutation".into(),
            _ => readable::of_ring(entry, self.size(ring), self.is_verbose),
        };
        let gloss = gloss(shown.key).filter(|_| entry.skip.is_none()).map(|gloss| format!(", {gloss}"));
        let witness = readable::witness(&entry.witness, self.size(ring), self.is_verbose)
            .map(|words| format!(" ({words})"));
        for more in gloss.into_iter().chain(witness) {
            if self.is_verbose || measure_text_width(&text) + measure_text_width(&more) <= room() {
                text += &more;
            }
        }
        line(shown.label, &if self.is_brief { clipped(&text, 2) } else { text })
    }

    /// A column for each ring. Lists follow, a line for each ring.
    fn several_rings(&self, entries: &[&Entry]) -> String {
        let rings = &self.report.rings;
        let value = |ring, entry: &Entry| self.entry(ring, entry.key).map_or(&Value::Null, |own| &own.value);
        let is_list = |entry: &&Entry| {
            let is_long = |ring| matches!(value(ring, entry), Value::Histogram(_) | Value::List(_));
            entry.key == "preimage_estimate" || rings.iter().any(is_long)
        };
        let (lists, scalars): (Vec<&Entry>, Vec<&Entry>) = entries.iter().copied().partition(is_list);
        let mut rows = vec![("n", rings.iter().map(|ring| Value::from(ring.n).to_string()).collect_vec())];
        for entry in &scalars {
            let cells = rings.iter().map(|ring| readable::short(entry.key, value(ring, entry))).collect_vec();
            // A second row, in which each number is short, gives the fractions in another form.
            let other = |(ring, cell): (_, &String)| {
                let fraction = Some(value(ring, entry)).filter(|value| matches!(value, Value::Ratio(_)));
                let other = readable::approximate(entry.key, fraction?).filter(|other| other != cell)?;
                let bare = other.trim_start_matches('≈');
                Some(bare.strip_prefix("2^").filter(|_| entry.key != "image").unwrap_or(bare).to_string())
            };
            let others = rings.iter().zip(&cells).map(other).map(Option::unwrap_or_default).collect_vec();
            rows.push((entry.label, cells));
            let label = if entry.key == "image" { "  about" } else { "  log2" };
            rows.extend(others.iter().any(|other| !other.is_empty()).then_some((label, others)));
        }
        let labels = rows.iter().map(|(label, _)| label.to_string()).collect_vec();
        let columns =
            (0..rings.len()).map(|ring| rows.iter().map(|(_, cells)| cells[ring].clone()).collect());
        let mut text = if scalars.is_empty() {
            String::new()
        } else {
            blocks(&[labels].into_iter().chain(columns).collect_vec(), 1)
        };
        for (entry, ring) in lists.iter().filter(|_| !self.is_brief).cartesian_product(rings) {
            let own = ring.get(entry.key).map(|own| readable::of_ring(own, self.size(ring), self.is_verbose));
            text += &line(&format!("{}, n = {}", entry.label, Value::from(ring.n)), &own.unwrap_or_default());
        }
        text
    }

    fn cost(&self) -> String {
        let named = terms::of_scope(self.report, Scope::Circuit);
        let named = named.filter_map(|entry| Some(line(entry.label, &cut(fact(entry)?, LONGEST)))).join("");
        match &self.cost {
            Some(Cost { and, xor, not, depth, formula }) if named.is_empty() => {
                let gates = format!("{and} AND, {xor} XOR, {not} NOT, at depth {depth}");
                let formula =
                    if self.is_verbose { cut(formula.clone(), LONGEST) } else { clipped(formula, 1) };
                line("gates for each bit", &gates) + &line("factored", &formula)
            }
            _ => named,
        }
    }

    fn every_n(&self) -> String {
        let (report, is_brief) = (self.report, !self.is_verbose && terms::has_plain_lifting(self.report));
        let entry = |entry: &&Entry| match (is_brief, &entry.skip) {
            // The verdict has said it.
            (true, None) if entry.key == "bijective" => None,
            (true, Some(skip)) => {
                Some(line(entry.label, &clipped(skip.established.as_deref().unwrap_or("over the budget"), 1)))
            }
            (true, None) => Some(line(entry.label, &clipped(&fact(entry)?, 1))),
            (false, _) => Some(line(entry.label, &cut(fact(entry)?, LONGEST))),
        };
        let lines = terms::lifting_entries(report, self.is_verbose).iter().filter_map(entry).join("");
        let verdict = verdict(report);
        let verdict = if is_brief { cut(verdict, 2 * width() + 20) } else { verdict };
        let is_almost = is_brief && report.verdict().almost == Some(true);
        let terms = is_almost.then(|| {
            wrapped("(Almost lifting: ℓ_n stays bounded. Proper: a permutation for every n.)", "  ")
        });
        match report.lifting.entries.is_empty() {
            true => String::new(),
            false if verdict.is_empty() => format!("For every n\n{lines}"),
            false => format!("For every n\n{}{}{lines}", wrapped(&verdict, "  "), terms.unwrap_or_default()),
        }
    }

    fn of_rule(&self) -> String {
        let entries = terms::of_scope(self.report, Scope::Rule).filter(|entry| entry.key != "anf");
        let longest = |key: &str| if ["table", "wolfram"].contains(&key) { LONGEST_TABLE } else { LONGEST };
        let lines =
            entries.filter_map(|entry| Some(line(entry.label, &cut(fact(entry)?, longest(entry.key)))));
        if self.is_verbose { format!("The rule\n{}", lines.format("")) } else { String::new() }
    }

    fn closing(&self, reader: FrontEnd) -> String {
        let report = self.report;
        let lifting = Some(&report.lifting).filter(|_| self.is_verbose || !terms::has_plain_lifting(report));
        let of_rule = Some(&report.of_rule).filter(|_| self.is_verbose);
        let explained =
            of_rule.into_iter().chain(lifting).chain(report.rings.iter().filter(|_| !self.is_brief));
        let skipped: String =
            skip_lines(explained, reader).iter().map(|line| wrapped(line, "  - ")).collect();
        let skipped = if skipped.is_empty() { skipped } else { format!("Without a value\n{skipped}") };
        let is_short_of_budget = |entry: &Entry| entry.skip.as_ref().is_some_and(|skip| skip.budget_helps);
        let hint = match report.sections().flat_map(|section| &section.entries).any(is_short_of_budget) {
            _ if !self.is_brief => return skipped,
            true => "A range is a proved bound; raise ‹budget› for more. ‹verbose=yes› has the rest.",
            false => "‹verbose=yes› has the other metrics, every digit, and the methods.",
        };
        skipped + &wrapped(&reader.word(hint), "")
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
