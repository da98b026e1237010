//! Lists the partners of a known word, each with its image under a linear map.
//!
//! Forward, the map is the layer. After each choice some cells of the next source can no longer change, and their
//! floor often ends the branch long before the word is whole. Backward it is the inverse layer, which is dense, so
//! nothing settles early: each source is tried, and nearly all fail at once on the floor of the target before them.

use crate::cursor::{Cursor, Flow, deeper};
use crate::step::{End, Entered, Graph, Lister};
use crate::weight::Weight;
use shiftbox_gf2::{Bits, Simd};

pub(crate) trait Visitor {
    /// Whether it wants [`Self::admits`] to be asked.
    const PRUNES: bool;

    /// Whether any partner is wanted that weighs this much or more, and whose image has these `ones`, and zeros outside
    /// them and the `open` cells.
    fn admits(&mut self, _ones: &Bits, _open: &Bits, _weight: Weight, _cursor: &mut Cursor) -> bool {
        true
    }

    /// It wants no image with more ones. A listing may pass over those, or not.
    fn most_ones(&self) -> usize {
        usize::MAX
    }

    fn visit(&mut self, partner: &Bits, image: &Bits, weight: Weight, cursor: &mut Cursor) -> Flow;
}

pub(crate) struct Listing<'a> {
    pub(crate) lister: Box<dyn Lister + 'a>,
    /// The map, by its columns.
    columns: &'a [Bits],
    partner: Bits,
    image: Bits,
    /// The cells of the partner that the options on the path have added.
    added: Vec<usize>,
    /// For each level, the cells of the image that it or a later one can change.
    open: Vec<Bits>,
    settled: Bits,
    /// The limbs of the image of each edge of a graph.
    images: Vec<u64>,
}

impl<'a> Listing<'a> {
    pub(crate) fn new(lister: Box<dyn Lister + 'a>, n: usize) -> Self {
        let zero = Bits::zero(n);
        Listing {
            lister,
            columns: &[],
            partner: zero.clone(),
            image: zero.clone(),
            added: Vec::new(),
            open: Vec::new(),
            settled: zero,
            images: Vec::new(),
        }
    }

    /// Visits the partners in the tree that the lister has started. `carried` is added to each image.
    pub(crate) fn run<V: Visitor>(
        &mut self,
        columns: &'a [Bits],
        carried: Option<&Bits>,
        visitor: &mut V,
        cursor: &mut Cursor,
    ) -> Flow {
        self.columns = columns;
        self.partner.clear();
        self.image.clear();
        carried.into_iter().for_each(|carried| self.image.copy_from(carried));
        self.added.clear();
        if V::PRUNES {
            let levels = self.lister.levels();
            cursor.count(levels * (15 + 2 * self.image.limbs().len()));
            self.open.resize_with(self.open.len().max(levels + 1), || Bits::zero(columns.len()));
            self.open[levels].clear();
            for level in (1..levels).rev() {
                let [own, later] = &mut self.open[level..level + 2] else { continue };
                own.copy_from(later);
                self.lister.varying(level, &mut self.added);
                self.added.drain(..).for_each(|cell| *own |= &columns[cell]);
            }
        }
        self.descend(0, visitor, cursor)
    }

    /// Adds the cells from this place on, or takes them away again.
    #[inline(always)]
    fn flip(&mut self, from: usize) {
        for &cell in &self.added[from..] {
            self.partner.flip(cell);
            self.image ^= &self.columns[cell];
        }
    }

