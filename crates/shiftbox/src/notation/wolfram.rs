//! Wolfram's numbers: the outputs as digits, with the leftmost cell of the window most significant.

use super::prefixed::whole;
use crate::error::refuse;
use crate::limits::{MAX_TABLE, check_diameter, max_diameter};
use crate::rule::exact_log;
use crate::state::{digits, parse_number};
use crate::{Result, Rule};
use num_bigint::BigUint;

/// Reads `N` or `N:K`.
fn parts(body: &str, q: usize) -> Result<(&str, Option<usize>)> {
    let (number, cells) = body.split_once(':').map_or((body, None), |(n, k)| (n.trim(), Some(k.trim())));
    // A longer number is past every table, and reading it would take quadratic time.
    if number.len() as f64 > MAX_TABLE as f64 * (q as f64).log2() + 2.0 {
        refuse!("the Wolfram number needs a diameter over the limit of {}", max_diameter(q));
    }
    let window = |cells: &str| cells.parse().ok().filter(|&k| k > 0).ok_or_else(|| malformed(body));
    Ok((number, cells.map(window).transpose()?))
}

fn malformed(body: &str) -> crate::Error {
    whole(body, "not a Wolfram number", "write `wolfram:210`, or `wolfram:210:3` for a window of 3 cells")
}

/// The number, with the window that its digits fill if they are the outputs themselves.
fn value(body: &str, number: &str, cells: Option<usize>, q: usize) -> Result<(BigUint, Option<usize>)> {
    let plain = parse_number(number).ok_or_else(|| malformed(body))?;
    let length = number.bytes().filter(|&digit| digit != b'_').count();
    let bits_each = [("0b", 1), ("0x", 4)].into_iter().find(|(prefix, _)| number.starts_with(prefix));
    if let Some((_, bits)) = bits_each {
        return Ok((plain, exact_log((length - 2) * bits, 2).filter(|_| q == 2)));
    }
    let outputs = (q < 10).then(|| BigUint::parse_bytes(number.as_bytes(), q as u32)).flatten();
    let (window, is_padded) = (exact_log(length, q), number.starts_with('0'));
    match outputs.filter(|outputs| *outputs != plain) {
        // So many decimal digits would not fit the window.
        Some(outputs) if window.is_some() && (window == cells || is_padded && length >= 8) => {
            Ok((outputs, window))
        }
        Some(outputs) if cells.is_none() && (is_padded && length > 3 || window.is_some() && length >= 8) => {
            let [outputs, plain] = [outputs, plain].map(|n| format!("wolfram:{n}:{}", needed(&n, q).max(3)));
            let outputs = window.map_or(outputs, |k| format!("wolfram:{number}:{k}"));
            let help =
                format!("write `{outputs}` if its digits are the outputs, or `{plain}` if it is decimal");
            Err(whole(body, format!("this number may be in base {q} or decimal"), help))
        }
        _ => Ok((plain, window.filter(|_| is_padded && length >= 8))),
    }
}

/// The least window that has room for the number.
fn needed(number: &BigUint, q: usize) -> usize {
    let outputs = number.to_radix_le(q as u32).len();
    (1..).find(|&k| q.pow(k as u32) >= outputs).unwrap_or(1)
}

/// The rule whose output is digit `place(window)` of the number. An even window reaches further to the left.
fn centred(
    number: &BigUint,
    q: usize,
    k: usize,
    place: impl Fn(&mut dyn Iterator<Item = u8>) -> usize,
) -> Result<Rule> {
    let outputs = number.to_radix_le(q as u32);
    let output = |window| outputs.get(place(&mut digits(window, q).take(k))).copied().unwrap_or(0);
    Rule::from_table(&(0..q.pow(k as u32)).map(output).collect::<Vec<u8>>(), q, -(k as i64 / 2))
}

fn check_window(body: &str, k: usize, needed: usize, q: usize) -> Result<()> {
    check_diameter(q, k)?;
    if k < needed {
        let help = format!("it needs a window of {needed} cells");
        return Err(whole(body, format!("the number is too large for {k} cells"), help));
    }
    Ok(())
}

pub(super) fn number(body: &str, q: usize) -> Result<Rule> {
    let (number, cells) = parts(body, q)?;
    let (number, filled) = value(body, number, cells, q)?;
    let needed = needed(&number, q);
    let k = cells.or(filled.filter(|&k| k >= 3)).unwrap_or(needed.max(3));
    check_window(body, k, needed, q)?;
    centred(&number, q, k, |cells| cells.fold(0, |window, x| window * q + usize::from(x)))
}

/// Digit s of the code is the output where the cells add up to s. The window is odd unless it is given.
pub(super) fn totalistic(body: &str, q: usize) -> Result<Rule> {
    let (code, cells) = parts(body, q)?;
    let is_row_of_digits =
        code.len() > 1 && code.starts_with('0') && !code.starts_with("0b") && !code.starts_with("0x");
    let bad =
        || whole(body, "not a totalistic code", "write `totalistic:6`, or `totalistic:20:5` for 5 cells");
    let code = parse_number(code).filter(|_| !is_row_of_digits).ok_or_else(bad)?;
    let needed = (code.to_radix_le(q as u32).len() - 1).div_ceil(q - 1);
    let k = cells.unwrap_or(needed.max(3) | 1);
    check_window(body, k, needed, q)?;
    centred(&code, q, k, |cells| cells.map(usize::from).sum())
}
