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

/// The nonlinear terms as the sum of one smaller formula at each of the `shifts`, so that neighbouring cells share all
/// products.
pub(super) struct ShiftedSum {
    pub(super) part: Expr,
    pub(super) shifts: u16,
}

/// For a quadratic rule all such sums, and for any other the one with the most shifts.
pub(super) fn shifted_sums(monomials: &[u16]) -> Vec<ShiftedSum> {
    // The places at which each shape of monomial occurs are a polynomial in the shift.
    let mut places = BTreeMap::<u16, u16>::new();
    for m in monomials.iter().filter(|m| m.count_ones() > 1) {
        *places.entry(m >> m.trailing_zeros()).or_default() |= 1 << m.trailing_zeros();
    }
    let gcd = |mut a: u16, mut b: u16| {
        while b != 0 {
            (a, b) = (b, divide(a, b).1);
        }
        a
    };
    let common = places.values().fold(0, |common, &p| gcd(common, p));
    let common = common.checked_shr(common.trailing_zeros()).unwrap_or(0);
    let is_quadratic = places.keys().all(|shape| shape.count_ones() == 2);
    let divisors = (3..=common).rev().filter(|&d| d == common || is_quadratic && divide(common, d).1 == 0);
    let sum = |shifts: u16| {
        let quotients = places.iter().map(|(&shape, &p)| (shape, divide(p, shifts).0));
        let terms = quotients.flat_map(|(shape, at)| crate::ones(at.into()).map(move |by| shape << by));
        ShiftedSum { part: factor(&terms.sorted().collect_vec()), shifts }
    };
    divisors.map(sum).collect()
}

/// The quotient and remainder of polynomials over F_2.
fn divide(mut a: u16, b: u16) -> (u16, u16) {
    let mut quotient = 0;
    while let Some(shift) = a.checked_ilog2().and_then(|top| top.checked_sub(b.ilog2())) {
        (quotient, a) = (quotient | 1 << shift, a ^ b << shift);
    }
    (quotient, a)
}
