//! Whole rounds on bits: a rule with circulants, shuffles and constants, or the Feistel form of one.
//!
//! [`read`] makes a [`Round`], which is a list of steps. [`apply`] and [`export`] put the steps into one graph. All
//! linear steps compose to one layer, and [`metrics`] lists what is asked of that layer and of the whole round.

mod analysis;
mod apply;
mod branch;
mod catalog;
mod degree;
mod diffusion;
mod export;
mod file;
mod metrics;
mod model;
mod read;
mod report;
mod symmetry;

pub use analysis::RoundAnalysis;
pub use catalog::{RoundEntry, round_catalog};
pub use file::RoundFile;
pub(crate) use metrics::find_metric;
pub use metrics::{RoundMetric, round_metrics};
pub use model::Round;
pub(crate) use model::{Layers, spell_sum};
pub use report::RoundReport;

#[cfg(test)]
pub(crate) mod tests;
