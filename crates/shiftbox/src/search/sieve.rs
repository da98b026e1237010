//! Decides which classes of a unit belong to the result, with the cheap tests first.
//!
//! A space shows one member of each class, and the sieve takes it through up to four steps:
//!
//! 1. A plain count needs no test, and whole families are counted at once.
//! 2. The [`screen`]s look at the packed table, in nanoseconds. They only ever refute.
//! 3. The *blind* tests are limits on the DPU and LPU. Linear terms change neither, so they run once for a family.
//! 4. The [`Judge`] builds an analysis and decides exactly.
//!
//! What must hold: steps 2 and 3 drop only what step 4 would, so the result is that of judging every class. A test
//! that runs out of budget drops nothing; unless a later one refutes the class, it is counted as undecided. Once the
//! top of a ranking is full, its last row is a [`Cutoff`], which may be one more limit for steps 2 and 3.

use super::cutoff::Cutoff;
use super::diamonds::without_diamond;
use super::folding::Folding;
use super::judge::{Judge, Verdict};
use super::plan::Plan;
use super::query::{Class, Task};
use super::screen::{self, Seen};
use super::space::{Family, Sink};
use super::subject::Test;
use super::tally::{Count, Shape, Tally};
use super::unit::{MAX_UNDECIDED, Unit};
use crate::ring::Side;
use crate::rule::packed::{self, pack, unpack};
use crate::select::Condition;
use crate::simd::Simd;
use crate::{Budget, Result, Rule};
use num_traits::ToPrimitive;

/// Later rows of a unit get their reports when they are yielded, which bounds a unit's memory.
const MAX_REPORTS: usize = 2048;

pub(super) struct Sieve<'a> {
    plan: &'a Plan,
    budget: &'a Budget,
    judge: Judge<'a>,
    /// Whether the space holds only almost liftings.
    almost: bool,
    seen: Seen,
    /// What the blind tests said of the current family, once a member has needed them.
    blind: Option<Result<bool>>,
    /// Likewise the linear terms with which a quadratic family has no short diamond.
    without_diamond: Option<Vec<u64>>,
    /// The folds of the linear terms with which the current family permutes a small ring.
    folds: Option<(&'a Folding, u16)>,
    /// Upper limits on the DPU and LPU, for [`screen::single_bit_bound`].
    limits: [f64; 2],
    tally: Tally,
    /// What the automaton has yielded, so that any run of it can be checked against a count.
    enumerated: Count,
    /// The number of rows at which those out of the ranking are dropped next.
    reduce_at: usize,
    unit: Unit,
}

impl Sink for Sieve<'_> {
    #[inline(always)]
    fn family(&mut self, family: &Family) -> Result<bool> {
        if let Some(classes) = family.plain_classes().filter(|_| self.counts_unseen(family.permutive)) {
            self.tally.add(
                Shape { degree: Some(family.degree), permutive: family.permutive },
                classes,
                8 * classes,
            );
            return Ok(false);
        }
        (self.blind, self.without_diamond) = (None, None);
        self.folds = self.plan.folding().map(|folding| (folding, folding.permuting_folds(family.table)));
        Ok(self.folds.is_none_or(|(_, folds)| folds != 0) && self.within_limits(family.table, family.degree))
    }

    #[inline(always)]
    fn wants(&self, linear: usize) -> bool {
        self.folds.is_none_or(|(folding, folds)| folding.is_among(linear, folds))
    }

    #[inline(always)]
    fn member(&mut self, table: &[u64], family: &Family, size: u64) -> Result<()> {
        if matches!(self.blind, Some(Ok(false)))
            || !self.passes_screens(table, family.degree, family.permutive)
            || family.degree == 2 && !family.permutive && self.has_diamond(table, family)
        {
            return Ok(());
        }
        let (k, judge) = (self.plan.query.k, &self.judge);
        let blind =
            self.blind.get_or_insert_with(|| judge.blind_tests(|| unpack(family.table, k), family.degree));
        let blind = blind.clone();
        let shape = Shape { degree: Some(family.degree), permutive: family.permutive };
        self.decide(|| unpack(table, k), shape, Some(size), blind)
    }

    #[inline(always)]
    fn table(&mut self, table: &[u8], size: u64) -> Result<()> {
        self.enumerated.classes += 1;
        self.enumerated.rules += size;
        let query = &self.plan.query;
        let rule = || Rule::trimmed(table, query.q, query.k, 0);
        if query.q != 2 {
            return self.unscreened(rule(), Some(size));
        }
        let word = packed::pack_word(table);
        let degree = packed::degree(packed::moebius(word) & (u64::MAX >> (64 - table.len())));
        if !query.degrees().contains(&degree)
            || !self.passes_screens(&[word], degree, true)
            || !self.within_limits(&[word], degree)
        {
            return Ok(());
        }
        // Of a permutive class the space yields the member that xk permutes.
        let half = table.len() / 2;
        let permutive = (word ^ word >> half).trailing_ones() as usize >= half;
        let blind = self.judge.blind_tests(rule, degree);
        self.decide(rule, Shape { degree: Some(degree), permutive }, Some(size), blind)
    }

    fn rule(&mut self, rule: Rule) -> Result<()> {
        self.budget.check()?;
        if rule.alphabet() == 2 {
            let (table, degree) = (pack(rule.windows()), rule.degree().unwrap_or(0));
            if !self.passes_screens(&table, degree, self.almost) || !self.within_limits(&table, degree) {
                return Ok(());
            }
        }
        self.unscreened(rule, None)
    }
}

