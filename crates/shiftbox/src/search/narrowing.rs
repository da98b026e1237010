//! What a query implies, so that queries that mean the same are searched in the same way.
//!
//! Each part of the condition that concerns one simple metric is turned into the field of the query that says the
//! same. Then these implications narrow the space:
//!
//! 1. **A bijection on a wide ring is an almost lifting.** On n cells it makes all outputs of n - k + 1 cells in a row
//!    equally frequent. Let M_y be the de Bruijn matrix of label y, with V = q^(k-1) rows. The word w has 1·M_w·1
//!    preimages, so the rule is balanced on w if the vector (1·M_w, 1) lies in one hyperplane, of dimension V. The span
//!    of these vectors, over words up to some length, grows with that length until it stops for good. So balance up to
//!    length V gives it for all lengths, and n ≥ V + k - 1 is wide enough.
//! 2. **A bijection on n cells is one on each divisor of n**, since it commutes with the shift and so permutes the
//!    states of each period. A virtual lifting is bijective wherever its degree, which is below k, does not divide n.
//! 3. **A AND gates allow degree 2^A at most**, since a gate can only double the degree, whichever cells share it.

use super::query::{Class, Members, Query};
use super::space;
use super::subject::{Demand, Test};
use crate::select::{Comparison, Condition, Measure, Relation};
use num_bigint::BigInt;
use num_rational::BigRational;
use std::ops::RangeInclusive;

/// Greater values of a degree or of a number of gates narrow nothing.
const MAX_VALUE: usize = 64;

/// A query with the same result, the parts of the condition that it must still test, and why.
pub(super) struct Narrowed {
    pub(super) query: Query,
    pub(super) demands: Vec<Demand>,
    pub(super) reasons: Vec<String>,
}

/// The least ring on which a bijection must be an almost lifting.
pub(super) fn wide_ring(query: &Query) -> usize {
    query.q.pow(query.k as u32 - 1) + query.k - 1
}

/// If a demand concerns one whole number or truth value alone, and allows a range of it: the key, and that range.
fn allowed(demand: &Demand) -> Option<(&'static str, RangeInclusive<usize>)> {
    let (tests, key) = (demand.condition.tests(), demand.metrics().next()?.key);
    let most = match key {
        "degree" | "and_gates" => MAX_VALUE,
        "permutive" | "almost" | "proper" | "virtual" | "apn" => 1,
        _ => return None,
    };
    let number = |value: usize| BigRational::from(BigInt::from(value));
    let is_simple =
        |test: &&Test| test.comparison.metric.key == key && test.comparison.number < number(MAX_VALUE);
    let holds = |&value: &usize| {
        let passes = |Test { comparison, .. }: &Test| {
            Measure::Exact(number(value)).satisfies(comparison.relation, &comparison.number)
        };
        demand.condition.holds(&passes) == Ok(true)
    };
    let values: Vec<usize> = tests.iter().all(is_simple).then(|| (0..=most).filter(holds).collect())?;
    let (&low, &high) = (values.first()?, values.last()?);
    (high - low + 1 == values.len()).then_some((key, low..=high))
}

fn demand(key: &str, ring: usize, relation: Relation, number: usize, q: usize) -> Option<Demand> {
    let metric = super::subject::scalar_metric(key, q, true).ok()?;
    let comparison = Comparison { metric, relation, number: BigInt::from(number).into() };
    Some(Demand { ring, condition: Condition::Test(Test::new(comparison, None)) })
}

impl Narrowed {
    /// The query as it stands.
    pub(super) fn plain(query: &Query, demands: Vec<Demand>) -> Narrowed {
        let mut plain =
            Narrowed { query: Query { max_ands: None, ..query.clone() }, demands, reasons: Vec::new() };
        if let Some(most) = query.max_ands {
            plain.demands.extend(demand("and_gates", 0, Relation::AtMost, most, query.q));
            if query.k > crate::circuit::MAX_INVARIANT {
                plain.query.members = Members::Any;
            }
        }
        plain
    }

