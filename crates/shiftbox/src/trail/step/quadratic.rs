//! Quadratic rules, whose targets form an affine space and all weigh its dimension.
//!
//! Each source s has a matrix M(s) that is linear in s. For a difference, row c is what cell c of the state adds to
//! the output difference, so the targets are F(s) + F(0) plus the row space. For a mask, M(s) is the bilinear form of
//! s·F. That function is a sum of products of rows and of one linear function, and the targets are this linear
//! function plus the row space.
//!
//! If the rule has a single product, of two cells whose distance is prime to n, the rank has a closed form that never
//! falls when a cell is added to the source, unless that fills the ring. Simon, Simeck and χ are such rules.

use super::spread::Spread;
use crate::Rule;
use crate::ring::Side;
use crate::trail::word::{Cells, Word};
use itertools::Itertools;
use num_integer::Integer;

/// The terms of a rule of degree at most 2 on a ring, as distances from the cell that is written.
#[derive(Clone, Debug)]
pub(in crate::trail) struct Terms {
    pub(in crate::trail) linear: Vec<usize>,
    pub(in crate::trail) products: Vec<(usize, usize)>,
}

impl Terms {
    pub(in crate::trail) fn of(rule: &Rule, n: usize) -> Option<Terms> {
        let mut coefficients = rule.windows().to_vec();
        crate::rule::moebius(&mut coefficients);
        let distance = |variable: usize| (rule.offset() + variable as i64).rem_euclid(n as i64) as usize;
        let mut terms = Terms { linear: Vec::new(), products: Vec::new() };
        for monomial in coefficients.iter().positions(|&coefficient| coefficient == 1) {
            match crate::ones(monomial as u64).map(distance).collect_vec()[..] {
                [] => {}
                [a] => terms.linear.push(a),
                // On a ring that is narrower than the rule, two variables can be one cell.
                [a, b] if a == b => terms.linear.push(a),
                [a, b] => terms.products.push((a, b)),
                _ => return None,
            }
        }
        Some(terms)
    }

    /// Cell p of a source adds to the entries of M that lie these distances up from p, as (row, column).
    pub(in crate::trail) fn entries(&self, side: Side, n: usize) -> Vec<(usize, usize)> {
        let both_ways = self.products.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        both_ways
            .map(|(a, b)| if side == Side::Linear { (a, b) } else { ((b + n - a) % n, (n - a) % n) })
            .collect()
    }

    /// Cell p of a source adds to the cells of the target that lie these distances up from p.
    pub(in crate::trail) fn shifts(&self, side: Side, n: usize) -> Vec<usize> {
        self.linear.iter().map(|&j| if side == Side::Linear { j } else { (n - j) % n }).collect()
    }
}

/// The product of the cells `first` and `first + distance`.
#[derive(Clone, Copy)]
struct Product {
    first: usize,
    distance: usize,
    /// The weight of the word of all ones.
    heaviest: usize,
}

pub(super) struct Quadratic<const N: usize> {
    cells: Cells<N>,
    side: Side,
    products: Vec<(usize, usize)>,
    entries: Vec<(usize, usize)>,
    shifts: Vec<usize>,
    single: Option<Product>,
}

/// The cells of a target that a source decides, with their values.
pub(in crate::trail) struct Settled<const N: usize> {
    pub(in crate::trail) ones: Word<N>,
    pub(in crate::trail) open: Word<N>,
}

impl<const N: usize> Quadratic<N> {
    pub(super) fn new(terms: Terms, side: Side, cells: Cells<N>) -> Self {
        let n = cells.n;
        let single = terms.products.iter().exactly_one().ok().and_then(|&(first, second)| {
            let distance = (second + n - first) % n;
            let heaviest = if side == Side::Linear { (n - 1) / 2 * 2 } else { n - 1 };
            (n > 3 && distance.gcd(&n) == 1).then_some(Product { first, distance, heaviest })
        });
        let (entries, shifts) = (terms.entries(side, n), terms.shifts(side, n));
        Quadratic { cells, side, products: terms.products, entries, shifts, single }
    }

    /// The least weight of any source that has these ones, if there is a closed form.
    #[inline(always)]
    pub(super) fn closed_floor(&self, ones: Word<N>) -> Option<usize> {
        Some(self.closed_form(ones)?.min(self.single?.heaviest))
    }

    /// The weight of a source, if there is a closed form.
    #[inline(always)]
    pub(super) fn closed_form(&self, ones: Word<N>) -> Option<usize> {
        let Product { distance, heaviest, .. } = self.single?;
        if self.side == Side::Differential {
            // Each active product is free, but two with an inactive cell between them see the same state cell.
            let second = self.cells.down(ones, distance);
            let third = self.cells.down(second, distance);
            return Some((ones | second).without((ones & third).without(second)).count().min(heaviest));
        }
        // A run of j products, each of which shares a cell with the next, has rank 2⌈j/2⌉.
        let (mut left, mut pairs) = (ones, 0);
        while !left.is_zero() {
            let ends = left.without(self.cells.down(left, distance));
            if ends.is_zero() {
                return Some(heaviest);
            }
            pairs += ends.count();
            left = left.without(ends | self.cells.down(ends, distance));
        }
        Some(2 * pairs)
    }

