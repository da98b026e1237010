//! The pair graph: two walks in the de Bruijn graph with equal outputs, taken in step.

use super::DeBruijn;
use super::components::components;
use crate::{Budget, Result};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The vertex (u, v) has the number u·q^(k-1) + v. Edges are found as they are needed.
pub(super) struct PairGraph<'a> {
    graph: &'a DeBruijn,
    /// An affine rule has a collision exactly when it has one with the zero state, so u can stay 0.
    from_zero: bool,
}

impl<'a> PairGraph<'a> {
    pub(super) fn new(graph: &'a DeBruijn, from_zero: bool) -> Self {
        PairGraph { graph, from_zero }
    }

    pub(super) fn size(&self) -> usize {
        self.graph.vertices.pow(if self.from_zero { 1 } else { 2 })
    }

    pub(super) fn edges(&self) -> f64 {
        let mut counts = vec![0f64; self.graph.q];
        self.graph.labels().iter().for_each(|&y| counts[usize::from(y)] += 1.0);
        if self.from_zero { counts.iter().sum() } else { counts.iter().map(|c| c * c).sum() }
    }

    pub(super) fn split(&self, pair: u32) -> (usize, usize) {
        let vertices = self.graph.vertices as u32;
        ((pair / vertices) as usize, (pair % vertices) as usize)
    }

    pub(super) fn is_diagonal(&self, pair: u32) -> bool {
        let (u, v) = self.split(pair);
        u == v
    }

    pub(super) fn successors(&self, pair: u32, found: &mut Vec<u32>) {
        let (graph, (u, v)) = (self.graph, self.split(pair));
        if self.from_zero {
            return found.extend(graph.step(v, graph.labels()[0].into()).iter().map(|&to| u32::from(to)));
        }
        for label in 0..graph.q {
            for &left in graph.step(u, label) {
                let row = u32::from(left) * graph.vertices as u32;
                found.extend(graph.step(v, label).iter().map(|&right| row + u32::from(right)));
            }
        }
    }
}

/// For each pair of vertices, a number for its strongly connected component.
pub(crate) fn pair_components(graph: &DeBruijn, budget: &Budget) -> Result<Vec<u32>> {
    let (pairs, meter) = (PairGraph::new(graph, false), budget.meter("the pair graph"));
    meter.hold(pairs.size() as f64 * 40.0)?;
    meter.plan(pairs.size() as f64 * 100.0)?;
    let mut homes = vec![0; pairs.size()];
    let successors = |pair, list: &mut Vec<u32>| meter.check().map(|()| pairs.successors(pair, list));
    components(pairs.size(), 0..pairs.size() as u32, successors, |members| {
        members.iter().for_each(|&member| homes[member as usize] = members[0]);
        Ok(())
    })?;
    Ok(homes)
}

/// Two different words with equal outputs that agree in their first and in their last k - 1 cells.
/// A rule is an almost lifting exactly when it has none.
#[derive(Clone, Debug)]
pub(crate) struct Diamond(pub(crate) [Vec<u8>; 2]);

/// Looks for a path that leaves the diagonal and comes back.
pub(crate) fn diamond(graph: &DeBruijn, budget: &Budget) -> Result<Option<Diamond>> {
    let (pairs, meter) = (PairGraph::new(graph, false), budget.meter("the search of the pair graph"));
    let mut parents: FxHashMap<u32, u32> = FxHashMap::default();
    let (mut queue, mut successors) = (VecDeque::new(), Vec::new());
    // One start at a time: all at once would visit q^(k-1) times as many pairs before the first return.
    for start in (0..graph.vertices).map(|u| (u * graph.vertices + u) as u32) {
        queue.push_back(start);
        while let Some(pair) = queue.pop_front() {
            successors.clear();
            pairs.successors(pair, &mut successors);
            meter.spend(40 + 20 * successors.len())?;
            meter.hold(parents.len() as f64 * 32.0)?;
            for &next in &successors {
                if !pairs.is_diagonal(next) {
                    parents.entry(next).or_insert_with(|| {
                        queue.push_back(next);
                        pair
                    });
                } else if pair != start {
                    let mut path: Vec<u32> =
                        std::iter::successors(Some(pair), |p| parents.get(p).copied()).collect();
                    path.reverse();
                    let word = |side: fn((usize, usize)) -> usize| {
                        let mut cells = graph.first_cells(path.iter().map(|&p| side(pairs.split(p))));
                        cells.extend(graph.cells(pairs.split(next).0));
                        cells
                    };
                    return Ok(Some(Diamond([word(|p| p.0), word(|p| p.1)])));
                }
            }
        }
    }
    Ok(None)
}
