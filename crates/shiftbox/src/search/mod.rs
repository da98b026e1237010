//! Searches and censuses of whole classes of rules.
//!
//! A [`Query`] becomes a [`Job`]: one or two [`space`]s of rules, cut into numbered units. A unit passes each
//! of its classes through the [`sieve`] or the [`census`], and a [`Run`] puts the units' results together.

mod census;
mod filter;
mod formula;
mod job;
mod number;
mod plan;
mod query;
mod ranking;
mod run;
mod screen;
mod sieve;
mod space;
mod unit;

pub(crate) use formula::permutive_counts;
pub use job::Job;
pub use query::{Class, Query, Task};
pub use run::{Run, RunHandle, RunOptions, Shard, Workers};

#[cfg(test)]
mod tests;
