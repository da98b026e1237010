//! Gives each variable of a parsed formula its cell, and computes the truth table.

use super::parser::{Op, Program};
use super::variable::{Place, Variable};
use crate::error::{excerpt, refuse};
use crate::limits::{check_diameter, max_diameter};
use crate::state::digits;
use crate::{Error, Result, Rule};
use itertools::Itertools;

/// The most table entries times operations that a formula over more than two symbols may take.
const MAX_WORK: usize = 1 << 28;
/// Variables may cancel, so a formula may name a few more than a rule can depend on.
const MAX_POINTS: usize = 1 << 18;

pub(super) fn evaluate(text: &str, program: &Program, q: usize) -> Result<Rule> {
    let mut cells = cells(text, program)?;
    if let Some(&written) = cells.first().filter(|_| program.in_place) {
        cells.iter_mut().for_each(|cell| *cell -= written);
    }
    let named: Vec<i64> = cells.iter().copied().sorted().dedup().collect();
    let Some(points) = q.checked_pow(named.len() as u32).filter(|&points| points <= MAX_POINTS) else {
        refuse!("{} variables are over the diameter limit of {}", named.len(), max_diameter(q));
    };
    let loads = cells.iter().map(|cell| named.partition_point(|c| c < cell));
    let values = if q == 2 {
        on_bits(&program.ops, loads, points)
    } else if program.ops.len() * points > MAX_WORK {
        refuse!(
            "a formula of {} operations on {points} inputs is over the limit; use table:",
            program.ops.len()
        );
    } else {
        modulo(&program.ops, loads, points, q)
    };
    let stride = |i: usize| q.pow(i as u32);
    let used = (0..named.len()).filter(|&i| crate::rule::depends_on(&values, q, i)).collect_vec();
    let first = used.first().map_or(0, |&i| named[i]);
    let k = used.last().map_or(0, |&i| named[i] - first + 1) as usize;
    check_diameter(q, k)?;
    let source = |window: usize| -> usize {
        used.iter().map(|&i| window / stride((named[i] - first) as usize) % q * stride(i)).sum()
    };
    Rule::from_table(&(0..stride(k)).map(|window| values[source(window)]).collect_vec(), q, first)
}

/// The distance of each variable from the cell that the rule writes.
fn cells(text: &str, program: &Program) -> Result<Vec<i64>> {
    let Some((first, first_span)) = program.variables.first() else { return Ok(Vec::new()) };
    let words = !program.rotations.is_empty();
    let mut axis = None;
    for (variable, span) in &program.variables {
        if kind(variable, words) != kind(first, words) || !same_axis(&mut axis, variable) {
            let (a, b) = (excerpt(&text[first_span.clone()]), excerpt(&text[span.clone()]));
            let message = format!("two kinds of variable, `{a}` and `{b}`");
            return Err(Error::syntax(
                text,
                span.clone(),
                message,
                "name all cells in one way, such as x1, x2, x3",
            ));
        }
    }
    let variables = || program.variables.iter().map(|(variable, _)| variable);
    if words {
        // A difference array, so that a long chain of rotations takes linear time.
        let mut steps = vec![0; program.variables.len() + 1];
        for (moved, by) in &program.rotations {
            steps[moved.start] += by;
            steps[moved.end] -= by;
        }
        let sums = steps.iter().scan(0, |sum, step| {
            *sum += step;
            Some(*sum)
        });
        return Ok(sums.take(program.variables.len()).collect());
    }
    let position = |variable: &Variable| match variable.place {
        Place::Bare => variable.name.as_bytes()[0].to_ascii_lowercase().into(),
        Place::Numbered(position) | Place::Relative(_, position) => position,
    };
    let least = variables().map(position).min().unwrap_or(0);
    let cell = match (&first.place, &program.left[..]) {
        (Place::Relative(..), [.., Variable { place: Place::Relative(_, written), .. }]) => *written,
        (Place::Relative(..), _) => 0,
        (Place::Numbered(_), [.., Variable { place: Place::Numbered(written), .. }]) if program.indexed => {
            *written
        }
        (Place::Numbered(_), left) => {
            let declares_x0 = left.iter().any(|v| v.name == first.name && v.place == Place::Numbered(0));
            if least <= 0 || declares_x0 { 0 } else { 1 }
        }
        (Place::Bare, left) => {
            // f(a, b, c) declares the order of its letters; l, c, r stand for left, centre and right.
            let declared = left.iter().skip(1).map(|v| v.name.as_str()).take(64).collect_vec();
            let sides =
                variables().any(|v| v.name == "r") && variables().any(|v| v.name == "l" || v.name == "c");
            let orders = [(&declared[..], 0), (if sides { &["l", "c", "r"][..] } else { &[] }, 1)];
            for (order, cell) in orders {
                let place =
                    |v: &Variable| order.iter().position(|name| *name == v.name).map(|i| i as i64 - cell);
                if let Some(cells) = variables().map(place).collect() {
                    return Ok(cells);
                }
            }
            least
        }
    };
    Ok(variables().map(|variable| position(variable) - cell).collect())
}

