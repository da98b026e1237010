//! The tokens of a condition, and its numbers: `3`, `0.9`, `1/8`, `2^-3`, `3*2^(n-4)`.

use crate::limits::MAX_NESTING;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use std::ops::Range;

/// The most bits of a number. The largest count, 256^4096, has half as many.
const MAX_BITS: u64 = 1 << 16;

/// A cursor in a condition that is read for one ring.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    n: Option<usize>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, n: Option<usize>) -> Self {
        Reader { text, at: 0, depth: 0, n }
    }

    /// The next token: a word, a number, or one character.
    pub(super) fn peek(&self) -> (&'a str, Range<usize>) {
        let rest = self.text[self.at..].trim_start();
        let run = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c)).unwrap_or(rest.len());
        let (start, length) =
            (self.text.len() - rest.len(), run.max(rest.chars().next().map_or(0, char::len_utf8)));
        (&rest[..length], start..start + length)
    }

    pub(super) fn skip(&mut self) {
        self.at = self.peek().1.end;
    }

    /// Takes the first of `options` that comes next. A word must be whole, and may be in any case.
    pub(super) fn take(&mut self, options: &[&str]) -> bool {
        let (token, span) = self.peek();
        let comes = |option: &&&str| match option.starts_with(char::is_alphabetic) {
            true => token.eq_ignore_ascii_case(option),
            false => self.text[span.start..].starts_with(**option),
        };
        options.iter().find(comes).inspect(|option| self.at = span.start + option.len()).is_some()
    }

    pub(super) fn fault(&self, message: impl Into<String>, help: impl Into<String>) -> Error {
        Error::syntax(self.text, self.peek().1, message, help)
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(
                self.fault(format!("the nesting is over the limit of {MAX_NESTING}"), "use fewer brackets")
            );
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    pub(super) fn close(&mut self) -> Result<()> {
        if self.take(&[")"]) { Ok(()) } else { Err(self.fault("a bracket is not closed", "add `)` here")) }
    }

    fn small(&self, number: BigRational, times: u64) -> Result<BigRational> {
        if number.numer().bits().max(number.denom().bits()).saturating_mul(times) > MAX_BITS {
            return Err(self.fault(
                "the number before this is too large",
                format!("keep it within 2^±{}", MAX_BITS / 2),
            ));
        }
        Ok(number)
    }

    pub(super) fn sum(&mut self) -> Result<BigRational> {
        let mut sum = self.product()?;
        while matches!(self.peek().0, "+" | "-" | "−") {
            self.take(&["+"]);
            sum += self.product()?;
            sum = self.small(sum, 1)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<BigRational> {
        let mut product = self.power()?;
        loop {
            if self.take(&["*", "·"]) {
                product *= self.power()?;
            } else if self.take(&["/"]) {
                let zero = self.fault("division by zero", "write a fraction such as 1/8");
                product /= Some(self.power()?).filter(|divisor| !divisor.is_zero()).ok_or(zero)?;
            } else {
                return Ok(product);
            }
            product = self.small(product, 1)?;
        }
    }

    fn power(&mut self) -> Result<BigRational> {
        if self.take(&["-", "−"]) {
            return Ok(-self.nested(Self::power)?);
        }
        let base = self.atom()?;
        if !self.take(&["^", "**"]) {
            return Ok(base);
        }
        let bad = self.fault("the exponent must be a small integer", "write it like 2^-3 or 2^(n-3)");
        let exponent =
            Some(self.nested(Self::power)?).filter(BigRational::is_integer).and_then(|e| e.to_i32());
        let exponent = exponent.filter(|&e| e >= 0 || !base.is_zero()).ok_or(bad)?;
        Ok(self.small(base, exponent.unsigned_abs().into())?.pow(exponent))
    }

    fn atom(&mut self) -> Result<BigRational> {
        if self.take(&["("]) {
            let sum = self.nested(Self::sum)?;
            return self.close().map(|()| sum);
        }
        let (token, _) = self.peek();
        let (whole, fraction) = token.split_once('.').unwrap_or((token, ""));
        let digits = Some([whole, fraction].concat())
            .filter(|d| d.len() < 10_000 && d.bytes().all(|b| b.is_ascii_digit()));
        let number =
            match (&*token.to_ascii_lowercase(), digits.and_then(|digits| digits.parse::<BigInt>().ok())) {
                (_, Some(digits)) => BigRational::new(digits, BigInt::from(10).pow(fraction.len() as u32)),
                ("true" | "yes", _) => BigInt::from(1).into(),
                ("false" | "no", _) => BigRational::zero(),
                ("n", _) => BigInt::from(
                    self.n.ok_or_else(|| self.fault("n has no value", "give ring sizes with ‹n›"))?,
                )
                .into(),
                _ => return Err(self.fault("expected a number", "write it like 3, 0.9, 1/8 or 2^-3")),
            };
        self.skip();
        Ok(number)
    }
}
