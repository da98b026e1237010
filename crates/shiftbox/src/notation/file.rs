//! Files of rules as people save them: one a line, optionally named, or a column of a spreadsheet.

use super::catalog;
use super::columns::{Columns, DELIMITERS, cells, header};
use super::lines::{Lines, MAX_LINE};
use super::named::{NamedRule, from_report, split_name};
use crate::error::{excerpt, refuse};
use crate::limits::check_alphabet;
use crate::{Error, Result, Rule};
use std::collections::VecDeque;
use std::io::Read;

/// A header is looked for in this many lines at the top.
const HEAD: usize = 12;

/// The rules of a file, read as they are asked for. Each comes with its line number, and a bad line does
/// not stop the others.
pub struct RuleFile<'a> {
    lines: Lines<'a>,
    head: VecDeque<Vec<u8>>,
    number: usize,
    q: usize,
    columns: Option<Columns>,
    title: Option<(usize, String)>,
    failed: bool,
}

impl<'a> RuleFile<'a> {
    /// Starts reading rules over `q` symbols. `column` names the column that holds them, where it is not
    /// called `rule`, `formula`, `anf` or the like.
    pub fn new(source: impl Read + Send + 'a, q: usize, column: Option<&str>) -> Result<Self> {
        check_alphabet(q)?;
        let mut lines = Lines::new(source).map_err(unreadable)?;
        let mut head = VecDeque::new();
        while head.iter().filter(|line: &&Vec<u8>| !is_blank(&String::from_utf8_lossy(line))).count() < HEAD
            && head.len() < 4 * HEAD
        {
            let Some(line) = lines.next().map_err(unreadable)? else { break };
            head.push_back(line);
        }
        let texts: Vec<String> = head.iter().map(|line| String::from_utf8_lossy(line).into()).collect();
        let mut file = RuleFile { lines, head, number: 0, q, columns: None, title: None, failed: false };
        for (index, text) in texts.iter().enumerate().filter(|(_, text)| !is_blank(text)) {
            file.columns = header(text, column);
            if file.columns.is_some() {
                file.head.drain(..=index);
                file.number = index + 1;
                return Ok(file);
            }
            // What stands above a header is its title, unless it is a rule.
            if column.is_none() && !is_prose(text) && file.free_line(text).is_ok() {
                break;
            }
        }
        if let Some(column) = column {
            refuse!("no header row has a column `{}`", excerpt(column));
        }
        let first = texts.iter().enumerate().find(|(_, text)| !is_blank(text));
        let more = texts.iter().filter(|text| !is_blank(text)).count() > 1;
        let title = first.filter(|(_, text)| more && is_prose(text) && file.free_line(text).is_err());
        file.title = title.map(|(index, text)| (index + 1, excerpt(text)));
        Ok(file)
    }

    /// The number and the start of a first line that was taken for a title although no header follows.
    pub fn title(&self) -> Option<(usize, &str)> {
        self.title.as_ref().map(|(number, text)| (*number, text.as_str()))
    }

    fn next_line(&mut self) -> Result<Option<Vec<u8>>> {
        self.number += 1;
        self.head.pop_front().map_or_else(|| self.lines.next().map_err(unreadable), |line| Ok(Some(line)))
    }

    /// The next line, joined with those that a quoted cell runs over.
    fn next_record(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(mut record) = self.next_line()? else { return Ok(None) };
        let Some(Columns { delimiter, .. }) = self.columns else { return Ok(Some(record)) };
        let quotes = |line: &[u8]| line.iter().filter(|&&byte| byte == b'"').count();
        let opens = record.starts_with(b"\"") || record.windows(2).any(|pair| pair == [delimiter, b'"']);
        if opens && quotes(&record) % 2 == 1 {
            let mut following = Vec::new();
            while following.len() < HEAD
                && following.last().is_none_or(|line: &Vec<u8>| quotes(line) % 2 == 0)
            {
                let Some(line) = self.next_line()? else { break };
                following.push(line);
            }
            if following.last().is_some_and(|line| quotes(line) % 2 == 1) {
                following.iter().for_each(|line| record.extend([b"\n", &line[..]].concat()));
            } else {
                // The quote never closes, so only this line is bad.
                self.number -= following.len() + usize::from(following.len() < HEAD);
                following.into_iter().rev().for_each(|line| self.head.push_front(line));
            }
        }
        Ok(Some(record))
    }

