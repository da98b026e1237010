//! The nonlinear step: which words can follow which, and at what weight.
//!
//! Differences go forward and masks go backward, and then both behave alike. So a pair is a *source*, which is an
//! input difference or an output mask, and a *target* on the other side. A [`Step`] holds what is known of a rule on a
//! ring, and each unit of a search asks it through a [`Propagator`] of its own. There are three ways to answer:
//!
//! - [`table`] lists all pairs of a narrow ring.
//! - [`quadratic`] gives the targets of a quadratic rule as an affine space.
//! - [`blocks`] serves any rule up to diameter 7, in both directions, by [`walk`]s through its [`transfer`] matrices.
//!
//! A *floor* is a lower bound for every word that has some given ones. It comes from the table, from a closed form, or
//! from [`segments`].

mod blocks;
mod memory;
mod outlook;
mod propagator;
mod quadratic;
mod segments;
mod spread;
mod table;
mod transfer;
mod walk;

pub(super) use propagator::{Method, Propagator, Step, admit};
pub(super) use quadratic::Terms;
pub(super) use segments::Floors;
pub(super) use spread::{Choice, Spread};
