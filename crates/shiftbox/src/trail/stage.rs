//! A scan as a stage of a run.

use super::problem::Problem;
use super::scan::{Findings, Scan};
use super::step::Method;
use crate::limits::MAX_TRAIL_ROUNDS;
use crate::ring::Side;
use crate::run::{Format, Stage};
use crate::{Budget, Error, Result, Round};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

pub(crate) struct TrailStage {
    pub(super) problem: Arc<Problem>,
    pub(super) scan: Scan,
    pub(super) is_divided: bool,
    pub(super) budget: u64,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    job: String,
    round: String,
    n: usize,
    linear: bool,
    budget: u64,
    scan: Scan,
}

impl TrailStage {
    pub(crate) fn from_json(json: serde_json::Value) -> Result<TrailStage> {
        let unreadable = |cause: String| Error::Input(format!("cannot read the job of a trail: {cause}"));
        let Stored { round, n, linear, budget, scan, .. } =
            serde_json::from_value(json).map_err(|cause| unreadable(cause.to_string()))?;
        let (round, side) =
            (Round::parse(&round, Some(n))?, if linear { Side::Linear } else { Side::Differential });
        let mut ends = scan.ends.first.iter().chain(&scan.ends.last);
        let fits =
            ends.all(|end| end.len() * n == round.width() && end.iter().all(|word| word.bits() <= n as u64));
        if !fits || !(1..=MAX_TRAIL_ROUNDS).contains(&scan.rounds) || scan.least.len() < scan.rounds {
            return Err(unreadable("its rounds or its ends do not fit".into()));
        }
        Ok(TrailStage {
            problem: Arc::new(Problem::new(&round, side, Method::Best)?),
            scan,
            is_divided: true,
            budget,
        })
    }
}

impl Stage for TrailStage {
    type Unit = Findings;

    fn to_json(&self) -> String {
        let Problem { round, side, .. } = &*self.problem;
        let (job, n, linear) = ("trail".into(), round.n(), *side == Side::Linear);
        let stored =
            Stored { job, round: round.to_string(), n, linear, budget: self.budget, scan: self.scan.clone() };
        serde_json::to_string(&stored).unwrap_or_default()
    }

    fn format(&self) -> Format {
        Format::Two
    }

    fn budget(&self) -> Budget {
        Budget::new(self.budget)
    }

    fn units(&self) -> usize {
        self.scan.units
    }

    fn compute(&self, index: usize, budget: &Budget) -> Result<Findings> {
        self.problem.solver.scan(&self.scan, index, budget)
    }

    fn store(&self, unit: &Findings) -> Vec<u8> {
        serde_json::to_vec(unit).unwrap_or_default()
    }

    fn restore(&self, body: &[u8]) -> Option<Findings> {
        serde_json::from_slice(body).ok()
    }

    fn is_divided(&self) -> bool {
        self.is_divided
    }
}
