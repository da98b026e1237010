//! Closes the bounds for one number of rounds, by scans with a rising limit.
//!
//! A complete scan that finds nothing raises the lower bound, and one that finds a trail proves the lightest. The cost
//! grows exponentially with the limit, so the scans so far say what a proof would take. If that is within reach the
//! ladder goes on to it. If not, it stops at a much smaller allowance, so that a hopeless question is answered at once.
//!
//! Two other kinds of scan take a share of the steps. *Probes* look for light trails from the lightest cores of every
//! link. A *race* repeats a scan with other approaches, when a far longer one is still to come.

use super::approach::{Approach, Rung};
use super::attempt::{Attempt, Outcome};
use super::exp2;
use crate::problem::{Growth, Problem};
use crate::question::{Goal, Plan, Scan, Start};
use crate::step::Detail;
use crate::trail::{Ends, Trail};
use crate::weight::Weight;
use shiftbox_gf2::Bits;

/// Each scan should cost about so many doublings more than the one before it.
const DOUBLINGS: f64 = 2.0;
/// A proof is tried at once if it is expected to cost at most so many times the latest scan.
const LEAP: f64 = 24.0;
/// A scan is given up, and its parts are moved, once it has cost so many times what was expected.
const PATIENCE: f64 = 16.0;
/// A scan that costs fewer steps is never given up.
const CHEAP: f64 = 8e7;
/// The share of what a source may weigh up to which it is listed, in eighths.
const LISTED: i64 = 3;
/// Up to so many cells, with whole weights and with others, a start from the first round is tried first.
const NARROW: [usize; 2] = [24, 32];
/// The steps of the scans that are raced, each only if a proof is expected to cost [`WORTH_A_RACE`] times as many.
const RACES: [f64; 2] = [2e7, 1e9];
const WORTH_A_RACE: f64 = 150.0;
/// The steps that probes get before any scan has been run.
const FIRST_PROBES: f64 = 1e6;
/// The steps of a proof that the user has had to wait for.
const LONG_PROOF: u64 = 1 << 32;
/// A scan that is expected to take fewer steps is never left to shards.
const LONG: f64 = 1e8;

/// What a number of ladders may spend together.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// The steps so far.
    pub spent: u64,
    /// The steps for a question whose proof is out of reach.
    pub for_bounds: u64,
    /// Those for a question whose proof looks within them.
    pub for_proofs: u64,
    /// The cost of the latest complete scan, which is the best guess for the first one of the next ladder.
    pub latest: u64,
}

/// What it would take to get further, as estimates.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The next lower bound.
    pub next_bound: Weight,
    /// The steps of the scan that would give it.
    pub next_steps: f64,
    /// The steps of a proof that the best trail is the lightest, if there is such a trail.
    pub proof_steps: Option<f64>,
}

/// A repeat of the latest scan with another approach.
struct Race {
    rival: usize,
    tries_left: usize,
}

/// What is known of the lightest trail of one number of rounds, and what to do next.
pub struct Ladder {
    /// The number of rounds.
    pub rounds: usize,
    /// The ends that are fixed.
    pub ends: Ends,
    /// No trail is lighter. It is infinite once there is known to be no trail.
    pub lower: Weight,
    /// The lightest trail so far.
    pub best: Option<Trail>,
    /// The bounds for free ends and fewer rounds.
    pub least: Vec<Weight>,
    /// The tables that its scans use. It only rises.
    pub detail: Detail,
    /// The number of shards that share its last scan.
    pub shards: usize,
    /// Whether probes look for lighter trails.
    pub has_probes: bool,
    grain: Weight,
    /// No trail at all is heavier.
    heaviest: Weight,
    /// The first is the one in use.
    approaches: Vec<Approach>,
    race: Option<Race>,
    races_run: usize,
    /// The scans in a row that were given up.
    failures: usize,
    /// The latest scan that was given up, until one with that limit has ended.
    failed: Option<Rung>,
    is_over: bool,
    /// The latest probe, and the steps of all probes and of all other scans.
    probe: Option<Rung>,
    probe_steps: f64,
    scan_steps: f64,
}

