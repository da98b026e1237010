//! Lists all words that a bound admits, by deciding one cell after another.
//!
//! A node has its ones, its unknown cells, and zeros elsewhere. A [`Growth`] judges the node by what is settled. It
//! may name cells to decide first, as those that can still cancel a one behind the linear layer. If it names none, the
//! word is complete with zeros in all unknown cells, and each unknown cell is then tried as its next one.
//!
//! Up to rotation, cell 0 is a one that follows a longest run of zeros. So each run that is made forces as many zeros
//! at the top of the ring.

use super::state::Search;
use crate::trail::account::Flow;
use crate::trail::scan::Goal;
use crate::trail::step::Floors;
use crate::trail::word::{Word, tuned};

#[derive(Clone, Copy, Default)]
pub(super) struct Node<const N: usize> {
    pub(super) ones: Word<N>,
    pub(super) unknown: Word<N>,
    /// The ones of this word and of any that was grown before it.
    pub(super) count: usize,
    /// A floor for the next round, from what was settled when this node or one above it was judged.
    pub(super) ahead: f64,
    /// The floors of its ones as a target, which last while only zeros are decided.
    pub(super) floors: Option<Floors>,
}

pub(super) trait Growth<const N: usize>: Copy {
    /// Units divide the nodes that have so many ones.
    const DIVIDED_AT: usize;
    /// Whether another word is grown for each of these, so that units need not divide the light ones yet.
    const GOES_ON: bool = false;

    /// `None` if no word of the node is wanted, and otherwise the cells to decide next. It may take cells
    /// that no wanted word has from the unknown ones.
    fn judge(&self, search: &Search<N>, node: &mut Node<N>) -> Option<Word<N>>;
    fn complete(&self, search: &mut Search<N>, node: Node<N>) -> Flow;

    /// Every wanted word has a run of at least so many zeros.
    fn least_gap(&self, _: &Search<N>) -> usize {
        0
    }

    /// The word that was grown before this one.
    fn earlier(&self) -> Word<N> {
        Word::ZERO
    }
}

impl<const N: usize> Search<'_, N> {
    /// Grows each word but 0 in its least rotation, or else every word. `count` ones are placed already.
    pub(super) fn grow_all<G: Growth<N>>(
        &mut self,
        growth: G,
        is_up_to_rotation: bool,
        count: usize,
    ) -> Flow {
        let root = Node { unknown: self.model.step.cells.full, count, ..Node::default() };
        match is_up_to_rotation {
            true => {
                let unknown = Word::below(self.model.step.cells.n - growth.least_gap(self)).flipped(0);
                self.place(growth, Node { unknown, ..root }, 0, true)
            }
            false => self.visit(growth, root, false),
        }
    }

    /// Makes a cell one, which has been taken from the unknown ones.
    #[inline(always)]
    fn place<G: Growth<N>>(&mut self, growth: G, node: Node<N>, cell: usize, rotates: bool) -> Flow {
        let node = Node { ones: node.ones.flipped(cell), count: node.count + 1, floors: None, ..node };
        if node.count == G::DIVIDED_AT && !self.owns(node.ones, growth.earlier()) {
            return self.step.account.spend(4 * N);
        }
        self.visit(growth, node, rotates)
    }

    #[inline(always)]
    fn visit<G: Growth<N>>(&mut self, growth: G, mut node: Node<N>, rotates: bool) -> Flow {
        self.step.account.spend(self.model.step.floor_cost() * 3 / 2)?;
        match growth.judge(self, &mut node) {
            Some(first) => self.grow(growth, node, first, rotates),
            None => Ok(()),
        }
    }

    fn grow<G: Growth<N>>(&mut self, growth: G, node: Node<N>, first: Word<N>, rotates: bool) -> Flow {
        tuned::<N, _>(
            #[inline(always)]
            || self.grow_inlined(growth, node, first, rotates),
        )
    }

    #[inline(always)]
    fn grow_inlined<G: Growth<N>>(
        &mut self,
        growth: G,
        mut node: Node<N>,
        first: Word<N>,
        rotates: bool,
    ) -> Flow {
        let cells = &self.model.step.cells;
        let is_last = matches!(self.scan.goal, Goal::Probe { ones } if node.count >= ones);
        if !first.is_zero() && !is_last {
            for cell in first.ones() {
                node.unknown.flip(cell);
                self.place(growth, node, cell, rotates)?;
            }
            return self.visit(growth, node, rotates);
        }
        let is_own = G::GOES_ON || node.count >= G::DIVIDED_AT || self.owns(node.ones, growth.earlier());
        if is_own && (!rotates || cells.is_least(node.ones)) {
            growth.complete(self, node)?;
        }
        for cell in node.unknown.ones().take_while(|_| !is_last) {
            node.unknown.flip(cell);
            let mut child = node;
            if rotates {
                let zeros = cell - 1 - (node.ones & Word::below(cell)).highest().unwrap_or(0);
                let allowed = Word::below(cells.n - zeros);
                if !node.ones.flipped(cell).without(allowed).is_zero() {
                    break;
                }
                child.unknown = child.unknown & allowed;
            }
            self.place(growth, child, cell, rotates)?;
        }
        Ok(())
    }
}
