//! Puts the results of units together into the rows of a run.

use super::job::SearchJob;
use super::outline::Outline;
use super::query::Task;
use super::summary::{prefix, summary};
use super::tally::Shape;
use super::unit::{MAX_UNDECIDED, Row, Unit};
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

    pub(super) fn into_partial(self) -> Found {
        match self {
            Found::Class(report) => Found::Class(Box::new(Report { is_partial: true, ..*report })),
            Found::Totals(totals) => Found::Totals(Value::map(
                totals.entries().iter().cloned().chain([("partial".into(), true.into())]),
            )),
        }
    }
}

pub(super) struct Collector {
    pub(super) job: Arc<SearchJob>,
    /// The jobs that follow if this one is a first try and does not fill the top.
    later: VecDeque<Arc<SearchJob>>,
    /// The rows of the last such try.
    earlier: Vec<Row>,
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
        self.later.back().unwrap_or(&self.job).outline.to_json()
    }

    fn next_stage(&mut self) -> Result<Option<Arc<SearchJob>>> {
        if !std::mem::replace(&mut self.has_started, true) {
            return Ok(Some(self.job.clone()));
        }
        self.job.plan().ranking.reduce(&mut self.total.rows, true);
        let has_room = self.job.query().top.is_some_and(|top| self.total.rows.len() < top);
        if let Some(next) = self.later.pop_front().filter(|_| has_room) {
            // The next job finds all these rows again.
            (self.job, self.earlier) = (next, std::mem::take(&mut self.total).rows);
            return Ok(Some(self.job.clone()));
        }
        self.ready.extend(self.total.rows.drain(..));
        self.output.extend(summary(&self.job.outline, &self.total.counts).into_iter().map(Found::Totals));
        Ok(None)
    }

    fn is_full(&self) -> bool {
        self.job.query().top.is_some_and(|top| self.listed >= top)
    }

    fn add(&mut self, mut unit: Unit) -> Result<()> {
        if self.is_full() {
            return Ok(());
        }
        let job = self.job.clone();
        let query = job.query();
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
                let name = |what| prefix(query, rule.diameter()) + &Shape::of(&rule).name(what);
                self.total.add(name("classes"), 1);
                self.total.add(name("rules"), members);
            }
        } else if query.is_ranked() {
            self.total.rows.extend(unit.rows);
            if self.total.rows.len() > (2 * self.reduced).min(MAX_HELD) {
                job.plan().ranking.reduce(&mut self.total.rows, false);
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
            let (plan, cores) = (self.job.plan(), Cores::default());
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

    fn cut_short(&mut self) -> Result<()> {
        let best = self.take_best();
        self.ready.extend(best);
        self.output.extend(summary(&self.job.outline, &self.total.counts).into_iter().map(Found::Totals));
        Ok(())
    }

    fn correction(&self) -> Option<&'static str> {
        self.job.correction()
    }
}

impl Collector {
    pub(super) fn new(outline: Outline) -> Result<Self> {
        let tries = if outline.is_planned { outline.first_tries()? } else { Vec::new() };
        let mut later: VecDeque<_> =
            tries.into_iter().chain([outline]).map(SearchJob::new).map(Arc::new).collect();
        let job = later.pop_front().expect("the whole query is one");
        let (earlier, total, sampled, ready, output) = Default::default();
        Ok(Collector {
            job,
            later,
            earlier,
            has_started: false,
            total,
            reduced: 0,
            sampled,
            ready,
            listed: 0,
            output,
        })
    }

    pub(super) fn undecided(&self) -> (u64, &[String]) {
        (self.total.undecided_count(), &self.total.undecided)
    }

    /// The best rows of a ranking that has not ended.
    fn take_best(&mut self) -> Vec<Row> {
        let salvaged =
            self.job.salvaged.lock().map(|mut rows| std::mem::take(&mut *rows)).unwrap_or_default();
        let rows = self.earlier.drain(..).chain(self.total.rows.drain(..)).chain(salvaged);
        let mut rows = rows.unique_by(|row| row.rule.clone()).collect_vec();
        self.job.plan().ranking.reduce(&mut rows, true);
        rows
    }

    /// The reports on the best rows of a ranking that was interrupted.
    pub(super) fn so_far(&mut self) -> Result<Vec<Report>> {
        let rows = self.take_best();
        let (plan, budget) = (self.job.plan(), Budget::new(self.job.query().budget));
        let report =
            |row: Row| Ok(Report { is_partial: true, ..plan.report(&Analysis::new(row.rule, &budget))? });
        rows.into_par_iter().map(report).collect()
    }
}
