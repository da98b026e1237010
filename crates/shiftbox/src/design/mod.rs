//! The search for the linear layer of a rule, and for the rotations of a Simon-like round.
//!
//! A [`query`] becomes a [`plan`]: a [`space`] of rounds, with conditions and a ranking over their [`merit`]s. The space has one
//! round of each class of equivalent ones, unless the query needs more [`breadth`].
//!
//! Proving a weight takes thousands of times as long as finding a light trail, and one light trail shows that a round
//! cannot reach the top. So a [`unit`](mod@unit) first gives each [`candidate`] a quick upper bound, and then proves the
//! most promising ones until the others are beaten. The [`course`] runs a small first [`stage`], whose results are the
//! bar for all the rest.

mod breadth;
mod candidate;
mod course;
mod merit;
mod plan;
mod query;
mod report;
mod run;
mod singular;
mod space;
mod stage;
mod unit;

pub use query::DesignQuery;
pub use report::{Design, DesignTotals, Weight};
pub use run::DesignRun;
pub(crate) use stage::DesignStage;

#[cfg(test)]
mod tests;
