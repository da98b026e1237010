//! The scans that answer a query, in order.
//!
//! The bounds for free ends come first, from one round up, since they prune every longer search. Fixed ends then get
//! climbs of their own, and a listing is one more scan after the climb of its number of rounds.

use super::account::TOLERANCE;
use super::climb::{Climb, Purse};
use super::cores::Cores;
use super::problem::{Probabilities, Problem};
use super::query::TrailQuery;
use super::report::{Listing, Trail, TrailReport, shown_bound, weight_of};
use super::scan::{Ends, Findings, Goal, MAX_CORES, Path};
use super::stage::TrailStage;
use crate::error::affordable;
use crate::run::Course;
use crate::{Analysis, Budget, Result};
use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

/// The long last scan has at least so many units, for shards.
const DIVIDED_UNITS: usize = 64;

/// One climb.
#[derive(Clone, Copy)]
struct Task {
    rounds: usize,
    has_fixed_ends: bool,
    is_asked: bool,
}

/// The units of the current scan that have been added.
#[derive(Default)]
struct Tally {
    units: usize,
    steps: u64,
    is_cut_short: bool,
    cores: BTreeMap<Vec<BigUint>, Path>,
    sums: BTreeMap<BigRational, u64>,
}

/// The number of rounds that is being searched, with its lower bound and the weight of its best trail.
pub(super) type Standing = (usize, f64, Option<f64>);

pub(super) struct TrailCourse {
    pub(super) query: TrailQuery,
    pub(super) standing: Arc<Mutex<Standing>>,
    problem: Arc<Problem>,
    budget: Budget,
    ends: Ends,
    cores: Cores,
    /// Whether collisions are asked of a permutation.
    is_impossible: bool,
    tasks: VecDeque<Task>,
    current: Option<(Task, Climb)>,
    stage: Option<Arc<TrailStage>>,
    tally: Tally,
    listing: Option<Listing>,
    purse: Purse,
    /// By number of rounds, the lower bounds for free ends and for the fixed ones.
    least: [Vec<f64>; 2],
    /// The best trail of the task before, which the next one lengthens.
    shorter: Option<Path>,
    probabilities: Probabilities,
    rows: VecDeque<TrailReport>,
}

impl TrailCourse {
    pub(super) fn new(query: &TrailQuery, budget: &Budget) -> Result<TrailCourse> {
        query.validate()?;
        let query =
            TrailQuery { rounds: query.rounds.iter().copied().sorted().dedup().collect(), ..query.clone() };
        let problem = Arc::new(Problem::new(&query.round, query.side(), query.method)?);
        let (ends, most) = (problem.ends(&query), query.rounds[query.rounds.len() - 1]);
        let is_bijective =
            |rule: &crate::Rule| Analysis::new(rule.clone(), budget).ring(query.round.n())?.bijective();
        let is_impossible = query.collision
            && (query.round.is_feistel()
                || affordable(query.round.rule().map_or(Ok(false), is_bijective))? == Some(true));
        let task = |has_fixed_ends: bool| {
            let (asked, is_wanted) = (&query.rounds, has_fixed_ends != ends.are_free());
            move |rounds| Task { rounds, has_fixed_ends, is_asked: is_wanted && asked.contains(&rounds) }
        };
        let free = if is_impossible { 1 } else { (most - usize::from(!ends.are_free())).max(1) };
        // With one end fixed, fewer rounds give bounds and trails for more.
        let is_useful =
            |task: &Task| task.is_asked || !ends.are_free() && (ends.first.is_none() || ends.last.is_none());
        let tasks = (1..=free).map(task(false)).chain((1..=most).map(task(true)).filter(is_useful)).collect();
        Ok(TrailCourse {
            standing: Arc::default(),
            budget: budget.clone(),
            current: None,
            stage: None,
            tally: Tally::default(),
            listing: None,
            purse: Purse::new(query.budget),
            least: [vec![0.0], vec![0.0]],
            shorter: Some(Path::default()),
            probabilities: Probabilities::default(),
            rows: VecDeque::new(),
            cores: Cores::new(&query.round, query.side(), &ends),
            query,
            problem,
            ends,
            is_impossible,
            tasks,
        })
    }

