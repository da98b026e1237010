//! Elementary equivalence: reflection, with any relabelling of the input and of the output symbols.

use super::Rule;
use crate::state::digits;
use crate::{Error, Result};
use itertools::Itertools;

/// The most table entries that are looked at to find a class.
const CLASS_WORK: f64 = (1 << 24) as f64;

/// A relabelling of the input symbols, with or without reflection, as a permutation of the windows.
pub(crate) struct Relabelling {
    pub(crate) reflects: bool,
    source: Vec<u32>,
}

impl Relabelling {
    /// All 2·q! of them, the identity first.
    pub(crate) fn all(q: usize, k: usize) -> impl Iterator<Item = Relabelling> {
        (0..q).permutations(q).cartesian_product([false, true]).map(move |(symbols, reflects)| {
            let place = |i: usize| q.pow(if reflects { k - 1 - i } else { i } as u32);
            let mut source = vec![0];
            for i in 0..k {
                let moved = symbols.iter().cartesian_product(&source);
                source = moved.map(|(symbol, low)| low + (symbol * place(i)) as u32).collect();
            }
            Relabelling { reflects, source }
        })
    }

    #[inline(always)]
    pub(crate) fn at(&self, table: &[u8], window: usize) -> u8 {
        table[self.source[window] as usize]
    }

    pub(crate) fn apply(&self, table: &[u8]) -> impl Iterator<Item = u8> {
        self.source.iter().map(|&window| table[window as usize])
    }
}

/// Relabels the outputs so that they first occur in the order 0, 1, 2, …
#[inline]
pub(crate) fn normalise_outputs(table: impl Iterator<Item = u8>) -> impl Iterator<Item = u8> {
    let (mut labels, mut seen) = ([0u8; 256], 0u8);
    // Labels are stored plus one. Only the last of 256 symbols wraps to "unseen", and is then right anyway.
    table.map(move |y| {
        if labels[usize::from(y)] == 0 && seen < u8::MAX {
            seen += 1;
            labels[usize::from(y)] = seen;
        }
        labels[usize::from(y)].wrapping_sub(1)
    })
}

impl Rule {
    /// The members of the class whose outputs first occur in order, so that f(0) = 0.
    fn normal_members(&self, copies: f64) -> Result<Vec<Vec<u8>>> {
        if 2.0 * factorial(self.q) * copies * self.table.len() as f64 > CLASS_WORK {
            let q = self.q;
            return Err(Error::Undefined(format!("the relabellings of {q} symbols are too many to try")));
        }
        let images =
            Relabelling::all(self.q, self.k).map(|g| normalise_outputs(g.apply(&self.table)).collect_vec());
        Ok(images.sorted().dedup().collect())
    }

    /// One fixed member of the elementary equivalence class, with offset 0 and f(0) = 0.
    ///
    /// On bits it is the member with the fewest terms, and of those the first in the order of terms.
    /// Otherwise it is the member with the lexicographically first table.
    pub fn canonical(&self) -> Result<Rule> {
        let members = self.normal_members(1.0)?.into_iter().map(|table| self.with_table(table));
        let key = |rule: &Rule| match (rule.q, rule.coefficients()) {
            (2, Some(anf)) => {
                let monomials = anf.iter().positions(|&c| c == 1).map(|m| m as u32);
                let terms = monomials.map(|m| (m.count_ones(), !m.reverse_bits())).sorted().collect_vec();
                (terms.len(), terms)
            }
            _ => (0, Vec::new()),
        };
        Ok(members.min_by_key(key).expect("a class has a member"))
    }

    /// All members of the elementary equivalence class, with offset 0. On bits there are at most eight.
    pub fn equivalents(&self) -> Result<Vec<Rule>> {
        let members = self.normal_members(factorial(self.q))?;
        let relabelled = (0..self.q).permutations(self.q).cartesian_product(&members);
        let tables = relabelled.map(|(to, table)| table.iter().map(|&y| to[usize::from(y)] as u8).collect());
        Ok(tables.unique().map(|table| self.with_table(table)).collect())
    }

    /// The number of [`equivalents`](Self::equivalents) of a rule that takes every value.
    pub(crate) fn class_size(&self) -> Result<u64> {
        Ok(self.normal_members(1.0)?.len() as u64 * factorial(self.q) as u64)
    }

    /// The rule f(xk, …, x1).
    pub(crate) fn reflected(&self) -> Rule {
        let source = |window| digits(window, self.q).take(self.k).fold(0, |w, x| w * self.q + usize::from(x));
        self.with_table((0..self.table.len()).map(|window| self.table[source(window)]).collect())
    }

    /// The same map with the cells of the ring numbered from the other end.
    pub(crate) fn mirrored(&self) -> Result<Rule> {
        Rule::from_table(self.reflected().windows(), self.q, 1 - self.offset - self.k as i64)
    }

    fn with_table(&self, table: Vec<u8>) -> Rule {
        Rule { table: table.into(), offset: 0, recipe: Default::default(), ..*self }
    }
}

/// Whether [`Rule::equivalents`] can list a class of this size.
pub(crate) fn can_list_class(q: usize, k: usize) -> bool {
    2.0 * factorial(q).powi(2) * (q as f64).powi(k as i32) <= CLASS_WORK
}

pub(crate) fn factorial(q: usize) -> f64 {
    (1..=q).map(|i| i as f64).product()
}
