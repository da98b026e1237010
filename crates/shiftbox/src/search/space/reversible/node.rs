//! What follows from the labels that are chosen so far. A method that gives `None` has found a contradiction.

use super::graph::{Edges, Graph, Vertices, WAYS, Way, each, mapped};
use super::labels::Labels;
use super::periodic::{Matching, ShortCycles};
use crate::ones;

/// Later sets still give their equations, but their own successors are not followed.
const MAX_SETS: usize = 64;

/// What is known of the Welch sets of one way.
#[derive(Clone)]
pub(super) struct Side {
    pub(super) size: u32,
    /// The vertices that each constant state leads to by its own label. With `size` of them it is a set.
    pub(super) trees: [Vertices; 2],
    pub(super) is_grown: [bool; 2],
    /// The edges that leave each set.
    pub(super) sets: [Edges; MAX_SETS],
    pub(super) set_count: usize,
    /// The sets with edges that are free, as bits.
    pub(super) open: u64,
    /// A basis of the sums of sets, each under its lowest vertex.
    sums: [Vertices; 64],
    pivots: Vertices,
    /// The pivots whose sum is of an odd number of sets.
    odd: Vertices,
    /// For each vertex, those that some vertex leads to with the same output.
    pub(super) partners: [Vertices; 64],
}

#[derive(Clone)]
pub(super) struct Node<const K: usize> {
    pub(super) labels: Labels,
    pub(super) sides: [Side; 2],
    pub(super) matching: Matching,
    /// The fixed edges that the partners and the cycles have been told of.
    told: Edges,
    /// For each edge, itself and those whose label has been set against its own.
    pub(super) opposed: [Edges; 128],
}

impl<const K: usize> Node<K> {
    /// All rules with this right index and at most this degree that fix both constant states.
    pub(super) fn root(right_index: u32, max_degree: usize, cycles: &ShortCycles) -> Option<Self> {
        let (vertices, all) = (Graph::<K>::VERTICES, Graph::<K>::ALL_EDGES);
        let side = |size| Side {
            size,
            trees: [1, 1 << (vertices - 1)],
            is_grown: [false; 2],
            sets: [0; MAX_SETS],
            set_count: 0,
            open: 0,
            sums: [0; 64],
            pivots: 0,
            odd: 0,
            partners: std::array::from_fn(|vertex| 1 << vertex),
        };
        let mut labels = Labels::new(all);
        labels.demand(1, false)?;
        labels.demand(1 << (2 * vertices - 1), true)?;
        for monomial in each(all).filter(|monomial| monomial.count_ones() as usize > max_degree) {
            labels.demand(
                each(all).filter(|window| window & !monomial == 0).map(|edge| 1 << edge).sum(),
                false,
            )?;
        }
        let sides = [right_index, vertices as u32 / right_index].map(side);
        let opposed = std::array::from_fn(|edge| 1 << edge);
        let mut root = Node { labels, sides, matching: cycles.start(), told: 0, opposed };
        root.settle(cycles).map(|()| root)
    }

    #[inline(always)]
    pub(super) fn with_label(&self, edge: usize, label: bool, cycles: &ShortCycles) -> Option<Self> {
        let mut child = self.clone();
        child.labels.demand(1 << edge, label)?;
        child.settle(cycles).map(|()| child)
    }

    /// Draws consequences, the cheap ones first, until there are no more.
    #[inline(always)]
    fn settle(&mut self, cycles: &ShortCycles) -> Option<()> {
        loop {
            let dimension = self.labels.dimension;
            for way in WAYS {
                self.grow_trees(way)?;
            }
            for way in WAYS {
                self.follow_sets(way)?;
            }
            if self.labels.dimension < dimension {
                continue;
            }
            let new = self.labels.fixed() & !self.told;
            if new == 0 {
                return Some(());
            }
            self.told |= new;
            cycles.extend(&mut self.matching, &mut self.labels, new)?;
            self.keep_walks_apart(new)?;
            if self.labels.dimension == dimension {
                return Some(());
            }
        }
    }

    #[inline(always)]
    fn grow_trees(&mut self, way: Way) -> Option<()> {
        for label in 0..2 {
            let (side, own) = (&mut self.sides[way as usize], self.labels.known()[label]);
            if side.is_grown[label] {
                continue;
            }
            let mut tree = 0;
            while tree != side.trees[label] {
                tree = side.trees[label];
                side.trees[label] |= Graph::<K>::ends(way, Graph::<K>::leaving(way, tree) & own);
            }
            if tree.count_ones() >= side.size {
                side.is_grown[label] = true;
                self.add_set(way, tree)?;
                self.is_first_of_its_class().then_some(())?;
            } else if Graph::<K>::leaving(way, tree) & self.labels.free == 0 {
                return None;
            }
        }
        Some(())
    }

