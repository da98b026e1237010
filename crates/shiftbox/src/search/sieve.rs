//! Decides which rules of a unit belong to the result, with the cheap tests first.

use super::filter::{Condition, Subject, all_hold};
use super::plan::Plan;
use super::query::{Class, Task};
use super::screen::{self, Seen};
use super::space::Family;
use super::unit::{Row, Unit};
use crate::ring::{Cores, Side};
use crate::rule::packed::{self, pack, unpack};
use crate::simd::Simd;
use crate::{Analysis, Budget, Result, Rule, Value};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// Later rows of a unit get their reports when they are yielded, which bounds a unit's memory.
const MAX_REPORTS: usize = 2048;
pub(super) const MAX_UNDECIDED: usize = 10;

/// The degree, if q is prime, and whether the rule is permutive.
type Kind = (Option<usize>, bool);

pub(super) struct Sieve<'a> {
    plan: &'a Plan,
    budget: &'a Budget,
    /// Whether the space holds only almost liftings.
    almost: bool,
    seen: Seen,
    cores: Cores,
    /// What the tests that ignore linear terms said of the current family: yes, or out of budget.
    family: Result<bool>,
    /// Upper limits on the DPU and LPU, for [`screen::single_bit_bound`].
    limits: [f64; 2],
    cutoff: Option<(Side, BigRational)>,
    /// Classes and rules. The last kind is kept apart, since it seldom changes.
    tallies: BTreeMap<Kind, [u64; 2]>,
    current: (Kind, [u64; 2]),
    /// The classes and rules that the automaton has yielded, so that any run of it can be checked against a count.
    enumerated: [u64; 2],
    reduce_at: usize,
    unit: Unit,
}

impl<'a> Sieve<'a> {
    pub(super) fn new(plan: &'a Plan, budget: &'a Budget, almost: bool) -> Self {
        let (seen, cores, tallies, current, unit) = Default::default();
        let mut limits = [f64::INFINITY; 2];
        if plan.query.class == Class::Apn {
            limits[Side::Differential as usize] = 0.5f64.powi(plan.query.k as i32 - 1);
        }
        let mut sieve = Sieve {
            plan,
            budget,
            almost,
            seen,
            cores,
            family: Ok(true),
            limits,
            cutoff: None,
            tallies,
            current,
            enumerated: [0; 2],
            reduce_at: 1,
            unit,
        };
        for (ring, condition) in &plan.blind {
            if let Condition::AtMost(_, side, limit) = condition {
                sieve.lower_limit(*side, limit, plan.query.rings[*ring]);
            }
        }
        sieve
    }

    fn lower_limit(&mut self, side: Side, limit: &BigRational, n: usize) {
        // Rounding to the nearest float cannot carry a limit past a bound, which is a float itself.
        let limit = limit.to_f64().filter(|_| n >= self.plan.query.k).unwrap_or(f64::INFINITY);
        self.limits[side as usize] = self.limits[side as usize].min(limit);
    }

    #[inline(always)]
    fn within_limits(&self, table: &[u64]) -> bool {
        let within = |side: Side| {
            let limit = self.limits[side as usize];
            limit >= 1.0 || screen::single_bit_bound(table, self.plan.query.k, side) <= limit
        };
        within(Side::Differential) && within(Side::Linear)
    }

    /// False if quick tests already refute a condition on the ring of `n` cells.
    fn may_hold(&mut self, condition: &Condition, n: usize, table: &[u64]) -> bool {
        let (plan, k) = (self.plan, self.plan.query.k);
        match condition {
            Condition::Any(parts) => parts.iter().any(|part| self.may_hold(part, n, table)),
            Condition::All(parts) => parts.iter().all(|part| self.may_hold(part, n, table)),
            Condition::AtMost(_, side, limit) if n >= k => {
                let bound = Simd::best().run(
                    #[inline(always)]
                    || screen::single_bit_bound(table, k, *side),
                );
                limit.to_f64().is_none_or(|limit| bound <= limit)
            }
            _ if condition.demands_bijection() => (1..=screen::MAX_SCREENED)
                .filter(|&d| n.is_multiple_of(d))
                .all(|d| plan.tests.permutes(table, d, &mut self.seen) != Some(false)),
            _ => true,
        }
    }

    fn subject(&self, rule: Rule) -> Result<Subject> {
        Subject::new(Analysis::sharing(rule, self.budget, self.cores.clone()), &self.plan.query.rings)
    }

    fn has_blind_tests(&self) -> bool {
        !self.plan.blind.is_empty() || self.cutoff.is_some() || self.plan.query.class == Class::Apn
    }

