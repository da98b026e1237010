//! The definitions, written as plainly as possible, and seeded random rules. Every fast path is tested
//! against these.

use crate::gf2::{Bits, Linear};
use crate::{Rule, State};
use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use std::collections::BTreeMap;

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Random(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0.next_u64() as usize % bound
    }

    pub(crate) fn state(&mut self, n: usize, q: usize) -> State {
        State::new(q, (0..n).map(|_| self.below(q) as u8).collect())
    }

    pub(crate) fn bits(&mut self, n: usize) -> Bits {
        Bits::from_limbs(n, std::iter::repeat_with(|| self.0.next_u64()))
    }

    /// A layer of up to five taps, which may be singular.
    pub(crate) fn linear(&mut self, n: usize) -> Linear {
        let multiplier = (1 + self.below(n)..).find(|g| num_integer::gcd(*g, n) == 1).unwrap();
        let taps = [1, 2, 3, 3, 3, 5][self.below(6)];
        Linear::new(n, multiplier, (0..taps).map(|_| self.below(n)))
    }

    /// A rule on at most `k` cells with some offset. It is arbitrary, balanced, or an almost lifting that is
    /// permutive or a composition of two such.
    pub(crate) fn rule(&mut self, q: usize, k: usize) -> Rule {
        let size = q.pow(k as u32);
        match self.below(4) {
            0 => {
                let table = self.state(size, q).cells().to_vec();
                Rule::from_table(&table, q, self.below(7) as i64 - 3).unwrap()
            }
            1 => self.shuffled(q, size, size),
            2 if k > 2 => {
                let inner = 2 + self.below(k - 2);
                let outer = self.shuffled(q, q.pow((k + 1 - inner) as u32), q).reflected();
                outer.compose(&self.shuffled(q, q.pow(inner as u32), q)).unwrap()
            }
            _ => self.shuffled(q, size, q),
        }
    }

    fn shuffled(&mut self, q: usize, size: usize, block: usize) -> Rule {
        let mut table = (0..size).map(|x| (x % q) as u8).collect_vec();
        for block in table.chunks_mut(block) {
            (1..block.len()).for_each(|i| block.swap(i, self.below(i + 1)));
        }
        Rule::from_table(&table, q, self.below(7) as i64 - 3).unwrap()
    }
}

/// Every table on a window of `k` cells.
pub(crate) fn all_rules(q: usize, k: usize) -> impl Iterator<Item = Rule> {
    let size = q.pow(k as u32);
    (0..q.pow(size as u32))
        .map(move |number| Rule::from_table(State::from_index(number, size, q).cells(), q, 0).unwrap())
}

pub(crate) fn image(rule: &Rule, x: &[u8]) -> Vec<u8> {
    let cell = |i: usize, j: usize| {
        usize::from(x[((i + j) as i64 + rule.offset()).rem_euclid(x.len() as i64) as usize])
    };
    let window = |i| (0..rule.diameter()).map(|j| cell(i, j) * rule.alphabet().pow(j as u32)).sum::<usize>();
    (0..x.len()).map(|i| rule.table()[window(i)]).collect()
}

pub(crate) fn index(state: &State) -> usize {
    crate::state::index_of(state.cells(), state.alphabet())
}

pub(crate) fn lut(rule: &Rule, n: usize) -> Vec<usize> {
    let q = rule.alphabet();
    (0..q.pow(n as u32))
        .map(|x| index(&State::new(q, image(rule, State::from_index(x, n, q).cells()))))
        .collect()
}

pub(crate) fn histogram<T: Ord>(values: impl IntoIterator<Item = T>) -> BTreeMap<T, u64> {
    let mut counts = BTreeMap::new();
    values.into_iter().for_each(|value| *counts.entry(value).or_default() += 1);
    counts
}

/// c_{j,n} by j.
pub(crate) fn distribution(lut: &[usize]) -> BTreeMap<u64, u64> {
    let counts = histogram(lut.iter().copied());
    histogram((0..lut.len()).map(|y| counts.get(&y).copied().unwrap_or(0)))
}

pub(crate) fn is_bijective(rule: &Rule, n: usize) -> bool {
    lut(rule, n).into_iter().all_unique()
}

/// Whether F_(m) is balanced.
pub(crate) fn is_balanced_at(rule: &Rule, m: usize) -> bool {
    let (q, k) = (rule.alphabet(), rule.width());
    let counts = histogram((0..q.pow(m as u32)).map(|x| rule.slide(State::from_index(x, m, q).cells())));
    counts.values().all(|&count| count == q.pow(k as u32 - 1) as u64)
}

pub(crate) fn sign(bits: usize) -> i64 {
    if bits.count_ones().is_multiple_of(2) { 1 } else { -1 }
}

pub(crate) fn ddt(lut: &[usize], a: usize, b: usize) -> i64 {
    (0..lut.len()).filter(|&x| lut[x] ^ lut[x ^ a] == b).count() as i64
}

pub(crate) fn lat(lut: &[usize], a: usize, b: usize) -> i64 {
    (0..lut.len()).map(|x| sign(a & x) * sign(b & lut[x])).sum()
}

pub(crate) fn act(lut: &[usize], a: usize, b: usize) -> i64 {
    (0..lut.len()).map(|x| sign(b & (lut[x] ^ lut[x ^ a]))).sum()
}

pub(crate) fn inverse(lut: &[usize]) -> Vec<usize> {
    (0..lut.len()).sorted_by_key(|&x| lut[x]).collect()
}

pub(crate) fn bct(lut: &[usize], a: usize, b: usize) -> i64 {
    let inverse = inverse(lut);
    (0..lut.len()).filter(|&x| inverse[lut[x] ^ b] ^ inverse[lut[x ^ a] ^ b] == a).count() as i64
}

/// The degree of the component b·F; -1 if it is zero.
pub(crate) fn degree(lut: &[usize], b: usize) -> i64 {
    let occurs = |&m: &usize| (0..=m).filter(|x| x & m == *x).map(|x| sign(b & lut[x])).product::<i64>() < 0;
    (0..lut.len()).filter(occurs).map(|m| m.count_ones().into()).max().unwrap_or(-1)
}
