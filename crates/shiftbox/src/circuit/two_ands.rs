//! The circuits with two AND gates a cell, up to diameter 7, whose gates read no cell outside the window.
//!
//! The first gate multiplies two sums of cells. Its *signals* are the cells, and that gate in each cell where it fits.
//! The second gate multiplies two sums of signals, u and v. The rule adds that gate at some shifts, and any signals.
//! Constants in a factor would only add more of those. A [`Frame`] is a choice of the first gate and of the shifts.
//! Given that and u, the rule is linear in all that is left, so whether it has such a circuit is a linear system.

use super::program::{Program, Sum, UNIT, signal};
use crate::Rule;
use crate::ones;
use crate::rule::packed::{pack, variable};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

pub(crate) const MAX_DIAMETER: usize = 7;

/// Each pair of independent sums of `k` cells, up to their span and to a shift, with the cells that it spans.
pub(crate) fn planes(k: usize) -> impl Iterator<Item = ([u64; 2], usize)> {
    let pairs = (2..1u64 << k).flat_map(|b| (1..1 << b.ilog2()).map(move |a: u64| [a, b]));
    pairs
        .filter(|[a, b]| b >> a.ilog2() & 1 == 0 && (a | b) & 1 == 1)
        .map(|pair| (pair, pair[1].ilog2() as usize + 1))
}

/// The truth table of a sum of cells.
fn cells(mask: u64, k: usize) -> u128 {
    ones(mask).fold(0, |table, i| table ^ variable(i)) & u128::MAX >> (128 - (1 << k))
}

/// A first gate, with the truth tables of its signals.
pub(crate) struct FirstGate {
    factors: [u64; 2],
    /// The cells, and then the gate at each shift.
    pub(crate) signals: Vec<u128>,
    /// Sums of table entries that are 0 for each quadratic function of the signals. They rule most gates out quickly.
    checks: OnceLock<Vec<u128>>,
}

pub(crate) struct Frame<'a> {
    pub(crate) first: &'a FirstGate,
    /// The shifts at which the second gate is added, as bits.
    shifts: u64,
    /// The signals that fit the window at all those shifts.
    pub(crate) inputs: Vec<usize>,
}

/// The first gates for rules of diameter `k`.
pub(crate) fn first_gates(k: usize) -> &'static [FirstGate] {
    static GATES: [OnceLock<Vec<FirstGate>>; MAX_DIAMETER + 1] =
        [const { OnceLock::new() }; MAX_DIAMETER + 1];
    let gate = |([a, b], width): ([u64; 2], usize)| {
        let products = (0..=k - width).map(|by| cells(a << by, k) & cells(b << by, k));
        let signals = (0..k).map(|i| cells(1 << i, k)).chain(products).collect();
        FirstGate { factors: [a, b], signals, checks: OnceLock::new() }
    };
    GATES[k].get_or_init(|| planes(k).map(gate).collect())
}

impl FirstGate {
    pub(crate) fn frames(&self, k: usize) -> impl Iterator<Item = Frame<'_>> {
        (1..1u64 << (k - 1)).step_by(2).map(move |shifts| {
            let reach = shifts.ilog2() as usize;
            let inputs = (0..k - reach).chain(k..self.signals.len().saturating_sub(reach)).collect();
            Frame { first: self, shifts, inputs }
        })
    }

    fn may_give(&self, table: u128, k: usize) -> bool {
        let checks = self.checks.get_or_init(|| {
            let mut checks = (0..1 << k).map(|entry| 1u128 << entry).collect_vec();
            let products = self.signals.iter().tuple_combinations().map(|(a, b)| a & b);
            for function in products.chain(self.signals.iter().copied()).chain([u128::MAX]) {
                if let Some(place) = checks.iter().position(|check| is_odd(check & function)) {
                    let pivot = checks.swap_remove(place);
                    checks
                        .iter_mut()
                        .filter(|check| is_odd(**check & function))
                        .for_each(|check| *check ^= pivot);
                }
            }
            checks
        });
        checks.iter().all(|check| !is_odd(check & table))
    }

    /// A sum of its signals, given as bits, for a program.
    fn sum(&self, signals: u64, k: usize) -> Sum {
        ones(signals).map(|i| if i < k { signal(0, i) } else { signal(1, i - k) }).sum()
    }
}

fn is_odd(entries: u128) -> bool {
    entries.count_ones() % 2 == 1
}

/// Independent tables, each with the bits of the given ones that add up to it.
#[derive(Clone, Default)]
struct Span(Vec<(u128, u64)>);

impl Span {
    fn reduce(&self, table: u128, parts: u64) -> (u128, u64) {
        self.0.iter().fold((table, parts), |(table, parts), &(row, own)| {
            if table & row & row.wrapping_neg() == 0 { (table, parts) } else { (table ^ row, parts ^ own) }
        })
    }

    fn insert(&mut self, table: u128, parts: u64) {
        self.0.extend(Some(self.reduce(table, parts)).filter(|(table, _)| *table != 0));
    }
}

