//! Random rounds, as the search and the references see them.

use itertools::Itertools;
use num_integer::Integer;
use rand::Rng;
use rand::seq::index::sample;
use rand_chacha::ChaCha8Rng;
use shiftbox_gf2::Bits;
use shiftbox_trail::{
    Boxes, Iterated, Layer, Propagation, QuadraticStep, RingStep, Rotations, Step, Terms, Weight,
};
use std::sync::Arc;

pub(crate) type Random = ChaCha8Rng;

/// A local rule on a ring, by its monomials. Cell i of the output reads the cells from i on.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub n: usize,
    pub k: usize,
    pub monomials: Vec<usize>,
    pub propagation: Propagation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Table,
    Ring,
    Quadratic,
    /// Quadratic, without a way back.
    Forward,
}

impl Rule {
    pub(crate) fn chi(n: usize, propagation: Propagation) -> Rule {
        Rule { n, k: 3, monomials: vec![0b001, 0b100, 0b110], propagation }
    }

    /// Most are like those of designs: one cell plus a few products.
    pub(crate) fn random(random: &mut Random, n: usize, k: usize, degree: u32) -> Rule {
        let possible = (1..1usize << k).filter(|monomial| monomial.count_ones() <= degree).collect_vec();
        let count = random.random_range(1..=possible.len().min(4));
        let mut monomials =
            sample(random, possible.len(), count).iter().map(|index| possible[index]).collect_vec();
        monomials.push(3 << random.random_range(0..k - 1));
        if random.random_bool(0.8) {
            monomials.retain(|monomial| monomial % 2 == 0 || k == 2);
            monomials.extend([1, 3 << (k - 2)]);
        }
        let propagation = if random.random() { Propagation::Linear } else { Propagation::Differential };
        Rule { n, k, monomials: monomials.into_iter().sorted().dedup().collect(), propagation }
    }

    fn output(&self, window: usize) -> u8 {
        self.monomials.iter().filter(|&&monomial| window & monomial == monomial).count() as u8 % 2
    }

    /// The map on the whole ring.
    pub(crate) fn lut(&self) -> Vec<u16> {
        let window = |x: usize, cell: usize| ((x | x << self.n) >> cell) % (1 << self.k);
        (0..1 << self.n)
            .map(|x| (0..self.n).map(|cell| u16::from(self.output(window(x, cell))) << cell).sum())
            .collect()
    }

    pub(crate) fn kinds(&self) -> Vec<Kind> {
        let is_quadratic = self.monomials.iter().all(|monomial| monomial.count_ones() <= 2);
        let all = [
            (Kind::Ring, true),
            (Kind::Table, self.n <= 12),
            (Kind::Quadratic, is_quadratic),
            (Kind::Forward, is_quadratic),
        ];
        all.into_iter().filter(|kind| kind.1).map(|kind| kind.0).collect()
    }

    pub(crate) fn step(&self, kind: Kind) -> Arc<dyn Step> {
        let table = (0..1 << self.k).map(|window| self.output(window)).collect_vec();
        let ring = RingStep::new(&table, 0, self.propagation, self.n);
        let of_degree =
            |degree: u32| self.monomials.iter().filter(move |monomial| monomial.count_ones() == degree);
        let terms = Terms {
            linear: of_degree(1).map(|monomial| monomial.ilog2() as usize).collect(),
            products: of_degree(2)
                .map(|pair| (pair.trailing_zeros() as usize, pair.ilog2() as usize))
                .collect(),
        };
        match kind {
            Kind::Table => Arc::new(Boxes::new(self.lut(), self.propagation, 1, Weight::EPSILON)),
            Kind::Ring => Arc::new(ring),
            Kind::Quadratic => Arc::new(QuadraticStep::new(terms, self.propagation, self.n, Some(ring))),
            Kind::Forward => Arc::new(QuadraticStep::new(terms, self.propagation, self.n, None)),
        }
    }
}

/// Cell i of the output is the sum of the cells `multiplier`·i + tap.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub n: usize,
    pub taps: Vec<usize>,
    pub multiplier: usize,
}

impl Link {
    /// Its taps are among the first `span` cells. It may be singular.
    pub(crate) fn random(random: &mut Random, n: usize, span: usize) -> Link {
        let units = (1..n).filter(|unit| unit.gcd(&n) == 1).collect_vec();
        let terms = [3, 3, 3, 1, 2, 4][random.random_range(0..6)].min(span);
        Link {
            n,
            taps: sample(random, span, terms).into_vec(),
            multiplier: units[random.random_range(0..units.len())],
        }
    }

    pub(crate) fn rows(&self) -> Vec<Vec<usize>> {
        (0..self.n)
            .map(|cell| self.taps.iter().map(|tap| (self.multiplier * cell + tap) % self.n).collect())
            .collect()
    }

    /// What it multiplies a rotation by.
    pub(crate) fn factor(&self) -> usize {
        (1..self.n).find(|factor| factor * self.multiplier % self.n == 1).unwrap()
    }

    pub(crate) fn round(&self, step: Arc<dyn Step>) -> Iterated {
        Iterated::new(step, Layer::new(self.rows()), Box::new(Rotations { n: self.n, factor: self.factor() }))
    }
}

pub(crate) fn word(number: usize, n: usize) -> Bits {
    Bits::from_limbs(n, [number as u64])
}

pub(crate) fn number(word: &Bits) -> usize {
    word.limbs()[0] as usize
}

/// Some ones, often close together.
pub(crate) fn sparse_word(random: &mut Random, n: usize, ones: usize) -> Bits {
    let mut word = Bits::zero(n);
    let mut cell = 0;
    for _ in 0..ones {
        let reach = if random.random_bool(0.6) { 6 } else { n };
        cell = (cell + random.random_range(1..=reach)) % n;
        word.set(cell);
    }
    word
}
