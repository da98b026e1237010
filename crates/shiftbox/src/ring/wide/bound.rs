//! The largest DP(a, b) or |C(a, b)| by branch and bound.
//!
//! The trees are searched a level at a time. Prefixes with equal matrices are merged, so a pattern that loses
//! nothing round the ring costs a constant a level. If the levels run empty or repeat, the search is the same
//! for every larger n, which proves the value for all of them.

use super::matrix::{Exact, Fixed, Flow, Stop};
use super::tree::{Label, Move, Root, Tree};
use crate::budget::Meter;
use crate::interner::Interner;
use crate::ring::{Attained, Side};
use crate::sequence::Sequence;
use crate::simd::Simd;
use crate::{Budget, Error, Result, Rule};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

const METHOD: &str = "branch and bound";
const MAX_PERIOD: usize = 1 << 12;

/// What a level knows of a node beside its matrix.
#[derive(Clone, Copy)]
struct Note<T> {
    bound: T,
    /// The end of its path in [`Search::trail`].
    path: usize,
}

/// The best pair so far.
struct Best {
    root: Root,
    moves: Vec<Move>,
    /// The mask on the r cells after the last move.
    last_mask: usize,
}

/// A prefix that is being ended.
#[derive(Clone, Copy)]
struct Ending {
    depth: usize,
    /// The end of its path in [`Search::trail`].
    path: usize,
}

/// The prefixes of one length whose bound beats the best value.
#[derive(Clone)]
struct Level<T> {
    depth: usize,
    /// Each matrix with its label in one more entry.
    nodes: Interner<T>,
    notes: Vec<Note<T>>,
}

impl<T: Fixed> Level<T> {
    fn reset(&mut self, depth: usize, entries: usize) {
        self.depth = depth;
        self.nodes.reset(entries + 1);
        self.notes.clear();
    }

    fn node(&self, index: usize) -> (&[T], Label) {
        let (label, matrix) = self.nodes.get(index).split_last().expect("a node has a label");
        let label = label.to_usize().unwrap_or(0);
        (matrix, Label { context: label >> 8, zeros: label & 255 })
    }

    fn same_nodes(&self, other: &Self) -> bool {
        self.notes.len() == other.notes.len()
            && (0..self.notes.len()).all(|i| other.nodes.contains(self.nodes.get(i)))
    }
}

struct Search<'a, T> {
    tree: &'a Tree,
    meter: &'a Meter<'a>,
    best: T,
    /// The search stops as soon as `best` reaches this.
    enough: T,
    found: Option<Best>,
    /// Each move with the place of the one before it; place 0 is the empty path.
    trail: Vec<(u32, Move)>,
    /// Most trees are tiny, and allocating for each would take longer than searching it.
    spare: Vec<Vec<T>>,
    spare_levels: Vec<Level<T>>,
}

impl<'a, T: Fixed> Search<'a, T> {
    fn new(tree: &'a Tree, meter: &'a Meter<'a>) -> Self {
        Search {
            tree,
            meter,
            best: T::zero(),
            enough: T::unit(),
            found: None,
            trail: Vec::new(),
            spare: Vec::new(),
            spare_levels: Vec::new(),
        }
    }

    fn start(&mut self, root: &Root) -> Flow<Level<T>> {
        let entries = self.tree.entries(root);
        self.meter.hold((entries * size_of::<T>() * (self.tree.overlap + 4)) as f64)?;
        self.meter.spend(2 * self.tree.cost::<T>(root))?;
        let (mut level, mut node) =
            (self.level(), self.tree.start(root, self.spare.pop().unwrap_or_default()));
        node.push(T::lift(root.label.context << 8 | root.label.zeros));
        level.reset(0, entries);
        level.nodes.insert(&node);
        level.notes.push(Note { bound: T::unit(), path: 0 });
        self.spare.push(node);
        self.trail.splice(.., [(0, Move::default())]);
        Ok(level)
    }

    fn level(&mut self) -> Level<T> {
        self.spare_levels.pop().unwrap_or(Level { depth: 0, nodes: Interner::new(0), notes: Vec::new() })
    }

