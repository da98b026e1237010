//! All almost liftings of one diameter, by growing the subset automaton while labelling the de Bruijn graph.
//!
//! From one vertex, each output word leads to a set of vertices. In an almost lifting two walks never merge,
//! and the largest such sets all have the same size R, the right Welch index. The left index L is that of the
//! reflected rule, and L·R divides q^(k-1). So every class has a member with R ≤ √(q^(k-1)), which is 4 for
//! diameter 6. The search follows only the largest sets that it has met, labels the vertices in them, and
//! fails when walks merge or a set grows past the cap. Once all sets of one size lead to sets of that size,
//! every word has a preimage: the rule is an almost lifting, and R is that size.

use crate::necklace::necklaces;
use crate::rule::{Relabelling, depends_on, factorial, normalise_outputs};
use crate::simd::Simd;
use crate::state::digits;
use crate::{Budget, Result};
use itertools::Itertools;
use std::cmp::Ordering;
use std::sync::OnceLock;

/// The tree is cut into about this many subtrees, which the parts take in turns.
const SUBTREES: usize = 1 << 16;

/// Labels for the edges of one vertex.
#[derive(Clone, Copy)]
struct Choice {
    labels: [u8; 8],
    /// Bit y·q^(k-1) + v is set if an edge labelled y leads to v.
    image: u64,
    permutes: bool,
}

/// An aperiodic state on a small ring. A proper lifting permutes their orbits.
struct Cycle {
    vertices: u64,
    windows: Vec<u8>,
    /// For each output word, a bit for its orbit, or 0 if it is periodic.
    orbits: std::sync::Arc<[u128]>,
}

pub(crate) struct Welch {
    q: usize,
    k: usize,
    vertices: usize,
    cap: u32,
    permutive: Option<bool>,
    choices: Vec<Vec<Choice>>,
    relabellings: Vec<Relabelling>,
    /// For each vertex the cycles through it; none unless the search is for proper liftings.
    cycles: Vec<Vec<Cycle>>,
    /// Vertices that are labelled before all others, since their cycles cut the tree at once.
    opening: Vec<usize>,
    subtrees: OnceLock<Vec<Subtree>>,
}

/// The first vertex whose edges share a label (or the number of vertices if none does), and the first choices.
type Subtree = (usize, Vec<u16>);

impl Welch {
    /// Needs k ≥ 2, q ≤ 8 and q^k ≤ 64.
    pub(super) fn new(q: usize, k: usize, permutive: Option<bool>, proper: bool) -> Self {
        let vertices = q.pow(k as u32 - 1);
        let cap = (1..=vertices.isqrt()).rfind(|&size| vertices.is_multiple_of(size)).unwrap_or(1) as u32;
        let choices = |vertex: usize| {
            let choice = |number: usize| {
                let mut labels = [0; 8];
                labels.iter_mut().zip(digits(number, q)).for_each(|(label, digit)| *label = digit);
                let edge =
                    |x: usize| 1u64 << (usize::from(labels[x]) * vertices + (vertex + x * vertices) / q);
                let shared = labels[..q].iter().counts().into_values().max().unwrap_or(0) as u32;
                (shared <= cap).then(|| Choice {
                    labels,
                    image: (0..q).map(edge).sum(),
                    permutes: shared == 1,
                })
            };
            (0..q.pow(q as u32)).filter_map(choice).collect()
        };
        let mut cycles: Vec<Vec<Cycle>> = (0..vertices).map(|_| Vec::new()).collect();
        let (mut numbered, mut opening) = (0, Vec::new());
        for n in (1..=256usize.ilog(q) as usize).filter(|_| proper) {
            let aperiodic = necklaces(q, n).into_iter().filter(|&(_, period)| period as usize == n);
            let turns = |x: u32| {
                let cells = digits(x as usize, q).take(n).collect_vec();
                move |length: usize| {
                    (0..n)
                        .map(|i| (i..i + length).rfold(0, |w, j| w * q + usize::from(cells[j % n])))
                        .collect_vec()
                }
            };
            let (states, mut orbits) =
                (aperiodic.map(|(x, _)| turns(x)).collect_vec(), vec![0; q.pow(n as u32)]);
            for state in &states {
                state(n).into_iter().for_each(|x| orbits[x] = 1 << numbered);
                numbered += 1;
            }
            let orbits: std::sync::Arc<[u128]> = orbits.into();
            for state in &states {
                let (through, windows) = (state(k - 1), state(k).into_iter().map(|w| w as u8).collect_vec());
                let mask = through.iter().fold(0, |mask, v| mask | 1 << v);
                for &vertex in through.iter().unique() {
                    cycles[vertex].push(Cycle {
                        vertices: mask,
                        windows: windows.clone(),
                        orbits: orbits.clone(),
                    });
                }
                opening.extend(
                    through
                        .into_iter()
                        .filter(|_| n <= std::env::var("OPEN").map_or(2, |v| v.parse().unwrap())),
                );
            }
        }
        let (choices, relabellings) =
            ((0..vertices).map(choices).collect(), Relabelling::all(q, k).collect());
        Welch {
            q,
            k,
            vertices,
            cap,
            permutive,
            choices,
            relabellings,
            cycles,
            opening,
            subtrees: OnceLock::new(),
        }
    }

