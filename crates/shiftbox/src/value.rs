//! The values of metrics, and the reports that are made of them.

use crate::State;
use crate::sequence::Sequence;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use serde::ser::{Serialize, Serializer};
use std::fmt;

/// A value of a metric, or a report. It serialises to the JSON that the command prints.
///
/// ```
/// use shiftbox::{Analysis, Budget};
/// let image = Analysis::new("chi".parse()?, &Budget::default()).ring(6)?.get("image")?.value;
/// assert_eq!(serde_json::to_string(&image).unwrap(), r#""7/8""#);
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Undefined or skipped.
    #[default]
    Null,
    /// Yes or no.
    Bool(bool),
    /// A small number, such as a degree.
    Int(i64),
    /// A number that can pass 2^53; a decimal string in JSON.
    Count(BigInt),
    /// An exact fraction; a string in JSON.
    Ratio(BigRational),
    /// An approximation, which always stands beside its error bound.
    Real(f64),
    /// A state, a difference or a mask; a string `0x…` in JSON.
    Word(BigUint),
    /// Text.
    Text(String),
    /// How often each number occurs, in increasing order.
    Histogram(Vec<(i64, BigInt)>),
    /// A list.
    List(Vec<Value>),
    /// Named values, in order.
    Map(Vec<(String, Value)>),
}

impl Value {
    /// The entries of a map; none for any other value.
    pub fn entries(&self) -> &[(String, Value)] {
        if let Value::Map(entries) = self { entries } else { &[] }
    }

    /// The items of a list; none for any other value.
    pub fn items(&self) -> &[Value] {
        if let Value::List(items) = self { items } else { &[] }
    }

    /// The value as an exact number, with 1 for true.
    pub fn number(&self) -> Option<BigRational> {
        match self {
            Value::Bool(yes) => Some(BigInt::from(*yes).into()),
            Value::Int(number) => Some(BigInt::from(*number).into()),
            Value::Count(count) => Some(count.clone().into()),
            Value::Ratio(ratio) => Some(ratio.clone()),
            _ => None,
        }
    }

    /// The truth value, if it is one.
    pub fn flag(&self) -> Option<bool> {
        if let Value::Bool(yes) = self { Some(*yes) } else { None }
    }

    /// A map with the given entries.
    pub fn map<K: Into<String>>(entries: impl IntoIterator<Item = (K, Value)>) -> Value {
        Value::Map(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
    }

    pub(crate) fn count(count: impl Into<BigInt>) -> Value {
        Value::Count(count.into())
    }

    pub(crate) fn list<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }

    pub(crate) fn histogram<K: TryInto<i64>, C: Into<BigInt>>(
        counts: impl IntoIterator<Item = (K, C)>,
    ) -> Value {
        Value::Histogram(
            counts.into_iter().map(|(k, c)| (k.try_into().unwrap_or(i64::MAX), c.into())).collect(),
        )
    }

    pub(crate) fn sequence<T>(sequence: &Sequence<T>, value: impl Fn(&T) -> Value) -> Value {
        let list = |values: &[T]| Value::list(values.iter().map(&value));
        let (prefix, cycle) = (list(&sequence.prefix), list(&sequence.cycle));
        Value::map([("first_n", sequence.first_n.into()), ("prefix", prefix), ("cycle", cycle)])
    }
}

/// The entry of a map under a key, or [`Value::Null`].
impl std::ops::Index<&str> for Value {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        self.entries().iter().find(|(name, _)| name == key).map_or(&Value::Null, |(_, value)| value)
    }
}

macro_rules! conversions {
    ($($source:ty: $convert:expr;)*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Value {
                $convert(source)
            }
        }
    )*};
}

conversions! {
    bool: Value::Bool;
    i64: Value::Int;
    usize: |number| Value::Int(number as i64);
    BigUint: Value::count;
    BigRational: Value::Ratio;
    String: Value::Text;
    &str: |text: &str| Value::Text(text.into());
    &State: |state: &State| Value::Word(state.to_number());
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}

/// The exact value on one line. [`Value::Null`] is empty.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use itertools::Itertools;
        match self {
            Value::Null => Ok(()),
            Value::Bool(yes) => write!(f, "{yes}"),
            Value::Int(number) => write!(f, "{number}"),
            Value::Count(count) => write!(f, "{count}"),
            Value::Ratio(ratio) => write!(f, "{ratio}"),
            Value::Real(real) => write!(f, "{real}"),
            Value::Word(word) => write!(f, "{word:#x}"),
            Value::Text(text) => write!(f, "{text}"),
            Value::Histogram(counts) => {
                write!(f, "{{{}}}", counts.iter().map(|(k, c)| format!("{k}: {c}")).format(", "))
            }
            Value::List(items) => write!(f, "[{}]", items.iter().format(", ")),
            Value::Map(entries) => {
                write!(f, "{{{}}}", entries.iter().map(|(k, v)| format!("{k}: {v}")).format(", "))
            }
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => out.serialize_unit(),
            Value::Bool(yes) => out.serialize_bool(*yes),
            Value::Int(number) => out.serialize_i64(*number),
            Value::Real(real) => out.serialize_f64(*real),
            Value::Count(_) | Value::Ratio(_) | Value::Word(_) | Value::Text(_) => out.collect_str(self),
            Value::Histogram(counts) => {
                out.collect_map(counts.iter().map(|(k, c)| (k.to_string(), c.to_string())))
            }
            Value::List(items) => out.collect_seq(items),
            Value::Map(entries) => out.collect_map(entries.iter().map(|(key, value)| (key, value))),
        }
    }
}
