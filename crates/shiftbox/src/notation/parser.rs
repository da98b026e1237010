//! Turns tokens into a postfix program, by precedence climbing with C's precedence.

use super::lexer::{Token, Tokens};
use super::variable::{Place, Variable};
use crate::error::excerpt;
use crate::limits::MAX_NESTING;
use crate::{Error, Result};
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    /// The next entry of [`Program::variables`].
    Load,
    Constant(u8),
    Not,
    Negate,
    Power(u64),
    Add,
    Subtract,
    Multiply,
    Or,
}

#[derive(Debug, Default)]
pub(super) struct Program {
    pub(super) ops: Vec<Op>,
    pub(super) variables: Vec<(Variable, Range<usize>)>,
    /// Each rotation with the entries of `variables` that it moves.
    pub(super) rotations: Vec<(Range<usize>, i64)>,
    /// The variables on the left of `=`: the cell that is written, or a function's name and arguments.
    pub(super) left: Vec<Variable>,
    /// Whether the left side is an element of an array, so that even a number in it says which cell is written.
    pub(super) indexed: bool,
    /// Whether the first variable is the cell that is written, as in `b ^= a & c`.
    pub(super) in_place: bool,
}

/// Completes a program, whose left side is known, from the tokens of its right side.
pub(super) fn parse(text: &str, q: usize, list: Tokens, program: Program) -> Result<Program> {
    let rotates =
        |t: &Token| matches!(t, Token::Rotate(_) | Token::RotateFunction(_) | Token::RotateMethod(_));
    let words = list.iter().any(|(token, _)| rotates(token));
    let mut parser = Parser { text, q, words, tokens: list.into(), program, depth: 0 };
    parser.expression(0)?;
    match parser.tokens.pop_front() {
        None => Ok(parser.program),
        Some((Token::Close(_), span)) => Err(parser.fault(span, "this bracket closes nothing", "remove it")),
        Some((_, span)) => Err(parser.fault(span, "an operator is missing here", "add one such as + or *")),
    }
}

pub(super) fn unknown_name(text: &str, span: Range<usize>) -> Error {
    let message = format!("unknown name `{}`", excerpt(&text[span.clone()]));
    Error::syntax(text, span, message, super::catalog::suggest(text))
}

const PRODUCT: u8 = 8;
const PREFIX: u8 = 9;

struct Parser<'a> {
    text: &'a str,
    q: usize,
    /// Whether the formula rotates whole words rather than naming cells.
    words: bool,
    tokens: VecDeque<(Token, Range<usize>)>,
    program: Program,
    depth: usize,
}

