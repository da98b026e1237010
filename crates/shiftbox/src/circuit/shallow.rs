//! The circuit of a rule with the least depth that can be found, where NOT gates do not count.
//!
//! For up to six variables all functions of depth 2 are listed. A function has depth 3 exactly if it is the sum or the
//! product of two of them, which is quick to test, so a depth up to 4 that is found this way is the least. Depth 4 is
//! tried as the sum of a listed function and one of depth 3. Wider rules get their formulas in balanced trees.

use super::cheapest::Core;
use super::expr::{Expr, ONE};
use super::graph::{Graph, Wire};
use super::netlist::Netlist;
use crate::rule::packed::VARIABLES;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

pub(super) const MAX_EXACT_VARIABLES: usize = VARIABLES.len();
pub(super) const MAX_EXACT_DEPTH: usize = 4;
/// The most tests of depth 3, times the length of the list, that one function gets.
const MAX_WORK: usize = 1 << 23;

/// How a function is made of two with these truth tables.
#[derive(Clone, Copy)]
enum Split {
    Sum(u64, u64),
    Product(u64, u64),
    /// The complement of the product.
    NotProduct(u64, u64),
}

#[derive(Clone, Copy)]
struct Listed {
    gates: usize,
    /// `None` for a variable.
    split: Option<Split>,
}

/// The functions of depth up to 2 with f(0) = 0.
struct List {
    /// By depth, and then by gates.
    tables: Vec<u64>,
    found: FxHashMap<u64, Listed>,
}

fn normal(table: u64) -> u64 {
    if table & 1 == 1 { !table } else { table }
}

impl List {
    fn of(variables: usize) -> &'static List {
        static LISTS: [OnceLock<List>; 7] = [const { OnceLock::new() }; 7];
        LISTS[variables].get_or_init(|| {
            let tables = VARIABLES[..variables].to_vec();
            let found = tables.iter().map(|&table| (table, Listed { gates: 0, split: None })).collect();
            List { tables, found }.deeper().deeper()
        })
    }

    fn deeper(mut self) -> List {
        let mut made = Vec::new();
        for (&a, &b) in self.tables.iter().tuple_combinations() {
            let gates = 1 + self.found[&a].gates + self.found[&b].gates;
            made.push((gates, a ^ b, Split::Sum(a, b)));
            made.extend([(a, b), (!a, b), (a, !b)].map(|(a, b)| (gates, a & b, Split::Product(a, b))));
            made.push((gates, a | b, Split::NotProduct(!a, !b)));
        }
        made.sort_by_key(|(gates, ..)| *gates);
        for (gates, table, split) in made {
            if table != 0 && !self.found.contains_key(&table) {
                self.found.insert(table, Listed { gates, split: Some(split) });
                self.tables.push(table);
            }
        }
        self
    }

    /// The split into two listed functions that has the fewest gates.
    fn split(&self, table: u64) -> Option<Split> {
        let gates = |table: u64| self.found.get(&normal(table)).map(|listed| listed.gates);
        let sums = self
            .tables
            .iter()
            .filter_map(|&a| Some((gates(a ^ table)? + gates(a)?, Split::Sum(a, a ^ table))));
        let product = |wanted: u64, split: fn(u64, u64) -> Split| {
            let above =
                self.tables.iter().flat_map(|&a| [a, !a]).filter(|a| a & wanted == wanted).collect_vec();
            let (a, b) = (0..above.len()).find_map(|i| {
                above[..i].iter().find(|&&other| other & above[i] == wanted).map(|&other| (above[i], other))
            })?;
            Some((gates(a)? + gates(b)?, split(a, b)))
        };
        let products = [product(table, Split::Product), product(!table, Split::NotProduct)];
        sums.chain(products.into_iter().flatten()).min_by_key(|(gates, _)| *gates).map(|(_, split)| split)
    }

    /// The table must be listed, or have a [`split`](Self::split).
    fn build(&self, graph: &mut Graph, table: u64, cells: &[Wire]) -> Wire {
        let Some(listed) = self.found.get(&normal(table)) else {
            return self.join(graph, self.split(table).expect("it has depth 3"), cells);
        };
        let wire = match listed.split {
            Some(split) => self.join(graph, split, cells),
            None => cells[normal(table).trailing_zeros().ilog2() as usize],
        };
        graph.not_if(table & 1 == 1, wire)
    }

    fn join(&self, graph: &mut Graph, split: Split, cells: &[Wire]) -> Wire {
        let (Split::Sum(a, b) | Split::Product(a, b) | Split::NotProduct(a, b)) = split;
        let [a, b] = [a, b].map(|table| self.build(graph, table, cells));
        let joined = if let Split::Sum(..) = split { graph.xor(a, b) } else { graph.and(a, b) };
        graph.not_if(matches!(split, Split::NotProduct(..)), joined)
    }
}

