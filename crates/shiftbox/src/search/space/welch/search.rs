//! The backtracking itself.
//!
//! A node has some vertices labelled, and the sets of one size that it has met. A set is *open* while one of its
//! vertices has no labels. Labelling a vertex adds its edges to the image of each open set that holds it. Once a set is
//! complete, the parts of its image are sets too, and are followed in turn. A node without open sets is a whole rule.
//!
//! What must hold at each node: no two edges from one set have the same label and the same end, since their walks
//! would merge; no part of an image is larger than the cap; and `sets` holds exactly the sets that were met on the way
//! to the node, so it is cut back on return.

use super::image::{part, stride};
use super::leaf;
use super::proper::{Index, right_index};
use super::sets::Sets;
use super::setup::{Choice, Found, Setup, Subtree};
use super::wanted::{Open, most_wanted};
use crate::rule::normalise_outputs;
use crate::simd::Simd;
use crate::{Budget, Result};

/// More than there are sets of one size: four vertices out of 32.
const MAX_SETS: usize = 36_000;

#[derive(Clone, Copy)]
struct Node {
    labelled: u32,
    /// The size of the sets that are followed, and the most that it may become.
    size: u32,
    cap: u32,
    /// Whether nothing more is to be learnt about the cap.
    settled: bool,
    depth: usize,
    /// Where its sets with unlabelled vertices start and end in [`Search::open`].
    open_start: usize,
    open_end: usize,
}

/// `Q` is the number of symbols if it is known when compiling, and otherwise 0.
pub(super) struct Search<'a, 'b, const Q: usize> {
    space: &'a Setup,
    budget: &'a Budget,
    found: &'a mut Found<'b>,
    root: usize,
    seed: u32,
    /// The vertices whose edges must have different labels, and the one whose edges must not.
    permuting: u32,
    sharing: u32,
    /// Why the search has stopped. It is kept here, since returning it would slow every call.
    failure: Result<()>,
    /// The choices that lead to the subtree.
    guide: Vec<u16>,
    /// If set, the choices that follow the guide are recorded here instead of searched.
    listed: Option<Vec<u16>>,
    table: [u8; 64],
    /// The image of each labelled vertex; the last entry stands for none.
    images: [u64; 33],
    /// At each depth, the necklaces that are images already.
    taken: [u128; 33],
    open: Vec<Open>,
    /// The images of complete sets whose parts are still to be followed.
    complete: Vec<u64>,
    sets: Sets,
    scratch: Sets,
    simd: Simd,
}

impl<'a, 'b, const Q: usize> Search<'a, 'b, Q> {
    pub(super) fn new(space: &'a Setup, budget: &'a Budget, found: &'a mut Found<'b>) -> Self {
        let (guide, sets, scratch, simd) = (Vec::new(), Sets::new(), Sets::new(), Simd::best());
        // Only the front of these is ever touched, and so held in memory.
        let (open, complete) = (vec![[0; 2]; MAX_SETS * space.vertices], vec![0; MAX_SETS]);
        let (table, images, taken) = ([0; 64], [0; 33], [0; 33]);
        Search {
            space,
            budget,
            found,
            root: 0,
            seed: 0,
            permuting: 0,
            sharing: 0,
            failure: Ok(()),
            guide,
            listed: None,
            table,
            images,
            taken,
            open,
            complete,
            sets,
            scratch,
            simd,
        }
    }

    pub(super) fn run(&mut self, &Subtree { first, cap, seed, ref guide }: &Subtree) -> Result<()> {
        self.budget.check()?;
        let (root, space) = (self.space.order[first % self.space.vertices], self.space);
        (self.root, self.seed, self.guide) = (root, seed, guide.clone());
        self.permuting = space.order[..first].iter().map(|vertex| 1 << vertex).sum();
        self.sharing = 1 << root & !self.permuting;
        let start = seed | 1 << root;
        self.sets.truncate(0);
        self.sets.insert(start);
        self.open[0] = [start.into(), 0];
        let (size, settled) = (start.count_ones(), !space.proper);
        self.branch(Node { labelled: 0, size, cap, settled, depth: 0, open_start: 0, open_end: 1 }, root);
        self.failure.clone()
    }

    /// The subtrees one level further down.
    pub(super) fn children(&mut self, subtree: &Subtree) -> Vec<Subtree> {
        self.listed = Some(Vec::new());
        let choices = self
            .run(subtree)
            .ok()
            .and(self.listed.take())
            .expect("listing reports no rule and is not cancelled");
        let child = |choice| Subtree { guide: [&subtree.guide[..], &[choice]].concat(), ..*subtree };
        choices.into_iter().map(child).collect()
    }

    #[inline(always)]
    fn q(&self) -> usize {
        if Q == 0 { self.space.q } else { Q }
    }

    /// The choices for `vertex` that merge no walks and overfill no open set, as bits, 64 from `start` on.
    #[inline(always)]
    fn viable(&self, node: &Node, vertex: usize, start: usize) -> u64 {
        let (q, mut used, mut fullest) = (self.q(), 0, [0; 8]);
        for [unlabelled, image] in &self.open[node.open_start..node.open_end] {
            let image = image & (unlabelled >> vertex & 1).wrapping_neg();
            used |= image;
            for (y, most) in fullest[..q].iter_mut().enumerate() {
                *most = part(image, y, stride(q, self.space.vertices)).count_ones().max(*most);
            }
        }
        // With this added to a choice's counts, a byte reaches 128 exactly when its label passes the cap.
        let (mut filled, mut bits) = (0, 0);
        for (y, most) in fullest[..q].iter().enumerate() {
            filled += u64::from(most + 127 - node.cap) << (8 * y);
        }
        for (bit, choice) in
            self.space.choices[vertex][start..].iter().take(if Q == 2 { 4 } else { 64 }).enumerate()
        {
            let placed = if choice.permutes { self.sharing } else { self.permuting } >> vertex & 1 == 0;
            let fits = (used & choice.image) | (filled + choice.counts) & 0x8080_8080_8080_8080 == 0;
            bits |= u64::from(placed & fits) << bit;
        }
        bits
    }

