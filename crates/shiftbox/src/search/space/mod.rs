//! Spaces of rules. Each yields one member of every elementary equivalence class in it, and can be cut into
//! any number of parts. Run folders rely on the parts, so changing an order needs a new folder format.

mod choice;
mod circuits;
mod family;
mod listed;
mod part;
mod polynomials;
mod reversible;
mod sample;
mod welch;

pub(super) use choice::{Choice, Method, choose, has_circuits};
#[cfg(test)]
pub(super) use circuits::quadratic_families;
pub(super) use family::Family;
pub(super) use part::{Part, Sink};
pub(super) use polynomials::Polynomials;
#[cfg(test)]
pub(super) use reversible::Reversible;
pub(super) use welch::IndexFour;

use super::query::Query;
use crate::rule::packed::unpack;
use crate::{Budget, Result};
use circuits::TwoAnds;
use welch::Welch;

pub(super) enum Space {
    Polynomials(Polynomials),
    TwoAnds(TwoAnds),
    Welch(Welch),
    IndexFour(IndexFour),
    Reversible(reversible::Reversible<7>),
    Landscapes,
    Tables,
    Sample,
}

impl Method {
    /// Whether all rules of its space are almost liftings.
    pub(super) fn is_almost(&self) -> bool {
        use Method::*;
        matches!(
            self,
            Polynomials { permutive: Some(true) }
                | OneAnd { permutive: true }
                | Welch(_)
                | IndexFour(_)
                | Reversible
        )
    }
}

impl Space {
    pub(super) fn new(method: &Method, query: &Query) -> Space {
        match method {
            Method::Polynomials { permutive } => Space::Polynomials(Polynomials::new(query, *permutive)),
            Method::OneAnd { permutive } => {
                let query = Query { max_degree: Some(2.min(*query.degrees().end())), ..query.clone() };
                Space::Polynomials(Polynomials::new(&query, Some(*permutive)).with_one_and())
            }
            Method::TwoAnds => Space::TwoAnds(TwoAnds::new(query)),
            Method::Welch(wanted) => Space::Welch(Welch::new(query.q, query.k, wanted)),
            Method::IndexFour(lengths) => Space::IndexFour(IndexFour::new(lengths)),
            Method::Reversible => Space::Reversible(reversible::Reversible::new(*query.degrees().end())),
            Method::Landscapes => Space::Landscapes,
            Method::Tables => Space::Tables,
            Method::Sample => Space::Sample,
        }
    }

    /// Does what the first part would otherwise have to wait for.
    pub(super) fn prepare(&self) {
        match self {
            Space::Welch(space) => _ = space.count(),
            Space::Reversible(space) => _ = space.count(),
            _ => {}
        }
    }

    /// The most parts that it is worth cutting into; `None` if each part has a cost of its own.
    pub(super) fn finest_cut(&self, query: &Query) -> Option<u64> {
        Some(match self {
            Space::Polynomials(space) => space.count(),
            Space::TwoAnds(_) => return None,
            // Starting a part costs as much as many subtrees.
            Space::Welch(space) => space.count().div_ceil(128) as u64,
            Space::IndexFour(space) => space.count() as u64,
            Space::Reversible(space) => space.count() as u64,
            Space::Landscapes => listed::landscapes(query.k),
            Space::Tables => listed::tables(query),
            Space::Sample => query.sample?,
        })
    }

    /// Shows the classes of one part.
    pub(super) fn visit(
        &self,
        part: Part,
        query: &Query,
        budget: &Budget,
        sink: &mut impl Sink,
    ) -> Result<()> {
        match self {
            Space::Polynomials(space) => space.visit(part, budget, sink),
            Space::TwoAnds(space) => space.visit(part, budget, sink),
            Space::Welch(space) => space.visit(part, budget, &mut |table, size| sink.table(table, size)),
            Space::IndexFour(space) => {
                space.visit(part, budget, &mut |table| of_diameter(table.into(), query.k, sink))
            }
            Space::Reversible(space) => {
                space.visit(part, budget, &mut |table| of_diameter(table, query.k, sink))
            }
            Space::Landscapes => listed::visit_landscapes(query.k, part, sink),
            Space::Tables => listed::visit_tables(query, part, sink),
            Space::Sample => sample::visit(query, part, sink),
        }
    }
}

/// Shows the rule with this truth table, unless it is narrower than `k`.
fn of_diameter(table: u128, k: usize, sink: &mut impl Sink) -> Result<()> {
    let rule = unpack(&[table as u64, (table >> 64) as u64], k);
    if rule.diameter() == k { sink.rule(rule) } else { Ok(()) }
}
