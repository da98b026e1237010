//! Cuts a formula into tokens, so that plain, Unicode, LaTeX, Sage, C and Rust spellings look alike.

use super::variable::{self, Place, Variable};
use crate::error::excerpt;
use crate::{Error, Result};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Variable(Variable),
    Number(u64),
    Plus,
    Minus,
    Times,
    /// XOR on bits, and a power otherwise.
    Caret,
    Power,
    Xor,
    /// `∧` and `AND`, which bind as a product does.
    Wedge,
    Ampersand,
    Or,
    LogicalAnd,
    LogicalOr,
    Not,
    Prime,
    /// Rotation as an operator. Cell i of `x >>> 1` is cell i + 1 of x, so its sign is +1.
    Rotate(i64),
    RotateFunction(i64),
    RotateMethod(i64),
    Modulo,
    Open(char),
    Close(char),
    Comma,
}

use Token::*;

pub(super) type Tokens = Vec<(Token, Range<usize>)>;

/// Longer spellings come before their prefixes.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["<<<", "⋘"], Rotate(-1)),
    (&[">>>", "⋙"], Rotate(1)),
    (&[".rotate_left"], RotateMethod(-1)),
    (&[".rotate_right"], RotateMethod(1)),
    (&["**"], Power),
    (&["^^", "⊕", "⊻", "⨁"], Xor),
    (&["&&"], LogicalAnd),
    (&["||"], LogicalOr),
    (&["+"], Plus),
    (&["-", "−", "–"], Minus),
    (&["*", "·", "⋅", "×", "∗", "•", "⊙", "⊗"], Times),
    (&["^"], Caret),
    (&["∧"], Wedge),
    (&["&", "\\&"], Ampersand),
    (&["|", "∨"], Or),
    (&["~", "!", "¬", "∼"], Not),
    (&["'", "′", "’"], Prime),
    (&["%"], Modulo),
    (&["("], Open('(')),
    (&["["], Open('[')),
    (&["{", "\\{"], Open('{')),
    (&[")"], Close('(')),
    (&["]"], Close('[')),
    (&["}", "\\}"], Close('{')),
    (&[","], Comma),
];

/// Words in any case, and LaTeX commands without their backslash.
const WORDS: &[(&[&str], Token)] = &[
    (&["xor", "oplus", "veebar"], Xor),
    (&["and", "land", "wedge"], Wedge),
    (&["or", "lor", "vee"], Or),
    (&["not", "neg", "lnot", "overline", "bar", "sim"], Not),
    (&["cdot", "times", "odot"], Times),
    (&["mod", "bmod", "pmod"], Modulo),
    (&["lll"], Rotate(-1)),
    (&["ggg"], Rotate(1)),
    (&["rotl", "rol", "lrot", "rotateleft"], RotateFunction(-1)),
    (&["rotr", "ror", "rrot", "rotateright"], RotateFunction(1)),
];

/// LaTeX that only changes the look.
const LAYOUT: &[&str] = &["left", "right", "big", "bigl", "bigr", "bigg", "quad", "qquad", "displaystyle"];
const SPACES: &[&str] = &["\\,", "\\;", "\\!", "\\:", "\\ ", "\\\\", "\\(", "\\)", "\\[", "\\]", "$", "`"];

/// The tokens of `text[range]`, with spans into `text`.
pub(super) fn tokens(text: &str, range: Range<usize>) -> Result<Tokens> {
    let mut lexer = Lexer { text, at: range.start, end: range.end, tokens: Vec::new() };
    while lexer.at < lexer.end {
        lexer.next()?;
    }
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    end: usize,
    tokens: Tokens,
}

