//! A circuit given by its AND gates: each multiplies two sums of cells and of earlier products.

use super::graph::{Graph, Wire};
use super::netlist::Netlist;

/// A sum of signals, as bits. The signal of [`signal`]`(0, i)` is the cell that lies i places on, and that of
/// `(j, i)` is product number j in that cell.
pub(super) type Sum = u128;

/// The constant 1.
pub(super) const UNIT: Sum = 1 << 127;

pub(super) fn signal(source: usize, shift: usize) -> Sum {
    1 << (16 * source + shift)
}

fn signals(sum: Sum) -> impl Iterator<Item = (usize, usize)> {
    (0..127).filter(move |place| sum >> place & 1 == 1).map(|place| (place / 16, place % 16))
}

pub(super) struct Program {
    pub(super) products: Vec<[Sum; 2]>,
    pub(super) output: Sum,
}

/// u·v is also u·(u + v + 1) and v·(u + v + 1), so any two of these three factors will do.
fn lightest_factors([u, v]: [Sum; 2]) -> [Sum; 2] {
    let mut factors = [u, v, u ^ v ^ UNIT];
    factors.sort_by_key(|&sum| ((sum & !UNIT).count_ones(), sum));
    // A factor that is only a constant makes no gate.
    if factors[0] & !UNIT == 0 { [u, v] } else { [factors[0], factors[1]] }
}

impl Program {
    /// The terms of all its sums, which is about the number of XOR gates.
    pub(super) fn weight(&self) -> u32 {
        let factors = self.products.iter().flat_map(|&product| lightest_factors(product));
        factors.chain([self.output]).map(|sum| 8 * (sum & !UNIT).count_ones() + u32::from(sum >= UNIT)).sum()
    }

    pub(super) fn netlist(&self) -> Netlist {
        Netlist::new(|graph, x| {
            let add_up = |graph: &mut Graph, sources: &[Wire], sum: Sum| {
                let wires: Vec<Wire> =
                    signals(sum).map(|(source, by)| sources[source].shifted(by as i64)).collect();
                let total = graph.sum(&wires);
                graph.not_if(sum >= UNIT, total)
            };
            let mut sources = vec![x];
            for &product in &self.products {
                let [u, v] = lightest_factors(product).map(|sum| add_up(graph, &sources, sum));
                sources.push(graph.and(u, v));
            }
            add_up(graph, &sources, self.output)
        })
    }
}
