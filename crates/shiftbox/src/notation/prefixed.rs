//! Spellings that start with a keyword. A new one is a row of [`SPELLINGS`] and its function.

use crate::error::{excerpt, nearest, refuse};
use crate::limits::{MAX_TABLE, check_diameter, max_diameter};
use crate::rule::exact_log;
use crate::state::{digits, parse_number};
use crate::{Error, Result, Rule};

type Reader = fn(&str, usize) -> Result<Rule>;

const SPELLINGS: &[(&str, Reader)] = &[
    ("wolfram", wolfram),
    ("rule", wolfram),
    ("eca", wolfram),
    ("hex", hex),
    ("table", table),
    ("landscape", landscape),
    ("lut", lut),
    ("sbox", lut),
];

pub(super) fn is_keyword(word: &str) -> bool {
    SPELLINGS.iter().any(|(keyword, _)| keyword.eq_ignore_ascii_case(word))
}

/// Reads `keyword:body`, or a Wolfram number as in `Rule 210`. `None` if the text is neither.
pub(super) fn read(text: &str, q: usize) -> Option<Result<Rule>> {
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic())?);
    let spelling = SPELLINGS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
    let after_colon = rest.trim_start().strip_prefix(':').filter(|body| !body.starts_with('='));
    let numbered = ["rule", "wolfram", "eca"].iter().any(|w| w.eq_ignore_ascii_case(word))
        && rest.trim_start().bytes().all(|b| b.is_ascii_digit());
    let body = after_colon.or(numbered.then_some(rest))?.trim_start();
    let (start, body) = (text.len() - body.len(), body.split(" #").next().unwrap_or(body).trim_end());
    let Some((_, reader)) = spelling else {
        let help = match nearest(word, SPELLINGS.iter().map(|s| s.0)) {
            Some(keyword) => format!("did you mean `{keyword}:`?"),
            None => "the prefixes are wolfram:, hex:, table:, landscape: and lut:".into(),
        };
        return Some(Err(Error::syntax(text, 0..word.len() + 1, "unknown prefix", help)));
    };
    Some(reader(body, q).map_err(|error| match error {
        Error::Syntax { span, message, help, .. } => {
            Error::syntax(text, start + span.start..start + span.end, message, help)
        }
        other => other,
    }))
}

fn whole(body: &str, message: impl Into<String>, help: impl Into<String>) -> Error {
    Error::syntax(body, 0..body.len(), message, help)
}

/// Maps each character that is no separator to a value, or points at the first one that has none.
fn characters<T>(body: &str, value: impl Fn(char) -> Option<T>, help: &str) -> Result<Vec<T>> {
    let kept = body.char_indices().filter(|&(_, c)| !c.is_whitespace() && !"_,[]()".contains(c));
    let unexpected = |at: usize, c: char| {
        Error::syntax(body, at..at + c.len_utf8(), format!("unexpected `{}`", c.escape_debug()), help)
    };
    kept.map(|(at, c)| value(c).ok_or_else(|| unexpected(at, c))).collect()
}

/// A list of numbers as C, Python or a paper writes it.
fn numbers(body: &str) -> Result<Vec<u32>> {
    let items = body.split(|c: char| c.is_whitespace() || ",;[](){}".contains(c)).filter(|i| !i.is_empty());
    items
        .map(|item| {
            let number = Some(item).filter(|i| i.len() < 40).and_then(parse_number);
            number.and_then(|n| n.try_into().ok()).ok_or_else(|| {
                let at = item.as_ptr() as usize - body.as_ptr() as usize;
                let message = format!("`{}` is not a table entry", excerpt(item));
                Error::syntax(body, at..at + item.len(), message, "write entries in decimal or as 0x…")
            })
        })
        .collect()
}

fn wolfram(body: &str, q: usize) -> Result<Rule> {
    let (number, cells) = body.split_once(':').map_or((body, None), |(n, k)| (n, Some(k.trim())));
    // A longer number is past every table, and reading it would take quadratic time.
    if number.len() as f64 > MAX_TABLE as f64 * (q as f64).log2() + 2.0 {
        refuse!("the Wolfram number needs a diameter over the limit of {}", max_diameter(q));
    }
    let bad =
        || whole(body, "not a Wolfram number", "write wolfram:210, or wolfram:N:K for a window of K cells");
    let mut outputs = parse_number(number).ok_or_else(bad)?.to_radix_le(q as u32);
    let needed = (1..).find(|&k| q.pow(k as u32) >= outputs.len()).unwrap_or(1);
    let k = match cells {
        Some(cells) => cells.parse().ok().filter(|&k| k > 0).ok_or_else(bad)?,
        None => needed.max(3),
    };
    check_diameter(q, k)?;
    if k < needed {
        let help = format!("it needs a window of {needed} cells");
        return Err(whole(body, format!("the number is too large for {k} cells"), help));
    }
    outputs.resize(q.pow(k as u32), 0);
    // Wolfram's leftmost cell is the most significant, and an even window reaches further to the left.
    let source = |window| digits(window, q).take(k).fold(0, |w, x| w * q + usize::from(x));
    let table: Vec<u8> = (0..outputs.len()).map(|window| outputs[source(window)]).collect();
    Rule::from_table(&table, q, -(k as i64 / 2))
}

