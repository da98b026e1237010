//! Files of rules: one a line, optionally named, a column of a table, or JSON.

use super::cells::Header;
use super::columns::Columns;
use super::free_line;
use super::records::{Labelled, Layer, Records};
use crate::error::{excerpt, refuse};
use crate::limits::check_alphabet;
use crate::notation::{NamedRule, Reader};
use crate::{Result, Rule};
use serde_json::Value as Json;
use std::collections::HashMap;
use std::io::Read;

/// The rules of a file, read as they are asked for. Each comes with its line number, and a bad line does
/// not stop the others.
///
/// ```
/// let text = "name,formula\nmine,x1+x2x3\nbad,x1+(\n";
/// let rules: Vec<_> = shiftbox::RuleFile::new(text.as_bytes(), 2, None)?.collect();
/// assert!(matches!(&rules[..], [(2, Ok(_)), (3, Err(_))]));
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct RuleFile<'a> {
    records: Records<'a, RuleLayer>,
    /// The table of LaTeX in which each rule first stood. A wide table repeats it beside its further columns.
    first_tabular: HashMap<(Option<String>, Rule), usize>,
}

impl<'a> RuleFile<'a> {
    /// Starts reading rules over `q` symbols. `column` names the column that holds them, where the header and the
    /// first rows do not tell.
    pub fn new(source: impl Read + Send + 'a, q: usize, column: Option<&str>) -> Result<Self> {
        RuleFile::with_reader(source, Reader::new(q), column)
    }

    /// Like [`new`](Self::new), with a reader that may know the ring.
    pub fn with_reader(source: impl Read + Send + 'a, reader: Reader, column: Option<&str>) -> Result<Self> {
        check_alphabet(reader.q)?;
        let mut records = Records::new(source, RuleLayer { reader, column: column.map(String::from) })?;
        if let Some(column) = column.filter(|_| !records.has_titles()) {
            refuse!("no header row has a column `{}`", excerpt(column));
        }
        Ok(RuleFile { records, first_tabular: HashMap::new() })
    }

    /// The number and the start of a first line that was taken for a title although no header follows.
    pub fn title(&self) -> Option<(usize, &str)> {
        self.records.title.as_ref().map(|(number, text)| (*number, text.as_str()))
    }

    /// What was decided about the top of the file, by line number: a title, and a choice among columns.
    pub fn notes(&self) -> &[(usize, String)] {
        &self.records.notes
    }

    fn is_repeated(&mut self, named: &NamedRule) -> bool {
        let tabular = self.records.tabulars;
        tabular > 0
            && *self.first_tabular.entry((named.name.clone(), named.rule.clone())).or_insert(tabular)
                < tabular
    }
}

impl Iterator for RuleFile<'_> {
    type Item = (usize, Result<NamedRule>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (number, rule) = self.records.next()?;
            if !rule.as_ref().is_ok_and(|named| self.is_repeated(named)) {
                return Some((number, rule));
            }
        }
    }
}

struct RuleLayer {
    reader: Reader,
    /// The column that the user has named.
    column: Option<String>,
}

impl Layer for RuleLayer {
    type Item = NamedRule;
    type Columns = Columns;

    fn is_header(&self, header: &Header, line: &str) -> bool {
        header.is_of_rules(line, self.column.as_deref(), &self.reader)
    }

    fn columns(&self, header: &Header, rows: &[Vec<String>]) -> Result<(Columns, Option<String>)> {
        Columns::choose(header.clone(), rows, self.column.as_deref(), &self.reader)
    }

    fn of_row(&self, columns: &Columns, row: &[String]) -> Result<NamedRule> {
        columns.read(row, &self.reader)
    }

    fn of_text(&self, text: &str) -> Result<NamedRule> {
        free_line::read(text, &self.reader)
    }

    fn of_object(&self, object: &Json) -> Option<Result<NamedRule>> {
        (object["rule"].is_object() && self.column.is_none())
            .then(|| free_line::from_report(object, &self.reader))
    }

    fn is_meant(&self, text: &str) -> bool {
        self.column.is_none() && self.of_text(text).is_ok()
    }

    fn has_no_comments(&self, columns: &Columns) -> bool {
        columns.is_own()
    }

    fn is_appendix(&self, header: &str) -> bool {
        ["name & $n$ ", "name & property "].iter().any(|start| header.starts_with(start))
    }
}

impl Labelled for NamedRule {
    fn label(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }
}
