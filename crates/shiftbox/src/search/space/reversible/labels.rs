//! The labellings that are still possible: the solutions of linear equations over F_2.

use super::graph::{Edges, each};

/// They are `solution` plus any sum of the `directions`.
#[derive(Clone)]
pub(super) struct Labels {
    pub(super) solution: Edges,
    /// The edges on which the solutions differ.
    pub(super) free: Edges,
    all: Edges,
    pub(super) dimension: usize,
    directions: [Edges; 128],
}

#[inline(always)]
fn is_odd(edges: Edges) -> bool {
    (edges as u64 ^ (edges >> 64) as u64).count_ones() % 2 == 1
}

impl Labels {
    pub(super) fn new(all: Edges) -> Labels {
        let directions = std::array::from_fn(|edge| 1 << edge);
        Labels { solution: 0, free: all, all, dimension: all.count_ones() as usize, directions }
    }

    /// Demands that the labels of `edges` add up to `sum`. `None` if they cannot.
    #[inline(always)]
    pub(super) fn demand(&mut self, edges: Edges, sum: bool) -> Option<()> {
        let is_wrong = is_odd(edges & self.solution) != sum;
        let directions = if edges & self.free == 0 { &[] } else { &self.directions[..self.dimension] };
        let Some(place) = directions.iter().position(|direction| is_odd(direction & edges)) else {
            return (!is_wrong).then_some(());
        };
        let pivot = self.directions[place];
        self.dimension -= 1;
        self.directions[place] = self.directions[self.dimension];
        self.solution ^= if is_wrong { pivot } else { 0 };
        let mut free = 0;
        for direction in &mut self.directions[..self.dimension] {
            *direction ^= if is_odd(*direction & edges) { pivot } else { 0 };
            free |= *direction;
        }
        self.free = free;
        Some(())
    }

    #[inline(always)]
    pub(super) fn set(&mut self, edges: Edges, label: bool) -> Option<()> {
        for edge in each(edges) {
            self.demand(1 << edge, label)?;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn fixed(&self) -> Edges {
        self.all & !self.free
    }

    /// The edges that are known to have label 0, and those with label 1.
    #[inline(always)]
    pub(super) fn known(&self) -> [Edges; 2] {
        [self.fixed() & !self.solution, self.fixed() & self.solution]
    }

    /// The known edges with the same label as `edge`, or none if that is free.
    #[inline(always)]
    pub(super) fn like(&self, edge: usize) -> Edges {
        if self.free >> edge & 1 == 1 { 0 } else { self.known()[(self.solution >> edge & 1) as usize] }
    }

    /// The truth table, once there is only one.
    pub(super) fn table(&self) -> Option<u128> {
        (self.dimension == 0).then_some(self.solution)
    }
}
