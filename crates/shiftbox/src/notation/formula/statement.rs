//! What stands round a formula in a program or a paper: the head of a function or a loop, declarations, and the
//! left side of an assignment. Whatever is not recognised here is left to the lexer, which refuses it.

use super::lexer;
use super::tokens::{Token, word_size};
use super::variable::{self, Calls, Variable};
use crate::Result;
use crate::notation::keywords::{DECLARATION, head_of};
use crate::notation::named::is_plain;
use crate::notation::source::{Source, Span, outside_brackets, pattern};

const MAX_STATEMENTS: usize = 64;

/// A text taken apart.
#[derive(Default)]
pub(super) struct Program {
    pub(super) statements: Vec<Statement>,
    /// The parameters of the function, in order.
    pub(super) parameters: Vec<String>,
    /// The symbol and the number of turns of each loop round the statements.
    pub(super) loops: Vec<(String, i64)>,
    /// The bits of the types that it mentions.
    pub(super) types: Vec<i64>,
}

pub(super) struct Statement {
    pub(super) target: Option<(Variable, Span)>,
    /// The operator of `^=` and its like.
    pub(super) operator: Option<(Token, Span)>,
    pub(super) right: Span,
}

pub(super) fn split(source: &Source, span: Span) -> Result<Program> {
    let mut program = Program::default();
    let mut body = span.clone();
    // Most formulas have no head, and trying the patterns would take longer than reading them.
    if source.code[span.clone()].contains([' ', '|', '>', '↦', '\\']) {
        while let Some(inner) = program.strip_head(source, body.clone()) {
            body = source.trim(inner);
        }
        let words = source.code[span].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        // `u8` may be a cell, unless a colon or an arrow makes it a type.
        let is_type = |word: &&str| word.len() > 3 || source.code.contains(&format!(": {word}"));
        program.types = words
            .filter(|word| word.starts_with(['u', 'U']))
            .take(64)
            .filter(is_type)
            .filter_map(word_size)
            .collect();
    }
    let code = &source.code[body.clone()];
    let ends_statement = |&at: &usize| match &code[at..=at] {
        ";" => !code[..at].ends_with('\\'),
        // Python and Go have no semicolons, and a formula may run over several lines.
        _ => pattern!(r"^\s*(?:return\b|\w+\s*[:^]?=[^=])").is_match(head_of(&code[at..])),
    };
    let ends = outside_brackets(code, |c| c == ';' || c == '\n').into_iter().filter(ends_statement);
    let mut start = body.start;
    for end in ends.map(|at| body.start + at).chain([body.end]) {
        let statement = source.trim(start..end);
        start = (end + 1).min(body.end);
        if source.code[statement.clone()].trim_matches(['$', '`', ' ']).is_empty() {
            continue;
        }
        if program.statements.len() == MAX_STATEMENTS {
            let message = format!("the statements are over the limit of {MAX_STATEMENTS}");
            return Err(source.fault(statement, message, "write one formula"));
        }
        let statement = program.statement(source, statement)?;
        program.statements.push(statement);
    }
    Ok(program)
}

impl Program {
    /// The body of the function, macro or loop that starts `span`, if one does.
    fn strip_head(&mut self, source: &Source, span: Span) -> Option<Span> {
        let (code, head) = (&source.code[span.clone()], head_of(&source.code[span.clone()]));
        let functions = pattern!(
            r"^\$*(?:#define\s+\w+\(([^()]*)\)|def\s+\w+\(([^()]*)\)\s*(?:->\s*\w+\s*)?:|(?:\w+\s*=\s*)?lambda\s([^:()]*):",
            r"|(?:(?:fn|func|function|",
            DECLARATION,
            r")\s+)+\w+\s*\(([^()]*)\)\s*(?:->)?\s*\w*\s*\{",
            r"|(?:let\s+\w+\s*=\s*)?\|([\w\s,:]+)\||(?:\w+\s*:\s*)?\(?([\w\s,]+)\)?\s*(?:=>|↦|\\mapsto))"
        );
        let loops = pattern!(
            r"^for\s*\(?\s*(?:\w+\s+)*(\w+)\s*:?=\s*0\s*;\s*\w+\s*<\s*(\w+)\s*;\s*(?:\w+\+\+|\+\+\w+)\s*\)?\s*\{?",
            r"|^for\s+(\w+)\s+in\s+(?:range\((\w+|len\(\w+\))\)\s*:|0\.\.(\w+)\s*\{)"
        );
        let may_match = head.contains(['{', ':', '|', '>', '↦', '#', '\\']) || head.starts_with("for");
        let is_loop = head.starts_with("for");
        let found = may_match.then(|| if is_loop { loops } else { functions }.captures(head))??;
        let groups: Vec<&str> = found.iter().skip(1).flatten().map(|group| group.as_str()).collect();
        let end = if found[0].ends_with('{') {
            code.trim_end_matches(';').strip_suffix('}')?.len()
        } else {
            code.len()
        };
        match groups[..] {
            [symbol, turns] => self.loops.extend(turns.parse().ok().map(|turns| (symbol.into(), turns))),
            _ => self.parameters = parameters(groups[0]),
        }
        (found[0].len() <= end).then(|| span.start + found[0].len()..span.start + end)
    }

