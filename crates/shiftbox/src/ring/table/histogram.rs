//! What is read off one row of the DDT or the LAT. All entries are even, so a row holds their halves.

use super::sbox::Best;
use crate::simd::{Simd, aligned};
use num_traits::{AsPrimitive, PrimInt, WrappingAdd, WrappingSub};
use rustc_hash::FxHashMap;

/// The integer type of a row: 16 bits up to n = 16, and 32 bits beyond.
pub(super) trait Lane:
    PrimInt + WrappingAdd + WrappingSub + AsPrimitive<i32> + From<i16> + Default + Send + Sync
{
    fn narrow(value: u32) -> Self;
    /// The bits as an unsigned number.
    fn index(self) -> usize;
}

impl Lane for i16 {
    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value as i16
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self as u16)
    }
}

impl Lane for i32 {
    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value as i32
    }

    #[inline(always)]
    fn index(self) -> usize {
        self as u32 as usize
    }
}

pub(super) trait Row {
    /// The largest absolute entry, and its first column if it beats `best`.
    fn largest(&self, best: &Best) -> (i64, usize);
    /// The first column of least weight with a nonzero entry.
    fn lightest(&self) -> usize;
    /// Counts each entry `weight` times.
    fn tally(&self, tally: &mut Tally, weight: u64);
}

pub(super) struct Halves<'a, T> {
    pub(super) values: &'a [T],
    /// At n = 16 an entry ±2^16 wraps to `T::MIN`. It is then alone in its row, and this is its sign.
    pub(super) full_sign: i64,
    pub(super) simd: Simd,
}

impl<T: Lane> Halves<'_, T> {
    /// The least and the largest entry, and the OR of all.
    #[inline(always)]
    fn range(&self) -> (i32, i32, i32) {
        let (mut least, mut largest, mut bits) = (T::zero(), T::zero(), T::zero());
        for &value in self.values {
            (least, largest, bits) = (least.min(value), largest.max(value), bits | value);
        }
        (least.as_(), largest.as_(), bits.as_())
    }
}

impl<T: Lane> Row for Halves<'_, T> {
    fn largest(&self, best: &Best) -> (i64, usize) {
        let (least, largest, _) = self.simd.run(
            #[inline(always)]
            || self.range(),
        );
        let half = largest.max(-least);
        let column = || self.values.iter().position(|value| value.as_().abs() == half).unwrap_or(0);
        (2 * i64::from(half), if best.beaten_by(2 * i64::from(half)) { column() } else { usize::MAX })
    }

    fn lightest(&self) -> usize {
        let nonzero = (0..self.values.len()).filter(|&column| !self.values[column].is_zero());
        nonzero.min_by_key(|column| column.count_ones()).unwrap_or(0)
    }

    fn tally(&self, tally: &mut Tally, weight: u64) {
        self.simd.run(
            #[inline(always)]
            || {
                let (least, largest, bits) = self.range();
                if least == T::min_value().as_() {
                    tally.totals.add(-i64::from(least) * self.full_sign, weight);
                    return tally.totals.add(0, weight * (self.values.len() as u64 - 1));
                }
                tally.count(self.values, (least, largest), bits.trailing_zeros() % 16, weight, self.simd);
            },
        )
    }
}

const SMALL: i64 = 256;

/// How often each value has occurred. Short rows would spend much of their time hashing the small ones.
struct Totals {
    small: [u64; 2 * SMALL as usize],
    others: FxHashMap<i64, u64>,
}

impl Default for Totals {
    fn default() -> Self {
        Totals { small: [0; 2 * SMALL as usize], others: FxHashMap::default() }
    }
}

impl Totals {
    #[inline(always)]
    fn add(&mut self, value: i64, count: u64) {
        *self
            .small
            .get_mut((value + SMALL) as usize)
            .unwrap_or_else(|| self.others.entry(value).or_default()) += count;
    }
}

/// Counts of values over many rows.
#[derive(Default)]
pub(super) struct Tally {
    totals: Totals,
    counters: Vec<[u32; WAYS]>,
    bytes: Vec<u8>,
}

/// Neighbouring entries go to different counters, so that equal ones do not wait for each other.
const WAYS: usize = 4;
/// In a row of counts only this many values are counted by vectors. The row's sum makes larger ones rare.
const SMALL_COUNTS: usize = 16;
/// Up to this many possible values, comparing vectors with each is faster than a counter for each entry.
const FEW_VALUES: usize = 64;
/// The values that one pass over a row counts.
const AT_ONCE: usize = 5;

