//! The scans that answer a query, in order.
//!
//! The bounds for free ends come first, from one round up, since they prune every longer search. Fixed ends then get
//! ladders of their own, and a listing is one more scan after the ladder of its number of rounds.

use super::cores::Cores;
use super::outlook::{self, FOR_BOUNDS, FOR_PROOFS, Progress};
use super::problem::{Probabilities, Problem};
use super::query::TrailQuery;
use super::records::{Listed, Records, ScanRecord, Topic};
use super::report::{Listing, TOLERANCE, TrailReport, shown_bound};
use super::stage::{TrailStage, Unit, Wave};
use super::tally::Tally;
use super::tasks::{Task, tasks};
use crate::error::affordable;
use crate::run::{Course, Journal};
use crate::{Analysis, Budget, Result};
use itertools::Itertools;
use shiftbox_trail::{Allowance, Detail, Division, Ends, Goal, Ladder, MAX_DIAMETER, Trail, Weight};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// The number of rounds that is being searched, with its lower bound and the weight of its best trail.
pub(super) type Standing = (usize, f64, Option<f64>);

/// The task that is under way.
struct Current {
    task: Task,
    ladder: Ladder,
    /// Its scan that is under way, with what that has listed.
    scan: Option<(Division, Tally)>,
    /// Its list, and whether that is complete.
    list: Option<(Tally, bool)>,
    /// Whether it gets no further scan.
    has_ended: bool,
    /// The number of shards among which a scan of it was divided.
    shards: usize,
}

pub(super) struct TrailCourse {
    pub(super) query: TrailQuery,
    pub(super) standing: Arc<Mutex<Standing>>,
    problem: Arc<Problem>,
    budget: Budget,
    /// Its number and the number of shards.
    shard: (usize, usize),
    records: Records,
    is_open: bool,
    /// Whether the rows from now on are those of a run that has not ended.
    is_partial: bool,
    ends: Ends,
    cores: Cores,
    /// Whether collisions are asked of a permutation.
    is_impossible: bool,
    tasks: VecDeque<Task>,
    current: Option<Current>,
    allowance: Allowance,
    progress: Progress,
    /// By number of rounds, the lower bounds for free ends and for the fixed ones.
    least: [Vec<Weight>; 2],
    /// The best trail of the task before, which the next one lengthens, and the tables that it has used.
    shorter: Option<Trail>,
    detail: Detail,
    rows: VecDeque<TrailReport>,
}

impl TrailCourse {
    pub(super) fn new(query: &TrailQuery, shard: (usize, usize), budget: &Budget) -> Result<TrailCourse> {
        query.validate()?;
        let query =
            TrailQuery { rounds: query.rounds.iter().copied().sorted().dedup().collect(), ..query.clone() };
        let problem = Arc::new(Problem::new(&query.round, query.side(), query.method)?);
        let ends = problem.ends(&query);
        let is_bijective =
            |rule: &crate::Rule| Analysis::new(rule.clone(), budget).ring(query.round.n())?.bijective();
        let is_impossible = query.collision
            && (query.round.is_feistel()
                || affordable(query.round.rule().map_or(Ok(false), is_bijective))? == Some(true));
        Ok(TrailCourse {
            standing: Arc::default(),
            budget: budget.clone(),
            shard,
            records: Records::default(),
            is_open: false,
            is_partial: false,
            tasks: tasks(&query, &ends, is_impossible),
            current: None,
            allowance: outlook::allowance(query.budget),
            progress: Progress::default(),
            least: [vec![Weight::ZERO], vec![Weight::ZERO]],
            shorter: Some(Trail::default()),
            detail: Detail::Coarse,
            rows: VecDeque::new(),
            cores: Cores::new(&query.round, query.side(), &ends),
            query,
            problem,
            ends,
            is_impossible,
        })
    }

    /// The folders of a merge, unless they have only units of format 2, which do not say what they prove.
    fn merged(&self) -> Option<&Journal> {
        let is_earlier = self.records.is_empty() && self.records.earlier.is_some();
        self.records.journal.as_ref().filter(|journal| journal.is_merge() && !is_earlier)
    }