    fn begin(&mut self, task: Task) -> Result<Climb> {
        let (round, solver, [free, fixed]) = (&self.query.round, &self.problem.solver, &self.least);
        let least = (0..task.rounds).map(|rounds| free.get(rounds).copied().unwrap_or(0.0)).collect_vec();
        let mut climb = Climb::new(&least, solver.grain(), round.n());
        let to_go = self.tasks.back().map_or(0, |last| last.rounds - task.rounds.min(last.rounds));
        climb.is_last = self.tasks.is_empty() && self.query.up_to.is_none();
        // Two more rounds of a wide ring are out of reach anyway, so they are not worth a long wait for this one.
        climb.may_prove = self.query.up_to.is_none() && task.is_asked
            || !task.is_asked && (round.is_feistel() || to_go < 2 || round.n() <= 32);
        if task.has_fixed_ends {
            let splits =
                fixed.iter().enumerate().skip(1).map(|(rounds, bound)| bound + least[task.rounds - rounds]);
            climb.lower = splits.chain(free.get(task.rounds).copied()).fold(climb.lower, f64::max);
            climb.ends = self.ends.clone();
            if self.is_impossible {
                climb.lower = f64::INFINITY;
            }
            if fixed.len() == 1 {
                (self.purse, self.shorter) = (Purse::new(self.query.budget), Some(Path::default()));
            }
        } else if task.rounds > 1 && self.purse.spent < self.purse.for_bounds.max(2 * self.purse.latest) {
            climb.probes = if round.is_feistel() { Vec::new() } else { vec![2, 1] };
        }
        // One round with free ends is always scanned, so that each run has a stage for its folder.
        let shorter = self
            .shorter
            .take()
            .filter(|_| climb.lower.is_finite() && (task.has_fixed_ends || task.rounds > 1));
        climb
            .offer(shorter.map_or(Ok(None), |shorter| solver.lengthen(&shorter, &climb.ends, &self.budget))?);
        if let (Some([source]), Some([target]), 1) =
            (climb.ends.first.as_deref(), climb.ends.last.as_deref(), task.rounds)
        {
            climb.lower = weight_of(&solver.probability(source, target, &self.budget.named())?);
            let pair =
                Path { weight: climb.lower, words: vec![source.clone()], targets: vec![target.clone()] };
            climb.offer(climb.lower.is_finite().then_some(pair));
        }
        Ok(climb)
    }

    /// The next scan of the current task.
    fn plan(&mut self) -> Option<TrailStage> {
        let (task, climb) = self.current.as_mut()?;
        let up_to = self.query.up_to.filter(|_| task.is_asked);
        let (mut scan, is_divided) = match (climb.next(&self.purse).filter(|_| self.listing.is_none()), up_to)
        {
            (Some(next), _) => next,
            (None, Some(limit)) if self.listing.is_none() && climb.lower.is_finite() => {
                let is_summed = self.query.count && self.ends.are_both_fixed();
                let (goal, limit) =
                    (if is_summed { Goal::Sum } else { Goal::Cores }, limit.min(climb.heaviest));
                let mut scan = climb.scan(goal, limit, self.purse.for_proofs, climb.cost(limit, &self.purse));
                // One unit that is far over its share shows early that the whole is out of reach.
                scan.steps /= scan.units.div_ceil(DIVIDED_UNITS) as u64;
                (scan, self.tasks.is_empty())
            }
            (None, _) => return None,
        };
        if is_divided {
            scan.units = scan.units.max(DIVIDED_UNITS);
        }
        Some(TrailStage { problem: self.problem.clone(), scan, is_divided, budget: self.query.budget })
    }

