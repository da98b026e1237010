//! Branch numbers: the lightest pair (a, b) with a nonzero value, by deepening on the weight.
//! A light pair cannot go all round a wide ring, so the time does not grow with n.

use super::matrix::{Exact, Fixed, Flow, Stop};
use super::tree::{Label, Move, Root, Tree};
use crate::budget::Meter;
use crate::ring::{Attained, Side};
use crate::simd::Simd;
use crate::{Budget, Result, Rule};

struct Lightest<'a> {
    tree: Tree,
    n: usize,
    meter: Meter<'a>,
}

/// The search of one tree for a pair within a weight.
struct Walk<'a> {
    search: &'a Lightest<'a>,
    root: Root,
    depth: usize,
    path: Vec<Move>,
    last_mask: usize,
}

impl Walk<'_> {
    /// Whether `left` more ones can break all runs of zeros on the way round the ring.
    fn can_go_round(&self, label: Label, left: usize) -> bool {
        let to_go = self.depth - self.path.len() + label.zeros;
        self.root.gap == self.search.tree.overlap || to_go / (self.root.longest_run + 1) <= left
    }

    /// Ends with [`Stop::Done`] when the path can be completed with at most `left` more ones.
    fn visit<T: Fixed>(&mut self, matrix: &[T], label: Label, left: usize, wrapped: Option<usize>) -> Flow {
        let (tree, root, level) = (&self.search.tree, self.root, self.path.len());
        self.search.meter.spend(3 * tree.cost::<T>(&root))?;
        self.search.meter.hold((size_of_val(matrix) * (level + 2)) as f64)?;
        if wrapped == Some(tree.tail(&root)) {
            let values = tree.finish(&root, matrix);
            let light = |&mask: &usize| !values[mask].is_zero() && mask.count_ones() as usize <= left;
            let Some(mask) = (0..values.len()).find(light) else { return Ok(()) };
            self.last_mask = mask;
            return Err(Stop::Done);
        }
        if wrapped.is_none() {
            let ends = level == self.depth || level > 0 && root.gap == tree.overlap;
            if ends && tree.may_close(&root, label) {
                self.visit(matrix, label, left, Some(0))?;
            }
            if level == self.depth || !self.can_go_round(label, left) {
                return Ok(());
            }
        }
        let mut child = vec![T::zero(); matrix.len()];
        for (step, next) in tree.moves(&root, label, level, wrapped) {
            // The tail of a difference repeats bits that were paid for at the root.
            let repeats = wrapped.is_some() && tree.side == Side::Differential;
            let Some(left) = left.checked_sub((step.b + if repeats { 0 } else { step.a }).into()) else {
                continue;
            };
            let bound = Simd::best().run(
                #[inline(always)]
                || tree.step(&root, (label, step), wrapped, (matrix, &mut child)),
            )?;
            if !bound.is_zero() {
                self.path.push(step);
                self.visit(&child, next, left, wrapped.map(|j| j + 1))?;
                self.path.pop();
            }
        }
        Ok(())
    }
}

impl Exact for Lightest<'_> {
    type Output = Attained<usize>;

    fn attempt<T: Fixed>(&self) -> Result<Option<Self::Output>> {
        let tree = &self.tree;
        // One bit on one side meets at most k on the other, so the loop ends by weight k + 1.
        for weight in 1usize.. {
            for root in std::iter::once(tree.blocks()).chain(tree.cycles()) {
                let depth = self.n.saturating_sub(tree.fixed(&root));
                let mut walk = Walk { search: self, root, depth, path: Vec::new(), last_mask: 0 };
                let left = weight.checked_sub(root.label.context.count_ones() as usize);
                let Some(left) = left.filter(|&left| depth > 0 && walk.can_go_round(root.label, left)) else {
                    continue;
                };
                let held = self.meter.hold((tree.entries(&root) * size_of::<T>()) as f64).map_err(Stop::from);
                match held
                    .and_then(|()| walk.visit(&tree.start::<T>(&root, Vec::new()), root.label, left, None))
                {
                    Ok(()) => {}
                    Err(Stop::Inexact) => return Ok(None),
                    Err(Stop::Done) => {
                        return Ok(Some(tree.pair(&root, &walk.path, walk.last_mask, self.n, weight)));
                    }
                    Err(Stop::Failed(error)) => {
                        return Err(
                            error.establishing(|| format!("between {weight} and {}", tree.overlap + 2))
                        );
                    }
                }
            }
        }
        unreachable!("the weights never run out")
    }
}

/// The branch number on a ring of at least max(k, 2) cells.
pub(crate) fn branch_number(rule: &Rule, side: Side, n: usize, budget: &Budget) -> Result<Attained<usize>> {
    let found =
        Lightest { tree: Tree::new(rule, side), n, meter: budget.meter("the search by weight") }.solve()?;
    Ok(Attained { method: "search by weight", ..found })
}
