//! A query cut into numbered units that any process can compute.

use super::plan::Plan;
use super::query::{Class, MAX_UNITS, Query, Task};
use super::sieve::Sieve;
use super::space::{Kind, Space, spaces};
use super::unit::Unit;
use crate::error::refuse;
use crate::{Budget, Error, Result};

/// The numbered work units of a query. Each gives the same result in any process.
pub struct Job {
    pub(super) plan: Plan,
    /// Each space with its number of units.
    spaces: Vec<(Space, usize)>,
    /// A checksum of the query, which every unit carries.
    pub(super) fingerprint: u32,
}

impl Job {
    /// The job that [`Job::to_json`] describes, for a worker.
    pub fn from_json(json: &str) -> Result<Job> {
        let query = serde_json::from_str(json)
            .map_err(|cause| Error::Input(format!("cannot read the query: {cause}")))?;
        Job::new(&query, usize::MAX)
    }

    /// The query, from which a worker can make the same job.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.plan.query).expect("a query is plain data")
    }

    /// Refuses a query that is wrong, or too large for this many shards.
    pub(super) fn new(query: &Query, shards: usize) -> Result<Job> {
        query.check()?;
        let plan = Plan::new(query)?;
        let spaces = if plan.is_closed_formula() { Vec::new() } else { spaces(query, shards)? };
        // Units are small enough to hold their rows and to end within seconds, but not so many that files pile up.
        let lists_all = query.task == Task::List
            && query.condition.is_none()
            && !query.is_ranked()
            && query.class == Class::Almost;
        let natural = |space: &Space| {
            let (per_unit, most) = match space.kind {
                Kind::Welch(_) => (16.0, 12.0),
                _ if lists_all => (10.0, 20.0),
                _ => (20.0, 20.0),
            };
            (space.size - per_unit).max((space.size / 2.0).min(8.0)).clamp(0.0, most).floor().exp2()
        };
        let total: f64 = spaces.iter().map(natural).sum();
        let mut left = query.units.unwrap_or((total as usize).min(MAX_UNITS)).max(spaces.len());
        let (wanted, count) = (left as f64, spaces.len());
        let share = |(index, space): (usize, Space)| {
            let after = count - 1 - index;
            let units = if after == 0 {
                left
            } else {
                ((natural(&space) / total * wanted) as usize).clamp(1, left - after)
            };
            left -= units;
            (space, units)
        };
        let mut job =
            Job { plan, spaces: spaces.into_iter().enumerate().map(share).collect(), fingerprint: 0 };
        job.fingerprint = crc32fast::hash(job.to_json().as_bytes());
        Ok(job)
    }

    /// The number of units.
    pub fn units(&self) -> usize {
        self.spaces.iter().map(|(_, units)| units).sum()
    }

    /// Computes one unit and gives its bytes, for [`Workers::wait`](crate::Workers::wait).
    pub fn run_unit(&self, index: usize) -> Result<Vec<u8>> {
        Ok(self.compute(index, &Budget::new(self.plan.query.budget))?.encode(index, self.fingerprint))
    }

    pub(super) fn decode(&self, bytes: &[u8], index: usize) -> Option<Unit> {
        Unit::decode(bytes, index, self.fingerprint, self.plan.query.q, self.plan.ranking.metrics().count())
    }

    pub(super) fn compute(&self, index: usize, budget: &Budget) -> Result<Unit> {
        let (query, mut rest) = (&self.plan.query, index);
        for (space, units) in &self.spaces {
            if rest >= *units {
                rest -= units;
            } else if let (Task::Census, Kind::Polynomials(space)) = (query.task, &space.kind) {
                return super::census::run_unit(
                    space,
                    (rest, *units),
                    &query.rings,
                    &self.plan.tests,
                    budget,
                );
            } else {
                let mut sieve = Sieve::new(&self.plan, budget, space.almost);
                return space.visit((rest, *units), query, budget, &mut sieve).map(|()| sieve.finish());
            }
        }
        refuse!("there is no unit {index} among {}", self.units())
    }
}
