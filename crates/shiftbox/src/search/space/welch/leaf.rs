//! Picks one member of each class among the complete rules that the search meets.

use super::image::{part, stride};
use super::sets::Sets;
use super::setup::Setup;
use crate::rule::{Relabelling, depends_on, factorial, normalise_outputs};
use std::cmp::Ordering;

/// The size of the rule's class, if the rule has the full diameter and is the least member with R ≤ L that the
/// search meets.
/// `root` is the vertex that was labelled first, and `Q` is as in the search.
#[inline(always)]
pub(super) fn class_size<const Q: usize>(
    space: &Setup,
    table: &[u8],
    root: usize,
    right: u32,
    sets: &mut Sets,
) -> Option<u64> {
    let q = if Q == 0 { space.q } else { Q };
    // Outputs are named in the order in which they occur from the root on. On bits the root has settled that.
    let from_root = || (0..q).map(|x| table[root + x * space.vertices]).chain(table.iter().copied());
    if Q != 2 && !normalise_outputs(from_root()).eq(from_root()) {
        return None;
    }
    let is_skipped = |g: &Relabelling| {
        let shares_label = |&vertex: &usize| g.at(table, vertex) == g.at(table, vertex + space.vertices);
        space.order.iter().position(shares_label).is_some_and(|place| place % 2 == 1)
    };
    let compare = |g: &Relabelling| match g.apply(table).next() {
        _ if Q == 2 && is_skipped(g) => Ordering::Greater,
        Some(first) if Q == 2 => g.apply(table).map(|y| y ^ first).cmp(table.iter().map(|y| y ^ table[0])),
        _ => normalise_outputs(g.apply(table)).cmp(normalise_outputs(table.iter().copied())),
    };
    // How many relabellings fix the rule; `None` if one gives a lesser rule.
    let fixing = |reflects: bool| {
        let mut orders = space.relabellings[1..].iter().filter(|g| g.reflects == reflects).map(compare);
        orders.try_fold(0, |fixing, order| order.is_ge().then_some(fixing + usize::from(order.is_eq())))
    };
    let direct = fixing(false)?;
    let reflected = match left_index(table, q, right, sets).cmp(&right) {
        Ordering::Less => return None,
        Ordering::Equal => fixing(true)?,
        Ordering::Greater => 0,
    };
    let images = space.relabellings.len() / (1 + direct + reflected);
    (depends_on(table, q, 0) && depends_on(table, q, space.k - 1))
        .then(|| images as u64 * factorial(q) as u64)
}

/// The left Welch index of an almost lifting, or some number over `limit` if it is.
#[inline(always)]
fn left_index(table: &[u8], q: usize, limit: u32, sets: &mut Sets) -> u32 {
    let vertices = table.len() / q;
    let mut sources = [0u64; 32];
    for (x, labels) in table.chunks_exact(vertices).enumerate() {
        for (vertex, &y) in labels.iter().enumerate() {
            sources[(vertex + x * vertices) / q % 32] |= 1 << (usize::from(y) * stride(q, vertices) + vertex);
        }
    }
    largest_sets(&sources, q, stride(q, vertices), limit, sets)
}

/// Whether some word leads from vertex 0 to the seed, on bits. If none does, the rule's index is below 4, or the
/// rule is met from another seed.
#[inline(always)]
pub(super) fn is_reached(images: &[u64], seed: u32, sets: &mut Sets) -> bool {
    largest_sets(images, 2, stride(2, 0), 4, sets);
    !sets.insert(seed)
}

/// Puts the largest sets that vertex 0 leads to into `sets`, and gives their size. It stops past `limit`.
#[inline(always)]
fn largest_sets(images: &[u64], q: usize, stride: usize, limit: u32, sets: &mut Sets) -> u32 {
    let (mut size, mut next) = (1, 0);
    sets.truncate(0);
    sets.insert(1);
    while let Some(set) = sets.get(next) {
        next += 1;
        let image = crate::ones(set.into()).fold(0, |image, v| image | images[v % 32]);
        for y in 0..q {
            let part = part(image, y, stride);
            if part.count_ones() > limit {
                return part.count_ones();
            }
            if part.count_ones() > size {
                (size, next) = (part.count_ones(), sets.len());
            }
            if part.count_ones() == size {
                sets.insert(part);
            }
        }
    }
    size
}
