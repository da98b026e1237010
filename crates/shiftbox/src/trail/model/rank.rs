//! Gaussian elimination as a circuit.
//!
//! The entries of a source's matrix are literals. Each pivot that elimination may find is a literal too, so the
//! weight is the number of those that are true. The target is reduced along with the rows, and must come out as 0.
//! The cells are first renumbered so that the matrix is a narrow band, with a corner where the ring closes. Elimination
//! fills only the band and the last few columns.

use super::clauses::{Clauses, FALSE, Literal, TRUE};
use crate::ring::Side;
use crate::trail::step::propagation;
use itertools::Itertools;
use num_integer::Integer;
use shiftbox_trail::Terms;
use std::collections::BTreeMap;

/// The entries of a row that are not plainly 0, by column.
type Row = BTreeMap<usize, Literal>;

fn entry(row: &Row, column: usize) -> Literal {
    row.get(&column).copied().unwrap_or(FALSE)
}

fn add(clauses: &mut Clauses, row: &mut Row, column: usize, literal: Literal) {
    match clauses.xor(entry(row, column), literal) {
        FALSE => row.remove(&column),
        sum => row.insert(column, sum),
    };
}

/// Adds `other` to `row` if `condition` holds.
fn add_if(clauses: &mut Clauses, row: &mut Row, condition: Literal, other: &Row) {
    for (&column, &literal) in other {
        let term = clauses.and(condition, literal);
        add(clauses, row, column, term);
    }
}

/// The nonlinear step of one side.
pub(super) struct Elimination {
    terms: Terms,
    side: Side,
    n: usize,
    /// Cell c gets the number c·`multiplier`.
    multiplier: usize,
    /// The widest distance between the two cells of a product, in those numbers.
    pub(super) band: usize,
}

impl Elimination {
    pub(super) fn new(terms: Terms, side: Side, n: usize) -> Elimination {
        let band = |multiplier: usize| {
            let distances = terms.products.iter().map(|&(a, b)| (b + n - a) * multiplier % n);
            let columns = terms
                .entries(propagation(side), n)
                .into_iter()
                .map(|(_, column)| column * multiplier % n)
                .sorted()
                .dedup();
            let columns = columns.collect_vec();
            let widest_gap =
                columns.iter().circular_tuple_windows().map(|(a, b)| (b + n - a - 1) % n + 1).max();
            match side {
                Side::Linear => distances.map(|distance| distance.min(n - distance)).max().unwrap_or(0),
                Side::Differential => n - widest_gap.unwrap_or(n),
            }
        };
        let multiplier = (1..=n).filter(|g| g.gcd(&n) == 1).min_by_key(|&g| band(g)).unwrap_or(1);
        Elimination { band: band(multiplier), terms, side, n, multiplier }
    }

    /// Requires that the target can follow the source. Gives literals that each weigh 1, or 2 for masks.
    pub(super) fn constrain(
        &self,
        clauses: &mut Clauses,
        source: &[Literal],
        target: &[Literal],
    ) -> Vec<Literal> {
        let number = |cell: usize| cell * self.multiplier % self.n;
        let (mut rows, mut rest) = (vec![Row::new(); self.n], Row::new());
        let (entries, shifts) = (
            self.terms.entries(propagation(self.side), self.n),
            self.terms.shifts(propagation(self.side), self.n),
        );
        for (cell, &literal) in source.iter().enumerate() {
            entries.iter().for_each(|(row, column)| {
                add(clauses, &mut rows[number(cell + row)], number(cell + column), literal)
            });
            shifts.iter().for_each(|shift| add(clauses, &mut rest, number(cell + shift), literal));
            add(clauses, &mut rest, number(cell), target[cell]);
            for (a, b) in self.terms.products.iter().filter(|_| self.side == Side::Differential) {
                let product = clauses.and(source[(cell + a) % self.n], source[(cell + b) % self.n]);
                add(clauses, &mut rest, number(cell), product);
            }
        }
        let pivots = if self.side == Side::Linear {
            pair_off(clauses, rows, rest)
        } else {
            eliminate(clauses, rows, rest)
        };
        pivots.into_iter().filter(|&pivot| pivot != FALSE).collect()
    }
}

/// For differences: the rows are put into a basis one by one. At each column a row either becomes the pivot there, and
/// is 0 from then on, or is reduced by the pivot that the column has.
fn eliminate(clauses: &mut Clauses, rows: Vec<Row>, mut rest: Row) -> Vec<Literal> {
    let n = rows.len();
    // Under each column, a row that starts there if its first entry is true, and is 0 otherwise.
    let mut basis = vec![Row::new(); n];
    for mut row in rows.into_iter().sorted_by_key(|row| row.keys().next().copied()) {
        while let Some((column, leading)) = row.pop_first() {
            let was_taken = entry(&basis[column], column);
            let takes = clauses.and(leading, -was_taken);
            let mut pivot = std::mem::take(&mut basis[column]);
            pivot.remove(&column);
            add_if(clauses, &mut pivot, takes, &row);
            // This also clears a row that has just become the pivot.
            match was_taken {
                FALSE => {
                    row = row
                        .iter()
                        .map(|(&at, &literal)| (at, clauses.and(-leading, literal)))
                        .filter(|entry| entry.1 != FALSE)
                        .collect()
                }
                _ => add_if(clauses, &mut row, leading, &pivot),
            }
            pivot.insert(column, clauses.or(was_taken, leading));
            basis[column] = pivot;
        }
    }
    let reduce = |(column, mut pivot): (usize, Row)| {
        let (is_taken, left) = (pivot.remove(&column).unwrap_or(FALSE), entry(&rest, column));
        clauses.require(&[-left, is_taken]);
        add_if(clauses, &mut rest, left, &pivot);
        is_taken
    };
    basis.into_iter().enumerate().map(reduce).collect()
}

/// For masks: each cell in turn is paired with the first that it shares a product with, and the product of their two
/// rows is taken from the function. `rest` is its linear part, which must vanish at each cell that has no partner.
fn pair_off(clauses: &mut Clauses, mut rows: Vec<Row>, mut rest: Row) -> Vec<Literal> {
    let mut paired = Vec::new();
    for cell in 0..rows.len() {
        let (mut first, mut is_single) = (rows[cell].split_off(&(cell + 1)), TRUE);
        let own = entry(&rest, cell);
        // Only the case of the true partner changes anything, so the cases can follow each other.
        while let Some((partner, shared)) = first.pop_first() {
            let is_partner = clauses.and(is_single, shared);
            is_single = clauses.and(is_single, -shared);
            let mut second = Row::new();
            add_if(clauses, &mut second, is_partner, &rows[partner].clone().split_off(&(cell + 1)));
            let with_partner: Row = [(partner, TRUE)].into_iter().chain(first.clone()).collect();
            let partners = clauses.and(is_partner, entry(&rest, partner));
            add_if(clauses, &mut rest, partners, &with_partner);
            add_if(clauses, &mut rest, own, &second);
            for ((&a, &x), (&b, &y)) in with_partner.iter().cartesian_product(&second) {
                let product = clauses.and(x, y);
                if a == b {
                    add(clauses, &mut rest, a, product);
                } else {
                    add(clauses, &mut rows[a], b, product);
                    add(clauses, &mut rows[b], a, product);
                }
            }
        }
        clauses.require(&[-is_single, -own]);
        paired.push(-is_single);
    }
    paired
}