impl Ladder {
    /// A ladder with free ends for one round more than `least` has bounds for. Its lower bound is what any split into
    /// fewer rounds gives.
    pub fn new(problem: &dyn Problem, least: &[Weight]) -> Ladder {
        let rounds = least.len();
        let splits = (1..rounds).map(|part| (least[part] + least[rounds - part]).min(Weight::INFINITE));
        Ladder {
            rounds,
            ends: Ends::default(),
            lower: splits.max().unwrap_or_default(),
            best: None,
            least: least.to_vec(),
            detail: Detail::Coarse,
            shards: 1,
            has_probes: true,
            grain: problem.grain(),
            heaviest: Weight::whole(2 * problem.cells() * rounds),
            approaches: Vec::new(),
            race: None,
            races_run: 0,
            failures: 0,
            failed: None,
            is_over: false,
            probe: None,
            probe_steps: 0.0,
            scan_steps: 0.0,
        }
    }

    /// Whether the bounds have met.
    pub fn is_proved(&self) -> bool {
        self.best.as_ref().map_or(!self.lower.is_finite(), |best| self.lower >= best.weight)
    }

    /// Keeps a trail if it is lighter than the best.
    pub fn offer(&mut self, trail: Option<Trail>) {
        let is_better = |trail: &Trail| self.best.as_ref().is_none_or(|best| trail.weight < best.weight);
        self.best = trail.filter(is_better).or(self.best.take());
    }

    /// The limit of a scan that would be a proof.
    fn top(&self) -> Weight {
        self.best.as_ref().map_or(self.heaviest, |best| best.weight - self.grain)
    }

    /// Whether a complete scan with this limit would be a proof.
    pub fn is_proved_by(&self, limit: Weight) -> bool {
        limit >= self.top()
    }

    /// The least by which a limit is raised.
    fn stride(&self) -> Weight {
        self.grain.max(Weight::whole(1) / 4)
    }

    fn is_narrow(&self, problem: &dyn Problem) -> bool {
        problem.cells() <= NARROW[usize::from(self.grain == Weight::EPSILON)]
    }

    fn choose_approaches(&mut self, problem: &dyn Problem) {
        let is_free = self.ends.are_free() && self.rounds > 1;
        let mut growth = problem.growth(self.detail).filter(|_| is_free);
        // Coarse tables may leave a single one nearly free, and then no tree ends.
        let is_weak = |growth: &Growth| growth.before * 4 < self.least[1] * 3;
        let is_wide = problem.cells() > 32;
        if growth.as_ref().is_some_and(is_weak) && is_wide {
            self.detail = Detail::Fine;
            growth = problem.growth(self.detail);
        }
        let Some(growth) =
            growth.filter(|growth| growth.before > Weight::ZERO && growth.after > Weight::ZERO)
        else {
            self.approaches = vec![Approach::first_round()];
            return;
        };
        self.approaches = Approach::from_links(self.rounds, &growth);
        let is_narrow = self.is_narrow(problem);
        if is_narrow || problem.cells() <= 64 {
            self.approaches
                .insert(if is_narrow { 0 } else { self.approaches.len() }, Approach::first_round());
        }
    }

    fn cost(&self, limit: Weight, allowance: &Allowance) -> f64 {
        self.approaches.first().and_then(|approach| approach.cost(limit)).unwrap_or(allowance.latest as f64)
    }

    fn latest(&self) -> Option<Rung> {
        self.approaches.first()?.rungs.last().copied()
    }

    fn scan(&self, goal: Goal, limit: Weight, start: Start) -> Scan {
        // A scan with a fixed last end goes back from there if it can.
        let start = if self.ends.last.is_some() { Start::Links(Vec::new()) } else { start };
        let plan = Plan { start, detail: self.detail, listed: LISTED };
        Scan {
            rounds: self.rounds,
            ends: self.ends.clone(),
            goal,
            limit,
            lower: self.lower,
            least: self.least.clone(),
            plan,
        }
    }

