//! How far a rule is a potential lifting: the shortest output word without exactly q^(k-1) preimages.
//!
//! The word w has 1ᵀ M_w 1 preimages. That is linear in the vector 1ᵀ M_w, so only words whose vectors are
//! independent of the earlier ones need to be extended, and there are at most q^(k-1) of those.

use super::DeBruijn;
use crate::{Budget, Result, Rule};
use std::collections::VecDeque;

/// Independence is tested modulo this prime. The first wrong count is at most q^k, which is smaller, so
/// it is wrong modulo the prime as well.
const PRIME: u64 = (1 << 31) - 1;

#[derive(Clone, Debug)]
pub(crate) struct Unbalanced {
    pub(crate) word: Vec<u8>,
    pub(crate) preimages: usize,
}

impl Unbalanced {
    /// The largest n at which the rule is a potential lifting; 0 if it is not even balanced.
    pub(crate) fn potential_up_to(&self, rule: &Rule) -> usize {
        if self.word.len() == 1 { 0 } else { rule.width() + self.word.len() - 2 }
    }
}

/// A shortest unbalanced word. An almost lifting has none.
pub(crate) fn unbalanced_word(rule: &Rule, graph: &DeBruijn, budget: &Budget) -> Result<Option<Unbalanced>> {
    let (vertices, meter) = (graph.vertices, budget.meter("the basis of path counts"));
    let mut basis: Vec<(usize, Vec<u32>)> = Vec::new();
    let mut queue = VecDeque::from([(Vec::new(), vec![1u32; vertices])]);
    while let Some((word, counts)) = queue.pop_front() {
        let known = || format!("a potential lifting up to n = {} at least", rule.width() + word.len() - 1);
        let held = meter.hold(((basis.len() + queue.len() + graph.q) * vertices * 4) as f64);
        held.and(meter.spend(vertices * (3 * basis.len() + 4 * graph.q)))
            .map_err(|e| e.establishing(known))?;
        let mut reduced = counts.clone();
        for (pivot, row) in &basis {
            let (scale, factor) = (u64::from(row[*pivot]), PRIME - u64::from(reduced[*pivot]));
            if factor != PRIME {
                let combine =
                    |x: u32, r: u32| ((u64::from(x) * scale + u64::from(r) * factor) % PRIME) as u32;
                reduced.iter_mut().zip(row).for_each(|(x, &r)| *x = combine(*x, r));
            }
        }
        let Some(pivot) = reduced.iter().position(|&x| x != 0) else { continue };
        basis.push((pivot, reduced));
        for label in 0..graph.q {
            let mut next = vec![0; vertices];
            for (vertex, count) in counts.iter().enumerate() {
                graph.step(vertex, label).iter().for_each(|&to| next[usize::from(to)] += count);
            }
            let (word, total) = ([&word[..], &[label as u8]].concat(), next.iter().sum::<u32>() as usize);
            if total != vertices {
                return Ok(Some(Unbalanced { word, preimages: total / (vertices / rule.vertices()) }));
            }
            queue.push_back((word, next));
        }
    }
    Ok(None)
}
