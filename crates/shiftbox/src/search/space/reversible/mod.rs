//! All proper liftings on bits up to diameter 7, by solving for the labels of the de Bruijn graph.
//!
//! A proper lifting has *right Welch sets*: the R vertices at which a walk can be, given all its earlier outputs. It has
//! left ones likewise, of L vertices, and L·R = 2^(k-1). These facts hold, and each is used as soon as it applies:
//!
//! 1. The edges that carry the label of a constant state lead from it to exactly one right set, and to it from exactly
//!    one left set. These four *trees* are where the sets come from.
//! 2. Of the edges that leave a right set, half have each label, and each half ends in a right set. So on the left.
//! 3. A right set and a left set share exactly one vertex. Modulo 2 that makes each pair of them a linear equation in
//!    the labels, and so is each pair of sums of sets. A bound on the degree is more such equations.
//! 4. Two walks that part never meet again with the same output. So if the tails of two edges can be reached from one
//!    vertex with the same output, and their heads lead to one vertex with the same output, their labels differ.
//! 5. Different periodic states have different images. For short periods this forces labels; for all others it is
//!    the test that the graph of pairs has no cycle off its diagonal, which makes a whole rule proper.
//!
//! Of a rule and its reflection one has R ≤ L, and each R is searched by itself. R = 1 would make the rule permutive
//! and an automorphism of the one-sided shift on two symbols, so of diameter 1, by a theorem of Hedlund.
//!
//! [`labels`] holds the equations, [`node`] draws the consequences, [`periodic`] has the fifth fact, and [`branching`] chooses the next edge. Only
//! integers decide that choice, since it is part of the format of run folders.

mod branching;
mod graph;
mod labels;
mod node;
mod periodic;

use super::part::Part;
use crate::simd::Simd;
use crate::{Budget, Result};
use node::Node;
use periodic::ShortCycles;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// The tree of each Welch index is cut into at least this many subtrees, if it has them.
const SUBTREES: usize = 1 << 13;

/// The edges that were chosen on the way to a node, with their labels.
#[derive(Clone)]
struct Subtree {
    right_index: u32,
    choices: Vec<(usize, bool)>,
}

/// `K` is the diameter.
pub(crate) struct Reversible<const K: usize> {
    max_degree: usize,
    cycles: ShortCycles,
    subtrees: OnceLock<Vec<Subtree>>,
}

impl<const K: usize> Reversible<K> {
    pub(crate) fn new(max_degree: usize) -> Self {
        Reversible { max_degree, cycles: ShortCycles::new(K), subtrees: OnceLock::new() }
    }

    /// The number of subtrees.
    pub(crate) fn count(&self) -> usize {
        self.subtrees().len()
    }

    /// Shows the truth table of one member of each class of this diameter or less.
    pub(crate) fn visit(
        &self,
        part: Part,
        budget: &Budget,
        found: &mut dyn FnMut(u128) -> Result<()>,
    ) -> Result<()> {
        let mut nodes = part.in_turns(self.subtrees()).filter_map(|subtree| self.node(subtree));
        nodes.try_for_each(|node| self.search(&node, budget, found))
    }

    fn search(
        &self,
        node: &Node<K>,
        budget: &Budget,
        found: &mut dyn FnMut(u128) -> Result<()>,
    ) -> Result<()> {
        budget.check()?;
        if let Some(table) = node.labels.table() {
            return if node.is_first_of_its_class() { found(table) } else { Ok(()) };
        }
        let (_, children) = self.branch(node);
        children.iter().flatten().try_for_each(|child| self.search(child, budget, found))
    }

    /// The next edge, and the nodes in which it has each label.
    fn branch(&self, node: &Node<K>) -> (usize, [Option<Node<K>>; 2]) {
        Simd::best().run(
            #[inline(always)]
            || {
                let edge = branching::next_edge(node, &self.cycles);
                let mut children = [None, None];
                for (label, child) in [false, true].into_iter().zip(&mut children) {
                    *child = node.with_label(edge, label, &self.cycles);
                    if child.as_ref().is_some_and(|child| periodic::has_collision::<K>(&child.labels)) {
                        *child = None;
                    }
                }
                (edge, children)
            },
        )
    }

    fn node(&self, subtree: &Subtree) -> Option<Node<K>> {
        let root = Node::root(subtree.right_index, self.max_degree, &self.cycles)?;
        subtree
            .choices
            .iter()
            .try_fold(root, |node, &(edge, label)| node.with_label(edge, label, &self.cycles))
    }

    fn subtrees(&self) -> &[Subtree] {
        self.subtrees.get_or_init(|| (1..=(K - 1) / 2).flat_map(|log| self.cut(1 << log)).collect())
    }

    /// Opens nodes until there are enough. That with the most free labels comes first, as the likely root of the
    /// largest subtree.
    fn cut(&self, right_index: u32) -> Vec<Subtree> {
        let subtree = |choices| Subtree { right_index, choices };
        let root = self.node(&subtree(Vec::new()));
        let mut open =
            BTreeMap::from_iter(root.map(|node| ((node.labels.dimension, Vec::new()), Box::new(node))));
        while open.len() < SUBTREES >> (2 * (7 - K))
            && let Some(entry) = open.last_entry().filter(|entry| entry.key().0 > 0)
        {
            let ((_, choices), node) = entry.remove_entry();
            let (edge, children) = self.branch(&node);
            for (label, child) in [false, true].into_iter().zip(children) {
                let choices = [&choices[..], &[(edge, label)]].concat();
                open.extend(child.map(|child| ((child.labels.dimension, choices), Box::new(child))));
            }
        }
        open.into_keys().map(|(_, choices)| subtree(choices)).collect()
    }
}
