//! The exact product of the transfer matrices along a prefix.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

/// Entries up to so many bits are machine integers, of which two can be added.
const SMALL_BITS: u64 = 62;

/// A row for each start, with an entry for each vertex. They have no common factor 2, and the first that is not 0 is
/// positive. So two products that differ by such a factor have equal entries.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Entries {
    Small(Vec<i64>),
    Big(Vec<BigInt>),
}

/// `entries` times 2^`exponent`, up to its sign.
#[derive(Clone)]
pub(super) struct Product {
    pub(super) entries: Entries,
    pub(super) exponent: u64,
}

/// `weights` has 0, 1 or -1 for each window. Windows 2e and 2e + 1 end at vertex e.
fn multiplied<T>(old: &[T], weights: &[i8], sum: impl Fn(&[T; 2], &[i8; 2]) -> T) -> Vec<T> {
    let (vertices, mut new) = (weights.len() / 2, Vec::with_capacity(old.len()));
    for row in old.chunks_exact(vertices) {
        for half in weights.chunks_exact(vertices) {
            new.extend(
                row.as_chunks().0.iter().zip(half.as_chunks().0).map(|(pair, weights)| sum(pair, weights)),
            );
        }
    }
    new
}

impl Product {
    /// The product of no steps: with a row for each start, or with all of them in one.
    pub(super) fn new(vertices: usize, is_pinned: bool) -> Product {
        let identity =
            || (0..vertices * vertices).map(|index| (index % (vertices + 1) == 0).into()).collect();
        Product {
            entries: Entries::Small(if is_pinned { identity() } else { vec![1; vertices] }),
            exponent: 0,
        }
    }

    fn of_small(mut entries: Vec<i64>, exponent: u64) -> Option<Product> {
        let sign = entries.iter().find(|&&entry| entry != 0)?.signum();
        let bits = entries.iter().fold(0, |bits, entry| bits | entry.unsigned_abs());
        entries.iter_mut().for_each(|entry| *entry = (*entry >> bits.trailing_zeros()) * sign);
        let entries = match bits >> bits.trailing_zeros() >> SMALL_BITS {
            0 => Entries::Small(entries),
            _ => Entries::Big(entries.into_iter().map(BigInt::from).collect()),
        };
        Some(Product { entries, exponent: exponent + u64::from(bits.trailing_zeros()) })
    }

    fn of_big(mut entries: Vec<BigInt>, exponent: u64) -> Option<Product> {
        let is_negative = entries.iter().find(|entry| !entry.is_zero())?.is_negative();
        let twos = entries.iter().filter_map(BigInt::trailing_zeros).min()?;
        for entry in &mut entries {
            *entry = if is_negative { -std::mem::take(entry) } else { std::mem::take(entry) } >> twos;
        }
        let entries = match entries.iter().all(|entry| entry.bits() <= SMALL_BITS) {
            true => Entries::Small(entries.iter().filter_map(ToPrimitive::to_i64).collect()),
            false => Entries::Big(entries),
        };
        Some(Product { entries, exponent: exponent + twos })
    }

    /// The product with one more step, unless it is 0.
    pub(super) fn times(&self, weights: &[i8]) -> Option<Product> {
        match &self.entries {
            Entries::Small(old) => {
                let sum =
                    |pair: &[i64; 2], by: &[i8; 2]| pair[0] * i64::from(by[0]) + pair[1] * i64::from(by[1]);
                Product::of_small(multiplied(old, weights, sum), self.exponent)
            }
            Entries::Big(old) => {
                let sum = |[a, b]: &[BigInt; 2], by: &[i8; 2]| match by {
                    [0, 0] => BigInt::ZERO,
                    [0, by] => b * by,
                    [by, 0] => a * by,
                    [first, second] => (if first == second { a + b } else { a - b }) * first,
                };
                Product::of_big(multiplied(old, weights, sum), self.exponent)
            }
        }
    }

    fn len(&self) -> usize {
        match &self.entries {
            Entries::Small(entries) => entries.len(),
            Entries::Big(entries) => entries.len(),
        }
    }

    fn entry(&self, index: usize) -> BigInt {
        match &self.entries {
            Entries::Small(entries) => entries[index].into(),
            Entries::Big(entries) => entries[index].clone(),
        }
    }

    /// About the bytes that it holds, which is also about the steps that it costs.
    pub(super) fn size(&self) -> usize {
        200 + match &self.entries {
            Entries::Small(entries) => 8 * entries.len(),
            Entries::Big(entries) => entries.iter().map(|entry| 48 + 3 * entry.bits().min(32) as usize).sum(),
        }
    }

    /// The binary logarithm of the largest sum of the absolute entries of a row. This norm is submultiplicative.
    pub(super) fn log_norm(&self, vertices: usize) -> f64 {
        let largest_row =
            |sizes: &[f64]| sizes.chunks(vertices).map(|row| row.iter().sum()).fold(0.0, f64::max);
        let (sizes, dropped): (Vec<f64>, u64) = match &self.entries {
            Entries::Small(entries) => (entries.iter().map(|entry| entry.unsigned_abs() as f64).collect(), 0),
            Entries::Big(entries) => {
                let dropped = entries.iter().map(BigInt::bits).max().unwrap_or(0).saturating_sub(900);
                let size = |entry: &BigInt| match dropped {
                    0 => entry.magnitude().to_f64(),
                    _ => (entry.magnitude() >> dropped).to_f64(),
                };
                (entries.iter().filter_map(size).collect(), dropped)
            }
        };
        largest_row(&sizes).log2() + (self.exponent + dropped) as f64
    }

    /// The absolute value of the sum of every `stride`-th entry: with 1 the whole sum, and otherwise the trace.
    pub(super) fn sum(&self, stride: usize) -> num_bigint::BigUint {
        (0..self.len()).step_by(stride).map(|index| self.entry(index)).sum::<BigInt>().into_parts().1
            << self.exponent
    }

    /// Whether no entry of `other` is larger than this one's. Neither may have a negative entry.
    pub(super) fn covers(&self, other: &Product) -> bool {
        let least = self.exponent.min(other.exponent);
        let (own_shift, other_shift) = (self.exponent - least, other.exponent - least);
        if let (Entries::Small(own), Entries::Small(others)) = (&self.entries, &other.entries) {
            let scaled = |entry: i64, shift: u64| i128::from(entry) << shift.min(64);
            return own.iter().zip(others).all(|(&a, &b)| scaled(a, own_shift) >= scaled(b, other_shift));
        }
        (0..self.len()).all(|index| self.entry(index) << own_shift >= other.entry(index) << other_shift)
    }
}
