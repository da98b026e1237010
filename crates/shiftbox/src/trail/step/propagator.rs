//! Chooses among the ways to answer questions about the nonlinear step.

use super::blocks::{Blocks, Filter, Walked};
use super::quadratic::{Quadratic, Settled, Terms};
use super::segments::{Floors, Segments};
use super::spread::{Choice, List, Spread};
use super::table::{self, Table};
use super::transfer::{self, Transfer};
use crate::error::refuse;
use crate::ring::Side;
use crate::trail::account::{Account, Flow};
use crate::trail::word::{Cells, Word};
use crate::{Result, Rule};
use std::sync::OnceLock;

/// Tests force a method on rings and rules that would get another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Method {
    #[default]
    Best,
    /// That of a wide ring.
    Wide,
    /// That of a wide ring and a rule of higher degree.
    General,
    /// That of a quadratic rule too wide for transfer matrices.
    Forward,
}

/// Refuses a rule that no method serves.
pub(in crate::trail) fn admit(rule: &Rule, n: usize) -> Result<()> {
    let (diameter, degree, widest) = (rule.diameter(), rule.degree().unwrap_or(0), transfer::MAX_DIAMETER);
    if degree > 2 && diameter > widest && n > table::MAX_CELLS {
        refuse!(
            "the rule has degree {degree} and diameter {diameter}; trails take diameter {widest} at most, unless the rule \
             is quadratic or the ring has at most {} cells",
            table::MAX_CELLS
        );
    }
    Ok(())
}

pub(in crate::trail) struct Step<const N: usize> {
    pub(in crate::trail) cells: Cells<N>,
    pub(in crate::trail) rule: Rule,
    pub(in crate::trail) side: Side,
    pub(in crate::trail) method: Method,
    table: Option<Table<N>>,
    quadratic: Option<Quadratic<N>>,
    transfer: Option<Transfer>,
    segments: OnceLock<Segments>,
    walked: Walked<N>,
}

impl<const N: usize> Step<N> {
    pub(in crate::trail) fn new(rule: &Rule, side: Side, n: usize, method: Method) -> Self {
        let (cells, terms) = (Cells::new(n), Terms::of(rule, n).filter(|_| method != Method::General));
        let has_matrices = rule.width() <= transfer::MAX_DIAMETER && rule.width().max(2) <= n;
        let has_matrices = has_matrices && !(method == Method::Forward && terms.is_some());
        let is_tabled = n <= table::MAX_CELLS && (method == Method::Best || terms.is_none() && !has_matrices);
        Step {
            table: is_tabled.then(|| Table::new(rule, side, &cells)),
            quadratic: terms.filter(|_| !is_tabled).map(|terms| Quadratic::new(terms, side, cells)),
            transfer: (has_matrices && !is_tabled).then(|| Transfer::new(rule, side)),
            segments: OnceLock::new(),
            walked: Walked::default(),
            rule: rule.clone(),
            cells,
            side,
            method,
        }
    }

    /// Whether it can find the sources of a target.
    pub(in crate::trail) fn can_go_back(&self) -> bool {
        self.table.is_some() || self.transfer.is_some()
    }

    /// Whether transfer matrices are all that it has.
    pub(in crate::trail) fn is_general(&self) -> bool {
        self.table.is_none() && self.quadratic.is_none()
    }

    #[inline(always)]
    fn segments(&self) -> Option<&Segments> {
        self.transfer
            .as_ref()
            .map(|transfer| self.segments.get_or_init(|| Segments::new(transfer, self.cells.n)))
    }

    /// A lower bound for all sources that have these ones, and zeros outside them and the `unknown` cells.
    #[inline(always)]
    pub(in crate::trail) fn source_floor(&self, ones: Word<N>, unknown: Word<N>, cap: f64) -> f64 {
        match self.quadratic.as_ref().and_then(|quadratic| quadratic.closed_floor(ones)) {
            Some(weight) => weight as f64,
            None => self.slow_source_floor(ones, unknown, cap),
        }
    }

