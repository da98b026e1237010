//! What one unit of a search holds.

use super::model::Model;
use crate::Budget;
use crate::trail::account::{Account, TOLERANCE};
use crate::trail::scan::{Findings, Goal, Scan};
use crate::trail::step::{Propagator, Spread};
use crate::trail::word::Word;
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The rounds before the one that the search started from. They are searched once the later ones are complete.
#[derive(Clone, Copy)]
pub(super) struct Behind {
    pub(super) level: usize,
    /// What was set aside for them.
    pub(super) bound: f64,
    /// The most that round `level` itself may weigh.
    pub(super) cap: f64,
}

/// Rounds are called levels here, and are counted from 0 in the order of the search.
pub(super) struct Search<'a, const N: usize> {
    pub(super) model: &'a Model<N>,
    pub(super) scan: &'a Scan,
    pub(super) budget: &'a Budget,
    pub(super) step: Propagator<'a, N>,
    pub(super) unit: usize,
    /// The heaviest trail that is still wanted.
    pub(super) limit: f64,
    /// For each level, the most that it and all before it may weigh.
    pub(super) room: Vec<f64>,
    /// The word of a level is at `level + 1`, since a Feistel trail has one before the first and one after the last.
    pub(super) words: Vec<Word<N>>,
    /// The words that a fixed last end asks for. Without the Feistel form, the last one is the last target.
    pub(super) wanted: Vec<Option<Word<N>>>,
    pub(super) targets: Vec<Word<N>>,
    pub(super) spreads: Vec<Spread<N>>,
    pub(super) behind: Option<Behind>,
    /// With a fixed start, units divide the words of this level.
    pub(super) divided_level: Option<usize>,
    pub(super) findings: Findings,
    /// The place of each core in the findings.
    pub(super) seen: FxHashMap<Vec<Word<N>>, usize>,
    pub(super) probabilities: FxHashMap<(Word<N>, Word<N>), BigRational>,
    pub(super) sums: BTreeMap<BigRational, u64>,
}

impl<'a, const N: usize> Search<'a, N> {
    pub(super) fn new(model: &'a Model<N>, scan: &'a Scan, unit: usize, budget: &'a Budget) -> Self {
        let (rounds, last) = (scan.rounds, scan.ends.last.as_deref().unwrap_or_default());
        let mut wanted = vec![None; rounds + 2 - last.len()];
        wanted.extend(last.iter().map(|word| Some(Word::from_number(word))));
        let mut search = Search {
            step: Propagator::new(&model.step, Account::new(scan.steps, budget).among(scan.units)),
            limit: 0.0,
            room: Vec::new(),
            words: vec![Word::ZERO; rounds + 2],
            targets: vec![Word::ZERO; rounds],
            spreads: (0..rounds).map(|_| Spread::default()).collect(),
            behind: None,
            divided_level: None,
            findings: Findings::default(),
            seen: FxHashMap::default(),
            probabilities: FxHashMap::default(),
            sums: BTreeMap::new(),
            model,
            scan,
            budget,
            unit,
            wanted,
        };
        search.set_limit(scan.limit + TOLERANCE);
        search
    }

    pub(super) fn set_limit(&mut self, limit: f64) {
        let Scan { rounds, least, ends, goal, .. } = self.scan;
        // A Feistel trail read backwards is a trail too, so it is enough to find those whose first half is no
        // heavier than their last.
        let is_reversible =
            self.model.is_feistel && ends.are_free() && matches!(goal, Goal::Lightest | Goal::Any);
        let half = if is_reversible { rounds / 2 } else { 0 };
        let room = |done: usize| {
            let lighter_half = half.checked_sub(done).map_or(limit, |rest| limit / 2.0 - least[rest]);
            lighter_half.min(limit - least[rounds - done])
        };
        (self.limit, self.room) = (limit, (1..=*rounds).map(room).collect());
    }

    /// Whether this unit searches what starts with these two words.
    #[inline(always)]
    pub(super) fn owns(&self, word: Word<N>, other: Word<N>) -> bool {
        let share = (u128::from(word.scrambled(other.scrambled(0))) * self.scan.units as u128) >> 64;
        share as usize == self.unit
    }
}
