//! The almost liftings of diameter 6 on bits whose smaller Welch index is 4. They are few, but the plain search spends
//! nearly all its time on the labellings that come close.
//!
//! This search starts from a *seed*: the greatest right set that holds its *core*. That is both successors of vertex 0 if
//! its edges share a label, and otherwise vertex 0. Then the edges of the last vertex differ too, or else the rule is
//! found as its complement. It follows the sets as [`search`](super::search) does, and beyond that
//!
//! - fails as soon as no [partner](super::partners) fits all sets so far;
//! - works out for all vertices at once which labels they can still take, and labels a forced one first;
//! - favours a vertex that closes a short cycle, which a bijection must permute;
//! - fails at a greater set that holds the core, since the rule is found from that one.

use super::cycles::Cycles;
use super::partners::{Known, Walks};
use super::sets::Sets;
use super::wanted::{Open, most_wanted};
use crate::rule::packed::{squeeze, stretch};
use crate::search::space::part::Part;
use crate::simd::Simd;
use crate::{Budget, Result, ones};
use itertools::Itertools;

/// More than there are sets of four vertices.
const MAX_SETS: usize = 36_000;

/// For each label, the set of successors of a vertex whose edges have the labels `choice & 1` and `choice >> 1`.
#[inline(always)]
fn image(vertex: usize, choice: usize) -> u64 {
    1 << (32 * (choice & 1) + vertex / 2) | 1 << (32 * (choice >> 1) + vertex / 2 + 16)
}

/// The cores, the better one last.
const CORES: [u32; 2] = [1, 1 | 1 << 16];

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Seed {
    core: u32,
    set: u32,
}

pub(crate) struct IndexFour {
    seeds: Vec<Seed>,
    cycles: Cycles,
}

impl IndexFour {
    /// It skips most rules that do not permute the necklaces of the given `lengths`.
    pub(crate) fn new(lengths: &[usize]) -> Self {
        let sets = (1..32).tuple_combinations().map(|(a, b, c)| 1 | 1 << a | 1 << b | 1 << c);
        let seeds = CORES.into_iter().cartesian_product(sets).filter(|(core, set)| core & !set == 0);
        let seeds = seeds.map(|(core, set)| Seed { core, set }).collect();
        IndexFour { seeds, cycles: Cycles::new(2, 6, |n| lengths.contains(&n)) }
    }

    pub(crate) fn count(&self) -> usize {
        self.seeds.len()
    }

