//! The result of one work unit, and its bytes in a run folder or on the way from a worker.

use super::ranking::Key;
use crate::{Rule, Value};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use std::collections::BTreeMap;

/// One class that passed the filters.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Row {
    pub(super) rule: Rule,
    /// The rules in its class.
    pub(super) members: u64,
    pub(super) keys: Vec<Key>,
    /// Rows that a ranking may still drop get their report at the end.
    pub(super) report: Option<Value>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Unit {
    /// Counts that add up over the units, each under a name and some numbers joined by slashes.
    pub(super) counts: BTreeMap<String, u64>,
    pub(super) rows: Vec<Row>,
    /// The first few rules that the budget left undecided. Their number is in `counts`.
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
}

/// The first line of a unit, which ties it to its query and shows any damage.
fn header(index: usize, query: u32, body: &[u8]) -> String {
    format!("shiftbox-unit 1 {index} {query:08x} {:08x}\n", crc32fast::hash(body))
}

impl Unit {
    pub(super) fn add(&mut self, name: String, count: u64) {
        if count > 0 {
            let total = self.counts.entry(name).or_default();
            *total = total.saturating_add(count);
        }
    }

    pub(super) fn encode(&self, index: usize, query: u32) -> Vec<u8> {
        let key = |key: &Key| if let Key::Number(number) = key { Some(number.to_string()) } else { None };
        let row = |row: &Row| StoredRow {
            table: row.rule.table_text(),
            members: row.members,
            keys: row.keys.iter().map(key).collect(),
            report: row.report.as_ref().map_or(Json::Null, store),
        };
        let (counts, undecided) = (self.counts.clone(), self.undecided.clone());
        let stored = StoredUnit { counts, rows: self.rows.iter().map(row).collect(), undecided };
        let mut body = serde_json::to_vec(&stored).expect("a unit is plain data");
        body.push(b'\n');
        [header(index, query, &body).into_bytes(), body].concat()
    }

    /// `None` unless the bytes are whole and are this unit of this query, whose rows have `keys` keys.
    pub(super) fn decode(bytes: &[u8], index: usize, query: u32, q: usize, keys: usize) -> Option<Unit> {
        let (first, body) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
        let stored: StoredUnit =
            serde_json::from_slice(body).ok().filter(|_| first == header(index, query, body).as_bytes())?;
        let key = |key: &Option<String>| {
            key.as_ref().map_or(Some(Key::Undefined), |k| k.parse().ok().map(Key::Number))
        };
        let row = |row: &StoredRow| {
            Some(Row {
                rule: Rule::parse(&format!("table:{}", row.table), q).ok()?,
                members: row.members,
                keys: row.keys.iter().map(key).collect::<Option<_>>().filter(|_| row.keys.len() == keys)?,
                report: Some(restore(&row.report)?).filter(|report| *report != Value::Null),
            })
        };
        let rows = stored.rows.iter().map(row).collect::<Option<_>>()?;
        Some(Unit { counts: stored.counts, rows, undecided: stored.undecided })
    }
}

/// Like the public JSON, but each string starts with a letter for its type, so that it can be read back.
fn store(value: &Value) -> Json {
    match value {
        Value::Count(count) => format!("c{count}").into(),
        Value::Ratio(ratio) => format!("r{ratio}").into(),
        Value::Word(word) => format!("w{word}").into(),
        Value::Text(text) => format!("t{text}").into(),
        Value::Histogram(counts) => {
            format!("h{}", itertools::join(counts.iter().map(|(k, c)| format!("{k}:{c}")), " ")).into()
        }
        Value::List(items) => items.iter().map(store).collect(),
        Value::Map(entries) => entries.iter().map(|(key, value)| (key.clone(), store(value))).collect(),
        plain => serde_json::to_value(plain).unwrap_or_default(),
    }
}

fn restore(json: &Json) -> Option<Value> {
    let pair =
        |text: &str| text.split_once(':').and_then(|(key, count)| key.parse().ok().zip(count.parse().ok()));
    Some(match json {
        Json::Null => Value::Null,
        Json::Bool(yes) => Value::Bool(*yes),
        Json::Number(number) => number.as_i64().map(Value::Int).or(number.as_f64().map(Value::Real))?,
        Json::String(text) => match text.split_at_checked(1)? {
            ("c", count) => Value::Count(count.parse().ok()?),
            ("r", ratio) => Value::Ratio(ratio.parse().ok()?),
            ("w", word) => Value::Word(word.parse().ok()?),
            ("t", text) => Value::Text(text.into()),
            ("h", counts) => Value::Histogram(counts.split_whitespace().map(pair).collect::<Option<_>>()?),
            _ => return None,
        },
        Json::Array(items) => Value::List(items.iter().map(restore).collect::<Option<_>>()?),
        Json::Object(entries) => {
            Value::Map(entries.iter().map(|(k, v)| Some((k.clone(), restore(v)?))).collect::<Option<_>>()?)
        }
    })
}
