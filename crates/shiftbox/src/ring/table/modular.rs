//! Differences and correlations over F_q for an odd prime q.

use super::cyclotomic::{MAX_RANKED, Square};
use super::sbox::{Best, METHOD, Sbox};
use crate::error::affordable;
use crate::ring::{Attained, Side};
use crate::state::digits;
use crate::typed::Correlation;
use crate::{Budget, Result};
use itertools::Itertools;
use num_rational::BigRational;
use rustfft::{FftPlanner, num_complex::Complex64};

/// The rounding error of a transform of 2^31 points, relative to their number, is far below this.
const ERROR: f64 = 1e-12;

/// The largest |C(a, b)| over b ≠ 0.
#[derive(Clone, Debug)]
pub(crate) struct Peak {
    pub(crate) correlation: Correlation,
    /// Its square as [`Square::rank`] gives it, unless there were too many ties to check.
    pub(crate) rank: Option<BigRational>,
}

/// What one thread has seen of the linear approximation table.
#[derive(Default)]
struct Peaks {
    largest: f64,
    /// The (|C|, b, a) that rounding could have put behind the largest.
    close: Vec<(f64, u32, u32)>,
}

impl Sbox {
    /// For each state x, a value that is built from its digits: start, then `step(value, digit, place)`.
    fn by_digits(&self, step: impl Fn(u32, usize, usize) -> u32) -> Vec<u32> {
        let mut values = vec![0];
        for place in 0..self.n {
            values = (0..self.q)
                .flat_map(|digit| values.iter().map(move |&v| (v, digit)))
                .map(|(v, d)| step(v, d, place))
                .collect();
        }
        values
    }

    /// The scalar product with `mask` of each state.
    fn products(&self, mask: u32) -> Vec<u32> {
        let mask: Vec<u8> = digits(mask as usize, self.q).take(self.n).collect();
        self.by_digits(|sum, digit, place| (sum + (digit * usize::from(mask[place])) as u32) % self.q as u32)
    }

    /// The largest number of x with F(x + a) - F(x) = b, over a ≠ 0.
    pub(crate) fn modular_uniformity(&self, budget: &Budget) -> Result<Attained<i64>> {
        let (q, n, size) = (self.q, self.n, self.lut.len());
        budget.meter("the difference table").hold((size * (n + 16)) as f64)?;
        let cells: Vec<u8> = self.lut.iter().flat_map(|&y| digits(y as usize, q).take(n)).collect();
        let cost = ("the difference table", 4.0 + 2.0 * n as f64);
        let found = self.orbits(cost, budget, Best::default, |best, a, _| {
            let shift: Vec<usize> = digits(a as usize, q).take(n).map(usize::from).collect();
            let moved = self.by_digits(|x, digit, i| x + ((digit + shift[i]) % q * q.pow(i as u32)) as u32);
            let mut row = vec![0u32; size];
            for (before, &x) in cells.chunks(n).zip(&moved) {
                let after = cells[x as usize * n..][..n].iter().zip(before).rev();
                let difference =
                    |(&y, &z): (&u8, &u8)| usize::from(y) + if y < z { q } else { 0 } - usize::from(z);
                row[after.fold(0, |b, pair| b * q + difference(pair))] += 1;
            }
            row.iter().enumerate().for_each(|(b, &count)| best.offer(count.into(), a, b));
            true
        })?;
        Ok(self.attained(Side::Differential, found))
    }

    /// The largest |Σ ω^(b·F(x) - a·x)| / q^n over b ≠ 0, where ω is a primitive q-th root of unity.
    pub(crate) fn largest_correlation(&self, budget: &Budget) -> Result<Attained<Peak>> {
        let (q, size) = (self.q, self.lut.len());
        budget.meter("the Fourier table").hold(size as f64 * 64.0)?;
        let transform = FftPlanner::new().plan_fft_forward(q);
        let roots: Vec<_> =
            (0..q).map(|j| Complex64::cis(std::f64::consts::TAU * j as f64 / q as f64)).collect();
        // Ties are checked one by one, so more than this many are of no use.
        let most = (1 << 27) / size;
        let cost = ("the Fourier table", (8.0 + 2.0 * (q as f64).log2()) * self.n as f64);
        let found = self.orbits(cost, budget, Peaks::default, |peaks, b, _| {
            let products = self.products(b);
            let mut row: Vec<_> = self.lut.iter().map(|&y| roots[products[y as usize] as usize]).collect();
            for _ in 0..self.n {
                transform.process(&mut row);
                row = (0..q).flat_map(|digit| row[digit..].iter().step_by(q).copied()).collect();
            }
            for (a, value) in (0..).zip(row.iter().map(|sum| sum.norm_sqr().sqrt() / size as f64)) {
                if value > peaks.largest + 4.0 * ERROR {
                    peaks.close.clear();
                }
                peaks.largest = peaks.largest.max(value);
                if value >= peaks.largest - 2.0 * ERROR && peaks.close.len() <= most {
                    peaks.close.push((value, b, a));
                }
            }
            true
        })?;
        let value = found.iter().map(|peaks| peaks.largest).fold(0.0, f64::max);
        let near = found.iter().flat_map(|peaks| &peaks.close).filter(|peak| peak.0 >= value - 2.0 * ERROR);
        let mut close: Vec<(u32, u32)> = near.map(|&(_, b, a)| (b, a)).collect();
        close.sort_unstable();
        // Over F_3 every |sum|² is an integer, which rounding cannot confuse with another at these sizes.
        let deciding = if q == 3 && size < 1 << 18 { &close[..1] } else { &close[..] };
        let affordable =
            affordable(budget.meter("checking ties").plan((deciding.len() * size) as f64 * 16.0))?;
        let is_checked = affordable.is_some() && deciding.len() <= most.max(1);
        let squares = deciding.iter().filter(|_| is_checked).map(|&(b, a)| self.square(a, b));
        // Without ranks to compare them by, one irrational tie settles that nothing exact can be said.
        let squares = squares.take_while_inclusive(|square| q <= MAX_RANKED || square.integer().is_some());
        let squares = squares.unique().collect_vec();
        let scale = BigRational::from_integer((size as u64).pow(2).into());
        let ranks = squares.iter().map(Square::rank).collect::<Option<Vec<_>>>().unwrap_or_default();
        let largest = ranks.into_iter().zip(&squares).max_by(|a, b| a.0.cmp(&b.0));
        let square =
            largest.as_ref().filter(|(_, square)| square.integer().is_some()).map(|(rank, _)| rank / &scale);
        let rank = largest.map(|(rank, _)| rank / &scale);
        let (b, a) = close[0];
        // Rounding to the stated error makes the digits the same on every processor.
        let correlation = Correlation {
            value: (value / ERROR).round() / (1.0 / ERROR).round(),
            error: 2.0 * ERROR,
            square,
        };
        Ok(Attained {
            value: Peak { correlation, rank },
            input: self.state(a as usize),
            output: self.state(b as usize),
            method: METHOD,
        })
    }

    /// |Σ ω^(b·F(x) - a·x)|² in exact arithmetic.
    fn square(&self, a: u32, b: u32) -> Square {
        let (q, inputs, outputs) = (self.q, self.products(a), self.products(b));
        let mut phases = vec![0i64; q];
        for (&y, &input) in self.lut.iter().zip(&inputs) {
            phases[(outputs[y as usize] as usize + q - input as usize) % q] += 1;
        }
        Square::of_sum(&phases)
    }
}
