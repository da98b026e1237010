//! Files of rules as people save them: one a line, optionally named, or a column of a table.
//!
//! Every line ends as a rule, an error or a note, unless it is blank, a ruler or a comment. Only the
//! tables into which LaTeX splits a wide one are read as one.

pub(crate) mod cells;
mod columns;
mod free_line;
pub(crate) mod lines;

use super::source::pattern;
use super::{NamedRule, Reader};
use crate::error::{excerpt, refuse};
use crate::limits::check_alphabet;
use crate::{Error, Result, Rule};
use columns::{Columns, Header};
use lines::{Lines, MAX_LINE};
use std::collections::{HashSet, VecDeque};
use std::io::Read;

/// A header is looked for in this many lines at the top, and this many rows say what its columns hold.
const HEAD: usize = 12;
/// The most lines of one function, array or quoted cell.
const MAX_JOINED: usize = 300;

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
    lines: Lines<'a>,
    /// The lines that were looked at but not yet taken.
    ahead: VecDeque<Vec<u8>>,
    /// The lines taken so far.
    number: usize,
    reader: Reader,
    /// The column that the user has named.
    column: Option<String>,
    columns: Option<Columns>,
    title: Option<(usize, String)>,
    notes: Vec<(usize, String)>,
    /// Up to this line, joining lines has been tried in vain.
    unjoined: usize,
    failed: bool,
    /// Whether its header is that of a `tabular`, and the rules of the current one and of those before it.
    has_tables: bool,
    this_table: Vec<(Option<String>, Rule)>,
    earlier_tables: HashSet<(Option<String>, Rule)>,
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
        let (lines, ahead, notes) = (Lines::new(source).map_err(unreadable)?, VecDeque::new(), Vec::new());
        let mut file = RuleFile {
            lines,
            ahead,
            number: 0,
            reader,
            column: column.map(String::from),
            columns: None,
            title: None,
            notes,
            unjoined: 0,
            failed: false,
            has_tables: false,
            this_table: Vec::new(),
            earlier_tables: HashSet::new(),
        };
        file.find_header(column)?;
        Ok(file)
    }

    /// The number and the start of a first line that was taken for a title although no header follows.
    pub fn title(&self) -> Option<(usize, &str)> {
        self.title.as_ref().map(|(number, text)| (*number, text.as_str()))
    }

    /// What was decided about the top of the file, by line number: a title, and a choice among columns.
    pub fn notes(&self) -> &[(usize, String)] {
        &self.notes
    }

    fn find_header(&mut self, column: Option<&str>) -> Result<()> {
        self.peek(6 * HEAD)?;
        let texts = self.ahead.iter().map(|line| String::from_utf8_lossy(line).into_owned());
        let filled: Vec<(usize, String)> = (1..).zip(texts).filter(|(_, text)| !is_blank(text)).collect();
        for (place, (number, text)) in filled.iter().enumerate().take(HEAD) {
            let rows: Vec<String> =
                filled[place + 1..].iter().take(HEAD).map(|(_, row)| row.clone()).collect();
            // Alone, `f` is a formula.
            let header = Header::read(text, column, &self.reader)
                .filter(|_| text.trim().len() > 1 || !rows.is_empty());
            if let Some(header) = header {
                let columns = Columns::choose(header, &rows, column, &self.reader)?;
                let titles =
                    filled[..place].iter().map(|(number, text)| (*number, title_note(&excerpt(text))));
                self.notes = titles.chain(columns.note.clone().map(|note| (*number, note))).collect();
                self.has_tables |=
                    self.ahead.iter().take(*number).any(|line| line.starts_with(br"\begin{tabular}"));
                self.ahead.drain(..*number);
                (self.number, self.columns) = (self.number + number, Some(columns));
                return Ok(());
            }
            // What stands above a header is its title, unless it is a rule.
            if column.is_none() && !is_prose(text) && free_line::read(text, &self.reader).is_ok() {
                break;
            }
        }
        if let Some(column) = column {
            refuse!("no header row has a column `{}`", excerpt(column));
        }
        if let [(number, text), _, ..] = &filled[..]
            && is_prose(text)
            && free_line::read(text, &self.reader).is_err()
        {
            self.notes.push((*number, title_note(&excerpt(text))));
            self.title = Some((*number, excerpt(text)));
        }
        Ok(())
    }

    /// The line that comes this many after the next one.
    fn peek(&mut self, further: usize) -> Result<Option<&[u8]>> {
        while self.ahead.len() <= further {
            let Some(line) = self.lines.next().map_err(unreadable)? else { break };
            self.ahead.push_back(line);
        }
        Ok(self.ahead.get(further).map(Vec::as_slice))
    }

    /// The next line with those that continue it, and their number; `None` if it never ends.
    fn joined(&mut self) -> Result<Option<(Vec<u8>, usize)>> {
        let (mut record, mut depth) = (Vec::new(), 0);
        let in_table = self.columns.is_some();
        for count in 1..=MAX_JOINED {
            let Some(line) = self.peek(count - 1)?.filter(|_| record.len() <= MAX_LINE) else { break };
            let text = String::from_utf8_lossy(line).into_owned();
            record.extend(if count > 1 { [b"\n", line].concat() } else { line.into() });
            depth += open_brackets(&text, in_table);
            let next = self.peek(count)?.map(String::from_utf8_lossy).unwrap_or_default();
            let is_open = if in_table { depth % 2 == 1 } else { depth > 0 || continues(&text, &next) };
            if !is_open {
                return Ok(Some((record, count)));
            }
        }
        Ok(None)
    }

    /// Each further table of LaTeX has a header of its own. One of ours that goes by the names of the rules has none.
    fn start_further_table(&mut self) -> Result<()> {
        self.earlier_tables.extend(self.this_table.drain(..));
        let header = String::from_utf8_lossy(self.peek(1)?.unwrap_or_default()).into_owned();
        if !["name & $n$ ", "name & property "].iter().any(|start| header.starts_with(start)) {
            // Without a header it goes on as the table before it.
            let earlier = self.columns.take();
            self.find_header(self.column.clone().as_deref())?;
            self.columns = self.columns.take().or(earlier);
            return Ok(());
        }
        while self.peek(0)?.is_some()
            && self.ahead.pop_front().is_some_and(|line| !line.starts_with(br"\end{tab"))
        {
            self.number += 1;
        }
        self.number += 1;
        Ok(())
    }

    /// Whether an earlier table of LaTeX had this rule, which a wide table repeats beside its further columns.
    fn is_repeated(&mut self, named: &NamedRule) -> bool {
        let own = (named.name.clone(), named.rule.clone());
        self.this_table.extend(self.has_tables.then(|| own.clone()));
        self.earlier_tables.contains(&own)
    }

    fn next_rule(&mut self) -> Result<Option<(usize, Result<NamedRule>)>> {
        loop {
            let Some(line) = self.peek(0)?.map(Vec::from) else { return Ok(None) };
            if self.has_tables && line.starts_with(br"\begin{tabular}") {
                self.ahead.pop_front();
                self.number += 1;
                self.start_further_table()?;
                continue;
            }
            let (number, text) = (self.number + 1, String::from_utf8_lossy(&line));
            let is_skipped =
                is_blank(&text) && !self.is_row(&text) || self.title().is_some_and(|title| title.0 == number);
            let joined = if is_skipped || number <= self.unjoined { None } else { self.joined()? };
            let (rule, count) = match joined {
                _ if is_skipped => (None, 1),
                Some((record, count)) => match self.read(&record) {
                    // Lines that make no rule together may each be one.
                    Err(_) if count > 1 && self.columns.is_none() && !starts_block(&text) => {
                        self.unjoined = if is_numbers(&text) { number + count - 1 } else { 0 };
                        (Some(self.read(&line)), 1)
                    }
                    rule => (Some(rule), count),
                },
                None => (Some(self.read(&line)), 1),
            };
            self.ahead.drain(..count);
            self.number += count;
            if let Some(rule) = rule.filter(|rule| !rule.as_ref().is_ok_and(|named| self.is_repeated(named)))
            {
                return Ok(Some((number, rule)));
            }
        }
    }

    /// Whether a line that starts as a comment does is a row of a table that shiftbox wrote, whose name starts so.
    fn is_row(&self, line: &str) -> bool {
        self.columns
            .as_ref()
            .is_some_and(|columns| columns.is_own() && columns.read(line, &self.reader).is_ok())
    }

    fn read(&self, record: &[u8]) -> Result<NamedRule> {
        if record.len() > MAX_LINE {
            refuse!("the line is over the limit of 1 MiB");
        }
        let text = String::from_utf8_lossy(record);
        let named = match &self.columns {
            None => free_line::read(&text, &self.reader),
            Some(columns) => columns.read(&text, &self.reader),
        };
        let garbled = |named: &NamedRule| named.name.as_ref().is_some_and(|name| name.contains('\u{fffd}'));
        if std::str::from_utf8(record).is_err() && named.as_ref().map_or(true, garbled) {
            refuse!("the line is not UTF-8, and its code page cannot be told; save the file as UTF-8");
        }
        named
    }
}