    /// The tree cut at the least depth that gives enough subtrees.
    fn subtrees(&self) -> &[Subtree] {
        self.subtrees.get_or_init(|| {
            // R = 1 means permutive in xk, and a rule that is permutive in x1 is met as its reflection.
            let roots = (0..=self.vertices)
                .filter(|&first| self.permutive.is_none_or(|p| p == (first == self.vertices)));
            let mut level: Vec<Subtree> = roots.map(|first| (first, Vec::new())).collect();
            let budget = Budget::default();
            for depth in 1..=self.vertices / 2 {
                let (mut next, mut ignore) = (Vec::new(), |_: &[u8], _| Ok(()));
                let mut search = Search::<0>::new(self, &budget, &mut ignore);
                search.stop = depth;
                for subtree in &level {
                    // Nothing fails here: the budget is fresh, and no rule is complete at this depth.
                    search.run(subtree).ok();
                    next.extend(search.reached.drain(..).map(|path| (subtree.0, path)));
                }
                level = next;
                if level.len() * 3 >= SUBTREES {
                    break;
                }
            }
            level
        })
    }

    /// Calls `found` with the table and the class size of one member of each class.
    pub(crate) fn visit(
        &self,
        (index, parts): (usize, usize),
        budget: &Budget,
        found: &mut Found,
    ) -> Result<()> {
        let mut own = self.subtrees().iter().skip(index).step_by(parts);
        if self.q == 2 {
            let mut search = Search::<2>::new(self, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        } else {
            let mut search = Search::<0>::new(self, budget, found);
            own.try_for_each(|subtree| search.run(subtree))
        }
    }
}

type Found<'a> = dyn FnMut(&[u8], u64) -> Result<()> + 'a;

/// A set that still has unlabelled vertices, with the image of its labelled ones.
#[derive(Clone, Copy, Default)]
struct Open {
    unlabelled: u64,
    image: u64,
}

/// What a node of the tree adds to the stacks of the search.
#[derive(Clone, Copy, Default)]
struct Node {
    labelled: u64,
    /// The size of the sets that are followed.
    size: u32,
    /// Where this node's open sets and its sets of the current size start on their stacks.
    open: usize,
    sets: usize,
    orbits: u128,
}

/// `Q` is the number of symbols if it is known when compiling, and otherwise 0.
struct Search<'a, 'b, const Q: usize> {
    space: &'a Welch,
    budget: &'a Budget,
    found: &'a mut Found<'b>,
    first: usize,
    guide: Vec<u16>,
    path: Vec<u16>,
    /// Paths of this length are recorded instead of followed.
    stop: usize,
    reached: Vec<Vec<u16>>,
    table: [u8; 64],
    images: [u64; 64],
    open: Vec<Open>,
    sets: Vec<u32>,
    simd: Simd,
}

impl<'a, 'b, const Q: usize> Search<'a, 'b, Q> {
    fn new(space: &'a Welch, budget: &'a Budget, found: &'a mut Found<'b>) -> Self {
        let (guide, path, reached, open, sets) = Default::default();
        let simd = Simd::best();
        Search {
            space,
            budget,
            found,
            first: 0,
            guide,
            path,
            stop: usize::MAX,
            reached,
            table: [0; 64],
            images: [0; 64],
            open,
            sets,
            simd,
        }
    }