    fn descend<V: Visitor>(&mut self, level: usize, visitor: &mut V, cursor: &mut Cursor) -> Flow {
        let mark = self.added.len();
        cursor.branch(self.lister.options(level), |cursor, option| {
            self.added.truncate(mark);
            if !V::PRUNES
                && (level, option) == (0, 0)
                && self.image.is_zero()
                && let Some(graph) = self.lister.graph(cursor)
            {
                return Paths::new(graph, self.columns, &mut self.images, visitor, cursor)
                    .follow(0..1, cursor);
            }
            let Some(Entered { level, weight }) =
                self.lister.enter(level, option, &mut self.added, cursor)?
            else {
                return Ok(());
            };
            let end = self.added.len();
            cursor.count(20 + (end - mark) * (6 + self.image.limbs().len()));
            self.flip(mark);
            let is_admitted = !V::PRUNES || {
                self.settled.copy_from(&self.image);
                self.settled.remove(&self.open[level]);
                visitor.admits(&self.settled, &self.open[level], weight, cursor)
            };
            if is_admitted && level == self.lister.levels() {
                visitor.visit(&self.partner, &self.image, weight, cursor)?;
            } else if is_admitted {
                deeper(|| self.descend(level, visitor, cursor))?;
            }
            self.added.truncate(end);
            self.flip(mark);
            Ok(())
        })
    }
}

/// Follows all paths of a graph.
struct Paths<'p, V> {
    graph: &'p Graph,
    cells: usize,
    limbs: usize,
    /// The image of each edge, and then that of the path so far after each of its edges.
    images: &'p mut Vec<u64>,
    path: Vec<usize>,
    most_ones: usize,
    visitor: &'p mut V,
    simd: Simd,
}

impl<'p, V: Visitor> Paths<'p, V> {
    fn new(
        graph: &'p Graph,
        columns: &[Bits],
        images: &'p mut Vec<u64>,
        visitor: &'p mut V,
        cursor: &mut Cursor,
    ) -> Self {
        let cells = columns.len();
        let limbs = cells.div_ceil(64);
        images.clear();
        images.resize((graph.edges.len() + 1 + graph.edges.len().min(cells + 1)) * limbs, 0);
        cursor.count((graph.cells.len() + graph.edges.len()) * (4 + limbs));
        for (edge, image) in graph.edges.iter().zip(images.chunks_exact_mut(limbs)) {
            for &cell in &graph.cells[edge.cells.clone()] {
                image.iter_mut().zip(columns[cell].limbs()).for_each(|(limb, added)| *limb ^= added);
            }
        }
        Paths {
            graph,
            cells,
            limbs,
            images,
            path: Vec::new(),
            most_ones: visitor.most_ones(),
            visitor,
            simd: Simd::best(),
        }
    }

    /// Takes each of these edges next.
    fn follow(&mut self, edges: std::ops::Range<usize>, cursor: &mut Cursor) -> Flow {
        let limbs = self.limbs;
        let so_far = (self.graph.edges.len() + self.path.len()) * limbs;
        self.simd.run(
            #[inline(always)]
            || {
                cursor.branch(
                    edges.len(),
                    #[inline(always)]
                    |cursor, choice| {
                        let edge = edges.start + choice;
                        let (known, next) = self.images.split_at_mut(so_far + limbs);
                        let sum = known[so_far..]
                            .iter()
                            .zip(&known[edge * limbs..])
                            .map(|(limb, added)| limb ^ added);
                        cursor.count(6 + limbs);
                        match self.graph.edges[edge].end {
                            End::Partner(weight)
                                if sum.clone().map(u64::count_ones).sum::<u32>() as usize
                                    <= self.most_ones =>
                            {
                                let image = Bits::from_limbs(self.cells, sum);
                                self.visit(edge, &image, weight, cursor)
                            }
                            End::Partner(_) | End::Dead => Ok(()),
                            End::Choice(first) => {
                                next.iter_mut().zip(sum).for_each(|(limb, sum)| *limb = sum);
                                self.path.push(edge);
                                let is_deep = self.path.len().is_multiple_of(64);
                                let mut follow = || self.follow(first..first + 2, cursor);
                                let flow = if is_deep { deeper(follow) } else { follow() };
                                self.path.pop();
                                flow
                            }
                        }
                    },
                )
            },
        )
    }

    #[inline(never)]
    fn visit(&mut self, last: usize, image: &Bits, weight: Weight, cursor: &mut Cursor) -> Flow {
        let Graph { edges, cells } = self.graph;
        let added = self.path.iter().chain([&last]).flat_map(|&edge| &cells[edges[edge].cells.clone()]);
        self.visitor.visit(&Bits::sum_of(self.cells, added.copied()), image, weight, cursor)
    }
}
