//! All pairs of a narrow ring, from the S-box itself.

use super::spread::{Choice, List, sorted};
use crate::Rule;
use crate::ring::Side;
use crate::ring::table::hadamard;
use crate::trail::word::{Cells, Word};

pub(super) const MAX_CELLS: usize = 12;

/// The pairs, listed by one of their two words.
pub(super) struct Lists<const N: usize> {
    lists: Vec<List<N>>,
    /// For each word, the least weight of any that has its ones.
    floors: Vec<f64>,
}

impl<const N: usize> Lists<N> {
    /// `choices` is filled for the least rotation of each word, and the others share its list.
    fn new(choices: Vec<Vec<Choice<N>>>, cells: &Cells<N>) -> Self {
        let mut lists: Vec<List<N>> =
            choices.into_iter().map(|own| List { choices: sorted(own), at: 0 }).collect();
        for index in 0..lists.len() {
            let rotations = (0..cells.n).map(|by| (index_of(cells.down(word_of(index), by)), by));
            let (least, at) = rotations.min().unwrap_or_default();
            lists[index] = List { choices: lists[least].choices.clone(), at };
        }
        let lightest = |list: &List<N>| list.choices.first().map_or(f64::INFINITY, |choice| choice.weight);
        let mut floors: Vec<f64> = lists.iter().map(lightest).collect();
        least_over_supersets(&mut floors);
        Lists { lists, floors }
    }

    pub(super) fn of(&self, word: Word<N>) -> &List<N> {
        &self.lists[index_of(word)]
    }

    #[inline(always)]
    pub(super) fn floor(&self, ones: Word<N>) -> f64 {
        self.floors[index_of(ones)]
    }
}

/// Gives each index the least value of any index that has its bits.
pub(super) fn least_over_supersets(values: &mut [f64]) {
    for bit in 0..values.len().ilog2() {
        for (without, with) in values.chunks_mut(2 << bit).map(|block| block.split_at_mut(1 << bit)) {
            without.iter_mut().zip(with).for_each(|(low, high)| *low = low.min(*high));
        }
    }
}

fn index_of<const N: usize>(word: Word<N>) -> usize {
    word.window(0) as usize
}

fn word_of<const N: usize>(index: usize) -> Word<N> {
    Word::from_limbs([index as u64])
}

pub(super) struct Table<const N: usize> {
    pub(super) targets: Lists<N>,
    /// Without the source 0.
    pub(super) sources: Lists<N>,
}

impl<const N: usize> Table<N> {
    pub(super) fn new(rule: &Rule, side: Side, cells: &Cells<N>) -> Self {
        let (n, sbox) = (cells.n, rule.sbox(cells.n));
        let is_least: Vec<bool> = (0..sbox.len()).map(|index| cells.is_least(word_of(index))).collect();
        let (mut targets, mut sources) = (vec![Vec::new(); sbox.len()], vec![Vec::new(); sbox.len()]);
        let power = if side == Side::Linear { 2.0 } else { 1.0 };
        let weights: Vec<f64> =
            (0..=sbox.len()).map(|count| power * (n as f64 - (count as f64).log2())).collect();
        for index in (0..sbox.len()).filter(|&index| is_least[index]) {
            let source = word_of(index);
            let period = (1..n).find(|&by| cells.up(source, by) == source).unwrap_or(n);
            for (target, count) in
                row(&sbox, side, index).into_iter().enumerate().filter(|entry| entry.1 != 0)
            {
                let (target, weight) = (word_of(target), weights[count.unsigned_abs() as usize]);
                targets[index].push(Choice { word: target, weight });
                for by in (0..period).filter(|_| index != 0) {
                    let rotated = index_of(cells.up(target, by));
                    if is_least[rotated] {
                        sources[rotated].push(Choice { word: cells.up(source, by), weight });
                    }
                }
            }
        }
        Table { targets: Lists::new(targets, cells), sources: Lists::new(sources, cells) }
    }
}

/// A row of the difference table, or the Walsh spectrum of one output mask.
fn row(sbox: &[u32], side: Side, source: usize) -> Vec<i32> {
    let mut row = vec![0; sbox.len()];
    if side == Side::Differential {
        (0..sbox.len()).for_each(|x| row[(sbox[x] ^ sbox[x ^ source]) as usize] += 1);
    } else {
        row.iter_mut()
            .zip(sbox)
            .for_each(|(sign, y)| *sign = 1 - 2 * ((y & source as u32).count_ones() as i32 & 1));
        hadamard(&mut row, 1);
    }
    row
}
