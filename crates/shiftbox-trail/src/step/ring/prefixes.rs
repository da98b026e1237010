//! Lower bounds for all sources that start with some cells, for a search that decides them from cell 0 up.
//!
//! What was worked out along the latest word is kept, since the next one mostly shares its beginning. Differences follow
//! the automaton. For masks that is weak, so they follow the products of all targets that are still light.

use super::automaton::{Automaton, weight_of};
use super::transfer::{Letter, Transfer};
use crate::cursor::Cursor;
use crate::weight::Weight;
use shiftbox_gf2::Bits;

/// The entries of all products at one position, past which they are not followed further.
const MEMORY: usize = 1 << 19;
/// A wider ring has too many positions to hold the products of.
const WIDEST: usize = 40;

#[derive(Default)]
pub(super) struct Prefixes {
    latest: Option<Bits>,
    /// After each position of the latest word, the least cost of reaching each state.
    costs: Vec<Vec<i32>>,
    /// Or the least weight of a product, and those products that are within the cap, one after the other.
    products: Vec<(Weight, Vec<f64>)>,
}

impl Prefixes {
    /// The cap must be the same in all calls.
    pub(super) fn floor(
        &mut self,
        (transfer, automaton): (&Transfer, &Automaton),
        ones: &Bits,
        decided: usize,
        cap: Weight,
        cursor: &mut Cursor,
    ) -> Weight {
        if let Some(mut changed) = self.latest.replace(ones.clone()) {
            changed ^= ones;
            let shared = changed.ones().next().unwrap_or(ones.len());
            self.costs.truncate(shared + 1);
            self.products.truncate(shared + 1);
        }
        let end = decided.min(ones.len() - transfer.overlap);
        if transfer.is_linear() && ones.len() <= WIDEST {
            self.by_products(transfer, ones, end, cap, cursor)
        } else {
            self.by_automaton(automaton, ones, end, cursor)
        }
    }

    fn by_automaton(
        &mut self,
        automaton: &Automaton,
        ones: &Bits,
        end: usize,
        cursor: &mut Cursor,
    ) -> Weight {
        if self.costs.is_empty() {
            self.costs.push(vec![i32::MAX; automaton.states()]);
            automaton.anywhere.iter().for_each(|&state| self.costs[0][state] = 0);
        }
        for position in self.costs.len() - 1..end {
            let mut next = vec![i32::MAX; automaton.states()];
            let letters = [false, true].map(|target| Letter::new(ones.get(position), target));
            automaton.advance(&self.costs[position], &letters, &mut next);
            self.costs.push(next);
            cursor.count(60 + automaton.states());
        }
        cursor.count(automaton.states() / 2);
        let totals = self.costs[end].iter().zip(&automaton.remainders);
        totals
            .map(|(&cost, &remainder)| cost.saturating_add(remainder.into()))
            .min()
            .map_or(Weight::ZERO, weight_of)
    }

    fn by_products(
        &mut self,
        transfer: &Transfer,
        ones: &Bits,
        end: usize,
        cap: Weight,
        cursor: &mut Cursor,
    ) -> Weight {
        let entries = transfer.states().pow(2);
        if self.products.is_empty() {
            self.products.push((Weight::ZERO, vec![0.0; entries]));
            transfer.start(&mut self.products[0].1);
        }
        while self.products.len() <= end {
            let position = self.products.len() - 1;
            let (floor, products) = &self.products[position];
            if products.len() > MEMORY {
                return *floor;
            }
            // A mask on a pinned cell changes only signs.
            let targets = if position < transfer.overlap { &[false][..] } else { &[false, true] };
            cursor.count(60 + products.len() * targets.len() * 2 / 3);
            let mut least = cap + Weight::EPSILON;
            let mut longer = Vec::new();
            for (product, &target) in itertools::iproduct!(products.chunks_exact(entries), targets) {
                let start = longer.len();
                longer.resize(start + entries, 0.0);
                let letter = Letter::new(ones.get(position), target);
                let weight =
                    transfer.rough_weight(transfer.multiply(0, letter, product, &mut longer[start..]));
                least = least.min(weight);
                longer.truncate(if weight <= cap { start + entries } else { start });
            }
            self.products.push((least, longer));
        }
        self.products[end].0
    }
}
