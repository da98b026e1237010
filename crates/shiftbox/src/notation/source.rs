//! A user's text beside a copy in which all that has no meaning is blank, so that spans fit both.

use crate::Error;
use crate::error::excerpt;
use regex_lite::Regex;
use std::cell::RefCell;
use std::ops::Range;

/// A regular expression that is compiled when it is first used.
macro_rules! pattern {
    ($($part:expr),+ $(,)?) => {{
        static PATTERN: std::sync::LazyLock<regex_lite::Regex> = std::sync::LazyLock::new(|| {
            regex_lite::Regex::new(&[$($part),+].concat()).expect("the pattern is valid")
        });
        &*PATTERN
    }};
}
pub(crate) use pattern;

pub(crate) type Span = Range<usize>;

/// A text that is being read, with the doubts that have come up.
pub(crate) struct Source<'a> {
    pub(crate) text: &'a str,
    /// The text with spaces in place of comments, docstrings, attributes, and LaTeX that only changes the look.
    pub(crate) code: String,
    pub(crate) q: usize,
    /// The one ring that the rule is read for, if there is one.
    pub(crate) ring: Option<usize>,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(text: &'a str, q: usize, ring: Option<usize>) -> Self {
        let mut source = Source { text, code: text.into(), q, ring, warnings: RefCell::default() };
        source.blank_comments();
        if text.contains('\\') {
            source.blank_layout();
        }
        source
    }

    /// The span of the code without the space round it.
    pub(crate) fn trim(&self, span: Span) -> Span {
        let is_space = |c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c);
        let part = &self.code[span.clone()];
        let start = span.end - part.trim_start_matches(is_space).len();
        start..start + part.trim_matches(is_space).len()
    }

    pub(crate) fn whole(&self) -> Span {
        self.trim(0..self.code.len())
    }

    pub(crate) fn quote(&self, span: &Span) -> String {
        excerpt(&self.text[span.clone()])
    }

    pub(crate) fn fault(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Error {
        Error::syntax(self.text, span, message, help)
    }

    pub(crate) fn warn(&self, warning: String) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) && warnings.len() < 8 {
            warnings.push(warning);
        }
    }

    pub(crate) fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner()
    }

    fn blank(&mut self, span: Span) {
        self.code.replace_range(span.clone(), &" ".repeat(span.len()));
    }

    fn blank_comments(&mut self) {
        let mut at = 0;
        while let Some(found) = self.text[at..].find(['/', '#', '(', '-', '%', '[', '"', '\'', 'r']) {
            at += found;
            let Some(length) = comment(&self.text[..at], &self.text[at..]) else {
                at += 1;
                continue;
            };
            if could_be_formula(&self.text[at..at + length]) {
                self.warn(format!("`{}` is taken for a comment", self.quote(&(at..at + length))));
            }
            self.blank(at..at + length);
            at += length;
        }
    }

    fn blank_layout(&mut self) {
        // Each pattern keeps what its groups match.
        let patterns: [&Regex; 3] = [
            pattern!(
                r"\\(?:math(?:bf|rm|it|sf|tt|bin|op)|text(?:rm|tt|sc|sf)?|operatorname|bm)\s*\{([^{}]*)\}"
            ),
            pattern!(
                r"\\(?:begin|end)\{(?:equation|align|gather|displaymath)\*?\}|\\label\{[^{}]*\}|\\nonumber"
            ),
            // In \bar{x}_2 the index stands outside the braces.
            pattern!(r"(\\(?:bar|overline))\{(\\?[A-Za-z]+)\}(_)"),
        ];
        for pattern in patterns {
            let keep_groups = |found: &regex_lite::Captures| {
                let (mut kept, start) =
                    (" ".repeat(found[0].len()), found.get(0).map_or(0, |all| all.start()));
                for group in found.iter().skip(1).flatten() {
                    kept.replace_range(group.start() - start..group.end() - start, group.as_str());
                }
                kept
            };
            self.code = pattern.replace_all(&self.code, keep_groups).into_owned();
        }
    }
}

