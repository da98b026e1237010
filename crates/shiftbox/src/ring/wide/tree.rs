//! The trees of prefixes of (a, b).
//!
//! A window is *active* if its part of the difference a, or its bit of the mask b, is nonzero. Every pair can
//! be rotated so that its longest run of inactive windows comes last. With r = k - 1, a run of `gap` < r
//! windows leaves r - `gap` cells at the start that the last active windows read again. A run of r windows
//! cuts the ring: the pair is then a product of independent blocks, and one block alone is at least as good.

use crate::ring::{Attained, Side};
use crate::{Rule, State};
use std::borrow::Cow;
use std::cell::OnceCell;

/// One window's choice: the bit of a that enters (for differences) or leaves (for masks), and the bit of b.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Move {
    pub(super) a: u8,
    pub(super) b: u8,
}

/// What the next moves depend on, apart from the matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Label {
    /// The last r bits of the difference.
    pub(super) context: usize,
    /// The zeros since the last one of the difference or the output mask.
    pub(super) zeros: usize,
}

/// The pairs whose longest run of zeros has one length, and for short runs also one first context.
#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    /// The inactive windows at the end, which take no step.
    pub(super) gap: usize,
    /// The cells at the start that index the rows of the matrix.
    pub(super) pinned: usize,
    pub(super) longest_run: usize,
    pub(super) label: Label,
}

pub(super) struct Tree {
    pub(super) side: Side,
    pub(super) overlap: usize,
    table: Vec<u8>,
    /// The weights of the windows for each choice, kept once they are computed unless the rule is wide.
    weights: Vec<OnceCell<Vec<i8>>>,
    offset: i64,
}

impl Tree {
    /// The trees are complete for rings of more than `overlap` cells.
    pub(super) fn new(rule: &Rule, side: Side) -> Tree {
        let table = rule.windows().repeat(if rule.width() == 1 { 2 } else { 1 });
        let choices = if side == Side::Linear { 4 } else { 2 * table.len() };
        let weights = vec![OnceCell::new(); if choices * table.len() <= 1 << 22 { choices } else { 0 }];
        Tree { side, overlap: rule.width().max(2) - 1, table, weights, offset: rule.offset() }
    }

    /// What a move makes of each window: it is kept (1), dropped (0) or negated (-1).
    #[inline(always)]
    pub(super) fn weights(&self, label: Label, Move { a, b }: Move) -> Cow<'_, [i8]> {
        let linear = self.side == Side::Linear;
        let input = if linear { a.into() } else { label.context | usize::from(a) << self.overlap };
        let weight = |(window, &y): (usize, &u8)| match linear {
            true => 1 - 2 * (b & y ^ a & window as u8) as i8,
            false => (y ^ self.table[window ^ input] == b).into(),
        };
        let all = || self.table.iter().enumerate().map(weight).collect();
        match self.weights.get(2 * input + usize::from(b)) {
            Some(kept) => Cow::Borrowed(kept.get_or_init(all)),
            None => Cow::Owned(all()),
        }
    }

    /// The root of the single blocks, whose gap may be longer than r.
    pub(super) fn blocks(&self) -> Root {
        let longest_run = if self.side == Side::Linear { self.overlap - 1 } else { 2 * self.overlap - 1 };
        Root { gap: self.overlap, pinned: 0, longest_run, label: Label::default() }
    }

    /// The roots of the pairs that go all round the ring.
    pub(super) fn cycles(&self) -> impl Iterator<Item = Root> + use<> {
        let (r, linear) = (self.overlap, self.side == Side::Linear);
        (0..=self.blocks().longest_run).flat_map(move |run| {
            let gap = if linear { run } else { run.saturating_sub(r) };
            // A difference starts with its longest run, or with the last r zeros of it.
            let contexts =
                if linear || run >= r { (0..1).step_by(1) } else { (1 << run..1 << r).step_by(2 << run) };
            let allowed = move |c: &usize| *c == 0 || (0..r - run).all(|i| c >> i & ((2 << run) - 1) != 0);
            contexts.filter(allowed).map(move |context| {
                let zeros = context.checked_ilog2().map_or(0, |top| r - 1 - top as usize);
                Root { gap, pinned: r - gap, longest_run: run, label: Label { context, zeros } }
            })
        })
    }

    /// The last steps, whose windows wrap round and so repeat earlier choices.
    pub(super) fn tail(&self, root: &Root) -> usize {
        if self.side == Side::Linear { root.pinned } else { self.overlap }
    }

    /// The cells of a ring beyond its free steps.
    pub(super) fn fixed(&self, root: &Root) -> usize {
        root.gap + self.tail(root)
    }

    /// Whether a prefix may end here. If not, its final run of zeros belongs to another root or level.
    pub(super) fn may_close(&self, root: &Root, label: Label) -> bool {
        label.zeros == 0 || self.side == Side::Linear && root.pinned > 0
    }

    /// The choices at step `level`, which is step `wrapped` of the tail if given.
    #[inline(always)]
    pub(super) fn moves(
        &self,
        root: &Root,
        label: Label,
        level: usize,
        wrapped: Option<usize>,
    ) -> impl Iterator<Item = (Move, Label)> + use<> {
        let (root, r, linear) = (*root, self.overlap, self.side == Side::Linear);
        [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter_map(move |(a, b)| {
            let active = if linear { b } else { a } == 1;
            let zeros = if active { 0 } else { label.zeros + 1 };
            let starts = level == 0 && root.label.context == 0;
            let allowed = match wrapped {
                Some(j) if !linear => usize::from(a) == root.label.context >> j & 1,
                // The mask on the pinned cells is chosen at the very end.
                _ => {
                    zeros <= root.longest_run
                        && (active || !starts)
                        && !(linear && a == 1 && level < root.pinned)
                }
            };
            let context = if linear { 0 } else { (label.context | usize::from(a) << r) >> 1 };
            allowed.then_some((Move { a, b }, Label { context, zeros }))
        })
    }

    /// The pair that a path spells on `n` cells. `last_mask` is the mask on the r cells after its last step.
    pub(super) fn pair<T>(
        &self,
        root: &Root,
        path: &[Move],
        last_mask: usize,
        n: usize,
        value: T,
    ) -> Attained<T> {
        let (mut a, mut b, linear) = (vec![0; n], vec![0; n], self.side == Side::Linear);
        for (i, step) in path.iter().enumerate() {
            a[(i + if linear { 0 } else { self.overlap }) % n] |= step.a;
            b[i] = step.b;
        }
        crate::ones(last_mask as u64).for_each(|j| a[(path.len() + j) % n] = 1);
        crate::ones(root.label.context as u64).for_each(|j| a[j] = 1);
        Attained {
            value,
            input: State::new(2, a),
            output: State::new(2, b).shifted(self.offset),
            method: "branch and bound",
        }
    }
}
