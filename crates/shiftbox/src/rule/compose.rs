//! Composition of rules.

use super::Rule;
use crate::Result;
use crate::error::refuse;

/// The most windows of the untrimmed composition. Its ends may cancel, so this is past the largest table.
const MAX_WINDOWS: u64 = 1 << 26;

impl Rule {
    /// The rule that applies `inner` first and then this one.
    pub fn compose(&self, inner: &Rule) -> Result<Rule> {
        let (q, k) = (self.q, self.k + inner.k - 1);
        if inner.q != q {
            refuse!("cannot compose rules over {q} and {} symbols", inner.q);
        }
        if (q as u64).checked_pow(k as u32).is_none_or(|windows| windows > MAX_WINDOWS) {
            refuse!(
                "the composition reads {k} cells, which is over the limit of {}",
                MAX_WINDOWS.ilog(q as u64)
            );
        }
        // outputs[x] holds the outputs of `inner` on the word x, which grows by one cell each round.
        let mut outputs: Vec<u16> = inner.table.iter().map(|&y| y.into()).collect();
        for place in (1..self.k).map(|i| q.pow(i as u32)) {
            let last = |x: usize| usize::from(inner.table[x / place]) * place;
            outputs = (0..outputs.len() * q).map(|x| outputs[x % outputs.len()] + last(x) as u16).collect();
        }
        let table: Vec<u8> = outputs.into_iter().map(|y| self.table[usize::from(y)]).collect();
        Ok(Rule::from_table(&table, q, self.offset + inner.offset)?.composed_of(self, inner))
    }
}
