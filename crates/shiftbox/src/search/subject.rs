//! A rule as the subject of conditions and rankings.

use super::query::Query;
use crate::analysis::find_metric;
use crate::circuit::least_ands;
use crate::error::refuse;
use crate::limits::max_diameter;
use crate::ring::Side;
use crate::select::{Comparison, Condition, Criterion, Key, Measure, Prefer, Ranking, Relation};
use crate::{Analysis, Error, Estimate, Kind, Metric, Result, Ring, Scope};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

pub(super) type Scalar = &'static Metric;

impl Criterion for Scalar {
    fn key(self) -> &'static str {
        self.key
    }

    fn prefer(self) -> Prefer {
        self.prefer.unwrap_or(Prefer::Low)
    }

    fn is_flag(self) -> bool {
        self.kind == Kind::Flag
    }

    fn cost(self) -> u8 {
        self.cost
    }
}

/// A metric that is one number or truth value, and is defined for the query.
pub(super) fn scalar_metric(key: &str, q: usize, has_rings: bool) -> Result<Scalar> {
    let metric = find_metric(key, &[Scope::Ring, Scope::Rule, Scope::Circuit, Scope::Lifting])?;
    metric.require(q)?;
    if metric.prefer.is_none() {
        refuse!("{} is not one number, so rules cannot be compared by it", metric.key);
    }
    if metric.scope == Scope::Ring && !has_rings {
        refuse!("{} needs a ring size; give one with ‹n›", metric.key);
    }
    Ok(metric)
}

/// A comparison, with the limit on the DPU or LPU that it amounts to if it is one. A limit can be refuted early.
#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) comparison: Comparison<Scalar>,
    pub(super) limit: Option<(Side, BigRational)>,
}

impl Test {
    /// `n` is given for a ring of bits.
    pub(super) fn new(comparison: Comparison<Scalar>, n: Option<usize>) -> Test {
        let limit =
            comparison.metric.follows.zip(n).and_then(|(side, n)| Some((side, limit(&comparison, n)?)));
        Test { comparison, limit }
    }

    pub(super) fn demands_bijection(&self) -> bool {
        let Comparison { metric, relation, number } = &self.comparison;
        metric.key == "bijective" && *relation == Relation::Equal && number.is_one()
    }

    /// Whether it holds exactly for a bijection, whichever metric it names.
    pub(super) fn means_bijection(&self) -> bool {
        use Relation::*;
        let Comparison { metric, relation, number } = &self.comparison;
        let whole = number.is_integer().then(|| number.to_integer().to_u8()).flatten();
        matches!(
            (metric.key, relation, whole),
            ("bijective" | "image", Equal | AtLeast, Some(1))
                | ("bijective", Above | Unequal, Some(0))
                | ("missing" | "collision_probability", Equal | AtMost, Some(0))
                | ("missing", Below, Some(1))
                | ("max_preimages", Equal | AtMost, Some(1))
                | ("max_preimages", Below, Some(2))
        )
    }
}

fn limit(Comparison { metric, relation, number }: &Comparison<Scalar>, n: usize) -> Option<BigRational> {
    let states = BigRational::from(BigInt::one() << n);
    let (limit, weak, strict) = match metric.key {
        "differential_uniformity" => (number / &states, Relation::AtMost, Relation::Below),
        "nonlinearity" => {
            let correlation = BigRational::one() - number * BigInt::from(2) / &states;
            (&correlation * correlation.abs(), Relation::AtLeast, Relation::Above)
        }
        _ => (number.clone(), Relation::AtMost, Relation::Below),
    };
    // The values are multiples of 4^-n, so a strict bound is the weak one at the multiple below.
    let unit = &states * &states;
    let below = || ((&limit * &unit).ceil() - BigInt::one()) / &unit;
    if *relation == strict { Some(below()) } else { (*relation == weak).then_some(limit) }
}

/// A part of the query's condition, on one of its rings.
pub(super) struct Demand {
    /// The place of the ring among those of the query.
    pub(super) ring: usize,
    pub(super) condition: Condition<Test>,
}

