//! Which column of a table holds the rules.
//!
//! A header only says which columns might: `rule` may hold formulas, names or Wolfram numbers. So the first rows
//! decide. Columns that spell rules out come before those of numbers, and those before names of the catalogue.
//! Where several remain, each row must give the same rule in all of them.

use super::cells::{Header, NAME_TITLES, cell, integer, normal};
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
}

impl Header {
    /// Whether it has the `wanted` column or one with a known title, and its `line` spells no rule.
    pub(super) fn is_of_rules(&self, line: &str, wanted: Option<&str>, reader: &Reader) -> bool {
        if let Some(wanted) = wanted {
            return self.find(&[&normal(wanted)]).is_some();
        }
        let is_rule = |cell: &str| {
            !RULE_HEADERS.iter().any(|(_, titles)| titles.contains(&normal(cell).as_str()))
                && matches!(Content::of(cell.trim(), reader), Content::Rule(_) | Content::Catalogued(_))
        };
        (self.of_rules().next().is_some() || self.titles.len() > 1 && self.find(NAME_TITLES).is_some())
            && !line.split([',', ';', '\t']).any(is_rule)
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
    /// Chooses the column of the rules, given the first rows. A note says why, if another might have been meant.
    pub(super) fn choose(
        header: Header,
        rows: &[Vec<String>],
        wanted: Option<&str>,
        reader: &Reader,
    ) -> Result<(Columns, Option<String>)> {
        let (offset, alphabet) = (header.find(&["offset"]), header.find(&["alphabet", "q"]));
        let (name, diameter) = (header.find(NAME_TITLES), header.find(&["diameter", "k"]));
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
        };
        if let Some(wanted) = wanted.filter(|wanted| columns.header.find(&[&normal(wanted)]).is_none()) {
            refuse!("the entry has no key `{}`", excerpt(wanted));
        }
        if let Some(rule) = wanted.and_then(|wanted| columns.header.find(&[&normal(wanted)])).or(own) {
            // The offset is that of the rule, and not of another one such as `canonical`.
            let offset = offset.filter(|_| columns.header.of_rules().contains(&rule) || own.is_none());
            let has_numbers = columns.evidence(rule, true, rows, reader) == Some(Evidence::Numbers);
            return Ok((Columns { rule, offset, has_numbers, ..columns }, None));
        }
        let titled = columns.header.of_rules().collect_vec();
        let all = titled.iter().copied().chain(0..columns.header.titles.len().min(256)).unique();
        let evidence =
            |column: usize| Some((columns.evidence(column, titled.contains(&column), rows, reader)?, column));
        let candidates = all.filter_map(evidence).sorted_by_key(|(evidence, _)| *evidence).collect_vec();
        let Some(&(best, rule)) = candidates.first() else {
            if columns.header.find(&["round"]).is_some() {
                refuse!("these are rounds, and no local rules");
            }
            refuse!("no column or key holds rules; name one with ‹column›");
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
        let note = match passed_over {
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
        Ok((columns, note))
    }

    fn evidence(
        &self,
        column: usize,
        is_titled: bool,
        rows: &[Vec<String>],
        reader: &Reader,
    ) -> Option<Evidence> {
        // The name of a round is not its rule.
        let is_last_resort = self.header.of_rules().next().or(self.header.find(&["round"])).is_none();
        let of_cell = |row: &Vec<String>| match (Content::of(row.get(column)?, reader), is_titled) {
            (Content::Rule(_) | Content::Broken(_), true) => Some(Evidence::Spelt),
            (Content::Rule(_), false) if Some(column) != self.name => Some(Evidence::SpeltUntitled),
            (Content::Catalogued(_), _) if is_titled || is_last_resort => Some(Evidence::Names),
            (Content::Text, true) if self.cell(row, column, reader).is_ok() => Some(Evidence::Numbers),
            _ => None,
        };
        rows.iter().filter_map(of_cell).min().or(is_titled.then_some(Evidence::Title))
    }

    fn integer(&self, row: &[String], column: Option<usize>, what: &str) -> Result<Option<i64>> {
        cell(row, column).map(|cell| integer(cell, what)).transpose()
    }

    /// The rule in one cell, which may need the keyword of its column.
    fn cell(&self, row: &[String], column: usize, reader: &Reader) -> Result<NamedRule> {
        let cell = cell(row, Some(column)).unwrap_or("");
        let keyword = self.header.keyword(column);
        let may_be_rewritten = ["wolfram:", "totalistic:"].contains(&keyword)
            && cell.starts_with(char::is_numeric)
            && !cell.bytes().all(|byte| byte.is_ascii_digit());
        let number = may_be_rewritten
            .then(|| integer::<u64>(cell, "number").ok())
            .flatten()
            .map(|number| number.to_string());
        let cell = number.as_deref().unwrap_or(cell);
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
        let window = self.integer(
            row,
            self.diameter.filter(|_| keyword == "wolfram:" && !cell.contains(':')),
            "diameter",
        )?;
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

    pub(super) fn read(&self, row: &[String], reader: &Reader) -> Result<NamedRule> {
        check_alphabet(self.integer(row, self.alphabet, "alphabet")?, reader)?;
        let mut named = self.cell(row, self.rule, reader)?;
        self.check_rivals(row, &named.rule, reader)?;
        named.name = cell(row, self.name).map(String::from).or(named.name);
        let Some(offset) = self.integer(row, self.offset, "offset")? else { return Ok(named) };
        // A formula in x1 to xk counts from the offset, and any other spelling is moved to it.
        let counts_from_offset =
            row[self.rule].contains("x2") && named.rule.offset() > 0 && named.rule.offset() != offset;
        let offset = offset.saturating_add(if counts_from_offset { named.rule.offset() } else { 0 });
        at_offset(named, offset)
    }
}