    /// Keeps the memory of a small level for the next tree.
    fn recycle(&mut self, level: Level<T>) {
        if level.notes.capacity() <= 256 {
            self.spare_levels.push(level);
        }
    }

    fn buffer(&mut self, length: usize) -> Vec<T> {
        let mut buffer = self.spare.pop().unwrap_or_default();
        buffer.resize(length, T::zero());
        buffer
    }

    /// Replaces `level` by the next one. `other` only lends its memory.
    fn advance(&mut self, root: &Root, level: &mut Level<T>, other: &mut Level<T>) -> Flow {
        let (tree, entries) = (self.tree, self.tree.entries(root));
        let mut child = self.buffer(entries + 1);
        other.reset(level.depth + 1, entries);
        for (index, &Note { path, .. }) in
            level.notes.iter().enumerate().filter(|(_, note)| note.bound > self.best)
        {
            let (matrix, label) = level.node(index);
            let before = other.notes.len();
            Simd::best().run(
                #[inline(always)]
                || {
                    for (step, next) in tree.moves(root, label, level.depth, None) {
                        let bound = tree.step(root, (label, step), None, (matrix, &mut child[..entries]))?;
                        if bound <= self.best {
                            continue;
                        }
                        // Only absolute values matter, so a matrix and its negative are one node.
                        if child.iter().find(|entry| !entry.is_zero()).is_some_and(T::is_negative) {
                            child.iter_mut().for_each(|entry| *entry = -*entry);
                        }
                        child[entries] = T::lift(next.context << 8 | next.zeros);
                        if other.nodes.insert(&child).1 {
                            other.notes.push(Note { bound, path: self.trail.len() });
                            self.trail.push((path as u32, step));
                        }
                    }
                    Flow::Ok(())
                },
            )?;
            self.meter.spend((3 + other.notes.len() - before) * tree.cost::<T>(root))?;
            self.meter
                .hold(1.5 * (level.nodes.bytes() + other.nodes.bytes()) + 8.0 * self.trail.len() as f64)?;
        }
        self.spare.push(child);
        std::mem::swap(level, other);
        Ok(())
    }

    /// Ends every prefix of the level in all ways.
    fn close(&mut self, root: &Root, level: &Level<T>) -> Flow {
        for (index, &Note { bound, path }) in level.notes.iter().enumerate() {
            let (matrix, label) = level.node(index);
            if bound > self.best && self.tree.may_close(root, label) {
                self.wrap(root, (matrix, label), Ending { depth: level.depth, path }, &mut Vec::new())?;
            }
        }
        Ok(())
    }

    /// Takes the steps of the tail, whose windows wrap round, and keeps the result if it is the best.
    fn wrap(
        &mut self,
        root: &Root,
        (matrix, label): (&[T], Label),
        from: Ending,
        tail: &mut Vec<Move>,
    ) -> Flow {
        let tree = self.tree;
        self.meter.spend(3 * tree.cost::<T>(root))?;
        if tail.len() < tree.tail(root) {
            let (mut child, wrapped) = (self.buffer(matrix.len()), Some(tail.len()));
            for (step, next) in tree.moves(root, label, from.depth + tail.len(), wrapped) {
                let bound = Simd::best().run(
                    #[inline(always)]
                    || tree.step(root, (label, step), wrapped, (matrix, &mut child)),
                )?;
                if bound > self.best {
                    tail.push(step);
                    self.wrap(root, (&child, next), from, tail)?;
                    tail.pop();
                }
            }
            self.spare.push(child);
            return Ok(());
        }
        let values = tree.finish(root, matrix).into_iter().map(|value| value.abs()).enumerate();
        if let Some((mask, value)) =
            values.rev().max_by_key(|&(_, value)| value).filter(|best| best.1 > self.best)
        {
            let places = std::iter::successors(Some(from.path), |&place| Some(self.trail[place].0 as usize));
            let mut path: Vec<Move> = places.take(from.depth).map(|place| self.trail[place].1).collect();
            path.reverse();
            self.best = value;
            self.found = Some(Best { root: *root, moves: [&path[..], tail].concat(), last_mask: mask });
        }
        if self.best >= self.enough { Err(Stop::Done) } else { Ok(()) }
    }