    /// Once half the edges of a set have one label, the rest have the other, and both halves end in sets.
    #[inline(always)]
    fn follow_sets(&mut self, way: Way) -> Option<()> {
        let (size, mut tried) = (self.sides[way as usize].size, 0);
        while let Some(number) = ones(self.sides[way as usize].open & !tried).next() {
            tried |= 1 << number;
            let edges = self.sides[way as usize].sets[number];
            let [zeros, with_one] = self.labels.known().map(|known| (known & edges).count_ones());
            if zeros.max(with_one) < size {
                continue;
            }
            self.labels.set(edges & self.labels.free, zeros >= size)?;
            self.sides[way as usize].open ^= 1 << number;
            for known in self.labels.known() {
                self.add_set(way, Graph::<K>::ends(way, edges & known))?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn add_set(&mut self, way: Way, set: Vertices) -> Option<()> {
        let (side, edges) = (&mut self.sides[way as usize], Graph::<K>::leaving(way, set));
        (set.count_ones() == side.size).then_some(())?;
        if side.sets[..side.set_count].contains(&edges) {
            return Some(());
        }
        if side.set_count < MAX_SETS {
            side.sets[side.set_count] = edges;
            side.open |= 1 << side.set_count;
            side.set_count += 1;
        }
        self.add_equations(way, set)
    }

    /// A sum of a right sets and a sum of b left sets share a·b vertices, and a·b of the edges between them have label
    /// 1, both modulo 2. The ends of the edges of a sum are a sum of twice as many sets, whatever the labels.
    #[inline(always)]
    fn add_equations(&mut self, way: Way, set: Vertices) -> Option<()> {
        let [right, left] = &mut self.sides;
        let (own, other) = if way == Way::Forward { (right, left) } else { (left, right) };
        let (mut sum, mut is_odd) = (set, true);
        loop {
            while let Some(pivot) = ones(sum & own.pivots).next() {
                (sum, is_odd) = (sum ^ own.sums[pivot], is_odd ^ (own.odd >> pivot & 1 == 1));
            }
            let Some(pivot) = ones(sum).next() else { return (!is_odd).then_some(()) };
            own.sums[pivot] = sum;
            own.pivots |= 1 << pivot;
            own.odd |= u64::from(is_odd) << pivot;
            let edges = Graph::<K>::leaving(way, sum);
            for pivot in ones(other.pivots) {
                let (opposite, are_odd) = (other.sums[pivot], is_odd && other.odd >> pivot & 1 == 1);
                ((sum & opposite).count_ones() % 2 == u32::from(are_odd)).then_some(())?;
                self.labels.demand(edges & Graph::<K>::leaving(way.opposite(), opposite), are_odd)?;
            }
            (sum, is_odd) = (Graph::<K>::odd_ends(way, edges), false);
        }
    }

    #[inline(always)]
    fn keep_walks_apart(&mut self, new: Edges) -> Option<()> {
        let changed = self.spread_partners(Way::Forward, new)? | self.spread_partners(Way::Backward, new)?;
        for edge in each(changed) {
            let beside = |way: Way| {
                let start = Graph::<K>::end(way.opposite(), edge);
                Graph::<K>::leaving(way, self.sides[way as usize].partners[start])
            };
            for other in each(beside(Way::Forward) & beside(Way::Backward) & !self.opposed[edge]) {
                self.opposed[edge] |= 1 << other;
                self.opposed[other] |= 1 << edge;
                self.labels.demand(1 << edge | 1 << other, true)?;
            }
        }
        Some(())
    }

    /// Adds the partners that the `new` edges make, and gives the edges that leave a vertex that got one.
    #[inline(always)]
    fn spread_partners(&mut self, way: Way, new: Edges) -> Option<Edges> {
        let [right, left] = &mut self.sides;
        let (own, other) = if way == Way::Forward { (right, left) } else { (left, right) };
        let starts = Graph::<K>::ends(way.opposite(), new);
        let (mut waiting, mut changed) = (ones(starts).fold(0, |all, start| all | own.partners[start]), 0);
        while let Some(vertex) = ones(waiting).next() {
            waiting ^= 1 << vertex;
            let beside = Graph::<K>::leaving(way, own.partners[vertex]);
            for edge in Graph::<K>::edges_of(way, vertex) {
                let end = Graph::<K>::end(way, edge);
                let added = Graph::<K>::ends(way, beside & self.labels.like(edge)) & !own.partners[end];
                if added != 0 && self.told >> edge & 1 == 1 {
                    (added & other.partners[end] == 0).then_some(())?;
                    own.partners[end] |= added;
                    (waiting, changed) = (waiting | 1 << end, changed | 1 << end);
                }
            }
        }
        Some(Graph::<K>::leaving(way, changed))
    }

    /// False if another member with this right index is known to come first: by the right tree of the zero state, and
    /// then by the table. Each of the four trees is that tree of one member.
    pub(super) fn is_first_of_its_class(&self) -> bool {
        let right = &self.sides[0];
        let is_before = |reflects: bool, complements: bool| {
            let (side, label) = (&self.sides[usize::from(reflects)], usize::from(complements));
            let table = |table: u128| {
                let outputs = if complements { Graph::<K>::ALL_EDGES } else { 0 };
                mapped(table, K, complements, reflects) ^ outputs
            };
            let tree = || mapped(side.trees[label].into(), K - 1, complements, reflects);
            side.size == right.size
                && side.is_grown[label]
                && (tree(), self.labels.table().map(table)) < (right.trees[0].into(), self.labels.table())
        };
        !(right.is_grown[0] && (is_before(false, true) || is_before(true, false) || is_before(true, true)))
    }
}
