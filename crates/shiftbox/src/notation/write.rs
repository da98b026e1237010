//! Writes a rule so that [`Rule::parse`] reads it back.

use crate::Rule;
use crate::rule::Term;
use itertools::Itertools;
use num_bigint::BigUint;
use std::fmt;

/// How one notation writes a variable, a power, a product and a sum.
struct Style {
    variable: fn(i64) -> String,
    power: fn(u8) -> String,
    times: &'static str,
    plus: &'static str,
}

const PLAIN: Style =
    Style { variable: |i| format!("x{}", i + 1), power: |e| format!("^{e}"), times: "*", plus: " + " };

/// The cell at a distance from cell i.
pub(crate) fn relative_cell(distance: i64) -> String {
    if distance == 0 { "x[i]".into() } else { format!("x[i{distance:+}]") }
}

impl Rule {
    /// The polynomial with x1 written as variable number `first`; `None` unless q is prime.
    fn polynomial(&self, style: &Style, first: i64) -> Option<String> {
        let write = |term: &Term| {
            let variables = (first..).zip(&term.exponents).filter(|(_, e)| **e > 0);
            let mut factors = variables
                .map(|(i, &e)| (style.variable)(i) + &if e > 1 { (style.power)(e) } else { String::new() })
                .collect_vec();
            if term.coefficient > 1 || factors.is_empty() {
                factors.insert(0, term.coefficient.to_string());
            }
            factors.join(style.times)
        };
        let terms = self.terms()?;
        Some(if terms.is_empty() { "0".into() } else { terms.iter().map(write).join(style.plus) })
    }

    /// A spelling that keeps the offset, such as `x[i-1] + x[i+1] + x[i]*x[i+1]`. With offset 0 it is the
    /// same as the rule's `Display`. A table has its offset after an `@`.
    pub fn spelling(&self) -> String {
        let relative = || self.polynomial(&Style { variable: relative_cell, ..PLAIN }, self.offset());
        match self.offset() {
            0 => self.to_string(),
            offset => relative().unwrap_or_else(|| format!("{self}@{offset}")),
        }
    }

    fn latex_style(&self) -> Style {
        let plus = if self.alphabet() == 2 { r" \oplus " } else { " + " };
        Style { variable: |i| format!("x_{{{}}}", i + 1), power: |e| format!("^{{{e}}}"), times: " ", plus }
    }

    /// The polynomial in x1 to xk as LaTeX mathematics, without the offset.
    pub fn latex(&self) -> String {
        self.polynomial(&self.latex_style(), 0).unwrap_or_else(|| format!(r"\mathtt{{{self}}}"))
    }

    /// The [`spelling`](Self::spelling) as LaTeX mathematics, which keeps the offset.
    pub fn latex_spelling(&self) -> String {
        let variable = |distance| if distance == 0 { "x_{i}".into() } else { format!("x_{{i{distance:+}}}") };
        let relative = || self.polynomial(&Style { variable, ..self.latex_style() }, self.offset());
        match self.offset() {
            0 => self.latex(),
            _ => relative().unwrap_or_else(|| format!(r"\mathtt{{{}}}", self.spelling())),
        }
    }

    /// The truth table as `table:` reads it.
    pub(crate) fn table_text(&self) -> String {
        self.table().iter().join(if self.alphabet() <= 10 { "" } else { "," })
    }

    /// The Wolfram number on a window of the rule's diameter, or of three cells if that is more.
    pub(crate) fn wolfram_number(&self) -> BigUint {
        let (q, k) = (self.alphabet(), self.width());
        let cells = k.max(3.min(crate::limits::max_diameter(q)));
        // A narrow rule keeps its place in the centred window if it fits there.
        let start = (self.offset() + cells as i64 / 2).clamp(0, (cells - k) as i64) as usize;
        let (reflected, stride) = (self.reflected(), q.pow((cells - k - start) as u32));
        let output = |window: usize| reflected.windows()[window / stride % reflected.windows().len()];
        BigUint::from_radix_le(&(0..q.pow(cells as u32)).map(output).collect_vec(), q as u32)
            .unwrap_or_default()
    }
}

/// The algebraic normal form in x1 to xk, without the offset. Unless q is prime a function need not be a
/// polynomial, and the rule is written as its `table:`.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.polynomial(&PLAIN, 0).unwrap_or_else(|| format!("table:{}", self.table_text())))
    }
}
