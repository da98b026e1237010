//! Factors a polynomial in any number of variables. A polynomial is a sorted list of monomials, each a mask.

use super::expr::Expr;
use super::small::{Planner, VARIABLES};
use itertools::Itertools;
use std::collections::BTreeMap;

pub(super) fn factor(monomials: &[u16]) -> Expr {
    // A dense rule falls into thousands of small pieces, and those of six variables are slow to plan.
    let exhaustive = if monomials.len() > 256 { VARIABLES - 2 } else { VARIABLES };
    greedy(monomials, exhaustive, &mut Planner::default())
}

fn cancel(monomials: impl Iterator<Item = u16>) -> Vec<u16> {
    monomials.sorted().dedup_with_count().filter(|(count, _)| count % 2 == 1).map(|(_, m)| m).collect()
}

/// Takes out one product ℓ·h at a time, as [`small`](super::small) does, until few variables are left.
fn greedy(monomials: &[u16], exhaustive: usize, planner: &mut Planner) -> Expr {
    let nonlinear = |list: &[u16]| list.iter().filter(|m| m.count_ones() > 1).fold(0, |used, m| used | m);
    let used = nonlinear(monomials);
    let variables = crate::ones(used.into()).collect_vec();
    if variables.len() <= exhaustive {
        let (inner, added): (Vec<u16>, Vec<u16>) = monomials.iter().partition(|&&m| m & !used == 0);
        let packed = |m: u16| variables.iter().rfold(0, |packed, i| packed << 1 | m >> i & 1);
        let formula =
            planner.formula(inner.into_iter().map(|m| 1 << packed(m)).sum()).rename(&|i| variables[i]);
        return Expr::sum([formula, Expr::affine(added.into_iter().map(u64::from).sum(), false)]);
    }
    let occurrences =
        |&i: &usize| monomials.iter().filter(|&&m| m >> i & 1 == 1 && m.count_ones() > 1).count();
    let i = variables.iter().copied().rev().max_by_key(occurrences).unwrap_or(0);
    let h = monomials.iter().filter(|&&m| m >> i & 1 == 1).map(|m| m ^ 1 << i).collect_vec();
    let mut g = monomials.iter().copied().filter(|m| m >> i & 1 == 0).collect_vec();
    // ℓ takes in each further variable, and then 1, that makes g simpler. If h is affine, simpler means
    // first of all that one of its variables drops out, which gives a quadratic form its fewest products.
    let pivot = h.last().copied().filter(|_| nonlinear(&h) == 0).unwrap_or(0);
    let size = |g: &[u16]| {
        let products = g.iter().filter(|m| m.count_ones() > 1);
        (
            products.clone().filter(|&m| m & pivot != 0).count(),
            products.map(|m| m.count_ones()).sum::<u32>(),
            g.len(),
        )
    };
    let (mut mask, mut constant) = (1 << i, false);
    for term in variables.iter().filter(|&&j| j != i).map(|j| 1 << j).chain([0]) {
        let other = cancel(g.iter().copied().chain(h.iter().map(|m| m | term)));
        if size(&other) < size(&g) {
            (g, mask, constant) = (other, mask | u64::from(term), term == 0);
        }
    }
    let product = Expr::product([Expr::affine(mask, constant), greedy(&h, exhaustive, planner)]);
    Expr::sum([greedy(&g, exhaustive, planner), product])
}

/// Writes the nonlinear terms as a sum of shifts of one smaller polynomial, if they are one. Neighbouring
/// cells then share all products.
pub(super) fn as_shifted_sum(monomials: &[u16]) -> Option<Expr> {
    // The places at which each shape of monomial occurs are a polynomial in the shift.
    let (products, affine): (Vec<u16>, Vec<u16>) = monomials.iter().partition(|m| m.count_ones() > 1);
    let mut places = BTreeMap::<u16, u16>::new();
    products
        .iter()
        .for_each(|m| *places.entry(m >> m.trailing_zeros()).or_default() |= 1 << m.trailing_zeros());
    let gcd = |a: u16, b: u16| {
        std::iter::successors(Some((a, b)), |&(a, b)| (b != 0).then(|| (b, divide(a, b).1))).last()
    };
    let shifts = places.values().fold(0, |common, &p| gcd(common, p).map_or(1, |(gcd, _)| gcd));
    if shifts.count_ones() < 2 {
        return None;
    }
    let shifted = places
        .iter()
        .flat_map(|(shape, &p)| crate::ones(divide(p, shifts).0.into()).map(move |by| shape << by));
    let part = factor(&shifted.sorted().collect_vec());
    // The copies stay whole terms, as products of one factor, so that they become the same gate.
    let copies = crate::ones(shifts.into()).map(|by| Expr::Product(vec![part.rename(&|i| i + by)]));
    Some(Expr::sum(
        copies.chain([Expr::affine(affine.iter().map(|&m| u64::from(m)).sum(), affine.contains(&0))]),
    ))
}

/// The quotient and remainder of polynomials over F_2.
fn divide(mut a: u16, b: u16) -> (u16, u16) {
    let mut quotient = 0;
    while let Some(shift) = a.checked_ilog2().and_then(|top| top.checked_sub(b.ilog2())) {
        (quotient, a) = (quotient | 1 << shift, a ^ b << shift);
    }
    (quotient, a)
}