    /// The ladder of a task, with the bounds that follow from the tasks before it.
    fn ladder(&mut self, Topic { rounds, has_fixed_ends }: Topic) -> Result<Ladder> {
        let search = &self.problem.search;
        let [free, fixed] = &self.least;
        let is_wide = self.query.round.n() >= 2 * search.step.rule.width().max(MAX_DIAMETER);
        let least = (0..rounds).map(|rounds| free.get(rounds).copied().unwrap_or_default()).collect_vec();
        let mut ladder = Ladder::new(&*search.engine, &least);
        ladder.detail = self.detail;
        if has_fixed_ends {
            let splits = fixed.iter().enumerate().skip(1).map(|(own, &bound)| bound + least[rounds - own]);
            let lower = splits.chain(free.get(rounds).copied()).fold(ladder.lower, Weight::max);
            ladder.lower = if self.is_impossible { Weight::INFINITE } else { lower.min(Weight::INFINITE) };
            ladder.ends = self.ends.clone();
            if fixed.len() == 1 {
                self.allowance = outlook::allowance(self.query.budget);
                self.shorter = Some(Trail::default());
            }
        }
        if let (Some(source @ [_]), Some(target), 1) =
            (ladder.ends.first.as_deref(), &ladder.ends.last, rounds)
        {
            let pair = search.weighed(source.to_vec(), target.clone(), &self.budget)?;
            ladder.lower = pair.as_ref().map_or(Weight::INFINITE, |pair| pair.weight);
            ladder.offer(pair);
        } else if rounds == 1
            && !has_fixed_ends
            && let Some(pair) = search.lightest_pair(&self.budget)?
        {
            ladder.lower = pair.weight;
            ladder.offer(Some(pair));
        } else if rounds == 1 && has_fixed_ends && self.query.collision && ladder.lower.is_finite() && is_wide
        {
            let (lower, pair) = search.silent_pair(&self.budget)?;
            ladder.lower = ladder.lower.max(lower);
            ladder.offer(pair);
        }
        Ok(ladder)
    }

    fn begin(&mut self, task: Task) -> Result<Current> {
        let mut ladder = self.ladder(task.topic)?;
        let search = &self.problem.search;
        let facts = self.records.facts(task.topic, self.merged().is_none().then_some(self.shard.1));
        ladder.lower = ladder.lower.max(facts.lower);
        facts.trails.into_iter().for_each(|trail| ladder.offer(Some(trail)));
        for path in self.records.earlier.iter().flatten() {
            let trail = path.to_trail(self.query.round.n());
            if trail.targets.len() == ladder.rounds && ladder.ends.hold_for(&trail) {
                ladder.offer(search.weighed(trail.words, trail.targets, &self.budget)?);
            }
        }
        if let Some(shorter) = self.shorter.as_ref().filter(|_| ladder.lower.is_finite()) {
            ladder.offer(search.lengthen(shorter, &ladder.ends, &self.budget)?);
        }
        ladder.shards = if task.is_last && self.query.up_to.is_none() { self.shard.1 } else { 1 };
        self.allowance.for_proofs = self.query.budget.saturating_mul(task.for_proofs);
        let mut current =
            Current { task, ladder, scan: None, list: None, has_ended: facts.has_ended, shards: 1 };
        facts.scans.into_iter().for_each(|record| current.conclude(record, &self.cores));
        if let Some(journal) = self.merged().filter(|_| !current.has_ended) {
            journal.lacks(&facts.missing)?;
            self.is_partial = true;
        }
        // A list that another engine or other shards have left unfinished is started again.
        current.list.take_if(|list| !list.1 && !current.has_ended && !self.is_partial);
        Ok(current)
    }

    /// The next wave of the current task.
    fn next_wave(&mut self) -> Result<Option<Wave>> {
        let is_merge = self.merged().is_some();
        let Some(current) = &mut self.current else { return Ok(None) };
        let engine = &*self.problem.search.engine;
        let topic = current.task.topic;
        loop {
            if let Some((division, _)) = &mut current.scan
                && let Some((pieces, quota)) = division.next_wave()
            {
                return Ok(Some(Wave { scan: division.attempt().scan.clone(), pieces, quota }));
            }
            let (attempt, record) = if let Some((division, tally)) = current.scan.take() {
                let attempt = division.attempt().clone();
                let record = ScanRecord::new(
                    topic,
                    &attempt,
                    division.shard(),
                    division.outcome(),
                    tally.into_listed(),
                );
                self.records.add_scan(&record)?;
                (attempt, record)
            } else {
                if current.has_ended || is_merge || current.list.is_some() {
                    return Ok(None);
                }
                let up_to =
                    self.query.up_to.filter(|_| current.task.is_asked && current.ladder.lower.is_finite());
                let attempt = current.ladder.next(engine, &self.allowance).or_else(|| {
                    let goal = if self.query.count && self.ends.are_both_fixed() {
                        Goal::Every
                    } else {
                        Goal::Cores
                    };
                    let allowance = Allowance {
                        for_proofs: self.query.budget.saturating_mul(FOR_PROOFS),
                        ..self.allowance
                    };
                    let listing = current.ladder.listing(
                        engine,
                        goal,
                        Weight::from_f64(up_to? + TOLERANCE / 10.0),
                        &allowance,
                    );
                    Some(shiftbox_trail::Attempt { is_divided: current.task.is_last, ..listing })
                });
                let Some(attempt) = attempt else { return Ok(None) };
                let division = Division::new(attempt.clone(), engine.grain(), self.shard);
                current.shards = division.shard().1;
                match self.records.of(topic, &attempt, division.shard()) {
                    Some(record) => (attempt, record),
                    None => {
                        current.scan = Some((division, Tally::default()));
                        continue;
                    }
                }
            };
            let mut record = record;
            // A shard has seen only its share.
            record.outcome.is_complete &= current.shards == 1;
            current.ladder.learn(&attempt, &record.outcome, &mut self.allowance);
            current.conclude(record, &self.cores);
        }
    }

