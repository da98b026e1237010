//! Puts the results of units together into the rows of a run.

use crate::error::refuse;
use crate::ring::Cores;
use crate::search::plan::Plan;
use crate::search::query::Task;
use crate::search::sieve::{MAX_UNDECIDED, tally_name};
use crate::search::unit::{Row, Unit};
use crate::search::{census, permutive_counts};
use crate::{Analysis, Budget, Result, Rule, Value};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::{HashSet, VecDeque};

/// The most rows that a ranking holds in memory.
const MAX_HELD: usize = 1 << 21;
/// Reports that are still to be made are made this many at a time, on all threads.
const BATCH: usize = 256;

#[derive(Default)]
pub(super) struct Collector {
    /// The counts so far, and the rows of a ranking.
    total: Unit,
    reduced: usize,
    sampled: HashSet<Rule>,
    /// Rows in their final order, and how many have ever been put there.
    ready: VecDeque<Row>,
    listed: usize,
    output: VecDeque<Value>,
    finished: bool,
}

impl Collector {
    pub(super) fn undecided(&self) -> (u64, &[String]) {
        (self.total.counts.get("undecided").copied().unwrap_or(0), &self.total.undecided)
    }

    /// Whether no further unit can change the rows.
    pub(super) fn is_full(&self, plan: &Plan) -> bool {
        plan.query.top.is_some_and(|top| self.listed >= top)
    }

    pub(super) fn add(&mut self, plan: &Plan, mut unit: Unit) -> Result<()> {
        if self.is_full(plan) {
            return Ok(());
        }
        unit.counts.into_iter().for_each(|(name, count)| self.total.add(name, count));
        self.total.undecided.extend(unit.undecided);
        self.total.undecided.truncate(MAX_UNDECIDED);
        if plan.query.sample.is_some() {
            unit.rows.retain(|row| self.sampled.insert(row.rule.clone()));
        }
        if plan.query.task != Task::List {
            for Row { rule, members, .. } in unit.rows {
                let kind = (rule.degree(), rule.is_permutive());
                self.total.add(tally_name("classes", kind), 1);
                self.total.add(tally_name("rules", kind), members);
            }
        } else if plan.query.is_ranked() {
            self.total.rows.extend(unit.rows);
            if self.total.rows.len() > (2 * self.reduced).min(MAX_HELD) {
                plan.ranking.reduce(&mut self.total.rows, false);
                self.reduced = self.total.rows.len();
            }
            if self.reduced > MAX_HELD {
                refuse!("more than {MAX_HELD} rules are waiting to be sorted; add ‹top› or ‹where›");
            }
        } else {
            unit.rows.truncate(plan.query.top.map_or(usize::MAX, |top| top - self.listed));
            self.listed += unit.rows.len();
            self.ready.extend(unit.rows);
        }
        Ok(())
    }

    /// The next row that is certain. `complete` says that all units have been added.
    pub(super) fn next(&mut self, plan: &Plan, complete: bool, budget: &Budget) -> Result<Option<Value>> {
        if complete && !std::mem::replace(&mut self.finished, true) {
            plan.ranking.reduce(&mut self.total.rows, true);
            self.ready.extend(self.total.rows.drain(..));
            self.output.extend(self.summary(plan));
        }
        if self.output.is_empty() && !self.ready.is_empty() {
            let (batch, cores) =
                (self.ready.drain(..self.ready.len().min(BATCH)).collect_vec(), Cores::default());
            let report = |row: Row| {
                row.report
                    .map_or_else(|| plan.report(&Analysis::sharing(row.rule, budget, cores.clone())), Ok)
            };
            // Threads that are busy with units would keep finished reports waiting.
            self.output = match batch.iter().all(|row| row.report.is_some()) {
                true => batch.into_iter().map(report).collect::<Result<_>>()?,
                false => batch.into_par_iter().map(report).collect::<Result<Vec<_>>>()?.into(),
            };
        }
        Ok(self.output.pop_front())
    }

    /// The rows of a count or a census.
    fn summary(&self, plan: &Plan) -> Vec<Value> {
        let (query, counts) = (&plan.query, &self.total.counts);
        let row = |labels: Vec<(&str, Value)>, [classes, rules]: [Value; 2]| {
            // A count that is not the whole truth says so.
            let sample = query.sample.map(|draws| ("sample", Value::count(draws)));
            let undecided = counts.get("undecided").map(|&count| ("undecided", Value::count(count)));
            Value::map(
                labels
                    .into_iter()
                    .chain([("classes", classes), ("rules", rules)])
                    .chain(sample)
                    .chain(undecided),
            )
        };
        let sum = |prefix: String| {
            counts.iter().filter(|c| c.0.starts_with(&prefix)).map(|c| u128::from(*c.1)).sum::<u128>()
        };
        match query.task {
            Task::List => Vec::new(),
            Task::Census => query.rings.iter().map(|&n| census::row(counts, n)).collect(),
            Task::Count if plan.is_closed_formula() => {
                vec![row(Vec::new(), <[_; 2]>::from(permutive_counts(query.k)).map(Value::count))]
            }
            Task::Count => {
                vec![row(Vec::new(), ["classes", "rules"].map(|what| Value::count(sum(what.into()))))]
            }
            Task::CountByDegree => {
                let kinds = (0..=query.k * query.q).cartesian_product([true, false]);
                let totals = kinds.map(|(d, p)| {
                    (d, p, ["classes", "rules"].map(|what| sum(tally_name(what, (Some(d), p)))))
                });
                let labelled = |(degree, permutive, totals): (usize, bool, [u128; 2])| {
                    row(
                        vec![("degree", degree.into()), ("permutive", permutive.into())],
                        totals.map(Value::count),
                    )
                };
                totals.filter(|(.., totals)| totals[0] > 0).map(labelled).collect()
            }
        }
    }
}
