//! The cores and sums that the units of a scan have listed.

use super::cores::Cores;
use super::problem::{Probabilities, Problem};
use super::query::TrailQuery;
use super::records::Listed;
use super::report::{Listing, MAX_CORES, TOLERANCE, weight_of};
use crate::{Budget, Result};
use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use shiftbox_trail::Trail;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Tally {
    cores: BTreeMap<Vec<BigUint>, Trail>,
    sums: BTreeMap<BigRational, u64>,
    /// Whether a core was dropped for lack of room.
    pub(super) is_full: bool,
}

impl Tally {
    pub(super) fn add(&mut self, listed: Listed, cores: &Cores) {
        for trail in listed.cores {
            let core = cores.of(&trail);
            match self.cores.get(&core) {
                None if self.cores.len() == MAX_CORES => self.is_full = true,
                // Of equal trails the least is kept, so that shards give the list of a whole run.
                Some(known)
                    if (known.weight, &known.words, &known.targets)
                        <= (trail.weight, &trail.words, &trail.targets) => {}
                _ => _ = self.cores.insert(core, trail),
            }
        }
        listed
            .sums
            .into_iter()
            .for_each(|(probability, count)| *self.sums.entry(probability).or_default() += count);
    }

    pub(super) fn into_listed(self) -> Listed {
        Listed { cores: self.cores.into_values().collect(), sums: self.sums.into_iter().collect() }
    }

    pub(super) fn listing(
        &self,
        is_complete: bool,
        problem: &Problem,
        query: &TrailQuery,
        budget: &Budget,
    ) -> Result<Listing> {
        let weight = |trail: &Trail| trail.weight.to_f64();
        let by_weight = self.cores.values().sorted_by_key(|trail| trail.weight).collect_vec();
        let groups = by_weight.chunk_by(|one, other| weight(other) - weight(one) < TOLERANCE).collect_vec();
        let mut known = Probabilities::default();
        let mut counts =
            self.sums.iter().rev().map(|(probability, &count)| (weight_of(probability), count)).collect_vec();
        let mut trails = Vec::new();
        for group in groups {
            let shown = if query.count { &group[..1] } else { group };
            let exact = shown
                .iter()
                .map(|trail| problem.trail(trail, query, &mut known, budget))
                .collect::<Result<Vec<_>>>()?;
            counts.push((exact[0].weight(), group.len() as u64));
            trails.extend(exact.into_iter().filter(|_| !query.count));
        }
        let of_sums = self
            .sums
            .iter()
            .map(|(probability, &count)| probability * BigRational::from_integer(count.into()));
        let is_summed = problem.ends(query).are_both_fixed();
        let sum = is_summed.then(|| of_sums.chain(trails.iter().map(|trail| trail.probability())).sum());
        Ok(Listing { is_complete: is_complete && !self.is_full, counts, trails, sum })
    }
}