    /// The tests that give the same for all rules with the same nonlinear terms.
    fn blind_tests(&self, rule: impl FnOnce() -> Rule) -> Result<bool> {
        if !self.has_blind_tests() {
            return Ok(true);
        }
        let (subject, k) = (self.subject(rule())?, self.plan.query.k);
        let apn = (self.plan.query.class == Class::Apn).then(|| BigRational::new(2.into(), (1 << k).into()));
        let apn = apn
            .into_iter()
            .map(|limit| Ok(!subject.analysis.ring(k)?.exceeds(Side::Differential, &limit)?));
        let conditions = self.plan.blind.iter().map(|(ring, condition)| condition.holds(&subject, *ring));
        let top = self
            .cutoff
            .iter()
            .flat_map(|(side, limit)| subject.rings.iter().map(|ring| Ok(!ring.exceeds(*side, limit)?)));
        all_hold(apn.chain(conditions).chain(top))
    }

    /// Whether the members of a family need to be looked at.
    #[inline(always)]
    pub(super) fn family(&mut self, family: &Family) -> Result<bool> {
        if let Some(classes) = family.plain_classes().filter(|_| self.almost && self.plan.counts_all) {
            self.tally((Some(family.degree), family.permutive), classes, 8 * classes);
            return Ok(false);
        }
        if !self.within_limits(family.table) {
            return Ok(false);
        }
        self.family = self.blind_tests(|| unpack(family.table, self.plan.query.k));
        self.family.clone().or_else(|error| if error.is_budget() { Ok(true) } else { Err(error) })
    }

    /// A member of the current family.
    #[inline(always)]
    pub(super) fn member(&mut self, table: &[u64], family: &Family, members: u64) -> Result<()> {
        if !self.may_be_in_class(table, family.degree) {
            return Ok(());
        }
        let (k, blind) = (self.plan.query.k, self.family.clone());
        self.decide(|| unpack(table, k), (Some(family.degree), family.permutive), Some(members), blind)
    }

    /// An almost lifting of up to 64 windows.
    #[inline(always)]
    pub(super) fn table(&mut self, table: &[u8], members: u64) -> Result<()> {
        self.enumerated = [self.enumerated[0] + 1, self.enumerated[1] + members];
        let (query, rule) =
            (&self.plan.query, || Rule::trimmed(table, self.plan.query.q, self.plan.query.k, 0));
        if query.q != 2 {
            return self.single(rule(), Some(members));
        }
        let word = packed::pack_word(table);
        let (degree, half) =
            (packed::degree(packed::moebius(word) & (u64::MAX >> (64 - table.len()))), table.len() / 2);
        if !query.degrees().contains(&degree)
            || !self.may_be_in_class(&[word], degree)
            || !self.within_limits(&[word])
        {
            return Ok(());
        }
        // Of a permutive class the space yields the member that xk permutes.
        let permutive = (word ^ word >> half).trailing_ones() as usize >= half;
        let (q, k, blind) = (query.q, query.k, self.blind_tests(rule));
        self.decide(|| Rule::trimmed(table, q, k, 0), (Some(degree), permutive), Some(members), blind)
    }

    /// Any rule of the diameter.
    pub(super) fn rule(&mut self, rule: Rule) -> Result<()> {
        self.budget.check()?;
        if rule.alphabet() == 2 {
            let table = pack(rule.windows());
            if !self.may_be_in_class(&table, rule.degree().unwrap_or(0)) || !self.within_limits(&table) {
                return Ok(());
            }
        }
        self.single(rule, None)
    }

    fn single(&mut self, mut rule: Rule, members: Option<u64>) -> Result<()> {
        let query = &self.plan.query;
        // Relabelling five or more symbols changes degrees and differences, so one fixed member speaks for all.
        if query.q > 3
            && !(self.almost
                && self.plan.counts_all
                && query.task == Task::Count
                && query.degrees() == (0..=usize::MAX))
        {
            rule = rule.canonical()?;
        }
        let kind = (rule.degree(), rule.is_permutive());
        if kind.0.is_some_and(|d| !query.degrees().contains(&d))
            || query.permutive.is_some_and(|p| p != kind.1)
        {
            return Ok(());
        }
        let blind = self.blind_tests(|| rule.clone());
        self.decide(|| rule, kind, members, blind)
    }

    /// Necessary conditions on a packed table.
    #[inline(always)]
    fn may_be_in_class(&mut self, table: &[u64], degree: usize) -> bool {
        let (plan, k, class) = (self.plan, self.plan.query.k, self.plan.query.class);
        let balanced = match class {
            Class::Bijective => packed::weight(table) == 1 << (k - 1),
            _ => self.almost || screen::may_be_almost(table, k),
        };
        let needed = |&&n: &&usize| class != Class::Virtual || n % degree.max(1) != 0;
        balanced
            && (class != Class::Virtual || degree > 1)
            && plan
                .bijective_at
                .iter()
                .filter(needed)
                .all(|&n| plan.tests.permutes(table, n, &mut self.seen) != Some(false))
            && plan.others.iter().filter(|(_, condition)| matches!(condition, Condition::Any(_))).all(
                |(ring, condition)| {
                    plan.query.rings.get(*ring).is_none_or(|&n| self.may_hold(condition, n, table))
                },
            )
    }

