//! The two stages of a design, cut into units.

use super::plan::{Edition, Fault, Plan};
use super::query::DesignQuery;
use super::unit::{self, Row, Unit};
use crate::error::refuse;
use crate::run::{Format, MAX_UNITS, Stage};
use crate::{Budget, Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// The stack of a unit. A scan needs much of it, and would otherwise map its own each time.
const STACK: usize = 16 << 20;

pub(crate) struct DesignStage {
    pub(super) plan: Arc<Plan>,
    /// Whether it tries the first layers of each rule, to set the bar.
    pub(super) is_scouting: bool,
    pub(super) bar: Vec<Row>,
    /// What the units that were cancelled had decided.
    pub(super) salvaged: Mutex<Vec<Unit>>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    job: String,
    query: DesignQuery,
    is_scouting: bool,
    bar: Vec<Row>,
    /// It keeps the units of a narrower space from passing for this one's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_broad: bool,
}

impl DesignStage {
    pub(crate) fn from_json(json: serde_json::Value) -> Result<DesignStage> {
        let Stored { query, is_scouting, bar, .. } = serde_json::from_value(json)
            .map_err(|cause| Error::Input(format!("cannot read the job of a design: {cause}")))?;
        Ok(DesignStage {
            plan: Arc::new(Plan::new(&query, usize::MAX, Edition::Current)?),
            is_scouting,
            bar,
            salvaged: Mutex::default(),
        })
    }

    /// After the first stage, the positions of each rule and how many of them a unit has.
    fn shares(&self) -> impl Iterator<Item = (Range<u64>, u64)> {
        let plan = &self.plan;
        // Most rounds are rejected at once by a bar of proved weights. Against a bound, or without a bar, many need
        // their whole search, so a unit has few.
        let is_low = plan.edition == Edition::Current && self.bar.iter().any(Row::is_unproved);
        let least = if plan.has_bar() && !is_low { 1024 } else { 64 };
        plan.subjects.iter().map(move |subject| {
            let [scouted, all] = subject.ends;
            let start = if plan.has_bar() { scouted } else { 0 };
            (start..all, all.div_ceil((MAX_UNITS / plan.subjects.len()) as u64).max(least))
        })
    }
}

impl Stage for DesignStage {
    type Unit = Unit;

    fn to_json(&self) -> String {
        let (query, bar) = (self.plan.query.clone(), self.bar.clone());
        let is_broad = self.plan.fault == Some(Fault::TooNarrow);
        serde_json::to_string(&Stored {
            job: "design".into(),
            query,
            is_scouting: self.is_scouting,
            bar,
            is_broad,
        })
        .unwrap_or_default()
    }

    fn format(&self) -> Format {
        if self.plan.fault.is_some() { Format::Four } else { Format::Two }
    }

    fn budget(&self) -> Budget {
        Budget::new(self.plan.query.budget)
    }

    fn units(&self) -> usize {
        let units =
            self.shares().map(|(positions, each)| (positions.end - positions.start).div_ceil(each) as usize);
        if self.is_scouting { 1 } else { units.sum() }
    }

    fn compute(&self, index: usize, budget: &Budget) -> Result<Unit> {
        let search = |shares| {
            let bar = (!self.is_scouting).then_some(&self.bar[..]);
            let (unit, end) = stacker::grow(STACK, || unit::search(&self.plan, shares, bar, budget));
            let Err(error) = end else { return Ok(unit) };
            self.salvaged.lock().unwrap_or_else(PoisonError::into_inner).push(unit);
            Err(error)
        };
        if self.is_scouting {
            // One unit has all rules, so that the best of them spare the others their proofs.
            return search(self.plan.subjects.iter().map(|subject| 0..subject.ends[0]).enumerate().collect());
        }
        let mut skipped = index as u64;
        for (subject, (Range { start, end }, each)) in self.shares().enumerate() {
            let units = (end - start).div_ceil(each);
            if skipped < units {
                let own = start + skipped * each..end.min(start + (skipped + 1) * each);
                return search(vec![(subject, own)]);
            }
            skipped -= units;
        }
        refuse!("there is no unit {index} among {}", self.units())
    }

    fn store(&self, unit: &Unit) -> Vec<u8> {
        serde_json::to_vec(unit).unwrap_or_default()
    }

    fn restore(&self, body: &[u8]) -> Option<Unit> {
        let is_own = |row: &Row| {
            row.subject < self.plan.subjects.len() && self.plan.choice(row.subject, row.position).is_some()
        };
        serde_json::from_slice(body).ok().filter(|unit: &Unit| unit.rows.iter().all(is_own))
    }

    /// Format 2 counted each round that it dropped without a proof.
    fn is_still_right(&self, earlier: &Unit) -> bool {
        self.plan.fault == Some(Fault::DroppedUnproved) && earlier.unproved == 0
    }

    fn is_divided(&self) -> bool {
        !self.is_scouting
    }
}
