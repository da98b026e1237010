//! Formulas, as mathematics or as code.
//!
//! [`statement`] cuts the text into statements, [`lexer`] and [`parser`] make a [`tree`] of them, [`cells`] says where
//! each variable lies, [`wrap`] reduces those distances modulo a ring, and [`evaluate`] gives the table. The rule
//! remembers the [`steps`] of the formula, for its circuit. Statements on two words go through [`feistel`].
//!
//! A token has a known meaning, or the text is refused. A reading that is a choice is said in a warning, and so is
//! whatever drops out. [`calls`], [`operators`], [`types`], [`polynomial`], [`sequence`], [`losses`] and [`doubts`]
//! each look for one kind of text that would parse but may mean something else. docs/rules.md lists every choice.

mod calls;
mod cells;
mod doubts;
mod evaluate;
mod feistel;
mod index;
mod lexer;
mod losses;
mod names;
mod operators;
mod parser;
mod polynomial;
mod sequence;
mod shifts;
mod statement;
mod steps;
mod tokens;
mod tree;
mod types;
mod variable;
mod wrap;

use super::relative_cell;
use super::source::{Source, Span};
use crate::error::refuse;
use crate::rule::Recipe;
use crate::{Error, Result, Rule};
use cells::{Cells, Wrap};
pub(crate) use feistel::Halves;
use itertools::Itertools;
use parser::Dialect;
use statement::{Program, Statement};
use tokens::{Token, Tokens};
use tree::{Node, Symbols, Temporary};

/// A formula whose variables have their cells.
pub(super) struct Formula {
    tree: Node,
    cells: Cells,
    /// Where each variable first stands.
    places: Vec<Span>,
    pub(super) halves: Halves,
    /// The word that is added to it.
    pub(super) constant: Option<(u64, Span)>,
    has_statements: bool,
    /// Whether it rotates a whole word.
    words: bool,
    /// The left side, where that is only a name for the rule.
    pub(super) label: Option<Span>,
    /// The same text with Python's `and`, `or` and `not`, where those meet C's operators.
    as_python: Option<Node>,
}

impl Formula {
    pub(super) fn read(source: &Source, span: Span) -> Result<Formula> {
        let program = statement::split(source, span.clone())?;
        if program.statements.is_empty() {
            return Err(source.fault(span, "the formula is missing", "write one such as x1+(x2+1)x3"));
        }
        let (mut lists, mut doubts) = (Vec::new(), Vec::new());
        for statement in &program.statements {
            let list = shifts::join_slices(lexer::tokens(source, statement.right.clone())?, source)?;
            doubts.extend(calls::check(&list, source)?);
            lists.push(list);
        }
        calls::settle(Formula::of_tokens(&program, lists, source), &doubts, source)
    }

    /// `lists` has the right side of each statement.
    fn of_tokens(program: &Program, mut lists: Vec<Tokens>, source: &Source) -> Result<Formula> {
        let last = program.statements.last().expect("a program has a statement");
        let casts = types::Casts::take(&mut lists);
        operators::settle_shifts(&mut lists, program, source);
        let dialect = dialect(&lists, source);
        if !dialect.words {
            sequence::check_one_step(program, &lists, source)?;
        }
        let (mut tree, mut symbols) = parse(program, &lists, dialect, source)?;
        if dialect.words && source.q == 2 {
            let trees =
                symbols.temporaries.iter().map(|temporary| &temporary.value).chain([&tree]).collect_vec();
            operators::check_words(&lists, &trees, program, source)?;
        }
        let mut halves = Halves::One;
        if dialect.words && symbols.variables.len() > 1 {
            let target = last.target.as_ref().map(|(target, _)| target);
            (tree, halves) = feistel::function((target, &tree), &symbols, source)?;
            symbols.temporaries.clear();
        }
        let constant = tree.take_words();
        doubts::check_tree(&tree, &symbols, source)?;
        operators::check_conventions(&lists, &tree, dialect.words, source);
        let cells = match dialect.words {
            true => cells::of_word(&symbols, program, &casts, source)?,
            false => cells::of_variables(&symbols, program, source)?,
        };
        losses::of_parameters(program, &symbols, source);
        losses::of_loops(
            program,
            symbols.variables.first().filter(|_| !dialect.words).map(|(cell, _)| cell),
            source,
        );
        if let ([only], false) = (&symbols.variables[..], cells.target_is_cell) {
            losses::of_lookup(only, source);
        }
        let is_read = |target: &variable::Variable| symbols.variables.iter().any(|(own, _)| own == target);
        let label = last.target.as_ref().filter(|(target, _)| !cells.target_is_cell && !is_read(target));
        let is_whole = halves == Halves::One && constant.is_none();
        let as_python = python_operators(&lists, source)
            .filter(|_| is_whole)
            .and_then(|lists| parse(program, &lists, dialect, source).ok());
        Ok(Formula {
            tree,
            cells,
            places: symbols.variables.iter().map(|(_, span)| span.clone()).collect(),
            halves,
            constant,
            has_statements: lists.len() > 1,
            words: dialect.words,
            label: label.map(|(_, span)| span.clone()),
            as_python: as_python.map(|(tree, _)| tree),
        })
    }

