//! A line of a file without a header: a rule, perhaps with a name before it or in another cell.

use super::cells::{free_cells, json_integer};
use super::extent::is_numbers;
use crate::error::{excerpt, refuse};
use crate::notation::named::OPERATORS;
use crate::notation::{NamedRule, Reader, catalog};
use crate::{Error, Result};

/// What a cell holds.
pub(super) enum Content {
    /// A formula, or a spelling with a keyword.
    Rule(NamedRule),
    /// What was meant for one, as its operators show.
    Broken(Error),
    /// A name of the catalogue, which may as well be the user's name for another rule.
    Catalogued(NamedRule),
    /// A word that passes for a rule, such as `x1x2` or `r2`.
    Word(NamedRule),
    Text,
    Empty,
}

impl Content {
    pub(super) fn of(cell: &str, reader: &Reader) -> Content {
        let has_operator = cell.contains(OPERATORS) || cell.contains(':');
        match reader.read_as(None, cell) {
            _ if cell.is_empty() => Content::Empty,
            Ok(named) if catalog::find(cell).is_some() => Content::Catalogued(named),
            Ok(named) if has_operator || named.rule.diameter() > 1 && cell.contains([' ', '1', '2']) => {
                Content::Rule(named)
            }
            Ok(named) if named.rule.diameter() > 0 => Content::Word(named),
            // A remark may have brackets, but no signs of arithmetic.
            Err(error) if cell.contains(['+', '*', '^', '⊕', '\\']) => Content::Broken(error),
            _ => Content::Text,
        }
    }

    /// How surely it is the rule of its row.
    fn rank(&self) -> u8 {
        match self {
            Content::Rule(_) => 4,
            Content::Broken(_) => 3,
            Content::Catalogued(_) => 2,
            Content::Word(_) => 1,
            Content::Text | Content::Empty => 0,
        }
    }
}

pub(super) fn read(line: &str, reader: &Reader) -> Result<NamedRule> {
    // The tabs of a function or an array are no delimiters.
    if line.contains('\n') && !line.contains(",\"") && !line.starts_with('"') && !line.ends_with('"')
        || is_numbers(line) && line.contains('\t')
    {
        return reader.read(line);
    }
    let line = line.trim().trim_end_matches([',', '\t', ' ']);
    let line = if line.ends_with(";;") { line.trim_end_matches(';') } else { line };
    let is_row =
        line.contains('\t') || line.starts_with('"') || line.ends_with('"') && !line.contains(['=', '(']);
    let whole = reader
        .read(line)
        .or_else(|error| line.strip_suffix(';').map_or(Err(error), |line| reader.read(line)));
    // In `x1+x2, note: chi` the name would swallow a cell.
    let swallows = |named: &NamedRule| {
        named.name.as_ref().is_some_and(|name| name.contains([',', ';']) && name.contains(OPERATORS))
    };
    if !is_row && whole.as_ref().is_ok_and(|named| !swallows(named)) {
        return whole;
    }
    let mut rows = ['\t', ';', ','].into_iter().map(|delimiter| free_cells(line, delimiter));
    match rows.find(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 1) {
        // Statements have semicolons too, and then the fault is theirs.
        Some(cells) if cells.iter().filter(|cell| cell.contains('=')).count() < 2 => {
            row(&cells, reader, whole)
        }
        None if is_row => reader.read(&free_cells(line, ',')[0]),
        _ => whole,
    }
}

/// The one rule among some cells. The first other cell names it, and any more get a warning.
fn row(cells: &[String], reader: &Reader, whole: Result<NamedRule>) -> Result<NamedRule> {
    let mut contents: Vec<Content> = cells.iter().take(64).map(|cell| Content::of(cell, reader)).collect();
    // Of equals the name comes first.
    let chosen = (0..contents.len()).max_by_key(|&at| (contents[at].rank(), at < 2, at)).unwrap_or(0);
    let mut named = match std::mem::replace(&mut contents[chosen], Content::Empty) {
        Content::Rule(named) | Content::Catalogued(named) | Content::Word(named) => named,
        Content::Broken(error) => return Err(error),
        _ if cells[1].is_empty() || cells[1].starts_with(char::is_numeric) => return whole,
        _ => return reader.read_as(None, &cells[1]).and(whole),
    };
    let mut others = Vec::new();
    for (at, content) in contents.into_iter().enumerate() {
        let goes_on =
            || at > chosen && reader.read_as(None, &format!("{} + {}", cells[chosen], cells[at])).is_ok();
        match content {
            Content::Rule(other) if other.rule != named.rule => {
                refuse!("the line holds two rules; put each on a line of its own")
            }
            Content::Word(_) if goes_on() => {
                refuse!("`{}` may be a name or a part of the rule; put the name first", excerpt(&cells[at]))
            }
            Content::Broken(error) if at > chosen && others.is_empty() => return Err(error),
            Content::Catalogued(other)
                if catalog::find(&cells[chosen]).is_some() && other.rule != named.rule =>
            {
                let (name, rule) = (&cells[at], &cells[chosen]);
                named.warnings.push(format!("`{name}` is taken for a name, and `{rule}` for the rule"));
                others.push(at);
            }
            Content::Empty | Content::Rule(_) => {}
            _ => others.push(at),
        }
    }
    others.extend(64..cells.len());
    // A number after the rule might be its offset or its ring.
    let is_name = |&at: &usize| at < chosen || cells[at].contains(char::is_alphabetic);
    let name = others.iter().position(is_name).map(|place| others.remove(place));
    named.name = name.map(|at| cells[at].clone()).or(named.name);
    if let Some(&first) = others.first() {
        let more = if others.len() > 1 { " and those after it are" } else { " is" };
        named.warnings.push(format!(
            "the cell `{}`{more} not read; a header row would explain it",
            excerpt(&cells[first])
        ));
    }
    Ok(named)
}

/// The rule of an object of JSON that shiftbox printed.
pub(super) fn from_report(report: &serde_json::Value, reader: &Reader) -> Result<NamedRule> {
    let rule = &report["rule"];
    let Some(anf) = rule["anf"].as_str() else {
        refuse!("this is no report of shiftbox: it has no rule.anf")
    };
    check_alphabet(json_integer(&rule["alphabet"], "alphabet")?, reader)?;
    let named = reader.read_as(rule["name"].as_str().or(report["name"].as_str()), anf)?;
    let offset = named.rule.offset().saturating_add(json_integer(&rule["offset"], "offset")?.unwrap_or(0));
    at_offset(named, offset)
}

pub(super) fn check_alphabet(stated: Option<i64>, reader: &Reader) -> Result<()> {
    match stated.filter(|&q| q != reader.q as i64) {
        Some(q) => refuse!("this rule has {q} symbols; read it with ‹q={q}›"),
        None => Ok(()),
    }
}

pub(super) fn at_offset(named: NamedRule, offset: i64) -> Result<NamedRule> {
    Ok(NamedRule { rule: named.rule.at_offset(offset)?, ..named })
}
