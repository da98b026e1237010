//! Says which cell each variable is, counted from the cell that is written, and how large the text says the ring is.

use super::index::{Index, Modulus};
use super::statement::Program;
use super::tree::Symbols;
use super::types::Casts;
use super::variable::Variable;
use super::{losses, names};
use crate::notation::source::{Source, Span};
use crate::{Error, Result};
use itertools::Itertools;

/// The arrays in which people put the result, so that `y3 =` writes cell 3, whereas `f3 =` names a rule.
const OUTPUTS: [&str; 11] = ["y", "z", "b", "o", "q", "out", "output", "new", "next", "res", "result"];

/// How far the distances of a formula may be reduced modulo a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wrap {
    /// They are positions in a window, as in x1 + x2*x5.
    Never,
    /// They count from i, so they stand as written unless no rule is so wide.
    IfTooWide,
    /// They are rotations, or places in an array of which one is written.
    ByRing,
    /// The text states this size.
    By(i64),
}

pub(super) struct Cells {
    /// For each variable.
    pub(super) distances: Vec<i64>,
    pub(super) wrap: Wrap,
    /// The g of a shuffle `x[g*i]`, and 1 for a rule.
    pub(super) multiplier: i64,
    /// Whether the target says which cell is written, and so is no name.
    pub(super) target_is_cell: bool,
    /// Why some authors mean another written cell, which is this many further on.
    pub(super) doubt: Option<(&'static str, i64)>,
}

impl Cells {
    fn new(distances: Vec<i64>, wrap: Wrap) -> Cells {
        Cells { distances, wrap, multiplier: 1, target_is_cell: false, doubt: None }
    }
}

fn two_kinds(source: &Source, first: &Span, other: &Span) -> Error {
    let message = format!("two kinds of variable, `{}` and `{}`", source.quote(first), source.quote(other));
    source.fault(other.clone(), message, "name all cells in one way, such as x1, x2, x3")
}

/// The one size among those that are stated.
fn agreed(sizes: &[(i64, Span)], source: &Source) -> Result<Option<i64>> {
    match sizes.iter().find(|(size, _)| *size != sizes[0].0) {
        Some((size, span)) => {
            let message = format!("this wraps round {size} cells, and an earlier part round {}", sizes[0].0);
            Err(source.fault(span.clone(), message, "a ring has one size"))
        }
        None => Ok(sizes.first().map(|(size, _)| *size)),
    }
}

/// A formula that rotates one whole word.
pub(super) fn of_word(symbols: &Symbols, program: &Program, casts: &Casts, source: &Source) -> Result<Cells> {
    let shortest_mask = symbols.masks.iter().min_by_key(|(bits, _)| *bits);
    let size = agreed(&symbols.sizes, source)?.or(shortest_mask.map(|(bits, _)| *bits));
    let needed = size.max(source.ring.filter(|_| symbols.sizes.is_empty()).map(|n| n as i64));
    if let Some((bits, span)) = shortest_mask.filter(|(bits, _)| Some(*bits) < needed) {
        let message =
            format!("this constant has {bits} ones, so it treats the cells of the ring differently");
        return Err(source.fault(
            span.clone(),
            message,
            "a rule is the same in every cell; remove it, or widen it",
        ));
    }
    let narrowest_type = casts.check(program, size, source)?;
    if let Some(span) = symbols.one.as_ref().filter(|_| source.q == 2) {
        let one = source.quote(span);
        source.warn(format!(
            "the constant {one} is taken for a word of all ones; to flip one bit, end a round with `then const:1`"
        ));
    }
    // A type only holds the word, so the ring says more.
    let size = size.or(narrowest_type.filter(|_| source.ring.is_none()));
    Ok(Cells::new(vec![0; symbols.variables.len()], size.map_or(Wrap::ByRing, Wrap::By)))
}

/// A formula that names its cells.
pub(super) fn of_variables(symbols: &Symbols, program: &Program, source: &Source) -> Result<Cells> {
    let variables = &symbols.variables;
    let target = program.statements.last().and_then(|statement| statement.target.as_ref());
    if let Some((_, span)) = symbols.masks.iter().find(|(bits, _)| !super::tokens::is_word_size(*bits)) {
        return Err(source.fault(
            span.clone(),
            format!("{} is not a bit", source.quote(span)),
            "write 0 or 1",
        ));
    }
    let Some((first, first_span)) = variables.first() else { return Ok(Cells::new(Vec::new(), Wrap::Never)) };
    let shape = |variable: &Variable| {
        let index = |index: &Index| (index.symbols.clone(), index.scale, index.is_time);
        (
            variable.is_indexed().then(|| variable.name.clone()),
            variable.indices.iter().map(index).collect_vec(),
        )
    };
    if let Some((_, span)) = variables.iter().find(|(variable, _)| shape(variable) != shape(first)) {
        return Err(two_kinds(source, first_span, span));
    }
    if !first.is_indexed() {
        let placed = names::place(variables, &program.parameters, target.map(|(target, _)| target), source)?;
        let distances = placed.cells.iter().map(|cell| cell - placed.written).collect();
        let cells = Cells::new(distances, placed.size.map_or(Wrap::Never, Wrap::By));
        return Ok(Cells { doubt: placed.doubt, target_is_cell: placed.size.is_some(), ..cells });
    }
    let axis = moving_axis(variables, source)?;
    losses::of_indices(&variables[0], axis, source);
    let along = || variables.iter().map(|(variable, span)| (&variable.indices[axis], span));
    let mut cells = Cells::new(along().map(|(index, _)| index.distance).collect(), Wrap::Never);
    cells.multiplier = first.indices[axis].scale;
    let written = match first.indices[axis].symbols.is_empty() {
        true => numbered_cell(&mut cells, first, axis, program, source)?,
        false => relative_cell(&mut cells, &first.indices[axis], target, source)?,
    };
    cells.distances.iter_mut().for_each(|distance| *distance -= written);

    let of_target = target.iter().filter(|_| cells.target_is_cell).flat_map(|(variable, span)| {
        variable
            .indices
            .iter()
            .filter(|index| index.symbols == first.indices[axis].symbols)
            .map(move |i| (i, span))
    });
    let moduli = along().chain(of_target).filter_map(|(index, span)| Some((index.modulus?, span.clone())));
    let mut sizes = Vec::new();
    for (modulus, span) in moduli {
        match modulus {
            Modulus::Cells(size) => sizes.push((size, span)),
            Modulus::Ring => cells.wrap = Wrap::ByRing,
        }
    }
    let runs_round = program.loops.iter().find(|(own, _)| first.indices[axis].symbols.contains(&own.symbol));
    let turns = runs_round.and_then(|(own, _)| Some((own.bound.as_ref()?.parse().ok()?, first_span.clone())));
    // Without a modulus, a loop may well run over a part of a longer array.
    sizes.extend(turns.filter(|_| !sizes.is_empty() && first.indices[axis].symbols.len() == 1));
    cells.wrap = agreed(&sizes, source)?.map_or(cells.wrap, Wrap::By);
    Ok(cells)
}

/// Which index the ring runs along: the one in which the variables differ, as `x` is in `A[x+1][y]`.
fn moving_axis(variables: &[(Variable, Span)], source: &Source) -> Result<usize> {
    let (first, first_span) = &variables[0];
    let is_time = |index: &Index| first.counts_time(index);
    let mut moving = None;
    for (variable, span) in variables {
        for axis in
            (0..first.indices.len()).filter(|&i| variable.indices[i].distance != first.indices[i].distance)
        {
            if is_time(&first.indices[axis]) {
                let help = "a rule reads one state, so all cells must have the same time";
                return Err(source.fault(span.clone(), "this cell is from another time", help));
            }
            if *moving.get_or_insert(axis) != axis {
                return Err(two_kinds(source, first_span, span));
            }
        }
    }
    let says_most = |&axis: &usize| {
        let index = &first.indices[axis];
        (is_time(index), index.symbols.is_empty(), index.distance == 0)
    };
    Ok(moving.or((0..first.indices.len()).min_by_key(says_most)).unwrap_or(0))
}

/// The distance of the written cell from the symbol of `index`, which is that of the variables.
fn relative_cell(
    cells: &mut Cells,
    index: &Index,
    target: Option<&(Variable, Span)>,
    source: &Source,
) -> Result<i64> {
    cells.wrap = Wrap::IfTooWide;
    let Some((target, span)) = target.filter(|(target, _)| target.is_indexed()) else { return Ok(0) };
    // The target may lie in a row of a larger array, as in `st[j+i] ^= bc[i+1]`.
    let has_symbols =
        |own: &&Index| own.scale == 1 && index.symbols.iter().all(|symbol| own.symbols.contains(symbol));
    match target.indices.iter().find(has_symbols) {
        Some(own) if own.distance == 0 || index.scale == 1 => {
            cells.target_is_cell = true;
            Ok(own.distance)
        }
        None if target.is_word && target.number().is_some() => Ok(0),
        _ => Err(source.fault(
            span.clone(),
            "cannot tell which cell is written",
            "use the same index on both sides",
        )),
    }
}

/// The number of the written cell, among variables that are numbered.
fn numbered_cell(
    cells: &mut Cells,
    first: &Variable,
    axis: usize,
    program: &Program,
    source: &Source,
) -> Result<i64> {
    let declares_zero =
        program.parameters.iter().any(|name| name.replace(['_', '{', '}'], "") == format!("{}0", first.name));
    let start = if cells.distances.iter().any(|&number| number <= 0) || declares_zero { 0 } else { 1 };
    let statement = program.statements.last().expect("a program has a statement");
    let Some((target, span)) = statement.target.as_ref().filter(|(target, _)| target.is_indexed()) else {
        return Ok(start);
    };
    let Some(number) =
        target.indices.get(axis).filter(|index| index.symbols.is_empty()).map(|index| index.distance)
    else {
        // `y_i = x_1 + x_2` says no more than `y = x_1 + x_2`.
        return Ok(start);
    };
    let is_output = OUTPUTS.contains(&target.name.to_lowercase().as_str())
        && crate::notation::catalog::find(&source.text[span.clone()])
            .is_none_or(|_| first.name != "x" || target.name == "b");
    let is_array = source.code[span.clone()].ends_with([']', ')']) || !target.is_word && target.name == "F";
    if is_array || is_output || target.name == first.name || statement.operator.is_some() {
        (cells.target_is_cell, cells.wrap) = (true, Wrap::ByRing);
        return Ok(number);
    }
    if target.name.chars().count() == 1
        && number != start
        && crate::notation::catalog::find(&source.text[span.clone()]).is_none()
    {
        cells.doubt =
            Some(("the left side is taken for a name; if it is the written cell, write", number - start));
    }
    Ok(start)
}
