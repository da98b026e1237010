//! The sources of a target as a [`Graph`], for an exact automaton and the route from a cut.
//!
//! Two prefixes that reach the same state at the same position and cost have the same completions, so they share a node.

use super::automaton::{Automaton, COST_BITS, NEVER, REST, weight_of};
use super::route::Route;
use super::to_go::ToGo;
use super::transfer::Letter;
use crate::cursor::deeper;
use crate::step::{Edge, End, Graph};
use crate::weight::Weight;
use rustc_hash::FxHashMap;

/// A graph with more nodes is given up.
const MOST_NODES: usize = 1 << 15;

/// A prefix, as far as its completions are concerned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    position: u16,
    state: u16,
    cost: i32,
}

pub(super) struct Builder<'a> {
    pub(super) route: &'a Route<'a>,
    pub(super) automaton: &'a Automaton,
    pub(super) to_go: &'a ToGo,
    pub(super) next_starts: &'a [u32],
    pub(super) cap: Weight,
    pub(super) graph: &'a mut Graph,
    pub(super) nodes: &'a mut FxHashMap<Place, u32>,
    pub(super) steps: usize,
}

impl Builder<'_> {
    /// `None` if the graph is too large.
    pub(super) fn run(&mut self) -> Option<()> {
        self.nodes.clear();
        self.graph.cells.clear();
        self.graph.edges.clear();
        self.graph.edges.push(Edge::DEAD);
        self.graph.edges[0] = self.follow(Place { position: 0, state: REST as u16, cost: 0 }, 0)?;
        Some(())
    }

    #[inline(always)]
    fn child(&self, place: Place, bit: bool) -> Option<Place> {
        let position = usize::from(place.position);
        let edge = self.automaton.edges[usize::from(place.state)]
            [Letter::new(bit, self.route.given_bit(position)).0];
        if edge.cost == NEVER || bit && position + self.route.transfer.cut >= self.route.n {
            return None;
        }
        let cost = place.cost + i32::from(edge.cost);
        let least = cost + self.route.to_go(position + 1, edge.to.into(), self.to_go)?;
        (i64::from(least) <= self.cap.in_units(COST_BITS)).then_some(Place {
            position: place.position + 1,
            state: edge.to,
            cost,
        })
    }

    /// The edge that goes on from a place for as long as there is no choice. Its cells start at `first_cell`.
    fn follow(&mut self, mut place: Place, first_cell: usize) -> Option<Edge> {
        let children = loop {
            self.steps += 5;
            if usize::from(place.state) == REST {
                place.position = self.next_starts[usize::from(place.position)] as u16;
            }
            if usize::from(place.position) == self.route.n {
                return Some(Edge {
                    cells: first_cell..self.graph.cells.len(),
                    end: End::Partner(weight_of(place.cost)),
                });
            }
            match (self.child(place, false), self.child(place, true)) {
                (None, None) => return Some(Edge::DEAD),
                (Some(zero), Some(one)) => break [zero, one],
                (Some(zero), None) => place = zero,
                (None, Some(one)) => {
                    self.graph.cells.push(self.route.cell(place.position.into()));
                    place = one;
                }
            }
        };
        let cells = first_cell..self.graph.cells.len();
        let new = self.graph.edges.len();
        let node = *self.nodes.entry(place).or_insert(new as u32) as usize;
        self.steps += 30;
        if node == new {
            if self.nodes.len() > MOST_NODES {
                return None;
            }
            self.graph.edges.extend([Edge::DEAD, Edge::DEAD]);
            for (bit, child) in children.into_iter().enumerate() {
                let first_cell = self.graph.cells.len();
                self.graph.cells.extend((bit == 1).then(|| self.route.cell(place.position.into())));
                self.graph.edges[node + bit] = deeper(|| self.follow(child, first_cell))?;
            }
        }
        Some(Edge { cells, end: End::Choice(node) })
    }
}
