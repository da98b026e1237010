//! One side of one round, and the translation between the order of time and that of the search.

use super::query::TrailQuery;
use super::report::{Trail, TrailStep};
use super::scan::{Ends, Path};
use super::search::{Propagation, Solver};
use super::step::{Method, admit};
use crate::error::refuse;
use crate::ring::Side;
use crate::{Budget, Result, Round, Rule, State};
use num_bigint::BigUint;
use num_rational::BigRational;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct Problem {
    pub(crate) round: Round,
    pub(crate) side: Side,
    pub(crate) solver: Arc<dyn Solver>,
}

/// The exact probabilities of the pairs that were met, by source and target.
pub(crate) type Probabilities = FxHashMap<(BigUint, BigUint), BigRational>;

/// The nonlinear step of a round that has trails.
pub(super) fn rule_of(round: &Round) -> Result<&Rule> {
    let Some(rule) = round.rule() else {
        refuse!(
            "the round has no nonlinear step, so each of its trails has weight 0; add a rule with `then`"
        );
    };
    Ok(rule)
}

impl Problem {
    pub(crate) fn new(round: &Round, side: Side, method: Method) -> Result<Problem> {
        let rule = rule_of(round)?;
        admit(rule, round.n())?;
        let propagation = <dyn Propagation>::of(rule, side, round.n(), method);
        Ok(Problem {
            round: round.clone(),
            side,
            solver: propagation.with_layers(&round.layers(), round.is_feistel()),
        })
    }

    /// Whether the search runs against time. A Feistel round goes either way, and starts from the end that is fixed.
    fn is_reversed(&self, query: &TrailQuery) -> bool {
        if self.round.is_feistel() {
            query.from.is_none() && query.to.is_some()
        } else {
            self.side == Side::Linear
        }
    }

    /// The two words of a Feistel state in the order of time. Differences move from L to R, and masks from R to L.
    pub(super) fn halves(&self, state: &State) -> [BigUint; 2] {
        let (number, n) = (state.to_number(), self.round.n());
        let left = &number >> n;
        let right = number - (&left << n);
        if self.side == Side::Linear { [left, right] } else { [right, left] }
    }

    pub(super) fn state(&self, earlier: &BigUint, later: &BigUint) -> Result<State> {
        let (left, right) = if self.side == Side::Linear { (earlier, later) } else { (later, earlier) };
        State::from_number(&(left << self.round.n() | right), self.round.width(), 2)
    }

    pub(super) fn ends(&self, query: &TrailQuery) -> Ends {
        let is_reversed = self.is_reversed(query);
        let words = |state: &State| match self.round.is_feistel() {
            true if is_reversed => self.halves(state).into_iter().rev().collect(),
            true => self.halves(state).into(),
            false => vec![state.to_number()],
        };
        let (first, last) = if is_reversed { (&query.to, &query.from) } else { (&query.from, &query.to) };
        let zero = query.collision.then(|| vec![BigUint::ZERO; self.round.width() / self.round.n()]);
        Ends { first: first.as_ref().map(words), last: zero.or(last.as_ref().map(words)) }
    }

    /// One round of a trail, with its exact probability.
    pub(super) fn step(
        &self,
        pair: (BigUint, BigUint),
        known: &mut Probabilities,
        budget: &Budget,
    ) -> Result<TrailStep> {
        if !known.contains_key(&pair) {
            known.insert(pair.clone(), self.solver.probability(&pair.0, &pair.1, &budget.named())?);
        }
        let state = |word| State::from_number(word, self.round.n(), 2);
        let (input, output) = if self.side == Side::Linear { (&pair.1, &pair.0) } else { (&pair.0, &pair.1) };
        Ok(TrailStep { input: state(input)?, output: state(output)?, probability: known[&pair].clone() })
    }

    /// The path in the order of time.
    pub(crate) fn trail(
        &self,
        path: &Path,
        query: &TrailQuery,
        known: &mut Probabilities,
        budget: &Budget,
    ) -> Result<Trail> {
        let (mut words, mut targets) = (path.words.clone(), path.targets.clone());
        if self.is_reversed(query) {
            words.reverse();
            targets.reverse();
        }
        let (rounds, is_feistel) = (targets.len(), self.round.is_feistel());
        let sources = words.iter().skip(is_feistel.into()).map(|word| self.solver.source(word));
        let steps = sources.zip(targets).map(|pair| self.step(pair, known, budget)).collect::<Result<_>>()?;
        let ends =
            || Ok((self.state(&words[0], &words[1])?, self.state(&words[rounds], &words[rounds + 1])?));
        Ok(Trail { steps, ends: is_feistel.then(ends).transpose()? })
    }
}
