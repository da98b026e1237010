//! The header and the rows of a spreadsheet.

use super::named::{NamedRule, from_parts};
use crate::Result;
use crate::error::{excerpt, refuse};

pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";
const RULE_HEADERS: &[&str] = &[
    "rule",
    "rules",
    "local rule",
    "formula",
    "anf",
    "spelling",
    "function",
    "boolean function",
    "expression",
];
const NAME_HEADERS: &[&str] = &["name", "label", "id", "cipher"];

/// Where a spreadsheet keeps its rules.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub(super) delimiter: u8,
    rule: usize,
    name: Option<usize>,
    /// The offset and the alphabet, in a table that shiftbox wrote.
    own: Option<[usize; 2]>,
}

impl Columns {
    pub(super) fn read(self, row: &str, q: usize) -> Result<NamedRule> {
        let cells = cells(row, self.delimiter);
        let cell = |at: usize| cells.get(at).map(String::as_str).filter(|cell| !cell.is_empty());
        let (name, rule) = (self.name.and_then(cell), cell(self.rule).unwrap_or_default());
        let Some([offset, alphabet]) = self.own.map(|own| own.map(|at| cell(at).map(integer).transpose()))
        else {
            return NamedRule::new(name, rule, q);
        };
        from_parts(name, rule, [offset?, alphabet?], q)
    }
}

/// An integer as a spreadsheet may have rewritten it.
fn integer(cell: &str) -> Result<i64> {
    let plain = cell.replace('−', "-");
    let whole = plain.split_once(['.', ',']).filter(|(_, zeros)| ["0", "00"].contains(zeros));
    match whole.map_or(&*plain, |(whole, _)| whole).parse() {
        Ok(number) => Ok(number),
        Err(_) => refuse!("`{}` is no offset or alphabet; write a plain integer such as -2", excerpt(cell)),
    }
}

pub(super) fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(delimiter).buffer_capacity(256);
    // People put a space after the delimiter, which would hide a cell's opening quote.
    let line = line
        .trim_start_matches(' ')
        .replace(&format!("{} \"", char::from(delimiter)), &format!("{}\"", char::from(delimiter)));
    let record = builder.from_reader(line.as_bytes()).into_records().next().and_then(|record| record.ok());
    record.iter().flatten().map(|cell| cell.trim().to_string()).collect()
}

pub(super) fn header(line: &str, column: Option<&str>) -> Option<Columns> {
    let wanted = column.as_ref().map_or(RULE_HEADERS, std::slice::from_ref);
    let candidates = DELIMITERS.into_iter().filter_map(|delimiter| {
        let cells = cells(line, delimiter);
        let find = |names: &[&str]| {
            names.iter().find_map(|name| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name.trim())))
        };
        let (anf, own) = (find(&["anf"]), find(&["offset"]).zip(find(&["alphabet"])));
        let rule = anf.filter(|_| own.is_some() && column.is_none()).or(find(wanted))?;
        let own = own.filter(|_| Some(rule) == anf).map(Into::into);
        Some((cells.len(), Columns { delimiter, rule, name: find(NAME_HEADERS), own }))
    });
    // With a single column the first delimiter wins: a tab, which leaves the commas of `lut:` alone.
    candidates.rev().max_by_key(|(width, _)| *width).map(|(_, columns)| columns)
}
