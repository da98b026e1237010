//! Files of rules as people save them: one a line, optionally named, or a column of a spreadsheet.

use super::lines::{Lines, MAX_LINE};
use super::{catalog, prefixed};
use crate::error::{excerpt, refuse};
use crate::limits::check_alphabet;
use crate::{Error, Result, Rule};
use std::collections::VecDeque;
use std::io::Read;

/// A header is looked for in this many lines at the top.
const HEAD: usize = 12;
const DELIMITERS: [u8; 4] = *b"\t;,|";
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

/// A rule with the name that its user gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedRule {
    /// The given name, or the catalogue's.
    pub name: Option<String>,
    /// The rule.
    pub rule: Rule,
}

impl NamedRule {
    /// Reads `rule`, `name: rule` or `name = rule`.
    pub fn parse(text: &str, q: usize) -> Result<NamedRule> {
        let (name, spelling) = split_name(text);
        NamedRule::new(name, spelling, q)
    }

    fn new(name: Option<&str>, spelling: &str, q: usize) -> Result<NamedRule> {
        let name = name.map(str::trim).filter(|name| !name.is_empty());
        let name = name.or_else(|| catalog::find(spelling.trim()).map(|entry| entry.name));
        Ok(NamedRule { name: name.map(String::from), rule: Rule::parse(spelling, q)? })
    }
}

impl From<Rule> for NamedRule {
    fn from(rule: Rule) -> Self {
        NamedRule { name: None, rule }
    }
}

fn split_name(text: &str) -> (Option<&str>, &str) {
    let code = &text[..[" #", " //", ";//"].iter().filter_map(|c| text.find(c)).min().unwrap_or(text.len())];
    let ends_keyword = |at: usize| {
        let word = code[..at].trim_end().rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
        // `rule: x1+x2` and `sbox: chi` are names, whereas `rule:210` is a spelling.
        let starts_word = code[at + 1..].trim_start().starts_with(char::is_alphabetic);
        prefixed::is_keyword(word) && !(starts_word && ["rule", "sbox"].contains(&&*word.to_lowercase()))
    };
    let colons =
        code.match_indices(':').map(|(at, _)| at).filter(|at| !code[at + 1..].starts_with(['=', '\\']));
    let plain_name = |name: &str| {
        name.trim().len() > 1
            && name.chars().all(|c| c.is_alphanumeric() || " -".contains(c))
            && !name.starts_with("let ")
            && !name.ends_with('-')
    };
    let is_ternary = |at: usize| code[..at].contains('?') && !code[..at].trim_end().ends_with('?');
    let colon = colons.take(64).take_while(|&at| !ends_keyword(at) && !is_ternary(at)).last();
    match colon.or(code.find('=').filter(|&at| plain_name(&code[..at]) && !code[at..].starts_with("=="))) {
        Some(at) if at > 0 && !code[..at].ends_with('\\') => (Some(&text[..at]), &text[at + 1..]),
        _ => (None, text),
    }
}

/// Where a spreadsheet keeps its rules.
#[derive(Clone, Copy)]
struct Columns {
    delimiter: u8,
    rule: usize,
    name: Option<usize>,
    /// The offset and the alphabet, in a table that shiftbox wrote.
    own: Option<[usize; 2]>,
}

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
            Some(columns) => {
                let mut cells = cells(&text, columns.delimiter);
                let rule = cells.get_mut(columns.rule).map(std::mem::take).unwrap_or_default();
                let name = columns.name.and_then(|name| cells.get(name));
                let (name, number) = (name.map(String::as_str), |at: usize| cells.get(at)?.parse().ok());
                match columns.own {
                    Some(own) => from_parts(name, &rule, own.map(number), self.q),
                    None => NamedRule::new(name, &rule, self.q),
                }
            }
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

/// The rule of a line of JSON that `analyze` or `search` printed.
fn from_report(line: &str, q: usize) -> Result<NamedRule> {
    let report: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
    let rule = &report["rule"];
    let Some(anf) = rule["anf"].as_str() else {
        refuse!("this is no report of shiftbox: it has no rule.anf")
    };
    from_parts(rule["name"].as_str(), anf, ["offset", "alphabet"].map(|key| rule[key].as_i64()), q)
}

/// A rule as shiftbox prints it, with its offset and alphabet apart from its ANF.
fn from_parts(
    name: Option<&str>,
    anf: &str,
    [offset, alphabet]: [Option<i64>; 2],
    q: usize,
) -> Result<NamedRule> {
    if let Some(alphabet) = alphabet.filter(|&alphabet| alphabet != q as i64) {
        refuse!("this rule has {alphabet} symbols; read it with -q {alphabet}");
    }
    let named = NamedRule::new(name, anf, q)?;
    let offset = named.rule.offset().saturating_add(offset.unwrap_or(0));
    Ok(NamedRule { rule: Rule::from_table(named.rule.table(), q, offset)?, ..named })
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

fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).delimiter(delimiter).buffer_capacity(256);
    // People put a space after the delimiter, which would hide a cell's opening quote.
    let line = line
        .trim_start_matches(' ')
        .replace(&format!("{} \"", char::from(delimiter)), &format!("{}\"", char::from(delimiter)));
    let record = builder.from_reader(line.as_bytes()).into_records().next().and_then(|record| record.ok());
    record.iter().flatten().map(|cell| cell.trim().to_string()).collect()
}

fn header(line: &str, column: Option<&str>) -> Option<Columns> {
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