fn hex(body: &str, q: usize) -> Result<Rule> {
    if q != 2 {
        refuse!("hex: is defined only for bits; use table: for q = {q}");
    }
    let prefix = if body.starts_with("0x") || body.starts_with("0X") { 2 } else { 0 };
    let blanked = " ".repeat(prefix) + &body[prefix..];
    let nibbles = characters(&blanked, |c| c.to_digit(16), "a hexadecimal table has the digits 0-9 and a-f")?;
    if !nibbles.len().is_power_of_two() {
        let message = format!("{} hexadecimal digits is not a power of two", nibbles.len());
        return Err(whole(
            body,
            message,
            "keep the leading zeros: a table of k variables has 2^(k-2) digits",
        ));
    }
    let table: Vec<u8> =
        nibbles.iter().rev().flat_map(|&nibble| digits(nibble as usize, 2).take(4)).collect();
    Rule::from_table(&table, 2, 0)
}

fn table(text: &str, q: usize) -> Result<Rule> {
    let (body, offset) = text.split_once('@').unwrap_or((text, "0"));
    let offset = offset
        .trim()
        .parse()
        .map_err(|_| whole(text, "not an offset after the @", "write it like table:0110@-1"))?;
    let help = format!("a table lists f(0), f(1), … with entries from 0 to {}", q - 1);
    let entries = match q <= 10 {
        true => characters(body, |c| c.to_digit(q as u32), &help)?,
        false => numbers(body)?,
    };
    if let Some(entry) = entries.iter().find(|&&entry| entry as usize >= q) {
        return Err(whole(body, format!("{entry} is not a symbol"), help));
    }
    if exact_log(entries.len(), q).is_none() {
        let base = if q == 2 { "two".into() } else { q.to_string() };
        let message = format!("{} entries is not a power of {base}", entries.len());
        return Err(whole(body, message, format!("a table of k variables has {q}^k entries")));
    }
    Rule::from_table(&entries.iter().map(|&entry| entry as u8).collect::<Vec<_>>(), q, offset)
}

fn lut(body: &str, q: usize) -> Result<Rule> {
    Rule::from_lut(&numbers(body)?, q)
}

fn landscape(body: &str, q: usize) -> Result<Rule> {
    if q != 2 {
        refuse!("landscape: is defined only for bits, not for q = {q}");
    }
    let symbol = |c| match c {
        '0' | '1' | '-' | '*' => Some(c),
        '⋆' | '★' | '∗' => Some('*'),
        '−' | '–' => Some('-'),
        _ => None,
    };
    characters(body, symbol, "a landscape is made of 0, 1, - and one *")?;
    // Each pattern is the cells that must hold a given bit, relative to the star.
    let mut patterns: Vec<Vec<(i64, bool)>> = Vec::new();
    for part in body.split(',') {
        let cells: Vec<char> = part.chars().filter_map(symbol).collect();
        let at = part.as_ptr() as usize - body.as_ptr() as usize;
        let fault = |message| Error::syntax(body, at..at + part.len(), message, "write it like 1*01");
        let star = cells.iter().position(|&c| c == '*').ok_or_else(|| fault("no * marks the cell"))?;
        if cells[star + 1..].contains(&'*') {
            return Err(fault("more than one * marks the cell"));
        }
        let fixed = (-(star as i64)..).zip(cells).filter(|(_, c)| c.is_ascii_digit());
        patterns.push(fixed.map(|(place, c)| (place, c == '1')).collect());
    }
    let places = || patterns.iter().flatten().map(|&(place, _)| place).chain([0]);
    let (first, last) = (places().min().unwrap_or(0), places().max().unwrap_or(0));
    check_diameter(2, (last - first + 1) as usize)?;
    let mut table: Vec<u8> = (0..2usize << (last - first)).map(|x| (x >> -first & 1) as u8).collect();
    patterns.sort();
    patterns.dedup();
    for pattern in &patterns {
        let bits =
            |all: bool| pattern.iter().filter(|p| all || p.1).map(|p| 1 << (p.0 - first)).sum::<usize>();
        let (free, ones) = ((table.len() - 1) & !bits(true), bits(false));
        for rest in std::iter::successors(Some(free), |&rest| rest.checked_sub(1).map(|r| r & free)) {
            table[ones | rest] = (!(ones | rest) >> -first & 1) as u8;
        }
    }
    Rule::from_table(&table, 2, first)
}
