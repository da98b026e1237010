//! The types of the metrics' values, and their way out of a [`Value`].

use crate::{Sequence, Value};
use num_bigint::BigUint;
use num_rational::BigRational;
use std::collections::BTreeMap;

/// The type of a metric's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Yes or no.
    Flag,
    /// An integer of any size.
    Integer,
    /// An exact fraction.
    Fraction,
    /// An approximation.
    Real,
    /// Text.
    Text,
    /// A [`Histogram`].
    Histogram,
    /// Named values, such as those of a [`Correlation`].
    Record,
    /// A value, or none where it is unbounded.
    Optional(&'static Kind),
    /// A list.
    List(&'static Kind),
    /// A [`Sequence`] over the ring sizes.
    Sequence(&'static Kind),
}

/// How often each number occurs.
pub type Histogram = BTreeMap<i64, BigUint>;

/// The largest |C(a, b)| over b ≠ 0, which on more than three symbols is mostly irrational.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Correlation {
    /// Its approximation.
    pub value: f64,
    /// How far `value` may be from the truth.
    pub error: f64,
    /// Its exact square, where that was shown to be rational.
    pub square: Option<BigRational>,
}

impl From<Correlation> for Value {
    fn from(Correlation { value, error, square }: Correlation) -> Value {
        Value::map([("value", Value::Real(value)), ("error", Value::Real(error)), ("square", square.into())])
    }
}

/// What is proved about a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// It is at least this.
    pub low: usize,
    /// It is at most this.
    pub high: usize,
}

impl Bounds {
    /// The number, if the bounds meet.
    pub fn exact(self) -> Option<usize> {
        (self.low == self.high).then_some(self.low)
    }
}

impl From<Bounds> for Value {
    fn from(bounds: Bounds) -> Value {
        Value::map([
            ("low", bounds.low.into()),
            ("high", bounds.high.into()),
            ("exact", bounds.exact().is_some().into()),
        ])
    }
}

/// The number, or `low..high`.
impl std::fmt::Display for Bounds {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        if self.exact().is_some() {
            write!(f, "{}", self.low)
        } else {
            write!(f, "{}..{}", self.low, self.high)
        }
    }
}

pub(crate) trait Typed: Sized {
    const KIND: Kind;

    fn of(value: Value) -> Option<Self>;

    /// A test asks every metric for its type.
    fn of_metric(value: Value) -> Self {
        Self::of(value).expect("a metric has its declared type")
    }
}

/// The key of the metric whose method has this name.
pub(crate) const fn key_of(method: &'static str) -> &'static str {
    if let [b'r', b'#', ..] = method.as_bytes() { method.split_at(2).1 } else { method }
}

macro_rules! plain_types {
    ($($type:ty: $kind:ident, $pattern:pat => $result:expr;)*) => {$(
        impl Typed for $type {
            const KIND: Kind = Kind::$kind;

            fn of(value: Value) -> Option<Self> {
                if let $pattern = value { $result } else { None }
            }
        }
    )*};
}

plain_types! {
    bool: Flag, Value::Bool(yes) => Some(yes);
    i64: Integer, Value::Int(number) => Some(number);
    usize: Integer, Value::Int(number) => number.try_into().ok();
    BigUint: Integer, Value::Count(count) => count.to_biguint();
    BigRational: Fraction, Value::Ratio(ratio) => Some(ratio);
    f64: Real, Value::Real(real) => Some(real);
    String: Text, Value::Text(text) => Some(text);
    Histogram: Histogram, Value::Histogram(counts) =>
        counts.into_iter().map(|(key, count)| Some((key, count.to_biguint()?))).collect();
}

impl Typed for Correlation {
    const KIND: Kind = Kind::Record;

    fn of(map: Value) -> Option<Self> {
        let (&Value::Real(value), &Value::Real(error)) = (&map["value"], &map["error"]) else { return None };
        Some(Correlation { value, error, square: map["square"].number() })
    }
}

impl Typed for Bounds {
    const KIND: Kind = Kind::Record;

    fn of(map: Value) -> Option<Self> {
        Some(Bounds { low: usize::of(map["low"].clone())?, high: usize::of(map["high"].clone())? })
    }
}

impl<T: Typed> Typed for Option<T> {
    const KIND: Kind = Kind::Optional(&T::KIND);

    fn of(value: Value) -> Option<Self> {
        if value == Value::Null { Some(None) } else { T::of(value).map(Some) }
    }
}

impl<T: Typed> Typed for Vec<T> {
    const KIND: Kind = Kind::List(&T::KIND);

    fn of(value: Value) -> Option<Self> {
        if let Value::List(items) = value { items.into_iter().map(T::of).collect() } else { None }
    }
}

impl<T: Typed> Typed for Sequence<T> {
    const KIND: Kind = Kind::Sequence(&T::KIND);

    fn of(map: Value) -> Option<Self> {
        let list = |key: &str| Vec::of(map[key].clone());
        Some(Sequence {
            first_n: usize::of(map["first_n"].clone())?,
            prefix: list("prefix")?,
            cycle: list("cycle")?,
        })
    }
}
