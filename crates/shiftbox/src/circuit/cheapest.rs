//! The circuit of a rule with the fewest ANDs that can be found, and among those the fewest XORs and NOTs.
//!
//! The candidates are the factored formula, its shifted sums, and what the rule's author wrote. While a circuit with
//! fewer ANDs may exist, exact methods follow: for [two gates](super::two_ands) and for [five variables](super::five).
//! Past their reach, the other members of the class are tried, since their circuits carry over. So up to
//! [`MAX_INVARIANT`] all members of a class get the same number of ANDs from their tables.

use super::expr::Expr;
use super::netlist::Netlist;
use super::program::{Sum, signal};
use super::{factor, five, two_ands};
use crate::Rule;
use crate::rule::packed::moebius;
use itertools::Itertools;

pub(crate) const MAX_INVARIANT: usize = 10;

/// An AND gate at most doubles the degree, whichever cells share it.
pub(crate) fn least_ands(degree: usize) -> usize {
    degree.next_power_of_two().ilog2() as usize
}

pub(super) fn monomials(rule: &Rule) -> Vec<u16> {
    rule.coefficients().unwrap_or_default().iter().positions(|&c| c == 1).map(|m| m as u16).collect()
}

/// A rule as the sum of some cells and of a function of all cells that occur in its products.
pub(super) struct Core {
    pub(super) cells: Vec<usize>,
    pub(super) table: u64,
    pub(super) added: Vec<usize>,
}

impl Core {
    /// `None` if it has more than `most` cells, which is at most 6.
    pub(super) fn new(monomials: &[u16], most: usize) -> Option<Core> {
        let inner = monomials.iter().filter(|m| m.count_ones() > 1).fold(0, |all, m| all | m);
        Core::on(monomials, inner, most)
    }

    /// The same for a set of cells that holds those of the products.
    pub(super) fn on(monomials: &[u16], inner: u16, most: usize) -> Option<Core> {
        let cells = crate::ones(inner.into()).collect_vec();
        let (own, added): (Vec<u16>, Vec<u16>) = monomials.iter().partition(|&&m| m & !inner == 0);
        let packed = |m: u16| cells.iter().rfold(0, |packed, i| packed << 1 | m >> i & 1);
        let table = (cells.len() <= most).then(|| moebius(own.into_iter().map(|m| 1 << packed(m)).sum()))?;
        Some(Core { cells, table, added: added.into_iter().map(|m| m.ilog2() as usize).collect() })
    }
}

fn cheaper(one: Netlist, other: Netlist) -> Netlist {
    if other.counts() < one.counts() { other } else { one }
}

fn shifted_sums(monomials: &[u16]) -> impl Iterator<Item = Netlist> {
    factor::shifted_sums(monomials).into_iter().map(|sum| Netlist::of_shifted_sum(&sum, monomials))
}

fn by_factoring(monomials: &[u16], formula: &Expr) -> Netlist {
    shifted_sums(monomials).fold(Netlist::of_formula(formula), cheaper)
}

fn by_five_variables(monomials: &[u16], ands: usize) -> Option<Netlist> {
    let core = Core::new(monomials, 5)?;
    let cells = std::array::from_fn(|i| core.cells.get(i).copied());
    let mut program = five::fewest_ands(core.table as u32, cells, ands)?;
    program.output ^= core.added.iter().map(|&cell| signal(0, cell)).sum::<Sum>();
    Some(program.netlist())
}

/// The circuits of the other members, changed back.
fn by_other_members(rule: &Rule) -> impl Iterator<Item = Netlist> {
    (1..8).map(move |change| {
        let [reflects, flips_input, flips_output] = [0, 1, 2].map(|bit| change >> bit & 1 == 1);
        let mut table = if reflects { rule.reflected() } else { rule.clone() }.windows().to_vec();
        if flips_input {
            table.reverse();
        }
        table.iter_mut().for_each(|y| *y ^= u8::from(flips_output));
        let monomials = monomials(&Rule::trimmed(&table, 2, rule.width(), 0));
        let member = by_factoring(&monomials, &factor::factor(&monomials));
        Netlist::new(|graph, x| {
            let x = graph.not_if(flips_input, x).shifted(if reflects { rule.width() as i64 - 1 } else { 0 });
            let output = graph.embed(&member.graph, member.output, x, reflects);
            graph.not_if(flips_output, output)
        })
    })
}

/// `formula` is the factored one, and `written` the author's.
pub(super) fn cheapest(rule: &Rule, monomials: &[u16], formula: &Expr, written: Option<Netlist>) -> Netlist {
    let mut best = by_factoring(monomials, formula);
    // Factoring finds every circuit with one AND.
    if best.ands() > 2 {
        best = two_ands::find(rule).iter().map(|program| program.netlist()).fold(best, cheaper);
    }
    let unbeatable = if rule.width() <= two_ands::MAX_DIAMETER { 3 } else { 2 };
    if best.ands() > unbeatable {
        best = by_five_variables(monomials, best.ands()).into_iter().fold(best, cheaper);
    }
    if best.ands() > unbeatable && rule.width() <= MAX_INVARIANT {
        best = by_other_members(rule).fold(best, cheaper);
    }
    written.into_iter().fold(best, cheaper)
}

/// The circuit with the fewest ANDs and XORs together. Saving an AND can take many XORs, so the factored `formula`
/// competes again with the `known` circuits.
pub(super) fn smallest(monomials: &[u16], formula: &Expr, known: impl Iterator<Item = Netlist>) -> Netlist {
    let size = |netlist: &Netlist| (netlist.size(), netlist.counts());
    let smaller = |one, other| if size(&other) < size(&one) { other } else { one };
    shifted_sums(monomials).chain(known).fold(Netlist::of_formula(formula), smaller)
}
