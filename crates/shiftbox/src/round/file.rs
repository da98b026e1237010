//! Files of rounds: one a line, a table with a column `round`, or the JSON lines that shiftbox prints.

use super::Round;
use crate::Result;
use crate::error::{excerpt, refuse};
use crate::notation::file::cells::Delimiter;
use crate::notation::file::lines::Lines;
use crate::notation::file::{is_blank, unreadable};
use std::io::Read;

/// The rounds of a file, each with its line number. A bad line does not stop the others.
///
/// ```
/// let text = "name,n,round\nmine,64,B1 then x[i] + x[i+5] + x[i+21]\n";
/// let (line, round) = shiftbox::RoundFile::new(text.as_bytes(), None)?.next().unwrap();
/// assert_eq!((line, round?.n()), (2, 64));
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct RoundFile<'a> {
    /// `None` once reading has failed.
    lines: Option<Lines<'a>>,
    number: usize,
    n: Option<usize>,
    /// The delimiter and the titles of a table.
    header: Option<(Delimiter, Vec<String>)>,
}

impl<'a> RoundFile<'a> {
    /// `n` is the ring of those rounds for which the file gives none.
    pub fn new(source: impl Read + Send + 'a, n: Option<usize>) -> Result<Self> {
        Ok(RoundFile { lines: Some(Lines::new(source).map_err(unreadable)?), number: 0, n, header: None })
    }

    fn read(&self, line: &str) -> Result<Round> {
        let [name, spelling, n] = if line.starts_with("{\"") {
            let object: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
            let text = |key: &str| {
                object[key].as_str().map(String::from).or_else(|| object[key].as_u64().map(|n| n.to_string()))
            };
            ["name", "round", "n"].map(text)
        } else if let Some((delimiter, titles)) = &self.header {
            let cells = delimiter.split(line);
            if cells.iter().skip(titles.len()).any(|cell| !cell.is_empty()) {
                refuse!(
                    "the row has more cells than the header; put quotes round a cell that holds the delimiter"
                );
            }
            let cell = |title| {
                cells
                    .get(titles.iter().position(|own| own == title)?)
                    .filter(|cell| !cell.is_empty())
                    .cloned()
            };
            ["name", "round", "n"].map(cell)
        } else {
            return Round::parse(line, self.n);
        };
        let Some(spelling) = spelling else { refuse!("the line has no round") };
        let own = n
            .map(|n| {
                n.trim_end_matches(".0").parse().or_else(|_| refuse!("`{}` is no ring size", excerpt(&n)))
            })
            .transpose()?;
        if let Some((own, given)) = own.zip(self.n).filter(|(own, given)| own != given) {
            refuse!("the round is for n = {own}, not {given}; leave ‹n› out");
        }
        let round = Round::parse(&spelling, own.or(self.n))?;
        Ok(Round { name: name.or(round.name), ..round })
    }
}

fn header(line: &str) -> Option<(Delimiter, Vec<String>)> {
    let split = |delimiter: Delimiter| (delimiter, delimiter.split(&line.to_lowercase()));
    let headers = Delimiter::ALL
        .into_iter()
        .rev()
        .map(split)
        .filter(|(_, titles)| titles.iter().any(|title| title == "round"));
    headers.max_by_key(|(_, titles)| titles.len())
}

impl Iterator for RoundFile<'_> {
    type Item = (usize, Result<Round>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.number += 1;
            let line = match self.lines.as_mut()?.next() {
                Ok(line) => line?,
                Err(cause) => {
                    self.lines = None;
                    return Some((self.number, Err(unreadable(cause))));
                }
            };
            let Ok(line) = String::from_utf8(line) else {
                return Some((
                    self.number,
                    Err(crate::Error::Input("the line is not UTF-8; save the file as UTF-8".into())),
                ));
            };
            match header(&line).filter(|_| self.header.is_none() && !line.starts_with('{')) {
                _ if is_blank(&line) => {}
                Some(header) => self.header = Some(header),
                None => return Some((self.number, self.read(&line))),
            }
        }
    }
}
