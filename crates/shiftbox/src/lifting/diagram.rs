//! Decides whether a wide rule on bits is a proper lifting, with sets of pair vertices as decision diagrams.
//!
//! A rule is proper exactly when every two-way infinite path of its pair graph stays on the diagonal. The vertices of
//! such paths are what is left when those without a successor or a predecessor are removed again and again. At diameter
//! 16 there are 2^30 vertices, but for a rule as simple as a landscape each of these sets has a small diagram.
//!
//! A set of pairs of words is a node with a child for each value of their first two cells. Nodes do not know their
//! depth, so dropping the first cell or adding one in front moves the whole set along the ring for free.

use crate::budget::Meter;
use crate::interner::Interner;
use crate::{Budget, Result, Rule};
use rustc_hash::FxHashMap;

type Set = u32;
const NONE: Set = 0;
const ALL: Set = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Both,
    Either,
    Same,
}

struct Diagrams<'a> {
    /// The children for the cells (0, 0), (1, 0), (0, 1) and (1, 1).
    nodes: Interner<Set>,
    combined: FxHashMap<(Operation, Set, Set), Set>,
    meter: Meter<'a>,
}

impl Diagrams<'_> {
    fn node(&mut self, children: [Set; 4]) -> Set {
        self.nodes.insert(&children).0 as Set
    }

    fn children(&self, set: Set) -> [Set; 4] {
        std::array::from_fn(|child| self.nodes.get(set as usize)[child])
    }

    /// The pairs in whose first or second word the table has a one, where it is read at `start` with a `stride`.
    fn of_table(&mut self, table: &[u8], (start, stride): (usize, usize), is_second: bool) -> Set {
        if stride == table.len() {
            return table[start].into();
        }
        let [zero, one] =
            [start, start + stride].map(|start| self.of_table(table, (start, 2 * stride), is_second));
        self.node(if is_second { [zero, zero, one, one] } else { [zero, one, zero, one] })
    }

    fn combine(&mut self, operation: Operation, a: Set, b: Set) -> Result<Set> {
        let (a, b) = (a.min(b), a.max(b));
        match (operation, a) {
            (Operation::Same, _) if a == b => return Ok(ALL),
            (Operation::Same, NONE) if b == ALL => return Ok(NONE),
            (Operation::Both, NONE) | (Operation::Either, ALL) => return Ok(a),
            (Operation::Both | Operation::Same, ALL) | (Operation::Either, NONE) => return Ok(b),
            _ if a == b => return Ok(a),
            _ => {}
        }
        if let Some(&known) = self.combined.get(&(operation, a, b)) {
            return Ok(known);
        }
        self.meter.spend(150)?;
        self.meter.hold(self.nodes.bytes() + 32.0 * self.combined.len() as f64)?;
        let (mut children, others) = (self.children(a), self.children(b));
        for (child, other) in children.iter_mut().zip(others) {
            *child = self.combine(operation, *child, other)?;
        }
        let set = self.node(children);
        self.combined.insert((operation, a, b), set);
        Ok(set)
    }

    fn without_first_cell(&mut self, set: Set) -> Result<Set> {
        self.children(set)
            .into_iter()
            .try_fold(NONE, |union, child| self.combine(Operation::Either, union, child))
    }

    /// The first `length` cells of its members.
    fn prefixes(&mut self, set: Set, length: usize, known: &mut FxHashMap<(Set, usize), Set>) -> Set {
        if length == 0 || set <= ALL {
            return set.min(ALL);
        }
        if let Some(&prefixes) = known.get(&(set, length)) {
            return prefixes;
        }
        let children = self.children(set).map(|child| self.prefixes(child, length - 1, known));
        let prefixes = self.node(children);
        known.insert((set, length), prefixes);
        prefixes
    }
}

/// Whether a rule on bits is bijective on every ring.
pub(crate) fn is_proper(rule: &Rule, budget: &Budget) -> Result<bool> {
    let (meter, overlap) = (budget.meter("the decision diagram of the pair graph"), rule.width() - 1);
    let mut sets = Diagrams { nodes: Interner::new(4), combined: FxHashMap::default(), meter };
    [NONE, ALL].into_iter().for_each(|leaf| _ = sets.node([leaf; 4]));
    let [first, second] = [false, true].map(|is_second| sets.of_table(rule.windows(), (0, 1), is_second));
    let edges = sets.combine(Operation::Same, first, second)?;
    let diagonal = (0..overlap).fold(ALL, |rest, _| sets.node([rest, NONE, NONE, rest]));
    let mut alive = ALL;
    while alive != diagonal {
        let (from_alive, before_alive) =
            (sets.combine(Operation::Both, alive, edges)?, sets.node([alive; 4]));
        let between = sets.combine(Operation::Both, from_alive, before_alive)?;
        let known = &mut FxHashMap::default();
        let (starts, ends) = (sets.prefixes(between, overlap, known), sets.without_first_cell(between)?);
        let left = sets.combine(Operation::Both, starts, ends)?;
        if std::mem::replace(&mut alive, left) == left {
            return Ok(false);
        }
        sets.combined.clear();
    }
    // A rule of one cell has only one vertex.
    Ok(!rule.is_constant())
}