    fn slow_source_floor(&self, ones: Word<N>, unknown: Word<N>, cap: f64) -> f64 {
        match (&self.table, self.segments(), &self.quadratic) {
            (Some(table), ..) => table.targets.floor(ones),
            (_, Some(segments), _) => segments.sources.floor(&ones, self.cells.n, cap),
            (.., quadratic) => quadratic.as_ref().map_or(0, |rule| rule.triangular(ones, unknown)) as f64,
        }
    }

    /// A lower bound for all targets that have these ones.
    pub(in crate::trail) fn target_floor(&self, ones: Word<N>, cap: f64) -> f64 {
        match (&self.table, self.segments()) {
            (Some(table), _) => table.sources.floor(ones),
            (_, segments) => {
                segments.map_or(0.0, |segments| segments.targets.floor(&ones, self.cells.n, cap))
            }
        }
    }

    /// The same floor, with that of the targets that also have a one outside the [`near_cells`](Self::near_cells).
    #[inline(always)]
    pub(in crate::trail) fn target_floors(&self, ones: Word<N>, cap: f64) -> Floors {
        match self.segments() {
            Some(segments) => segments.targets.floors(&ones, self.cells.n, cap),
            None => Floors { own: self.target_floor(ones, cap), with_far_one: f64::NEG_INFINITY },
        }
    }

    /// The cells in which one more one of a target may cost less than a lone one does.
    #[inline(always)]
    pub(in crate::trail) fn near_cells(&self, ones: Word<N>) -> Word<N> {
        match self.segments() {
            Some(segments) => segments.targets.near(&ones, &self.cells),
            None => self.cells.full,
        }
    }

    /// Every target but 0 that weighs at most `cap` has a run of at least so many zeros.
    pub(in crate::trail) fn least_target_gap(&self, cap: f64) -> usize {
        self.segments().map_or(0, |segments| segments.targets.least_gap(self.cells.n, cap))
    }

    /// The steps that a floor costs, roughly.
    pub(in crate::trail) fn floor_cost(&self) -> usize {
        match &self.quadratic {
            Some(quadratic) if quadratic.closed_form(Word::ZERO).is_some() => {
                if N == 1 {
                    14
                } else {
                    24 * N
                }
            }
            Some(quadratic) if self.transfer.is_none() => 4 * quadratic.cost(),
            _ if self.table.is_some() => 8,
            _ => 100 + 8 * N,
        }
    }

    /// The cells in which all targets agree, if that is quick to say.
    #[inline]
    pub(in crate::trail) fn settled(&self, source: Word<N>, unknown: Word<N>) -> Option<Settled<N>> {
        self.quadratic.as_ref().map(|quadratic| quadratic.settled(source, unknown))
    }

    /// For a quadratic rule, the weight of a pair, which is infinite if it cannot occur.
    pub(in crate::trail) fn whole_weight(&self, source: Word<N>, target: Word<N>) -> Option<f64> {
        let mut spread = Spread::default();
        self.quadratic.as_ref()?.spread(source, &mut spread);
        Some(if Quadratic::holds(&spread, target) { spread.weight } else { f64::INFINITY })
    }
}

/// One unit's view of a step, with what it has learnt and what it may still spend.
pub(in crate::trail) struct Propagator<'a, const N: usize> {
    step: &'a Step<N>,
    pub(in crate::trail) account: Account<'a>,
    blocks: Option<Blocks<'a, N>>,
    scratch: Spread<N>,
}

impl<'a, const N: usize> Propagator<'a, N> {
    pub(in crate::trail) fn new(step: &'a Step<N>, account: Account<'a>) -> Self {
        Propagator { step, account, blocks: None, scratch: Spread::default() }
    }

