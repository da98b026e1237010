//! Pairs on a wide ring, put together from blocks.
//!
//! The cuts of a source divide it into blocks, whose targets lie apart and whose weights add. So the targets of a
//! source are one choice for each block. A source without a cut is walked round the whole ring instead. The way back is
//! in [`sources`]. The blocks of each pattern are remembered.

mod sources;

use super::memory::{MEMORY, Memory, limbs};
use super::segments::Segments;
use super::spread::{Choice, List, Spread};
use super::transfer::Transfer;
use super::walk::{Given, Partner, Shape, Walk};
use crate::trail::account::{Account, Flow, TOLERANCE};
use crate::trail::word::{Cells, Word};
use rustc_hash::FxHashMap;
pub(in crate::trail) use sources::Filter;
use sources::Listed;
use std::sync::Arc;

/// The prefixes that are kept in a walk for some light partner.
const BEAM: usize = 48;

/// What a walk found within a weight.
struct Known<T> {
    cap: f64,
    found: T,
}

/// The walks that all units share.
#[derive(Default)]
pub(super) struct Walked<const N: usize> {
    lightest: Memory<N, Option<Partner<N>>>,
    targets: Memory<N, Arc<[Choice<N>]>>,
    /// `None` for a list that is too long to keep.
    sources: Memory<N, Option<Arc<Listed<N>>>>,
}

pub(super) struct Blocks<'a, const N: usize> {
    transfer: &'a Transfer,
    segments: &'a Segments,
    cells: &'a Cells<N>,
    walked: &'a Walked<N>,
    /// How far up from a step the target's cell lies.
    shift: usize,
    lightest: FxHashMap<Word<N>, Known<Option<Partner<N>>>>,
    targets: FxHashMap<Word<N>, Known<Arc<[Choice<N>]>>>,
    sources: FxHashMap<Word<N>, Known<Arc<Listed<N>>>>,
    remembered: usize,
}

/// A block of a source: its pattern from its first one on, and the cell of that one.
struct Block<const N: usize> {
    pattern: Word<N>,
    at: usize,
    shape: Shape,
}

impl<'a, const N: usize> Blocks<'a, N> {
    pub(super) fn new(
        transfer: &'a Transfer,
        segments: &'a Segments,
        cells: &'a Cells<N>,
        walked: &'a Walked<N>,
    ) -> Self {
        let shift = transfer.shift.rem_euclid(cells.n as i64) as usize;
        let (lightest, targets, sources) = Default::default();
        Blocks { transfer, segments, cells, walked, shift, lightest, targets, sources, remembered: 0 }
    }