    fn read(&self, record: &[u8]) -> Result<NamedRule> {
        if record.len() > MAX_LINE {
            refuse!("the line is over the limit of 1 MiB");
        }
        let text = String::from_utf8_lossy(record);
        let named = match self.columns {
            None => self.free_line(&text),
            Some(columns) => columns.read(&text, self.q),
        };
        let garbled = |named: &NamedRule| named.name.as_ref().is_some_and(|name| name.contains('\u{fffd}'));
        if std::str::from_utf8(record).is_err() && named.as_ref().map_or(true, garbled) {
            refuse!("the line is not UTF-8, and its code page cannot be told; save the file as UTF-8");
        }
        named
    }

    /// A line of a file without a header: a rule, perhaps with a name before it or in the next cell.
    fn free_line(&self, text: &str) -> Result<NamedRule> {
        if text.starts_with("{\"") {
            return from_report(text, self.q);
        }
        let text = text.trim_end_matches([',', ';', '\t', ' ']);
        let whole = NamedRule::parse(text, self.q);
        let split_inside_cell =
            |named: &NamedRule| named.name.as_ref().is_some_and(|n| n.contains(['\t', '"']));
        if whole.as_ref().is_ok_and(|named| !split_inside_cell(named)) && !text.trim().contains('\t') {
            return whole;
        }
        let mut fault = None;
        let is_rule = |cell: &str| Rule::parse(cell, self.q).is_ok_and(|rule| rule.diameter() > 1);
        for (delimiter, cells) in DELIMITERS[..3].iter().map(|&delimiter| (delimiter, cells(text, delimiter)))
        {
            let is_formula =
                |cell: &str| catalog::find(cell).is_none() && cell.contains(|c| "+*^&|⊕:(".contains(c));
            let attempt = match &cells[..] {
                [only] if text.trim_start().starts_with('"') => NamedRule::parse(only, self.q),
                [first, second, ..] if is_formula(first) && !is_formula(second) => {
                    NamedRule::new(Some(second), first, self.q)
                }
                [first, second, ..]
                    if [first, second].iter().all(|cell| is_formula(cell) && is_rule(cell)) =>
                {
                    refuse!("the line holds two rules; put each on a line of its own")
                }
                [name, keyword, ..]
                    if delimiter == b','
                        && keyword.contains(':')
                        && !name.contains([':', '"'])
                        && !text.contains('"') =>
                {
                    // A `lut:` has commas of its own, so it may take the rest of the line.
                    let rest = text.split_once(',').map_or("", |(_, rest)| rest);
                    NamedRule::new(Some(name), rest, self.q)
                        .or_else(|_| NamedRule::new(Some(name), keyword, self.q))
                }
                [name, rule, ..] if !split_name(name).1.contains(':') => {
                    NamedRule::new(Some(name), rule, self.q)
                }
                _ => continue,
            };
            match attempt {
                Ok(named) => return Ok(named),
                Err(error) => fault = fault.or(Some(error)),
            }
        }
        // A row of cells is never read as one formula, in which the name would be a factor.
        match fault {
            Some(error) if text.trim().contains('\t') || !text.contains(':') => Err(error),
            _ => whole,
        }
    }
}

impl Iterator for RuleFile<'_> {
    type Item = (usize, Result<NamedRule>);

    fn next(&mut self) -> Option<Self::Item> {
        while !self.failed {
            let number = self.number + 1;
            match self.next_record().transpose()? {
                Err(error) => {
                    self.failed = true;
                    return Some((number, Err(error)));
                }
                Ok(_) if self.title().is_some_and(|(title, _)| title == number) => {}
                Ok(record) if is_blank(&String::from_utf8_lossy(&record)) => {}
                Ok(record) => return Some((number, self.read(&record))),
            }
        }
        None
    }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::Input(format!("cannot read the file: {cause}"))
}

/// An empty line or row, a comment, a ruler, or Excel's `sep=;`.
fn is_blank(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || "\"\u{feff}".contains(c));
    line.chars().all(|c| c.is_whitespace() || ",;|\"-=\u{1a}".contains(c))
        || ["#", "//", "%", "```"].iter().any(|mark| line.starts_with(mark))
        || line.starts_with("sep=") && line.len() <= 6
}

/// Several words and no operator.
fn is_prose(line: &str) -> bool {
    let words = line.split(|c: char| !c.is_alphabetic()).filter(|word| word.chars().count() > 2);
    words.count() > 1 && !line.contains(|c| "+*^&|⊕\\".contains(c))
}