    /// Shows the truth table of one member of each class of diameter 6 or less.
    pub(crate) fn visit(
        &self,
        part: Part,
        budget: &Budget,
        found: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        let mut search = Search {
            cycles: &self.cycles,
            loops_with_one: u32::from(self.cycles.has_length(1)) << 31,
            seed: Seed::default(),
            table: [0; 64],
            images: [0; 33],
            open: vec![[0; 2]; MAX_SETS * 32],
            complete: vec![0; MAX_SETS],
            telling: vec![0; MAX_SETS],
            sets: Sets::new(),
            partners: Vec::new(),
            tables: Vec::new(),
            simd: Simd::best(),
        };
        for &seed in part.in_turns(&self.seeds) {
            budget.check()?;
            search.run(seed);
            search
                .tables
                .drain(..)
                .filter(|&table| is_first_of_its_class(table, seed))
                .try_for_each(&mut *found)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Node {
    labelled: u32,
    /// The necklaces that are images already.
    taken: u128,
    /// Where its open sets, and its partners, start and end.
    open: (usize, usize),
    partners: (usize, usize),
    /// The edges with label 0.
    zeros: u64,
    known: Known,
}

struct Search<'a> {
    cycles: &'a Cycles,
    /// The last vertex, if its loop must have label 1 since that of vertex 0 has label 0.
    loops_with_one: u32,
    seed: Seed,
    table: [u8; 64],
    /// The image of each labelled vertex; the last entry stands for none.
    images: [u64; 33],
    open: Vec<Open>,
    /// The images of complete sets whose parts are still to be followed.
    complete: Vec<u64>,
    /// The new sets that may thin the partners.
    telling: Vec<u32>,
    sets: Sets,
    partners: Vec<u32>,
    /// The whole rules that it has met.
    tables: Vec<u64>,
    simd: Simd,
}

impl Search<'_> {
    fn run(&mut self, seed: Seed) {
        (self.seed, self.partners, self.open[0]) =
            (seed, Walks::from(seed.set).partners(), [seed.set.into(), 0]);
        self.sets.truncate(0);
        self.sets.insert(seed.set);
        // With f(0) = 0, the core leaves vertex 0 one choice.
        let choice = if seed.core == 1 { 0b0100 } else { 0b0001 };
        self.branch(
            Node {
                labelled: 0,
                taken: 0,
                open: (0, 1),
                partners: (0, self.partners.len()),
                zeros: 0,
                known: Known::AT_FIRST,
            },
            0,
            choice,
        );
    }

    /// Tries the `choices`, which are bits, for a vertex.
    fn branch(&mut self, node: Node, vertex: usize, choices: u64) {
        self.simd.run(
            #[inline(always)]
            || {
                let height = self.sets.len();
                for choice in ones(choices) {
                    if let Some(child) = self.label(node, vertex, choice) {
                        self.descend(child);
                    }
                    self.sets.truncate(height);
                }
            },
        )
    }

    #[inline(always)]
    fn descend(&mut self, node: Node) {
        let open = &self.open[node.open.0..node.open.1];
        if open.is_empty() {
            return self
                .tables
                .push(self.table.iter().rfold(0, |table, &label| table << 1 | u64::from(label)));
        }
        let [a, b, c, d] = viable(open, u32::from(self.seed.core == 1) << 31);
        let (a, b) = (a & !self.loops_with_one, b & !self.loops_with_one);
        let (unlabelled, has_two) = (!node.labelled, a & b | c & d | (a | b) & (c | d));
        if unlabelled & !(a | b | c | d) != 0 {
            return;
        }
        let vertex = match unlabelled & !has_two {
            0 => {
                let has_three = a & b & (c | d) | c & d & (a | b);
                most_wanted::<12>(open, !has_three | self.cycles.closing(node.labelled.into()) as u32)
            }
            forced => forced.trailing_zeros() as usize,
        };
        let choices =
            a >> vertex & 1 | (b >> vertex & 1) << 1 | (c >> vertex & 1) << 2 | (d >> vertex & 1) << 3;
        self.branch(node, vertex, choices.into());
    }

    /// Labels a vertex with a viable choice, and follows every set that this completes.
    #[inline(always)]
    fn label(&mut self, node: Node, vertex: usize, choice: usize) -> Option<Node> {
        let (own, labelled) = (image(vertex, choice), node.labelled | 1 << vertex);
        (self.table[vertex % 32], self.table[vertex % 32 + 32]) = (choice as u8 & 1, choice as u8 >> 1);
        self.images[vertex % 32] = own;
        let taken = self.cycles.take(2, &self.table, vertex, labelled.into(), node.taken)?;
        let (before, after) = self.open.split_at_mut(node.open.1);
        let (mut open, mut complete, mut telling) = (0, 0, 0);
        // A set is written to both lists and counted in one, since which one cannot be predicted.
        let mut keep = |[unlabelled, image]: Open, images: &mut [u64], complete: &mut usize| {
            (after[open], images[*complete]) = ([unlabelled, image], image);
            open += usize::from(unlabelled != 0);
            *complete += usize::from(unlabelled == 0);
        };
        for &[unlabelled, image] in &before[node.open.0..] {
            let image = image | own & (unlabelled >> vertex & 1).wrapping_neg();
            keep([unlabelled & !(1 << vertex), image], &mut self.complete, &mut complete);
        }
        while complete > 0 {
            complete -= 1;
            let parts = [self.complete[complete] as u32, (self.complete[complete] >> 32) as u32];
            let are_new = [self.sets.insert(parts[0]), self.sets.insert(parts[1])];
            // A partner that fits a set and one of its parts fits the other part.
            self.telling[telling] = parts[0];
            telling += usize::from(are_new[0] & are_new[1]);
            for (set, is_new) in [(parts[0], are_new[0]), (parts[1], are_new[1])] {
                if !is_new {
                    continue;
                }
                let (known, mut rest, mut image) = (set & labelled, set & labelled, 0);
                for _ in 0..4 {
                    image |= self.images[rest.trailing_zeros() as usize];
                    rest &= rest.wrapping_sub(1);
                }
                let is_greater = |set: u32| (self.seed.core & !set == 0) & (set > self.seed.set);
                let is_better_seed = is_greater(set) | (self.seed.core == 1) & is_greater(set.reverse_bits());
                let overfills = (image as u32).count_ones().max((image >> 32).count_ones()) > 4;
                let merges = image.count_ones() != 2 * known.count_ones();
                if overfills | merges | is_better_seed {
                    return None;
                }
                keep([(set ^ known).into(), image], &mut self.complete, &mut complete);
            }
        }
        let zeros = node.zeros | (!choice as u64 & 1) << vertex | (!choice as u64 & 2) << (vertex + 31);
        let (mut partners, known) =
            (node.partners, if telling > 0 { node.known.extended(zeros, labelled) } else { node.known });
        for place in 0..telling {
            partners = self.thin(partners, self.telling[place], known)?;
        }
        Some(Node { labelled, taken, open: (node.open.1, node.open.1 + open), partners, zeros, known })
    }

    /// The partners that also fit `set`, if any does.
    #[inline(always)]
    fn thin(&mut self, (start, end): (usize, usize), set: u32, known: Known) -> Option<(usize, usize)> {
        if self.partners.len() < 2 * end - start {
            self.partners.resize(2 * end, 0);
        }
        let (earlier, room) = self.partners.split_at_mut(end);
        let count = Walks::from(set).thin(&earlier[start..], known, room);
        (count > 0).then_some(if count == end - start { (start, end) } else { (end, end + count) })
    }
}

/// For each choice, the vertices that can take it without overfilling an open set or merging two of its walks. The
/// `permuting` ones must have both labels.
#[inline(always)]
fn viable(open: &[Open], permuting: u32) -> [u32; 4] {
    let (mut not_zeros, mut not_ones, mut not_mixed, mut used) = (permuting, permuting, 0, 0);
    for &[unlabelled, image] in open {
        let (zeros, with_one) = ((image as u32).count_ones(), (image >> 32).count_ones());
        let unless = |is_full: bool| unlabelled as u32 & u32::from(is_full).wrapping_neg();
        not_zeros |= unless(zeros > 2);
        not_ones |= unless(with_one > 2);
        not_mixed |= unless(zeros.max(with_one) > 3);
        // A successor of an unlabelled vertex is in the image only by the vertex that differs in the first cell.
        used |= image & (squeeze(unlabelled | unlabelled >> 1) * 0x0001_0001_0001_0001);
    }
    // For each label, the vertices whose first edge cannot have it, and above them those whose second cannot.
    let (zero, one) = (stretch(used), stretch(used >> 32));
    let barred = |first: u64, second: u64| first as u32 | (second >> 32) as u32;
    [
        !(not_zeros | barred(zero, zero)),
        !(not_mixed | barred(one, zero)),
        !(not_mixed | barred(zero, one)),
        !(not_ones | barred(one, one)),
    ]
}

/// The size of the right Welch sets of an almost lifting, and its seed.
fn index_and_seed(table: u64) -> (u32, Seed) {
    let image =
        |vertex: usize| image(vertex, (table >> vertex & 1 | (table >> (vertex + 32) & 1) << 1) as usize);
    let (mut sets, mut next) = (vec![1u32], 0);
    while let Some(&set) = sets.get(next) {
        let successors = ones(set.into()).fold(0, |all, vertex| all | image(vertex));
        next += 1;
        for part in [successors as u32, (successors >> 32) as u32] {
            if part.count_ones() > 4 {
                return (8, Seed::default());
            } else if part.count_ones() > sets[0].count_ones() {
                (sets, next) = (vec![part], 0);
            } else if part.count_ones() == sets[0].count_ones() && !sets.contains(&part) {
                sets.push(part);
            }
        }
    }
    let core = CORES[usize::from((table ^ table >> 32) & 1 == 0)];
    (
        sets[0].count_ones(),
        Seed { core, set: sets.into_iter().filter(|set| core & !set == 0).max().unwrap_or(0) },
    )
}

/// Whether no Welch index of the rule is below 4, and among the members with R = 4 it has the greatest seed, and then
/// the greatest table.
fn is_first_of_its_class(table: u64, seed: Seed) -> bool {
    if index_and_seed(table) != (4, seed) {
        return false;
    }
    let reflected: u64 = ones(table).map(|window| 1 << ((window as u8).reverse_bits() >> 2)).sum();
    let members = [table, table.reverse_bits(), reflected, reflected.reverse_bits()];
    let members = members.map(|table| (index_and_seed(table), if table & 1 == 1 { !table } else { table }));
    members.iter().all(|((index, _), _)| *index >= 4)
        && members.into_iter().filter(|((index, _), _)| *index == 4).max() == Some(((4, seed), table))
}
