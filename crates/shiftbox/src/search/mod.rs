//! Searches and censuses of whole classes of rules.
//!
//! A [`Query`] is [narrowed](narrowing) by what it implies, and gets an [`outline`]: for each diameter a [`plan`] of
//! tests and a few [`space`]s of rules. A [`job`] cuts them into numbered units. A unit passes each of its classes
//! through the [`sieve`] or the [`census`], and [`collect`] puts the units' results together.

mod advice;
mod census;
mod collect;
mod cutoff;
mod diamonds;
mod estimate;
mod explain;
mod folding;
mod formula;
mod job;
mod judge;
mod narrowing;
mod outline;
mod plan;
mod query;
mod run;
mod screen;
mod sieve;
mod space;
mod subject;
mod summary;
mod tally;
mod unit;

pub use collect::Found;
pub use explain::Explanation;
pub(crate) use formula::permutive_counts;
pub(crate) use job::SearchJob;
pub use query::{Class, Members, Query, Task};
pub use run::Run;

#[cfg(test)]
mod tests;
