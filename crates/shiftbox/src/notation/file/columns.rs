//! The header of a table, and which column holds the rules.
//!
//! A header only says which columns might: `rule` may hold formulas, names or Wolfram numbers. So the first rows
//! decide. Columns that spell rules out come before those of numbers, and those before names of the catalogue.
//! Where several remain, each row must give the same rule in all of them.

use super::cells::Delimiter;
use super::free_line::{Content, at_offset, check_alphabet};
use crate::error::{excerpt, refuse};
use crate::notation::{NamedRule, Reader};
use crate::{Result, Rule};
use itertools::Itertools;

/// The headers of columns of rules, best first, each with the keyword that its bare numbers need.
const RULE_HEADERS: &[(&str, &[&str])] = &[
    ("wolfram:", &["rule", "rules", "local rule"]),
    (
        "",
        &[
            "formula",
            "anf",
            "spelling",
            "function",
            "boolean function",
            "expression",
            "polynomial",
            "equation",
        ],
    ),
    ("", &["f", "f(x)", "g", "map", "definition"]),
    ("wolfram:", &["wolfram", "wolfram number", "wolfram code", "wolfram rule", "rule number", "eca"]),
    ("totalistic:", &["totalistic", "totalistic code"]),
    ("hex:", &["hex"]),
    ("table:", &["table", "truth table"]),
    ("landscape:", &["landscape"]),
    ("lut:", &["lut", "sbox", "s-box"]),
];
const NAME_HEADERS: &[&str] = &["name", "label", "id", "cipher"];

/// A row of titles.
pub(super) struct Header {
    delimiter: Delimiter,
    titles: Vec<String>,
}

/// Where a table keeps its rules.
pub(super) struct Columns {
    header: Header,
    rule: usize,
    /// Other columns that must not contradict it.
    rivals: Vec<usize>,
    /// Whether the column holds numbers, so that 0 and 1 are no constants.
    has_numbers: bool,
    name: Option<usize>,
    offset: Option<usize>,
    alphabet: Option<usize>,
    diameter: Option<usize>,
    /// Why this column was chosen, if another might have been meant.
    pub(super) note: Option<String>,
}

fn normal(title: &str) -> String {
    title.trim_matches(['$', '`', '*', ' ']).to_lowercase().replace('_', " ")
}

impl Header {
    /// The line as a header, if it has the `wanted` column or one with a known title, and spells no rule.
    pub(super) fn read(line: &str, wanted: Option<&str>, reader: &Reader) -> Option<Header> {
        let is_header = |header: &Header| match wanted {
            Some(wanted) => header.find(&[&normal(wanted)]).is_some(),
            None => {
                (header.of_rules().next().is_some()
                    || header.titles.len() > 1 && header.find(NAME_HEADERS).is_some())
                    && !line.split([',', ';', '\t']).any(|cell| {
                        let title = normal(cell);
                        let is_known =
                            RULE_HEADERS.iter().any(|(_, titles)| titles.contains(&title.as_str()));
                        !is_known
                            && matches!(
                                Content::of(cell.trim(), reader),
                                Content::Rule(_) | Content::Catalogued(_)
                            )
                    })
            }
        };
        let split = |delimiter: Delimiter| Header {
            delimiter,
            titles: delimiter.split(line).iter().map(|title| normal(title)).collect(),
        };
        let headers = Delimiter::ALL.into_iter().rev().filter(|_| line.len() < 1 << 14).map(split);
        headers.filter(is_header).max_by_key(|header| header.titles.len())
    }

    fn width(&self) -> usize {
        self.titles.len()
    }

    fn find(&self, titles: &[&str]) -> Option<usize> {
        titles.iter().find_map(|wanted| self.titles.iter().position(|title| title == wanted))
    }

    fn of_rules(&self) -> impl Iterator<Item = usize> {
        RULE_HEADERS.iter().flat_map(|(_, titles)| titles.iter()).filter_map(|title| self.find(&[title]))
    }

    fn keyword(&self, column: usize) -> &'static str {
        RULE_HEADERS
            .iter()
            .find(|(_, titles)| titles.contains(&self.titles[column].as_str()))
            .map_or("", |entry| entry.0)
    }
}

