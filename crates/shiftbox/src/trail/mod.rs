//! The lightest differential and linear trails of a round, with proofs.
//!
//! [`step`] knows the pairs of words that the rule allows, and [`search`] finds all trails up to a weight, which is
//! one [`scan`]. A [`climb`] raises that weight until the bounds for one number of rounds meet or the budget ends. The
//! [`course`] climbs for one round, then two, and so on, since each result prunes the next search. Weights are floats
//! inside the search; each [`Trail`] that leaves it gets its exact probabilities.

mod account;
mod check;
mod climb;
mod cores;
mod course;
mod layer;
mod model;
mod problem;
mod query;
mod report;
mod run;
mod scan;
mod search;
mod stage;
mod step;
mod weighing;
mod word;

pub use check::TrailCheck;
pub use model::ModelFormat;
pub use query::TrailQuery;
pub use report::{Listing, Trail, TrailReport, TrailStep};
pub(crate) use report::{shown_bound, weight_value};
pub use run::{TrailRun, TrailWatch};
pub(crate) use stage::TrailStage;
pub(crate) use weighing::{Bracket, Scales, Weighing};

#[cfg(test)]
pub(crate) mod tests;