/// The length of the comment, docstring or attribute at the start of `rest`, given the text `before` it.
fn comment(before: &str, rest: &str) -> Option<usize> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    let closed_by = |end: &str| rest[2..].find(end).map(|at| at + 4);
    let follows = |ends: &[char]| before.trim_end_matches([' ', '\t']).ends_with(ends);
    let starts_line = || before.trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
    let attribute = |from: usize| bracketed(&rest[from..]).map(|inner| from + inner.len() + 2);
    match rest.as_bytes() {
        [b'#', b'[', ..] => attribute(1),
        [b'[', b'[', b'a'..=b'z', b'a'..=b'z', ..] if starts_line() => attribute(0),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] if starts_line() || follows(&[':']) => {
            rest[3..].find(&rest[..3]).map(|at| at + 6)
        }
        [b'r', b'"', b'"', b'"', ..] if starts_line() => rest[4..].find(&rest[1..4]).map(|at| at + 7),
        [b'"', b'A'..=b'z', ..] if starts_line() && before.trim_end().ends_with("):") => {
            closed_by("\"").map(|end| end - 1)
        }
        [b'/', b'/', ..] => Some(line()),
        [b'/', b'*', ..] => Some(closed_by("*/").unwrap_or(rest.len())),
        [b'(', b'*', b' ', ..] => Some(closed_by("*)").unwrap_or(rest.len())),
        [b'-', b'-', ..] if follows(&[';']) => Some(line()),
        [b'%', ..] if follows(&['$', ';']) => Some(line()),
        // C pastes names with ##, and people number things with #.
        [b'#', b'#' | b'0'..=b'9', ..] => None,
        [b'#', ..] if !rest.starts_with("#define") => {
            before.chars().next_back().is_none_or(|c| c.is_whitespace() || c == ';').then(line)
        }
        _ => None,
    }
}

/// Whether a comment has no word but could go on with the formula, as in `x1 # x2` or `x // 2`.
fn could_be_formula(comment: &str) -> bool {
    let unclosed = ["/*", "(*"].iter().any(|open| comment.starts_with(open))
        && !["*/", "*)"].iter().any(|close| comment.ends_with(close));
    let inner = comment.trim_matches(['/', '*', '#', '%', '(', ')', '-']);
    let has_word = inner.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 2);
    unclosed || !has_word && inner.contains(|c: char| c.is_ascii_alphanumeric())
}

/// The places of the characters that no bracket or pair of double quotes encloses. A bracket that is never closed
/// encloses nothing.
pub(crate) fn outside_brackets(text: &str, wanted: impl Fn(char) -> bool) -> Vec<usize> {
    let (mut found, mut opened, mut quoted_from) = (Vec::new(), Vec::new(), None);
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' => opened.push(found.len()),
            ')' | ']' | '}' if !opened.is_empty() => found.truncate(opened.pop().unwrap_or(0)),
            '"' => match quoted_from.take() {
                Some(length) => found.truncate(length),
                None => quoted_from = Some(found.len()),
            },
            _ if wanted(c) => found.push(at),
            _ => {}
        }
    }
    found
}

/// What stands between the bracket at the start of `rest` and its partner, if that is near.
pub(crate) fn bracketed(rest: &str) -> Option<&str> {
    let mut depth = 0;
    for (at, c) in rest.char_indices().take(200) {
        depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
        if !(1..=32).contains(&depth) {
            let matches = [('(', ')'), ('[', ']'), ('{', '}')]
                .iter()
                .any(|pair| rest.starts_with(pair.0) && pair.1 == c);
            return (matches && depth == 0).then(|| &rest[1..at]);
        }
    }
    None
}

pub(crate) fn length_while(text: &str, keep: impl Fn(char) -> bool) -> usize {
    text.find(|c| !keep(c)).unwrap_or(text.len())
}
