//! The rounds of a design, one of each class of equivalent ones, in a scrambled order.
//!
//! Rotating a circulant changes no weight, so its offsets are those of the rotation that ends soonest. If a rule is its
//! own mirror image, up to constants, mirroring the circulant changes none either. In a Simon-like round the cells may
//! be renumbered by any multiplier, which multiplies its three rotations. Run folders rely on the order.

use super::query::DesignQuery;
use crate::gf2::Linear;
use crate::limits::MAX_DIAMETER;
use crate::round::spell_sum;
use itertools::Itertools;
use num_integer::{Integer, binomial};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// What a design chooses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    Layer {
        offsets: Vec<usize>,
        multiplier: usize,
    },
    /// a, b and c of (x <<< a & x <<< b) ^ x <<< c.
    Rotations([usize; 3]),
}

impl Choice {
    /// The round, with this spelling of the rule.
    pub(super) fn spelling(&self, rule: &str, n: usize) -> String {
        match self {
            Choice::Layer { offsets, multiplier } => {
                let mixing =
                    (offsets.len() > 1).then(|| spell_sum(1, offsets.iter().map(|&offset| offset as i64)));
                let shuffle = (*multiplier > 1).then(|| spell_sum(*multiplier as i64, [0].into_iter()));
                [rule.to_string()].into_iter().chain(mixing).chain(shuffle).join(" then ")
            }
            Choice::Rotations(rotations) => {
                let [a, b, c] = window(*rotations, n).map(|left| spell_sum(1, [-left].into_iter()));
                format!("feistel({a}*{b} + {c})")
            }
        }
    }
}

/// The rotations modulo n, as close together as they can lie.
fn window(rotations: [usize; 3], n: usize) -> [i64; 3] {
    let from = |least: usize| rotations.map(|rotation| (least + (rotation + n - least) % n) as i64);
    let nearest =
        rotations.map(from).into_iter().min_by_key(|window| (span(window), *window)).unwrap_or_default();
    nearest.map(|rotation| {
        rotation - if nearest.iter().all(|&other| 2 * other > n as i64) { n as i64 } else { 0 }
    })
}

fn span(window: &[i64; 3]) -> usize {
    window.iter().minmax().into_option().map_or(0, |(least, most)| (most - least) as usize + 1)
}

fn units(n: usize) -> impl Iterator<Item = usize> {
    (1..n).filter(move |multiplier| multiplier.gcd(&n) == 1)
}

/// All rotations with a > b whose round differs from this one only in the numbering of the cells. The narrowest is first.
pub(super) fn equivalents(rotations: [usize; 3], n: usize) -> Vec<[usize; 3]> {
    let scaled = units(n).map(|unit| rotations.map(|rotation| rotation * unit % n));
    let ordered = scaled.map(|[a, b, c]| [a.max(b), a.min(b), c]);
    ordered.sorted_by_cached_key(|&member| (span(&window(member, n)), member)).dedup().collect()
}

enum Kind {
    Layers { terms: usize, multipliers: Vec<usize> },
    Rotations(Vec<[usize; 3]>),
}

/// Each *position* below `size` has at most one choice, and each class has exactly one position.
pub(super) struct Space {
    kind: Kind,
    n: usize,
    pub(super) size: u64,
    /// Position p holds the choice with the number `start` + p·`stride`.
    start: u64,
    stride: u64,
    /// The classes of Simon-like rounds in which every rule is over the largest diameter.
    pub(super) too_wide: usize,
}

