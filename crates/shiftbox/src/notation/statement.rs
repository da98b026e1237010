//! What stands round a formula: an assignment before it, a modulus after it, or a text that only looks like one.

use super::lexer::{Token, Tokens, tokens};
use super::parser::{self, Program, unknown_name};
use super::variable::{Place, Variable};
use crate::{Error, Result};
use std::ops::Range;

const ASSIGNMENTS: &[&str] = &[":=", "<-", "←", "↦", "\\leftarrow", "\\gets", "\\mapsto", "="];

pub(super) fn parse(text: &str, q: usize) -> Result<Program> {
    let code = &text[..["//", "/*", "#"].iter().filter_map(|c| text.find(c)).min().unwrap_or(text.len())];
    let assignment = ASSIGNMENTS.iter().filter_map(|sign| Some((code.find(sign)?, *sign))).min();
    let (end, start) = assignment.map_or((0, 0), |(at, sign)| (at, at + sign.len()));
    let (left, indexed) = (&text[..end], text[..end].trim_end().ends_with(']'));
    let comparison = text[end..].starts_with("==").then_some(end..end + 2);
    if let Some(span) = comparison.or(left.ends_with(['!', '<', '>']).then(|| end - 1..start)) {
        return Err(Error::syntax(text, span, "a comparison is no operator here", "write ^ for !="));
    }
    let mut list = tokens(text, start..text.len())?;
    let before = tokens(text, 0..end);
    let known = before.as_deref().unwrap_or_default();
    // An operator before `=` is never passed over: `a op= b` is read as `a op (b)`, or else is an error.
    let in_place = known.last().is_some_and(is_infix) || left.ends_with(|c: char| "+-*/%^&|⊕".contains(c));
    let left = target(text, &known[..known.len().saturating_sub(in_place.into())])?;
    let program = Program { left, indexed, in_place, ..Program::default() };
    if in_place {
        let [open, close] = [Token::Open('('), Token::Close('(')].map(|token| vec![(token, end..start)]);
        list = [before?, open, list, close].concat();
    }
    drop_modulus(text, &mut list, q)?;
    refuse_lone_token(text, &list, q)?;
    refuse_named_rule(text, &list)?;
    parser::parse(text, q, list, program)
}

fn is_infix((token, _): &(Token, Range<usize>)) -> bool {
    use Token::*;
    matches!(token, Plus | Minus | Times | Caret | Xor | Wedge | Ampersand | Or | LogicalAnd | LogicalOr)
}

/// The variables left of `=`. Anything may name a rule, but an equation between formulas is no rule.
fn target(text: &str, list: &[(Token, Range<usize>)]) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for (token, span) in list.iter().cloned() {
        match token {
            Token::Variable(variable) => variables.push(variable),
            Token::Plus | Token::Times | Token::Caret | Token::Xor if variables.iter().any(is_numbered) => {
                return Err(Error::syntax(text, span, "a formula stands left of `=`", "keep one side only"));
            }
            _ => {}
        }
    }
    Ok(variables)
}

fn is_numbered(variable: &Variable) -> bool {
    matches!(variable.place, Place::Numbered(_))
}

/// Removes a closing `mod q` or `(mod q)`, which only repeats the alphabet.
fn drop_modulus(text: &str, list: &mut Tokens, q: usize) -> Result<()> {
    let Some(at) = list.iter().position(|(token, _)| *token == Token::Modulo) else { return Ok(()) };
    let rest: Vec<&Token> = list[at + 1..].iter().map(|(token, _)| token).collect();
    let (modulus, from) = match rest[..] {
        [Token::Number(m)] | [Token::Open(_), Token::Number(m), Token::Close(_)] => (Some(*m), at),
        [Token::Number(m), Token::Close(_)] if at > 0 && matches!(list[at - 1].0, Token::Open(_)) => {
            (Some(*m), at - 1)
        }
        _ => (None, at),
    };
    if modulus != Some(q as u64) {
        let help = "the alphabet size (-q) sets the modulus, and `mod` may only repeat it at the end";
        return Err(Error::syntax(text, list[at].1.clone(), format!("all arithmetic is mod {q}"), help));
    }
    list.truncate(from);
    Ok(())
}

/// Refuses a lone number, list or name, which would be read as something that nobody meant.
fn refuse_lone_token(text: &str, list: &Tokens, q: usize) -> Result<()> {
    match &list[..] {
        [(Token::Number(number), span)]
            if *number >= q as u64 || span.len() > 3 || text.starts_with("00") =>
        {
            let digits = &text[span.clone()];
            let other = if digits.bytes().all(|d| d < b'2') { "table" } else { "hex" };
            let message = "a bare number may be a Wolfram number or a truth table";
            Err(Error::syntax(
                text,
                span.clone(),
                message,
                format!("say which: wolfram:{digits} or {other}:{digits}"),
            ))
        }
        [(Token::Variable(v), span)]
            if is_numbered(v)
                && (v.name.len() > 1 && !text.contains('[')
                    || text.starts_with(|c| ('A'..='W').contains(&c))) =>
        {
            Err(unknown_name(text, span.clone()))
        }
        [(Token::Open(_), _), (Token::Number(_), _), (Token::Comma, span), ..]
        | [(Token::Number(_), _), (Token::Comma, span), ..] => {
            let help = "put lut: before an S-box, or table: before a truth table";
            Err(Error::syntax(text, span.clone(), "a list of numbers is no formula", help))
        }
        _ => Ok(()),
    }
}

/// Refuses a catalogue name as an operand, which would be read as cells. `A1 + A2*A3` stays a formula.
fn refuse_named_rule(text: &str, list: &Tokens) -> Result<()> {
    let variables = || {
        list.iter()
            .filter_map(|(token, span)| if let Token::Variable(v) = token { Some((v, span)) } else { None })
    };
    let alone = variables().count() == 1;
    for (variable, span) in variables() {
        let meant =
            variable.place == Place::Bare || alone && text[span.clone()].starts_with(char::is_uppercase);
        if let Some(entry) = super::catalog::find(&text[span.clone()]).filter(|_| meant) {
            let message = format!("the named rule {} cannot stand in a formula", entry.name);
            return Err(Error::syntax(
                text,
                span.clone(),
                message,
                format!("write it out: {}", entry.formula),
            ));
        }
    }
    Ok(())
}
