//! Rules, states and ring sizes as they come from the command line, from files and from stdin.

use crate::failure::{Failure, Outcome, say, warn};
use clap::Args;
use shiftbox::{Error, NamedRule, Reader, Round, RoundFile, RuleFile, State};
use shiftbox_render::{FrontEnd, printable};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) const RULE_HELP: &str = "A formula, a catalogue name, or wolfram:, totalistic:, hex:, table:, landscape: or lut:. `name: rule` names it, and - is stdin";

pub(crate) const ROUND_HELP: &str = "A rule in any spelling, or a round such as 'chi then x[i]+x[i+3]+x[i+8] then x[12*i]'; - is a rule on stdin";
const ROUND_ADVICE: &str = "`shiftbox round` judges it, and `apply` and `export` take it";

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
    let named = read.map_err(|error| format!("{place}{}", FrontEnd::Command.describe(&error)))?;
    named.warnings.iter().for_each(|warning| warn(&format!("{place}{warning}")));
    Ok(named)
}

fn argument(text: &str, reader: &Reader) -> Entry {
    entry(reader.read(text), "").map_err(|fault| match Path::new(text).is_file() {
        true => format!("{} is a file; read it with --file, or from stdin with -", printable(text)),
        false if Round::is_spelt(text) => format!("this is a round, and no local rule; {ROUND_ADVICE}"),
        false if is_round(text, None) => {
            format!("{fault}\nhelp: as a step of a round it may be as wide as the ring; {ROUND_ADVICE}")
        }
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

    /// The contents of the files, which can still be read afterwards.
    pub(crate) fn texts(&self) -> Outcome<Vec<String>> {
        let piped = self.rules.iter().filter(|text| *text == "-").map(Path::new);
        // A pipe with a name can be read only once, so it is left to the reader of rules.
        piped
            .chain(self.file.iter().map(PathBuf::as_path).filter(|path| path.is_file() || *path == "-"))
            .map(text)
            .collect()
    }

    /// The same input as rounds, if an argument is one or a file starts with one.
    pub(crate) fn as_rounds(&self, texts: &[String], n: Option<Rings>) -> Option<Rounds> {
        let first_lines = texts
            .iter()
            .filter_map(|text| text.lines().find(|line| !line.is_empty() && !line.starts_with('#')));
        let has_round =
            |line: &str| line.contains("\"round\":") || line.split(',').any(|cell| cell == "round");
        let is_round = self
            .rules
            .iter()
            .map(String::as_str)
            .chain(first_lines)
            .any(|text| has_round(text) || Round::is_spelt(text));
        is_round.then(|| Rounds { rounds: self.rules.clone(), file: self.file.clone(), n })
    }

    fn only(&self, q: usize, n: Option<usize>, source: &str) -> Outcome<NamedRule> {
        match itertools::Itertools::exactly_one(self.read(q, n.as_slice())?) {
            Ok(Ok(rule)) => Ok(rule),
            Ok(Err(fault)) => {
                say(&format!("error: {fault}"));
                Err(Failure::Reported(2))
            }
            Err(_) => Err(Failure::input(format!("this command takes one rule, and {source} has several"))),
        }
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

/// What [`text`] has taken from stdin.
static PEEKED: OnceLock<Vec<u8>> = OnceLock::new();

/// A file, or stdin for `-`, with its name for messages.
pub(crate) fn open(path: &Path) -> Outcome<(Box<dyn Read + Send>, String)> {
    if path == Path::new("-") {
        let peeked = PEEKED.get().map_or(&[][..], Vec::as_slice);
        return Ok((Box::new(peeked.chain(std::io::stdin())), "stdin".into()));
    }
    let shown = printable(&path.display().to_string());
    let file = std::fs::File::open(path).map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
    Ok((Box::new(file), shown))
}

/// The whole of a file in UTF-8 or, as PowerShell writes it, in UTF-16. Stdin can be read again afterwards.
pub(crate) fn text(path: &Path) -> Outcome<String> {
    let ((mut source, shown), mut bytes) = (open(path)?, Vec::new());
    source.read_to_end(&mut bytes).map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0.into_owned();
    if path == Path::new("-") {
        PEEKED.get_or_init(|| bytes);
    }
    Ok(text)
}

/// The one rule of a command, for its ring if it has one.
pub(crate) fn rule(text: &str, q: usize, n: Option<usize>) -> Outcome<NamedRule> {
    Rules { rules: vec![text.into()], file: Vec::new(), column: None }.only(q, n, "stdin")
}

/// Whether `round` would take the text on this ring, or else on the widest prime one.
pub(crate) fn is_round(text: &str, n: Option<usize>) -> bool {
    Round::parse(text, n.or(Some(4093))).is_ok()
}

/// What `apply` and `export` take.
pub(crate) enum Map {
    /// With its ring.
    Rule(NamedRule, usize),
    Round(Round),
}

/// A text is a round only if it is no rule.
pub(crate) fn map(text: &str, q: usize, n: Option<usize>) -> Outcome<Map> {
    if text == "-" {
        return map_in(Path::new(text), q, n);
    }
    let is_wide =
        || q == 2 && Reader::new(q).on_rings(n.as_slice()).read(text).is_err() && is_round(text, None);
    if Round::is_spelt(text) || is_wide() {
        require_bits(q)?;
        let round = Round::parse(text, n)?;
        round.warnings().iter().for_each(|warning| warn(warning));
        return Ok(Map::Round(round));
    }
    on_ring(rule(text, q, n)?, n)
}

/// The one rule or round of a file.
pub(crate) fn map_in(path: &Path, q: usize, n: Option<usize>) -> Outcome<Map> {
    let file = Rules { rules: Vec::new(), file: vec![path.into()], column: None };
    let source = if path == Path::new("-") { "stdin".into() } else { printable(&path.display().to_string()) };
    let Some(rounds) = file.as_rounds(&file.texts()?, n.map(|n| Rings(vec![n]))) else {
        return on_ring(file.only(q, n, &source)?, n);
    };
    let round = itertools::Itertools::exactly_one(rounds.read(q)?.into_iter())
        .map_err(|_| Failure::input(format!("this command takes one round, and {source} has several")))?;
    round.map(Map::Round).map_err(Failure::input)
}

fn on_ring(named: NamedRule, n: Option<usize>) -> Outcome<Map> {
    Ok(Map::Rule(named, n.ok_or_else(|| Failure::input("a rule needs a ring size; give one with ‹n›"))?))
}

pub(crate) fn require_bits(q: usize) -> Outcome {
    if q == 2 {
        Ok(())
    } else {
        Err(Failure::input(format!("a round is defined only for bits, not for q = {q}")))
    }
}

#[derive(Args)]
pub(crate) struct Rounds {
    /// Steps joined by `then`, or a name from `shiftbox catalog`. `name: round` names it, and - is stdin
    #[arg(value_name = "ROUND")]
    rounds: Vec<String>,
    /// A file with one round a line, a table with a column `round`, or the JSON lines of shiftbox; - is stdin
    #[arg(long, short, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Ring sizes up to 4096 [default: a named round's own]
    #[arg(short, value_name = "RINGS")]
    n: Option<Rings>,
}

impl Rounds {
    pub(crate) fn is_empty(&self) -> bool {
        self.rounds.is_empty() && self.file.is_empty()
    }

    pub(crate) fn has_rings(&self) -> bool {
        self.n.is_some()
    }

    /// Each round on each ring, or what is wrong with it and where.
    pub(crate) fn read(&self, q: usize) -> Outcome<Vec<Result<Round, String>>> {
        require_bits(q)?;
        if self.is_empty() {
            return Err(Failure::input(
                "give a round, such as subterranean-round, or a file of them with --file",
            ));
        }
        let sizes = self.n.as_ref().map_or(vec![None], |rings| rings.0.iter().copied().map(Some).collect());
        let placed = |round: shiftbox::Result<Round>, place: &str| {
            let round = round.map_err(|error| format!("{place}{}", FrontEnd::Command.describe(&error)))?;
            round.warnings().iter().for_each(|warning| warn(&format!("{place}{warning}")));
            Ok(round)
        };
        let (piped, texts): (Vec<&String>, Vec<&String>) = self.rounds.iter().partition(|text| *text == "-");
        let mut rounds: Vec<_> =
            itertools::iproduct!(texts, &sizes).map(|(text, &n)| placed(Round::parse(text, n), "")).collect();
        for path in piped.into_iter().map(Path::new).chain(self.file.iter().map(PathBuf::as_path)) {
            let ((mut source, shown), mut bytes, before) = (open(path)?, Vec::new(), rounds.len());
            source.read_to_end(&mut bytes).map_err(|cause| Failure::input(format!("{shown}: {cause}")))?;
            for &n in &sizes {
                rounds.extend(
                    RoundFile::new(&bytes[..], n)?
                        .map(|(line, round)| placed(round, &format!("{shown}, line {line}: "))),
                );
            }
            rounds.extend((rounds.len() == before).then(|| Err(format!("{shown} holds no rounds"))));
        }
        Ok(rounds)
    }

    /// A bad round is reported and does not stop the others, but it makes the exit status 2.
    pub(crate) fn for_each(&self, q: usize, mut work: impl FnMut(Round) -> Outcome) -> Outcome {
        let mut outcome = Ok(());
        for round in self.read(q)? {
            match round {
                Ok(round) => work(round)?,
                Err(fault) => {
                    say(&format!("error: {fault}"));
                    outcome = Err(Failure::Reported(2));
                }
            }
        }
        outcome
    }
}

/// Numbers of rounds, such as `3`, `1..4` or `2,5`.
#[derive(Clone)]
pub(crate) struct RoundCounts(pub(crate) Vec<usize>);

impl std::str::FromStr for RoundCounts {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        shiftbox::parse_rings(text)
            .map(RoundCounts)
            .map_err(|_| "give numbers of rounds from 1 on, such as 3 or 1..4")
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