    fn note(&self) -> Option<String> {
        let kind = if self.query.linear { "imbalance" } else { "collision" };
        if !self.query.round.is_feistel() && !self.problem.search.is_link_invertible() {
            return Some(format!(
                "the linear layer is not invertible. A trail may start and end with any word of the nonlinear step, and \
                 what the layer itself loses is no {kind} trail"
            ));
        }
        self.is_impossible.then(|| format!("the round is a permutation, so it has no {kind} trail"))
    }

    fn report(&self, current: &Current) -> Result<TrailReport> {
        let Current { task, ladder, list, .. } = current;
        let exact = |best| self.problem.trail(best, &self.query, &mut Probabilities::default(), &self.budget);
        let trail = ladder.best.as_ref().map(exact).transpose()?;
        // Rounding can mislead the search about a very heavy pair, but not the exact probability.
        let agrees = trail
            .iter()
            .zip(&ladder.best)
            .all(|(own, best)| (own.weight() - best.weight.to_f64()).abs() < 10.0 * TOLERANCE);
        let is_proved = ladder.is_proved() && agrees;
        let trail = trail.filter(|trail| trail.weight().is_finite());
        let lower = trail
            .as_ref()
            .filter(|_| is_proved)
            .map_or(shown_bound(ladder.lower.to_f64()), |trail| trail.weight());
        let listing = match list {
            Some((tally, is_complete)) => {
                Some(tally.listing(*is_complete, &self.problem, &self.query, &self.budget)?)
            }
            None => self.query.up_to.map(|_| Listing::empty(is_proved && trail.is_none())),
        };
        let advice = match ladder.forecast() {
            _ if current.shards > 1 => Some("this is one shard of its proof".into()),
            forecast => forecast
                .and_then(|own| outlook::advice(&own, &self.allowance, self.query.budget, task.for_proofs)),
        };
        let (query, is_partial, note) = (self.query.clone(), self.is_partial, self.note());
        Ok(TrailReport {
            query,
            rounds: ladder.rounds,
            lower,
            is_proved,
            trail,
            listing,
            is_partial,
            note,
            advice,
        })
    }

    /// Ends the current task with what it knows, and begins the next. `false` if there is none.
    fn next_task(&mut self) -> Result<bool> {
        // A cancellation may end any of this, so nothing is taken before it has been used.
        if let Some(current) = &self.current {
            let Current { task, ladder, shards, .. } = current;
            let report = task.is_asked.then(|| self.report(current)).transpose()?;
            if !self.is_partial && !current.has_ended {
                self.records.add_end(task.topic, *shards, ladder.lower, ladder.best.clone())?;
            }
            self.rows.extend(report);
            if !task.topic.has_fixed_ends || !self.ends.are_both_fixed() {
                self.least[usize::from(task.topic.has_fixed_ends)].push(ladder.lower);
            }
            self.detail = ladder.detail;
            self.shorter = self.current.take().and_then(|current| current.ladder.best);
        }
        let Some(&task) = self.tasks.front() else { return Ok(false) };
        self.current = Some(self.begin(task)?);
        self.tasks.pop_front();
        Ok(true)
    }

    /// After a cancellation, the reports that have not been taken.
    pub(super) fn so_far(&mut self) -> Result<Vec<TrailReport>> {
        self.budget = Budget::new(self.query.budget);
        self.cut_short()?;
        Ok(self.rows.drain(..).collect())
    }

