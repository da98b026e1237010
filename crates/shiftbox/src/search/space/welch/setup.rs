//! The choices at each vertex, and the roots of the trees.

use super::cycles::Cycles;
use super::image::stride;
use crate::Result;
use crate::rule::Relabelling;
use crate::state::digits;
use itertools::Itertools;

/// Labels for the edges of one vertex.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) labels: [u8; 8],
    /// Bit y·[`stride`] + v is set if an edge labelled y leads to v.
    pub(super) image: u64,
    /// The number of edges with each label, a byte for each.
    pub(super) counts: u64,
    pub(super) permutes: bool,
}

/// What the search of one diameter needs, and never changes.
pub(super) struct Setup {
    pub(super) q: usize,
    pub(super) k: usize,
    pub(super) vertices: usize,
    /// The largest Welch index that a class needs: the largest divisor of `vertices` up to its square root.
    pub(super) cap: u32,
    pub(super) permutive: Option<bool>,
    /// On bits each vertex is followed by its complement. Of a rule and its complement, one has its first
    /// shared label at an even place, so the odd places need no search.
    pub(super) order: Vec<usize>,
    pub(super) choices: Vec<Vec<Choice>>,
    pub(super) relabellings: Vec<Relabelling>,
    /// Whether only proper liftings are wanted.
    pub(super) proper: bool,
    /// The short cycles that each wanted rule permutes.
    pub(super) cycles: Option<Cycles>,
}

pub(super) struct Subtree {
    /// The place in [`Setup::order`] of the first vertex whose edges share a label, or the number of vertices if
    /// none does.
    pub(super) first: usize,
    pub(super) cap: u32,
    /// The least of the largest sets that hold both successors of vertex 0, or 0 to grow the sets from the root.
    pub(super) seed: u32,
    /// The first choices.
    pub(super) guide: Vec<u16>,
}

/// Takes the table and the class size of one member of each class.
pub(super) type Found<'a> = dyn FnMut(&[u8], u64) -> Result<()> + 'a;

/// Which rules are wanted, as far as the search can use it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Wanted {
    /// `None` for both kinds.
    pub(crate) permutive: Option<bool>,
    pub(crate) proper: bool,
    /// The lengths of the necklaces that they permute.
    pub(crate) lengths: Vec<usize>,
    /// Whether those with R = 4 are left to [`IndexFour`](super::IndexFour).
    pub(crate) leaves_out_four: bool,
}

impl Setup {
    pub(super) fn new(q: usize, k: usize, wanted: &Wanted) -> Self {
        let &Wanted { permutive, proper, ref lengths, leaves_out_four } = wanted;
        let vertices = q.pow(k as u32 - 1);
        let cap = (1..=vertices.isqrt()).rfind(|&size| vertices.is_multiple_of(size)).unwrap_or(1) as u32;
        let cap = if leaves_out_four { 2 } else { cap };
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
        let cycles =
            (proper || !lengths.is_empty()).then(|| Cycles::new(q, k, |n| proper || lengths.contains(&n)));
        Setup { q, k, vertices, cap, permutive, order, choices, relabellings, proper, cycles }
    }

    /// The roots of each tree.
    pub(super) fn trees(&self) -> Vec<Vec<Subtree>> {
        let root = |first, cap, seed| Subtree { first, cap, seed, guide: Vec::new() };
        // R = 1 means permutive in xk, and a rule that is permutive in x1 is met as its reflection.
        let firsts = (0..=self.vertices)
            .step_by(if self.q == 2 { 2 } else { 1 })
            .filter(|&first| self.permutive.is_none_or(|p| p == (first == self.vertices)));
        let mut roots = firsts.map(|first| root(first, self.cap, 0)).collect_vec();
        // A proper lifting shows its index at once, so it gains nothing from seeds.
        if (self.q, self.cap) != (2, 4) || self.proper || self.permutive == Some(true) {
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
    pub(super) fn successors_of_zero(&self) -> u32 {
        1 | 1 << (self.vertices / 2)
    }
}
