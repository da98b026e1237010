//! The ways to name a cell in a formula: `x1`, `x_{i+1}`, `a[(i+1) % 5]`, `x₁`, or a bare name.

/// How a variable says which cell it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// By its name alone: a letter, or a whole word that is rotated.
    Bare,
    /// By a number.
    Numbered(i64),
    /// By its distance from an index such as `i`. The text is the index with the distance taken out.
    Relative(String, i64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) place: Place,
}

const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼ";
const PLAIN: &[u8] = b"0123456789+-ij";

/// Reads the index at the start of `rest`: its length in bytes, and its place unless it is malformed.
pub(super) fn index(rest: &str) -> (usize, Option<Place>) {
    let run = |text: &str, keep: &dyn Fn(char) -> bool| text.find(|c| !keep(c)).unwrap_or(text.len());
    let digits = |text: &str| run(text, &|c| c.is_ascii_digit());
    let lowered = run(rest, &|c| SUBSCRIPTS.contains(c));
    let (length, inner) = if digits(rest) > 0 {
        (digits(rest), rest[..digits(rest)].to_string())
    } else if lowered > 0 {
        let plain = |c| SUBSCRIPTS.chars().position(|s| s == c).map(|i| char::from(PLAIN[i]));
        (lowered, rest[..lowered].chars().filter_map(plain).collect())
    } else if rest.starts_with('[') {
        let mut end = 0;
        while rest[end..].starts_with('[') {
            let Some(close) = rest[end..].find(']') else { return (end + 1, None) };
            end += close + 1;
        }
        (end, rest[1..end - 1].replace("][", ","))
    } else if let Some(after) = rest.strip_prefix('_') {
        let closer = [('{', '}'), ('(', ')')].into_iter().find(|(open, _)| after.starts_with(*open));
        match closer.map(|(_, close)| after.find(close)) {
            Some(Some(end)) => (end + 2, after[1..end].to_string()),
            None if digits(after) > 0 => (1 + digits(after), after[..digits(after)].to_string()),
            None if after.starts_with(|c: char| c.is_ascii_alphabetic()) => (2, after[..1].to_string()),
            _ => return (1, None),
        }
    } else if let Some(inner) = call(rest) {
        (inner.len() + 2, inner.into())
    } else {
        return (0, Some(Place::Bare));
    };
    (length, place(&inner))
}

/// The index in `x(2)` or `x(i+1)`. Any other bracket after a letter is a factor, as in `a(b+1)`.
fn call(rest: &str) -> Option<&str> {
    let (length, _) = rest.strip_prefix('(')?.char_indices().take(16).find(|&(_, c)| c == ')')?;
    let inner = &rest[1..=length];
    let is_index = inner.trim().parse::<u32>().is_ok() || inner.trim_start().starts_with(['i', 'j']);
    linear(inner).filter(|(name, _)| is_index && name.len() <= 1).map(|_| inner)
}

/// Reads a list of indices. The ring runs along the one that moves, as `x` does in `A[x+1][y]`.
fn place(list: &str) -> Option<Place> {
    let indices: Vec<(String, i64)> = list.split(',').map(linear).collect::<Option<_>>()?;
    if let [(name, number)] = &indices[..]
        && name.is_empty()
    {
        return Some(Place::Numbered(*number));
    }
    let moving = |(name, distance): &&(String, i64)| !name.is_empty() && *distance != 0;
    let mut pattern: Vec<String> =
        indices.iter().map(|(name, n)| if name.is_empty() { n.to_string() } else { name.clone() }).collect();
    let distance = match indices.iter().filter(moving).collect::<Vec<_>>()[..] {
        [] => 0,
        [(name, distance)] => {
            pattern.push(format!("@{name}"));
            *distance
        }
        _ => return None,
    };
    Some(Place::Relative(pattern.join(","), distance))
}

/// Reads `(i + 2) % n` as ("i", 2). A term that equals the modulus, as in `(i + n - 1) % n`, is dropped.
fn linear(index: &str) -> Option<(String, i64)> {
    let mut text: String = index.chars().filter(|&c| !c.is_whitespace() && !"(){}".contains(c)).collect();
    for (written, plain) in [("−", "-"), ("\\bmod", "%"), ("\\pmod", "%"), ("\\mod", "%"), ("mod", "%")] {
        text = text.replace(written, plain);
    }
    let (sum, modulus) = text.split_once('%').unwrap_or((&text, "%"));
    if !modulus.chars().all(|c| c.is_alphanumeric() || c == '_') && modulus != "%" {
        return None;
    }
    let (mut name, mut distance) = (String::new(), 0i64);
    let terms = sum.replace('-', "+-");
    for (position, term) in terms.strip_prefix('+').unwrap_or(&terms).split('+').enumerate() {
        if position > 0 && term.trim_start_matches('-') == modulus {
            continue;
        } else if let Ok(number) = term.parse::<i32>() {
            distance += i64::from(number);
        } else if name.is_empty()
            && term.starts_with(char::is_alphabetic)
            && term.chars().all(char::is_alphanumeric)
        {
            name = term.into();
        } else {
            return None;
        }
    }
    Some((name, distance))
}