    fn branch(&mut self, node: Node, vertex: usize) {
        self.simd.run(
            #[inline(always)]
            || {
                let (choices, height) = (&self.space.choices[vertex], self.sets.len());
                for start in (0..if Q == 2 { 1 } else { choices.len() }).step_by(64) {
                    for bit in crate::ones(self.viable(&node, vertex, start)) {
                        let choice = &choices[start + bit];
                        if node.depth <= self.guide.len() && !self.is_guided(node.depth, start + bit, choice)
                        {
                            continue;
                        }
                        if let Some(child) = self.label(node, vertex, choice) {
                            self.descend(child);
                        }
                        self.sets.truncate(height);
                    }
                }
            },
        )
    }

    /// Whether a choice near the root belongs to the subtree that is searched.
    #[cold]
    fn is_guided(&mut self, depth: usize, number: usize, choice: &Choice) -> bool {
        let labels = || choice.labels[..self.space.q].iter().copied();
        if depth == 0 && !normalise_outputs(labels()).eq(labels()) {
            return false;
        }
        match (self.guide.get(depth), &mut self.listed) {
            (Some(&given), _) => usize::from(given) == number,
            (None, Some(listed)) => {
                listed.push(number as u16);
                false
            }
            (None, None) => true,
        }
    }

    #[inline(always)]
    fn descend(&mut self, mut node: Node) {
        if !node.settled {
            match right_index(self.space, &self.table, &self.images, node.labelled.into()) {
                Index::Needs(vertex) => return self.branch(node, vertex),
                Index::Is(index) if index >= node.size => (node.cap, node.settled) = (index, true),
                _ => return,
            }
        }
        if node.open_start < node.open_end {
            return self.branch(node, most_wanted::<16>(&self.open[node.open_start..node.open_end], 0));
        }
        self.leaf(node.size);
    }

    #[inline(never)]
    fn leaf(&mut self, right: u32) {
        self.simd.run(
            #[inline(always)]
            || {
                let (space, table) = (self.space, &self.table[..self.space.vertices * self.q()]);
                if self.seed != 0 && !leaf::is_reached(&self.images, self.seed, &mut self.scratch) {
                    return;
                }
                if let Some(members) =
                    leaf::class_size::<Q>(space, table, self.root, right, &mut self.scratch)
                        .filter(|_| self.failure.is_ok())
                {
                    self.failure = (self.found)(table, members);
                }
            },
        );
    }

    /// Labels a vertex with a viable choice, and follows every set that this completes.
    #[inline(always)]
    fn label(&mut self, node: Node, vertex: usize, choice: &Choice) -> Option<Node> {
        let (space, q) = (self.space, self.q());
        let (own, stride) = (1u32 << vertex, stride(q, space.vertices));
        let mut child = Node { labelled: node.labelled | own, depth: node.depth + 1, ..node };
        self.images[vertex % 32] = choice.image;
        for x in 0..q {
            self.table[(vertex + x * space.vertices) % 64] = choice.labels[x];
        }
        if let Some(cycles) = &space.cycles {
            self.taken[child.depth] =
                cycles.take(q, &self.table, vertex, child.labelled.into(), self.taken[node.depth])?;
        }
        let (before, after) = self.open.split_at_mut(node.open_end);
        let (images, mut open, mut complete) = (&mut self.complete[..], 0, 0);
        // A set is written to both lists and counted in one, since which one cannot be predicted.
        macro_rules! keep {
            ($unlabelled:expr, $image:expr) => {
                (after[open], images[complete]) = ([$unlabelled, $image], $image);
                open += usize::from($unlabelled != 0);
                complete += usize::from($unlabelled == 0);
            };
        }
        for [unlabelled, image] in &before[node.open_start..] {
            let image = image | choice.image & (unlabelled >> vertex & 1).wrapping_neg();
            let unlabelled = unlabelled & !u64::from(own);
            keep!(unlabelled, image);
        }
        while complete > 0 {
            complete -= 1;
            let image = images[complete];
            for y in 0..q {
                let members = part(image, y, stride);
                if members.count_ones() != child.size {
                    if members.count_ones() < child.size {
                        continue;
                    }
                    // A larger set replaces all sets so far.
                    (child.size, open, complete) = (members.count_ones(), 0, 0);
                }
                if !self.sets.insert(members) {
                    continue;
                }
                let (known, mut rest, mut next) = (members & child.labelled, members & child.labelled, 0);
                // Always four rounds: a set has at most four vertices, and their number cannot be predicted.
                for _ in 0..4 {
                    next |= self.images[rest.trailing_zeros() as usize];
                    rest &= rest.wrapping_sub(1);
                }
                let mut fails = next.count_ones() != known.count_ones() * q as u32;
                fails |= (members < self.seed) & (space.successors_of_zero() & !members == 0);
                for y in 0..q {
                    fails |= part(next, y, stride).count_ones() > child.cap;
                }
                if fails {
                    return None;
                }
                keep!(u64::from(members ^ known), next);
            }
        }
        Some(Node { open_start: node.open_end, open_end: node.open_end + open, ..child })
    }
}
