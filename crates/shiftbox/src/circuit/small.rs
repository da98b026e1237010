//! The best formula of the form f = g + ℓ·h, applied recursively, for up to six variables.
//!
//! Here ℓ is x_i plus any affine function of the other variables, h is the derivative in x_i, and g is f
//! where ℓ = 0. Neither g nor h has x_i, so all choices can be tried. Products of two nonlinear factors
//! are not tried, so the result is an upper bound.

use super::expr::Expr;
use crate::rule::packed::{VARIABLES as X, degree, moebius as anf};
use rustc_hash::FxHashMap;

pub(super) const VARIABLES: usize = 6;

/// A product outweighs any number of variables, and a variable any number of constants.
const PRODUCT: u32 = 1 << 20;
const LEAF: u32 = 1 << 8;

/// f where x_i = 0, and the derivative of f in x_i.
fn split(f: u64, i: usize) -> (u64, u64) {
    let spread = |low: u64| low | low << (1 << i);
    (spread(f & !X[i]), spread((f ^ f >> (1 << i)) & !X[i]))
}

fn support(f: u64) -> u64 {
    (0..VARIABLES).map(|i| u64::from(split(f, i).1 != 0) << i).sum()
}

fn affine_table(mask: u64, constant: bool) -> u64 {
    crate::ones(mask).fold(u64::from(constant).wrapping_neg(), |table, i| table ^ X[i])
}

/// The variable x_i, and the rest of ℓ as a mask and a constant.
type Choice = (usize, u64, bool);

#[derive(Default)]
pub(super) struct Planner {
    plans: FxHashMap<u64, (u32, Choice)>,
}

impl Planner {
    /// A formula for the function with this ANF, in which bit m stands for the monomial m.
    pub(super) fn formula(&mut self, monomials: u64) -> Expr {
        // The transform is its own inverse.
        self.write(anf(monomials))
    }

    fn cost(&mut self, f: u64) -> u32 {
        let monomials = anf(f);
        if degree(monomials) <= 1 {
            return (monomials & !1).count_ones() * LEAF + (monomials & 1) as u32;
        }
        if let Some(&(cost, _)) = self.plans.get(&f) {
            return cost;
        }
        let (mut best, used) = ((u32::MAX, (0, 0, false)), support(f));
        for i in crate::ones(used) {
            let ((low, h), others) = (split(f, i), used & !(1 << i));
            if h == !0 {
                // A variable that is only added needs no product, and nothing can save its one leaf.
                best = (self.cost(low) + LEAF, (i, 0, false));
                break;
            }
            let product = PRODUCT + LEAF + self.cost(h);
            let masks = std::iter::successors(Some(0), |&mask: &u64| {
                Some(mask.wrapping_sub(others) & others).filter(|&m| m != 0)
            });
            for (mask, constant) in masks.flat_map(|mask| [(mask, false), (mask, true)]) {
                let (g, term) = (
                    low ^ affine_table(mask, constant) & h,
                    product + mask.count_ones() * LEAF + u32::from(constant),
                );
                let at_least =
                    degree(anf(g)).saturating_sub(1) as u32 * PRODUCT + support(g).count_ones() * LEAF;
                if term + at_least < best.0 {
                    best = best.min((term + self.cost(g), (i, mask, constant)));
                }
            }
        }
        self.plans.insert(f, best);
        best.0
    }

    fn write(&mut self, f: u64) -> Expr {
        if degree(anf(f)) <= 1 {
            return Expr::affine(support(f), f & 1 == 1);
        }
        self.cost(f);
        let (i, mask, constant) = self.plans[&f].1;
        let (low, h) = split(f, i);
        let product = Expr::product([Expr::affine(mask | 1 << i, constant), self.write(h)]);
        Expr::sum([self.write(low ^ affine_table(mask, constant) & h), product])
    }
}