impl<'a> Sieve<'a> {
    pub(super) fn new(plan: &'a Plan, budget: &'a Budget, almost: bool) -> Self {
        let mut sieve = Sieve {
            plan,
            budget,
            judge: Judge::new(plan, budget, almost),
            almost,
            seen: Seen::default(),
            blind: None,
            without_diamond: None,
            folds: None,
            limits: [f64::INFINITY; 2],
            tally: Tally::default(),
            enumerated: Count::default(),
            reduce_at: 1,
            unit: Unit::default(),
        };
        if plan.query.class == Class::Apn {
            sieve.limits[Side::Differential as usize] = 0.5f64.powi(plan.query.k as i32 - 1);
        }
        for demand in &plan.blind {
            if let Some((side, limit)) = demand.as_test().and_then(|test| test.limit.as_ref()) {
                // Rounding to the nearest float cannot carry a limit past a bound, which is a float itself.
                let limit = limit.to_f64().filter(|_| plan.query.rings[demand.ring] >= plan.query.k);
                let own = &mut sieve.limits[*side as usize];
                *own = own.min(limit.unwrap_or(f64::INFINITY));
            }
        }
        sieve
    }

    /// Whether a rule is counted without a look at it.
    #[inline(always)]
    fn counts_unseen(&self, is_permutive: bool) -> bool {
        self.plan.counts_all && (self.almost || is_permutive)
    }

    #[inline(always)]
    fn within_limits(&self, table: &[u64], degree: usize) -> bool {
        let mut limits = self.limits;
        if let Some(cutoff) = self.judge.limit(degree) {
            limits[cutoff.side as usize] = limits[cutoff.side as usize].min(cutoff.screened);
        }
        let within = |side: Side| {
            let limit = limits[side as usize];
            limit >= 1.0 || screen::single_bit_bound(table, self.plan.query.k, side) <= limit
        };
        within(Side::Differential) && within(Side::Linear)
    }

    /// Whether a member of a quadratic family is known to have a diamond that rules it out.
    fn has_diamond(&mut self, table: &[u64], family: &Family) -> bool {
        let (k, cells) = (self.plan.query.k, self.plan.balanced_cells);
        let masks = self.without_diamond.get_or_insert_with(|| without_diamond(family.table, k, cells));
        packed::bit(masks, (0..k).map(|i| usize::from(packed::bit(table, 1 << i)) << i).sum()) == 0
    }

    /// Necessary conditions on a packed table: balance, bijectivity on small rings, and the `or`s of the condition.
    #[inline(always)]
    fn passes_screens(&mut self, table: &[u64], degree: usize, is_almost: bool) -> bool {
        let (plan, k, class) = (self.plan, self.plan.query.k, self.plan.query.class);
        let is_balanced = match is_almost {
            true => true,
            false if plan.balanced_cells >= k + 3 => screen::may_be_almost(table, k),
            false => packed::weight(table) == 1 << (k - 1),
        };
        if !is_balanced || class == Class::Virtual && degree <= 1 {
            return false;
        }
        for &n in &plan.bijective_at {
            let is_excused = class == Class::Virtual && n % degree == 0;
            if !is_excused && plan.tests.permutes(table, n, &mut self.seen) == Some(false) {
                return false;
            }
        }
        plan.alternatives.iter().all(|(n, condition)| self.may_hold(condition, *n, table))
    }