    /// `query` has one diameter.
    pub(super) fn new(query: &Query, demands: Vec<Demand>) -> Narrowed {
        let mut narrowed = Narrowed::plain(query, demands);
        // What a sample draws depends on the fields of its query.
        if query.sample.is_none() {
            narrowed.spell_bijections();
            narrowed.choose_class();
            narrowed.bound_shape();
            narrowed.bound_gates();
            narrowed.query.condition.take_if(|_| narrowed.demands.is_empty());
        }
        narrowed
    }

    /// Shows `absorb` the range that each demand allows of `key`, and drops those that it takes.
    fn absorb(&mut self, key: &str, mut absorb: impl FnMut(&mut Query, RangeInclusive<usize>) -> bool) {
        let query = &mut self.query;
        self.demands
            .retain(|demand| !allowed(demand).is_some_and(|(own, range)| own == key && absorb(query, range)));
    }

    /// No missing state, a whole image and single preimages all say `bijective`, which is quicker to test.
    fn spell_bijections(&mut self) {
        for own in self.demands.iter_mut().filter(|own| own.as_test().is_some_and(Test::means_bijection)) {
            if let Some(bijective) = demand("bijective", own.ring, Relation::Equal, 1, self.query.q) {
                *own = bijective;
            }
        }
    }

    fn choose_class(&mut self) {
        let is_demanded = |key: &str| self.demands.iter().any(|demand| allowed(demand) == Some((key, 1..=1)));
        let (query, wide) = (&self.query, wide_ring(&self.query));
        let widest = query.rings.iter().max().filter(|&&n| n >= wide);
        if query.class == Class::Bijective
            && (widest.is_some() || ["almost", "proper"].into_iter().any(is_demanded))
        {
            self.reasons.extend(
                widest.map(|n| format!("a bijection on {n} cells is an almost lifting, since n ≥ {wide}")),
            );
            let rings = 0..query.rings.len();
            self.demands
                .extend(rings.filter_map(|ring| demand("bijective", ring, Relation::Equal, 1, query.q)));
            self.query.class = Class::Almost;
        }
        for (key, class) in [("proper", Class::Proper), ("virtual", Class::Virtual), ("apn", Class::Apn)] {
            self.absorb(key, |query, range| {
                let is_taken = range == (1..=1) && [Class::Almost, class].contains(&query.class);
                query.class = if is_taken { class } else { query.class };
                is_taken
            });
        }
        self.absorb("almost", |query, range| range == (1..=1) && query.class != Class::Bijective);
    }

    fn bound_shape(&mut self) {
        self.absorb("permutive", |query, range| {
            let wanted = *range.start() == 1;
            range.start() == range.end() && *query.permutive.get_or_insert(wanted) == wanted
        });
        // On other alphabets the members of a class can differ in degree.
        self.absorb("degree", |query, range| query.q == 2 && bound_degree(query, range));
    }

    fn bound_gates(&mut self) {
        let limits = self.demands.iter().filter_map(allowed).filter(|(key, _)| *key == "and_gates");
        let Some(most) = limits.map(|(_, range)| *range.end()).min().filter(|&most| most < 4) else { return };
        if 1 << most < self.query.k - 1 && bound_degree(&mut self.query, 0..=1 << most) {
            self.reasons.push(format!("{most} AND gates allow degree {} at most", 1 << most));
        }
        if space::has_circuits(&self.query, most) {
            self.query.max_ands = Some(most);
            self.absorb("and_gates", |_, range| *range.start() == 0);
        }
    }
}

/// Narrows the degrees, unless none would be left.
fn bound_degree(query: &mut Query, range: RangeInclusive<usize>) -> bool {
    let (low, high) = (*query.degrees().start().max(range.start()), *query.degrees().end().min(range.end()));
    if low <= high {
        (query.min_degree, query.max_degree) = ((low > 0).then_some(low), (high < MAX_VALUE).then_some(high));
    }
    low <= high
}
