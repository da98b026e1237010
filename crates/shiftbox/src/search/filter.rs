//! Conditions on metrics, such as `dpu <= 1/8 and not bijective`.

use super::number::Reader;
use crate::analysis::find_metric;
use crate::error::refuse;
use crate::ring::Side;
use crate::{Analysis, Error, Metric, Result, Ring, Scope};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};
use std::cmp::Ordering::{self, Equal, Greater, Less};

const MAX_LENGTH: usize = 1 << 12;

/// A metric that is one number or truth value, and is defined for the query.
pub(super) fn scalar_metric(key: &str, q: usize, has_rings: bool) -> Result<&'static Metric> {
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

/// A rule with its rings, whose answers are kept while it is tested.
pub(super) struct Subject {
    pub(super) analysis: Analysis,
    pub(super) rings: Vec<Ring>,
}

impl Subject {
    pub(super) fn new(analysis: Analysis, rings: &[usize]) -> Result<Subject> {
        Ok(Subject { rings: rings.iter().map(|&n| analysis.ring(n)).collect::<Result<_>>()?, analysis })
    }

    /// The metric on the ring with this index; `None` where it is undefined.
    pub(super) fn number(&self, metric: &Metric, ring: usize) -> Result<Option<BigRational>> {
        match self.rings.get(ring).map_or_else(|| metric.of_rule(&self.analysis), |ring| metric.of_ring(ring))
        {
            Ok(answer) => Ok(answer.value.number()),
            Err(Error::Undefined(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    /// The metric stands to the number in one of these ways.
    Compare(&'static Metric, &'static [Ordering], BigRational),
    /// The DPU or LPU is at most this, which a search can refute early.
    AtMost(&'static Metric, Side, BigRational),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

const COMPARISONS: [(&[&str], &[Ordering]); 6] = [
    (&["<=", "≤"], &[Less, Equal]),
    (&[">=", "≥"], &[Equal, Greater]),
    (&["!=", "≠", "<>"], &[Less, Greater]),
    (&["==", "="], &[Equal]),
    (&["<"], &[Less]),
    (&[">"], &[Greater]),
];

impl Condition {
    /// The parts of `text` that must all hold on the ring of `n` cells.
    pub(super) fn parse(text: &str, q: usize, n: Option<usize>) -> Result<Vec<Condition>> {
        if text.len() > MAX_LENGTH {
            refuse!("the condition has {} bytes, which is over the limit of {MAX_LENGTH}", text.len());
        }
        let mut reader = Reader::new(text, n);
        let condition = any(&mut reader, q)?;
        if !reader.peek().0.is_empty() {
            return Err(
                reader.fault("the condition cannot go on like this", "join comparisons with `and` or `or`")
            );
        }
        Ok(if let Condition::All(parts) = condition { parts } else { vec![condition] })
    }

    pub(super) fn metrics(&self) -> Vec<&'static Metric> {
        match self {
            Condition::Compare(metric, ..) | Condition::AtMost(metric, ..) => vec![metric],
            Condition::Not(inner) => inner.metrics(),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::metrics).collect()
            }
        }
    }

    pub(super) fn demands_bijection(&self) -> bool {
        matches!(self, Condition::Compare(metric, [Equal], one) if metric.key == "bijective" && one.is_one())
    }

    /// Whether it is sure to be the same for all members of a class on bits.
    pub(super) fn is_of_class(&self) -> bool {
        self.metrics().iter().all(|metric| metric.follows.is_some() || metric.key == "bijective")
    }

    pub(super) fn cost(&self) -> u8 {
        self.metrics().iter().map(|metric| metric.cost).max().unwrap_or(0)
    }

    /// Whether it holds on the ring with this index. A comparison with an undefined value does not.
    /// Running out of budget is an error only if the other parts leave the outcome open.
    pub(super) fn holds(&self, subject: &Subject, ring: usize) -> Result<bool> {
        match self {
            Condition::Compare(metric, allowed, number) => {
                Ok(subject.number(metric, ring)?.is_some_and(|value| allowed.contains(&value.cmp(number))))
            }
            Condition::AtMost(_, side, limit) => Ok(!subject.rings[ring].exceeds(*side, limit)?),
            Condition::Not(inner) => Ok(!inner.holds(subject, ring)?),
            Condition::All(parts) => all_hold(parts.iter().map(|part| part.holds(subject, ring))),
            Condition::Any(parts) => Ok(!all_hold(parts.iter().map(|part| Ok(!part.holds(subject, ring)?)))?),
        }
    }
}

/// Stops at the first "no", which also outweighs an earlier test that ran out of budget.
pub(super) fn all_hold(tests: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    let mut outcome = Ok(true);
    for test in tests {
        match test {
            Ok(true) => {}
            Err(error) if error.is_budget() => outcome = Err(error),
            decided => return decided,
        }
    }
    outcome
}

/// Reads parts joined by one of `words`, and puts the cheap ones first.
fn joined(
    reader: &mut Reader,
    words: &[&str],
    part: impl Fn(&mut Reader) -> Result<Condition>,
) -> Result<Vec<Condition>> {
    let mut parts = vec![part(reader)?];
    while reader.take(words) {
        parts.push(part(reader)?);
    }
    parts.sort_by_cached_key(Condition::cost);
    Ok(parts)
}

fn any(reader: &mut Reader, q: usize) -> Result<Condition> {
    let single = |mut parts: Vec<Condition>, several: fn(_) -> _| {
        if parts.len() == 1 { parts.remove(0) } else { several(parts) }
    };
    let all = |reader: &mut Reader| {
        Ok(single(joined(reader, &["and", "&&", "&"], |r| test(r, q))?, Condition::All))
    };
    Ok(single(joined(reader, &["or", "||", "|"], all)?, Condition::Any))
}

fn comparison(reader: &mut Reader) -> Option<&'static [Ordering]> {
    COMPARISONS.iter().find(|(signs, _)| reader.take(signs)).map(|(_, allowed)| *allowed)
}

fn test(reader: &mut Reader, q: usize) -> Result<Condition> {
    if reader.take(&["not", "!"]) {
        return Ok(Condition::Not(Box::new(reader.nested(|reader| test(reader, q))?)));
    }
    if reader.take(&["("]) {
        let inner = reader.nested(|reader| any(reader, q))?;
        return reader.close().map(|()| inner);
    }
    // A number may stand on either side, or on both as in 1/16 < dpu <= 1/8.
    let mut bounds = Vec::new();
    if reader.peek().0.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        let number = reader.sum()?;
        let allowed = comparison(reader)
            .ok_or_else(|| reader.fault("expected a comparison", "write it like dpu <= 1/8"))?;
        let mirrors =
            |other: &&[Ordering]| other.iter().rev().map(|o| o.reverse()).eq(allowed.iter().copied());
        bounds.extend(COMPARISONS.iter().map(|c| c.1).find(mirrors).map(|allowed| (allowed, number)));
    }
    if !reader.peek().0.starts_with(char::is_alphabetic) {
        return Err(reader.fault("expected a metric", "write it like dpu <= 1/8"));
    }
    let metric = scalar_metric(reader.peek().0, q, reader.n().is_some()).map_err(|error| {
        let text = error.to_string();
        let (message, help) = text.split_once("; ").unwrap_or((&text, "‹metrics()› lists the metrics"));
        reader.fault(message, help)
    })?;
    reader.skip();
    match comparison(reader) {
        Some(allowed) => bounds.push((allowed, reader.sum()?)),
        None if bounds.is_empty() && metric.is_flag => bounds.push((&[Equal], BigRational::one())),
        None if bounds.is_empty() => {
            return Err(reader.fault("expected a comparison", format!("write it like {} <= 2", metric.key)));
        }
        None => {}
    }
    let bounds = bounds
        .into_iter()
        .map(|(allowed, number)| bound(metric, allowed, number, reader.n().filter(|_| q == 2)));
    Ok(itertools::Itertools::exactly_one(bounds).unwrap_or_else(|bounds| Condition::All(bounds.collect())))
}

/// A comparison, written as a limit on the DPU or LPU where it is one. `n` is given for a ring of bits.
fn bound(
    metric: &'static Metric,
    allowed: &'static [Ordering],
    number: BigRational,
    n: Option<usize>,
) -> Condition {
    let (Some(side), Some(n)) = (metric.follows, n) else {
        return Condition::Compare(metric, allowed, number);
    };
    let states = BigRational::from(BigInt::one() << n);
    let (limit, reversed) = match metric.key {
        "differential_uniformity" => (&number / &states, false),
        "nonlinearity" => {
            let correlation = BigRational::one() - &number * BigInt::from(2) / &states;
            (&correlation * correlation.abs(), true)
        }
        _ => (number.clone(), false),
    };
    // The values are multiples of 4^-n, so a strict bound is the weak one at the multiple below.
    let unit = &states * &states;
    let below = ((&limit * &unit).ceil() - BigInt::one()) / &unit;
    let at_most = |limit| Condition::AtMost(metric, side, limit);
    match (allowed, reversed) {
        ([Less, Equal], false) | ([Equal, Greater], true) => at_most(limit),
        ([Less], false) | ([Greater], true) => at_most(below),
        _ => Condition::Compare(metric, allowed, number),
    }
}
