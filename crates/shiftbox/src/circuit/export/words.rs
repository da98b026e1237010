//! Lays a circuit out as assignments on whole words, the same for C, Rust and Verilog.

use crate::circuit::{Circuit, Gate, Wire};

pub(super) enum Statement {
    /// Bit i of `name` is bit i + `by` of `source`, where 0 < `by` < n.
    Rotate { name: String, source: String, by: usize },
    /// A formula of earlier names. The last statement is the result and has no name.
    Compute { name: Option<String>, formula: String },
}

/// How a language writes the parts of a formula.
pub(super) struct Syntax<'a> {
    pub(super) not: &'a str,
    /// The words of all zeros and all ones.
    pub(super) constants: [&'a str; 2],
    /// What follows a name, such as the index of a word.
    pub(super) index: &'a str,
}

struct Layout<'a> {
    circuit: &'a Circuit,
    n: i64,
    syntax: &'a Syntax<'a>,
    /// The name of each gate that is read more than once.
    names: Vec<Option<String>>,
    rotated: std::collections::HashSet<String>,
    statements: Vec<Statement>,
}

/// The statements that compute the circuit from the word `x`.
pub(super) fn statements(circuit: &Circuit, n: usize, syntax: &Syntax) -> Vec<Statement> {
    let gates = &circuit.gates.list;
    let mut readers = vec![0; gates.len()];
    gates.iter().flat_map(|gate| gate.inputs()).for_each(|wire| readers[wire.gate] += 1);
    let (names, n) = (vec![None; gates.len()], n as i64);
    let mut layout =
        Layout { circuit, n, syntax, names, rotated: Default::default(), statements: Vec::new() };
    // A gate with one reader is written in place, as far as a line holds it.
    let (mut sizes, mut temporaries) = (vec![1; gates.len()], 0);
    for (number, &gate) in gates.iter().enumerate() {
        let size: usize = gate.inputs().map(|wire| sizes[wire.gate]).sum();
        let binary = gate.inputs().count() == 2;
        if gate == Gate::Input {
            layout.names[number] = Some("x".into());
        } else if binary && (readers[number] > 1 || size > 5 && readers[number] > 0) {
            let (name, formula) =
                (format!("t{temporaries}"), layout.formula(Wire { gate: number, shift: 0 }, ""));
            layout.statements.push(Statement::Compute { name: Some(name.clone()), formula });
            layout.names[number] = Some(name);
            temporaries += 1;
        } else {
            sizes[number] = size;
        }
    }
    let formula = layout.formula(circuit.output, "");
    layout.statements.push(Statement::Compute { name: None, formula });
    layout.statements
}

impl Layout<'_> {
    /// The wire as an operand of `outer`, which is empty at the top.
    fn formula(&mut self, wire: Wire, outer: &str) -> String {
        if let Some(source) = self.names[wire.gate].clone() {
            return self.rotation(source, wire.shift) + self.syntax.index;
        }
        let (operator, a, b) = match self.circuit.gates.list[wire.gate] {
            Gate::And(a, b) => ("&", a, b),
            Gate::Xor(a, b) => ("^", a, b),
            Gate::Not(a) => {
                return format!("{}{}", self.syntax.not, self.formula(a.shifted(wire.shift), "~"));
            }
            gate => return self.syntax.constants[usize::from(gate == Gate::Constant(true))].into(),
        };
        let [a, b] = [a, b].map(|input| self.formula(input.shifted(wire.shift), operator));
        if outer.is_empty() || outer == operator {
            format!("{a} {operator} {b}")
        } else {
            format!("({a} {operator} {b})")
        }
    }

    /// The name of a rotated word: `x_r2` is x rotated right by 2, and `x_l1` left by 1.
    fn rotation(&mut self, source: String, shift: i64) -> String {
        let by = shift.rem_euclid(self.n);
        if by == 0 {
            return source;
        }
        let name = if shift > 0 { format!("{source}_r{by}") } else { format!("{source}_l{}", self.n - by) };
        if self.rotated.insert(name.clone()) {
            self.statements.push(Statement::Rotate { name: name.clone(), source, by: by as usize });
        }
        name
    }
}

pub(super) fn rotates(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| matches!(statement, Statement::Rotate { .. }))
}
