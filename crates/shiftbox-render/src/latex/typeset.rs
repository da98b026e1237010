//! Text and mathematics as LaTeX. A user's text stays text.

use crate::math::{Piece, pieces};
use itertools::Itertools;

/// The name of a mathematical symbol.
fn symbol(c: char) -> Option<&'static str> {
    let names =
        "χchi ℓell ιiota γgamma ≤leq ≥geq ≠neq ≡equiv ·cdot …dots ±pm ⊕oplus ≈approx Σsum √surd →to ∞infty";
    names.split(' ').find_map(|name| name.strip_prefix(c))
}

/// The text with nothing left in it that LaTeX would act on.
pub fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        // After \\ a bracket or a star would be read as its argument.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        _ if c.is_control() => " ".into(),
        _ if c.is_ascii() || ('À'..='ÿ').contains(&c) && !"ÐÞðþ×÷".contains(c) => c.into(),
        _ => symbol(c).map_or_else(|| format!("(U+{:04X})", u32::from(c)), |name| format!("$\\{name}$")),
    });
    escaped.collect()
}

/// A user's text, in which a line may end within a long word.
pub(super) fn breakable(text: &str) -> String {
    let word = |word: &str| {
        let chunks = word.chars().collect_vec();
        let size = if chunks.len() > 14 { 4 } else { 14 };
        chunks.chunks(size).map(|chunk| escape(&String::from_iter(chunk))).join(r"\allowbreak{}")
    };
    text.split(' ').map(word).join(" ")
}

fn in_math(text: &str) -> String {
    let plain = |text: &str| {
        let symbol = |c: char| symbol(c).map_or_else(|| c.to_string(), |name| format!("\\{name} "));
        text.replace("..", "…").chars().map(symbol).join("").replace("  ", " ")
    };
    let piece = |piece| match piece {
        Piece::Plain(text) => plain(text),
        Piece::Power(text) => format!("^{{{}}}", plain(text)),
        Piece::Index(text) => format!("_{{{}}}", plain(text)),
    };
    pieces(text).into_iter().map(piece).join("").trim_end().into()
}

/// Whether a word of the library's is mathematics: numbers, signs, and single letters other than the article.
fn is_math(word: &str) -> bool {
    let is_allowed =
        |c: char| c.is_ascii_alphanumeric() || "()+-=<>/^_.,|".contains(c) || symbol(c).is_some();
    let has_word = word.as_bytes().windows(2).any(|pair| pair.iter().all(u8::is_ascii_alphabetic));
    // LaTeX takes no mark without an operand, and no two in a row.
    let is_stray =
        |(Piece::Plain(text) | Piece::Power(text) | Piece::Index(text)): &Piece| text.contains(['^', '_']);
    let has_stray_mark =
        pieces(word).iter().any(is_stray) || pieces(word).iter().rev().skip(1).contains(&Piece::Plain(""));
    !["", "a", "A", "-"].contains(&word.trim_start_matches('('))
        && word.chars().all(is_allowed)
        && !has_word
        && !word.contains("0x")
        && !has_stray_mark
}

/// The library's words, with their mathematics set as such.
pub(super) fn words(text: &str) -> String {
    // A space within a bracketed exponent or round a minus does not end the formula.
    let text = text.replace(" - ", "-");
    let (mut set, mut formula) = (Vec::new(), Vec::new());
    let end = |set: &mut Vec<String>, formula: &mut Vec<&str>, mark: &str| {
        set.extend(
            (!formula.is_empty()).then(|| format!("${}${mark}", in_math(&formula.drain(..).join(" ")))),
        );
    };
    for word in text.split(' ') {
        let closes = word.matches(')').count() > word.matches('(').count();
        let bare = word.trim_end_matches(|c| ",;:.".contains(c) || closes && c == ')');
        if is_math(bare) {
            formula.push(bare);
            if bare.len() < word.len() {
                end(&mut set, &mut formula, &word[bare.len()..]);
            }
        } else {
            end(&mut set, &mut formula, "");
            set.push(breakable(word));
        }
    }
    end(&mut set, &mut formula, "");
    set.join(" ")
}

