//! Rules, states and ring sizes as they come from the command line, from files and from stdin.

use crate::FrontEnd;
use crate::failure::{Failure, Outcome, describe, say, warn};
use crate::render::printable;
use clap::Args;
use shiftbox::{Error, NamedRule, Reader, RuleFile, State};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) const RULE_HELP: &str = "A formula, a catalogue name, or wolfram:, totalistic:, hex:, table:, landscape: or lut:. `name: rule` names it, and - is stdin";

#[derive(Clone)]
pub(crate) struct Rings(pub(crate) Vec<usize>);

impl std::str::FromStr for Rings {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        shiftbox::parse_rings(text).map(Rings)
    }
}

/// One ring size.
pub(crate) fn ring(text: &str) -> Result<usize, Error> {
    match shiftbox::parse_rings(text)?[..] {
        [n] => Ok(n),
        _ => Err(Error::Input("this command takes one ring size".into())),
    }
}

#[derive(Args)]
pub(crate) struct Rules {
    #[arg(value_name = "RULE", required_unless_present = "file", help = RULE_HELP)]
    rules: Vec<String>,
    /// A file with one rule a line, a CSV file, or the JSON lines of a search; - is stdin
    #[arg(long, short, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// The CSV column that holds the rules, where its header and content do not tell
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

/// A rule, or what is wrong with it and where.
pub(crate) type Entry = Result<NamedRule, String>;

/// Prints the warnings of a rule that was read at `place`.
fn entry(read: shiftbox::Result<NamedRule>, place: &str) -> Entry {
    let named = read.map_err(|error| format!("{place}{}", describe(&error, FrontEnd::Command)))?;
    named.warnings.iter().for_each(|warning| warn(&format!("{place}{warning}")));
    Ok(named)
}

fn argument(text: &str, reader: &Reader) -> Entry {
    entry(reader.read(text), "").map_err(|fault| match Path::new(text).is_file() {
        true => format!("{} is a file; read it with --file, or from stdin with -", printable(text)),
        false => fault,
    })
}

impl Rules {
    /// The rules in order. Files are opened at once, and read as the rules are asked for.
    pub(crate) fn read(&self, q: usize, rings: &[usize]) -> Outcome<impl Iterator<Item = Entry> + use<>> {
        let reader = Reader::new(q).on_rings(rings);
        let mut sources: Vec<Box<dyn Iterator<Item = Entry>>> = Vec::new();
        for text in &self.rules {
            sources.push(match text.as_str() {
                "-" => Box::new(self.open(Path::new("-"), &reader)?),
                _ => Box::new(std::iter::once(argument(text, &reader))),
            });
        }
        for path in &self.file {
            sources.push(Box::new(self.open(path, &reader)?));
        }
        Ok(sources.into_iter().flatten())
    }

    fn open(&self, path: &Path, reader: &Reader) -> Outcome<impl Iterator<Item = Entry> + use<>> {
        let (source, shown) = open(path)?;
        let file = RuleFile::with_reader(source, reader.clone(), self.column.as_deref())
            .map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
        for (line, note) in file.notes() {
            say(&format!("note: {shown}, line {line}: {}", printable(note)));
        }
        let mut rules = file.peekable();
        let empty = rules.peek().is_none().then(|| Err(format!("{shown} holds no rules")));
        Ok(rules.map(move |(line, rule)| entry(rule, &format!("{shown}, line {line}: "))).chain(empty))
    }
}

/// A file, or stdin for `-`, with its name for messages.
pub(crate) fn open(path: &Path) -> Outcome<(Box<dyn Read + Send>, String)> {
    if path == Path::new("-") {
        return Ok((Box::new(std::io::stdin()), "stdin".into()));
    }
    let shown = printable(&path.display().to_string());
    let file = std::fs::File::open(path).map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
    Ok((Box::new(file), shown))
}

/// The one rule of a command, for its ring if it has one.
pub(crate) fn rule(text: &str, q: usize, n: Option<usize>) -> Outcome<NamedRule> {
    let rules = Rules { rules: vec![text.into()], file: Vec::new(), column: None };
    match itertools::Itertools::exactly_one(rules.read(q, n.as_slice())?) {
        Ok(Ok(rule)) => Ok(rule),
        Ok(Err(fault)) => {
            say(&format!("error: {fault}"));
            Err(Failure::Reported(2))
        }
        Err(_) => Err(Failure::input("this command takes one rule, and stdin has several")),
    }
}

/// Warns of a decimal number that looks like bits.
pub(crate) fn doubt_state(text: &str) {
    let text = text.trim();
    if text.len() > 3 && text.starts_with('1') && text.bytes().all(|digit| digit == b'0' || digit == b'1') {
        warn(&format!("the state {text} is taken for a decimal number; for bits write 0b{text}"));
    }
}

/// The given states, with each line of stdin in the place of `-`.
pub(crate) fn states(texts: &[String], n: usize, q: usize) -> impl Iterator<Item = Outcome<State>> {
    let expand = |text: &String| -> Box<dyn Iterator<Item = std::io::Result<String>>> {
        if text == "-" {
            Box::new(std::io::stdin().lines())
        } else {
            Box::new(std::iter::once(Ok(text.clone())))
        }
    };
    let filled = |line: &std::io::Result<String>| !line.as_ref().is_ok_and(|line| line.trim().is_empty());
    let lines =
        texts.iter().flat_map(move |text| expand(text).filter(move |line| text != "-" || filled(line)));
    lines.map(move |line| {
        let line = line.map_err(|cause| Failure::input(format!("stdin: {cause}")))?;
        Ok(State::parse(&line, n, q).inspect(|_| doubt_state(&line))?)
    })
}
