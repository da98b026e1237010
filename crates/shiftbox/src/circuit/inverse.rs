//! How a rule that is bijective on a ring is undone there, with no branch or index that depends on the data.
//!
//! - The inverse of a proper lifting is a rule, and that of an affine rule is a circulant.
//! - For χ and its wider relatives y_i = x_i + x_(i+m)·P_i(x), where P_i says that the cells in between are zero.
//!   Those cells do not change if x_(i+m) = 1, so x_i = y_i + P_i(y)·x_(i+m). Putting that into itself doubles m. Once
//!   it passes n, the product holds the complement of x_(i+m) and vanishes. That takes log n steps on whole words.
//! - Any other rule is walked: the preimage is the one closed walk in the de Bruijn graph that is labelled y. A first
//!   pass round the ring, with a bit for each start, finds the vertex that returns to itself. A second lists what that
//!   vertex reaches, and a third goes back through the list. Each takes time linear in n.

use super::graph::{Graph, Wire};
use crate::gf2::Linear;
use crate::{Error, Result, Rule};
use itertools::Itertools;

/// The walk keeps a byte for each cell and vertex, on the stack of the generated code.
const MAX_WALK_BYTES: usize = 1 << 19;
/// An affine rule is walked if its inverse circulant takes more XORs than this.
const MAX_XORS: usize = 64;

#[derive(Clone, Debug)]
pub(crate) enum Inverse {
    Rule(Rule),
    /// Complements the word if need be, and then applies the layers.
    Affine {
        layers: Vec<Linear>,
        complements: bool,
    },
    Chi(Chi),
    Walk(Rule),
}

/// A member of the class of x_0 + x_m·(x_1 + 1)⋯(x_(m-1) + 1).
#[derive(Clone, Debug)]
pub(crate) struct Chi {
    m: i64,
    /// 1, or -1 if the rule is reflected.
    direction: i64,
    /// The distance of x_0 from the written cell.
    centre: i64,
    complements_input: bool,
    complements_output: bool,
}

impl Chi {
    fn of(rule: &Rule) -> Option<Chi> {
        let (m, table) = (rule.width() - 1, rule.windows());
        let plain = |x: usize| (x & 1) as u8 ^ u8::from(x >> 1 == 1 << (m - 1));
        let mut members = itertools::iproduct!([false, true], [false, true], [false, true]).filter(|_| m > 1);
        let (is_reflected, complements_input, complements_output) =
            members.find(|&(is_reflected, input, output)| {
                let window = |x: usize| {
                    if is_reflected { x.reverse_bits() >> (usize::BITS as usize - 1 - m) } else { x }
                };
                let flip = if input { table.len() - 1 } else { 0 };
                (0..table.len()).all(|x| table[x] == plain(window(x) ^ flip) ^ u8::from(output))
            })?;
        let (m, direction) = (m as i64, if is_reflected { -1 } else { 1 });
        let centre = rule.offset() + if is_reflected { m } else { 0 };
        Some(Chi { m, direction, centre, complements_input, complements_output })
    }
}

impl Inverse {
    /// For a rule that is bijective on `n` cells. `as_rule` looks for a rule that undoes it there.
    pub(crate) fn new(
        rule: &Rule,
        n: usize,
        as_rule: impl FnOnce() -> Result<Option<Rule>>,
    ) -> Result<Inverse> {
        let can_walk = n.saturating_mul(rule.vertices()) <= MAX_WALK_BYTES && rule.width() <= 12;
        if let Some((layer, complements)) = rule.as_affine(n)
            && let Some(layers) = layer.inverse_in_steps()
        {
            let xors: usize = layers.iter().map(|layer| layer.taps.weight() - 1).sum();
            return Ok(if xors > MAX_XORS && can_walk {
                Inverse::Walk(rule.clone())
            } else {
                Inverse::Affine { layers, complements }
            });
        }
        if let Some(chi) = Chi::of(rule).filter(|chi| n as i64 > chi.m) {
            return Ok(Inverse::Chi(chi));
        }
        match as_rule()? {
            Some(inverse) => Ok(Inverse::Rule(inverse)),
            None if can_walk => Ok(Inverse::Walk(rule.clone())),
            None => Err(Error::out_of_reach(format!(
                "the inverse of a rule of diameter {} on {n} cells is past the limit of k <= 12 and n*2^k <= 2^20",
                rule.width()
            ))),
        }
    }
}

pub(super) fn build_chi_inverse(graph: &mut Graph, chi: &Chi, y: Wire, n: usize) -> Wire {
    let y = y.shifted(-chi.centre);
    let (y, complement) = if chi.complements_output { (graph.not(y), y) } else { (y, graph.not(y)) };
    let between = (1..chi.m).map(|j| complement.shifted(chi.direction * j)).collect_vec();
    let mut product = between[1..].iter().fold(between[0], |product, &factor| graph.and(product, factor));
    // x_i = sum + product·x_(i + reach).
    let (mut sum, mut reach) = (y, chi.m);
    while reach < n as i64 {
        let carried = graph.and(product, sum.shifted(chi.direction * reach));
        sum = graph.xor(sum, carried);
        product = graph.and(product, product.shifted(chi.direction * reach));
        reach *= 2;
    }
    if chi.complements_input { graph.not(sum) } else { sum }
}
