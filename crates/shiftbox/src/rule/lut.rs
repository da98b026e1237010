//! The rule behind a whole S-box.

use super::{Rule, depends_on, exact_log};
use crate::Result;
use crate::error::refuse;
use crate::limits::check_alphabet;

impl Rule {
    /// The rule of smallest diameter that gives the shift-invariant S-box `lut` on its ring.
    pub fn from_lut(lut: &[u32], q: usize) -> Result<Rule> {
        check_alphabet(q)?;
        let size = lut.len();
        let Some(n) = exact_log(size, q).filter(|&n| n > 0) else {
            refuse!("an S-box has {q}^n entries for some n ≥ 1, and this one has {size}");
        };
        if let Some(x) = lut.iter().position(|&y| y as usize >= size) {
            refuse!("S({x}) = {} does not fit {n} cells", lut[x]);
        }
        let rotate = |x: usize| x % (size / q) * q + x / (size / q);
        let breaks = |&x: &usize| lut[rotate(x)] as usize != rotate(lut[x] as usize);
        if let Some(x) = (0..size).filter(breaks).min_by_key(|&x| rotate(x) == x) {
            let (y, turned) = (lut[x] as usize, rotate(x));
            let fault = match turned == x {
                true => format!("{x} stays as it is, but S({x}) = {y} becomes {}", rotate(y)),
                false => format!(
                    "S({x}) = {y} becomes S({turned}) = {}, but S({turned}) is {}",
                    rotate(y),
                    lut[turned]
                ),
            };
            refuse!(
                "the S-box is not shift-invariant, so no local rule gives it. Rotating an input by one cell must rotate \
                 its output too: {fault}. For such an S-box use Sage's SBox or sboxU"
            );
        }
        let first_cell: Vec<u8> = lut.iter().map(|&y| (y as usize % q) as u8).collect();
        let used: Vec<i64> = (0..n).filter(|&i| depends_on(&first_cell, q, i)).map(|i| i as i64).collect();
        // Of the narrowest windows, take the one nearest to the cell, and then the one that starts at it.
        let width = |start: i64| used.iter().map(|i| (i - start).rem_euclid(n as i64) + 1).max().unwrap_or(1);
        let distance = |start: i64| start.max(1 - start - width(start)).max(0);
        let starts = used.iter().flat_map(|&i| [i, i - n as i64]);
        let start = starts.min_by_key(|&s| (width(s), distance(s), s.abs())).unwrap_or(0);
        let place = |window| (0..start.rem_euclid(n as i64)).fold(window, |x, _| rotate(x));
        let table: Vec<u8> =
            (0..q.pow(width(start) as u32)).map(|window| first_cell[place(window)]).collect();
        Rule::from_table(&table, q, start)
    }
}
