//! Conditions, rankings and the Pareto front, over the metrics of any subject.
//!
//! A subject's module says which metrics it has and how to [`Measure`] them. Nothing here knows what they mean.

mod condition;
mod measure;
mod number;
mod pareto;
mod ranking;

pub(crate) use condition::{Comparison, Condition, all_hold};
pub(crate) use measure::{Criterion, Measure, Prefer, Relation};
pub use pareto::pareto_front;
pub(crate) use ranking::{Key, Ranked, Ranking};