fn span_of(text: &str, keep: impl Fn(char) -> bool) -> usize {
    text.find(|c| !keep(c)).unwrap_or(text.len())
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..self.end]
    }

    fn push(&mut self, token: Token, length: usize) -> Result<()> {
        self.tokens.push((token, self.at..self.at + length));
        self.at += length;
        Ok(())
    }

    fn fault(&self, length: usize, message: impl Into<String>, help: impl Into<String>) -> Result<()> {
        Err(Error::syntax(self.text, self.at..self.at + length, message, help))
    }

    fn next(&mut self) -> Result<()> {
        let rest = self.rest();
        let first = rest.chars().next().unwrap_or(' ');
        if first.is_ascii_alphabetic() {
            return self.word();
        }
        if first.is_ascii_digit() {
            let length = span_of(rest, |c| c.is_ascii_digit());
            if rest.starts_with("0x") {
                let length = span_of(rest, |c| c.is_ascii_alphanumeric());
                let help =
                    "write hex:9a for a truth table; masks are not needed, since the ring has its own width";
                return self.fault(length, "a hexadecimal number is no operand", help);
            }
            return match rest[..length].parse() {
                Ok(number) => self.push(Number(number), length),
                Err(_) => {
                    self.fault(length, "the number is too large", "write wolfram:N for a Wolfram number")
                }
            };
        }
        if let Some(length) = blank(rest, first) {
            self.at += length;
            return Ok(());
        }
        for (spellings, token) in SYMBOLS {
            if let Some(spelling) = spellings.iter().find(|s| rest.starts_with(**s)) {
                return self.push(token.clone(), spelling.len());
            }
        }
        if let Some(exponent) = "²³".chars().position(|c| c == first) {
            self.tokens.push((Power, self.at..self.at + first.len_utf8()));
            return self.push(Number(exponent as u64 + 2), first.len_utf8());
        }
        if first == '\\' {
            return self.command();
        }
        if rest.starts_with("<<") || rest.starts_with(">>") {
            return self.fault(
                2,
                "a shift drops bits, so it is no rule on a ring",
                "write <<< or >>> to rotate",
            );
        }
        let help = match first {
            '?' => "write `c ? a : b` as (c & a) | (~c & b)",
            '=' | '<' | '>' => "use XOR, AND, OR and NOT, with at most one `=` after the rule's name",
            _ => "a formula has variables such as x1, operators such as + * ^ & | ~, and brackets",
        };
        self.fault(first.len_utf8(), format!("unexpected `{}`", first.escape_debug()), help)
    }

    fn command(&mut self) -> Result<()> {
        let length = 1 + span_of(&self.rest()[1..], |c| c.is_ascii_alphabetic());
        let name = self.rest()[1..length].to_ascii_lowercase();
        if LAYOUT.contains(&name.as_str()) {
            self.at += length;
            return Ok(());
        }
        let Some(token) = keyword(&name) else {
            let help = r"a formula may use \oplus, \cdot, \land, \lor, \neg, \overline, \lll and \ggg";
            return self.fault(length, format!("unknown command \\{}", excerpt(&name)), help);
        };
        self.push(token, length)?;
        // In \bar{x}_2 the index stands outside the braces.
        if let [b'{', letter, b'}', b'_', ..] = self.rest().as_bytes()
            && letter.is_ascii_alphabetic()
        {
            return self.variable(&self.rest()[1..2], 3);
        }
        Ok(())
    }

    fn word(&mut self) -> Result<()> {
        let rest = self.rest();
        let length = span_of(rest, |c| c.is_ascii_alphabetic());
        let word = &rest[..length];
        match keyword(&word.to_ascii_lowercase()) {
            // The width in a name such as ROTL64 is the ring's, not the rule's.
            Some(token @ RotateFunction(_)) => self.push(token, span_of(rest, |c| c.is_ascii_alphanumeric())),
            Some(token) => self.push(token, length),
            None => {
                if let Some(bar) =
                    rest[length..].chars().next().filter(|c| ['\u{304}', '\u{305}'].contains(c))
                {
                    self.tokens.push((Not, self.at..self.at + length));
                    return self.variable(word, length + bar.len_utf8());
                }
                self.variable(word, length)
            }
        }
    }

    /// Reads the index that follows the `length` bytes of a variable's name.
    fn variable(&mut self, name: &str, length: usize) -> Result<()> {
        let (index, place) = variable::index(&self.rest()[length..]);
        match place {
            Some(place) => {
                let name = if place == Place::Bare { name.into() } else { name.to_ascii_lowercase() };
                self.push(Variable(Variable { name, place }), length + index)
            }
            None => self.fault(
                length + index,
                "cannot read this index",
                "write it like x1, x_{i+1} or a[(i+2) % n]",
            ),
        }
    }
}

fn keyword(word: &str) -> Option<Token> {
    WORDS.iter().find(|(spellings, _)| spellings.contains(&word)).map(|(_, token)| token.clone())
}

/// The length of the space or comment at the start of `rest`.
fn blank(rest: &str, first: char) -> Option<usize> {
    if first.is_whitespace() || first == '\u{200b}' {
        Some(first.len_utf8())
    } else if rest.starts_with("//") || first == '#' {
        Some(span_of(rest, |c| c != '\n'))
    } else if rest.starts_with("/*") {
        rest.find("*/").map(|end| end + 2)
    } else if first == ';' || first == '.' {
        // A statement or a sentence may end so, but nothing except a comment may follow.
        let after = rest[1..].trim_start_matches([' ', '\t', '\r', '\n', '$']);
        (after.is_empty() || ["//", "/*", "#", "\\]"].iter().any(|c| after.starts_with(c))).then_some(1)
    } else {
        SPACES.iter().find(|space| rest.starts_with(**space)).map(|space| space.len())
    }
}
