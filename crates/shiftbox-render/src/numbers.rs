//! Values in few characters.

use crate::advice::printable;
use itertools::Itertools;
use num_traits::{One, ToPrimitive, Zero};
use shiftbox::{Estimate, Value};

/// A number with more characters than this is written with powers of two, if that is shorter.
const LONG: usize = 12;

/// The exact value for a reader: `yes`, `7·2^252`, `1 - 2^-128`, and `-` for none.
pub fn compact(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::Text(text) => printable(text),
        Value::Count(_) | Value::Ratio(_) => {
            let (plain, number) = (value.to_string(), value.number().unwrap_or_default());
            if plain.len() <= LONG {
                return plain;
            }
            let below_one = with_power(&Value::Ratio(number.pow(0) - number));
            let forms = [
                with_power(value),
                below_one.filter(|rest| !rest.starts_with('-')).map(|rest| format!("1 - {rest}")),
            ];
            forms
                .into_iter()
                .flatten()
                .filter(|form| 2 * form.len() <= plain.len() + LONG / 2)
                .min_by_key(String::len)
                .unwrap_or(plain)
        }
        Value::Histogram(counts) => counts
            .iter()
            .map(|(key, count)| format!("{key}: {}", compact(&Value::Count(count.clone()))))
            .join(", "),
        Value::List(items) => items.iter().map(compact).join(", "),
        Value::Map(_) if value["error"] != Value::Null => {
            let exact = Some(&value["square"]).filter(|square| **square != Value::Null);
            let approximate = || {
                format!(
                    "{} ± {:e}",
                    value["value"],
                    if let Value::Real(error) = value["error"] { error } else { 0.0 }
                )
            };
            exact.map_or_else(approximate, |square| format!("√({square})"))
        }
        Value::Map(_) if value["exact"] == true.into() => compact(&value["low"]),
        Value::Map(_) if value["exact"] == false.into() => {
            format!("{} to {}", rounded(&value["low"], f64::floor), rounded(&value["high"], f64::ceil))
        }
        Value::Map(entries) => match Estimate::of_value(value) {
            Some(share) => estimate(share),
            None => entries.iter().map(|(key, value)| format!("{key}: {}", compact(value))).join(", "),
        },
        _ => value.to_string(),
    }
}

/// With as many decimals as its interval deserves.
fn estimate(Estimate { value, low, high, .. }: Estimate) -> String {
    let decimals = (1.0 - (high - low).log10()).ceil().clamp(2.0, 12.0) as usize;
    let scale = 10f64.powi(decimals as i32);
    let error = ((high - value).max(value - low) * scale + 0.5).ceil() / scale;
    format!("≈{value:.decimals$} ± {error:.decimals$}")
}

/// Of a positive number, however large.
pub(crate) fn log2(number: &shiftbox::BigRational) -> f64 {
    let log = |number: &shiftbox::BigInt| {
        let dropped = number.bits().saturating_sub(64);
        (number >> dropped).to_f64().unwrap_or(0.0).log2() + dropped as f64
    };
    log(number.numer()) - log(number.denom())
}

/// A bound in few characters. `round` is `f64::floor` or `f64::ceil`, so that it stays one.
fn rounded(bound: &Value, round: fn(f64) -> f64) -> String {
    let (exact, number) = (compact(bound), bound.number().unwrap_or_default());
    let power = |number: &shiftbox::BigRational, sign: f64| {
        format!("2^{}", sign * round(sign * log2(number) * 100.0) / 100.0)
    };
    match number.to_f64().unwrap_or(f64::INFINITY) {
        _ if exact.chars().count() <= LONG => exact,
        share if (0.9999..=1.0).contains(&share) => format!("1 - {}", power(&(number.pow(0) - number), -1.0)),
        share if (0.001..1.0).contains(&share) => (round(share * 1e4) / 1e4).to_string(),
        _ => power(&number, 1.0),
    }
}

/// A dyadic number as m·2^e.
fn with_power(value: &Value) -> Option<String> {
    let number = value.number().filter(|number| !number.is_zero())?;
    let (up, down) = (number.numer().trailing_zeros()?, number.denom().trailing_zeros()?);
    let (odd, exponent) = (number.numer() >> up, up as i64 - down as i64);
    (number.denom() >> down)
        .is_one()
        .then(|| if odd.is_one() { format!("2^{exponent}") } else { format!("{odd}·2^{exponent}") })
}

/// The value in at most about `width` characters. One that had to be rounded starts with `≈`.
pub(crate) fn within(value: &Value, width: usize) -> String {
    let exact = compact(value);
    match (value, value.number()) {
        _ if exact.chars().count() <= width => exact,
        (Value::Count(_), _) => {
            let digits = value.to_string();
            format!("≈{}.{}e{}", &digits[..1], &digits[1..4], digits.len() - 1)
        }
        (_, Some(number)) => match number.to_f64().unwrap_or(f64::NAN) {
            // A float cannot hold it, so the binary exponent has to do.
            0.0 => format!("≈2^{}", number.numer().bits() as i64 - number.denom().bits() as i64),
            float if float.abs() < 1e-3 => format!("≈{float:.3e}"),
            float if (1.0 - 1e-5..=1.0).contains(&float) => {
                format!("≈1 - {}", within(&Value::Ratio(number.pow(0) - number), 0).trim_start_matches('≈'))
            }
            float => format!("≈{float:.6}"),
        },
        _ => exact,
    }
}
