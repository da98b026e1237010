//! The report on a rule.

use super::{Scope, metrics};
use crate::section::Section;
use crate::{Rule, Value};

/// What was asked about a rule, with the answers.
///
/// ```
/// use shiftbox::{Analysis, Budget, Request};
/// let report = Analysis::new("chi".parse()?, &Budget::default()).examine(None, &Request::default())?;
/// assert_eq!(report.verdict().bijective, Some("exactly when n is odd"));
/// assert_eq!(report.rings[0].n, Some(3));
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The name that its user gave it.
    pub name: Option<String>,
    /// The rule.
    pub rule: Rule,
    /// The metrics of the rule itself and of its circuit.
    pub of_rule: Section,
    /// The metrics of all rings at once.
    pub lifting: Section,
    /// The metrics of each ring.
    pub rings: Vec<Section>,
    /// Whether it is from a search that was interrupted, or merged before it had ended.
    pub is_partial: bool,
}

/// The paper's classes, as far as a report has settled them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict<'a> {
    /// Whether it is an almost lifting.
    pub almost: Option<bool>,
    /// Whether that question was asked and is over the budget.
    pub is_open: bool,
    /// Whether it is a proper lifting.
    pub proper: Option<bool>,
    /// Whether it is a virtual lifting.
    pub r#virtual: Option<bool>,
    /// Whether it is an APN lifting.
    pub apn: Option<bool>,
    /// For which n it is bijective, in words.
    pub bijective: Option<&'a str>,
}

impl Report {
    /// The paper's classes.
    pub fn verdict(&self) -> Verdict<'_> {
        let flag = |key| self.lifting.get(key).and_then(|entry| entry.value.flag());
        Verdict {
            almost: flag("almost"),
            is_open: self.lifting.get("almost").is_some_and(|entry| entry.skip.is_some()),
            proper: flag("proper"),
            r#virtual: flag("virtual"),
            apn: flag("apn"),
            bijective: self.lifting.get("bijective").and_then(|entry| entry.words.as_deref()),
        }
    }

    /// The rule's own section, that of all rings, and that of each ring.
    pub fn sections(&self) -> impl Iterator<Item = &Section> {
        [&self.of_rule, &self.lifting].into_iter().chain(&self.rings)
    }

    /// How symbols are added and multiplied, unless they are bits.
    pub fn arithmetic(&self) -> Option<String> {
        let q = self.rule.alphabet();
        let prime = (2..=q).find(|&p| q.is_multiple_of(p)).unwrap_or(q);
        let is_power = prime < q && crate::rule::exact_log(q, prime).is_some();
        let caveat = if is_power { format!(", not the field with {q} elements") } else { String::new() };
        (q != 2).then(|| format!("integers mod {q}{caveat}"))
    }

    pub(super) fn rule_value(&self) -> Value {
        let name = self.name.as_deref().map(|name| ("name", name.into()));
        self.of_rule.to_value(name, self.arithmetic().map(|words| ("arithmetic", words.into())))
    }

    /// The report as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        let ring = |ring: &Section| ring.to_value(Some(("n", ring.n.into())), None);
        let sections = [
            ("rule", self.rule_value()),
            ("lifting", self.lifting.to_value(None, None)),
            ("rings", Value::list(self.rings.iter().map(ring))),
            ("skipped", Value::list(self.sections().flat_map(Section::skipped))),
        ];
        Value::map(sections.into_iter().chain(self.is_partial.then(|| ("partial", true.into()))))
    }

    /// Undoes [`to_value`](Self::to_value) for a report without a name, as a run folder holds it.
    pub(crate) fn from_value(rule: Rule, value: &Value) -> Report {
        let section = |object: &Value, scope: Scope| {
            let title = |key: &str| {
                let fits = |metric: &&super::Metric| metric.scope == scope || metric.scope == Scope::Circuit;
                metrics()
                    .iter()
                    .filter(fits)
                    .find(|metric| metric.key == key)
                    .map(|metric| [metric.key, metric.label])
            };
            Section::from_value(object, value["skipped"].items(), title)
        };
        Report {
            name: None,
            rule,
            of_rule: section(&value["rule"], Scope::Rule),
            lifting: section(&value["lifting"], Scope::Lifting),
            rings: value["rings"].items().iter().map(|ring| section(ring, Scope::Ring)).collect(),
            is_partial: false,
        }
    }
}