    fn statement(&mut self, source: &Source, mut span: Span) -> Result<Statement> {
        let declarations = pattern!(r"^(?:", DECLARATION, r"\s+(?:\[\d+:0\]\s*)?)+([\w(~!{^-])|^return()\(");
        let head = head_of(&source.code[span.clone()]);
        let starts_with_word = head.bytes().take(2).all(|byte| byte.is_ascii_alphanumeric());
        if let Some(found) = starts_with_word.then(|| declarations.captures(head)).flatten() {
            span.start += found.get(1).or(found.get(2)).map_or(0, |next| next.start());
        }
        let code = &source.code[span.clone()];
        let signs = [":=", "<=", "<-", "←", "⟵", "\\leftarrow", "\\gets", "="];
        let Some((at, sign)) = signs.iter().filter_map(|sign| Some((code.find(sign)?, *sign))).min() else {
            return Ok(Statement { target: None, operator: None, right: span });
        };
        let (mut left, right) =
            (source.trim(span.start..span.start + at), span.start + at + sign.len()..span.end);
        if code[at..].starts_with("==") || code[..at].ends_with(['!', '<', '>']) {
            let from = if code[at..].starts_with("==") { span.start + at } else { span.start + at - 1 };
            return Err(source.fault(from..from + 2, "a comparison is no operator here", "write ^ for !="));
        }
        let is_latex = source.code.contains('\\') || source.code.contains("_{") || source.code.contains('$');
        if is_latex && source.code[left.clone()].ends_with('&') {
            left.end -= 1;
        }
        let operator = compound(source, &left)?;
        left.end = operator.as_ref().map_or(left.end, |(_, span)| span.start);
        let target = self.target(source, source.trim(left))?;
        if let (None, Some((_, span))) = (&target, &operator) {
            return Err(source.fault(
                span.clone(),
                "an operand is missing before this",
                "add a variable such as x1",
            ));
        }
        // VHDL assigns with <=, and only a whole statement shows that it is no comparison.
        let is_statement = source.code[span.end..].trim_start().starts_with(';')
            || target
                .as_ref()
                .is_some_and(|(variable, _)| !source.code[right.clone()].contains(&variable.name));
        if sign == "<=" && !is_statement {
            let from = span.start + at;
            return Err(source.fault(
                from..from + 2,
                "a comparison is no operator here",
                "write = to assign",
            ));
        }
        Ok(Statement { target, operator, right })
    }