impl Demand {
    pub(super) fn metrics(&self) -> impl Iterator<Item = Scalar> {
        self.condition.tests().into_iter().map(|test| test.comparison.metric)
    }

    pub(super) fn as_test(&self) -> Option<&Test> {
        if let Condition::Test(test) = &self.condition { Some(test) } else { None }
    }
}

/// A rule with its rings, whose answers are kept while it is tested.
pub(super) struct Subject {
    pub(super) analysis: Analysis,
    pub(super) rings: Vec<Ring>,
    /// The AND gates of the circuits that it was generated from.
    generated_with: Option<usize>,
}

impl Subject {
    pub(super) fn new(analysis: Analysis, query: &Query) -> Result<Subject> {
        let rings = query.rings.iter().map(|&n| analysis.ring(n)).collect::<Result<_>>()?;
        Ok(Subject { rings, analysis, generated_with: query.max_ands })
    }

    pub(super) fn meets(&self, demand: &Demand) -> Result<bool> {
        demand.condition.holds(&|Test { comparison, limit }| match limit {
            Some((side, limit)) => Ok(!self.rings[demand.ring].exceeds(*side, limit)?),
            None => self
                .measure(comparison.metric, demand.ring)?
                .satisfies(comparison.relation, &comparison.number),
        })
    }

    /// Each metric of the ranking at its worst ring. `None` as soon as they are certain to come after `last`.
    pub(super) fn keys(&self, ranking: &Ranking<Scalar>, last: Option<&[Key]>) -> Result<Option<Vec<Key>>> {
        let mut keys = Vec::new();
        for &(metric, prefer) in &ranking.order {
            let mut worst = Key::BelowAll;
            for ring in 0..if metric.scope == Scope::Ring { self.rings.len() } else { 1 } {
                worst = worst.max(Key::new(self.measure(metric, ring)?, prefer)?);
            }
            keys.push(worst);
            if last.is_some_and(|last| keys[..] > last[..keys.len()]) {
                return Ok(None);
            }
        }
        Ok(Some(keys))
    }

    fn measure(&self, metric: Scalar, ring: usize) -> Result<Measure> {
        if let ("and_gates", Some(most)) = (metric.key, self.generated_with) {
            // Where the bounds meet, no circuit has to be built.
            let least = least_ands(self.analysis.rule().degree().unwrap_or(0));
            if least == most || least == 0 {
                return Ok(Measure::Exact(BigInt::from(least).into()));
            }
        }
        let ring = self.rings.get(ring);
        match (
            ring.map_or_else(|| metric.of_rule(&self.analysis), |ring| metric.of_ring(ring)),
            metric.key,
            ring,
        ) {
            (Ok(answer), ..) => {
                let estimated =
                    Estimate::of_value(&answer.value).and_then(|share| BigRational::from_float(share.value));
                // An answer without a number is one that has no bound, as with `potential_up_to`.
                Ok(estimated.or(answer.value.number()).map_or(Measure::Unbounded, Measure::Exact))
            }
            (Err(Error::Undefined(_)), "lpu", Some(ring)) => irrational_lpu(ring),
            (Err(Error::Undefined(_)), "inverse_diameter", _) if self.analysis.proper()? => {
                let low = BigInt::from(max_diameter(self.analysis.rule().alphabet()) + 1).into();
                Ok(Measure::Between { low, high: None, rank: None })
            }
            (Err(Error::Undefined(_)), ..) => Ok(Measure::Undefined),
            (Err(error), ..) => Err(error),
        }
    }
}

fn irrational_lpu(ring: &Ring) -> Result<Measure> {
    let peak = &ring.modular_correlation()?.value;
    let square = |end: f64| BigRational::from_float(end.max(0.0)).unwrap_or_default().pow(2);
    let (value, error) = (peak.correlation.value, peak.correlation.error);
    Ok(Measure::Between {
        low: square(value - error),
        high: Some(square(value + error)),
        rank: peak.rank.clone(),
    })
}
