//! Linear algebra over GF(2) on packed words. Bit i of a word is cell i of a ring.

mod basis;
mod bits;
mod linear;
mod order;
mod polynomial;
mod shuffle;
pub(crate) mod words;

pub(crate) use basis::Basis;
pub(crate) use bits::Bits;
pub(crate) use linear::Linear;
pub(crate) use shuffle::{Shuffle, ShuffleTable, Swap};

#[cfg(test)]
mod tests;
