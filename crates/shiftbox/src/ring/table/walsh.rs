//! Walsh transforms of the components b·F.

use super::Sbox;
use super::hadamard::{butterfly, hadamard};
use super::histogram::{Halves, Lane, Row};
use crate::{Budget, Result};

pub(super) fn scan<T: Lane, S: Send>(
    sbox: &Sbox,
    budget: &Budget,
    start: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, u32, u32, &dyn Row) -> bool + Sync,
) -> Result<Vec<S>> {
    let (components, size) = (Components::<T>::new(sbox), sbox.lut.len());
    let start = || (start(), vec![0; size.div_ceil(16)], vec![T::zero(); size.max(16)]);
    let states = sbox.orbits(("the Walsh table", 1.0), budget, start, |(state, bits, row), b, orbit| {
        sbox.simd.run(
            #[inline(always)]
            || components.half_row(b, bits, row),
        );
        // A ring of fewer than 16 states was repeated to fill a vector, which scales its transform.
        row.iter_mut().take(if size < 16 { size } else { 0 }).for_each(|w| *w = *w >> (4 - sbox.n));
        let full_sign = if (b & sbox.lut[0]).count_ones().is_multiple_of(2) { 1 } else { -1 };
        visit(state, b, orbit, &Halves { values: &row[..size], full_sign, simd: sbox.simd })
    })?;
    Ok(states.into_iter().map(|(state, ..)| state).collect())
}

struct Components<T> {
    /// The truth table of each output bit, 16 states a word.
    coordinates: Vec<Vec<u16>>,
    /// Half the transform of each function on three variables.
    small: Box<[[T; 8]; 256]>,
}

impl<T: Lane> Components<T> {
    fn new(sbox: &Sbox) -> Self {
        let repeated = sbox.lut.repeat(16 / sbox.lut.len());
        let lut = if repeated.is_empty() { &sbox.lut } else { &repeated };
        let words = |i: usize| {
            let word =
                |states: &[u32; 16]| (0..16).fold(0, |word, x| word | (states[x] >> i & 1) << x) as u16;
            lut.as_chunks().0.iter().map(word).collect()
        };
        let small = std::array::from_fn(|bits| {
            let mut signs: [i16; 8] = std::array::from_fn(|x| 1 - 2 * (bits >> x & 1) as i16);
            hadamard(&mut signs, 1);
            signs.map(|sum| (sum / 2).into())
        });
        Components { coordinates: (0..sbox.n).map(words).collect(), small: Box::new(small) }
    }

    /// Half the Walsh coefficients of b·F. Three levels come from a table and the others are vector code.
    #[inline(always)]
    fn half_row(&self, b: u32, bits: &mut [u16], row: &mut [T]) {
        bits.fill(0);
        for i in crate::ones(b.into()) {
            bits.iter_mut().zip(&self.coordinates[i]).for_each(|(sum, word)| *sum ^= word);
        }
        for (word, block) in bits.iter().zip(row.as_chunks_mut::<16>().0) {
            let [low, high] = word.to_le_bytes().map(|byte| self.small[usize::from(byte)]);
            for i in 0..8 {
                (block[i], block[i + 8]) = butterfly(low[i], high[i]);
            }
        }
        hadamard(row, 16);
    }
}
