//! The price of a word on a ring, as a walk of [`gaps`] over its ones.

mod gaps;
mod subsets;
