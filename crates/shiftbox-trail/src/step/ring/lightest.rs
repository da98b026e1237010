//! The lightest partner of a long word.
//!
//! Such a word has too many partners of nearly the same weight to list. A sweep takes all prefixes one position further
//! at a time. Two whose products are proportional have the same future, so only the lighter one is kept.

use super::route::{Prefix, Route};
use super::to_go::ToGo;
use crate::cursor::{Cursor, Flow, Stop};
use crate::step::Partner;
use crate::weight::Weight;
use rustc_hash::FxHashMap;
use shiftbox_gf2::Bits;
use std::collections::hash_map::Entry;

/// The words of 64 bits that the prefixes of one position may take.
const MEMORY: usize = 12 << 20;

struct Node {
    prefix: Prefix,
    product: Vec<f64>,
    partner: Bits,
    /// The weight that decides between two nodes with the same future.
    weight: Weight,
}

pub(super) struct Sweep<'a> {
    pub(super) route: &'a Route<'a>,
    pub(super) to_go: &'a ToGo,
    pub(super) cap: Weight,
    /// With fewer prefixes than there are, the result is only some light partner.
    pub(super) beam: usize,
}

impl Sweep<'_> {
    pub(super) fn run(&self, cursor: &mut Cursor) -> Flow<Option<Partner>> {
        let route = self.route;
        let root = |context| {
            let mut product = vec![0.0; route.entries()];
            if !product.is_empty() {
                route.transfer.start(&mut product);
            }
            let partner = Bits::sum_of(route.n, route.context_cells(context));
            Some(Node { prefix: route.root(context, self.to_go)?, product, partner, weight: Weight::ZERO })
        };
        let mut nodes: Vec<Node> = route.contexts().filter_map(root).collect();
        for position in 0..route.n {
            nodes = self.advance(&nodes, position, cursor)?;
            if nodes.len() > self.beam {
                nodes.sort_by_key(|node| (node.prefix.floor, node.weight));
                nodes.truncate(self.beam);
            }
        }
        let endings = itertools::iproduct!(&nodes, 0..1 << route.deferred());
        let weighed =
            endings.map(|(node, bits)| (route.weight(&node.prefix, &node.product, bits), node, bits));
        let lightest = weighed.min_by_key(|ending| ending.0).filter(|ending| ending.0 <= self.cap);
        Ok(lightest.map(|(weight, node, bits)| {
            let mut word = node.partner.clone();
            shiftbox_gf2::ones(bits as u64).for_each(|position| word.flip(route.cell(position)));
            Partner { word, weight }
        }))
    }

    fn advance(&self, nodes: &[Node], position: usize, cursor: &mut Cursor) -> Flow<Vec<Node>> {
        let route = self.route;
        let mut children: Vec<Node> = Vec::new();
        let mut places = FxHashMap::default();
        for (node, bit) in itertools::iproduct!(nodes, [false, true]) {
            let Some(mut prefix) = route.child(&node.prefix, position, bit, self.cap, self.to_go) else {
                continue;
            };
            let entries = node.product.len();
            cursor.spend(250 + 6 * entries)?;
            let mut product = vec![0.0; entries];
            let mut shape = Vec::new();
            let mut weight = super::automaton::weight_of(prefix.cost);
            if entries > 0 {
                let bound = route.multiply(
                    &mut prefix,
                    node.prefix.context,
                    position,
                    bit,
                    &node.product,
                    &mut product,
                );
                if prefix.floor > self.cap {
                    continue;
                }
                weight = prefix.scale + route.transfer.weight(bound);
                let unit = bound.copysign(product.iter().copied().find(|&entry| entry != 0.0).unwrap_or(1.0));
                // Adding 0 turns -0 into 0.
                shape.extend(product.iter().map(|entry| (entry / unit + 0.0).to_bits()));
            }
            if children.len() * (2 * entries + route.n / 64 + 32) > MEMORY {
                return Err(Stop::Exhausted);
            }
            let mut partner = node.partner.clone();
            if bit && !route.is_in_context(position) {
                partner.flip(route.cell(position));
            }
            // Where there is a product, it alone decides the future, and the automaton only bounds it.
            let state = if entries > 0 { 0 } else { prefix.state };
            let child = Node { prefix, product, partner, weight };
            match places.entry((state, prefix.context, prefix.first_context, prefix.has_one, shape)) {
                Entry::Occupied(place) => {
                    let known: &mut Node = &mut children[*place.get()];
                    if weight < known.weight {
                        *known = child;
                    }
                }
                Entry::Vacant(place) => {
                    place.insert(children.len());
                    children.push(child);
                }
            }
        }
        Ok(children)
    }
}