/// A formula of the library's in `x1` to `xk` or in `x[i+1]`, as mathematics. With an `offset`, x1 is that cell.
/// `None` for any other text.
pub(super) fn formula(text: &str, offset: i64, is_on_bits: bool) -> Option<String> {
    if !text.chars().all(|c| c.is_ascii_digit() || "xi[]()+-*^ ".contains(c)) {
        return None;
    }
    // Far beyond this a formula is of no use in print, and would not fit a page.
    const LONGEST: usize = 400;
    let (mut set, mut rest, mut unbroken) = (String::new(), text, 0);
    while let Some(first) = rest.chars().next() {
        if text.len() - rest.len() > LONGEST && rest.starts_with(" + ") {
            set += r" \oplus \cdots";
            break;
        }
        let number = |text: &str| text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
        let (piece, taken) = match first {
            'x' if rest.starts_with("x[") => {
                let end = rest.find(']')?;
                (format!("x_{{{}}}", rest[2..end].replace('*', "")), end + 1)
            }
            'x' => {
                let end = 1 + number(&rest[1..]);
                let index = match rest[1..end].parse::<i64>().ok()? {
                    place if offset == 0 => place.to_string(),
                    place if place - 1 + offset == 0 => "i".into(),
                    place => format!("i{:+}", place - 1 + offset),
                };
                (format!("x_{{{index}}}"), end)
            }
            '^' => (format!("^{{{}}}", &rest[1..1 + number(&rest[1..])]), 1 + number(&rest[1..])),
            '+' => (if is_on_bits { r"\oplus " } else { "+" }.into(), 1),
            // A line can end at a sum by itself, but not within a long product.
            '*' => (if unbroken > 14 { r"\allowbreak " } else { " " }.into(), 1),
            other => (other.into(), 1),
        };
        unbroken = if first == '+' || piece.starts_with(r"\allow") { 0 } else { unbroken + piece.len() };
        (set, rest) = (set + &piece, &rest[taken..]);
    }
    Some(format!("${}$", set.replace("  ", " ")))
}

/// A round with each step as mathematics.
pub(super) fn round(spelling: &str) -> String {
    let step = |step: &str| match step {
        "chi" => r"$\chi$".into(),
        _ => formula(step, 0, true).unwrap_or_else(|| breakable(step)),
    };
    match spelling.strip_prefix("feistel(").and_then(|inner| inner.strip_suffix(')')) {
        Some(inner) => format!("feistel({})", round(inner)),
        None => spelling.split(" then ").map(step).join(" then "),
    }
}

/// A little more than the width in em of some LaTeX from this module.
pub(super) fn width(latex: &str) -> f64 {
    let (mut total, mut is_math, mut script_depth, mut chars) = (0.0, false, 0, latex.chars().peekable());
    while let Some(c) = chars.next() {
        let own = match c {
            '$' => (is_math = !is_math, 0.0).1,
            '^' | '_' if is_math => (script_depth += 1, 0.1).1,
            '}' => (script_depth = (script_depth - 1).max(0), 0.0).1,
            '{' => 0.0,
            ' ' => {
                if is_math {
                    0.0
                } else {
                    0.45
                }
            }
            '\\' => match String::from_iter(chars.peeking_take_while(char::is_ascii_alphabetic)).as_str() {
                "allowbreak" => 0.0,
                "" => (chars.next(), 0.85).1,
                "ell" | "chi" | "iota" | "cdot" => 0.75,
                _ => 1.4,
            },
            '+' | '-' | '=' | '<' | '>' if is_math => {
                if script_depth > 0 {
                    0.85
                } else {
                    1.35
                }
            }
            'M' | 'W' => 1.05,
            'm' | 'w' | '@' | 'A'..='Z' => 0.84,
            'i' | 'l' | '.' | ',' | ':' | ';' | '(' | ')' | 't' | 'r' if !is_math => 0.4,
            '0'..='9' | '/' => 0.505,
            _ if c.is_ascii() => {
                if is_math {
                    0.61
                } else {
                    0.56
                }
            }
            _ => 1.05,
        };
        total += own * if script_depth > 0 { 0.8 } else { 1.0 };
    }
    total
}