impl Space {
    pub(super) fn new(query: &DesignQuery) -> Space {
        let (n, mut too_wide) = (query.n, 0);
        let (kind, size) = if query.is_feistel() {
            let (mut seen, mut classes) = (vec![false; n * n * n], Vec::new());
            for (a, b, c) in itertools::iproduct!(0..n, 0..n, 0..n).filter(|(a, b, _)| a > b) {
                if !seen[(a * n + b) * n + c] {
                    let class = equivalents([a, b, c], n);
                    class.iter().for_each(|[a, b, c]| seen[(a * n + b) * n + c] = true);
                    if span(&window(class[0], n)) <= MAX_DIAMETER {
                        classes.push(class[0])
                    } else {
                        too_wide += 1
                    }
                }
            }
            let size = classes.len() as u64;
            (Kind::Rotations(classes), size)
        } else {
            let multipliers = query.multiplier.map_or_else(|| units(n).collect(), |only| vec![only % n]);
            let size = binomial(n as u64 - 1, query.terms as u64 - 1) * multipliers.len() as u64;
            (Kind::Layers { terms: query.terms, multipliers }, size)
        };
        let mut random = ChaCha8Rng::seed_from_u64(query.seed);
        // A stride near the golden section spreads any run of positions evenly.
        let golden = (size as f64 * 0.618) as u64 + random.next_u64() % (size / 64 + 1);
        let stride = (golden.max(1)..).find(|stride| stride.gcd(&size) == 1).unwrap_or(1);
        Space { kind, n, size, start: random.next_u64() % size, stride, too_wide }
    }

    /// About how many classes there are, for a rule that is not its own mirror image.
    pub(super) fn classes(&self) -> u64 {
        if let Kind::Layers { terms, .. } = self.kind { self.size / terms as u64 } else { self.size }
    }

    /// The set of offsets with this number among those that start with 0.
    fn offsets(&self, terms: usize, mut number: u64) -> Vec<usize> {
        let mut offsets = vec![0; terms];
        for place in (1..terms).rev() {
            let below = |offset: usize| binomial(offset as u64 - 1, place as u64);
            let (mut low, mut high) = (place, self.n);
            while low + 1 < high {
                let middle = low.midpoint(high);
                if below(middle) <= number { low = middle } else { high = middle }
            }
            (offsets[place], number) = (low, number - below(low));
        }
        offsets
    }

    fn is_first_of_class(&self, offsets: &[usize], is_symmetric: bool) -> bool {
        let n = self.n;
        let moved = |first: usize, is_mirrored: bool| {
            let from_first = offsets
                .iter()
                .map(|&offset| if is_mirrored { first + n - offset } else { offset + n - first } % n);
            from_first.sorted().rev().collect_vec()
        };
        let (own, mirrors) = (moved(0, false), &[false, true][..=usize::from(is_symmetric)]);
        offsets
            .iter()
            .cartesian_product(mirrors)
            .all(|(&first, &is_mirrored)| own <= moved(first, is_mirrored))
    }

    /// `is_symmetric` says that the rule is its own mirror image.
    pub(super) fn at(&self, position: u64, is_symmetric: bool) -> Option<Choice> {
        let scrambled = u128::from(self.start) + u128::from(position) * u128::from(self.stride);
        let number = (scrambled % u128::from(self.size)) as u64;
        let (terms, multipliers) = match &self.kind {
            Kind::Rotations(classes) => return Some(Choice::Rotations(classes[number as usize])),
            Kind::Layers { terms, multipliers } => (*terms, multipliers),
        };
        let (of_offsets, of_multiplier) = number.div_rem(&(multipliers.len() as u64));
        let offsets = self.offsets(terms, of_offsets);
        let is_invertible = || Linear::new(self.n, 1, offsets.iter().copied()).rank() == self.n;
        (self.is_first_of_class(&offsets, is_symmetric) && is_invertible())
            .then(|| Choice::Layer { offsets, multiplier: multipliers[of_multiplier as usize] })
    }

    /// The end of the first positions that hold `count` choices; `size` if there are no more than that.
    pub(super) fn end_of(&self, count: u64, is_symmetric: bool) -> u64 {
        (0..self.size)
            .filter(|&position| self.at(position, is_symmetric).is_some())
            .nth(count as usize)
            .unwrap_or(self.size)
    }
}