    /// The scan for all trails up to a weight.
    pub fn listing(
        &mut self,
        problem: &dyn Problem,
        goal: Goal,
        limit: Weight,
        allowance: &Allowance,
    ) -> Attempt {
        if self.approaches.is_empty() {
            self.choose_approaches(problem);
        }
        // One round has one core, unless both its ends are fixed.
        let only = self.best.as_ref().filter(|_| self.rounds == 1 && !self.ends.are_both_fixed());
        let limit = limit.min(only.map_or(self.heaviest, |best| best.weight));
        let expected = self.cost(limit, allowance);
        if expected > problem.steps_for_detail() as f64 / 2.0 {
            self.detail = Detail::Fine;
        }
        let scan = self.scan(goal, limit, self.approaches[0].start(limit));
        Attempt {
            scan,
            expected: expected as u64,
            allowed: allowance.for_proofs.saturating_sub(allowance.spent),
            is_divided: true,
            outdated_at: None,
        }
    }

    /// A probe from the links that weigh at most as much as so many single ones.
    pub fn probe(&mut self, problem: &dyn Problem, ones: usize, allowed: u64) -> Option<Attempt> {
        self.probe_with(problem, |growth| (growth.before + growth.after) * ones as i64, allowed)
    }

    /// A probe among the trails with this first end.
    pub fn probe_from(&self, first: Vec<Bits>, allowed: u64) -> Option<Attempt> {
        let start = Start::Probe { load: Weight::ZERO, steps: allowed };
        let scan = Scan {
            ends: Ends { first: Some(first), last: None },
            ..self.scan(Goal::Lightest, self.top(), start)
        };
        (!self.is_proved()).then_some(Attempt {
            scan,
            expected: 0,
            allowed,
            is_divided: false,
            outdated_at: None,
        })
    }

    fn next_probe(&mut self, problem: &dyn Problem, allowed: u64) -> Option<Attempt> {
        let (latest, stride) = (self.probe, self.stride());
        let load = |growth: &Growth| {
            latest.map_or(growth.before + growth.after, |probe| probe.limit + growth.before.max(stride))
        };
        self.probe_with(problem, load, allowed)
    }

    fn probe_with(
        &mut self,
        problem: &dyn Problem,
        load: impl Fn(&Growth) -> Weight,
        allowed: u64,
    ) -> Option<Attempt> {
        let growth = problem.growth(self.detail).filter(|_| self.ends.are_free() && self.rounds > 1)?;
        let load = load(&growth);
        let expected = self.probe.map_or(0.0, |probe| 4.0 * probe.steps);
        let steps = (expected as u64 / 64).clamp(1 << 16, 1 << 24);
        let is_useful = growth.before > Weight::ZERO && load <= self.top() && !self.is_proved();
        let scan = self.scan(Goal::Lightest, self.top(), Start::Probe { load, steps });
        is_useful.then_some(Attempt {
            scan,
            expected: expected as u64,
            allowed,
            is_divided: false,
            outdated_at: None,
        })
    }