/// The core at depth up to 3, or else at 4 if `may_take_four`, with its other cells added.
fn by_list(core: &Core, may_take_four: bool) -> Option<Netlist> {
    let (list, table) = (List::of(core.cells.len()), core.table);
    let has_depth_three = |table: u64| list.found.contains_key(&normal(table)) || list.split(table).is_some();
    let peeled = if has_depth_three(table) {
        None
    } else {
        let tries = if may_take_four { MAX_WORK / list.tables.len().max(1) } else { 0 };
        Some(*list.tables.iter().take(tries).find(|&&part| has_depth_three(table ^ part))?)
    };
    Some(Netlist::new(|graph, x| {
        let cells = core.cells.iter().map(|&cell| x.shifted(cell as i64)).collect_vec();
        let parts = peeled.map_or(vec![table], |part| vec![part, table ^ part]);
        let wires = parts.into_iter().map(|part| list.build(graph, part, &cells)).collect_vec();
        let added = core.added.iter().map(|&cell| x.shifted(cell as i64));
        shallowest_first(graph, wires.into_iter().chain(added).collect(), Graph::xor)
    }))
}

fn shallowest_first(graph: &mut Graph, wires: Vec<Wire>, join: fn(&mut Graph, Wire, Wire) -> Wire) -> Wire {
    let mut waiting: BinaryHeap<_> =
        wires.into_iter().map(|wire| Reverse((graph.depth(wire), wire))).collect();
    loop {
        let Reverse((_, first)) = waiting.pop().expect("there is a wire");
        let Some(Reverse((_, second))) = waiting.pop() else { return first };
        let joined = join(graph, first, second);
        waiting.push(Reverse((graph.depth(joined), joined)));
    }
}

fn balanced(graph: &mut Graph, formula: &Expr, x: Wire) -> Wire {
    match formula {
        Expr::Sum(parts) | Expr::Product(parts) if parts.iter().any(|part| *part != ONE) => {
            let is_sum = matches!(formula, Expr::Sum(_));
            let wires =
                parts.iter().filter(|part| **part != ONE).map(|part| balanced(graph, part, x)).collect();
            let joined = shallowest_first(graph, wires, if is_sum { Graph::xor } else { Graph::and });
            graph.not_if(is_sum && parts.contains(&ONE), joined)
        }
        _ => graph.build(formula, x),
    }
}

/// The shallowest of the `known` circuits and of those found here; among equals, that with the fewest gates.
pub(super) fn shallowest(monomials: &[u16], formula: &Expr, mut known: Vec<Netlist>) -> Netlist {
    let term = |&m: &u16| Expr::product(crate::ones(m.into()).map(Expr::Variable));
    let expanded = Expr::sum(monomials.iter().map(term));
    known.extend([formula, &expanded].map(|formula| Netlist::new(|graph, x| balanced(graph, formula, x))));
    let all_cells = monomials.iter().fold(0, |all, m| all | m);
    let cores =
        [Core::new(monomials, MAX_EXACT_VARIABLES), Core::on(monomials, all_cells, MAX_EXACT_VARIABLES)];
    for core in cores.iter().flatten().filter(|core| !core.cells.is_empty()).unique_by(|core| &core.cells) {
        let may_take_four = known.iter().all(|netlist| netlist.depth() > MAX_EXACT_DEPTH);
        known.extend(by_list(core, may_take_four));
    }
    let size =
        |netlist: &Netlist| (netlist.depth(), netlist.counts()[0] + netlist.counts()[1], netlist.counts());
    known.into_iter().min_by_key(size).expect("there is a formula")
}
