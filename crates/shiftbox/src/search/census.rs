//! The tables of the paper's Appendix A: potential liftings and liftings of each ring, counted in classes.

use super::screen::{MAX_NECKLACE, RingTests, Seen, is_balanced_at, neighbours_sum};
use super::space::{Family, Part, Polynomials};
use super::unit::Unit;
use crate::rule::packed::unpack;
use crate::simd::Simd;
use crate::{Analysis, Budget, Result, Value};
use std::collections::BTreeMap;

/// Stands for "every n". A rule of diameter 6 that is no almost lifting fails well before.
const ALWAYS: usize = 63;

/// The counts of one unit.
struct Census<'a> {
    k: usize,
    /// The rings in increasing order.
    rings: &'a [usize],
    tests: &'a RingTests,
    budget: &'a Budget,
    seen: Seen,
    /// The classes by the last n at which they are potential liftings, and by whether f(0) ≠ f(1).
    horizons: [[u64; 2]; ALWAYS + 1],
    /// For each ring, the bijective classes by degree.
    liftings: Vec<[u64; 7]>,
}

pub(super) fn run_unit(
    space: &Polynomials,
    part: Part,
    rings: &[usize],
    tests: &RingTests,
    budget: &Budget,
) -> Result<Unit> {
    let rings = itertools::sorted(rings.iter().copied()).collect::<Vec<_>>();
    // The first units each build one of the largest tables, or else all threads would wait for each in turn.
    if let Some(&n) = rings.iter().rev().filter(|&&n| n <= MAX_NECKLACE).nth(part.index) {
        tests.necklaces(n);
    }
    let (k, liftings) = (space.diameter(), vec![[0; 7]; rings.len()]);
    let mut census = Census {
        k,
        rings: &rings,
        tests,
        budget,
        seen: Seen::default(),
        horizons: [[0; 2]; ALWAYS + 1],
        liftings,
    };
    let linear = Linear::new(space);
    Simd::best().run(
        #[inline(always)]
        || {
            space.families(
                part,
                budget,
                #[inline(always)]
                |family| census.visit(family, &linear),
            )
        },
    )?;
    let mut unit = Unit::default();
    for (&n, by_degree) in rings.iter().zip(&census.liftings) {
        let potential = || census.horizons[n.min(ALWAYS)..].iter();
        unit.add(format!("potential/{n}"), potential().flatten().sum());
        unit.add(format!("ends_differ/{n}"), potential().map(|ends| ends[1]).sum());
        by_degree
            .iter()
            .enumerate()
            .for_each(|(degree, &count)| unit.add(format!("liftings/{n}/{degree}"), count));
    }
    Ok(unit)
}

/// The linear parts of a family's members. A set of members is a word with a bit for each linear part.
struct Linear {
    /// Repeats a table to fill a word. That adds variables that are not read, and leaves all balance as it is.
    repeat: u64,
    tables: [u64; 64],
    /// The sum of two neighbouring outputs, which is linear in the table.
    sums: [[u64; 2]; 64],
    /// The members with f(1, …, 1) = 1.
    odd: u64,
}

impl Linear {
    fn new(space: &Polynomials) -> Self {
        let k = space.diameter();
        let repeat = u64::MAX / (u64::MAX >> (64 - (1 << k)));
        let tables = std::array::from_fn(|mask| space.linear_table(mask % (1 << k))[0] * repeat);
        let odd = tables.iter().rfold(0, |odd, table| odd << 1 | table >> 63);
        Linear { repeat, tables, sums: tables.map(neighbours_sum), odd }
    }
}