impl Tally {
    pub(super) fn entries(&self) -> impl Iterator<Item = (i64, u64)> {
        let others = self.totals.others.iter().map(|(&value, &count)| (value, count));
        (-SMALL..).zip(self.totals.small).chain(others).filter(|&(_, count)| count > 0)
    }

    /// Counts values from `least` to `largest` that are all multiples of 2^`shift`.
    #[inline(always)]
    fn count<T: Lane>(
        &mut self,
        values: &[T],
        (least, largest): (i32, i32),
        shift: u32,
        weight: u64,
        simd: Simd,
    ) {
        let slots = ((largest - least) >> shift) as usize + 1;
        let value = |slot: usize| i64::from(least) + ((slot as i64) << shift);
        let base = T::narrow((least >> shift) as u32);
        let slot = |entry: T| (entry >> (shift % 16) as usize).wrapping_sub(&base);
        if values.len() >= 32 && (least == 0 || slots <= FEW_VALUES) {
            let passes = if least == 0 { SMALL_COUNTS } else { FEW_VALUES };
            let bytes = aligned(&mut self.bytes, values.len());
            for (byte, &entry) in bytes.iter_mut().zip(values) {
                *byte = slot(entry).min(T::narrow(passes as u32)).index() as u8;
            }
            let mut rest = values.len() as u64;
            for first in (1..slots.min(passes)).step_by(AT_ONCE) {
                let counts = occurrences(simd, bytes.as_chunks().0, first as u8);
                for (slot, count) in (first..slots.min(passes)).zip(counts) {
                    self.totals.add(value(slot), weight * count);
                    rest -= count;
                }
            }
            let blocks = bytes.as_chunks::<32>().0.iter().zip(values.as_chunks::<32>().0);
            for (bytes, entries) in blocks.take(if slots > passes { usize::MAX } else { 0 }) {
                // Only a row of counts gets here, and bit 8i + j marks byte i of word j as beyond the passes.
                let mut beyond = 0;
                for (j, word) in bytes.as_chunks::<8>().0.iter().enumerate() {
                    beyond |=
                        (u64::from_le_bytes(*word) >> SMALL_COUNTS.ilog2() & 0x0101_0101_0101_0101) << j;
                }
                for bit in crate::ones(beyond) {
                    self.totals.add(entries[bit % 4 * 8 + bit / 8].as_().into(), weight);
                    rest -= 1;
                }
            }
            return self.totals.add(value(0), weight * rest);
        }
        self.counters.clear();
        self.counters.resize(slots, [0; WAYS]);
        let (groups, rest) = values.as_chunks::<WAYS>();
        rest.iter().for_each(|&entry| self.counters[slot(entry).index()][0] += 1);
        for group in groups {
            for (way, &entry) in group.iter().enumerate() {
                self.counters[slot(entry).index()][way] += 1;
            }
        }
        for slot in 0..slots {
            let count: u32 = self.counters[slot].iter().sum();
            if count > 0 {
                self.totals.add(value(slot), weight * u64::from(count));
            }
        }
    }
}

/// How often `first` and the values after it occur. AVX2 is spelt out, since the compiler keeps the counters of the
/// plain loop in memory.
#[inline(always)]
fn occurrences(simd: Simd, vectors: &[[u8; 32]], first: u8) -> [u64; AT_ONCE] {
    let mut totals = [0; AT_ONCE];
    // Counters of one byte fill the vectors best, and are emptied before they can overflow.
    for part in vectors.chunks(255) {
        match simd {
            Simd::Portable => {
                for (total, wanted) in totals.iter_mut().zip(first..) {
                    let mut counts = [0u8; 32];
                    for vector in part {
                        counts.iter_mut().zip(vector).for_each(|(n, &byte)| *n += u8::from(byte == wanted));
                    }
                    *total += counts.into_iter().map(u64::from).sum::<u64>();
                }
            }
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(pulp::x86::V3 { avx, avx2, .. }) => {
                let zero = avx._mm256_setzero_si256();
                let mut counts = [zero; AT_ONCE];
                for &vector in part {
                    for (i, count) in counts.iter_mut().enumerate() {
                        let wanted = avx._mm256_set1_epi8(first as i8 + i as i8);
                        *count =
                            avx2._mm256_sub_epi8(*count, avx2._mm256_cmpeq_epi8(pulp::cast(vector), wanted));
                    }
                }
                for (total, count) in totals.iter_mut().zip(counts) {
                    let [a, b, c, d]: [u64; 4] = pulp::cast(avx2._mm256_sad_epu8(count, zero));
                    *total += a + b + c + d;
                }
            }
        }
    }
    totals
}
