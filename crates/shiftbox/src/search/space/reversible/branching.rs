//! Chooses the edge to label next.
//!
//! Each tree, set and short cycle votes for its free edges, the more the fewer they are. The weights were fitted to
//! samples of the trees of diameter 7, whose size they change by a factor of a thousand. No result depends on them.

use super::graph::{Edges, Graph, WAYS, each};
use super::node::Node;
use super::periodic::{MAX_PERIOD, ShortCycles};
use crate::ones;

/// Votes in hundredths of that of a set.
struct Weights {
    /// Of a right tree and of a left one.
    trees: [u64; 2],
    /// How many quarters of a free edge each vertex that a tree lacks counts for.
    lacking: u32,
    cycle: u64,
    /// For each free edge whose label is tied to this one's.
    tied: u64,
    /// How many of the leading edges are tried with both labels.
    tried: usize,
}

fn weights(right_index: u32) -> Weights {
    match right_index {
        ..=2 => Weights { trees: [220, 75], lacking: 2, cycle: 50, tied: 55, tried: 0 },
        3..=4 => Weights { trees: [400, 400], lacking: 1, cycle: 50, tied: 250, tried: 16 },
        _ => Weights { trees: [700, 550], lacking: 2, cycle: 12, tied: 90, tried: 0 },
    }
}

/// A whole vote, divided by the number of free edges to the power 3/2. The index counts quarters of an edge.
const URGENCY: [u64; 1024] = {
    let (mut table, mut quarters) = ([0; 1024], 1);
    while quarters < 1024 {
        table[quarters] = ((64 << 40) / (quarters as u64).pow(3)).isqrt();
        quarters += 1;
    }
    table
};

/// In hundredths: each further cell makes a cycle count a fifth less.
const BY_PERIOD: [u64; MAX_PERIOD + 1] = [100, 80, 64, 51, 41, 33, 26, 21, 17, 13];

#[inline(always)]
fn votes<const K: usize>(node: &Node<K>, cycles: &ShortCycles, weights: &Weights) -> [u64; 128] {
    let (mut votes, free) = ([0; 128], node.labels.free);
    let mut vote = |edges: Edges, extra_quarters: u32, weight: u64| {
        let urgency = URGENCY[(4 * (edges & free).count_ones() + extra_quarters) as usize];
        each(edges & free).for_each(|edge| votes[edge] += weight * urgency);
    };
    for way in WAYS {
        let side = &node.sides[way as usize];
        for (tree, _) in side.trees.into_iter().zip(side.is_grown).filter(|(_, is_grown)| !is_grown) {
            let lacking = weights.lacking * (side.size - tree.count_ones());
            vote(Graph::<K>::leaving(way, tree), lacking, 100 * weights.trees[way as usize]);
        }
        ones(side.open).for_each(|number| vote(side.sets[number], 0, 100 * 100));
    }
    for cycle in each(node.matching.waiting).map(|number| &cycles.list[number]) {
        vote(cycle.edges, 0, weights.cycle * BY_PERIOD[cycle.windows.len()]);
    }
    for edge in each(free) {
        votes[edge] += weights.tied * URGENCY[4] * u64::from((node.opposed[edge] & free).count_ones());
    }
    votes
}

/// How much is known at a node. Twenty more halve the tree below it, roughly.
#[inline(always)]
fn knowledge<const K: usize>(node: &Node<K>) -> usize {
    let partners = node.sides.iter().flat_map(|side| &side.partners).map(|set| set.count_ones());
    partners.sum::<u32>() as usize + 8 * node.sides[0].set_count + 2 * (128 - node.labels.dimension)
}

/// The node must have a free edge.
#[inline(always)]
pub(super) fn next_edge<const K: usize>(node: &Node<K>, cycles: &ShortCycles) -> usize {
    let weights = weights(node.sides[0].size);
    let (votes, mut untried) = (votes(node, cycles, &weights), node.labels.free);
    let leader = |edges: Edges| each(edges).max_by_key(|&edge| votes[edge]);
    let (mut best, known) = ((u64::MAX, leader(untried).expect("an edge is free")), knowledge(node));
    for _ in 0..weights.tried {
        let Some(edge) = leader(untried) else { break };
        let (mut work, mut settled) = (0, untried);
        for label in [false, true] {
            let Some(child) = node.with_label(edge, label, cycles) else { return edge };
            let gain = (knowledge(&child) - known) as u64;
            work += (40 - gain % 20) << 50 >> (gain / 20).min(50);
            settled &= child.labels.fixed();
        }
        // An edge that either label settles would tell the same again.
        untried &= !settled;
        best = best.min((work / (votes[edge] + 1).isqrt().isqrt(), edge));
    }
    best.1
}
