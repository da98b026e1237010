//! Cells that have only names: letters, neighbours such as `l c r`, or the lanes `Ba Be Bi Bo Bu` of Keccak's code.
//!
//! A name says less than an index, so each convention is taken only where all names fit it. Where authors differ,
//! the documented reading stands and a warning gives the other.

use super::tokens::{Token, Tokens};
use super::variable::Variable;
use crate::notation::catalog;
use crate::notation::source::{Source, Span};
use crate::{Error, Result};
use itertools::Itertools;

/// The names of the cells from two to the left to two to the right.
const NEIGHBOURS: [&[&str]; 5] = [
    &["ll"],
    &["l", "left", "prev", "previous", "west"],
    &["c", "m", "centre", "center", "mid", "middle", "self", "me", "cur", "curr", "current", "cell"],
    &["r", "right", "next", "east"],
    &["rr"],
];
const LANES: &str = "aeiou";

/// Where the names put their cells.
pub(super) struct Placed {
    pub(super) cells: Vec<i64>,
    /// The cell of the target if that has a name of the same kind, or else the one that the convention writes.
    pub(super) written: i64,
    /// The ring that the convention implies.
    pub(super) size: Option<i64>,
    /// Why some authors mean another written cell, which is this many further on.
    pub(super) doubt: Option<(&'static str, i64)>,
}

pub(super) fn unknown_name(source: &Source, span: Span) -> Error {
    let message = format!("unknown name `{}`", source.quote(&span));
    source.fault(span.clone(), message, catalog::suggest(&source.text[span]))
}

fn neighbour(name: &str) -> Option<i64> {
    let names = |names: &&[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    NEIGHBOURS.iter().position(names).map(|place| place as i64 - 2)
}

fn lane(name: &str) -> Option<(&str, i64)> {
    let row = name.strip_suffix(|c| LANES.contains(c)).filter(|row| row.starts_with(char::is_uppercase))?;
    Some((row, LANES.find(&name[row.len()..])? as i64))
}

/// Cuts a word such as `bc` into its letters, unless it is a name. `known` are the parameters and temporaries.
pub(super) fn split_products(list: Tokens, known: &[String], source: &Source) -> Result<Tokens> {
    // Whoever writes AND does not also multiply by setting letters side by side.
    let is_program = list.iter().any(|(token, _)| matches!(token, Token::Ampersand | Token::LogicalAnd));
    let mut split = Vec::new();
    let mut list = list.into_iter().peekable();
    while let Some((token, span)) = list.next() {
        let name = match &token {
            Token::Variable(variable) if variable.indices.is_empty() => variable.name.as_str(),
            _ => "",
        };
        let is_name =
            known.iter().any(|known| known == name) || neighbour(name).is_some() || lane(name).is_some();
        if name.chars().count() < 2 || is_name {
            split.push((token, span));
            continue;
        }
        // Only a run in alphabetical order is taken for a product, so that a misspelt name is an error.
        let letters = name.chars().collect_vec();
        let is_ordered = letters.is_sorted_by(|a, b| a < b)
            || letters.len() == 2 && (letters[0] != letters[1] || source.q > 2)
            || name.eq_ignore_ascii_case("lcr")
            || letters.iter().all(|letter| known.contains(&letter.to_string()));
        if is_program || !is_ordered || name.len() != span.len() || !letters.iter().all(|c| c.is_alphabetic())
        {
            return Err(unknown_name(source, span));
        }
        // So stands an operator, as in `a op b`.
        let is_operand = |token: &Token| matches!(token, Token::Variable(_) | Token::Open(_) | Token::Not);
        if list.peek().is_some_and(|(next, at)| is_operand(next) && at.start > span.end) {
            source
                .warn(format!("`{name}` is taken for a product of letters, since no such operator is known"));
        }
        let letter = |(at, c): (usize, char)| {
            (Token::Variable(Variable::bare(c)), span.start + at..span.start + at + c.len_utf8())
        };
        split.extend(name.char_indices().map(letter));
    }
    Ok(split)
}

/// The cells of variables that have no index.
pub(super) fn place(
    variables: &[(Variable, Span)],
    parameters: &[String],
    target: Option<&Variable>,
    source: &Source,
) -> Result<Placed> {
    let names = variables.iter().map(|(variable, _)| variable.name.as_str()).collect_vec();
    let declared =
        if parameters.len() > 1 { parameters.iter().map(String::as_str).collect() } else { Vec::new() };
    let mut placed = if !declared.is_empty() && as_neighbours(&declared).is_none() {
        let cell = |(variable, span): &(Variable, Span)| {
            let place = declared.iter().position(|name| *name == variable.name);
            let message = || format!("`{}` is no parameter", source.quote(span));
            place.map(|place| place as i64).ok_or_else(|| source.fault(span.clone(), message(), "declare it"))
        };
        let doubt = (declared == ["p", "q", "r"]).then_some((PQR, 1));
        Placed { cells: variables.iter().map(cell).try_collect()?, written: 0, size: None, doubt }
    } else if let Some(placed) = as_neighbours(&[&names[..], &declared[..]].concat()) {
        Placed { cells: placed.cells[..names.len()].into(), ..placed }
    } else if let Some(placed) = as_lanes(&names, target) {
        return Ok(placed);
    } else {
        as_letters(variables, source)?
    };
    // `b = b ^ a & c` writes b.
    if let Some(own) = target.and_then(|target| names.iter().position(|name| *name == target.name)) {
        (placed.written, placed.doubt) = (placed.cells[own], None);
    }
    Ok(placed)
}

const PQR: &str = "p is taken for the written cell; if it is q, as in Wolfram's books, write";

fn as_neighbours(names: &[&str]) -> Option<Placed> {
    let cells: Vec<i64> = names.iter().map(|name| neighbour(name)).collect::<Option<_>>()?;
    // Two names for one cell, or a lone letter, are of another convention.
    let is_clear = names.iter().unique().count() == cells.iter().unique().count()
        && (cells.iter().any(|&cell| cell != cells[0]) || names[0].len() > 1);
    let are_in_a_row = names.iter().all(|name| ["l", "m"].contains(&name.to_lowercase().as_str()));
    let doubt = are_in_a_row
        .then_some(("l and m are taken for left and middle; if l is the written cell, write", -1));
    is_clear.then_some(Placed { cells, written: 0, size: None, doubt })
}

fn as_lanes(names: &[&str], target: Option<&Variable>) -> Option<Placed> {
    let lanes: Vec<(&str, i64)> = names.iter().map(|name| lane(name)).collect::<Option<_>>()?;
    let written = target.and_then(|target| lane(&target.name)).unwrap_or(lanes[0]).1;
    let cells = lanes.iter().map(|lane| lane.1).collect();
    let is_row = lanes.len() > 1 && lanes.iter().map(|lane| lane.0).all_equal();
    is_row.then_some(Placed { cells, written, size: Some(LANES.len() as i64), doubt: None })
}

/// Letters keep their distance in the alphabet.
fn as_letters(variables: &[(Variable, Span)], source: &Source) -> Result<Placed> {
    let letter = |(variable, span): &(Variable, Span)| {
        variable.name.parse::<char>().map_err(|_| unknown_name(source, span.clone()))
    };
    let letters: Vec<char> = variables.iter().map(letter).try_collect()?;
    let name_all = "name all cells in one way, such as x1, x2, x3";
    let kind = |letter: char| (letter.is_uppercase(), letter.is_ascii());
    if let Some(other) = letters.iter().position(|&letter| kind(letter) != kind(letters[0])) {
        let message = format!("two kinds of variable, `{}` and `{}`", letters[0], letters[other]);
        return Err(source.fault(variables[other].1.clone(), message, name_all));
    }
    // Unicode has a final sigma between rho and sigma.
    let cells =
        letters.iter().map(|&c| i64::from(u32::from(c)) - i64::from(('σ'..='ω').contains(&c))).collect_vec();
    let order = (0..letters.len()).sorted_by_key(|&i| cells[i]).collect_vec();
    let word: String = order.iter().flat_map(|&i| letters[i].to_lowercase()).collect();
    let is_plain = word.starts_with('a') && word.chars().all(|letter| letter <= 'h');
    for (&before, &after) in order.iter().tuple_windows().filter(|_| !is_plain && word != "pr") {
        let (pair, distance) =
            (format!("{} and {}", letters[before], letters[after]), cells[after] - cells[before]);
        if distance > 4 {
            let message =
                format!("{pair} lie {distance} apart in the alphabet, so they are no cells of one window");
            return Err(source.fault(variables[after].1.clone(), message, name_all));
        } else if distance > 1 {
            source.warn(format!("{pair} are taken to lie {distance} cells apart, as in the alphabet"));
        }
    }
    if word.starts_with('w') && word.contains('x') {
        source.warn(
            "w is taken for the cell before x; to put it last, declare the order as in f(x,y,z,w) = …".into(),
        );
    }
    let doubt = ["pqr", "pq", "pr"].contains(&word.as_str()).then_some((PQR, 1));
    Ok(Placed { written: cells[order[0]], cells, size: None, doubt })
}
