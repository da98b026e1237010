//! The parts of a report on any subject: answers under their keys, and the reasons for those that are missing.

use crate::{Answer, Error, Result, Value};

/// Some questions with their answers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The ring that they concern, if it is one.
    pub n: Option<usize>,
    /// The questions, in order.
    pub entries: Vec<Entry>,
}

/// One question of a report.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// Its name in JSON.
    pub key: &'static str,
    /// A short heading.
    pub label: &'static str,
    /// The value; [`Value::Null`] if it is skipped or unbounded.
    pub value: Value,
    /// How it was computed.
    pub method: Option<String>,
    /// What attains the value or refutes the claim.
    pub witness: Value,
    /// The value or the witness in words.
    pub words: Option<String>,
    /// Why it has no answer.
    pub skip: Option<Skip>,
}

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Skip {
    /// Whether the question has no value, rather than one that costs too much.
    pub is_undefined: bool,
    /// Whether a larger budget would give the value.
    pub budget_helps: bool,
    /// The cause.
    pub reason: String,
    /// What is known all the same.
    pub established: Option<String>,
}

impl Entry {
    /// Fails only for an error that should end the whole report.
    pub(crate) fn new(key: &'static str, label: &'static str, answer: Result<Answer>) -> Result<Entry> {
        let skip = match answer {
            Ok(Answer { value, method, witness, words }) => {
                return Ok(Entry {
                    key,
                    label,
                    value,
                    method: method.map(String::from),
                    witness,
                    words,
                    skip: None,
                });
            }
            Err(Error::Undefined(reason)) => {
                Skip { is_undefined: true, budget_helps: false, reason, established: None }
            }
            Err(Error::Budget { reason, established, out_of_reach }) => {
                Skip { is_undefined: false, budget_helps: !out_of_reach, reason, established }
            }
            Err(error) => return Err(error),
        };
        Ok(Entry { key, label, skip: Some(skip), ..Entry::default() })
    }
}

type Field = (&'static str, Value);

impl Section {
    /// The question with this key, if it was asked.
    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    /// The values by key between two more fields, and then the witnesses, methods and words by key.
    pub(crate) fn to_value(&self, first: Option<Field>, last: Option<Field>) -> Value {
        let notes = |title, note: fn(&Entry) -> Value| {
            let notes = self.entries.iter().map(|entry| (entry.key, note(entry)));
            let notes = Value::map(notes.filter(|(_, note)| *note != Value::Null));
            (!notes.entries().is_empty()).then_some((title, notes))
        };
        let notes = [
            notes("witnesses", |entry| entry.witness.clone()),
            notes("methods", |entry| entry.method.clone().into()),
            notes("words", |entry| entry.words.clone().into()),
        ];
        let values = self.entries.iter().map(|entry| (entry.key, entry.value.clone()));
        Value::map(first.into_iter().chain(values).chain(last).chain(notes.into_iter().flatten()))
    }

    /// The items of a report's `skipped`.
    pub(crate) fn skipped(&self) -> impl Iterator<Item = Value> {
        self.entries.iter().filter_map(|entry| {
            let skip = entry.skip.as_ref()?;
            Some(Value::map([
                ("metric", entry.key.into()),
                ("n", self.n.into()),
                ("kind", if skip.is_undefined { "undefined" } else { "budget" }.into()),
                ("reason", skip.reason.as_str().into()),
                ("established", skip.established.clone().into()),
                // The released JSON has the command's flag here.
                ("flag", skip.budget_helps.then_some("--budget").into()),
            ]))
        })
    }

    /// Undoes [`to_value`](Self::to_value) and [`skipped`](Self::skipped). `title` gives the key and the label of a
    /// question, and nothing for any other field.
    pub(crate) fn from_value(
        object: &Value,
        skipped: &[Value],
        title: impl Fn(&str) -> Option<[&'static str; 2]>,
    ) -> Section {
        let text = |value: &Value| (*value != Value::Null).then(|| value.to_string());
        let entry = |(key, value): &(String, Value)| {
            let [key, label] = title(key)?;
            let skip = skipped.iter().find(|skip| skip["metric"] == key.into() && skip["n"] == object["n"]);
            let skip = skip.map(|skip| Skip {
                is_undefined: skip["kind"] == "undefined".into(),
                budget_helps: skip["flag"] != Value::Null,
                reason: skip["reason"].to_string(),
                established: text(&skip["established"]),
            });
            let (method, words) = (text(&object["methods"][key]), text(&object["words"][key]));
            Some(Entry {
                key,
                label,
                value: value.clone(),
                method,
                witness: object["witnesses"][key].clone(),
                words,
                skip,
            })
        };
        let n = if let Value::Int(n) = object["n"] { usize::try_from(n).ok() } else { None };
        Section { n, entries: object.entries().iter().filter_map(entry).collect() }
    }
}
