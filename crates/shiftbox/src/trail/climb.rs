//! Closes the bounds for one number of rounds, by scans with a rising limit.
//!
//! A complete scan that finds nothing raises the lower bound, and one that finds a trail proves the lightest. The cost
//! grows exponentially with the limit, so the scans so far say what a proof would take. If that is within reach the
//! climb goes on to it. If not, it stops at a much smaller allowance, so that a hopeless question is answered at once.
//! All of this counts steps, so it does not depend on the machine.

use super::account::TOLERANCE;
use super::scan::{Ends, Goal, Path, Scan};

/// Each scan should cost about so many times the one before it.
const GROWTH: f64 = 4.0;
const STEPS_OF_A_UNIT: f64 = (1u64 << 26) as f64;
const STEPS_OF_A_PROBE: u64 = 1 << 26;
/// Once a scan costs this much, the next is the last. Shards divide only that one, and each repeats all before it.
const LONG: f64 = (1u64 << 35) as f64;

/// What a number of climbs may spend together.
#[derive(Clone, Copy)]
pub(crate) struct Purse {
    pub(crate) spent: u64,
    pub(crate) for_bounds: u64,
    pub(crate) for_proofs: u64,
    /// The cost of the latest complete scan, which is the best guess for the first one of the next climb.
    pub(crate) latest: u64,
}

impl Purse {
    pub(crate) fn new(steps: u64) -> Purse {
        Purse {
            spent: 0,
            for_bounds: steps.saturating_mul(8),
            for_proofs: steps.saturating_mul(2048),
            latest: 0,
        }
    }
}

/// A complete scan.
#[derive(Clone, Copy)]
struct Pass {
    limit: f64,
    steps: f64,
}

pub(crate) struct Climb {
    pub(crate) rounds: usize,
    pub(crate) ends: Ends,
    /// It is infinite once there is known to be no trail.
    pub(crate) lower: f64,
    pub(crate) best: Option<Path>,
    /// The bounds for free ends and fewer rounds.
    pub(crate) least: Vec<f64>,
    pub(crate) grain: f64,
    /// No trail at all is heavier.
    pub(crate) heaviest: f64,
    /// Whether it may spend what is meant for proofs.
    pub(crate) may_prove: bool,
    /// Whether it should end with one long scan.
    pub(crate) is_last: bool,
    /// The ones of the probes that are still to come, last first.
    pub(crate) probes: Vec<usize>,
    passes: Vec<Pass>,
    is_stuck: bool,
}

impl Climb {
    /// A climb with free ends, whose lower bound is what any split into fewer rounds gives.
    pub(crate) fn new(least: &[f64], grain: f64, n: usize) -> Climb {
        let rounds = least.len();
        Climb {
            rounds,
            ends: Ends::default(),
            lower: (1..rounds).map(|part| least[part] + least[rounds - part]).fold(0.0, f64::max),
            best: None,
            least: least.to_vec(),
            grain,
            heaviest: (2 * n * rounds) as f64,
            may_prove: true,
            is_last: false,
            probes: Vec::new(),
            passes: Vec::new(),
            is_stuck: false,
        }
    }

    pub(crate) fn is_proved(&self) -> bool {
        self.lower + TOLERANCE >= self.best.as_ref().map_or(f64::INFINITY, |best| best.weight)
    }

    /// Ends the climb with what it knows.
    pub(crate) fn give_up(&mut self) {
        self.is_stuck = true;
    }

    /// The limit of a scan that would be a proof.
    fn top(&self) -> f64 {
        self.best.as_ref().map_or(self.heaviest, |best| best.weight - self.grain.max(3.0 * TOLERANCE))
    }

    /// The factor by which the cost grows for each unit of weight, over about the last two orders of magnitude.
    fn growth(&self) -> f64 {
        let [earlier @ .., last] = &self.passes[..] else { return 2.0 };
        let Some(base) = earlier.iter().rfind(|pass| pass.steps < last.steps / 50.0).or(earlier.first())
        else {
            return 1.5;
        };
        (last.steps / base.steps).powf(1.0 / (last.limit - base.limit)).clamp(1.05, 4.0)
    }