/// How the cells of a column give rules, from the clearest way on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Spelt,
    /// Under a title that says nothing.
    SpeltUntitled,
    Numbers,
    Names,
    /// Only the title speaks for it.
    Title,
}

impl Columns {
    /// Chooses the column of the rules, given the first rows.
    pub(super) fn choose(
        header: Header,
        rows: &[String],
        wanted: Option<&str>,
        reader: &Reader,
    ) -> Result<Columns> {
        let rows = rows.iter().map(|row| header.delimiter.split(row)).collect_vec();
        let (offset, alphabet) = (header.find(&["offset"]), header.find(&["alphabet", "q"]));
        let (name, diameter) = (header.find(NAME_HEADERS), header.find(&["diameter", "k"]));
        let own = header.find(&["anf"]).filter(|_| offset.is_some() && alphabet.is_some());
        let mut columns = Columns {
            header,
            rule: 0,
            rivals: Vec::new(),
            has_numbers: false,
            name,
            offset,
            alphabet,
            diameter,
            note: None,
        };
        if let Some(rule) = wanted.and_then(|wanted| columns.header.find(&[&normal(wanted)])).or(own) {
            // The offset is that of the rule, and not of another one such as `canonical`.
            let offset = offset.filter(|_| columns.header.of_rules().contains(&rule) || own.is_none());
            let has_numbers = columns.evidence(rule, true, &rows, reader) == Some(Evidence::Numbers);
            return Ok(Columns { rule, offset, has_numbers, ..columns });
        }
        let titled = columns.header.of_rules().collect_vec();
        let all = titled.iter().copied().chain(0..columns.header.width().min(256)).unique();
        let evidence = |column: usize| {
            Some((columns.evidence(column, titled.contains(&column), &rows, reader)?, column))
        };
        let candidates = all.filter_map(evidence).sorted_by_key(|(evidence, _)| *evidence).collect_vec();
        let Some(&(best, rule)) = candidates.first() else {
            refuse!("no column of the header holds rules; name one with ‹column›");
        };
        (columns.rule, columns.has_numbers) = (rule, best == Evidence::Numbers);
        columns.rivals =
            candidates[1..].iter().filter(|other| other.0 == best).map(|other| other.1).collect();
        if best == Evidence::Title {
            columns.rivals.clear();
        }
        let conflict = |row: &Vec<String>| {
            columns.check_rivals(row, &columns.cell(row, rule, reader).ok()?.rule, reader).err()
        };
        if let Some(error) = rows.iter().find_map(conflict) {
            return Err(error);
        }
        let passed_over =
            candidates.iter().find(|(evidence, column)| *evidence != best && titled.contains(column));
        let labels = passed_over
            .filter(|other| other.0 != Evidence::Spelt && columns.header.titles[other.1].starts_with("rule"));
        columns.name = name.filter(|&name| name != rule).or(labels.map(|other| other.1));
        let title = |column: usize| excerpt(&columns.header.titles[column]);
        columns.note = match passed_over {
            Some(&(_, other)) => {
                Some(format!("the rules are read from the column `{}`, not `{}`", title(rule), title(other)))
            }
            None if !titled.contains(&rule) => {
                Some(format!("the rules are read from the column `{}`", title(rule)))
            }
            None if best == Evidence::Numbers
                && !title(rule).contains(columns.header.keyword(rule).trim_end_matches(':')) =>
            {
                Some(format!("the column `{}` is read as {}…", title(rule), columns.header.keyword(rule)))
            }
            None => None,
        };
        Ok(columns)
    }

    fn evidence(
        &self,
        column: usize,
        is_titled: bool,
        rows: &[Vec<String>],
        reader: &Reader,
    ) -> Option<Evidence> {
        let of_cell = |row: &Vec<String>| match (Content::of(row.get(column)?, reader), is_titled) {
            (Content::Rule(_) | Content::Broken(_), true) => Some(Evidence::Spelt),
            (Content::Rule(_), false) if Some(column) != self.name => Some(Evidence::SpeltUntitled),
            (Content::Catalogued(_), _) if is_titled || self.header.of_rules().next().is_none() => {
                Some(Evidence::Names)
            }
            (Content::Text, true) if self.cell(row, column, reader).is_ok() => Some(Evidence::Numbers),
            _ => None,
        };
        rows.iter().filter_map(of_cell).min().or(is_titled.then_some(Evidence::Title))
    }