impl Iterator for RuleFile<'_> {
    type Item = (usize, Result<NamedRule>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        self.next_rule().unwrap_or_else(|error| {
            self.failed = true;
            Some((self.number + 1, Err(error)))
        })
    }
}

pub(crate) fn unreadable(cause: std::io::Error) -> Error {
    Error::Input(format!("cannot read the file: {cause}"))
}

fn title_note(title: &str) -> String {
    format!("`{title}` is taken for a title")
}

/// How many more brackets the line opens than it closes; in a table, its quotes.
fn open_brackets(line: &str, in_table: bool) -> i64 {
    let count = |marks: &[char]| line.matches(marks).count() as i64;
    if in_table { count(&['"']) } else { count(&['(', '[', '{']) - count(&[')', ']', '}']) }
}

/// Whether a line goes on in the `next`, as a long formula, the head of a function or an S-box does.
fn continues(line: &str, next: &str) -> bool {
    let (line, next) = (line.trim_end(), next.trim_start());
    let is_body =
        starts_block(line) && !line.contains(['{', ';']) && (line.ends_with(':') || next.starts_with('{'));
    line.ends_with(['+', '^', '&', '|', '⊕', '\\', '=']) && !line.ends_with("\\\\") && !next.is_empty()
        || next.starts_with(['+', '^', '&', '⊕']) && !next.is_empty()
        || is_body
        || is_numbers(line) && is_numbers(next)
}

