//! Differentials and approximations on rings of any size, without a table of states.
//!
//! DP(a, b) and C(a, b) are traces of products of small matrices, one for each window. [`tree`] lays out all
//! pairs (a, b) as trees of prefixes, [`matrix`] holds the product along a prefix, and [`bound`] and
//! [`branch`] search the trees. The matrices have up to 4^(k-1) entries, so large diameters are the weakness.

mod bound;
mod branch;
mod matrix;
mod trace;
mod tree;

pub(crate) use bound::{eventual_largest, exceeds, largest};
pub(crate) use branch::branch_number;
pub(crate) use trace::{fixed_points, value_of_pair};
