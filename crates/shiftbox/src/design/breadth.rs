//! Which rounds a query must try, beyond one invertible layer of each class.
//!
//! The members of a class have the same weights, but not the same value of every figure. Where a query's condition or
//! ranking uses a figure that differs within a class, the members are tried apart. The tests check by brute force that
//! no other figure differs.

use super::merit::Merit;
use super::query::DesignQuery;
use crate::select::{Comparison, Condition, Criterion, Measure, Prefer, Ranking};
use num_rational::BigRational;

/// The members of a class that differ in one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Members {
    /// Of a circulant.
    Rotations,
    /// Of a circulant, for a rule that is its own mirror image up to constants.
    MirrorImages,
    EquivalentRules,
}

impl Members {
    /// Whether a figure can differ between them, with a circulant of so many terms.
    pub(super) fn differ_in(self, key: &str, terms: usize) -> bool {
        let are_rules = self == Members::EquivalentRules;
        match key {
            "order" => self == Members::Rotations,
            // Whether the circuit finds a sum of two that five terms share depends on where they lie.
            "xor_gates" | "gates" => are_rules || terms == 5,
            "and_gates" | "not_gates" | "depth" => are_rules,
            // A constant between two rounds can cancel a dependence.
            "full_diffusion" | "inverse_full_diffusion" => self != Members::Rotations,
            _ => false,
        }
    }
}

/// Whether a figure is the same for all invertible layers of one rule with so many terms.
pub(super) fn is_common(key: &str, terms: usize) -> bool {
    match key {
        "bijective" | "and_gates" | "not_gates" => true,
        "xor_gates" | "gates" => terms < 5,
        _ => false,
    }
}

/// The default tries one invertible layer of each class, for one rule of each class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Breadth {
    /// For each kind of [`Members`] that is tried apart, a figure that asks for it.
    pub(super) rotations: Option<&'static str>,
    pub(super) mirror_images: Option<&'static str>,
    pub(super) equivalent_rules: Option<&'static str>,
    /// Whether singular layers are tried too.
    pub(super) has_singular: bool,
}

/// Whether some test in a condition helps it to have this `outcome` only where a round is no permutation.
fn seeks_non_bijections(condition: &Condition<Comparison<Merit>>, outcome: bool) -> bool {
    match condition {
        Condition::Test(Comparison { metric, relation, number }) => {
            let helps = |value: i32| {
                Measure::Exact(BigRational::from_integer(value.into())).satisfies(*relation, number)
                    == Ok(outcome)
            };
            metric.key() == "bijective" && helps(0) && !helps(1)
        }
        Condition::Not(inner) => seeks_non_bijections(inner, !outcome),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().any(|part| seeks_non_bijections(part, outcome))
        }
    }
}

impl Breadth {
    /// `used` has the merits of the conditions and of the ranking.
    pub(super) fn of(
        query: &DesignQuery,
        used: &[Merit],
        conditions: &[Condition<Comparison<Merit>>],
        ranking: &Ranking<Merit>,
    ) -> Breadth {
        // Simon-like rounds of one class differ only in the names of their cells.
        if query.is_feistel() {
            return Breadth::default();
        }
        let mut keys = used.iter().map(|merit| merit.key());
        let differing = |members: Members| keys.clone().find(|key| members.differ_in(key, query.terms));
        let rotations = differing(Members::Rotations);
        let mirror_images = rotations.or(differing(Members::MirrorImages));
        let equivalent_rules = rotations.or(differing(Members::EquivalentRules));
        let seeks_singular = keys.any(|key| key == "rank")
            || conditions.iter().any(|condition| seeks_non_bijections(condition, true))
            || ranking
                .order
                .iter()
                .any(|&(merit, prefer)| merit.key() == "bijective" && prefer == Prefer::Low);
        // An odd number of terms is prime to x^n + 1 = (x + 1)^n.
        let has_singular = seeks_singular && query.terms > 1 && !query.n.is_power_of_two();
        Breadth { rotations, mirror_images, equivalent_rules, has_singular }
    }
}