    #[inline(always)]
    fn decide(
        &mut self,
        rule: impl FnOnce() -> Rule,
        kind: Kind,
        members: Option<u64>,
        blind: Result<bool>,
    ) -> Result<()> {
        match members {
            Some(members) if self.almost && self.plan.counts_all => self.tally(kind, 1, members),
            _ if blind == Ok(false) => {}
            _ => self.examine(rule(), kind, members, blind)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn tally(&mut self, kind: Kind, classes: u64, rules: u64) {
        if kind != self.current.0 {
            let earlier = self.tallies.remove(&kind).unwrap_or_default();
            self.tallies.extend([std::mem::replace(&mut self.current, (kind, earlier))]);
        }
        self.current.1[0] += classes;
        self.current.1[1] += rules;
    }

    fn is_in_class(&self, analysis: &Analysis) -> Result<bool> {
        let query = &self.plan.query;
        let yes = |answer: Result<crate::Answer>| Ok(answer?.value == Value::Bool(true));
        match query.class {
            Class::Bijective => {
                all_hold(query.rings.iter().map(|&n| yes(analysis.ring(n)?.get("bijective"))))
            }
            _ if !self.almost && !analysis.is_almost()? => Ok(false),
            Class::Almost => Ok(true),
            Class::Proper => yes(analysis.get("proper")),
            Class::Virtual => yes(analysis.get("virtual")),
            Class::Apn => yes(analysis.get("apn")),
        }
    }

    #[inline(never)]
    fn examine(&mut self, rule: Rule, kind: Kind, members: Option<u64>, blind: Result<bool>) -> Result<()> {
        self.budget.check()?;
        let (plan, query) = (self.plan, &self.plan.query);
        // What holds for a whole class is tested before its canonical member is looked for.
        let own = self.subject(rule)?;
        let in_class = std::iter::once_with(|| self.is_in_class(&own.analysis));
        let of_class = plan.others.iter().filter(|(_, condition)| condition.is_of_class() && query.q == 2);
        let outcome = all_hold(
            [blind]
                .into_iter()
                .chain(in_class)
                .chain(of_class.map(|(ring, condition)| condition.holds(&own, *ring))),
        );
        if outcome == Ok(false) {
            return Ok(());
        }
        let only_counted = query.task != Task::List && query.sample.is_none();
        let subject = if only_counted && plan.others.is_empty() {
            own
        } else {
            self.subject(own.analysis.rule().canonical()?)?
        };
        let others = plan.others.iter().map(|(ring, condition)| condition.holds(&subject, *ring));
        let passed = all_hold([outcome].into_iter().chain(others));
        let rule = subject.analysis.rule().clone();
        let keys = match passed.and_then(|passed| passed.then(|| plan.ranking.keys(&subject)).transpose()) {
            Ok(Some(keys)) => keys,
            Ok(None) => return Ok(()),
            Err(error) if error.is_budget() => {
                self.unit.add("undecided".into(), 1);
                self.unit
                    .undecided
                    .extend((self.unit.undecided.len() < MAX_UNDECIDED).then(|| rule.to_string()));
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        let members = members.map_or_else(|| rule.class_size(), Ok)?;
        if only_counted {
            self.tally(kind, 1, members);
            return Ok(());
        }
        let reported = query.task == Task::List && !query.is_ranked() && self.unit.rows.len() < MAX_REPORTS;
        let report = reported.then(|| plan.report(&subject.analysis)).transpose()?;
        self.unit.rows.push(Row { rule, members, keys, report });
        self.reduce();
        Ok(())
    }

    /// Drops the rows that are out of the ranking whenever their number has doubled.
    fn reduce(&mut self) {
        // A sample may hold a rule twice, which only the run can see.
        if self.unit.rows.len() < self.reduce_at || self.plan.query.sample.is_some() {
            return;
        }
        self.plan.ranking.reduce(&mut self.unit.rows, false);
        self.reduce_at = 2 * self.unit.rows.len();
        self.cutoff = self.plan.ranking.cutoff(&self.unit.rows);
        if let (Some((side, limit)), Some(&n)) = (self.cutoff.clone(), self.plan.query.rings.iter().max()) {
            self.lower_limit(side, &limit, n);
        }
    }

    pub(super) fn finish(mut self) -> Unit {
        self.reduce_at = 0;
        self.reduce();
        self.unit.add("enumerated/classes".into(), self.enumerated[0]);
        self.unit.add("enumerated/rules".into(), self.enumerated[1]);
        for (kind, [classes, rules]) in self.tallies.into_iter().chain([self.current]) {
            self.unit.add(tally_name("classes", kind), classes);
            self.unit.add(tally_name("rules", kind), rules);
        }
        self.unit
    }
}

/// Such as `classes/3/true`. The degree is empty unless q is prime.
pub(super) fn tally_name(what: &str, (degree, permutive): Kind) -> String {
    format!("{what}/{}/{permutive}", Value::from(degree))
}