    /// Whether a trail has met the lower bound, after which the other units cannot matter.
    fn is_settled(&self, goal: Goal) -> bool {
        !matches!(goal, Goal::Cores | Goal::Sum)
            && self.current.as_ref().is_some_and(|(_, climb)| climb.is_proved())
    }

    fn end_scan(&mut self, stage: &TrailStage) -> Result<()> {
        let (tally, scan) = (std::mem::take(&mut self.tally), &stage.scan);
        let is_complete = self.is_settled(scan.goal) || tally.units == scan.units && !tally.is_cut_short;
        if let Some((_, climb)) = &mut self.current {
            climb.learn(scan, tally.steps, is_complete, &mut self.purse);
        }
        if matches!(scan.goal, Goal::Cores | Goal::Sum) {
            self.listing = Some(self.list(tally, is_complete)?);
        }
        Ok(())
    }

    fn list(&mut self, tally: Tally, is_complete: bool) -> Result<Listing> {
        let (paths, mut sums, mut trails) = (tally.cores.into_values(), tally.sums, Vec::new());
        let rounded = |path: &Path| (path.weight * 1e6).round() as i64;
        let paths = paths.sorted_by_key(rounded).collect_vec();
        for path in paths.iter().filter(|_| !self.query.count) {
            trails.push(self.problem.trail(path, &self.query, &mut self.probabilities, &self.budget)?);
        }
        let mut counts =
            sums.iter().rev().map(|(probability, &count)| (weight_of(probability), count)).collect_vec();
        counts.extend(
            paths.chunk_by(|a, b| rounded(a) == rounded(b)).map(|same| (same[0].weight, same.len() as u64)),
        );
        let is_summed = self.ends.are_both_fixed();
        trails
            .iter()
            .filter(|_| is_summed)
            .for_each(|trail| *sums.entry(trail.probability()).or_default() += 1);
        let sum = sums
            .into_iter()
            .map(|(probability, count)| probability * BigRational::from_integer(count.into()));
        Ok(Listing { is_complete, counts, trails, sum: is_summed.then(|| sum.sum()) })
    }

    fn note(&self) -> Option<String> {
        let (round, is_invertible) = (&self.query.round, self.problem.solver.is_link_invertible());
        let kind = if self.query.linear { "imbalance" } else { "collision" };
        if !is_invertible && !round.is_feistel() {
            return Some(format!(
                "the linear layer is not invertible. A trail may start and end with any word of the nonlinear step, and \
                 what the layer itself loses is no {kind} trail"
            ));
        }
        self.is_impossible.then(|| format!("the round is a permutation, so it has no {kind} trail"))
    }

    /// Ends the current task with what it knows.
    fn end_task(&mut self) -> Result<()> {
        // A cancellation may end this, so the task is taken only afterwards.
        let best = self
            .current
            .as_ref()
            .filter(|(task, _)| task.is_asked)
            .and_then(|(_, climb)| climb.best.as_ref());
        let trail = |path| self.problem.trail(path, &self.query, &mut self.probabilities, &self.budget);
        let trail = best.map(trail).transpose()?;
        let Some((task, climb)) = self.current.take() else { return Ok(()) };
        let is_proved = climb.is_proved();
        if task.is_asked {
            // Rounding can mislead the search about a very heavy pair, but not the exact probability.
            let agrees =
                |(trail, path): (&Trail, &Path)| (trail.weight() - path.weight).abs() < 1e3 * TOLERANCE;
            let is_proved = is_proved && trail.as_ref().zip(climb.best.as_ref()).is_none_or(agrees);
            let trail = trail.filter(|trail| trail.weight().is_finite());
            let lower =
                trail.as_ref().filter(|_| is_proved).map_or(shown_bound(climb.lower), |trail| trail.weight());
            let empty = |_| Listing {
                is_complete: is_proved && trail.is_none(),
                counts: Vec::new(),
                trails: Vec::new(),
                sum: None,
            };
            let listing = self.listing.take().or(self.query.up_to.map(empty));
            let (query, note) = (self.query.clone(), self.note());
            self.rows.push_back(TrailReport {
                query,
                rounds: task.rounds,
                lower,
                is_proved,
                trail,
                listing,
                is_partial: false,
                note,
            });
        }
        let is_one_sided = self.ends.first.is_none() || self.ends.last.is_none();
        if !task.has_fixed_ends || is_one_sided {
            self.least[usize::from(task.has_fixed_ends)].push(climb.lower);
        }
        self.shorter = climb.best;
        Ok(())
    }

