//! Rules, states and ring sizes as they come from the command line, from files and from stdin.

use crate::failure::{Failure, Outcome, describe, say};
use crate::render::printable;
use clap::Args;
use shiftbox::{Error, NamedRule, RuleFile, State};
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) const RULE_HELP: &str = "A formula, a catalogue name, or wolfram:, hex:, table:, landscape: or lut:. `name: rule` names it, and - is stdin";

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
    /// The CSV column that holds the rules, if it is not called rule, formula or anf
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

/// A rule, or what is wrong with it and where.
pub(crate) type Entry = Result<NamedRule, String>;

fn argument(text: &str, q: usize) -> Entry {
    NamedRule::parse(text, q).map_err(|error| match Path::new(text).is_file() {
        true => format!("{} is a file; read it with --file, or from stdin with -", printable(text)),
        false => describe(&error),
    })
}

impl Rules {
    /// The rules in order. Files are opened at once, and read as the rules are asked for.
    pub(crate) fn read(&self, q: usize) -> Outcome<impl Iterator<Item = Entry>> {
        let mut sources: Vec<Box<dyn Iterator<Item = Entry>>> = Vec::new();
        for text in &self.rules {
            sources.push(match text.as_str() {
                "-" => Box::new(self.open(Path::new("-"), q)?),
                _ => Box::new(std::iter::once(argument(text, q))),
            });
        }
        for path in &self.file {
            sources.push(Box::new(self.open(path, q)?));
        }
        Ok(sources.into_iter().flatten())
    }

    fn open(&self, path: &Path, q: usize) -> Outcome<impl Iterator<Item = Entry> + use<>> {
        let stdin = path == Path::new("-");
        let shown = if stdin { "stdin".into() } else { printable(&path.display().to_string()) };
        let unreadable = |cause: &dyn std::fmt::Display| Failure::input(format!("{shown}: {cause}"));
        let source: Box<dyn Read + Send> = match stdin {
            true => Box::new(std::io::stdin()),
            false => Box::new(std::fs::File::open(path).map_err(|cause| unreadable(&cause))?),
        };
        let file = RuleFile::new(source, q, self.column.as_deref()).map_err(|cause| unreadable(&cause))?;
        if let Some((line, title)) = file.title() {
            say(&format!("note: {shown}, line {line}: `{title}` is taken for a title"));
        }
        let mut rules = file.peekable();
        let empty = rules.peek().is_none().then(|| Err(format!("{shown} holds no rules")));
        let placed = move |(line, rule): (usize, shiftbox::Result<NamedRule>)| {
            rule.map_err(|error| format!("{shown}, line {line}: {}", describe(&error)))
        };
        Ok(rules.map(placed).chain(empty))
    }
}

/// The one rule of a command.
pub(crate) fn rule(text: &str, q: usize) -> Outcome<NamedRule> {
    let rules = Rules { rules: vec![text.into()], file: Vec::new(), column: None };
    match itertools::Itertools::exactly_one(rules.read(q)?) {
        Ok(Ok(rule)) => Ok(rule),
        Ok(Err(fault)) => {
            say(&format!("error: {fault}"));
            Err(Failure::Reported(2))
        }
        Err(_) => Err(Failure::input("this command takes one rule, and stdin has several")),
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
        Ok(State::parse(&line.map_err(|cause| Failure::input(format!("stdin: {cause}")))?, n, q)?)
    })
}
