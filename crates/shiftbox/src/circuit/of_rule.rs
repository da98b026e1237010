//! The circuit of a rule, and what it costs.

use super::expr::Expr;
use super::factor;
use super::graph::{Graph, Wire};
use crate::{Result, Rule};

/// What is proved about a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    UpperBound,
    /// A circuit whose cells differ may share gates unevenly, and need fewer.
    LeastForEqualCells,
    Least,
}

impl Proof {
    pub(crate) fn words(self) -> &'static str {
        ["upper bound", "least if all cells have the same gates", "proved least"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Bounded {
    pub(crate) value: usize,
    pub(crate) proof: Proof,
}

/// The gates of one output bit.
pub(crate) struct Cost {
    pub(crate) and: Bounded,
    pub(crate) xor: Bounded,
    pub(crate) not: Bounded,
    pub(crate) depth: Bounded,
}

pub(crate) struct Circuit {
    formula: Expr,
    /// The formula, or another form of it in which neighbours share more gates.
    best: Expr,
    offset: i64,
    pub(super) graph: Graph,
    pub(super) output: Wire,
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
                let mut graph = Graph::default();
                let x = graph.input(0);
                let output = graph.build(&expr, x).shifted(rule.offset());
                (expr, graph, output)
            });
        let (best, graph, output) =
            built.min_by_key(|(_, graph, _)| graph.counts()).expect("there is a formula");
        let variables = (0..rule.width()).filter(|&i| rule.depends_on(i)).count();
        Ok(Circuit {
            formula,
            best,
            offset: rule.offset(),
            graph,
            output,
            degree: rule.degree().unwrap_or(0),
            variables,
        })
    }

    pub(crate) fn formula(&self) -> String {
        self.formula.write(&|i| format!("x{}", i + 1))
    }

    /// The formula with indices that count from the written cell.
    pub(crate) fn cell_formula(&self) -> String {
        self.formula.write(&|i| crate::notation::relative_cell(i as i64 + self.offset))
    }

    /// Adds the rule to a larger graph.
    pub(super) fn build(&self, graph: &mut Graph, x: Wire) -> Wire {
        graph.build(&self.best, x).shifted(self.offset)
    }

    pub(crate) fn cost(&self) -> Cost {
        let ([and, xor, not], depth) = (self.graph.counts(), self.graph.depth(self.output));
        // A gate can at most double the degree, and a level can at most double the variables read.
        let doublings = |size: usize| size.next_power_of_two().ilog2() as usize;
        let bounded = |value: usize, least: usize, proof: Proof| match value {
            0 => Bounded { value, proof: Proof::Least },
            _ => Bounded { value, proof: if value == least { proof } else { Proof::UpperBound } },
        };
        Cost {
            and: bounded(and, doublings(self.degree), Proof::LeastForEqualCells),
            xor: bounded(xor, 0, Proof::Least),
            not: bounded(not, 0, Proof::Least),
            depth: bounded(depth, doublings(self.variables), Proof::Least),
        }
    }
}
