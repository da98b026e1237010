//! A sequence of operations on a ring, as one graph.

use super::graph::{Gate, Graph, Wire};
use super::inverse::{Inverse, build_chi_inverse};
use super::of_rule::{Circuit, Goal};
use crate::gf2::{Bits, Linear};
use crate::{Result, Rule};

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Rule(Rule),
    Linear(Linear),
    /// Adds one of these words, each round the next.
    Constant(Vec<Bits>),
    Undo(Inverse),
}

/// A graph with one output. It reads one word, or the two of a Feistel round.
pub(crate) struct Function {
    pub(super) graph: Graph,
    pub(super) output: Wire,
    pub(super) n: usize,
    pub(super) inputs: usize,
}

/// The gates for each cell. Constants are left out, since they only invert a few wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Gates {
    pub(crate) and: usize,
    pub(crate) xor: usize,
    pub(crate) not: usize,
    pub(crate) depth: usize,
}

impl Function {
    /// The operations in turn on the first word. If `is_feistel`, the second word is added to the result.
    pub(crate) fn new(operations: &[Operation], n: usize, is_feistel: bool) -> Result<Function> {
        Function::with_goal(operations, n, is_feistel, Goal::FewestAnds)
    }

    pub(crate) fn with_goal(
        operations: &[Operation],
        n: usize,
        is_feistel: bool,
        goal: Goal,
    ) -> Result<Function> {
        let mut graph = Graph::default();
        let mut output = graph.input(0);
        for operation in operations {
            output = build(&mut graph, operation, output, n, goal)?;
        }
        if is_feistel {
            let other = graph.input(1);
            output = graph.xor(other, output);
        }
        Ok(Function { graph, output, n, inputs: 1 + usize::from(is_feistel) })
    }

    pub(crate) fn gates(operations: &[Operation], n: usize, is_feistel: bool, goal: Goal) -> Result<Gates> {
        let is_constant = |operation: &&Operation| matches!(operation, Operation::Constant(_));
        let others: Vec<Operation> =
            operations.iter().filter(|operation| !is_constant(operation)).cloned().collect();
        let Function { graph, output, .. } = Function::with_goal(&others, n, is_feistel, goal)?;
        let [and, xor, not] = graph.counts();
        Ok(Gates { and, xor, not, depth: graph.depth(output) })
    }

    /// Whether each gate is needed for the output.
    pub(super) fn live(&self) -> Vec<bool> {
        self.graph.live(self.output)
    }

    /// The tables of constants that the output depends on.
    pub(super) fn tables(&self) -> impl Iterator<Item = &Vec<Bits>> {
        self.graph.list.iter().zip(self.live()).filter_map(|gate| match gate {
            (Gate::Table(table), true) => Some(&self.graph.tables[*table]),
            _ => None,
        })
    }

    pub(super) fn reads(&self, input: usize) -> bool {
        self.graph.list.iter().zip(self.live()).any(|(gate, is_live)| is_live && *gate == Gate::Input(input))
    }
}

fn build(graph: &mut Graph, operation: &Operation, x: Wire, n: usize, goal: Goal) -> Result<Wire> {
    Ok(match operation {
        Operation::Rule(rule) | Operation::Undo(Inverse::Rule(rule)) => {
            Circuit::new(rule, goal)?.build(graph, x)
        }
        Operation::Linear(layer) => linear(graph, layer, x),
        Operation::Constant(words) if words.iter().all(Bits::is_zero) => x,
        Operation::Constant(words) if words.iter().all(|word| word.weight() == n) => graph.not(x),
        Operation::Constant(words) => {
            let constant = graph.table(words);
            graph.xor(x, constant)
        }
        Operation::Undo(Inverse::Affine { layers, complements }) => {
            let x = if *complements { graph.not(x) } else { x };
            layers.iter().fold(x, |x, layer| linear(graph, layer, x))
        }
        Operation::Undo(Inverse::Chi(chi)) => build_chi_inverse(graph, chi, x, n),
        Operation::Undo(Inverse::Walk(rule)) => {
            graph.walk(x.shifted(-rule.offset()), Rule::from_table(rule.table(), 2, 0)?)
        }
    })
}

fn linear(graph: &mut Graph, layer: &Linear, x: Wire) -> Wire {
    let n = layer.n() as i64;
    let nearest = |tap: i64| if 2 * tap > n { tap - n } else { tap };
    let terms: Vec<Wire> = layer.taps.ones().map(|tap| x.shifted(nearest(tap as i64))).collect();
    let mixed = graph.sum(&terms);
    if layer.multiplier == 1 { mixed } else { graph.shuffle(mixed, layer.multiplier) }
}