impl Parser<'_> {
    fn fault(&self, span: Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Error {
        Error::syntax(self.text, span, message, help)
    }

    fn next(&mut self, wanted: &str) -> Result<(Token, Range<usize>)> {
        let last = self.text.char_indices().next_back().map_or(0, |(at, _)| at);
        let token = self.tokens.pop_front();
        token.ok_or_else(|| {
            self.fault(last..self.text.len(), "the formula ends too early", format!("add {wanted}"))
        })
    }

    fn next_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<(Token, Range<usize>)> {
        if wanted(&self.tokens.front()?.0) { self.tokens.pop_front() } else { None }
    }

    fn require_bits(&self, span: &Range<usize>) -> Result<()> {
        if self.q == 2 {
            return Ok(());
        }
        let message = format!("`{}` is defined only for bits", &self.text[span.clone()]);
        Err(self.fault(span.clone(), message, format!("write a polynomial mod {} with + - * and ^", self.q)))
    }

    /// The precedence and meaning of a binary operator.
    fn binary(&self, token: &Token) -> Option<(u8, Op)> {
        Some(match token {
            Token::LogicalOr => (1, Op::Or),
            Token::LogicalAnd => (2, Op::Multiply),
            Token::Or => (3, Op::Or),
            Token::Xor | Token::Caret => (4, Op::Add),
            Token::Ampersand => (5, Op::Multiply),
            Token::Wedge if self.words => (5, Op::Multiply),
            Token::Plus => (7, Op::Add),
            Token::Minus => (7, Op::Subtract),
            Token::Times | Token::Wedge => (PRODUCT, Op::Multiply),
            _ => return None,
        })
    }

    fn expression(&mut self, least: u8) -> Result<()> {
        const ROTATION: u8 = 6;
        let first = self.program.variables.len();
        self.operand()?;
        while let Some((token, span)) = self.tokens.front().cloned() {
            match (self.binary(&token), &token) {
                (Some((precedence, op)), _) if precedence >= least => {
                    if !matches!(token, Token::Plus | Token::Minus | Token::Times) {
                        self.require_bits(&span)?;
                    }
                    self.tokens.pop_front();
                    if token == Token::Caret {
                        self.refuse_exponent()?;
                    }
                    self.expression(precedence + 1)?;
                    self.program.ops.push(op);
                }
                (_, Token::Rotate(sign)) if ROTATION >= least => {
                    self.tokens.pop_front();
                    self.rotate(first, *sign)?;
                    // In C the amount would swallow a following sum or product, which nobody means.
                    let after = self.tokens.front().cloned();
                    if let Some((_, at)) =
                        after.filter(|(t, _)| self.binary(t).is_some_and(|b| b.0 > ROTATION))
                    {
                        let message = "this operator would act on the rotation amount";
                        return Err(self.fault(at, message, "put brackets round the rotation"));
                    }
                }
                (_, Token::Variable(_) | Token::Open(_) | Token::Not) if PRODUCT >= least => {
                    self.operand()?;
                    self.program.ops.push(Op::Multiply);
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// After a `^` on bits, refuses what can only be meant as a power.
    fn refuse_exponent(&self) -> Result<()> {
        let (what, span) = match self.tokens.front() {
            Some((Token::Number(number @ 2..), span)) => (number.to_string(), span),
            Some((Token::Open('{'), span)) => ("a superscript".into(), span),
            _ => return Ok(()),
        };
        let help = "drop the power, since x*x = x, or set the alphabet (-q)";
        Err(self.fault(span.clone(), format!("on bits ^ is XOR, so {what} is no operand"), help))
    }

    /// A number, perhaps negative or in brackets.
    fn amount(&mut self, wanted: &str) -> Result<i64> {
        let open = self.next_if(|token| matches!(token, Token::Open(_)));
        let sign = if self.next_if(|token| *token == Token::Minus).is_some() { -1 } else { 1 };
        let number = match self.next(wanted)? {
            (Token::Number(number), _) if number <= u32::MAX.into() => sign * number as i64,
            (_, span) => return Err(self.fault(span, format!("expected {wanted}"), "write a small number")),
        };
        open.map_or(Ok(()), |open| self.close(open))?;
        Ok(number)
    }

    fn rotate(&mut self, first: usize, sign: i64) -> Result<()> {
        let by = sign * self.amount("a rotation amount")?;
        self.program.rotations.push((first..self.program.variables.len(), by));
        Ok(())
    }

    fn close(&mut self, (open, at): (Token, Range<usize>)) -> Result<()> {
        match self.tokens.pop_front() {
            Some((Token::Close(kind), _)) if open == Token::Open(kind) => Ok(()),
            None => Err(self.fault(at, "unclosed bracket", "close it, or remove it")),
            Some((_, span)) => {
                Err(self.fault(span, "expected an operator or the matching bracket", "add it before this"))
            }
        }
    }

    fn nested(&mut self, span: &Range<usize>, least: u8) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("the nesting is over the limit of {MAX_NESTING}");
            return Err(self.fault(span.clone(), message, "use fewer brackets"));
        }
        self.expression(least)?;
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        let first = self.program.variables.len();
        let (token, span) = self.next("a variable, a number or a bracket")?;
        match token {
            Token::Variable(variable)
                if variable.place == Place::Bare && !self.words && variable.name.len() > 1 =>
            {
                return self.letters(&variable.name, span);
            }
            Token::Variable(variable) => self.load(variable, span),
            Token::Number(number) if self.q == 2 && number > 1 => {
                let help = format!(
                    "the constants are 0 and 1; write x{number} for a variable, or set the alphabet (-q)"
                );
                return Err(self.fault(span, format!("{number} is not a bit"), help));
            }
            Token::Number(number) => self.program.ops.push(Op::Constant((number % self.q as u64) as u8)),
            Token::Open(_) => {
                self.nested(&span, 0)?;
                self.close((token, span))?;
            }
            Token::Not | Token::Minus => {
                if token == Token::Not {
                    self.require_bits(&span)?;
                }
                self.nested(&span, PREFIX)?;
                self.program.ops.push(if token == Token::Not { Op::Not } else { Op::Negate });
            }
            Token::RotateFunction(sign) => {
                let help = "write it like rotl(x, 1)";
                let open = self.next_if(|token| matches!(token, Token::Open(_)));
                let open = open.ok_or_else(|| self.fault(span.clone(), "a bracket must follow", help))?;
                self.nested(&span, 0)?;
                let comma = self.next_if(|token| *token == Token::Comma);
                comma.ok_or_else(|| self.fault(span, "the rotation has no amount", help))?;
                self.rotate(first, sign)?;
                self.close(open)?;
            }
            _ => {
                return Err(self.fault(
                    span,
                    "an operand is missing before this",
                    "add a variable such as x1",
                ));
            }
        }
        self.suffixes(first)
    }

    fn load(&mut self, variable: Variable, span: Range<usize>) {
        self.program.variables.push((variable, span));
        self.program.ops.push(Op::Load);
    }

    /// A product such as `abc`. A suffix belongs to its last letter, and a `¬` before it to its first.
    fn letters(&mut self, name: &str, span: Range<usize>) -> Result<()> {
        // Only a run in alphabetical order is taken for a product, so that a misspelt name is an error.
        if name.len() > 2 && !name.as_bytes().is_sorted_by(|a, b| a < b) {
            return Err(unknown_name(self.text, span));
        }
        let variable = |(i, letter): (usize, char)| {
            let at = span.start + i;
            (Token::Variable(Variable { name: letter.into(), place: Place::Bare }), at..at + 1)
        };
        name.char_indices().rev().map(variable).for_each(|letter| self.tokens.push_front(letter));
        self.operand()
    }

    fn suffixes(&mut self, first: usize) -> Result<()> {
        let mut raised = false;
        while let Some((token, span)) = self.tokens.front().cloned() {
            let power = token == Token::Power || token == Token::Caret && self.q != 2;
            if !power && !matches!(token, Token::Prime | Token::RotateMethod(_)) {
                break;
            }
            self.tokens.pop_front();
            if let Token::RotateMethod(sign) = token {
                self.rotate(first, sign)?;
            } else if power {
                let exponent = u64::try_from(self.amount("an exponent")?).ok().filter(|_| !raised);
                let bad = || {
                    self.fault(span, "a power must be one natural number", "write it out, or add brackets")
                };
                let exponent = exponent.ok_or_else(bad)?;
                self.program.ops.push(Op::Power(exponent));
                raised = true;
            } else {
                self.require_bits(&span)?;
                self.program.ops.push(Op::Not);
            }
        }
        Ok(())
    }
}