    /// Asks the blocks. A step without them has no answer.
    fn ask<T: Default>(
        &mut self,
        question: impl FnOnce(&mut Blocks<'a, N>, &mut Account) -> Flow<T>,
    ) -> Flow<T> {
        let step = self.step;
        let Some((transfer, segments)) = step.transfer.as_ref().zip(step.segments()) else {
            return Ok(T::default());
        };
        question(
            self.blocks.get_or_insert_with(|| Blocks::new(transfer, segments, &step.cells, &step.walked)),
            &mut self.account,
        )
    }

    fn choices(&self, list: &'a List<N>, cap: f64) -> impl Iterator<Item = Choice<N>> + use<'a, N> {
        let (cells, light) =
            (&self.step.cells, list.choices.iter().take_while(move |choice| choice.weight <= cap));
        light.map(|choice| Choice { word: cells.up(choice.word, list.at), ..*choice })
    }

    /// Fills `spread` with at least the targets that weigh at most `cap`, and says whether there are any.
    #[inline]
    pub(in crate::trail) fn spread(
        &mut self,
        source: Word<N>,
        cap: f64,
        spread: &mut Spread<N>,
    ) -> Flow<bool> {
        if let Some(quadratic) = &self.step.quadratic {
            let is_closed = quadratic.spread(source, spread);
            self.account.spend(if is_closed {
                8 * N * spread.parts.len()
            } else {
                quadratic.cost() * source.count()
            })?;
        } else if let Some(table) = &self.step.table {
            spread.reset(Word::ZERO, 0.0);
            spread.push_list(self.step.cells.full, table.targets.of(source).clone());
        } else if !self.ask(|blocks, account| blocks.spread(source, cap, spread, account))? {
            return Ok(false);
        }
        Ok(spread.weight <= cap)
    }

    /// The weight of the lightest target, if that is at most `cap`.
    #[inline(always)]
    pub(in crate::trail) fn least_weight(&mut self, source: Word<N>, cap: f64) -> Flow<Option<f64>> {
        match self.step.quadratic.as_ref().and_then(|quadratic| quadratic.closed_form(source)) {
            Some(weight) => Ok(Some(weight as f64).filter(|&weight| weight <= cap)),
            None => Ok(self.lightest_target(source, cap)?.map(|choice| choice.weight)),
        }
    }

    pub(in crate::trail) fn lightest_target(&mut self, source: Word<N>, cap: f64) -> Flow<Option<Choice<N>>> {
        if let Some(table) = &self.step.table {
            return Ok(self.choices(table.targets.of(source), cap).next());
        }
        let Some(quadratic) = &self.step.quadratic else {
            return self.ask(|blocks, account| blocks.lightest_target(source, cap, account));
        };
        self.account.spend(quadratic.cost() * source.count())?;
        quadratic.spread(source, &mut self.scratch);
        Ok(Some(Choice { word: self.scratch.base, weight: self.scratch.weight })
            .filter(|choice| choice.weight <= cap))
    }

    /// Some light target, quickly even for a dense source.
    pub(in crate::trail) fn light_target(&mut self, source: Word<N>) -> Flow<Option<Choice<N>>> {
        match self.step.is_general() {
            true => self.ask(|blocks, account| blocks.light_target(source, account)),
            false => self.lightest_target(source, f64::INFINITY),
        }
    }

    /// All sources but 0 that weigh at most `cap` and pass the filter.
    pub(in crate::trail) fn sources(
        &mut self,
        target: Word<N>,
        cap: f64,
        filter: Filter<N>,
    ) -> Flow<Vec<Choice<N>>> {
        match &self.step.table {
            Some(table) => Ok(self.choices(table.sources.of(target), cap).filter(filter).collect()),
            None => self.ask(|blocks, account| blocks.sources(target, cap, filter, account)),
        }
    }

    pub(in crate::trail) fn lightest_source(&mut self, target: Word<N>, cap: f64) -> Flow<Option<Choice<N>>> {
        match &self.step.table {
            Some(table) => Ok(self.choices(table.sources.of(target), cap).next()),
            None => self.ask(|blocks, account| blocks.lightest_source(target, cap, account)),
        }
    }

    /// Some light source but 0. It may find none though there is one.
    pub(in crate::trail) fn light_source(&mut self, target: Word<N>) -> Flow<Option<Choice<N>>> {
        match self.step.table {
            Some(_) => self.lightest_source(target, f64::INFINITY),
            None => self.ask(|blocks, account| blocks.light_source(target, account)),
        }
    }
}
