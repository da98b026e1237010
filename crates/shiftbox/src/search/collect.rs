//! Puts the results of units together into the rows of a run.

use super::job::SearchJob;
use super::query::Task;
use super::tally::Shape;
use super::unit::{MAX_UNDECIDED, Row, Unit};
use super::{census, permutive_counts};
use crate::error::refuse;
use crate::ring::Cores;
use crate::run::Course;
use crate::{Analysis, Budget, Report, Result, Rule, Value};
use itertools::Itertools;
use rayon::prelude::*;
use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

/// The most rows that a ranking holds in memory.
const MAX_HELD: usize = 1 << 21;
/// Reports that are still to be made are made this many at a time, on all threads.
const BATCH: usize = 256;

/// A row of a search or a census.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Found {
    /// The report on the member that stands for a class.
    Class(Box<Report>),
    /// A row of a count or a census, as named numbers.
    Totals(Value),
}

impl Found {
    /// The row as it is printed in JSON.
    pub fn to_value(&self) -> Value {
        match self {
            Found::Class(report) => report.to_value(),
            Found::Totals(totals) => totals.clone(),
        }
    }
}

pub(super) struct Collector {
    pub(super) job: Arc<SearchJob>,
    has_started: bool,
    /// The counts so far, and the rows of a ranking.
    total: Unit,
    /// The rows that the ranking had when it was last reduced.
    reduced: usize,
    sampled: HashSet<Rule>,
    /// Rows in their final order, and how many have ever been put there.
    ready: VecDeque<Row>,
    listed: usize,
    output: VecDeque<Found>,
}

impl Course for Collector {
    type Stage = SearchJob;
    type Row = Found;

    fn query(&self) -> serde_json::Value {
        serde_json::json!(self.job.plan.query)
    }

    fn next_stage(&mut self) -> Result<Option<Arc<SearchJob>>> {
        if !std::mem::replace(&mut self.has_started, true) {
            return Ok(Some(self.job.clone()));
        }
        self.job.plan.ranking.reduce(&mut self.total.rows, true);
        self.ready.extend(self.total.rows.drain(..));
        self.output.extend(self.summary().into_iter().map(Found::Totals));
        Ok(None)
    }

    fn is_full(&self) -> bool {
        self.job.plan.query.top.is_some_and(|top| self.listed >= top)
    }

    fn add(&mut self, mut unit: Unit) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        let job = self.job.clone();
        let query = &job.plan.query;
        if query.sample.is_some() {
            // The member that is shown is the same for every draw of a class.
            unit.rows.retain(|row| self.sampled.insert(row.rule.clone()));
        }
        let room = query.top.filter(|_| query.takes_first_rows()).map(|top| top - self.listed);
        if let Some(last) = room.and_then(|room| unit.rows.get(room - 1)) {
            // What the unit met after the last wanted row would depend on where the units end.
            unit.counts.insert("undecided".into(), last.undecided_before);
            unit.undecided.truncate(last.undecided_before as usize);
            unit.rows.truncate(room.unwrap_or(0));
        }
        unit.counts.into_iter().for_each(|(name, count)| self.total.add(name, count));
        self.total.undecided.extend(unit.undecided);
        self.total.undecided.truncate(MAX_UNDECIDED);
        if query.task != Task::List {
            for Row { rule, members, .. } in unit.rows {
                self.total.add(Shape::of(&rule).name("classes"), 1);
                self.total.add(Shape::of(&rule).name("rules"), members);
            }
        } else if query.is_ranked() {
            self.total.rows.extend(unit.rows);
            if self.total.rows.len() > (2 * self.reduced).min(MAX_HELD) {
                job.plan.ranking.reduce(&mut self.total.rows, false);
                self.reduced = self.total.rows.len();
            }
            if self.reduced > MAX_HELD {
                refuse!("more than {MAX_HELD} rules are waiting to be sorted; add ‹top› or ‹where›");
            }
        } else {
            self.listed += unit.rows.len();
            self.ready.extend(unit.rows);
        }
        Ok(())
    }

    fn next_row(&mut self, budget: &Budget) -> Result<Option<Found>> {
        if self.output.is_empty() && !self.ready.is_empty() {
            let batch = self.ready.drain(..self.ready.len().min(BATCH)).collect_vec();
            let (plan, cores) = (&self.job.plan, Cores::default());
            let report = |row: Row| {
                let report = row
                    .report
                    .map_or_else(|| plan.report(&Analysis::sharing(row.rule, budget, cores.clone())), Ok);
                Ok(Found::Class(Box::new(report?)))
            };
            // Threads that are busy with units would keep finished reports waiting.
            self.output = match batch.iter().all(|row| row.report.is_some()) {
                true => batch.into_iter().map(report).collect::<Result<_>>()?,
                false => batch.into_par_iter().map(report).collect::<Result<Vec<_>>>()?.into(),
            };
        }
        Ok(self.output.pop_front())
    }

    fn correction(&self) -> Option<&'static str> {
        self.job.correction()
    }
}

impl Collector {
    pub(super) fn new(job: SearchJob) -> Self {
        let (total, sampled, ready, output) = Default::default();
        Collector {
            job: Arc::new(job),
            has_started: false,
            total,
            reduced: 0,
            sampled,
            ready,
            listed: 0,
            output,
        }
    }

    pub(super) fn undecided(&self) -> (u64, &[String]) {
        (self.total.undecided_count(), &self.total.undecided)
    }

    /// The rows of a count or a census.
    fn summary(&self) -> Vec<Value> {
        let plan = &self.job.plan;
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
                    (
                        d,
                        p,
                        ["classes", "rules"]
                            .map(|what| sum(Shape { degree: Some(d), permutive: p }.name(what))),
                    )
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
