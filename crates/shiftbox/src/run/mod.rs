//! Long runs of any job: numbered units, computed by threads or by a cluster, saved as they end, and collected in
//! order.
//!
//! A job is a [`Course`] of one or more [`Stage`]s. A stage is plain data that any process can compute units of. The
//! course collects them, yields rows, and makes the next stage from what it has learnt, such as a bound. A
//! [`Runner`] drives a course. Since units are collected in order, nothing depends on threads, workers or resuming.

mod coverage;
mod folder;
mod forecast;
mod handle;
mod journal;
mod lock;
mod merge;
mod runner;
mod shard;
mod stage;
pub(crate) mod stored;
mod unit;
mod workers;

pub(crate) use folder::{holds_units_of, stored_query};
pub use handle::RunHandle;
pub(crate) use journal::Journal;
pub(crate) use merge::{Gaps, outdated};
pub use runner::RunOptions;
pub(crate) use runner::Runner;
pub(crate) use shard::MAX_UNITS;
pub use shard::Shard;
pub(crate) use stage::{Course, Keeping, Stage};
pub(crate) use unit::Format;
pub use workers::{Job, Workers};

#[cfg(test)]
mod tests;