    pub(crate) fn cost(&self, limit: f64, purse: &Purse) -> f64 {
        let from_last = |last: &Pass| last.steps * self.growth().powf(limit - last.limit);
        self.passes.last().map_or(purse.latest as f64, from_last)
    }

    pub(crate) fn scan(&self, goal: Goal, limit: f64, steps: u64, cost: f64) -> Scan {
        let units = if cost < STEPS_OF_A_UNIT / 256.0 {
            1
        } else {
            (cost / STEPS_OF_A_UNIT).clamp(8.0, 2048.0) as usize
        };
        let (ends, least) = (self.ends.clone(), self.least.clone());
        Scan { rounds: self.rounds, ends, goal, limit, lower: self.lower, least, units, steps }
    }

    /// The next scan, with whether it is the long last one.
    pub(crate) fn next(&mut self, purse: &Purse) -> Option<(Scan, bool)> {
        if self.is_proved() || self.is_stuck {
            return None;
        }
        let top = self.top();
        if let Some(ones) = self.probes.pop() {
            return Some((
                self.scan(Goal::Probe { ones }, top, STEPS_OF_A_PROBE.min(purse.for_bounds), 0.0),
                false,
            ));
        }
        let is_in_reach =
            self.may_prove && purse.spent as f64 + self.cost(top, purse) <= purse.for_proofs as f64;
        let left = if is_in_reach { purse.for_proofs } else { purse.for_bounds }.saturating_sub(purse.spent);
        let last = self.passes.last().copied();
        let is_final = self.is_last && is_in_reach && last.is_some_and(|last| last.steps > LONG);
        let stride = match last {
            Some(last) if last.steps > 1e5 => (GROWTH.ln() / self.growth().ln()).min(4.0),
            _ => 2f64.max(self.passes.len() as f64 / 2.0),
        };
        let unit = if self.grain > 0.0 { self.grain } else { 0.25 };
        let start = last.map_or(self.lower - self.grain, |last| last.limit);
        let mut limit = start + unit * (stride / unit).round().max(1.0);
        if is_final || limit + stride / 2.0 >= top {
            limit = top;
        }
        // Near the end of the allowance, a smaller step may still fit.
        while self.cost(limit, purse) > left as f64 && limit - unit > start + TOLERANCE {
            limit -= unit;
        }
        let cost = self.cost(limit, purse);
        let steps = left.min(purse.for_bounds.max((100.0 * cost) as u64));
        let is_divided = self.is_last && limit == top && cost > STEPS_OF_A_UNIT;
        (cost < left as f64).then(|| (self.scan(Goal::Lightest, limit, steps, cost), is_divided))
    }

    pub(crate) fn offer(&mut self, path: Option<Path>) {
        let is_better =
            |path: &Path| self.best.as_ref().is_none_or(|best| path.weight < best.weight - TOLERANCE);
        self.best = path.filter(is_better).or(self.best.take());
    }

    /// Takes note of a scan, whose trails have been offered.
    pub(crate) fn learn(&mut self, scan: &Scan, steps: u64, is_complete: bool, purse: &mut Purse) {
        purse.spent = purse.spent.saturating_add(steps);
        if matches!(scan.goal, Goal::Probe { .. }) {
            return;
        }
        self.is_stuck = !is_complete;
        if !is_complete {
            return;
        }
        purse.latest = steps;
        self.passes.push(Pass { limit: scan.limit, steps: steps as f64 + 1e3 });
        let above = if self.grain > 0.0 {
            ((scan.limit + TOLERANCE) / self.grain).floor() * self.grain + self.grain
        } else {
            scan.limit
        };
        self.lower = match &self.best {
            _ if scan.limit + TOLERANCE < self.top() => self.lower.max(above),
            Some(best) => best.weight,
            None => f64::INFINITY,
        };
    }
}
