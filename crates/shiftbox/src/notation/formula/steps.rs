//! A formula on bits as the gates that it spells out.

use super::tree::{Node, Operation};
use crate::rule::Step;

/// `cell` gives the distance from x1 of a variable that rotations have moved.
pub(super) fn steps(tree: &Node, cell: &impl Fn(usize, i64) -> i64) -> Vec<Step> {
    let mut list = List(Vec::new());
    let last = list.of(tree, 0, cell);
    list.0.truncate(last + 1);
    list.0
}

struct List(Vec<Step>);

impl List {
    fn push(&mut self, step: Step) -> usize {
        self.0.push(step);
        self.0.len() - 1
    }

    fn join(&mut self, operation: Operation, a: usize, b: usize) -> usize {
        match operation {
            Operation::Add | Operation::Xor => self.push(Step::Xor(a, b)),
            Operation::Multiply => self.push(Step::And(a, b)),
            Operation::Or => {
                let [a, b] = [a, b].map(|operand| self.push(Step::Not(operand)));
                let neither = self.push(Step::And(a, b));
                self.push(Step::Not(neither))
            }
        }
    }

    /// `base` + `a`·(`b` + `base`), which is `b` where `a` holds, and otherwise `base`.
    fn select(&mut self, a: usize, b: usize, base: usize) -> usize {
        let change = self.push(Step::Xor(b, base));
        let taken = self.push(Step::And(a, change));
        self.push(Step::Xor(taken, base))
    }

    fn of(&mut self, node: &Node, moved: i64, cell: &impl Fn(usize, i64) -> i64) -> usize {
        let by = if let Node::Rotate(_, by) = node { *by } else { 0 };
        let parts: Vec<usize> = node.children().iter().map(|part| self.of(part, moved + by, cell)).collect();
        match node {
            Node::Variable(variable) => self.push(Step::Cell(cell(*variable, moved))),
            Node::Constant(bit) => self.push(Step::Constant(*bit == 1)),
            Node::Power(_, 0) => self.push(Step::Constant(true)),
            Node::Rotate(..) | Node::Negate(_) | Node::Power(..) => parts[0],
            Node::Not(_) => self.push(Step::Not(parts[0])),
            Node::Chain(operation, _) => {
                parts[1..].iter().fold(parts[0], |all, &part| self.join(*operation, all, part))
            }
            Node::Select(_) => self.select(parts[0], parts[1], parts[2]),
            Node::Majority(_) => {
                let differ = self.push(Step::Xor(parts[0], parts[1]));
                self.select(differ, parts[2], parts[0])
            }
            Node::Shift(..) | Node::Word(..) => unreachable!("lone shifts and constant words are refused"),
        }
    }
}
