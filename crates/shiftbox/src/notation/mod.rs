//! Reading and writing rules.
//!
//! A formula goes through [`lexer`], [`statement`], [`parser`] and [`evaluate`]. Spellings with a prefix, such as
//! `wolfram:210`, are listed in [`prefixed`]; names are in [`mod@catalog`].

mod catalog;
mod columns;
mod evaluate;
mod file;
mod lexer;
mod lines;
mod named;
mod parser;
mod prefixed;
mod rings;
mod statement;
mod variable;
mod write;

pub use catalog::{CatalogEntry, catalog};
pub use file::RuleFile;
pub use named::NamedRule;
pub use rings::parse_rings;
pub(crate) use write::relative_cell;

use crate::error::refuse;
use crate::limits::{MAX_TEXT, check_alphabet};
use crate::{Error, Result, Rule};

impl Rule {
    /// Reads a rule over `q` symbols in any spelling: a formula, a catalogue name, `wolfram:210`,
    /// `hex:9a`, `table:01011001`, `landscape:*01` or `lut:0,3,6,1,5,4,2,7`.
    ///
    /// ```
    /// let chi = shiftbox::Rule::parse("a[i] ^ (~a[i+1] & a[i+2]);", 2)?;
    /// assert_eq!(chi.to_string(), "x1 + x3 + x2*x3");
    /// # Ok::<(), shiftbox::Error>(())
    /// ```
    pub fn parse(text: &str, q: usize) -> Result<Rule> {
        check_alphabet(q)?;
        if text.len() > MAX_TEXT {
            refuse!("the rule has {} bytes, which is over the limit of 1 MiB", text.len());
        }
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.is_empty() {
            refuse!("the rule is empty; write a formula such as x1+(x2+1)x3");
        }
        if let Some(entry) = catalog::find(text) {
            if q != 2 {
                refuse!("the catalogue's {} is defined only for bits, not for q = {q}", entry.name);
            }
            return Ok(entry.rule());
        }
        prefixed::read(text, q).unwrap_or_else(|| formula(text, q))
    }
}

fn formula(text: &str, q: usize) -> Result<Rule> {
    evaluate::evaluate(text, &statement::parse(text, q)?, q)
}

impl std::str::FromStr for Rule {
    type Err = Error;

    /// Reads a rule on bits, as [`Rule::parse`] does.
    fn from_str(text: &str) -> Result<Rule> {
        Rule::parse(text, 2)
    }
}

#[cfg(test)]
mod tests;
