//! Degrees and algebraic immunity, by linear algebra over F_2.

use super::sbox::Sbox;
use crate::budget::Meter;
use crate::gf2::{Basis, Bits};
use crate::rule::moebius;
use crate::{Budget, Result};
use itertools::Itertools;

/// The least and the largest degree of a nonzero combination of the `n` coordinates; -1 for the zero function.
fn degrees(mut lut: Vec<u32>, n: usize) -> (i64, i64) {
    moebius(&mut lut);
    // A component has degree below d exactly when it is orthogonal to all coefficients from degree d on.
    let (mut basis, mut largest) = (Basis::new(n), -1);
    for degree in (0..=n as u32).rev() {
        for (_, &coefficient) in lut.iter().enumerate().filter(|(m, c)| **c != 0 && m.count_ones() == degree)
        {
            largest = largest.max(degree.into());
            basis.insert(u64::from(coefficient));
            if basis.rank() == n {
                return (degree.into(), largest);
            }
        }
    }
    (-1, largest)
}

/// The least degree below `limit` of a nonzero polynomial in `variables` that is zero on all `points`.
fn annihilator_degree(
    points: &[u64],
    variables: usize,
    limit: usize,
    meter: &Meter,
) -> Result<Option<usize>> {
    let mut basis = Basis::new(points.len());
    let words = points.len().div_ceil(64);
    let column = |i: usize| {
        Bits::from_limbs(
            points.len(),
            points.chunks(64).map(|c| c.iter().rfold(0, |w, x| w << 1 | x >> i & 1)),
        )
    };
    let columns = (0..variables).map(column).collect_vec();
    let everywhere = Bits::full(points.len());
    meter.spend(points.len() * variables)?;
    for degree in 0..limit {
        for factors in columns.iter().combinations(degree) {
            meter.spend(60 + (basis.rank() / 4 + degree) * words + 2 * basis.rank())?;
            meter.hold((basis.rank() * words * 8 + 32 * points.len()) as f64)?;
            let mut monomial = everywhere.clone();
            factors.iter().for_each(|factor| monomial &= factor);
            if !basis.insert(monomial) {
                return Ok(Some(degree));
            }
        }
    }
    Ok(None)
}

impl Sbox {
    /// The least and the largest degree of a component.
    pub(crate) fn degrees(&self) -> (i64, i64) {
        degrees(self.lut.clone(), self.n)
    }

    /// The degree of the inverse of a bijection.
    pub(crate) fn inverse_degree(&self) -> i64 {
        degrees(self.inverse(), self.n).1
    }

    /// The least algebraic immunity of a component.
    pub(crate) fn algebraic_immunity(&self, budget: &Budget) -> Result<usize> {
        let meter = budget.meter("the search for annihilators");
        meter.hold(self.lut.len() as f64 * 16.0)?;
        let mut least = self.n + 1;
        for &(b, _) in &crate::necklace::necklaces(2, self.n)[1..] {
            for side in 0..2 {
                let on_side = |&x: &u64| (self.lut[x as usize] & b).count_ones() % 2 == side;
                let points = (0..self.lut.len() as u64).filter(on_side).collect_vec();
                let found = annihilator_degree(&points, self.n, least, &meter);
                least = found.map_err(|e| e.establishing(|| format!("at most {least}")))?.unwrap_or(least);
            }
        }
        Ok(least)
    }

    /// The least degree of a nonzero polynomial that is zero on all (x, F(x)).
    pub(crate) fn graph_algebraic_immunity(&self, budget: &Budget) -> Result<usize> {
        let meter = budget.meter("the search for annihilators");
        meter.hold(self.lut.len() as f64 * 24.0)?;
        let points = (0..).zip(&self.lut).map(|(x, &y)| x | u64::from(y) << self.n).collect_vec();
        // y1 + F(x)_1 has degree at most n.
        Ok(annihilator_degree(&points, 2 * self.n, self.n, &meter)?.unwrap_or(self.n))
    }
}
