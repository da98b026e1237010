//! Spaces of rules. Each yields one member of every elementary equivalence class in it, and can be cut into
//! any number of parts. Run folders rely on the parts, so changing an order needs a new folder format.

mod family;
mod listed;
mod part;
mod polynomials;
mod sample;
mod welch;

pub(super) use family::Family;
pub(super) use part::{Part, Sink};
pub(super) use polynomials::Polynomials;

use super::query::{Class, Query, Task};
use crate::error::refuse;
use crate::rule::factorial;
use crate::{Budget, Result};
use welch::Welch;

/// The base-2 logarithm of the most candidates that one shard may have: some hours of one core at best.
const MAX_SIZE: f64 = 40.0;

pub(super) enum Kind {
    Polynomials(Polynomials),
    Welch(Welch),
    Landscapes,
    Tables,
    Sample,
}

pub(super) struct Space {
    pub(super) kind: Kind,
    /// The base-2 logarithm of about how many candidates it has.
    pub(super) size: f64,
    /// Whether all its rules are almost liftings.
    pub(super) almost: bool,
}

/// The spaces that together hold the rules of a query, without overlap.
pub(super) fn spaces(query: &Query, shards: usize) -> Result<Vec<Space>> {
    let (k, q) = (query.k, query.q);
    let (lifts, proper) =
        (query.class != Class::Bijective && query.task != Task::Census, query.class == Class::Proper);
    if q > 7 {
        refuse!(
            "a search tells classes apart by trying all relabellings, so it takes up to 7 symbols, not {q}"
        );
    }
    let admit = |size: f64| {
        // Wide tables make each candidate dearer.
        let weight = (k as f64 * (q as f64).log2() - 8.0).max(0.0);
        if size + weight > (MAX_SIZE + (shards as f64).log2()).min(60.0) {
            let narrow = match (query.task, q) {
                (Task::Census, _) => "‹max_degree›",
                (_, 2) => "‹max_degree›, ‹permutive=yes›, ‹landscape› or ‹sample=N›",
                _ => "a smaller ‹k› or ‹sample=N›",
            };
            refuse!(
                "this has about 2^{size:.0} candidates, too many to finish (the limit here is 2^{:.0} a shard); narrow it with {narrow}",
                MAX_SIZE - weight
            );
        }
        Ok(size)
    };
    let polynomials = |permutive: Option<bool>| {
        let size = admit(Polynomials::size(query, permutive))?;
        Ok(Space {
            kind: Kind::Polynomials(Polynomials::new(query, permutive)),
            size,
            almost: permutive == Some(true),
        })
    };
    let welch = |size, permutive| {
        Ok(Space { size: admit(size)?, kind: Kind::Welch(Welch::new(q, k, permutive, proper)), almost: true })
    };
    let listed = |kind, size| Ok(vec![Space { kind, size: admit(size)?, almost: false }]);
    if let Some(draws) = query.sample {
        if draws as f64 * (q as f64).powi(k as i32) > 1e9 {
            refuse!(
                "a sample holds its rules in memory, so draw at most {} of this size",
                1_000_000_000 / q.pow(k as u32)
            );
        }
        return listed(Kind::Sample, (draws as f64).log2());
    }
    if query.landscape {
        return listed(Kind::Landscapes, (listed::landscapes(k) as f64).log2());
    }
    if q != 2 {
        let vertices = q.pow(k as u32 - 1) as f64;
        return match lifts && k > 1 {
            true => Ok(vec![welch((vertices - 1.0) * factorial(q).log2(), query.permutive)?]),
            false => listed(Kind::Tables, (vertices * q as f64 - 1.0) * (q as f64).log2()),
        };
    }
    // The automaton's tree does not shrink with the degree, so few polynomials are faster to try.
    if !lifts || !(3..=6).contains(&k) || k == 6 && query.max_degree.is_some_and(|degree| degree <= 2) {
        let kinds = [Some(true), Some(false)]
            .into_iter()
            .filter(|&p| query.permutive.is_none() || query.permutive == p);
        return if query.task == Task::Census {
            Ok(vec![polynomials(None)?])
        } else {
            kinds.map(polynomials).collect()
        };
    }
    let tree = if k == 6 { 26.0 } else { 2.0 * k as f64 };
    match query.permutive {
        _ if proper => Ok(vec![welch(tree - 3.0, query.permutive)?]),
        Some(true) => Ok(vec![polynomials(Some(true))?]),
        Some(false) => Ok(vec![welch(tree, Some(false))?]),
        None => Ok(vec![polynomials(Some(true))?, welch(tree, Some(false))?]),
    }
}

impl Space {
    /// Shows the classes of one part.
    pub(super) fn visit(
        &self,
        part: Part,
        query: &Query,
        budget: &Budget,
        sink: &mut impl Sink,
    ) -> Result<()> {
        match &self.kind {
            Kind::Polynomials(space) => space.visit(part, budget, sink),
            Kind::Welch(space) => space.visit(part, budget, &mut |table, size| sink.table(table, size)),
            Kind::Landscapes => listed::visit_landscapes(query.k, part, sink),
            Kind::Tables => listed::visit_tables(query, part, sink),
            Kind::Sample => sample::visit(query, part, sink),
        }
    }
}
