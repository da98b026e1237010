//! Writes rows of values as text, JSON, CSV or LaTeX, one row at a time.

mod flat;
pub(crate) mod latex;
mod numbers;
pub(crate) mod report;

pub use flat::flatten;
pub(crate) use numbers::{compact, within};
pub use report::verdict;

use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use shiftbox::Value;
use std::io::{self, Write};

/// An output format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For reading
    Text,
    /// One object a line
    Json,
    /// With a header row
    Csv,
    /// A tabular
    Latex,
}

/// What the rows are, which decides how they become a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Reports of `analyze`, which text shows in full.
    Reports,
    /// Reports of `search`, which text shows one a line.
    Results,
    /// Maps of plain values.
    Plain,
}

/// A table or a stream of reports that is being written.
pub struct Writer<'a> {
    format: Format,
    shape: Shape,
    out: &'a mut dyn Write,
    /// The keys of the columns with their widths as text. The first row decides.
    columns: Vec<(String, usize)>,
    /// Plain rows wait here, so that text can align them.
    held: Vec<Vec<(String, Value)>>,
    rows: usize,
}

/// The width of the terminal, within reason.
pub(crate) fn width() -> usize {
    let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let terminal = || console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    columns.or_else(terminal).unwrap_or(80).clamp(40, 120)
}

/// A user's text without the characters that would control a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || ('\u{202a}'..='\u{202e}').contains(&c), " ")
}

impl<'a> Writer<'a> {
    /// Writes nothing yet.
    pub fn new(format: Format, shape: Shape, out: &'a mut dyn Write) -> Self {
        Writer { format, shape, out, columns: Vec::new(), held: Vec::new(), rows: 0 }
    }

    /// Writes one row and flushes it, unless it has to wait for the others.
    pub fn row(&mut self, row: &Value) -> io::Result<()> {
        match (self.format, self.shape) {
            (Format::Json, _) => {
                serde_json::to_writer(&mut *self.out, row)?;
                writeln!(self.out)?;
            }
            (Format::Text, Shape::Reports) => {
                write!(self.out, "{}{}", if self.rows > 0 { "\n" } else { "" }, report::text(row))?
            }
            (Format::Text, Shape::Plain) => self.held.push(row.entries().into()),
            (Format::Text, Shape::Results) => self.line(&flat::one_line(row))?,
            (_, Shape::Plain) => self.line(row.entries())?,
            (Format::Csv, _) => flatten(row).iter().try_for_each(|cells| self.line(cells))?,
            (Format::Latex, _) => flat::for_paper(row).iter().try_for_each(|cells| self.line(cells))?,
        }
        self.rows += 1;
        self.out.flush()
    }

    /// Ends the output, and gives the number of rows.
    pub fn finish(mut self) -> io::Result<usize> {
        let held = std::mem::take(&mut self.held);
        if let Some(first) = held.first() {
            let widest = |i: usize| {
                held.iter()
                    .filter_map(|row| row.get(i))
                    .map(|cell| measure_text_width(&compact(&cell.1)))
                    .max()
            };
            self.start(
                first.iter().enumerate().map(|(i, (key, _))| (key.clone(), widest(i).unwrap_or(0))).collect(),
                first,
            )?;
        }
        held.iter().try_for_each(|cells| self.line(cells))?;
        if self.format == Format::Latex && !self.columns.is_empty() {
            writeln!(self.out, "\\hline\n\\end{{tabular}}")?;
        }
        Ok(self.rows)
    }

    fn start(&mut self, columns: Vec<(String, usize)>, first: &[(String, Value)]) -> io::Result<()> {
        self.columns = columns
            .into_iter()
            .map(|(key, width)| (key.clone(), width.max(measure_text_width(&key))))
            .collect();
        if self.format == Format::Latex {
            let aligned =
                first.iter().map(|(_, value)| if matches!(value, Value::Text(_)) { 'l' } else { 'r' });
            let headings = first.iter().map(|(key, _)| latex::heading(key)).join(" & ");
            return writeln!(
                self.out,
                "\\begin{{tabular}}{{{}}}\n\\hline\n{headings} \\\\\n\\hline",
                aligned.format("")
            );
        }
        self.line(&self.columns.iter().map(|(key, _)| (key.clone(), key.as_str().into())).collect_vec())
    }

    fn line(&mut self, cells: &[(String, Value)]) -> io::Result<()> {
        if self.columns.is_empty() {
            // Later rows are not known yet, so the columns leave some room.
            let width = |value: &Value| {
                measure_text_width(&compact(value)) + if let Value::Text(_) = value { 4 } else { 0 }
            };
            self.start(cells.iter().map(|(key, value)| (key.clone(), width(value))).collect(), cells)?;
        }
        let find =
            |key: &String| cells.iter().find(|cell| cell.0 == *key).map_or(&Value::Null, |cell| &cell.1);
        let cells = self.columns.iter().map(|(key, width)| (key, *width, find(key)));
        match self.format {
            Format::Csv => {
                let mut writer = csv::WriterBuilder::new().buffer_capacity(1024).from_writer(Vec::new());
                writer.write_record(cells.map(|(.., value)| csv_cell(value)))?;
                self.out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
            }
            Format::Latex => writeln!(
                self.out,
                "{} \\\\",
                cells.map(|(key, _, value)| latex::cell(key, value)).format(" & ")
            ),
            _ => {
                let padded = cells.map(|(_, width, value)| {
                    pad_str(&compact(value), width, Alignment::Left, None).into_owned()
                });
                writeln!(self.out, "{}", padded.format("  ").to_string().trim_end())
            }
        }
    }
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe marks it as text.
fn csv_cell(value: &Value) -> String {
    match value {
        Value::Text(text)
            if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) =>
        {
            format!("'{text}")
        }
        _ => value.to_string(),
    }
}