    #[inline(always)]
    fn q(&self) -> usize {
        if Q == 0 { self.space.q } else { Q }
    }

    fn root(&self) -> usize {
        self.first % self.space.vertices
    }

    fn run(&mut self, (first, guide): &Subtree) -> Result<()> {
        self.budget.check()?;
        (self.first, self.guide) = (*first, guide.clone());
        self.sets.splice(.., [1 << self.root()]);
        self.open.splice(.., [Open { unlabelled: 1 << self.root(), image: 0 }]);
        self.branch(Node { size: 1, ..Node::default() }, self.root())
    }

    /// The set that each label leads to.
    #[inline(always)]
    fn parts(&self, image: u64) -> impl Iterator<Item = u32> + use<Q> {
        let vertices = self.space.vertices;
        (0..self.q()).map(move |y| (image >> (y * vertices) & ((1 << vertices) - 1)) as u32)
    }

    #[inline(always)]
    fn fits(&self, image: u64) -> bool {
        self.parts(image).fold(true, |fits, part| fits & (part.count_ones() <= self.space.cap))
    }

    fn branch(&mut self, node: Node, vertex: usize) -> Result<()> {
        self.simd.run(
            #[inline(always)]
            || {
                let (space, depth, heights) =
                    (self.space, self.path.len(), (self.open.len(), self.sets.len()));
                if depth == self.stop {
                    self.reached.push(self.path.clone());
                    return Ok(());
                }
                for (number, choice) in (0..).zip(&space.choices[vertex]) {
                    let labels = || choice.labels[..space.q].iter().copied();
                    let allowed = if vertex < self.first {
                        choice.permutes
                    } else {
                        vertex > self.first || !choice.permutes
                    };
                    let guided = self.guide.get(depth).is_none_or(|&given| given == number);
                    if !allowed || !guided || depth == 0 && !normalise_outputs(labels()).eq(labels()) {
                        continue;
                    }
                    if let Some(child) = self.label(node, heights.0, vertex, choice) {
                        self.path.push(number);
                        let opening = space.opening.iter().copied().find(|v| child.labelled >> v & 1 == 0);
                        match opening.or_else(|| self.next_vertex(child)) {
                            Some(next) => self.branch(child, next)?,
                            None => self.leaf(child.size)?,
                        }
                        self.path.pop();
                    }
                    self.open.truncate(heights.0);
                    self.sets.truncate(heights.1);
                }
                Ok(())
            },
        )
    }

    /// A vertex of the set that is nearest to being complete.
    #[inline(always)]
    fn next_vertex(&self, node: Node) -> Option<usize> {
        let nearest = self.open[node.open..].iter().min_by_key(|set| set.unlabelled.count_ones());
        nearest.map(|set| set.unlabelled.trailing_zeros() as usize)
    }

    /// Labels a vertex and follows every set that this completes. The node's open sets end at `end`.
    #[inline(always)]
    fn label(&mut self, node: Node, end: usize, vertex: usize, choice: &Choice) -> Option<Node> {
        let (own, vertices) = (1u64 << vertex, self.space.vertices);
        let mut child = Node { labelled: node.labelled | own, open: end, ..node };
        self.images[vertex] = choice.image;
        (0..self.q()).for_each(|x| self.table[vertex + x * vertices] = choice.labels[x]);
        for cycle in self.space.cycles[vertex].iter().filter(|cycle| cycle.vertices & !child.labelled == 0) {
            let output =
                cycle.windows.iter().rfold(0, |y, &w| y * self.q() + usize::from(self.table[usize::from(w)]));
            if cycle.orbits[output] & !child.orbits == 0 {
                return None;
            }
            child.orbits |= cycle.orbits[output];
        }
        let mut fresh = self.sets.len();
        for index in node.open..end {
            let mut set = self.open[index];
            if set.unlabelled & own != 0 {
                if set.image & choice.image != 0 || !self.fits(set.image | choice.image) {
                    return None;
                }
                set = Open { unlabelled: set.unlabelled ^ own, image: set.image | choice.image };
            }
            if self.follow(&mut child, set) {
                fresh = child.sets;
                break;
            }
        }
        while let Some(&members) = self.sets.get(fresh) {
            let known = u64::from(members) & child.labelled;
            let image = crate::ones(known).fold(0, |image, v| image | self.images[v]);
            if image.count_ones() != known.count_ones() * self.q() as u32 || !self.fits(image) {
                return None;
            }
            let grew = self.follow(&mut child, Open { unlabelled: u64::from(members) ^ known, image });
            fresh = if grew { child.sets } else { fresh + 1 };
        }
        Some(child)
    }