    /// The ring size that the text states.
    pub(super) fn stated_ring(&self) -> Option<usize> {
        if let Wrap::By(size) = self.cells.wrap { Some(size as usize) } else { None }
    }

    /// The distances that the formula reads, as they are written, in order.
    fn distances(&self) -> Vec<i64> {
        let mut distances = Vec::new();
        self.tree.walk(0, &mut |node, moved| {
            if let Node::Variable(variable) = node {
                distances.push(self.cells.distances[*variable] + moved);
            }
        });
        distances.into_iter().sorted().dedup().collect()
    }

    /// The g of a formula in `x[g*i + j]`.
    pub(super) fn multiplier(&self) -> i64 {
        self.cells.multiplier
    }

    /// If it only adds cells, however far apart: their distances, and whether it also adds 1.
    pub(super) fn as_sum(&self, source: &Source) -> Option<(Vec<i64>, bool)> {
        let (mut terms, mut is_odd) = (Vec::new(), false);
        self.tree.add_up(
            0,
            &mut |variable, moved| terms.push(self.cells.distances[variable] + moved),
            &mut is_odd,
        )?;
        // On the text's own ring the distances mean the same as they stand.
        let is_other_ring = self.stated_ring().is_some_and(|size| Some(size) != source.ring);
        if let Some((doubt, _)) = self.cells.doubt {
            source.warn(format!("{doubt} it with indices such as `x[i-1]`"));
        }
        Some((if is_other_ring { wrap::reduce(&terms, self.cells.wrap, source) } else { terms }, is_odd))
    }

    /// The rule, unless the formula has what only a round can have.
    pub(super) fn local_rule(&self, source: &Source) -> Result<Rule> {
        if self.multiplier() != 1 {
            refuse!("the index {}*i shuffles the cells, so this is no local rule", self.multiplier());
        }
        if let Some((_, span)) = &self.constant {
            return Err(doubts::uneven_constant(span.clone(), source));
        }
        let rule = self.rule(source)?;
        if self.halves != Halves::One {
            refuse!(
                "a rule has one word, and this has two; as a round it may be `feistel({})`",
                rule.spelling()
            );
        }
        Ok(rule)
    }

    /// The rule, leaving any multiplier, constant and second word aside.
    pub(super) fn rule(&self, source: &Source) -> Result<Rule> {
        let written = self.distances();
        let meant = wrap::reduce(&written, self.cells.wrap, source);
        let named = meant.iter().copied().sorted().dedup().collect_vec();
        let cell = |variable: usize, moved: i64| {
            meant[written.partition_point(|&distance| distance < self.cells.distances[variable] + moved)]
        };
        let may_wrap = self.cells.wrap == Wrap::ByRing && source.ring.is_none();
        let rule = evaluate::rule(&self.tree, cell, &named, source.q).map_err(|error| match error {
            Error::Input(limit) if may_wrap => {
                Error::Input(format!("{limit}; if it wraps round a ring, give one ‹n›"))
            }
            Error::Input(limit) if self.has_statements => {
                Error::Input(format!("{limit}; if these are steps of a round, join them with `then`"))
            }
            other => other,
        })?;
        let is_kept = |&distance: &i64| {
            usize::try_from(distance - rule.offset())
                .is_ok_and(|at| at < rule.diameter() && rule.depends_on(at))
        };
        for (&distance, _) in written.iter().zip(&meant).filter(|(_, meant)| !is_kept(meant)).take(8) {
            let variable = self.cells.distances.iter().position(|&own| own == distance && !self.words);
            let cell = variable.map_or_else(|| relative_cell(distance), |at| source.quote(&self.places[at]));
            source.warn(format!("`{cell}` drops out: the rule does not depend on it"));
        }
        if let Some(size) = wrap::suspected_ring(&written).filter(|_| may_wrap && !self.words) {
            source.warn(format!(
                "the indices are taken as they stand; if they wrap round a ring, give ‹n={size}› alone"
            ));
        }
        if let Some((doubt, further)) = self.cells.doubt {
            let other = Rule::from_table(rule.table(), source.q, rule.offset() - further)?;
            source.warn(format!("{doubt} `{}`", other.spelling()));
        }
        let as_python =
            self.as_python.as_ref().and_then(|tree| evaluate::rule(tree, cell, &named, source.q).ok());
        if let Some(other) = as_python.filter(|other| *other != rule) {
            source.warn(format!(
                "`and` and `not` bind tightly here; as Python it would be `{}`",
                other.spelling()
            ));
        }
        if source.q != 2 {
            return Ok(rule);
        }
        let steps = steps::steps(&self.tree, &|variable, moved| cell(variable, moved) - rule.offset());
        Ok(rule.with_recipe(Recipe::Formula(steps)))
    }
}

