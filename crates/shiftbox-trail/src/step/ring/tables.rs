//! What is worked out about a rule, each part when it is first needed.

use super::automaton::Automaton;
use super::prices::RingPrices;
use super::prices::segments::Segments;
use super::spans::Spans;
use super::to_go::ToGo;
use super::transfer::Transfer;
use crate::step::{Detail, Side};
use crate::weight::Weight;
use std::sync::{Mutex, OnceLock, PoisonError};

/// The states of an automaton that need not be exact, and the most of one that is.
const STATES: [usize; 2] = [256, 2048];
/// By detail, the steps for listing segments.
const FOR_SEGMENTS: [usize; 2] = [1 << 23, 1 << 28];
/// Where a source without a cut can weigh less than so many single ones, the prices of an automaton give up more than
/// they gain. A single one weighs about r.
const HEAVY_UNCUT: usize = 5;

/// An automaton, with what follows from it.
pub(super) struct Paths {
    pub(super) automaton: Automaton,
    pub(super) spans: Spans,
    /// What the listers that have ended had learnt, for the next ones.
    to_go: [Mutex<Vec<ToGo>>; 2],
}

impl Paths {
    fn new(automaton: Automaton, transfer: &Transfer, n: usize) -> Paths {
        Paths { spans: Spans::new(transfer, &automaton, n), automaton, to_go: Default::default() }
    }

    pub(super) fn take(&self, given: Side) -> ToGo {
        let known = self.to_go[given as usize].lock().unwrap_or_else(PoisonError::into_inner).pop();
        known.unwrap_or_else(|| ToGo::new(&self.automaton, given))
    }

    pub(super) fn put_back(&self, given: Side, to_go: ToGo) {
        self.to_go[given as usize].lock().unwrap_or_else(PoisonError::into_inner).push(to_go);
    }
}

pub(super) struct Tables {
    pub(super) transfer: Transfer,
    pub(super) n: usize,
    /// Only then can an automaton be exact.
    is_quadratic: bool,
    small: OnceLock<Paths>,
    /// A larger one, if that is exact and the small one is not.
    large: OnceLock<Option<Paths>>,
    /// By detail, and then by side.
    segments: [OnceLock<Segments>; 2],
    prices: [[OnceLock<RingPrices>; 2]; 2],
}

impl Tables {
    pub(super) fn new(transfer: Transfer, is_quadratic: bool, n: usize) -> Tables {
        let (small, large, segments, prices) = Default::default();
        Tables { transfer, n, is_quadratic, small, large, segments, prices }
    }

    pub(super) fn paths(&self, detail: Detail) -> &Paths {
        let Tables { transfer, n, .. } = self;
        let small = self.small.get_or_init(|| Paths::new(Automaton::new(transfer, STATES[0]), transfer, *n));
        if detail == Detail::Coarse || small.automaton.is_exact || !self.is_quadratic {
            return small;
        }
        let exact = || Some(Automaton::new(transfer, STATES[1])).filter(|automaton| automaton.is_exact);
        self.large
            .get_or_init(|| exact().map(|automaton| Paths::new(automaton, transfer, *n)))
            .as_ref()
            .unwrap_or(small)
    }

    /// The automaton, if the prices come from it.
    fn paths_for_prices(&self, detail: Detail) -> Option<&Paths> {
        let paths = self.is_quadratic.then(|| self.paths(detail));
        let heavy = Weight::whole(HEAVY_UNCUT * self.transfer.overlap);
        paths.filter(|paths| paths.automaton.is_exact && paths.spans.uncut.from >= heavy)
    }

    /// About the steps that the prices of this detail take. A rule on three cells gains nothing from heavy segments.
    pub(super) fn steps_for(&self, detail: Detail) -> usize {
        let is_small = self.transfer.overlap <= 2 || self.paths_for_prices(Detail::Coarse).is_some();
        FOR_SEGMENTS[if is_small { 0 } else { detail as usize }]
    }

    #[inline]
    pub(super) fn prices(&self, side: Side, detail: Detail) -> &RingPrices {
        self.prices[detail as usize][side as usize].get_or_init(|| {
            if let Some(paths) = self.paths_for_prices(detail) {
                return RingPrices::of_automaton(&paths.automaton, paths.spans.uncut, side, detail, self.n);
            }
            let list = || Segments::new(&self.transfer, self.steps_for(detail));
            RingPrices::of_segments(self.segments[detail as usize].get_or_init(list), side, detail, self.n)
        })
    }
}
