//! Compact formulas, circuits and generated code for rules on bits.
//!
//! [`factor`] and [`small`] find a formula with few products. [`gates`] turns it into a circuit for one cell
//! that may use the gates of its neighbours, and [`export()`] writes that circuit on whole words.

mod export;
mod expr;
mod factor;
mod gates;
mod small;

pub use export::Language;
pub(crate) use export::export;

use crate::{Result, Rule};
use expr::Expr;
use gates::{Gate, Gates, Wire};

/// The gates of one output bit. Each count comes with whether it is proved to be the least possible.
pub(crate) struct Cost {
    pub(crate) and: (usize, bool),
    pub(crate) xor: (usize, bool),
    pub(crate) not: (usize, bool),
    pub(crate) depth: (usize, bool),
}

pub(crate) struct Circuit {
    formula: Expr,
    gates: Gates,
    output: Wire,
    degree: usize,
    variables: usize,
}

impl Circuit {
    pub(crate) fn new(rule: &Rule) -> Result<Circuit> {
        rule.require_bits("a circuit")?;
        let anf = rule.coefficients().unwrap_or_default();
        let monomials: Vec<u16> = (0..anf.len()).filter(|&m| anf[m] == 1).map(|m| m as u16).collect();
        let formula = factor::factor(&monomials);
        let built =
            [Some(formula.clone()), factor::as_shifted_sum(&monomials)].into_iter().flatten().map(|expr| {
                let mut gates = Gates::default();
                let output = gates.build(&expr);
                (gates, output.shifted(rule.offset()))
            });
        let (gates, output) = built.min_by_key(|(gates, _)| gates.counts()).expect("there is a formula");
        let variables = (0..rule.width()).filter(|&i| rule.depends_on(i)).count();
        Ok(Circuit { formula, gates, output, degree: rule.degree().unwrap_or(0), variables })
    }

    pub(crate) fn formula(&self) -> String {
        self.formula.write(&|i| format!("x{}", i + 1))
    }

    pub(crate) fn cost(&self) -> Cost {
        let ([and, xor, not], depth) = (self.gates.counts(), self.gates.depth(self.output));
        // A gate can at most double the degree, and a level can at most double the variables read.
        let doublings = |size: usize| size.next_power_of_two().ilog2() as usize;
        Cost {
            and: (and, and == doublings(self.degree)),
            xor: (xor, xor == 0),
            not: (not, not == 0),
            depth: (depth, depth == doublings(self.variables)),
        }
    }
}

#[cfg(test)]
mod tests;
