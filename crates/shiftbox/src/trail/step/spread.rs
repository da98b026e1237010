//! The targets of one source, as a sum of independent choices.

use crate::trail::word::Word;
use std::sync::Arc;

/// A word on the other side of the nonlinear step, with the weight of the pair.
#[derive(Clone, Copy, Debug)]
pub(in crate::trail) struct Choice<const N: usize> {
    pub(in crate::trail) word: Word<N>,
    pub(in crate::trail) weight: f64,
}

pub(super) fn sorted<const N: usize>(mut choices: Vec<Choice<N>>) -> Arc<[Choice<N>]> {
    choices.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    choices.into()
}

/// Each target is `base` plus one choice from each part.
#[derive(Default)]
pub(in crate::trail) struct Spread<const N: usize> {
    pub(in crate::trail) base: Word<N>,
    /// The weight with the lightest choice in each part.
    pub(in crate::trail) weight: f64,
    pub(in crate::trail) parts: Vec<Part<N>>,
}

pub(in crate::trail) struct Part<const N: usize> {
    /// The cells that its choices can change.
    pub(in crate::trail) cells: Word<N>,
    /// Without a list, `cells` is itself a word that may be added at no cost.
    pub(in crate::trail) list: Option<List<N>>,
    /// For the search: the cells of the next round that this part or a later one can change.
    pub(in crate::trail) unsettled: Word<N>,
}

/// Choices, lightest first, that are to be rotated up by `at`.
#[derive(Clone)]
pub(in crate::trail) struct List<const N: usize> {
    pub(in crate::trail) choices: Arc<[Choice<N>]>,
    pub(in crate::trail) at: usize,
}

impl<const N: usize> Spread<N> {
    #[inline(always)]
    pub(super) fn reset(&mut self, base: Word<N>, weight: f64) {
        (self.base, self.weight) = (base, weight);
        self.parts.clear();
    }

    #[inline(always)]
    pub(super) fn push_free(&mut self, word: Word<N>) {
        self.parts.push(Part { cells: word, list: None, unsettled: Word::ZERO });
    }

    /// Adds a list, and says whether it has any choice.
    pub(super) fn push_list(&mut self, cells: Word<N>, list: List<N>) -> bool {
        let Some(lightest) = list.choices.first() else { return false };
        self.weight += lightest.weight;
        self.parts.push(Part { cells, list: Some(list), unsettled: Word::ZERO });
        true
    }
}
