//! Which spaces hold the rules of a query, and how large they are. Nothing is built yet, so this is quick for any size.

use super::listed::landscapes;
use super::polynomials::Polynomials;
use super::welch::Wanted;
use crate::circuit::{MAX_INVARIANT, two_ands};
use crate::rule::factorial;
use crate::search::query::{Class, Query, Task};
use itertools::Itertools;

/// `permutive` is `None` for both kinds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Method {
    Polynomials {
        permutive: Option<bool>,
    },
    OneAnd {
        permutive: bool,
    },
    TwoAnds,
    Welch(Wanted),
    /// With the lengths of the necklaces that every result permutes.
    IndexFour(Vec<usize>),
    Reversible,
    Landscapes,
    Tables,
    Sample,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    pub(crate) method: Method,
    /// The base-2 logarithm of about how many candidates it has.
    pub(crate) size: f64,
}

/// Whether the rules with at most this many AND gates are generated from their circuits.
pub(crate) fn has_circuits(query: &Query, ands: usize) -> bool {
    let widest = match ands {
        1 => MAX_INVARIANT,
        // The few proper liftings up to diameter 6 are quicker to list.
        2 if query.class != Class::Proper || query.k == 7 => two_ands::MAX_DIAMETER,
        _ => 0,
    };
    (2..=widest).contains(&query.k) && !query.landscape && query.sample.is_none()
}

/// The spaces that together hold the rules of a query, without overlap. `lengths` are those of the necklaces that
/// every result permutes; without them the choice is that of format 1.
pub(crate) fn choose(query: &Query, lengths: Option<&[usize]>) -> Vec<Choice> {
    let (k, q) = (query.k, query.q);
    let lifts = query.class != Class::Bijective && query.task != Task::Census;
    let one = |method, size| vec![Choice { method, size }];
    let polynomials = |permutive| Choice {
        method: Method::Polynomials { permutive },
        size: Polynomials::size(query, permutive),
    };
    let kinds = [true, false].into_iter().filter(|&kind| query.permutive.is_none_or(|wanted| wanted == kind));
    let short =
        |lengths: &[usize]| lengths.iter().copied().filter(|&n| n <= 256usize.ilog(q) as usize).collect();
    let permuted: Vec<usize> =
        lengths.filter(|_| query.class != Class::Proper).map(short).unwrap_or_default();
    let leaves_out_four = (q, k) == (2, 6) && query.class != Class::Proper && lengths.is_some();
    let welch = |permutive, size| {
        let (proper, lengths) = (query.class == Class::Proper, permuted.clone());
        Choice { method: Method::Welch(Wanted { permutive, proper, lengths, leaves_out_four }), size }
    };
    let is_quadratic = *query.degrees().end() <= 2;
    let tree = if k == 6 { 26.0 } else { 2.0 * k as f64 };
    match (query.sample, query.max_ands) {
        (Some(draws), _) => one(Method::Sample, (draws as f64).log2()),
        _ if query.landscape => one(Method::Landscapes, (landscapes(k) as f64).log2()),
        (_, Some(1)) => {
            let size = |permutive| (3 * k).saturating_sub(if permutive { 6 } else { 4 }) as f64;
            kinds
                .map(|permutive| Choice { method: Method::OneAnd { permutive }, size: size(permutive) })
                .collect()
        }
        (_, Some(_)) => {
            one(Method::TwoAnds, ((9 * k).saturating_sub(33) as f64).min(Polynomials::size(query, None)))
        }
        _ if q != 2 => {
            let vertices = q.pow(k as u32 - 1) as f64;
            match lifts && k > 1 {
                true => vec![welch(query.permutive, (vertices - 1.0) * factorial(q).log2())],
                false => one(Method::Tables, (vertices * q as f64 - 1.0) * (q as f64).log2()),
            }
        }
        _ if query.task == Task::Census => vec![polynomials(None)],
        _ if k == 7 && query.class == Class::Proper && !is_quadratic && lengths.is_some() => {
            one(Method::Reversible, 30.0)
        }
        // The automaton's tree does not shrink with the degree, so few polynomials are faster to try.
        _ if !lifts || !(3..=6).contains(&k) || k == 6 && is_quadratic => {
            kinds.map(|kind| polynomials(Some(kind))).collect()
        }
        _ if query.class == Class::Proper => vec![welch(query.permutive, tree - 3.0)],
        _ => {
            // Long necklaces leave so few permutive rules that growing them beats trying them all.
            let are_few = permuted.iter().any(|&n| n >= 7);
            let four = Choice { method: Method::IndexFour(permuted.clone()), size: tree - 2.0 };
            let of_kind = |is_permutive: bool| match is_permutive {
                true if are_few => vec![welch(Some(true), tree / 2.0)],
                true => vec![polynomials(Some(true))],
                false if leaves_out_four => {
                    vec![welch(Some(false), if are_few { 20.0 } else { 25.0 }), four.clone()]
                }
                false => vec![welch(Some(false), tree)],
            };
            kinds.flat_map(of_kind).collect()
        }
    }
}

impl Method {
    /// What it tries, in words.
    pub(crate) fn words(&self) -> String {
        let kind =
            |permutive: Option<bool>| ["non-permutive ", "permutive ", ""][permutive.map_or(2, usize::from)];
        let pruned = |lengths: &[usize]| match lengths {
            [] => String::new(),
            _ => format!(" that are bijective at n = {}", lengths.iter().format(", ")),
        };
        match self {
            Method::Polynomials { permutive } => format!("try the {}polynomials", kind(*permutive)),
            Method::OneAnd { permutive } => {
                format!("generate the {}rules with one AND gate", kind(Some(*permutive)))
            }
            Method::TwoAnds => "generate the rules with two AND gates".into(),
            Method::Welch(Wanted { permutive, proper, lengths, leaves_out_four }) => {
                let class = if *proper { "proper" } else { "almost" };
                let index =
                    if *leaves_out_four && *permutive == Some(false) { " of Welch index 2" } else { "" };
                format!("grow the {}{class} liftings{index}{}", kind(*permutive), pruned(lengths))
            }
            Method::IndexFour(lengths) => {
                format!("grow the almost liftings of Welch index 4{}", pruned(lengths))
            }
            Method::Reversible => "solve for the proper liftings".into(),
            Method::Landscapes => "try the landscapes".into(),
            Method::Tables => "try the balanced tables".into(),
            Method::Sample => "draw rules at random".into(),
        }
    }
}
