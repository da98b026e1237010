//! An exact model of the trails of a quadratic round, for a SAT or MILP solver.
//!
//! AND gates that share inputs are not independent, so counting active gates gives wrong weights. The model instead
//! runs Gaussian elimination on each round's matrix as a circuit: see [`rank`]. [`clauses`] holds the gates, and
//! [`write`](mod@write) prints them.

mod clauses;
mod rank;
mod trails;
mod write;

pub use write::ModelFormat;