    /// The next scan, unless the weight is proved or the allowance is spent.
    pub fn next(&mut self, problem: &dyn Problem, allowance: &Allowance) -> Option<Attempt> {
        if self.is_proved() || self.is_over {
            return None;
        }
        if self.approaches.is_empty() {
            self.choose_approaches(problem);
        }
        let top = self.top();
        let mut proof = self.cost(top, allowance);
        // After a long proof on a wide ring, one more round is not taken for as cheap before any scan has said so.
        let is_wide = self.approaches.len() > 1 && !self.is_narrow(problem);
        if is_wide && self.latest().is_none() && allowance.latest > LONG_PROOF {
            proof *= exp2((top - self.lower).to_f64() / 2.0);
        }
        let is_in_reach = allowance.spent as f64 + proof <= allowance.for_proofs as f64;
        let left = if is_in_reach { allowance.for_proofs } else { allowance.for_bounds }
            .saturating_sub(allowance.spent);

        // A lighter trail may bring a proof within reach, so probes get more where it is not.
        let for_probes = (FIRST_PROBES
            + self.scan_steps.min(allowance.for_bounds as f64) / if is_in_reach { 8.0 } else { 1.5 }
            - self.probe_steps)
            .min(left as f64);
        if self.has_probes
            && !self.is_narrow(problem)
            && self.race.is_none()
            && self.probe.map_or(0.0, |probe| 3.0 * probe.steps) < for_probes
            && let Some(attempt) = self.next_probe(problem, (2.0 * for_probes).min(left as f64) as u64)
        {
            return Some(attempt);
        }
        if let Some(attempt) = self.next_in_race(proof, left) {
            return Some(attempt);
        }

        let latest = self.latest();
        let slope = self.approaches[0].slope();
        let rungs = self.approaches[0].rungs.len();
        let rise = match latest {
            Some(latest) if latest.steps > 1e5 => (DOUBLINGS / slope).min(4f64.max(rungs as f64 / 4.0)),
            _ => 2f64.max(rungs as f64 / 2.0),
        };
        let stride = self.stride();
        let start =
            latest.map_or(Weight::ZERO - self.grain, |latest| latest.limit).max(self.lower - self.grain);
        let mut limit = start + (Weight::from_f64(rise) + stride / 2).rounded_down(stride).max(stride);
        let is_divided = self.shards > 1
            && self.cost(limit, allowance) > LONG.max(proof.min(left as f64) / (16 * self.shards) as f64);
        // It takes a few scans to know the slope, and that holds only so far.
        let is_near = rungs > 1 && (top - start).to_f64() <= 3.0 * rise;
        let is_cheap = latest.is_some_and(|latest| latest.steps > 1e5 && proof <= LEAP * latest.steps);
        if is_divided || limit + Weight::from_f64(rise / 2.0) >= top || is_near && is_cheap {
            limit = top;
        }
        if let Some(failed) = self.failed.filter(|_| !is_divided) {
            limit = limit.min(start + ((failed.limit - start) / 2).rounded_down(stride).max(stride));
        }
        // Near the end of the allowance, a smaller step may still fit.
        while self.cost(limit, allowance) > left as f64 && limit - stride > start {
            limit -= stride;
        }
        let expected = self.cost(limit, allowance);
        if expected > problem.steps_for_detail() as f64 / 2.0 {
            self.detail = Detail::Fine;
        }
        let is_divided = is_divided || self.shards > 1 && limit == top && expected > LONG;
        let can_move = self.approaches.len() > 1 && !is_divided;
        let patience = if can_move {
            (PATIENCE * expected).max(CHEAP) * (1 << (2 * self.failures)) as f64
        } else {
            f64::INFINITY
        };
        let allowed = left.min(patience.min((100.0 * expected).max(allowance.for_bounds as f64)) as u64);
        let scan = self.scan(Goal::Lightest, limit, self.approaches[0].start(limit));
        let outdated_at = (!is_divided).then(|| limit - Weight::from_f64(DOUBLINGS / slope));
        (expected < left as f64).then_some(Attempt {
            scan,
            expected: expected as u64,
            allowed,
            is_divided,
            outdated_at,
        })
    }

    /// The next scan of a race, which starts here if one is due.
    fn next_in_race(&mut self, proof: f64, left: u64) -> Option<Attempt> {
        let latest = self.latest()?;
        let is_due = RACES.get(self.races_run).is_some_and(|&steps| latest.steps > steps);
        if self.race.is_none() && is_due && self.approaches.len() > 1 {
            self.races_run += 1;
            let is_worth = proof.min(4.0 * left as f64) > WORTH_A_RACE * latest.steps;
            self.race = is_worth.then_some(Race { rival: 1, tries_left: 3 });
        }
        let scan = self.scan(
            Goal::Lightest,
            latest.limit,
            self.approaches[self.race.as_ref()?.rival].start(latest.limit),
        );
        Some(Attempt {
            scan,
            expected: latest.steps as u64,
            allowed: (latest.steps as u64).min(left),
            is_divided: false,
            outdated_at: None,
        })
    }

