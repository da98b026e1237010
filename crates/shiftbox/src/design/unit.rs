//! The search of some rounds, and its result.

use super::candidate::{Candidate, Effort};
use super::plan::{Plan, SIDES};
use crate::error::affordable;
use crate::select::{Key, Ranked};
use crate::trail::Bracket;
use crate::{Budget, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// How many undecided rounds are named.
pub(super) const MAX_UNDECIDED: usize = 10;
/// The candidates that are held, and ordered by their promise, at one time.
const HELD: usize = 1 << 11;

/// A round that met the conditions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub(super) subject: usize,
    pub(super) position: u64,
    pub(super) weights: [Bracket; 2],
    /// What it is ranked by: what is proved.
    keys: Vec<Key>,
    /// The best that its keys may be.
    hopes: Vec<Key>,
}

impl Ranked for Row {
    fn keys(&self) -> &[Key] {
        &self.keys
    }

    fn identity(&self) -> impl Ord {
        (self.position, self.subject)
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Unit {
    pub(super) tried: u64,
    pub(super) matched: u64,
    /// In a count of Simon-like rounds, the triples in the classes that match.
    #[serde(default)]
    pub(super) triples: u64,
    /// The rounds whose weights were not proved, or not searched since those of a better one were not.
    pub(super) unproved: u64,
    /// The rounds whose conditions stayed open, with the first few.
    pub(super) undecided: u64,
    pub(super) named: Vec<String>,
    pub(super) rows: Vec<Row>,
}

/// Sorts the rows and drops those that can never be in the result. `last` says that no more will come.
pub(super) fn reduce(plan: &Plan, rows: &mut Vec<Row>, last: bool) {
    plan.ranking.reduce(rows, false);
    if !plan.query.pareto.is_empty() {
        let mut points = std::collections::HashSet::new();
        rows.retain(|row| points.insert(plan.ranking.front_keys(row).to_vec()));
    }
    plan.ranking.reduce(rows, last);
}

/// Whether the rows leave no room for a candidate that has these `hopes`, if each has the keys that `keys_of` gives.
fn is_beaten(
    plan: &Plan,
    rows: &[Row],
    keys_of: fn(&Row) -> &[Key],
    candidate: &Candidate,
    hopes: &[Key],
) -> bool {
    let (own, sorted) =
        ((hopes, (candidate.position, candidate.subject)), hopes.len() - plan.query.pareto.len());
    let is_ahead = |row: &Row| (keys_of(row), (row.position, row.subject)) < own;
    if plan.query.pareto.is_empty() {
        return plan.query.top.is_some_and(|top| rows.iter().filter(|row| is_ahead(row)).count() >= top);
    }
    rows.iter().any(|row| {
        let (theirs, ours) = (&keys_of(row)[sorted..], &hopes[sorted..]);
        theirs.iter().zip(ours).all(|(a, b)| a <= b) && (theirs != ours || is_ahead(row))
    })
}

struct Contest<'a> {
    plan: &'a Plan,
    budget: &'a Budget,
    /// The best rows so far, with those of the first stage.
    standing: Vec<Row>,
    unit: Unit,
}

impl Contest<'_> {
    fn is_beaten(&self, candidate: &Candidate, keys_of: fn(&Row) -> &[Key]) -> bool {
        let hopes = || candidate.keys(self.plan, true);
        !self.standing.is_empty() && is_beaten(self.plan, &self.standing, keys_of, candidate, &hopes())
    }

    /// A round is not searched if one whose proof ran out of budget has better hopes: its own would run out too.
    fn is_out(&self, candidate: &Candidate) -> bool {
        candidate.passes(self.plan) == Ok(false) || self.is_beaten(candidate, |row| &row.hopes)
    }

    /// Spends the next effort on a candidate, and gives it back unless that has decided it.
    fn advance(&mut self, mut candidate: Candidate) -> Result<Option<Candidate>> {
        let plan = self.plan;
        let is_counted = |candidate: &Candidate| plan.query.count && candidate.passes(plan) == Ok(true);
        let is_needless = |candidate: &Candidate| self.is_out(candidate) || is_counted(candidate);
        if !is_needless(&candidate) {
            let wanted = SIDES.map(|side| plan.used.iter().any(|merit| merit.needs(side)));
            candidate.advance(plan, wanted, &is_needless, self.budget)?;
        }
        if self.is_out(&candidate) {
            let is_open = candidate.passes(plan) != Ok(false) && !self.is_beaten(&candidate, |row| &row.keys);
            self.unit.unproved += u64::from(is_open);
        } else if is_counted(&candidate) {
            self.unit.matched += 1;
            self.unit.triples += candidate.triples(plan);
        } else if candidate.effort < Effort::Climbed {
            return Ok(Some(candidate));
        } else if affordable(candidate.passes(plan))?.is_none() {
            self.unit.undecided += 1;
            if self.unit.named.len() < MAX_UNDECIDED {
                self.unit.named.push(candidate.spelling(plan)?);
            }
        } else {
            self.keep(candidate);
        }
        Ok(None)
    }

    fn keep(&mut self, candidate: Candidate) {
        let (keys, hopes) = (candidate.keys(self.plan, false), candidate.keys(self.plan, true));
        self.unit.matched += 1;
        self.unit.unproved += u64::from(keys != hopes);
        let Candidate { subject, position, weights, .. } = candidate;
        let row = Row { subject, position, weights, keys, hopes };
        self.standing.extend(self.plan.has_bar().then(|| row.clone()));
        self.unit.rows.push(row);
    }

    /// Always goes on with the candidate that has the best hopes.
    fn decide(&mut self, candidates: impl Iterator<Item = Candidate>) -> Result<()> {
        let (plan, mut waiting) = (self.plan, BTreeMap::new());
        let placed = |candidate: Candidate| {
            ((candidate.keys(plan, true), candidate.position, candidate.subject), candidate)
        };
        for mut candidate in candidates {
            self.budget.check()?;
            self.unit.tried += 1;
            candidate.measure_round(plan, false, self.budget)?;
            waiting.extend(self.advance(candidate)?.map(placed));
        }
        while let Some((_, candidate)) = waiting.pop_first() {
            waiting.extend(self.advance(candidate)?.map(placed));
        }
        Ok(())
    }
}

/// Searches some positions of some rules. `bar` has the best rows of the first stage.
pub(super) fn search(
    plan: &Plan,
    shares: Vec<(usize, Range<u64>)>,
    bar: &[Row],
    budget: &Budget,
) -> Result<Unit> {
    let mut contest = Contest { plan, budget, standing: bar.to_vec(), unit: Unit::default() };
    let of_rule = |(subject, positions): (usize, Range<u64>)| {
        positions.filter_map(move |position| Candidate::new(plan, subject, position))
    };
    let mut candidates = shares.into_iter().flat_map(of_rule).peekable();
    while candidates.peek().is_some() {
        contest.decide(candidates.by_ref().take(HELD))?;
    }
    reduce(plan, &mut contest.unit.rows, false);
    Ok(contest.unit)
}