impl Frame<'_> {
    /// What the product of two inputs adds to the rule.
    pub(crate) fn product(&self, a: usize, b: usize) -> u128 {
        self.product_of_sums(1 << a, 1 << b)
    }

    /// The same for two sums of inputs, given as bits.
    pub(crate) fn product_of_sums(&self, u: u64, v: u64) -> u128 {
        let at = |sum: u64, by: usize| {
            ones(sum).fold(0, |table, i| table ^ self.first.signals[self.inputs[i] + by])
        };
        ones(self.shifts).fold(0, |table, by| table ^ at(u, by) & at(v, by))
    }

    /// The programs of this frame for a table with f(0) = 0.
    fn solve(&self, table: u128, k: usize, found: &mut Vec<Program>) {
        // In the parts of a solution the low half is the added signals, and the high half is v.
        let (count, mut added) = (self.inputs.len(), Span::default());
        self.first.signals.iter().enumerate().for_each(|(i, &signal)| added.insert(signal, 1 << i));
        let (table, parts) = added.reduce(table, 0);
        let products_with = |a| (0..count).map(|b| added.reduce(self.product(a, b), 0)).collect_vec();
        let products = (0..count).map(products_with).collect_vec();
        let (mut with_u, mut span) = (vec![(0, 0); count], Span::default());
        // Of u, v and their sum, one lacks the last input.
        for step in 1..1u64 << (count - 1) {
            span.0.clear();
            for (b, (sum, term)) in
                with_u.iter_mut().zip(&products[step.trailing_zeros() as usize]).enumerate()
            {
                *sum = (sum.0 ^ term.0, sum.1 ^ term.1);
                span.insert(sum.0, sum.1 | 1 << (32 + b));
            }
            if let (0, parts) = span.reduce(table, parts) {
                let of_inputs = |mask: u64| self.first.sum(ones(mask).map(|i| 1 << self.inputs[i]).sum(), k);
                let second = [step ^ step >> 1, parts >> 32].map(of_inputs);
                let shifts: Sum = ones(self.shifts).map(|by| signal(2, by)).sum();
                let products = vec![self.first.factors.map(Sum::from), second];
                found.push(Program { products, output: self.first.sum(parts & 0xffff_ffff, k) | shifts });
            }
        }
    }
}

/// The table less its affine terms.
pub(crate) fn nonlinear(table: u128, k: usize) -> u128 {
    let table = if table & 1 == 1 { table ^ u128::MAX >> (128 - (1 << k)) } else { table };
    table ^ cells((0..k).map(|i| (table >> (1 << i) & 1) as u64 * (1 << i)).sum(), k)
}

/// Every quadratic function passes the checks of every gate. It has two gates side by side if it has two at all, which
/// the tests show, so the sums of the shifts of each gate are looked up.
fn side_by_side(table: u128, k: usize) -> Option<Program> {
    type Sums = FxHashMap<u128, (usize, u64)>;
    static SUMS: [OnceLock<Sums>; MAX_DIAMETER + 1] = [const { OnceLock::new() }; MAX_DIAMETER + 1];
    let gates = first_gates(k);
    let sum =
        |(gate, shifts): (usize, u64)| ones(shifts).fold(0, |sum, by| sum ^ gates[gate].signals[k + by]);
    let sums = SUMS[k].get_or_init(|| {
        let shifts =
            |gate: usize| (1..1 << (gates[gate].signals.len() - k)).map(move |shifts| (gate, shifts));
        (0..gates.len()).flat_map(shifts).map(|own| (nonlinear(sum(own), k), own)).collect()
    });
    let wanted = nonlinear(table, k);
    let pairs = sums.iter().filter_map(|(part, &one)| Some([one, *sums.get(&(wanted ^ part))?]));
    let program = |pair: [(usize, u64); 2]| {
        let rest = table ^ sum(pair[0]) ^ sum(pair[1]);
        let cells = (0..k).filter(|i| rest >> (1 << i) & 1 == 1).map(|i| signal(0, i));
        let products =
            (1..).zip(pair).flat_map(|(source, own)| ones(own.1).map(move |by| signal(source, by)));
        let output = cells.chain(products).sum();
        Program { products: pair.map(|own| gates[own.0].factors.map(Sum::from)).into(), output }
    };
    pairs.sorted().map(program).min_by_key(Program::weight)
}

#[cfg(test)]
pub(crate) fn is_side_by_side(table: u128, k: usize) -> bool {
    side_by_side(table, k).is_some()
}

/// A program with two ANDs for a rule that needs more than one, if there is any.
pub(super) fn find(rule: &Rule) -> Option<Program> {
    let (k, degree) = (rule.width(), rule.degree()?);
    if k > MAX_DIAMETER || degree > 4 {
        return None;
    }
    let adds_one = rule.windows()[0];
    let words = pack(&rule.windows().iter().map(|y| y ^ adds_one).collect_vec());
    let table = words.iter().rfold(0, |table, &word| table << 64 | u128::from(word));
    let program = if degree == 2 {
        side_by_side(table, k)?
    } else {
        let mut found = Vec::new();
        for gate in first_gates(k).iter().filter(|gate| gate.may_give(table, k)) {
            gate.frames(k).for_each(|frame| frame.solve(table, k, &mut found));
        }
        found.into_iter().min_by_key(Program::weight)?
    };
    Some(Program { output: program.output | if adds_one == 1 { UNIT } else { 0 }, ..program })
}