    /// After a cancellation, the reports that have not been taken.
    pub(super) fn so_far(&mut self) -> Result<Vec<TrailReport>> {
        self.budget = Budget::new(self.query.budget);
        self.cut_short()?;
        Ok(self.rows.drain(..).collect())
    }

    fn publish(&self) {
        if let (Some((_, climb)), Ok(mut standing)) = (&self.current, self.standing.lock()) {
            *standing = (climb.rounds, shown_bound(climb.lower), climb.best.as_ref().map(|best| best.weight));
        }
    }
}

impl Course for TrailCourse {
    type Stage = TrailStage;
    type Row = TrailReport;

    fn query(&self) -> serde_json::Value {
        self.query.to_json()
    }

    fn next_stage(&mut self) -> Result<Option<Arc<TrailStage>>> {
        if let Some(stage) = self.stage.take() {
            self.end_scan(&stage)?;
        }
        loop {
            if let Some(stage) = self.plan() {
                self.publish();
                return Ok(Some(self.stage.insert(Arc::new(stage)).clone()));
            }
            self.end_task()?;
            let Some(&task) = self.tasks.front() else { return Ok(None) };
            self.tasks.pop_front();
            let climb = self.begin(task).inspect_err(|_| self.tasks.push_front(task))?;
            self.current = Some((task, climb));
        }
    }

    fn add(&mut self, unit: Findings) -> Result<()> {
        let tally = &mut self.tally;
        tally.units += 1;
        tally.steps = tally.steps.saturating_add(unit.steps);
        tally.is_cut_short |= !unit.is_complete;
        for core in unit.cores {
            let key = self.cores.of(&core);
            match tally.cores.get(&key) {
                None if tally.cores.len() == MAX_CORES => tally.is_cut_short = true,
                Some(known) if known.weight < core.weight + TOLERANCE => {}
                _ => _ = tally.cores.insert(key, core),
            }
        }
        unit.sums
            .into_iter()
            .for_each(|(probability, count)| *tally.sums.entry(probability).or_default() += count);
        if let Some((_, climb)) = &mut self.current {
            climb.offer(unit.best);
        }
        self.publish();
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.stage.as_ref().is_some_and(|stage| {
            let allowed = if matches!(stage.scan.goal, Goal::Cores | Goal::Sum) {
                self.purse.for_proofs
            } else {
                stage.scan.steps
            };
            self.tally.is_cut_short || self.tally.steps > allowed || self.is_settled(stage.scan.goal)
        })
    }

    fn next_row(&mut self, _: &Budget) -> Result<Option<TrailReport>> {
        Ok(self.rows.pop_front())
    }

    /// Ends all tasks without a further scan.
    fn cut_short(&mut self) -> Result<()> {
        let finished = self.rows.len();
        if let Some(stage) = self.stage.take() {
            self.end_scan(&stage)?;
        }
        self.end_task()?;
        while let Some(&task) = self.tasks.front() {
            self.tasks.pop_front();
            let climb = self.begin(task).inspect_err(|_| self.tasks.push_front(task))?;
            self.current = Some((task, climb));
            self.end_task()?;
        }
        self.rows.iter_mut().skip(finished).for_each(|report| report.is_partial = true);
        Ok(())
    }
}
