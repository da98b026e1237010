//! Compact formulas, circuits and generated code on bits.
//!
//! [`factor`] and [`small`] find a formula with few products for a rule. A [`function`] puts rules, linear layers,
//! constants and the [`inverse`]s of rules into one [`graph`] on whole words. The [`machine`] runs that graph, and
//! [`export`] writes it in each language.

mod export;
mod expr;
mod factor;
mod function;
mod graph;
mod inverse;
mod machine;
mod of_rule;
mod small;

pub use export::{Language, NO_INVERSE};
pub(crate) use export::{Shape, Source};
pub(crate) use function::{Function, Gates, Operation};
pub(crate) use inverse::Inverse;
pub(crate) use machine::Machine;
pub(crate) use of_rule::{Bounded, Circuit, Cost, Proof};

#[cfg(test)]
mod tests;