/// What all variables of one formula have in common.
fn kind(variable: &Variable, words: bool) -> (u8, &str, String) {
    match &variable.place {
        Place::Bare if words => (0, &variable.name, String::new()),
        Place::Bare => (1, "", String::new()),
        place if words => (2, &variable.name, format!("{place:?}")),
        Place::Numbered(_) => (3, &variable.name, String::new()),
        Place::Relative(pattern, _) => (4, &variable.name, pattern.split(",@").take(1).collect()),
    }
}

/// Whether the variable moves along the same index as those before it.
fn same_axis<'a>(axis: &mut Option<&'a str>, variable: &'a Variable) -> bool {
    let Place::Relative(pattern, _) = &variable.place else { return true };
    pattern.split_once(",@").is_none_or(|(_, moving)| *axis.get_or_insert(moving) == moving)
}

/// Runs a postfix program on whole columns of values.
fn run<T: Copy>(
    ops: &[Op],
    mut column: impl FnMut(Op) -> Vec<T>,
    apply: impl Fn(Op, &mut [T], &[T]),
) -> Vec<T> {
    let mut stack: Vec<Vec<T>> = Vec::new();
    for &op in ops {
        let right = match op {
            Op::Load | Op::Constant(_) => {
                stack.push(column(op));
                continue;
            }
            Op::Not | Op::Negate | Op::Power(_) => Vec::new(),
            _ => stack.pop().expect("the parser balances the stack"),
        };
        apply(op, stack.last_mut().expect("the parser balances the stack"), &right);
    }
    stack.pop().expect("the parser balances the stack")
}

fn zip_with<T: Copy>(left: &mut [T], right: &[T], op: impl Fn(T, T) -> T) {
    left.iter_mut().zip(right).for_each(|(a, &b)| *a = op(*a, b));
}

fn on_bits(ops: &[Op], mut loads: impl Iterator<Item = usize>, points: usize) -> Vec<u8> {
    let words = points.div_ceil(64);
    let word = |i: usize, w: usize| (0..64).map(|bit| ((w * 64 + bit) as u64 >> i & 1) << bit).sum::<u64>();
    let inputs =
        (0..points.ilog2() as usize).map(|i| (0..words).map(|w| word(i, w)).collect_vec()).collect_vec();
    let column = |op| match op {
        Op::Constant(bit) => vec![u64::from(bit).wrapping_neg(); words],
        _ => inputs[loads.next().unwrap_or(0)].clone(),
    };
    let result = run(ops, column, |op, left, right| match op {
        Op::Not => left.iter_mut().for_each(|a| *a = !*a),
        Op::Power(0) => left.fill(!0),
        Op::Add | Op::Subtract => zip_with(left, right, |a, b| a ^ b),
        Op::Multiply => zip_with(left, right, |a, b| a & b),
        Op::Or => zip_with(left, right, |a, b| a | b),
        _ => {}
    });
    (0..points).map(|x| (result[x / 64] >> (x % 64) & 1) as u8).collect()
}

fn modulo(ops: &[Op], mut loads: impl Iterator<Item = usize>, points: usize, q: usize) -> Vec<u8> {
    let input = |i| (0..points).filter_map(|x| digits(x, q).nth(i)).collect_vec();
    let inputs = (0..points.ilog(q) as usize).map(input).collect_vec();
    let column = |op| match op {
        Op::Constant(symbol) => vec![symbol; points],
        _ => inputs[loads.next().unwrap_or(0)].clone(),
    };
    let residues = (0..=q * q).map(|x| (x % q) as u8).collect_vec();
    let binary = |left: &mut [u8], right: &[u8], op: &dyn Fn(usize, usize) -> usize| {
        zip_with(left, right, |a, b| residues[op(a.into(), b.into())]);
    };
    run(ops, column, |op, left, right| match op {
        Op::Add => binary(left, right, &|a, b| a + b),
        Op::Subtract => binary(left, right, &|a, b| a + q - b),
        Op::Multiply => binary(left, right, &|a, b| a * b),
        Op::Power(exponent) => {
            let square_and_multiply = |a: usize| {
                let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
                bits.fold(1, |p, bit| p * p * if exponent >> bit & 1 == 1 { a } else { 1 } % q) as u8
            };
            let powers = (0..q).map(square_and_multiply).collect_vec();
            left.iter_mut().for_each(|a| *a = powers[usize::from(*a)]);
        }
        _ => left.iter_mut().for_each(|a| *a = residues[q - usize::from(*a)]),
    })
}
