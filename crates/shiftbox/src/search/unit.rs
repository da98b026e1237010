//! The result of one work unit, and its JSON in a run folder or on the way from a worker.

use crate::circuit::Proof;
use crate::run::stored;
use crate::select::{Key, Ranked};
use crate::{Report, Rule, Value};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use std::collections::BTreeMap;

/// How many undecided rules are named.
pub(super) const MAX_UNDECIDED: usize = 10;

/// One class that passed the filters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    /// The member that is shown.
    pub(super) rule: Rule,
    /// The rules in its class that pass.
    pub(super) members: u64,
    pub(super) keys: Vec<Key>,
    /// Rows that a ranking may still drop get their report at the end.
    pub(super) report: Option<Report>,
    /// Where only the first rows are wanted, the undecided classes that the unit met before this one.
    pub(super) undecided_before: u64,
}

impl Row {
    pub(super) fn new(rule: Rule, members: u64, keys: Vec<Key>) -> Row {
        Row { rule, members, keys, report: None, undecided_before: 0 }
    }
}

impl Ranked for Row {
    fn keys(&self) -> &[Key] {
        &self.keys
    }

    fn identity(&self) -> impl Ord {
        &self.rule
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Unit {
    /// Counts that add up over the units, each under a name and some numbers joined by slashes.
    pub(super) counts: BTreeMap<String, u64>,
    pub(super) rows: Vec<Row>,
    /// The first few rules that are undecided. Their number is in `counts`.
    pub(super) undecided: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredUnit {
    counts: BTreeMap<String, u64>,
    rows: Vec<StoredRow>,
    undecided: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredRow {
    table: String,
    members: u64,
    keys: Vec<Option<String>>,
    report: Json,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    undecided_before: Option<u64>,
}

impl Unit {
    pub(super) fn add(&mut self, name: String, count: u64) {
        if count > 0 {
            let total = self.counts.entry(name).or_default();
            *total = total.saturating_add(count);
        }
    }

    /// In a search of several diameters, each has its own numbers of classes and of rules.
    pub(super) fn name_counts_after(&mut self, k: usize) {
        let renamed = |(name, count): (String, u64)| {
            (if name == "undecided" { name } else { format!("{k}/{name}") }, count)
        };
        self.counts = std::mem::take(&mut self.counts).into_iter().map(renamed).collect();
    }

    pub(super) fn undecided_count(&self) -> u64 {
        self.counts.get("undecided").copied().unwrap_or(0)
    }

    pub(super) fn store(&self) -> Vec<u8> {
        let has_undecided = self.undecided_count() > 0;
        let row = |row: &Row| StoredRow {
            table: match row.rule.offset() {
                0 => row.rule.table_text(),
                offset => format!("{}@{offset}", row.rule.table_text()),
            },
            members: row.members,
            keys: row.keys.iter().map(Key::store).collect(),
            report: row.report.as_ref().map_or(Json::Null, |report| stored::store(&report.to_value())),
            undecided_before: has_undecided.then_some(row.undecided_before),
        };
        let (counts, undecided) = (self.counts.clone(), self.undecided.clone());
        let unit = StoredUnit { counts, rows: self.rows.iter().map(row).collect(), undecided };
        serde_json::to_vec(&unit).expect("a unit is plain data")
    }

    /// `None` unless it is a unit over `q` symbols whose rows have `keys` keys.
    pub(super) fn restore(body: &[u8], q: usize, keys: usize) -> Option<Unit> {
        let StoredUnit { counts, rows, undecided } = serde_json::from_slice(body).ok()?;
        let all_undecided = counts.get("undecided").copied().unwrap_or(0);
        let row = |row: &StoredRow| {
            let rule =
                Rule::parse(&format!("table:{}", row.table), q).ok().filter(|_| row.keys.len() == keys)?;
            let report = Some(stored::restore(&row.report)?).filter(|report| *report != Value::Null);
            Some(Row {
                report: report.map(|report| with_exact_claims(Report::from_value(rule.clone(), &report))),
                rule,
                members: row.members,
                keys: row.keys.iter().map(|key| Key::restore(key.as_deref())).collect::<Option<_>>()?,
                undecided_before: row.undecided_before.unwrap_or(all_undecided),
            })
        };
        Some(Unit { rows: rows.iter().map(row).collect::<Option<_>>()?, counts, undecided })
    }
}

/// Stored reports may call a count of AND gates least without saying among which circuits.
fn with_exact_claims(mut report: Report) -> Report {
    let sections = [&mut report.of_rule].into_iter().chain(&mut report.rings);
    for entry in sections.flat_map(|section| &mut section.entries) {
        if entry.key == "and_gates"
            && entry.value != Value::Int(0)
            && entry.method.as_deref() == Some(Proof::Least.words())
        {
            entry.method = Some(Proof::LeastForEqualCells.words().into());
        }
    }
    report
}
