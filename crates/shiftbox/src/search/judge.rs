//! The exact verdict on one class: whether it passes, and by which of its members.

use super::cutoff::{Cutoff, Limit};
use super::plan::Plan;
use super::query::{Class, Members, Task};
use super::subject::Subject;
use super::unit::Row;
use crate::ring::{Cores, Side};
use crate::select::all_hold;
use crate::{Analysis, Budget, Result, Rule};
use itertools::Itertools;
use num_rational::BigRational;

pub(super) struct Judge<'a> {
    plan: &'a Plan,
    budget: &'a Budget,
    /// Whether the space holds only almost liftings.
    almost: bool,
    cores: Cores,
    /// Set once the top of the ranking is full.
    pub(super) cutoff: Option<Cutoff>,
}

pub(super) enum Verdict {
    Fails,
    /// The budget ran out on this member.
    Undecided(Rule),
    /// The number of rules that pass. No row is wanted, so no member was chosen.
    Counted(u64),
    /// One row, or several if different members are on the Pareto front. Each comes with what is known of it.
    Passes(Vec<(Row, Analysis)>),
}

impl<'a> Judge<'a> {
    pub(super) fn new(plan: &'a Plan, budget: &'a Budget, almost: bool) -> Self {
        Judge { plan, budget, almost, cores: Cores::default(), cutoff: None }
    }

    fn subject(&self, rule: Rule) -> Result<Subject> {
        Subject::new(Analysis::sharing(rule, self.budget, self.cores.clone()), &self.plan.query)
    }

    #[inline(always)]
    pub(super) fn limit(&self, degree: usize) -> Option<&Limit> {
        self.cutoff.as_ref()?.limit(degree)
    }

    /// The tests that give the same for all rules with the same nonlinear terms.
    pub(super) fn blind_tests(&self, rule: impl FnOnce() -> Rule, degree: usize) -> Result<bool> {
        let cutoff = self.limit(degree);
        let (plan, is_apn) = (self.plan, self.plan.query.class == Class::Apn);
        if plan.blind.is_empty() && cutoff.is_none() && !is_apn {
            return Ok(true);
        }
        let (subject, k) = (self.subject(rule())?, plan.query.k);
        let apn = std::iter::once_with(|| {
            Ok(!is_apn
                || !subject
                    .analysis
                    .ring(k)?
                    .exceeds(Side::Differential, &BigRational::new(2.into(), (1 << k).into()))?)
        });
        let conditions = plan.blind.iter().map(|demand| subject.meets(demand));
        let top = cutoff
            .into_iter()
            .cartesian_product(&subject.rings)
            .map(|(limit, ring)| Ok(!ring.exceeds(limit.side, &limit.value)?));
        all_hold(apn.chain(conditions).chain(top))
    }

    fn is_in_class(&self, subject: &Subject) -> Result<bool> {
        let analysis = &subject.analysis;
        match self.plan.query.class {
            Class::Bijective => all_hold(subject.rings.iter().map(|ring| ring.bijective())),
            _ if !self.almost && !analysis.is_almost()? => Ok(false),
            Class::Almost => Ok(true),
            Class::Proper => analysis.proper(),
            Class::Virtual => analysis.r#virtual(),
            Class::Apn => analysis.apn(),
        }
    }

    /// `size` is that of the class if the space knows it, and `blind` is what [`blind_tests`](Self::blind_tests) said.
    pub(super) fn class(&self, rule: Rule, size: Option<u64>, blind: Result<bool>) -> Result<Verdict> {
        self.budget.check()?;
        let (plan, query) = (self.plan, &self.plan.query);
        // Cheap facts of the whole class are tested before its members are looked for.
        let own = self.subject(rule)?;
        let in_class = std::iter::once_with(|| self.is_in_class(&own));
        let so_far = all_hold(
            [blind].into_iter().chain(in_class).chain(plan.early.iter().map(|demand| own.meets(demand))),
        );
        if so_far == Ok(false) {
            return Ok(Verdict::Fails);
        }
        let size = || size.map_or_else(|| own.analysis.rule().class_size(), Ok);
        let only_counted = query.task != Task::List && query.sample.is_none();
        if only_counted && so_far.is_ok() && plan.late.is_empty() && !plan.looks_at_members {
            return Ok(Verdict::Counted(size()?));
        }
        let canonical = self.subject(own.analysis.rule().canonical()?)?;
        let rule = canonical.analysis.rule().clone();
        let rows = match query.members {
            Members::Any if plan.looks_at_members => self.passing_members(canonical, so_far),
            _ => self.canonical_member(canonical, so_far, size),
        };
        match rows {
            Ok(rows) if rows.is_empty() => Ok(Verdict::Fails),
            Ok(rows) => Ok(Verdict::Passes(rows)),
            Err(error) if error.is_budget() => Ok(Verdict::Undecided(rule)),
            Err(error) => Err(error),
        }
    }

    /// `None` if it cannot reach the top.
    fn row(&self, subject: Subject, members: u64) -> Result<Option<(Row, Analysis)>> {
        let keys = subject.keys(&self.plan.ranking, self.cutoff.as_ref().map(|cutoff| &cutoff.keys[..]))?;
        Ok(keys.map(|keys| (Row::new(subject.analysis.rule().clone(), members, keys), subject.analysis)))
    }

    fn canonical_member(
        &self,
        canonical: Subject,
        so_far: Result<bool>,
        size: impl FnOnce() -> Result<u64>,
    ) -> Result<Vec<(Row, Analysis)>> {
        let passes = all_hold(
            [so_far].into_iter().chain(self.plan.late.iter().map(|demand| canonical.meets(demand))),
        )?;
        Ok(if passes { self.row(canonical, size()?)?.into_iter().collect() } else { Vec::new() })
    }

    /// Tries every member at every offset that can matter. Of those that pass, the best is shown, and among equals the
    /// first: the canonical member comes before the others, and offset 0 before the others.
    fn passing_members(&self, canonical: Subject, so_far: Result<bool>) -> Result<Vec<(Row, Analysis)>> {
        let (plan, first) = (self.plan, canonical.analysis.rule());
        let (of_member, of_class): (Vec<_>, Vec<_>) =
            plan.late.iter().partition(|demand| demand.metrics().any(|m| plan.varies(m)));
        let of_class =
            all_hold([so_far].into_iter().chain(of_class.iter().map(|demand| canonical.meets(demand))));
        if of_class == Ok(false) {
            return Ok(Vec::new());
        }
        let (mut rows, mut passing) = (Vec::new(), 0);
        let others = first.equivalents()?.into_iter().filter(|member| member != first);
        for member in [first.clone()].into_iter().chain(others).filter(|member| plan.allows_degree(member)) {
            self.budget.check()?;
            let mut passes = false;
            for cell in 0..if plan.looks_at_offsets { member.width() as i64 } else { 1 } {
                let subject = self.subject(member.at_offset(-cell)?)?;
                if all_hold(
                    [of_class.clone()]
                        .into_iter()
                        .chain(of_member.iter().map(|demand| subject.meets(demand))),
                )? {
                    passes = true;
                    rows.extend(self.row(subject, 0)?);
                    // The sort is stable, and a member that is no better than an earlier one adds nothing.
                    rows.sort_by(|a, b| a.0.keys.cmp(&b.0.keys));
                    rows = rows
                        .into_iter()
                        .unique_by(|(row, _)| plan.ranking.front_keys(row).to_vec())
                        .collect();
                }
            }
            passing += u64::from(passes);
        }
        rows.iter_mut().for_each(|(row, _)| row.members = passing);
        Ok(rows)
    }
}