    /// Goes down to `depth`, or until the levels run empty or, if `watch` is set, repeat. A block may end
    /// at every level. Returns the last level, with the period if it is a repeat.
    fn descend(&mut self, root: &Root, depth: usize, watch: bool) -> Flow<(Level<T>, Option<usize>)> {
        let mut level = self.start(root)?;
        let (mut other, mut saved) = (self.level(), None::<Level<T>>);
        while level.depth < depth && !level.notes.is_empty() {
            self.advance(root, &mut level, &mut other)?;
            if root.gap == self.tree.overlap {
                self.close(root, &level)?;
            }
            if let Some(saved) = saved.as_ref().filter(|saved| saved.same_nodes(&level)) {
                let period = level.depth - saved.depth;
                return Ok((level, Some(period)));
            }
            // Brent's method. The first r levels have their own moves, so they cannot repeat.
            let due = level.depth
                >= saved.as_ref().map_or(self.tree.overlap, |saved| saved.depth + saved.depth.div_ceil(2));
            if watch && due && level.nodes.bytes() < 1e7 {
                saved = Some(level.clone());
            }
        }
        self.recycle(other);
        Ok((level, None))
    }

    /// The depth at which a tree of differences runs empty, found with vectors, whose bounds are the same.
    fn dies_at(&mut self, root: &Root, depth: usize) -> Flow<Option<usize>> {
        if self.tree.side == Side::Linear {
            return Ok(None);
        }
        let (level, _) = self.descend(&Root { pinned: 0, ..*root }, depth, true)?;
        let end = level.notes.is_empty().then_some(level.depth);
        self.recycle(level);
        Ok(end)
    }

    /// The single blocks first, since their best value prunes the words that go all round the ring.
    fn ring(&mut self, n: usize) -> Flow {
        let tree = self.tree;
        let depth = |root: &Root| n.checked_sub(tree.fixed(root)).filter(|&depth| depth > 0);
        if let Some(depth) = depth(&tree.blocks()) {
            self.descend(&tree.blocks(), depth, true)?;
        }
        for (root, depth) in tree.cycles().filter_map(|root| Some((root, depth(&root)?))) {
            if self.dies_at(&root, depth)?.is_none() {
                let (level, _) = self.descend(&root, depth, false)?;
                self.close(&root, &level)?;
                self.recycle(level);
            }
        }
        Ok(())
    }

    /// Each tree either runs empty or repeats. The values of those that repeat are periodic in n, and the answer is
    /// the largest of them and of the best block.
    fn all_rings(&mut self) -> Flow<Sequence<T>> {
        let tree = self.tree;
        match self.descend(&tree.blocks(), usize::MAX, true) {
            Ok(_) | Err(Stop::Done) => {}
            Err(stop) => return Err(stop),
        }
        let (block, steps) = (self.best, self.found.as_ref().map_or(0, |found| found.moves.len()));
        let (mut from, mut period, mut cycles) = (steps + tree.overlap, 1usize, Vec::new());
        self.enough = T::max_value();
        for root in tree.cycles().filter(|_| block < T::unit()) {
            if let Some(depth) = self.dies_at(&root, usize::MAX)? {
                from = from.max(depth + tree.fixed(&root));
                continue;
            }
            let (mut level, repeat) = self.descend(&root, usize::MAX, true)?;
            let (length, mut other) = (repeat.unwrap_or(1), self.level());
            let first_n = level.depth + tree.fixed(&root) - repeat.unwrap_or(0);
            let mut values = Vec::new();
            for _ in 0..length {
                self.close(&root, &level)?;
                values.push(std::mem::replace(&mut self.best, block));
                self.advance(&root, &mut level, &mut other)?;
            }
            let values = Sequence::new(first_n, Vec::new(), values);
            (from, period) = (from.max(first_n), period.lcm(&values.cycle.len()));
            if period > MAX_PERIOD {
                return Err(Error::out_of_reach("its period is too long to list").into());
            }
            cycles.push(values);
        }
        let value =
            |n| cycles.iter().filter_map(|cycle| cycle.at(n)).fold(block, |best, &value| best.max(value));
        Ok(Sequence::tabulate(from, from, period, value))
    }