    /// Keeps an open set, or adds the successors of a complete one. True if one of those is larger, in which
    /// case it replaces all sets so far.
    #[inline(always)]
    fn follow(&mut self, node: &mut Node, set: Open) -> bool {
        if set.unlabelled != 0 {
            self.open.push(set);
            return false;
        }
        for part in self.parts(set.image) {
            if part.count_ones() > node.size {
                self.open.truncate(node.open);
                (node.size, node.sets) = (part.count_ones(), self.sets.len());
                self.sets.push(part);
                return true;
            }
            if !self.sets[node.sets..].iter().fold(false, |known, &other| known | (other == part))
                && part.count_ones() == node.size
            {
                self.sets.push(part);
            }
        }
        false
    }

    /// How the left Welch index of a complete rule compares with `right`.
    #[inline(always)]
    fn compare_left(&mut self, right: u32) -> Ordering {
        let (q, vertices, base) = (self.q(), self.space.vertices, self.sets.len());
        let mut sources = [0u64; 64];
        for (window, &y) in self.table[..vertices * q].iter().enumerate() {
            sources[window / q] |= 1
                << (usize::from(y) * vertices
                    + if Q == 2 { window & (vertices - 1) } else { window % vertices });
        }
        let (mut node, mut fresh) =
            (Node { size: 1, open: self.open.len(), sets: base, ..Node::default() }, base);
        self.sets.push(1);
        while let Some(&members) = self.sets.get(fresh).filter(|_| node.size <= right) {
            let image = crate::ones(members.into()).fold(0, |image, v| image | sources[v]);
            fresh = if self.follow(&mut node, Open { unlabelled: 0, image }) { node.sets } else { fresh + 1 };
        }
        self.sets.truncate(base);
        node.size.cmp(&right)
    }

    /// Reports a complete rule if it is the least in its class among those with R ≤ L.
    #[inline(always)]
    fn leaf(&mut self, right: u32) -> Result<()> {
        let (space, q, table) = (self.space, self.q(), self.table);
        let table = &table[..space.vertices * q];
        // The outputs are named in the order in which they occur from the root on, which on bits is no choice.
        let from_root =
            || (0..q).map(|x| table[self.root() + x * space.vertices]).chain(table.iter().copied());
        if Q != 2 && !normalise_outputs(from_root()).eq(from_root()) {
            return Ok(());
        }
        let compare = |g: &Relabelling| match Q {
            2 => {
                let origin = g.apply(table).next().unwrap_or(0) ^ table[0];
                g.apply(table)
                    .zip(table)
                    .map(|(y, own)| (y ^ origin ^ table[0]).cmp(&(own ^ table[0])))
                    .find(|o| o.is_ne())
                    .unwrap_or(Ordering::Equal)
            }
            _ => normalise_outputs(g.apply(table)).cmp(normalise_outputs(table.iter().copied())),
        };
        // How many relabellings fix the rule; `None` if one gives a lesser rule.
        let fixing = |reflects: bool| {
            let orders = space.relabellings[1..].iter().filter(|g| g.reflects == reflects).map(compare);
            orders
                .into_iter()
                .try_fold(0, |fixing, order| order.is_ge().then_some(fixing + usize::from(order.is_eq())))
        };
        let Some(direct) = fixing(false) else { return Ok(()) };
        let reflected = match self.compare_left(right) {
            Ordering::Less => None,
            Ordering::Equal => fixing(true),
            Ordering::Greater => Some(0),
        };
        match reflected {
            Some(reflected) if depends_on(table, q, 0) && depends_on(table, q, space.k - 1) => {
                let images = space.relabellings.len() / (1 + direct + reflected);
                (self.found)(table, images as u64 * factorial(q) as u64)
            }
            _ => Ok(()),
        }
    }
}
