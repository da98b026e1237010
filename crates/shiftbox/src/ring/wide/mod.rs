//! Differentials and approximations on rings of any size, without a table of states.
//!
//! DP(a, b) is the share of the states in which every window has the output difference that b asks for, and C(a, b) is
//! the mean of a product of one sign for each window. Two windows in a row share r = k - 1 cells. So the sum over all
//! states can be taken a cell at a time, keeping one number for each value of the last r cells: a product of small
//! matrices, one for each window, whose trace closes the ring. [`trace`] does that for one given pair.
//!
//! To find the best pair, a and b are chosen a cell at a time too. What must hold is that the sum of the absolute entries
//! of the product never grows, so that a prefix which is already below the best value can be dropped. [`tree`] lays out all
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