    /// Turns the end of a search into its result; `None` asks for wider lanes.
    fn conclude<U>(&self, end: Flow<U>, output: impl FnOnce(Option<U>) -> U) -> Result<Option<U>> {
        match end {
            Ok(value) => Ok(Some(output(Some(value)))),
            Err(Stop::Done) => Ok(Some(output(None))),
            Err(Stop::Inexact) => Ok(None),
            Err(Stop::Failed(error)) if self.found.is_none() => Err(error),
            Err(Stop::Failed(error)) => {
                Err(error.establishing(|| match (self.tree.side, fraction(self.best)) {
                    (Side::Differential, bound) => format!("DPU ≥ {bound}"),
                    (Side::Linear, bound) => format!("LPU ≥ {}", bound.pow(2)),
                }))
            }
        }
    }
}

fn fraction<T: Fixed>(value: T) -> BigRational {
    let twos = (value.trailing_zeros() as usize).min(T::PLACES);
    BigRational::new_raw((value >> twos).into(), (T::unit() >> twos).into())
}

/// One ring, searched for values over `floor`; with a floor the first one is enough.
struct OneRing<'a> {
    tree: Tree,
    n: usize,
    floor: Option<&'a BigRational>,
    meter: Meter<'a>,
}

impl Exact for OneRing<'_> {
    type Output = Option<Attained<BigRational>>;

    fn attempt<T: Fixed>(&self) -> Result<Option<Self::Output>> {
        let mut search = Search::<T>::new(&self.tree, &self.meter);
        if let Some(floor) = self.floor {
            // A floor on the linear side is a potential, the square of a correlation.
            let power = if self.tree.side == Side::Linear { 2 } else { 1 };
            let scaled: BigInt = (floor.numer() << (T::PLACES * power)) / floor.denom();
            let scaled = scaled.nth_root(power as u32).to_i128().and_then(<T as num_traits::NumCast>::from);
            search.best = scaled.unwrap_or(T::unit()).min(T::unit());
            search.enough = search.best + T::one();
        }
        let end = search.ring(self.n).map(|()| None);
        let found = search.found.as_ref();
        search.conclude(end, |_| {
            found.map(|best| {
                self.tree.pair(&best.root, &best.moves, best.last_mask, self.n, fraction(search.best))
            })
        })
    }
}

/// The largest DP(a, b) or |C(a, b)| on a ring of at least max(k, 2) cells.
pub(crate) fn largest(rule: &Rule, side: Side, n: usize, budget: &Budget) -> Result<Attained<BigRational>> {
    let search = OneRing { tree: Tree::new(rule, side), n, floor: None, meter: budget.meter(METHOD) };
    Ok(search.solve()?.expect("some pair has a nonzero value"))
}

/// Whether the DPU or LPU is over `limit` ≥ 0, on the same rings. This is often far cheaper than its value.
pub(crate) fn exceeds(
    rule: &Rule,
    side: Side,
    n: usize,
    limit: &BigRational,
    budget: &Budget,
) -> Result<bool> {
    let search = OneRing { tree: Tree::new(rule, side), n, floor: Some(limit), meter: budget.meter(METHOD) };
    Ok(search.solve()?.is_some())
}

struct AllRings<'a>(Tree, Meter<'a>);

impl Exact for AllRings<'_> {
    type Output = Sequence<BigRational>;

    fn attempt<T: Fixed>(&self) -> Result<Option<Self::Output>> {
        let mut search = Search::<T>::new(&self.0, &self.1);
        let end = search.all_rings();
        let end =
            end.map(|s| Sequence::new(s.first_n, Vec::new(), s.cycle.into_iter().map(fraction).collect()));
        let for_large_n = |error: Error| match &error {
            Error::Budget { established: Some(bound), .. } => {
                let bound = format!("{bound} for infinitely many n");
                error.establishing(|| bound)
            }
            _ => error,
        };
        search
            .conclude(end, |sequence| sequence.expect("nothing stops this search early"))
            .map_err(for_large_n)
    }
}

/// The values of [`largest`] for all n from some n on, where they are purely periodic.
pub(crate) fn eventual_largest(rule: &Rule, side: Side, budget: &Budget) -> Result<Sequence<BigRational>> {
    AllRings(Tree::new(rule, side), budget.meter(METHOD)).solve()
}
