//! Searches and censuses of whole classes of rules.
//!
//! A [`Query`] becomes a [`job`]: one or two [`space`]s of rules, cut into numbered units. A unit passes each
//! of its classes through the [`sieve`] or the [`census`], and [`collect`] puts the units' results together.

mod census;
mod collect;
mod formula;
mod job;
mod judge;
mod plan;
mod query;
mod run;
mod screen;
mod sieve;
mod space;
mod subject;
mod tally;
mod unit;

pub use collect::Found;
pub(crate) use formula::permutive_counts;
pub(crate) use job::SearchJob;
pub use query::{Class, Members, Query, Task};
pub use run::Run;

#[cfg(test)]
mod tests;