    /// A lower bound on the rank for any values of the `unknown` cells: the size of a triangular submatrix.
    pub(super) fn triangular(&self, ones: Word<N>, unknown: Word<N>) -> usize {
        let (mut covered, mut rank) = (Word::<N>::ZERO, 0usize);
        for row in self.active_rows(ones).ones() {
            let (mut known, mut open) = (Word::<N>::ZERO, Word::ZERO);
            for (source, column) in self.row_entries(row) {
                if unknown.has(source) {
                    open = open | Word::ZERO.flipped(column);
                } else if ones.has(source) {
                    known.flip(column);
                }
            }
            if !known.without(open | covered).is_zero() {
                (covered, rank) = (covered | known | open, rank + 1);
            }
        }
        if self.side == Side::Linear { rank.next_multiple_of(2) } else { rank }
    }

    /// The steps that the matrix costs for each one of a source.
    pub(super) fn cost(&self) -> usize {
        self.entries.len() * (4 * self.entries.len() + 8 * N)
    }

    fn active_rows(&self, source: Word<N>) -> Word<N> {
        self.entries.iter().fold(Word::ZERO, |rows, &(row, _)| rows | self.cells.up(source, row))
    }

    /// Each cell of the source that adds to this row, with the column.
    fn row_entries(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        self.entries.iter().map(move |&(up, column)| {
            let source = (row + self.cells.n - up) % self.cells.n;
            (source, self.cells.add(source, column))
        })
    }

    #[inline]
    fn linear_part(&self, source: Word<N>) -> Word<N> {
        self.shifts.iter().fold(Word::ZERO, |sum, &shift| sum ^ self.cells.up(source, shift))
    }

    /// What all targets have in common, for any values of the `unknown` cells of the source.
    #[inline]
    pub(super) fn settled(&self, source: Word<N>, unknown: Word<N>) -> Settled<N> {
        let maybe = source | unknown;
        let mut open =
            self.entries.iter().fold(Word::ZERO, |open, entry| open | self.cells.up(maybe, entry.1));
        if !unknown.is_zero() {
            open = self.shifts.iter().fold(open, |open, &shift| open | self.cells.up(unknown, shift));
        }
        Settled { ones: self.linear_part(source).without(open), open }
    }

    /// Fills `spread` with all targets of the source, and says whether it took the closed form.
    #[inline]
    pub(super) fn spread(&self, source: Word<N>, spread: &mut Spread<N>) -> bool {
        match (self.single, self.side) {
            (Some(product), Side::Differential) if source != self.cells.full => {
                self.spread_product(product, source, spread);
                return true;
            }
            (_, Side::Differential) => self.spread_difference(source, spread),
            (_, Side::Linear) => self.spread_mask(source, spread),
        }
        false
    }

    #[inline]
    fn spread_product(&self, product: Product, source: Word<N>, spread: &mut Spread<N>) {
        let (cells, distance) = (&self.cells, product.distance);
        let first = cells.down(source, product.first);
        let second = cells.down(first, distance);
        let tied = (first & cells.down(second, distance)).without(second);
        let free = (first | second).without(cells.up(tied, distance));
        spread.reset(self.linear_part(source), free.count() as f64);
        for cell in free.ones() {
            let word = Word::ZERO.flipped(cell);
            spread.push_free(if tied.has(cell) { word.flipped(cells.add(cell, distance)) } else { word });
        }
    }

    /// The rows of M that may be nonzero, with their places.
    fn rows(&self, source: Word<N>) -> Vec<(usize, Word<N>)> {
        let row = |row: usize| {
            let active = self.row_entries(row).filter(|&(cell, _)| source.has(cell));
            (row, active.fold(Word::ZERO, |word, (_, column)| word.flipped(column)))
        };
        self.active_rows(source).ones().map(row).collect()
    }

    fn spread_difference(&self, source: Word<N>, spread: &mut Spread<N>) {
        let product = |&(a, b): &(usize, usize)| self.cells.down(source, a) & self.cells.down(source, b);
        spread.reset(self.products.iter().map(product).fold(self.linear_part(source), |a, b| a ^ b), 0.0);
        let mut rows = self.rows(source);
        while let Some((_, row)) = rows.pop() {
            let Some(pivot) = row.highest() else { continue };
            rows.iter_mut().filter(|other| other.1.has(pivot)).for_each(|other| other.1 = other.1 ^ row);
            spread.push_free(row);
        }
        spread.weight = spread.parts.len() as f64;
    }

    fn spread_mask(&self, source: Word<N>, spread: &mut Spread<N>) {
        spread.reset(self.linear_part(source), 0.0);
        let mut rows = self.rows(source);
        while let Some((_, first)) = rows.pop() {
            let Some(partner) = first.highest() else { continue };
            // The form is symmetric, so the partner has a row. Taking the product of the two away clears both.
            let second = rows.iter().rfind(|row| row.0 == partner).map_or(Word::ZERO, |row| row.1);
            for (cell, row) in &mut rows {
                let if_in = |word: Word<N>, added| if word.has(*cell) { added } else { Word::ZERO };
                *row = *row ^ if_in(first, second) ^ if_in(second, first);
            }
            spread.base = spread.base ^ (first & second);
            spread.push_free(first);
            spread.push_free(second);
        }
        spread.weight = spread.parts.len() as f64;
    }

    /// Whether a target belongs to a spread that this rule made.
    pub(super) fn holds(spread: &Spread<N>, target: Word<N>) -> bool {
        let (mut rows, mut rest) =
            (spread.parts.iter().map(|part| part.cells).collect_vec(), spread.base ^ target);
        while let Some(row) = rows.pop() {
            let Some(pivot) = row.highest() else { continue };
            rows.iter_mut()
                .chain([&mut rest])
                .filter(|word| word.has(pivot))
                .for_each(|word| *word = *word ^ row);
        }
        rest.is_zero()
    }
}