fn starts_block(line: &str) -> bool {
    super::keywords::starts_as_code(line)
}

/// Several numbers with spaces between them, as `table lut` prints.
fn is_numbers(line: &str) -> bool {
    line.trim().contains(' ') && line.bytes().all(|byte| byte.is_ascii_digit() || byte == b' ')
}

/// An empty line or row, a comment, a ruler, or Excel's `sep=;`.
pub(crate) fn is_blank(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| c.is_whitespace() || "\"\u{feff}".contains(c));
    let is_comment = match line.as_bytes() {
        [b'#', b'0'..=b'9', ..] => false,
        [b'#', ..] => !line.starts_with("#define"),
        [b'/', b'*', ..] => line.find("*/").is_some_and(|end| line[end + 2..].trim().is_empty()),
        [b'\\', ..] => {
            pattern!(r"^\\(?:(?:begin|end)\{tabular\}|(?:begin|end)group|hline|toprule|midrule|bottomrule)")
                .is_match(line)
        }
        _ => ["//", "%", "```"].iter().any(|mark| line.starts_with(mark)),
    };
    is_comment
        || line.chars().all(|c| c.is_whitespace() || ",;:|\"-=\u{1a}".contains(c))
        || line.starts_with("sep=") && line.len() <= 6
}

/// Several words and no operator.
fn is_prose(line: &str) -> bool {
    let words = line.split(|c: char| !c.is_alphabetic()).filter(|word| word.chars().count() > 2);
    words.count() > 1 && !line.contains(|c| "+*^&|⊕\\".contains(c)) && !starts_block(line)
}