    fn walk(&self, shape: Shape, given: Given<N>) -> Walk<'a, N> {
        Walk { transfer: self.transfer, cells: self.cells, shape, given }
    }

    fn remember(&mut self, words: usize) {
        self.remembered += limbs::<N>(words);
        if self.remembered > MEMORY {
            *self = Blocks::new(self.transfer, self.segments, self.cells, self.walked);
        }
    }

    fn split(&self, source: Word<N>) -> Vec<Block<N>> {
        let Some((first, gap)) = self.cells.longest_gap(source) else { return Vec::new() };
        if gap < self.transfer.cut {
            return vec![Block { pattern: self.cells.down(source, first), at: first, shape: Shape::Uncut }];
        }
        let (mut blocks, mut start, mut previous) = (Vec::<Block<N>>::new(), 0, 0);
        for one in self.cells.down(source, first).ones() {
            if blocks.is_empty() || one - previous > self.transfer.cut {
                blocks.push(Block {
                    pattern: Word::ZERO,
                    at: self.cells.add(first, one),
                    shape: Shape::Block,
                });
                start = one;
            }
            blocks.last_mut().into_iter().for_each(|block| block.pattern.flip(one - start));
            previous = one;
        }
        blocks
    }

    fn lightest_of(&mut self, block: &Block<N>, cap: f64, account: &mut Account) -> Flow<Option<Partner<N>>> {
        account.spend(30 + 4 * N)?;
        let known =
            self.lightest.get(&block.pattern).filter(|known| known.found.is_some() || known.cap >= cap);
        let found = match known {
            Some(known) => known.found,
            None => {
                // Some light target bounds the walk for the lightest one.
                let (walk, cap) =
                    (self.walk(block.shape, Given::Source(block.pattern)), cap.ceil() + TOLERANCE);
                let found = self.walked.lightest.recall((block.pattern, cap), account, |account| {
                    let light = walk.lightest(cap, Some(2), account)?;
                    Ok((
                        walk.lightest(light.map_or(cap, |light| light.weight + TOLERANCE), None, account)?,
                        1,
                    ))
                })?;
                self.remember(1);
                self.lightest.insert(block.pattern, Known { cap, found });
                found
            }
        };
        Ok(found.filter(|found| found.weight <= cap))
    }

    fn place(&self, block: &Block<N>) -> usize {
        self.cells.add(block.at, self.shift)
    }

    pub(super) fn lightest_target(
        &mut self,
        source: Word<N>,
        cap: f64,
        account: &mut Account,
    ) -> Flow<Option<Choice<N>>> {
        let mut sum = Choice { word: Word::ZERO, weight: 0.0 };
        for block in self.split(source) {
            let Some(found) = self.lightest_of(&block, cap - sum.weight, account)? else { return Ok(None) };
            sum = Choice {
                word: sum.word ^ self.cells.up(found.word, self.place(&block)),
                weight: sum.weight + found.weight,
            };
        }
        Ok(Some(sum))
    }

    /// Some light target, at a cost that grows only with the length of the source.
    pub(super) fn light_target(&mut self, source: Word<N>, account: &mut Account) -> Flow<Option<Choice<N>>> {
        let mut sum = Choice { word: Word::ZERO, weight: 0.0 };
        for block in self.split(source) {
            let walk = self.walk(block.shape, Given::Source(block.pattern));
            let Some(found) = walk.lightest(f64::INFINITY, Some(BEAM / 8), account)? else { return Ok(None) };
            sum = Choice {
                word: sum.word ^ self.cells.up(found.word, self.place(&block)),
                weight: sum.weight + found.weight,
            };
        }
        Ok(Some(sum))
    }

    /// Fills `spread` with at least the targets that weigh at most `cap`, and says whether there are any.
    pub(super) fn spread(
        &mut self,
        source: Word<N>,
        cap: f64,
        spread: &mut Spread<N>,
        account: &mut Account,
    ) -> Flow<bool> {
        let (blocks, mut least, mut slack) = (self.split(source), Vec::new(), cap);
        for block in &blocks {
            let Some(found) = self.lightest_of(block, slack, account)? else { return Ok(false) };
            least.push(found.weight);
            slack -= found.weight;
        }
        spread.reset(Word::ZERO, 0.0);
        for (block, least) in blocks.iter().zip(least) {
            let choices = match self.targets.get(&block.pattern).filter(|known| known.cap >= least + slack) {
                Some(known) => known.found.clone(),
                None => {
                    let cap = (least + slack).ceil() + TOLERANCE;
                    let walk = self.walk(block.shape, Given::Source(block.pattern));
                    let choices = self.walked.targets.recall((block.pattern, cap), account, |account| {
                        let partners = walk.all(cap, account)?;
                        Ok((
                            partners.iter().map(|p| Choice { word: p.word, weight: p.weight }).collect(),
                            partners.len(),
                        ))
                    })?;
                    self.remember(choices.len());
                    self.targets.insert(block.pattern, Known { cap, found: choices.clone() });
                    choices
                }
            };
            let span = block.pattern.highest().unwrap_or(0) + 1 + self.transfer.overlap;
            let at = self.place(block);
            if !spread.push_list(self.cells.up(Word::below(span.min(self.cells.n)), at), List { choices, at })
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
