//! The rules with two AND gates a cell, generated from their [circuits](crate::circuit::two_ands).
//!
//! Many circuits give one family, and there are too many to hold. So each part runs through all circuits, keeps those
//! whose terms of degree 3 and more have a hash in its range, and drops the repeats among them. The hash is linear,
//! which makes passing over a circuit one XOR.

use super::family::{Family, variables};
use super::part::{Part, Sink};
use crate::circuit::two_ands::{Frame, first_gates, nonlinear};
use crate::rule::packed::variable;
use crate::search::query::Query;
use crate::simd::Simd;
use crate::{Budget, Result, ones};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::ops::Range;

const HASHES: u64 = 1 << 16;

/// The nonlinear part of a function, and of its images under r, c and rc.
type Images = [u128; 4];

#[inline(always)]
fn sum(one: Images, other: &Images) -> Images {
    [one[0] ^ other[0], one[1] ^ other[1], one[2] ^ other[2], one[3] ^ other[3]]
}

/// The ANF of a truth table.
fn terms(table: u128, k: usize) -> u128 {
    (0..k).fold(table, |f, i| f ^ f << (1 << i) & variable(i))
}

/// The truth table with the variables in the opposite order.
fn reflected(table: u128, k: usize) -> u128 {
    (0..k / 2).fold(table, |f, i| {
        let (j, distance) = (k - 1 - i, (1 << (k - 1 - i)) - (1 << i));
        let differ = (f ^ f >> distance) & variable(i) & !variable(j);
        f ^ differ ^ differ << distance
    })
}

fn images(table: u128, k: usize) -> Images {
    let complemented = |table: u128| table.reverse_bits() >> (128 - (1 << k));
    let mirror = reflected(table, k);
    [table, mirror, complemented(table), complemented(mirror)].map(|image| nonlinear(image, k))
}

pub(crate) struct TwoAnds {
    query: Query,
    /// The monomials of each degree, as bits.
    by_degree: Vec<u128>,
    /// For each bit of the hash, the monomials that it adds up.
    hashed: Vec<u128>,
}

impl TwoAnds {
    pub(super) fn new(query: &Query) -> Self {
        let of_degree =
            |degree| (0..128u32).filter(|m| m.count_ones() == degree).map(|m| 1 << m).sum::<u128>();
        let by_degree = (0..=4).map(of_degree).collect_vec();
        let scrambled =
            |bit: u32| (0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835u128 | 1).wrapping_pow(bit + 1).swap_bytes();
        let hashed = (0..HASHES.ilog2()).map(|bit| scrambled(bit) & (by_degree[3] | by_degree[4])).collect();
        TwoAnds { query: query.clone(), by_degree, hashed }
    }

    fn hash(&self, table: u128) -> u64 {
        let terms = terms(table, self.query.k);
        self.hashed.iter().fold(0, |hash, added| hash << 1 | u64::from((added & terms).count_ones() % 2))
    }

    /// Adds the families of one frame that have such a hash and come first among their images.
    #[inline(always)]
    fn collect(&self, frame: &Frame, added: &[Images], hashes: &Range<u64>, families: &mut FxHashSet<u128>) {
        let (k, count) = (self.query.k, frame.inputs.len());
        let row = |a: usize| (0..count).map(|b| self.hash(frame.product(a, b))).collect_vec();
        let (products, mut with_u) = ((0..count).map(row).collect_vec(), [0; 16]);
        // The pair is named by its u, which lacks the highest input of v, and whose own highest input v lacks.
        for step in 1..1u64 << (count - 1) {
            let (u, terms) = (step ^ step >> 1, &products[step.trailing_zeros() as usize]);
            with_u.iter_mut().zip(terms).for_each(|(hash, term)| *hash ^= term);
            let highest = u.ilog2() as usize;
            let others: [u64; 16] = std::array::from_fn(|b| with_u[(b + usize::from(b >= highest)) % 16]);
            let first = 1u64 << highest;
            let mut hash = ones((first - 1) ^ (first - 1) >> 1).fold(0, |hash, b| hash ^ others[b]);
            for step in first..1 << (count - 1) {
                hash ^= others[step.trailing_zeros() as usize % 16];
                if hashes.contains(&hash) {
                    let packed = step ^ step >> 1;
                    let v = packed & (first - 1) | (packed & !(first - 1)) << 1;
                    let product = images(frame.product_of_sums(u, v), k);
                    let members = added.iter().map(|added| sum(product, added));
                    families.extend(
                        members.filter(|own| own[0] <= own[1].min(own[2]).min(own[3])).map(|own| own[0]),
                    );
                }
            }
        }
    }

    fn families(&self, hashes: &Range<u64>, budget: &Budget) -> Result<Vec<u128>> {
        let (k, mut families) = (self.query.k, FxHashSet::default());
        for gate in first_gates(k) {
            budget.check()?;
            let shifts = gate.signals[k..].iter().map(|&signal| images(signal, k)).collect_vec();
            let at = |set: u64| ones(set).fold([0; 4], |total, by| sum(total, &shifts[by]));
            let added = (0..1 << shifts.len()).map(at).collect_vec();
            Simd::best().run(
                #[inline(always)]
                || {
                    for frame in gate.frames(k) {
                        self.collect(&frame, &added, hashes, &mut families);
                    }
                },
            );
        }
        Ok(families.into_iter().sorted_unstable().collect())
    }

    pub(super) fn visit(&self, part: Part, budget: &Budget, sink: &mut impl Sink) -> Result<()> {
        let (query, k, mut hashes) = (&self.query, self.query.k, part.slice(HASHES));
        if *query.degrees().end() <= 2 {
            hashes.end = hashes.end.min(1);
        }
        let families = if hashes.is_empty() { Vec::new() } else { self.families(&hashes, budget)? };
        let variables = variables(k);
        let mut member = variables[0].clone();
        Simd::best().run(
            #[inline(always)]
            || {
                for &table in &families {
                    budget.check()?;
                    let (terms, [_, images @ ..]) = (terms(table, k), images(table, k));
                    let degree =
                        self.by_degree.iter().rposition(|monomials| monomials & terms != 0).unwrap_or(1);
                    let lacks = [0, k - 1].map(|i| terms & variable(i) == 0);
                    let permutive = lacks != [false; 2];
                    if query.degrees().contains(&degree)
                        && query.permutive.is_none_or(|wanted| wanted == permutive)
                    {
                        let words = [table as u64, (table >> 64) as u64];
                        let (forced, fixed_by) =
                            (Family::forced(k, lacks), images.map(|image| image == table));
                        let family =
                            Family { table: &words[..member.len()], degree, permutive, k, forced, fixed_by };
                        sink.with_members(&family, &variables, &mut member)?;
                    }
                }
                Ok(())
            },
        )
    }
}

/// The quadratic families that two gates give.
#[cfg(test)]
pub(crate) fn quadratic_families(k: usize) -> Vec<u128> {
    let space = TwoAnds::new(&Query::new(k));
    let families = space.families(&(0..1), &Budget::default()).expect("nothing cancels it");
    families.into_iter().filter(|&table| terms(table, k) & !space.by_degree[2] == 0).collect()
}