impl Census<'_> {
    /// The first stages work on sets of members without branches, since their outcome cannot be predicted.
    #[inline(always)]
    fn visit(&mut self, family: &Family, linear: &Linear) -> Result<()> {
        let (k, padded) = (self.k, family.table[0] * linear.repeat);
        let (mut balanced, mut deeper, sum) = (0, 0, neighbours_sum(padded));
        for table in linear.tables[..1 << k].iter().rev() {
            balanced = 2 * balanced + u64::from((padded ^ table).count_ones() == 32);
        }
        balanced &= family.member_set();
        for mask in crate::ones(balanced) {
            let [low, high] = linear.sums[mask % 64];
            deeper |= u64::from((sum[0] ^ low).count_ones() + (sum[1] ^ high).count_ones() == 64) << mask;
        }
        let ends_differ = linear.odd ^ (padded >> 63).wrapping_neg();
        self.horizons[k][0] += u64::from((balanced & !deeper & !ends_differ).count_ones());
        self.horizons[k][1] += u64::from((balanced & !deeper & ends_differ).count_ones());
        let table = |mask: usize| (padded ^ linear.tables[mask % 64]) >> (64 - (1 << k));
        let first = usize::from(self.rings[0] == k);
        if first == 1 {
            let mut bijective = balanced & ends_differ;
            for divisor in crate::ones(DIVISORS[k]) {
                let necklaces = self.tests.necklaces(divisor);
                for mask in crate::ones(bijective) {
                    bijective ^= u64::from(!necklaces.first_are_distinct(table(mask))) << mask;
                }
            }
            self.liftings[0][family.degree] += u64::from(bijective.count_ones());
        }
        for mask in crate::ones(deeper) {
            let (mut analysis, differ) = (None, ends_differ >> mask & 1 == 1);
            let horizon = match [padded ^ linear.tables[mask % 64]] {
                _ if family.permutive => ALWAYS,
                padded if !is_balanced_at::<3, 4>(&padded) => k + 1,
                padded if !is_balanced_at::<4, 8>(&padded) => k + 2,
                _ => self.horizon(table(mask), padded ^ linear.tables[mask % 64], &mut analysis)?,
            };
            self.horizons[horizon][usize::from(differ)] += 1;
            for index in first..if differ { self.rings.len() } else { 0 } {
                if self.rings[index].min(ALWAYS) > horizon {
                    break;
                }
                let bijective = self.is_bijective(table(mask), self.rings[index], &mut analysis)?;
                self.liftings[index][family.degree] += u64::from(bijective);
            }
        }
        Ok(())
    }

    fn analysis<'b>(&self, table: u64, analysis: &'b mut Option<Analysis>) -> &'b Analysis {
        analysis.get_or_insert_with(|| Analysis::new(unpack(&[table], self.k), self.budget))
    }

    #[inline(never)]
    fn horizon(&self, table: u64, padded: u64, analysis: &mut Option<Analysis>) -> Result<usize> {
        if !is_balanced_at::<5, 16>(&[padded]) {
            return Ok(self.k + 3);
        }
        let analysis = self.analysis(table, analysis);
        Ok(analysis.unbalanced()?.map_or(ALWAYS, |word| word.potential_up_to(analysis.rule())))
    }

    /// For a rule with f(0) ≠ f(1).
    #[inline(always)]
    fn is_bijective(&mut self, table: u64, n: usize, analysis: &mut Option<Analysis>) -> Result<bool> {
        let mut decided = n <= MAX_NECKLACE;
        for divisor in crate::ones(DIVISORS.get(n).copied().unwrap_or(0)) {
            match self.tests.permutes(&[table], divisor, &mut self.seen) {
                Some(false) => return Ok(false),
                outcome => decided &= outcome.is_some(),
            }
        }
        Ok(decided || self.analysis(table, analysis).collisions()?.is_bijective(n))
    }
}

/// The divisors above 1 of each small n, as bits.
const DIVISORS: [u64; MAX_NECKLACE + 1] = {
    let (mut masks, mut pair) = ([0; MAX_NECKLACE + 1], 0);
    while pair < masks.len() * masks.len() {
        let (n, divisor) = (pair / masks.len(), pair % masks.len());
        if divisor > 1 && n % divisor == 0 {
            masks[n] |= 1 << divisor;
        }
        pair += 1;
    }
    masks
};

/// The row of one ring, from the counts of all units.
pub(super) fn row(counts: &BTreeMap<String, u64>, n: usize) -> Value {
    let count = |name: String| counts.get(&name).copied().unwrap_or(0);
    let by_degree: Vec<(usize, u64)> =
        (0..7).map(|d| (d, count(format!("liftings/{n}/{d}")))).filter(|d| d.1 > 0).collect();
    Value::map([
        ("n", n.into()),
        ("potential", Value::count(count(format!("potential/{n}")))),
        ("ends_differ", Value::count(count(format!("ends_differ/{n}")))),
        ("liftings", Value::count(by_degree.iter().map(|d| u128::from(d.1)).sum::<u128>())),
        ("by_degree", Value::histogram(by_degree)),
    ])
}