    /// False if the screens already refute a condition on the ring of `n` cells.
    fn may_hold(&mut self, condition: &Condition<Test>, n: usize, table: &[u64]) -> bool {
        let (plan, k) = (self.plan, self.plan.query.k);
        match condition {
            Condition::Any(parts) => parts.iter().any(|part| self.may_hold(part, n, table)),
            Condition::All(parts) => parts.iter().all(|part| self.may_hold(part, n, table)),
            Condition::Test(Test { limit: Some((side, limit)), .. }) if n >= k => {
                let bound = Simd::best().run(
                    #[inline(always)]
                    || screen::single_bit_bound(table, k, *side),
                );
                limit.to_f64().is_none_or(|limit| bound <= limit)
            }
            Condition::Test(test) if test.demands_bijection() => {
                let mut divisors = screen::SCREENED.into_iter().filter(|&d| n.is_multiple_of(d));
                divisors.all(|d| plan.tests.permutes(table, d, &mut self.seen) != Some(false))
            }
            _ => true,
        }
    }

    /// The rest of the way for a rule whose degree and permutivity the space has not seen to.
    fn unscreened(&mut self, mut rule: Rule, size: Option<u64>) -> Result<()> {
        let (plan, query) = (self.plan, &self.plan.query);
        let is_plain_count =
            self.almost && plan.counts_all && query.task == Task::Count && !query.bounds_degree();
        // Relabelling five or more symbols changes degrees and differences, so one fixed member speaks for all.
        if query.q > 3 && !is_plain_count {
            rule = rule.canonical()?;
        }
        let shape = Shape::of(&rule);
        let fits_degree =
            plan.looks_at_members || shape.degree.is_none_or(|degree| query.degrees().contains(&degree));
        if !fits_degree || query.permutive.is_some_and(|wanted| wanted != shape.permutive) {
            return Ok(());
        }
        let blind = self.judge.blind_tests(|| rule.clone(), shape.degree.unwrap_or(0));
        self.decide(|| rule, shape, size, blind)
    }

    #[inline(always)]
    fn decide(
        &mut self,
        rule: impl FnOnce() -> Rule,
        shape: Shape,
        size: Option<u64>,
        blind: Result<bool>,
    ) -> Result<()> {
        match size {
            Some(size) if self.counts_unseen(shape.permutive) => self.tally.add(shape, 1, size),
            _ if blind == Ok(false) => {}
            _ => self.examine(rule(), shape, size, blind)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn examine(&mut self, rule: Rule, shape: Shape, size: Option<u64>, blind: Result<bool>) -> Result<()> {
        let (plan, query) = (self.plan, &self.plan.query);
        match self.judge.class(rule, size, blind)? {
            Verdict::Fails => {}
            Verdict::Counted(rules) => self.tally.add(shape, 1, rules),
            Verdict::Undecided(rule) => {
                self.unit.add("undecided".into(), 1);
                self.unit
                    .undecided
                    .extend((self.unit.undecided.len() < MAX_UNDECIDED).then(|| rule.to_string()));
            }
            // A sample may hold a class twice, so its rows are counted only when they are collected.
            Verdict::Passes(rows) if query.task != Task::List && query.sample.is_none() => {
                let row = &rows[0].0;
                self.tally.add(if query.q > 3 { Shape::of(&row.rule) } else { shape }, 1, row.members);
            }
            Verdict::Passes(rows) => {
                for (mut row, analysis) in rows {
                    let is_final = query.task == Task::List && !query.is_ranked();
                    if is_final && self.unit.rows.len() < MAX_REPORTS {
                        row.report = Some(plan.report(&analysis)?);
                    }
                    row.undecided_before =
                        if is_final && query.top.is_some() { self.unit.undecided_count() } else { 0 };
                    self.unit.rows.push(row);
                }
                self.reduce();
            }
        }
        Ok(())
    }

    /// Drops the rows that are out of the ranking whenever their number has doubled.
    fn reduce(&mut self) {
        let (ranking, query) = (&self.plan.ranking, &self.plan.query);
        // A sample may hold a rule twice, which only the run can see.
        if self.unit.rows.len() < self.reduce_at || query.sample.is_some() {
            return;
        }
        ranking.reduce(&mut self.unit.rows, false);
        self.reduce_at = 2 * self.unit.rows.len();
        if let Some(keys) = ranking.cutoff(&self.unit.rows).filter(|_| query.is_ranked()) {
            self.judge.cutoff = Some(Cutoff::new(keys, self.plan));
        }
    }

    pub(super) fn finish(mut self) -> Unit {
        self.reduce_at = 0;
        self.reduce();
        self.unit.add("enumerated/classes".into(), self.enumerated.classes);
        self.unit.add("enumerated/rules".into(), self.enumerated.rules);
        self.tally.write(&mut self.unit);
        self.unit
    }
}
