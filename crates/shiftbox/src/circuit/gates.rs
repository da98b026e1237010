//! A circuit for one cell. Every cell has the same gates, so a wire may come from a neighbour's gate, and
//! a subterm that occurs at several shifts is built once.

use super::expr::{Expr, ONE};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The output of a gate in the cell that lies `shift` places on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Wire {
    pub(super) shift: i64,
    pub(super) gate: usize,
}

impl Wire {
    pub(super) fn shifted(self, by: i64) -> Wire {
        Wire { shift: self.shift + by, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Input,
    Constant(bool),
    Not(Wire),
    And(Wire, Wire),
    Xor(Wire, Wire),
}

impl Gate {
    pub(super) fn inputs(self) -> impl Iterator<Item = Wire> {
        let (a, b) = match self {
            Gate::Input | Gate::Constant(_) => (None, None),
            Gate::Not(a) => (Some(a), None),
            Gate::And(a, b) | Gate::Xor(a, b) => (Some(a), Some(b)),
        };
        a.into_iter().chain(b)
    }
}

type Binary = fn(Wire, Wire) -> Gate;

/// Gates in an order in which each comes after its inputs.
#[derive(Default)]
pub(super) struct Gates {
    pub(super) list: Vec<Gate>,
    depths: Vec<usize>,
    numbers: FxHashMap<Gate, usize>,
}

/// The gate with its earlier input at shift 0, and the shift that was taken out.
fn anchored(binary: Binary, a: Wire, b: Wire) -> (Gate, i64) {
    let (a, b) = (a.min(b), a.max(b));
    (binary(a.shifted(-a.shift), b.shifted(-a.shift)), a.shift)
}

impl Gates {
    /// The numbers of AND, XOR and NOT gates.
    pub(super) fn counts(&self) -> [usize; 3] {
        let count = |kind: fn(&&Gate) -> bool| self.list.iter().filter(kind).count();
        [
            count(|g| matches!(g, Gate::And(..))),
            count(|g| matches!(g, Gate::Xor(..))),
            count(|g| matches!(g, Gate::Not(_))),
        ]
    }

    pub(super) fn depth(&self, wire: Wire) -> usize {
        self.depths[wire.gate]
    }

    fn add(&mut self, (gate, shift): (Gate, i64)) -> Wire {
        let next = self.list.len();
        if *self.numbers.entry(gate).or_insert(next) == next {
            let below = gate.inputs().map(|wire| self.depth(wire)).max().unwrap_or(0);
            self.depths.push(below + gate.inputs().count() / 2);
            self.list.push(gate);
        }
        Wire { gate: self.numbers[&gate], shift }
    }

    pub(super) fn build(&mut self, expr: &Expr) -> Wire {
        match expr {
            Expr::Variable(i) => self.add((Gate::Input, *i as i64)),
            Expr::Sum(parts) | Expr::Product(parts) if parts.is_empty() => {
                self.add((Gate::Constant(*expr == ONE), 0))
            }
            Expr::Product(factors) => self.combine(Gate::And, factors.iter()),
            Expr::Sum(terms) => {
                let sum = self.combine(Gate::Xor, terms.iter().filter(|term| **term != ONE));
                if terms.contains(&ONE) {
                    self.add((Gate::Not(sum.shifted(-sum.shift)), sum.shift))
                } else {
                    sum
                }
            }
        }
    }

    /// Joins the parts two at a time: first pairs that exist or occur twice, and otherwise the shallowest.
    fn combine<'a>(&mut self, binary: Binary, parts: impl Iterator<Item = &'a Expr>) -> Wire {
        let mut wires = parts.map(|part| self.build(part)).collect_vec();
        while wires.len() > 1 {
            let pairs = (0..wires.len())
                .tuple_combinations()
                .map(|(i, j)| (i, j, anchored(binary, wires[i], wires[j])));
            let pairs = pairs.collect_vec();
            let rank = |&&(i, j, (gate, _)): &&(usize, usize, (Gate, i64))| {
                let twice = pairs
                    .iter()
                    .any(|&(a, b, (other, _))| other == gate && a != i && a != j && b != i && b != j);
                (!self.numbers.contains_key(&gate), !twice, self.depth(wires[i]).max(self.depth(wires[j])))
            };
            let &(i, j, gate) = pairs.iter().min_by_key(rank).expect("two wires are a pair");
            wires[i] = self.add(gate);
            wires.remove(j);
        }
        wires[0]
    }
}
