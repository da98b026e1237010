//! Stopping a search anywhere, and going on elsewhere.
//!
//! A search is a tree, and each of its loops over children is a call of [`Cursor::branch`]. When the quota of steps is
//! used up, every open loop notes the children that it has left. Those ranges, from the root down, are a [`Piece`].
//! To go on, the search starts again at the root, and each loop on the way takes its range from the piece.
//!
//! This visits every node exactly once, however the pieces are split, if the search keeps two promises:
//!
//! - The children of a node, and their order, depend only on the path to it and on the scan. A search may pass over a
//!   child because of a trail that it has found, but it may not renumber the others.
//! - A result is reported only from a leaf, since the nodes above a piece are entered again.

use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The steps between two looks at whether the search was cancelled.
const SLICE: u64 = 1 << 22;

/// Why a search ends before its last node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It has used its quota, and hands the rest back.
    Quota,
    /// It has found a trail that nothing can beat.
    Enough,
    /// Something that cannot be divided needs too many steps or too much memory. The scan then proves nothing.
    Exhausted,
    /// The caller has asked it to.
    Cancelled,
}

/// The outcome of a part of a search.
pub type Flow<T = ()> = Result<T, Stop>;

/// A part of the tree of a scan. The default is all of it.
///
/// It has a range of children for each depth. The first child of each range is searched only as far as the deeper
/// ranges say, and the other children in full.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Piece(Vec<(u32, u32)>);

impl Piece {
    /// At most `count` pieces that together are this one. The branches nearest to the root are cut off first.
    pub fn split(mut self, count: usize) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for depth in 0..self.0.len() {
            let (first, end) = self.0[depth];
            let wanted = count.saturating_sub(pieces.len() + 1);
            let is_deepest = depth + 1 == self.0.len();
            let siblings = end.saturating_sub(first + 1) as usize;
            let parts = siblings.min(if is_deepest { wanted } else { wanted.div_ceil(2) });
            if wanted == 0 {
                break;
            }
            let border = |part: usize| first + 1 + (siblings * part / parts) as u32;
            for part in 0..parts {
                pieces.push(Piece([&self.0[..depth], &[(border(part), border(part + 1))]].concat()));
            }
            self.0[depth] = (first, first + 1);
        }
        pieces.push(self);
        pieces
    }
}

/// The place of one unit in the tree, and the steps that it has taken. A step is about a nanosecond.
pub struct Cursor<'a> {
    steps: u64,
    quota: u64,
    /// Past this count a loop stops, or at least looks at `is_cancelled`.
    next_look: u64,
    /// The count at which the quota is used up. The way down to the piece is free.
    end: u64,
    /// The steps that something indivisible may take beyond the quota.
    overdraft: u64,
    /// The ranges that the loops on the way down have yet to take, deepest first.
    resumed: Vec<(u32, u32)>,
    /// What the loops had left when they stopped, deepest first.
    left: Vec<(u32, u32)>,
    is_cancelled: &'a dyn Fn() -> bool,
}

impl<'a> Cursor<'a> {
    /// Starts on a piece. A call that cannot stop halfway may take `overdraft` steps more than the quota.
    pub fn new(piece: &Piece, quota: u64, overdraft: u64, is_cancelled: &'a dyn Fn() -> bool) -> Self {
        let resumed = piece.0.iter().rev().copied().collect();
        Cursor {
            steps: 0,
            quota,
            next_look: 0,
            end: quota,
            overdraft,
            resumed,
            left: Vec::new(),
            is_cancelled,
        }
    }

    /// The steps so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// After [`Stop::Quota`], all that was not searched.
    pub(crate) fn rest(&self) -> Piece {
        Piece(self.left.iter().rev().copied().collect())
    }

    /// Counts work, which the next loop will notice.
    #[inline(always)]
    pub(crate) fn count(&mut self, steps: usize) {
        self.steps += steps as u64;
    }

    /// Counts work within a long call that has no loop to stop at.
    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: usize) -> Flow {
        self.count(steps);
        if self.steps > self.end.saturating_add(self.overdraft) {
            return Err(Stop::Exhausted);
        }
        if self.steps % SLICE < steps as u64 && (self.is_cancelled)() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    #[cold]
    fn look(&mut self) -> Flow {
        if (self.is_cancelled)() {
            return Err(Stop::Cancelled);
        }
        self.next_look = self.end.min(self.steps + SLICE);
        if self.steps > self.end { Err(Stop::Quota) } else { Ok(()) }
    }

    #[cold]
    fn resume(&mut self, count: usize) -> Flow<Range<usize>> {
        let (first, end) = self.resumed.pop().unwrap_or_default();
        self.end = self.steps.saturating_add(self.quota);
        // A piece of another tree must not pass for a searched one.
        if first < end && end as usize <= count {
            Ok(first as usize..end as usize)
        } else {
            Err(Stop::Exhausted)
        }
    }

    /// Visits the children 0 to `count` of a node in order, or those of them that belong to the piece.
    #[inline(always)]
    pub(crate) fn branch(&mut self, count: usize, mut child: impl FnMut(&mut Self, usize) -> Flow) -> Flow {
        // The first child on the way down is always entered, so that a unit gets further than the one before it.
        let mut is_on_the_way = !self.resumed.is_empty();
        let children = if is_on_the_way { self.resume(count)? } else { 0..count };
        let end = children.end;
        for index in children {
            let mut flow = if self.steps > self.next_look && !is_on_the_way { self.look() } else { Ok(()) };
            if flow.is_ok() {
                flow = child(self, index);
            }
            if std::mem::take(&mut is_on_the_way) {
                self.resumed.clear();
            }
            if flow.is_err() {
                self.left.push((index as u32, end as u32));
                return flow;
            }
        }
        Ok(())
    }

    /// Gives a search at most so many steps, and drops what it has left then. This loses trails, so no proof uses it.
    pub(crate) fn briefly(&mut self, steps: u64, search: impl FnOnce(&mut Cursor) -> Flow) -> Flow {
        let mut brief = Cursor::new(&Piece::default(), steps, steps, self.is_cancelled);
        let flow = search(&mut brief);
        self.steps += brief.steps;
        if matches!(flow, Err(Stop::Quota | Stop::Exhausted)) { Ok(()) } else { flow }
    }
}

/// Runs one more level of a recursion, on a new stack if need be. A dense word has thousands of levels in each round.
#[inline(always)]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