    /// Takes note of any trail of a scan, and of what it [proves](Scan::proves) if it is complete.
    pub fn conclude(&mut self, proves: Option<Weight>, outcome: &Outcome) {
        self.offer(outcome.best.clone());
        if let Some(limit) = proves.filter(|_| outcome.is_complete) {
            let above =
                if limit >= self.heaviest { Weight::INFINITE } else { limit.next_multiple(self.grain) };
            let found = outcome.best.as_ref().map_or(above, |best| best.weight);
            self.lower = self.lower.max(self.best.as_ref().map_or(found, |best| found.min(best.weight)));
        }
    }

    /// Takes note of a scan that [`Self::next`] has asked for.
    pub fn learn(&mut self, attempt: &Attempt, outcome: &Outcome, allowance: &mut Allowance) {
        let scan = &attempt.scan;
        self.conclude(scan.proves(), outcome);
        allowance.spent = allowance.spent.saturating_add(outcome.steps);
        let steps = outcome.steps as f64 + 1e3;
        if let Start::Probe { load, .. } = scan.plan.start {
            self.probe = Some(Rung { limit: load, steps });
            self.probe_steps += steps;
            return;
        }
        self.scan_steps += steps;
        self.is_over |= attempt.is_divided;
        let slope = self.approaches[0].slope();
        let rung = Rung { limit: scan.limit, steps };
        if let Some(Race { rival, tries_left }) = self.race.take() {
            let is_lopsided = self.approaches[rival].rebalance(scan.limit, &outcome.steps_by_link, slope);
            if outcome.is_complete && self.latest().is_some_and(|latest| steps < 0.8 * latest.steps) {
                // The rungs so far stand for its own, in proportion.
                let factor = steps / attempt.expected as f64;
                let rungs =
                    self.approaches[0].rungs.iter().map(|rung| Rung { steps: rung.steps * factor, ..*rung });
                self.approaches[rival].rungs = rungs.collect();
                self.approaches.swap(0, rival);
            } else if is_lopsided && tries_left > 1 {
                self.race = Some(Race { rival, tries_left: tries_left - 1 });
                return;
            }
            self.race =
                (rival + 1 < self.approaches.len()).then_some(Race { rival: rival + 1, tries_left: 3 });
            return;
        }
        let is_lopsided = self.approaches[0].rebalance(scan.limit, &outcome.steps_by_link, slope);
        if outcome.is_complete {
            self.failures = 0;
            self.failed.take_if(|failed| failed.limit <= scan.limit);
            allowance.latest = outcome.steps;
            return self.approaches[0].rungs.push(rung);
        }
        if attempt.is_outdated_by(outcome) {
            return;
        }
        self.failures += 1;
        self.failed = Some(rung);
        self.is_over |= self.approaches.len() == 1 || self.failures > 4;
        self.detail = Detail::Fine;
        // The first time, a lower limit or finer tables may be enough.
        if self.failures > 1 && !is_lopsided || self.failures > 2 {
            let rungs = self.approaches[0].rungs.clone();
            self.approaches.rotate_left(1);
            self.approaches[0].rungs = rungs;
        }
    }

    /// What it would take to get further; `None` if the weight is proved, or no scan has ended.
    pub fn forecast(&self) -> Option<Forecast> {
        let approach = self.approaches.first().filter(|_| !self.is_proved())?;
        let limit = (self.lower + Weight::whole(1) - self.grain).max(self.lower).min(self.top());
        let cost = |limit: Weight| {
            let above =
                |failed: Rung| 2.0 * failed.steps * exp2(approach.slope() * (limit - failed.limit).to_f64());
            Some(approach.cost(limit)?.max(self.failed.map_or(0.0, above)))
        };
        Some(Forecast {
            next_bound: limit.next_multiple(self.grain),
            next_steps: cost(limit)?,
            proof_steps: self.best.as_ref().and(cost(self.top())),
        })
    }
}
