//! Tells a rule's name from its spelling.

use super::keywords::starts_as_code;
use super::source::outside_brackets;
use super::{catalog, prefixed};

/// A text with one of these is more than a name.
pub(super) const OPERATORS: [char; 14] =
    ['+', '*', '^', '&', '|', '⊕', '(', '[', '~', '\\', '∧', '∨', '·', '¬'];

/// Whether what stands left of `=` can be a name.
pub(super) fn is_plain(name: &str) -> bool {
    name.trim().chars().count() > 1
        && name.chars().all(|c| c.is_alphanumeric() || " -".contains(c))
        && !name.ends_with('-')
}

/// Splits `name: rule` and `name = rule`. One word before `=` and a formula is left to the formula, which alone
/// can tell whether it is a name or the written cell.
pub(super) fn split_name(text: &str) -> (Option<&str>, &str) {
    let comment = [" #", " //", ";//"].iter().filter_map(|mark| text.find(mark)).min();
    let code =
        &text[..comment.filter(|&at| !text[at + 2..].starts_with(char::is_numeric)).unwrap_or(text.len())];
    if starts_as_code(code) {
        return (None, text);
    }
    let ends_keyword = |at: usize| {
        let word = code[..at].trim_end().rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
        // `rule: x1+x2` and `sbox: chi` are names, whereas `rule:210` is a spelling.
        let starts_word = code[at + 1..].trim_start().starts_with(char::is_alphabetic);
        // A round has constants, and is no name for its last one.
        word.eq_ignore_ascii_case("const")
            || prefixed::is_keyword(word)
                && !(starts_word && ["rule", "sbox"].contains(&&*word.to_lowercase()))
    };
    let is_alone =
        |&at: &usize| !code[at + 1..].starts_with(['=', ':', '\\']) && !code[..at].ends_with([':', '\\']);
    let is_code = |at: usize| {
        let before = code[..at].trim_end();
        before.contains('?') && !before.ends_with('?')
            || starts_as_code(before.rsplit(':').next().unwrap_or(""))
    };
    let colons = if code.contains(':') { outside_brackets(code, |c| c == ':') } else { Vec::new() };
    let colon = colons
        .into_iter()
        .filter(is_alone)
        .take(64)
        .take_while(|&at| !ends_keyword(at) && !is_code(at))
        .last();
    let names_rule = |&at: &usize| {
        let (left, right) = (code[..at].trim(), code[at + 1..].trim());
        let is_formula = catalog::find(right).is_none()
            && (right.contains(';') || !right.contains('='))
            && !right.split([':', ' ']).next().is_some_and(prefixed::is_keyword)
            && !right.starts_with(['[', '{'])
            && !["SBox", "CellularAutomaton"].iter().any(|call| right.starts_with(call));
        let is_number = prefixed::is_keyword(left)
            && right.starts_with(|c: char| c.is_ascii_digit())
            && !right.contains(OPERATORS);
        is_plain(left)
            && !right.starts_with(['=', '>'])
            && !is_number
            && (left.contains([' ', '-']) || !is_formula)
    };
    match colon.or_else(|| code.find('=').filter(names_rule)) {
        Some(at) if at > 0 => (Some(&text[..at]), &text[at + 1..]),
        _ => (None, text),
    }
}
