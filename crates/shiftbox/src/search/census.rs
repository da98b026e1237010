//! The tables of the paper's Appendix A: potential liftings and liftings of each ring, counted in classes.

use super::screen::{MAX_NECKLACE, RingTests, Seen, is_balanced_at};
use super::space::{Family, Polynomials};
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
    part: (usize, usize),
    rings: &[usize],
    tests: &RingTests,
    budget: &Budget,
) -> Result<Unit> {
    let rings = itertools::sorted(rings.iter().copied()).collect::<Vec<_>>();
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
    let linear: Vec<u64> = (0..1 << k).map(|mask| space.linear_table(mask)[0]).collect();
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

impl Census<'_> {
    /// Each stage filters a short list without branches, since its outcome cannot be predicted.
    #[inline(always)]
    fn visit(&mut self, family: &Family, linear: &[u64]) -> Result<()> {
        let k = self.k;
        let (mut tables, mut count) = ([0u64; 64], 0);
        family.members(
            #[inline(always)]
            |mask, _| {
                tables[count & 63] = family.table[0] ^ linear[mask];
                count += usize::from(tables[count & 63].count_ones() == 1 << (k - 1));
                Ok(())
            },
        )?;
        // Repeating the table adds variables that are not read, which leaves all balance as it is.
        let repeat = u64::MAX / (u64::MAX >> (64 - (1 << k)));
        let last_window = (1 << k) - 1;
        let mut differing = [0u64; 64];
        for (index, &n) in self.rings.iter().enumerate().filter(|(_, n)| **n == k) {
            let mut ends = 0;
            for &table in &tables[..count] {
                differing[ends & 63] = table;
                ends += (table >> last_window) as usize;
            }
            for &table in &differing[..ends] {
                self.liftings[index][family.degree] += u64::from(self.is_bijective(table, n, &mut None)?);
            }
        }
        let mut deeper = 0;
        for i in 0..count {
            let (table, passes) = (tables[i], is_balanced_at::<2, 2>(&[tables[i] * repeat]));
            self.horizons[k][(table >> last_window) as usize & 1] += u64::from(!passes);
            tables[deeper & 63] = table;
            deeper += usize::from(passes);
        }
        for &table in &tables[..deeper] {
            let (mut analysis, ends_differ) = (None, table >> last_window == 1);
            let horizon = match [table * repeat] {
                _ if family.permutive => ALWAYS,
                padded if !is_balanced_at::<3, 4>(&padded) => k + 1,
                padded if !is_balanced_at::<4, 8>(&padded) => k + 2,
                padded if !is_balanced_at::<5, 16>(&padded) => k + 3,
                padded if !is_balanced_at::<6, 32>(&padded) => k + 4,
                _ => self.horizon(table, &mut analysis)?,
            };
            self.horizons[horizon][usize::from(ends_differ)] += 1;
            let reached = |&(_, &n): &(usize, &usize)| ends_differ && n.min(ALWAYS) <= horizon;
            for (index, &n) in self.rings.iter().enumerate().take_while(reached).filter(|(_, n)| **n > k) {
                self.liftings[index][family.degree] +=
                    u64::from(self.is_bijective(table, n, &mut analysis)?);
            }
        }
        Ok(())
    }

    fn analysis<'b>(&self, table: u64, analysis: &'b mut Option<Analysis>) -> &'b Analysis {
        analysis.get_or_insert_with(|| Analysis::new(unpack(&[table], self.k), self.budget))
    }

    #[inline(never)]
    fn horizon(&self, table: u64, analysis: &mut Option<Analysis>) -> Result<usize> {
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
