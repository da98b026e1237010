//! The rounds of a design, one of each class of equivalent ones, in a scrambled order.
//!
//! Rotating a circulant changes no weight, so its offsets are those of the rotation that ends soonest. If a rule is its
//! own mirror image, up to constants, mirroring the circulant changes none either. In a Simon-like round the cells may
//! be renumbered by any multiplier, which multiplies its three rotations. Run folders rely on the order.
//!
//! A query whose [`Breadth`] tells rotations apart gets every circulant instead.

use super::breadth::Breadth;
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
                    (offsets[..] != [0]).then(|| spell_sum(1, offsets.iter().map(|&offset| offset as i64)));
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

/// The set of so many numbers below `bound` that has this number among them, in ascending order.
fn subset(size: usize, bound: usize, mut number: u64) -> Vec<usize> {
    let mut members = vec![0; size];
    for place in (0..size).rev() {
        let below = |member: usize| binomial(member as u64, place as u64 + 1);
        let (mut low, mut high) = (place, bound);
        while low + 1 < high {
            let middle = low.midpoint(high);
            if below(middle) <= number { low = middle } else { high = middle }
        }
        members[place] = low;
        number -= below(low);
    }
    members
}

/// No run gets further than this, and a position times the stride then fits 128 bits.
const MAX_POSITIONS: u128 = 1 << 60;

enum Kind {
    Layers { terms: usize, multipliers: Vec<usize> },
    Rotations(Vec<[usize; 3]>),
}

/// Each *position* below `size` has at most one choice, and each class has exactly one position.
pub(super) struct Space {
    kind: Kind,
    n: usize,
    breadth: Breadth,
    pub(super) size: u64,
    /// Position p holds the choice with the number `start` + p·`stride`, modulo `numbers`.
    start: u128,
    stride: u128,
    numbers: u128,
    /// The classes of Simon-like rounds in which every rule is over the largest diameter.
    pub(super) too_wide: usize,
}

impl Space {
    pub(super) fn new(query: &DesignQuery, breadth: Breadth) -> Space {
        let (n, mut too_wide) = (query.n, 0);
        let (kind, numbers) = if query.is_feistel() {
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
            let numbers = classes.len() as u128;
            (Kind::Rotations(classes), numbers)
        } else {
            let multipliers = query.multiplier.map_or_else(|| units(n).collect(), |only| vec![only % n]);
            // One of each class has the offset 0.
            let fixed = u128::from(breadth.rotations.is_none());
            let numbers =
                binomial(n as u128 - fixed, query.terms as u128 - fixed) * multipliers.len() as u128;
            (Kind::Layers { terms: query.terms, multipliers }, numbers)
        };
        let mut random = ChaCha8Rng::seed_from_u64(query.seed);
        let mut below = |bound: u128| u128::from(random.next_u64()) % bound;
        // A stride near the golden section spreads any run of positions evenly.
        let golden = (numbers as f64 * 0.618) as u128 + below(numbers / 64 + 1);
        let stride = (golden.max(1)..).find(|stride| stride.gcd(&numbers) == 1).unwrap_or(1);
        let size = numbers.min(MAX_POSITIONS) as u64;
        Space { kind, n, breadth, size, start: below(numbers), stride, numbers, too_wide }
    }

    /// About how many choices there are, for a rule that is not its own mirror image.
    pub(super) fn choices(&self) -> u128 {
        match self.kind {
            Kind::Layers { terms, .. } if self.breadth.rotations.is_none() => self.numbers / terms as u128,
            _ => self.numbers,
        }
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

    /// `is_symmetric` says that a circulant stands for its mirror image too.
    pub(super) fn at(&self, position: u64, is_symmetric: bool) -> Option<Choice> {
        if position >= self.size {
            return None;
        }
        let number = (self.start + u128::from(position) * self.stride) % self.numbers;
        let (terms, multipliers) = match &self.kind {
            Kind::Rotations(classes) => return Some(Choice::Rotations(classes[number as usize])),
            Kind::Layers { terms, multipliers } => (*terms, multipliers),
        };
        let (of_offsets, of_multiplier) = number.div_rem(&(multipliers.len() as u128));
        let offsets = if self.breadth.rotations.is_some() {
            subset(terms, self.n, of_offsets as u64)
        } else {
            let others = subset(terms - 1, self.n - 1, of_offsets as u64);
            let offsets = [0].into_iter().chain(others.into_iter().map(|other| other + 1)).collect_vec();
            self.is_first_of_class(&offsets, is_symmetric).then_some(offsets)?
        };
        let is_wanted =
            self.breadth.has_singular || Linear::new(self.n, 1, offsets.iter().copied()).rank() == self.n;
        is_wanted.then(|| Choice::Layer { offsets, multiplier: multipliers[of_multiplier as usize] })
    }

    /// The end of the first positions that hold `count` choices; `size` if there are no more than that.
    pub(super) fn end_of(&self, count: u64, is_symmetric: bool) -> u64 {
        (0..self.size)
            .filter(|&position| self.at(position, is_symmetric).is_some())
            .nth(count as usize)
            .unwrap_or(self.size)
    }
}
