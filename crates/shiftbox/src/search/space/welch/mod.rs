//! All almost liftings of one diameter, by growing the subset automaton while labelling the de Bruijn graph.
//!
//! From one vertex, each output word leads to a set of vertices. In an almost lifting two walks never merge,
//! and the largest such sets all have the same size R, the right Welch index. The left index L is that of the
//! reflected rule, and L·R divides q^(k-1). So every class has a member with R ≤ √(q^(k-1)), which is 4 for
//! diameter 6. The search follows only the largest sets that it has met, labels the vertices in them, and
//! fails when walks merge or a set grows past the cap. Once all sets of one size lead to sets of that size,
//! every word has a preimage: the rule is an almost lifting, and R is that size.
//!
//! Nearly all rules with R = 2 share a label at vertex 0, and so do the many labellings that almost have R = 2,
//! each of which would start a fruitless search for R = 4. So at that root the two indices are searched apart: R = 2
//! under a cap of 2, and R = 4 from a guessed set of four, the seed. By samples, this makes the tree about
//! four times smaller.

mod leaf;
mod proper;
mod search;
mod sets;

use super::part::Part;
use crate::rule::Relabelling;
use crate::state::digits;
use crate::{Budget, Result};
use itertools::Itertools;
use proper::Cycles;
use search::Search;
use std::sync::OnceLock;

/// Each tree is cut into at least this many subtrees, if it has them. The parts take them in turns.
const SUBTREES: usize = 1 << 15;

/// Labels for the edges of one vertex.
#[derive(Clone, Copy)]
struct Choice {
    labels: [u8; 8],
    /// Bit y·[`stride`] + v is set if an edge labelled y leads to v.
    image: u64,
    /// The number of edges with each label, a byte for each.
    counts: u64,
    permutes: bool,
}

pub(crate) struct Welch {
    q: usize,
    k: usize,
    vertices: usize,
    cap: u32,
    permutive: Option<bool>,
    /// On bits each vertex is followed by its complement. Of a rule and its complement, one has its first
    /// shared label at an even place, so the odd places need no search.
    order: Vec<usize>,
    choices: Vec<Vec<Choice>>,
    relabellings: Vec<Relabelling>,
    /// The short cycles, if only proper liftings are wanted.
    cycles: Option<Cycles>,
    subtrees: OnceLock<Vec<Subtree>>,
}

struct Subtree {
    /// The place in [`Welch::order`] of the first vertex whose edges share a label, or the number of vertices if
    /// none does.
    first: usize,
    cap: u32,
    /// The least of the largest sets that hold both successors of vertex 0, or 0 to grow the sets from the root.
    seed: u32,
    /// The first choices.
    guide: Vec<u16>,
}

/// Takes the table and the class size of one member of each class.
type Found<'a> = dyn FnMut(&[u8], u64) -> Result<()> + 'a;

impl Welch {
    /// Needs k ≥ 2, q ≤ 8 and q^k ≤ 64. With `proper` it skips most rules that are no proper liftings.
    pub(super) fn new(q: usize, k: usize, permutive: Option<bool>, proper: bool) -> Self {
        let vertices = q.pow(k as u32 - 1);
        let cap = (1..=vertices.isqrt()).rfind(|&size| vertices.is_multiple_of(size)).unwrap_or(1) as u32;
        let choices = |vertex: usize| {
            let choice = |number: usize| {
                let mut labels = [0; 8];
                labels.iter_mut().zip(digits(number, q)).for_each(|(label, digit)| *label = digit);
                let edge = |x: usize| {
                    1u64 << (usize::from(labels[x]) * stride(q, vertices) + (vertex + x * vertices) / q)
                };
                let counts: u64 = labels[..q].iter().map(|y| 1 << (8 * y)).sum();
                let shared = counts.to_le_bytes().into_iter().max().map_or(0, u32::from);
                (shared <= cap).then(|| Choice {
                    labels,
                    image: (0..q).map(edge).sum(),
                    counts,
                    permutes: shared == 1,
                })
            };
            (0..q.pow(q as u32)).filter_map(choice).collect_vec()
        };
        let (choices, relabellings) =
            ((0..vertices).map(choices).collect(), Relabelling::all(q, k).collect());
        let order = if q == 2 {
            (0..vertices / 2).flat_map(|v| [v, vertices - 1 - v]).collect()
        } else {
            (0..vertices).collect()
        };
        let cycles = proper.then(|| Cycles::new(q, k));
        Welch {
            q,
            k,
            vertices,
            cap,
            permutive,
            order,
            choices,
            relabellings,
            cycles,
            subtrees: OnceLock::new(),
        }
    }

    /// The roots of each tree.
    fn trees(&self) -> Vec<Vec<Subtree>> {
        let root = |first, cap, seed| Subtree { first, cap, seed, guide: Vec::new() };
        // R = 1 means permutive in xk, and a rule that is permutive in x1 is met as its reflection.
        let firsts = (0..=self.vertices)
            .step_by(if self.q == 2 { 2 } else { 1 })
            .filter(|&first| self.permutive.is_none_or(|p| p == (first == self.vertices)));
        let mut roots = firsts.map(|first| root(first, self.cap, 0)).collect_vec();
        // A proper lifting shows its index at once, so it gains nothing from seeds.
        if (self.q, self.cap) != (2, 4) || self.cycles.is_some() || self.permutive == Some(true) {
            return vec![roots];
        }
        roots.remove(0);
        let seeds =
            (0..self.vertices).tuple_combinations().map(|(u, v)| self.successors_of_zero() | 1 << u | 1 << v);
        let seeded = seeds.filter(|seed| seed.count_ones() == 4).map(|seed| root(0, 4, seed));
        vec![vec![root(0, 2, 0)], seeded.collect(), roots]
    }

    /// The vertices that follow vertex 0, on bits.
    #[inline(always)]
    fn successors_of_zero(&self) -> u32 {
        1 | 1 << (self.vertices / 2)
    }

    /// Each tree cut at the least depth that gives enough subtrees.
    fn subtrees(&self) -> &[Subtree] {
        self.subtrees.get_or_init(|| {
            let (budget, mut ignore) = (Budget::default(), |_: &[u8], _| Ok(()));
            let mut search = Search::<0>::new(self, &budget, &mut ignore);
            let cut = |mut level: Vec<Subtree>| {
                // No rule is complete at half the depth, so none is lost here.
                for _ in 0..self.vertices / 2 {
                    if level.len() < SUBTREES.min(self.vertices.pow(3)) {
                        level = level.iter().flat_map(|subtree| search.children(subtree)).collect();
                    }
                }
                level
            };
            self.trees().into_iter().flat_map(cut).collect()
        })
    }

    pub(crate) fn visit(&self, part: Part, budget: &Budget, found: &mut Found) -> Result<()> {
        let mut own = part.in_turns(self.subtrees());
        if self.q == 2 {
            let mut search = Search::<2>::new(self, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        } else {
            let mut search = Search::<0>::new(self, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        }
    }
}

/// The bits that an image has for each label. On bits it is a constant, which makes the parts free to take.
#[inline(always)]
fn stride(q: usize, vertices: usize) -> usize {
    if q == 2 { 32 } else { vertices }
}

/// The set of vertices that label `y` leads to.
#[inline(always)]
fn part(image: u64, y: usize, stride: usize) -> u32 {
    (image >> (y * stride) & ((1 << stride) - 1)) as u32
}