    /// The variable that is assigned. A function's head gives its parameters, and mere words name the rule.
    fn target(&mut self, source: &Source, span: Span) -> Result<Option<(Variable, Span)>> {
        let written = &source.code[span.clone()];
        let plain = written
            .trim_start_matches(['$', '`', ' ', '*'])
            .trim_start_matches("\\[")
            .trim_start_matches("\\(");
        // Rust puts a type after the name, and papers mark the new value with a prime.
        let plain = pattern!(r":\s*\w+$|\^\{?\\prime\}?|['′]").replace_all(plain.trim(), "");
        if let Some(variable) = lone_variable(&plain) {
            return Ok(Some((variable, span)));
        }
        let head =
            pattern!(r"^(\\?[^\s(\[]+)\s*(?:\\left)?[(\[]([^()\[\]]*?)(?:\\right)?[)\]](_.+|\[.+\])?$");
        let is_parameter = |name: &String| {
            ["", "…", "...", "\\dots", "\\ldots"].contains(&name.as_str()) || lone_variable(name).is_some()
        };
        if let Some(found) =
            head.captures(&plain).filter(|found| parameters(&found[2]).iter().all(is_parameter))
            && !found[1].contains(['+', '*', '^', '&', '|', '⊕'])
            && (found[2].contains(',')
                || !plain[found[1].len()..].trim_start().starts_with('[')
                || found[2].ends_with('_'))
            && !pattern!(r"^[A-Za-z]\s+\([ijk]").is_match(&plain)
        {
            self.parameters = parameters(&found[2]);
            let Some(index) = found.get(3) else { return Ok(None) };
            if let Some(variable) = lone_variable(&format!("F{}", index.as_str())) {
                return Ok(Some((Variable { is_word: false, ..variable }, span)));
            }
        }
        let offset = |at: usize| {
            span.start + at..span.start + at + written[at..].chars().next().map_or(0, char::len_utf8)
        };
        match (written.find(['[', '{']), written.find(['+', '*', '^', '&', '|', '⊕', '/', ',', '~', '!'])) {
            (None, None) if written.is_empty() => Ok(None),
            (None, None) if is_plain(written) => Ok(Some((Variable::bare(written), span))),
            (None, Some(at)) => {
                Err(source.fault(offset(at), "a formula stands left of `=`", "keep one side only"))
            }
            _ => Err(source.fault(span, "cannot tell which cell is written", "write it like y[i] = …")),
        }
    }
}

/// The operator that ends the left side of `a ^= b`.
fn compound(source: &Source, left: &Span) -> Result<Option<(Token, Span)>> {
    let written = &source.code[left.clone()];
    let Some(found) = pattern!(r"(?:\\[a-z]+|\^\^|&&|\|\||[-+*/%^&|⊕∧∨])$").find(head_of(written))
    else {
        return Ok(None);
    };
    let span = left.start + found.start()..left.start + found.end();
    let operator = lexer::tokens(source, span)
        .or_else(|error| if found.as_str().len() > 1 { Ok(Vec::new()) } else { Err(error) })?;
    Ok(operator.into_iter().next().filter(|(token, _)| !matches!(token, Token::Variable(_))))
}

/// The variable, if the text is one and nothing more.
pub(super) fn lone_variable(text: &str) -> Option<Variable> {
    let length = match text.strip_prefix('\\') {
        Some(command) => 1 + variable::length_while(command, |c| c.is_ascii_alphabetic()),
        None if text.starts_with(variable::is_letter) => variable::name_length(text),
        None => return None,
    };
    let name = text[..length].strip_prefix('\\').and_then(super::tokens::letter).map(String::from);
    // `f(x)` is a function's head, and `y(k)` a cell.
    let calls =
        if pattern!(r"^\w+\([kn](?:[-+]\d+)?\)$").is_match(text) { Calls::All } else { Calls::Obvious };
    let (indices, variable) =
        variable::read(name.as_deref().unwrap_or(&text[..length]), &text[length..], calls);
    variable.filter(|_| length + indices == text.len())
}

/// The names in a list such as `int a, int b`, `a: u8, b: u8` or Mathematica's `a_, b_`.
fn parameters(list: &str) -> Vec<String> {
    let name = |parameter: &str| {
        if parameter.contains('{') {
            return parameter.replace(' ', "");
        }
        let declared = parameter.split(':').next().unwrap_or_default();
        let mut words = declared.split([' ', '*', '&', '\t', '\n']).filter(|word| !word.is_empty());
        let word = words.find(|word| {
            !pattern!("^", DECLARATION, "$").is_match(word) || word.len() == declared.trim().len()
        });
        let word = word.unwrap_or_default().trim_end_matches('_');
        word.strip_prefix('\\').and_then(super::tokens::letter).map_or(word.into(), String::from)
    };
    list.split(',').map(name).collect()
}
