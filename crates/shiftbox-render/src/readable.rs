//! Values as a designer thinks of them: probabilities as powers of two, huge counts as shares, words as positions.

use crate::numbers::{compact, log2, within};
use crate::trail::active;
use itertools::Itertools;
use num_traits::{One, Signed, ToPrimitive, Zero};
use shiftbox::{BigInt, BigRational, Entry, State, Value};

/// An exact value with more characters than this gives way to its approximation.
const SHORT: usize = 12;
const MAX_POSITIONS: usize = 8;
const MAX_SHARES: usize = 5;

/// The ring that a value belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Size {
    pub(crate) q: usize,
    pub(crate) n: usize,
}

fn decimals(number: f64, places: usize) -> String {
    format!("{number:.places$}").trim_end_matches('0').trim_end_matches('.').into()
}

/// An approximation, and whether it is the value itself.
struct Form {
    text: String,
    is_exact: bool,
}

fn power_of_two(number: &BigRational) -> Form {
    let (sign, size) = (if number.is_negative() { "-" } else { "" }, number.abs());
    let is_exact = [size.numer(), size.denom()].iter().all(|part| part.magnitude().count_ones() == 1);
    // A rounded exponent keeps its decimals, so that it cannot pass for a whole one.
    let exponent = if is_exact { format!("{:.0}", log2(&size)) } else { format!("{:.2}", log2(&size)) };
    Form { text: format!("{sign}2^{exponent}"), is_exact }
}

/// A share from 0 to 1, with enough digits to tell it from both.
fn decimal(share: &BigRational) -> Form {
    let (float, rest) = (share.to_f64().unwrap_or(0.0), BigRational::one() - share);
    if float < 1e-4 {
        return power_of_two(share);
    }
    if float > 1.0 - 1e-5 && rest.is_positive() {
        let Form { text, is_exact } = power_of_two(&rest);
        return Form { text: format!("1 - {text}"), is_exact };
    }
    let places = (2.0 - float.min(1.0 - float).log10()).ceil().clamp(3.0, 7.0) as usize;
    let is_exact = (share * BigInt::from(10).pow(places as u32)).is_integer();
    Form { text: if is_exact { decimals(float, places) } else { format!("{float:.places$}") }, is_exact }
}

impl Form {
    fn marked(self) -> String {
        if self.is_exact { self.text } else { format!("≈{}", self.text) }
    }
}

fn form(key: &str, value: &Value) -> Option<Form> {
    let number = value.number().filter(|number| !number.is_zero() && !number.abs().is_one())?;
    match value {
        Value::Ratio(_) if key == "image" => Some(decimal(&number)),
        Value::Ratio(_) => Some(power_of_two(&number)),
        Value::Count(_) if value.to_string().len() > 6 => Some(power_of_two(&number)),
        _ => None,
    }
}

/// A fraction as a decimal or a power of two, and a large count as a power of two.
pub(crate) fn approximate(key: &str, value: &Value) -> Option<String> {
    form(key, value).map(Form::marked)
}

/// The exact value if it is short, and otherwise its approximation.
pub(crate) fn short(key: &str, value: &Value) -> String {
    let exact = compact(value);
    let is_long = exact.chars().count() > SHORT
        || matches!(value, Value::Count(count) if count.magnitude().count_ones() == 1);
    approximate(key, value).filter(|_| is_long).unwrap_or_else(|| within(value, usize::MAX))
}

/// The exact value with its approximation. Unless `is_whole`, a long one has only the approximation.
pub(crate) fn both(key: &str, value: &Value, is_whole: bool) -> String {
    let exact = compact(value);
    match form(key, value) {
        Some(form) if form.text == exact => exact,
        Some(form) if exact.chars().count() > SHORT && !is_whole => form.marked(),
        Some(Form { text, is_exact }) => format!("{exact} {} {text}", if is_exact { "=" } else { "≈" }),
        None => exact,
    }
}

fn share(count: &BigInt, size: Size) -> String {
    let share = BigRational::new(count.clone(), BigInt::from(size.q).pow(size.n as u32));
    if share.is_one() || share.is_zero() { share.to_string() } else { decimal(&share).marked() }
}

/// The numbers of states with each number of preimages: as they are on a small ring, and otherwise as shares.
fn distribution(counts: &[(i64, BigInt)], size: Size) -> String {
    let are_small = counts.iter().all(|(_, count)| count.bits() <= 20);
    let shown = |(j, count): &(i64, BigInt)| {
        format!("{j}: {}", if are_small { count.to_string() } else { share(count, size) })
    };
    let more = (counts.len() > MAX_SHARES).then(|| format!("… ({} more)", counts.len() - MAX_SHARES));
    let list = counts.iter().take(MAX_SHARES).map(shown).chain(more).join(", ");
    format!("{} with j preimages: {list}", if are_small { "states" } else { "shares" })
}

/// A metric of one ring. With `is_whole` it has every digit.
pub(crate) fn of_ring(entry: &Entry, size: Size, is_whole: bool) -> String {
    match (entry.key, &entry.value) {
        ("preimage_counts", Value::Histogram(counts)) if !is_whole => distribution(counts, size),
        ("missing", Value::Count(count)) if count.bits() > 20 => {
            format!("{}, a share of {}", both(entry.key, &entry.value, is_whole), share(count, size))
        }
        (key, value) => both(key, value, is_whole),
    }
}

/// A wide word on bits as the set of its active cells. `None` for one that has too many, unless it `is_whole`.
fn word(word: &Value, size: Size, is_whole: bool) -> Option<String> {
    let hex = word.to_string();
    let state = State::parse(&hex, size.n, size.q).ok().filter(|_| size.q == 2 && size.n > 16);
    match state.filter(|state| active(state).count() <= MAX_POSITIONS) {
        Some(state) if active(&state).next().is_none() => Some("0".into()),
        Some(state) => Some(format!("{{{}}}", active(&state).format(","))),
        None => (is_whole || hex.len() <= 18).then_some(hex),
    }
}

/// What attains a value or refutes a claim.
pub(crate) fn witness(witness: &Value, size: Size, is_whole: bool) -> Option<String> {
    let word = |value: &Value| word(Some(value).filter(|value| **value != Value::Null)?, size, is_whole);
    match (witness["states"].items(), &witness["input"]) {
        ([x, other], _) => Some(format!("F({}) = F({})", word(x)?, word(other)?)),
        _ if witness["samples"] != Value::Null => {
            Some(format!("99% interval, from {} outputs", witness["samples"]))
        }
        (_, Value::Null) => Some(format!("at {}", word(&witness["image"])?)),
        (_, input) => Some(format!("{} → {}", word(input)?, word(&witness["output"])?)),
    }
}
