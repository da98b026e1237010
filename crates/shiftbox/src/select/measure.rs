//! What is known of a metric's value, and what that settles.

use crate::{Error, Result};
use num_rational::BigRational;
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// Which end of a metric a designer wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefer {
    Low,
    High,
}

/// A metric that is one number or truth value.
pub(crate) trait Criterion: Copy {
    fn key(self) -> &'static str;
    fn prefer(self) -> Prefer;
    fn is_flag(self) -> bool;
    /// A rough rank, so that cheap tests can come first.
    fn cost(self) -> u8;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Exact(BigRational),
    /// From `low` to `high`, or upwards without one. `rank` stands for it in a ranking, if that is known to be safe.
    Between {
        low: BigRational,
        high: Option<BigRational>,
        rank: Option<BigRational>,
    },
    /// Greater than every number.
    Unbounded,
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Unequal,
    Equal,
    Below,
    Above,
}

impl Relation {
    fn allows(self, order: Ordering) -> bool {
        match self {
            Relation::AtMost => order.is_le(),
            Relation::AtLeast => order.is_ge(),
            Relation::Unequal => order.is_ne(),
            Relation::Equal => order.is_eq(),
            Relation::Below => order.is_lt(),
            Relation::Above => order.is_gt(),
        }
    }

    /// The same with its two sides swapped.
    pub(super) fn mirrored(self) -> Relation {
        match self {
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Below => Relation::Above,
            Relation::Above => Relation::Below,
            symmetric => symmetric,
        }
    }
}

/// The error for what a [`Measure::Between`] leaves open. It counts as a budget that ran out.
pub(super) fn too_close() -> Error {
    Error::out_of_reach("the value is too close to call")
}

impl Measure {
    /// Whether the value stands to `number` in this relation. An undefined one stands in none.
    pub(crate) fn satisfies(&self, relation: Relation, number: &BigRational) -> Result<bool> {
        match self {
            Measure::Exact(value) => Ok(relation.allows(value.cmp(number))),
            Measure::Unbounded => Ok(relation.allows(Greater)),
            Measure::Undefined => Ok(false),
            Measure::Between { low, high, .. } => {
                let possible = low.cmp(number)..=high.as_ref().map_or(Greater, |high| high.cmp(number));
                let mut outcomes =
                    [Less, Equal, Greater].into_iter().filter(|order| possible.contains(order));
                let first = outcomes.next().is_some_and(|order| relation.allows(order));
                if outcomes.all(|order| relation.allows(order) == first) {
                    Ok(first)
                } else {
                    Err(too_close())
                }
            }
        }
    }
}
