//! Sorting, the top rows and the Pareto front. Reducing parts first and then their union gives the same
//! result as reducing everything, so units and shards merge correctly.

use super::filter::{Subject, scalar_metric};
use super::query::Query;
use super::unit::Row;
use crate::analysis::Prefer;
use crate::error::refuse;
use crate::ring::Side;
use crate::{Metric, Result, Scope};
use num_rational::BigRational;

/// A value for which less is better. An undefined one comes after all numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Number(BigRational),
    Undefined,
}

pub(super) struct Ranking {
    /// The metrics of the sort, then those of the Pareto front, each with the end that comes first.
    order: Vec<(&'static Metric, Prefer)>,
    sorted: usize,
    top: Option<usize>,
}

impl Ranking {
    pub(super) fn new(query: &Query) -> Result<Ranking> {
        let read = |text: &String| {
            let (key, direction) = text.split_once(':').unwrap_or((text, ""));
            let metric = scalar_metric(key, query.q, !query.rings.is_empty())?;
            match (direction.trim(), metric.prefer) {
                ("asc" | "min", _) => Ok((metric, Prefer::Low)),
                ("desc" | "max", _) => Ok((metric, Prefer::High)),
                ("", Some(prefer)) => Ok((metric, prefer)),
                _ => refuse!("write {0}, {0}:asc or {0}:desc", metric.key),
            }
        };
        let order = query.sort.iter().chain(&query.pareto).map(read).collect::<Result<_>>()?;
        Ok(Ranking { order, sorted: query.sort.len(), top: query.top })
    }

    pub(super) fn metrics(&self) -> impl Iterator<Item = &'static Metric> {
        self.order.iter().map(|(metric, _)| *metric)
    }

    /// Each metric at its worst ring.
    pub(super) fn keys(&self, subject: &Subject) -> Result<Vec<Key>> {
        let key = |&(metric, prefer): &(&Metric, Prefer)| {
            let rings = if metric.scope == Scope::Ring { subject.rings.len() } else { 1 };
            let signed =
                |number: BigRational| Key::Number(if prefer == Prefer::Low { number } else { -number });
            let keys =
                (0..rings).map(|ring| Ok(subject.number(metric, ring)?.map_or(Key::Undefined, signed)));
            Ok(keys.collect::<Result<Vec<Key>>>()?.into_iter().max().unwrap_or(Key::Undefined))
        };
        self.order.iter().map(key).collect()
    }

    /// Sorts the rows and drops those that can never be in the result. `last` says that no more will come.
    pub(super) fn reduce(&self, rows: &mut Vec<Row>, last: bool) {
        let front = |row: &Row| row.keys[self.sorted..].to_vec();
        if self.sorted < self.order.len() {
            // In this order a row can only be beaten by one before it.
            rows.sort_by_cached_key(front);
            let mut best: Vec<Vec<Key>> = Vec::new();
            rows.retain(|row| {
                let keys = front(row);
                let beaten =
                    best.iter().any(|other| *other != keys && other.iter().zip(&keys).all(|(a, b)| a <= b));
                if !beaten && best.last() != Some(&keys) {
                    best.push(keys);
                }
                !beaten
            });
        }
        if !self.order.is_empty() {
            rows.sort_by(|a, b| (&a.keys, &a.rule).cmp(&(&b.keys, &b.rule)));
        }
        // A row beyond the top may still knock others off the front.
        if last || self.sorted == self.order.len() {
            rows.truncate(self.top.unwrap_or(usize::MAX));
        }
    }

    /// A DPU or LPU that no later row needs to exceed, given reduced rows that fill the top.
    pub(super) fn cutoff(&self, rows: &[Row]) -> Option<(Side, BigRational)> {
        let last = rows.get(self.top? - 1).filter(|_| self.sorted == self.order.len())?;
        match (self.order.first()?, last.keys.first()?) {
            ((metric, Prefer::Low), Key::Number(limit)) if ["dpu", "lpu"].contains(&metric.key) => {
                Some((metric.follows?, limit.clone())).filter(|_| last.rule.alphabet() == 2)
            }
            _ => None,
        }
    }
}
