//! Values as a run folder holds them.

use crate::Value;
use serde_json::Value as Json;

/// Like the public JSON, but each string starts with a letter for its type, so that it can be read back.
pub(crate) fn store(value: &Value) -> Json {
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

pub(crate) fn restore(json: &Json) -> Option<Value> {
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
