//! The contents of a ring: a state, a difference or a mask.

use crate::error::{excerpt, refuse};
use crate::limits::{MAX_RING, check_alphabet, check_ring};
use crate::{Error, Result};
use num_bigint::BigUint;
use std::fmt;

/// The n cells of a ring. As a number it is written in base q, with x1 the least significant digit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub(crate) q: usize,
    pub(crate) cells: Vec<u8>,
}

impl State {
    /// The state of `n` cells over `q` symbols that has the given number.
    pub fn from_number(number: &BigUint, n: usize, q: usize) -> Result<State> {
        check_ring(n)?;
        check_alphabet(q)?;
        if *number >= BigUint::from(q).pow(n as u32) {
            refuse!("the state does not fit a ring of {n} cells: it must be below {q}^{n}");
        }
        let mut cells = number.to_radix_le(q as u32);
        cells.resize(n, 0);
        Ok(State { q, cells })
    }

    /// Reads a number (decimal, `0x…` or `0b…`) or the cells from x1 on, joined by commas. A row of
    /// digits such as `00010101` is refused, since either end might be x1.
    pub fn parse(text: &str, n: usize, q: usize) -> Result<State> {
        check_ring(n)?;
        check_alphabet(q)?;
        if text.len() > 16 * MAX_RING {
            refuse!("the state does not fit a ring of {n} cells: it has {} characters", text.len());
        }
        if text.contains(',') {
            let cell = |t: &str| t.trim().parse::<u8>().ok().filter(|&c| usize::from(c) < q);
            return match text.split(',').map(cell).collect::<Option<Vec<u8>>>() {
                Some(cells) if cells.len() == n => Ok(State { q, cells }),
                _ => refuse!("`{}` is not a list of {n} cells from 0 to {}", excerpt(text), q - 1),
            };
        }
        // Nobody pads a decimal number with zeros, and one of n digits does not fit the ring.
        let digits = text.trim();
        let are_cells =
            q < 10 && digits.len() > 1 && digits.bytes().all(|d| usize::from(d.wrapping_sub(b'0')) < q);
        let significant = digits.trim_start_matches('0').len();
        if are_cells && significant > 0 && (digits.len() == n || digits.starts_with('0') && significant > 1) {
            let number = BigUint::parse_bytes(digits.as_bytes(), q as u32).unwrap_or_default();
            let number = if q == 2 { format!("0b{digits}") } else { number.to_string() };
            let cells =
                itertools::join(digits.chars().chain(std::iter::repeat('0')).take(n.max(digits.len())), ",");
            let help = format!("write `{number}` if x1 is its last digit, or `{cells}` if x1 is its first");
            return Err(Error::syntax(
                digits,
                0..digits.len(),
                "this is a row of cells, not a decimal number",
                help,
            ));
        }
        match parse_number(text) {
            Some(number) => State::from_number(&number, n, q),
            None => refuse!("`{}` is not a state: write 0x… or a decimal number", excerpt(text)),
        }
    }

    /// The cells, from x1 on.
    pub fn cells(&self) -> &[u8] {
        &self.cells
    }

    /// The state as a number.
    pub fn to_number(&self) -> BigUint {
        BigUint::from_radix_le(&self.cells, self.q as u32).unwrap_or_default()
    }

    pub(crate) fn bits(cells: Vec<u8>) -> State {
        State { q: 2, cells }
    }

    pub(crate) fn from_index(index: usize, n: usize, q: usize) -> State {
        State { q, cells: digits(index, q).take(n).collect() }
    }

    /// The state whose cell i is this one's cell i + `by`.
    pub(crate) fn shifted(mut self, by: i64) -> State {
        let n = self.cells.len() as i64;
        self.cells.rotate_left(by.rem_euclid(n) as usize);
        self
    }

    pub(crate) fn xor(mut self, other: &State) -> State {
        self.cells.iter_mut().zip(&other.cells).for_each(|(a, b)| *a ^= b);
        self
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#x}", self.to_number())
    }
}

/// A natural number in decimal, `0x…` or `0b…`.
pub(crate) fn parse_number(text: &str) -> Option<BigUint> {
    let text = text.trim().to_ascii_lowercase();
    let prefixed = |prefix, radix| text.strip_prefix(prefix).map(|rest| (rest, radix));
    let (digits, radix) = prefixed("0x", 16).or(prefixed("0b", 2)).unwrap_or((&text, 10));
    BigUint::parse_bytes(digits.as_bytes(), radix)
}

/// The base-q digits of `index`, least significant first, then zeros for ever.
pub(crate) fn digits(mut index: usize, q: usize) -> impl Iterator<Item = u8> {
    std::iter::repeat_with(move || {
        let digit = index % q;
        index /= q;
        digit as u8
    })
}

/// The number with the given base-q digits, least significant first.
pub(crate) fn index_of(digits: &[u8], q: usize) -> usize {
    digits.iter().rev().fold(0, |index, &digit| index * q + usize::from(digit))
}
