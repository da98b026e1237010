//! Facts about one n: kernels over all states in [`table`], and transfer matrices in [`wide`].

mod apply;
mod choice;
mod distribution;
mod immunity;
mod pair;
mod sample;
mod silent;
pub(crate) mod table;
mod uniformity;
pub(crate) mod wide;

pub use apply::{Orbit, Preimages};
pub(crate) use choice::branch_number;
pub(crate) use distribution::distribution_by_necklaces;
pub(crate) use pair::{Attained, Side};
pub(crate) use sample::{BATCH, Counting, Sampler};
pub(crate) use silent::{Silent, largest_silent};
pub(crate) use uniformity::{Cores, Uniformity};

#[cfg(test)]
mod tests;