fn dialect(lists: &[Tokens], source: &Source) -> Dialect {
    let all = || lists.iter().flatten().map(|(token, _)| token);
    let moves = |token: &Token| {
        use Token::*;
        matches!(token, Rotate(_) | Shift(_) | RotateFunction(..) | RotateMethod(_) | RotatePrefix(_))
    };
    // Only Go has a ^ without a left operand.
    let is_go = |list: &Tokens| {
        let before = std::iter::once(&Token::Comma).chain(list.iter().map(|(token, _)| token));
        let opens = |token: &Token| {
            matches!(token, Token::Comma | Token::Open(_) | Token::Ampersand | Token::Or | Token::Caret)
        };
        before.zip(list).any(|(before, (token, _))| *token == Token::Caret && opens(before))
    };
    let go = lists.iter().any(is_go) || source.code.contains("bits.") || source.code.starts_with("func ");
    Dialect { words: all().any(moves), go }
}

/// The tokens with the precedence of Python's `and`, `or` and `not`, if those are mixed with `^`, `&`, `|` or `+`.
fn python_operators(lists: &[Tokens], source: &Source) -> Option<Vec<Tokens>> {
    let loose = |(token, span): &(Token, Span)| match (token, &source.code[span.clone()]) {
        (Token::Wedge, "and") => Some(Token::LogicalAnd),
        (Token::Or, "or") => Some(Token::LogicalOr),
        (Token::Not, "not") => Some(Token::LogicalNot),
        _ => None,
    };
    let all = || lists.iter().flatten();
    let is_mixed = all().any(|entry| loose(entry).is_some())
        && all().any(|(_, span)| "^&|".contains(&source.code[span.clone()]));
    let loosened = |entry: &(Token, Span)| (loose(entry).unwrap_or_else(|| entry.0.clone()), entry.1.clone());
    is_mixed.then(|| lists.iter().map(|list| list.iter().map(loosened).collect()).collect())
}

/// The tree of the last statement, with those before it put in.
fn parse(program: &Program, lists: &[Tokens], dialect: Dialect, source: &Source) -> Result<(Node, Symbols)> {
    let (mut symbols, mut known) = (Symbols::default(), program.parameters.clone());
    let mut assigned = Vec::new();
    for (number, (statement, list)) in (1..).zip(program.statements.iter().zip(lists)) {
        let mut list = list.clone();
        if list.is_empty() {
            return Err(source.fault(source.whole(), "the formula ends too early", "add it after the `=`"));
        }
        if symbols.temporaries.is_empty() && statement.operator.is_none() {
            polynomial::check(&list, source)?;
        }
        operators::check_carets(&list, dialect.words, source)?;
        doubts::drop_modulus(&mut list, source)?;
        doubts::check_names(&list, &symbols, source)?;
        if let Some(operand) = in_place_operand(statement, &list, source)? {
            let bracket = |token| (token, statement.right.start..statement.right.start);
            let operator = statement.operator.clone().into_iter().chain([bracket(Token::Open('('))]);
            list = [operand]
                .into_iter()
                .chain(operator)
                .chain(list)
                .chain([bracket(Token::Close('('))])
                .collect();
        }
        if !dialect.words {
            list = names::split_products(list, &known, source)?;
        }
        let value = parser::parse(source, dialect, list, &mut symbols)?;
        match statement.target.clone() {
            _ if number == lists.len() => {
                symbols.temporaries.append(&mut assigned);
                return Ok((value, symbols));
            }
            Some((variable, span)) => {
                known.push(variable.name.clone());
                assigned.push(Temporary { variable, span, value, is_read: false });
                if !statement.is_simultaneous {
                    symbols.temporaries.append(&mut assigned);
                }
            }
            None => {
                let next = source.trim(program.statements[number].right.clone());
                return Err(source.fault(
                    next,
                    "the rule has ended before this",
                    "give one rule, and nothing after it",
                ));
            }
        }
    }
    unreachable!("a program has a last statement")
}

/// The left operand of `a ^= b`, which is read as `a = a ^ (b)`.
fn in_place_operand(statement: &Statement, right: &Tokens, source: &Source) -> Result<Option<(Token, Span)>> {
    let (Some((target, span)), Some((operator, _))) = (&statement.target, &statement.operator) else {
        return Ok(None);
    };
    let arrays = right.iter().filter_map(|(token, _)| token.variable());
    let arrays = arrays.filter(|variable| variable.is_indexed()).collect_vec();
    let mut operand = target.clone();
    // Programs update one array from a copy of it.
    if let Some(copy) =
        arrays.first().filter(|_| target.is_indexed() && arrays.iter().all(|v| v.name != target.name))
        && matches!(operator, Token::Caret | Token::Xor | Token::Plus)
    {
        source.warn(format!("`{}` is taken for a copy of `{}`", copy.name, target.name));
        operand.name.clone_from(&copy.name);
        if let ([own], [other]) = (&mut operand.indices[..], &copy.indices[..])
            && other.symbols.iter().all(|symbol| own.symbols.contains(symbol))
        {
            own.symbols.clone_from(&other.symbols);
        }
    }
    Ok(Some((Token::Variable(operand), span.clone())))
}
