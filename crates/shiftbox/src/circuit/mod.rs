//! Compact formulas, circuits and generated code on bits.
//!
//! [`factor`] and [`small`] find a formula with few products for a rule. Each way to its gates gives a [`netlist`], of
//! which [`cheapest`] or [`shallow`] chooses one. A [`function`] puts rules, linear layers, constants and the
//! [`inverse`]s of rules into one [`graph`] on whole words. The [`machine`] runs that graph, and [`export`] writes it in
//! each language.

mod cheapest;
mod export;
mod expr;
mod factor;
mod five;
mod function;
mod graph;
mod inverse;
mod machine;
mod netlist;
mod of_rule;
mod program;
mod shallow;
mod small;
pub(crate) mod two_ands;

pub(crate) use cheapest::{MAX_INVARIANT, least_ands};
pub use export::{Language, NO_INVERSE};
pub(crate) use export::{Shape, Source};
pub(crate) use function::{Function, Gates, Operation};
pub(crate) use inverse::Inverse;
pub(crate) use machine::Machine;
pub use of_rule::Goal;
pub(crate) use of_rule::{Bounded, Circuit, Cost, Proof, factored_spelling};

#[cfg(test)]
mod tests;