    fn integer(&self, row: &[String], column: Option<usize>) -> Result<Option<i64>> {
        column
            .and_then(|column| row.get(column))
            .filter(|cell| !cell.is_empty())
            .map(|cell| integer(cell))
            .transpose()
    }

    /// The rule in one cell, which may need the keyword of its column.
    fn cell(&self, row: &[String], column: usize, reader: &Reader) -> Result<NamedRule> {
        let cell = row.get(column).map_or("", |cell| unmarked(cell));
        let keyword = self.header.keyword(column);
        let is_data = match keyword {
            "" => false,
            "wolfram:" | "totalistic:" => {
                cell.starts_with(char::is_numeric)
                    && !cell.contains([' ', '+', '*', '^', '&'])
                    && !cell.contains("x1")
            }
            _ => !cell.contains(':') && !cell.is_empty(),
        };
        // In a column of formulas, 0 and 1 are constants.
        if !is_data || ["0", "1"].contains(&cell) && !self.has_numbers {
            return reader.read_as(None, cell);
        }
        let window =
            self.integer(row, self.diameter.filter(|_| keyword == "wolfram:" && !cell.contains(':')))?;
        let window = window.map(|k| format!(":{}", k.max(3))).unwrap_or_default();
        reader
            .read_as(None, &format!("{keyword}{cell}{window}"))
            .or_else(|error| reader.read_as(None, cell).or(Err(error)))
    }

    fn check_rivals(&self, row: &[String], rule: &Rule, reader: &Reader) -> Result<()> {
        let differs = |&&rival: &&usize| {
            self.cell(row, rival, reader).is_ok_and(|other| other.rule.table() != rule.table())
        };
        match self.rivals.iter().find(differs) {
            Some(&rival) => {
                let [one, other] = [self.rule, rival].map(|column| excerpt(&self.header.titles[column]));
                refuse!("the columns `{one}` and `{other}` hold different rules; choose one with ‹column›")
            }
            None => Ok(()),
        }
    }

    /// Whether it has the columns of a table that shiftbox wrote.
    pub(super) fn is_own(&self) -> bool {
        self.offset.is_some() && self.alphabet.is_some()
    }

    pub(super) fn read(&self, line: &str, reader: &Reader) -> Result<NamedRule> {
        let mut row = self.header.delimiter.split(line);
        while row.len() > self.header.width() && row.last().is_some_and(String::is_empty) {
            row.pop();
        }
        if row.len() > self.header.width() {
            refuse!(
                "the row has {} cells and the header {}; put quotes round a cell that holds the delimiter",
                row.len(),
                self.header.width()
            );
        }
        check_alphabet(self.integer(&row, self.alphabet)?, reader)?;
        let mut named = self.cell(&row, self.rule, reader)?;
        self.check_rivals(&row, &named.rule, reader)?;
        let name = self.name.and_then(|column| row.get(column)).filter(|name| !name.is_empty());
        named.name = name.map(|name| unmarked(name).into()).or(named.name);
        let Some(offset) = self.integer(&row, self.offset)? else { return Ok(named) };
        // A formula in x1 to xk counts from the offset, and any other spelling is moved to it.
        let counts_from_offset =
            row[self.rule].contains("x2") && named.rule.offset() > 0 && named.rule.offset() != offset;
        let offset = offset.saturating_add(if counts_from_offset { named.rule.offset() } else { 0 });
        at_offset(named, offset)
    }
}

/// A cell without the apostrophe that keeps a spreadsheet from running it.
fn unmarked(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}

/// An integer as a spreadsheet may have rewritten it.
fn integer(cell: &str) -> Result<i64> {
    let plain = cell.trim_matches('$').replace('−', "-");
    let whole = plain.split_once(['.', ',']).filter(|(_, zeros)| ["0", "00"].contains(zeros));
    match whole.map_or(&*plain, |(whole, _)| whole).parse() {
        Ok(number) => Ok(number),
        Err(_) => refuse!("`{}` is no offset or alphabet; write a plain integer such as -2", excerpt(cell)),
    }
}