    fn publish(&self) {
        if let (Some(Current { ladder, .. }), Ok(mut standing)) = (&self.current, self.standing.lock()) {
            let upper = ladder.best.as_ref().map(|best| best.weight.to_f64());
            *standing = (ladder.rounds, shown_bound(ladder.lower.to_f64()), upper);
        }
    }

    /// The steps that the run is expected to take from now on.
    fn steps_left(&self) -> f64 {
        let Some(Current { ladder, scan: Some((division, _)), .. }) = &self.current else { return 0.0 };
        let Allowance { spent, for_proofs, .. } = self.allowance;
        let for_bounds = self.query.budget.saturating_mul(FOR_BOUNDS).saturating_sub(spent) as f64;
        let scan = &division.attempt().scan;
        let is_last =
            scan.goal != Goal::Lightest || scan.proves().is_some_and(|limit| ladder.is_proved_by(limit));
        let proof = ladder
            .forecast()
            .and_then(|forecast| forecast.proof_steps)
            .filter(|&steps| steps <= for_proofs as f64);
        let own = division.steps_left() as f64 + if is_last { 0.0 } else { proof.unwrap_or(for_bounds) };
        let growth: f64 = if self.query.round.is_feistel() { 1.5 } else { 100.0 };
        let later = (spent as f64 + own) * (growth.powi(self.tasks.len() as i32) - 1.0);
        own + later.min(for_proofs as f64)
    }
}

impl Current {
    /// Takes what a scan has proved, found and listed.
    fn conclude(&mut self, record: ScanRecord, cores: &Cores) {
        self.ladder.conclude(record.proves, &record.outcome);
        if record.goal != Goal::Lightest && self.list.as_ref().is_none_or(|(_, is_complete)| !is_complete) {
            let mut tally = Tally::default();
            tally.add(record.listed, cores);
            self.list = Some((tally, record.outcome.is_complete));
        }
    }
}

impl Course for TrailCourse {
    type Stage = TrailStage;
    type Row = TrailReport;

    fn query(&self) -> serde_json::Value {
        self.query.to_json()
    }

    fn open(&mut self, journal: Journal) -> Option<String> {
        self.records = Records::read(journal, &self.query.to_json());
        let warning =
            "the run is from an earlier release. Its trails are kept, and its bounds are proved again";
        (self.records.is_empty() && self.records.earlier.is_some()).then(|| warning.into())
    }

    fn next_stage(&mut self) -> Result<Option<Arc<TrailStage>>> {
        let mut wave = None;
        // An empty stage lets the runner open the folders first, and yield each report as soon as it is made.
        if std::mem::replace(&mut self.is_open, true) {
            wave = self.next_wave()?;
            if wave.is_none() && !self.next_task()? {
                return Ok(None);
            }
        }
        self.publish();
        let is_local = self.records.journal.as_ref().is_some_and(Journal::is_merge);
        Ok(Some(Arc::new(TrailStage {
            problem: self.problem.clone(),
            budget: self.query.budget,
            wave,
            is_local,
        })))
    }

    fn add(&mut self, unit: Unit) -> Result<()> {
        let Some(Current { ladder, scan: Some((division, tally)), .. }) = &mut self.current else {
            return Ok(());
        };
        let mut listed = Listed { cores: Vec::new(), sums: unit.sums };
        let mut steps = 0;
        for mut findings in unit.findings {
            steps += findings.steps;
            ladder.offer(findings.best.clone());
            division.add(&mut findings);
            listed.cores.append(&mut findings.cores);
        }
        if self.shard.0 == 0 || !division.is_common() {
            tally.add(listed, &self.cores);
        }
        if tally.is_full {
            division.give_up();
        }
        self.progress.advance(steps, self.steps_left());
        self.publish();
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.current.iter().flat_map(|current| &current.scan).any(|(division, _)| division.is_decided())
    }

    fn share_done(&self) -> Option<f64> {
        Some(if self.current.is_none() && self.tasks.is_empty() { 1.0 } else { self.progress.0 })
    }

    fn next_row(&mut self, _: &Budget) -> Result<Option<TrailReport>> {
        Ok(self.rows.pop_front())
    }

    /// Ends all tasks without a further scan.
    fn cut_short(&mut self) -> Result<()> {
        self.is_partial = true;
        if let Some(current) = &mut self.current
            && let Some((division, tally)) = current.scan.take()
            && division.attempt().scan.goal != Goal::Lightest
        {
            current.list = Some((tally, false));
        }
        while self.next_task()? {}
        Ok(())
    }
}
