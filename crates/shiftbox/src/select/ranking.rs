//! Sorting, the top rows and the Pareto front. Reducing parts first and then their union gives the same
//! result as reducing everything, so units and shards merge correctly.

use super::measure::{Criterion, Measure, Prefer, too_close};
use super::pareto::pareto_front;
use crate::Result;
use crate::error::refuse;
use num_rational::BigRational;

/// A value for which less is better. An undefined one comes after all others.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub(crate) enum Key {
    BelowAll,
    Number(BigRational),
    AboveAll,
    Undefined,
}

impl Key {
    pub(crate) fn new(measure: Measure, prefer: Prefer) -> Result<Key> {
        let number = match (measure, prefer) {
            (Measure::Exact(number), _) => number,
            (Measure::Between { rank, .. }, _) => rank.ok_or_else(too_close)?,
            (Measure::Unbounded, Prefer::Low) => return Ok(Key::AboveAll),
            (Measure::Unbounded, Prefer::High) => return Ok(Key::BelowAll),
            (Measure::Undefined, _) => return Ok(Key::Undefined),
        };
        Ok(Key::Number(if prefer == Prefer::Low { number } else { -number }))
    }

    /// As a run folder holds it.
    pub(crate) fn store(&self) -> Option<String> {
        match self {
            Key::BelowAll => Some("-inf".into()),
            Key::Number(number) => Some(number.to_string()),
            Key::AboveAll => Some("inf".into()),
            Key::Undefined => None,
        }
    }

    pub(crate) fn restore(stored: Option<&str>) -> Option<Key> {
        match stored {
            Some("-inf") => Some(Key::BelowAll),
            Some("inf") => Some(Key::AboveAll),
            Some(number) => number.parse().ok().map(Key::Number),
            None => Some(Key::Undefined),
        }
    }
}

/// A row of a ranking.
pub(crate) trait Ranked {
    /// One for each entry of [`Ranking::order`].
    fn keys(&self) -> &[Key];
    /// What decides between equal keys.
    fn identity(&self) -> impl Ord;
}

pub(crate) struct Ranking<M> {
    /// The metrics of the sort, then those of the Pareto front, each with the end that comes first.
    pub(crate) order: Vec<(M, Prefer)>,
    sorted: usize,
    top: Option<usize>,
}

impl<M: Criterion> Ranking<M> {
    /// Reads keys such as `dpu` or `order:asc`.
    pub(crate) fn new(
        sort: &[String],
        pareto: &[String],
        top: Option<usize>,
        find: &dyn Fn(&str) -> Result<M>,
    ) -> Result<Self> {
        let read = |text: &String| {
            let (key, direction) = text.split_once(':').unwrap_or((text, ""));
            let metric = find(key)?;
            match direction.trim() {
                "asc" | "min" => Ok((metric, Prefer::Low)),
                "desc" | "max" => Ok((metric, Prefer::High)),
                "" => Ok((metric, metric.prefer())),
                _ => refuse!("write {0}, {0}:asc or {0}:desc", metric.key()),
            }
        };
        Ok(Ranking {
            order: sort.iter().chain(pareto).map(read).collect::<Result<_>>()?,
            sorted: sort.len(),
            top,
        })
    }

    pub(crate) fn metrics(&self) -> impl Iterator<Item = M> {
        self.order.iter().map(|(metric, _)| *metric)
    }

    /// The keys of a row that the Pareto front is taken over.
    pub(crate) fn front_keys<'a>(&self, row: &'a impl Ranked) -> &'a [Key] {
        &row.keys()[self.sorted..]
    }

    fn has_front(&self) -> bool {
        self.sorted < self.order.len()
    }

    /// Sorts the rows and drops those that can never be in the result. `last` says that no more will come.
    pub(crate) fn reduce(&self, rows: &mut Vec<impl Ranked>, last: bool) {
        if self.has_front() {
            let points: Vec<&[Key]> = rows.iter().map(|row| self.front_keys(row)).collect();
            let mut is_on_front = pareto_front(&points).into_iter();
            rows.retain(|_| is_on_front.next() == Some(true));
        }
        if !self.order.is_empty() {
            rows.sort_by(|a, b| a.keys().cmp(b.keys()).then_with(|| a.identity().cmp(&b.identity())));
        }
        // A row beyond the top may still knock others off the front.
        if last || !self.has_front() {
            rows.truncate(self.top.unwrap_or(usize::MAX));
        }
    }

    /// Given reduced rows that fill the top, the keys that no later row needs to exceed.
    pub(crate) fn cutoff<'a>(&self, rows: &'a [impl Ranked]) -> Option<&'a [Key]> {
        rows.get(self.top? - 1).filter(|_| !self.has_front()).map(Ranked::keys)
    }
}
