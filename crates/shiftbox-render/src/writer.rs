//! Writes rows of values as text, JSON, CSV or LaTeX, one row at a time.

use crate::advice::FrontEnd;
use crate::numbers::compact;
use crate::{design, flat, latex, round, rule, trail};
use console::{Alignment, measure_text_width, pad_str};
use itertools::Itertools;
use shiftbox::{Design, Error, Report, RoundReport, TrailCheck, TrailReport, Value};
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

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        let unknown = |_| Error::Input(format!("`{name}` is no format; choose text, json, csv or latex"));
        <Format as clap::ValueEnum>::from_str(name, true).map_err(unknown)
    }
}

/// One item of the output. All items of one output are of one kind.
#[derive(Clone, Copy)]
pub enum Row<'a> {
    /// A report on a rule, which text shows in full.
    Rule(&'a Report),
    /// A result of a search, which text shows on one line.
    Found(&'a Report),
    /// A report on a round.
    Round(&'a RoundReport),
    /// The lightest trail over some rounds.
    Trail(&'a TrailReport),
    /// The verdict on a user's trail.
    Check(&'a TrailCheck),
    /// A result of a design.
    Design(&'a Design),
    /// A map of plain values.
    Plain(&'a Value),
}

impl Row<'_> {
    /// The row as it is printed in JSON.
    pub fn to_value(self) -> Value {
        match self {
            Row::Rule(report) | Row::Found(report) => report.to_value(),
            Row::Round(report) => report.to_value(),
            Row::Trail(report) => report.to_value(),
            Row::Check(check) => check.to_value(),
            Row::Design(design) => design.to_value(),
            Row::Plain(map) => map.clone(),
        }
    }
}

/// A table or a stream of reports that is being written.
pub struct Writer<'a> {
    format: Format,
    reader: FrontEnd,
    out: &'a mut dyn Write,
    /// The keys of the columns with their widths as text. The first row decides.
    columns: Vec<(String, usize)>,
    /// Plain rows wait here, so that text can align them.
    held: Vec<Vec<(String, Value)>>,
    rows: usize,
}

impl<'a> Writer<'a> {
    /// Writes nothing yet.
    pub fn new(format: Format, reader: FrontEnd, out: &'a mut dyn Write) -> Self {
        Writer { format, reader, out, columns: Vec::new(), held: Vec::new(), rows: 0 }
    }

    /// The whole output for some rows.
    pub fn text_of<'b>(
        format: Format,
        reader: FrontEnd,
        rows: impl IntoIterator<Item = Row<'b>>,
    ) -> io::Result<String> {
        let mut text = Vec::new();
        let mut writer = Writer::new(format, reader, &mut text);
        rows.into_iter().try_for_each(|row| writer.row(row))?;
        writer.finish()?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Writes one row and flushes it, unless it has to wait for the others.
    pub fn row(&mut self, row: Row) -> io::Result<()> {
        match (self.format, row) {
            (Format::Json, _) => {
                serde_json::to_writer(&mut *self.out, &row.to_value())?;
                writeln!(self.out)?;
            }
            (Format::Text, Row::Rule(report)) => self.paragraph(&rule::text(report, self.reader))?,
            (Format::Text, Row::Round(report)) => self.paragraph(&round::text(report, self.reader))?,
            (Format::Text, Row::Trail(report)) => {
                let starts_group = trail::is_first(report) && self.rows > 0;
                write!(
                    self.out,
                    "{}{}",
                    if starts_group { "\n" } else { "" },
                    trail::text(report, self.reader)
                )?
            }
            (Format::Text, Row::Check(check)) => self.paragraph(&trail::verdict(check))?,
            (format, Row::Trail(report)) => {
                trail::flat(report, format == Format::Latex).iter().try_for_each(|cells| self.line(cells))?
            }
            (_, Row::Check(check)) => self.line(&trail::flat_verdict(check))?,
            (Format::Text, Row::Design(found)) => self.held.push(design::one_line(found)),
            (Format::Latex, Row::Design(found)) => self.line(&design::one_line(found))?,
            (Format::Csv, Row::Design(found)) => self.line(&design::flat(found))?,
            (Format::Text, Row::Found(report)) => self.line(&flat::one_line(report))?,
            (Format::Text, Row::Plain(map)) => self.held.push(map.entries().into()),
            (_, Row::Plain(map)) => self.line(map.entries())?,
            (Format::Csv, Row::Round(report)) => self.line(&flat::of_round(report, self.reader))?,
            (Format::Latex, Row::Round(report)) => {
                flat::round_for_paper(report).iter().try_for_each(|cells| self.line(cells))?
            }
            (Format::Csv, Row::Rule(report) | Row::Found(report)) => {
                flat::flatten(report, self.reader).iter().try_for_each(|cells| self.line(cells))?
            }
            (Format::Latex, Row::Rule(report) | Row::Found(report)) => {
                flat::for_paper(report).iter().try_for_each(|cells| self.line(cells))?
            }
        }
        self.rows += 1;
        self.out.flush()
    }

    fn paragraph(&mut self, text: &str) -> io::Result<()> {
        write!(self.out, "{}{text}", if self.rows > 0 { "\n" } else { "" })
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
