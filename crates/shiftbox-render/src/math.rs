//! Finds the powers and indices in the library's plain notation, such as `2^-3`, `2^(n/2 - 1)` and `ℓ_n`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece<'a> {
    Plain(&'a str),
    Power(&'a str),
    Index(&'a str),
}

/// The operand after a `^` or `_`, and the text after it.
fn operand(text: &str) -> Option<(&str, &str)> {
    if let Some(inner) = text.strip_prefix('(') {
        return inner.split_once(')');
    }
    if let Some(inner) = text.strip_prefix('{') {
        return inner.split_once('}');
    }
    let number = text.strip_prefix('-').unwrap_or(text);
    let digits = number.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(number.len());
    let digits = number[..digits].trim_end_matches('.').len();
    let is_letter = || text.chars().take_while(char::is_ascii_alphabetic).count() == 1;
    let end = if digits > 0 { text.len() - number.len() + digits } else { usize::from(is_letter()) };
    (end > 0).then(|| text.split_at(end))
}

pub(crate) fn pieces(mut text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let script = |text: &str| {
        // After a word, as in `max_n`, an underscore is no index.
        let is_symbol = |at: usize| text[..at].chars().rev().take_while(|c| c.is_alphabetic()).count() == 1;
        let mut marks = text.match_indices(['^', '_']).filter(|&(at, mark)| mark == "^" || is_symbol(at));
        marks.find(|(at, _)| *at > 0 && operand(&text[at + 1..]).is_some()).map(|(at, _)| at)
    };
    while let Some((at, (inner, rest))) = script(text).and_then(|at| Some((at, operand(&text[at + 1..])?))) {
        let own = if text[at..].starts_with('^') { Piece::Power(inner) } else { Piece::Index(inner) };
        pieces.extend([Piece::Plain(&text[..at]), own]);
        text = rest;
    }
    pieces.push(Piece::Plain(text));
    pieces
}
