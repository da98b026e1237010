//! The symmetry that a round's constants leave unbroken.
//!
//! A rule and a linear layer map states of period p to such states, for each p that divides n. They also commute with
//! rotation by p, except that a shuffle turns it into another rotation that generates the same group. So both
//! symmetries stay wherever all constants have period p.

use super::model::Round;
use crate::circuit::Operation;
use crate::gf2::Bits;
use num_integer::Integer;

impl Round {
    fn constant_lists(&self) -> impl Iterator<Item = &Vec<Bits>> {
        self.operations().filter_map(|operation| {
            if let Operation::Constant(words) = operation { Some(words) } else { None }
        })
    }

    /// Whether some constant differs between rounds.
    pub(super) fn has_constant_lists(&self) -> bool {
        self.constant_lists().any(|list| list.len() > 1)
    }

    /// All that round `number` adds before its rule, and all that it adds after it.
    fn constants(&self, number: usize) -> [Bits; 2] {
        let mut sums = [Bits::zero(self.n), Bits::zero(self.n)];
        let mut side = 0;
        for operation in self.operations() {
            match operation {
                Operation::Constant(words) => sums[side] ^= &words[number % words.len()],
                Operation::Linear(layer) if !sums[side].is_zero() => sums[side] = layer.apply(&sums[side]),
                Operation::Rule(_) => side = 1,
                _ => {}
            }
        }
        sums
    }

    /// The constants of the rounds up to where their lists surely repeat; `None` if that is too far.
    fn all_constants(&self) -> Option<Vec<[Bits; 2]>> {
        let rounds = self
            .constant_lists()
            .try_fold(1, |lcm: usize, list| Some(lcm.lcm(&list.len())).filter(|&lcm| lcm <= 1 << 12))?;
        Some((0..rounds).map(|number| self.constants(number)).collect())
    }

    /// The least p such that all constants have period p. It is n if they leave no symmetry.
    pub(super) fn rotation_symmetry(&self) -> usize {
        let words = self
            .all_constants()
            .map_or_else(|| self.constant_lists().flatten().cloned().collect(), |all| all.concat());
        let is_period = |&p: &usize| {
            self.n.is_multiple_of(p) && words.iter().all(|word: &Bits| word.rotated(p as i64) == *word)
        };
        (1..self.n).find(is_period).unwrap_or(self.n)
    }

    /// The periods below n whose states stay periodic.
    pub(super) fn kept_periods(&self) -> Vec<usize> {
        (0..self.n).step_by(self.rotation_symmetry()).skip(1).filter(|&p| self.n.is_multiple_of(p)).collect()
    }

    /// After how many rounds the constants repeat, if that is soon.
    pub(super) fn constant_period(&self) -> Option<usize> {
        let all = self.all_constants()?;
        (1..=all.len()).find(|&p| all.len().is_multiple_of(p) && all[p..] == all[..all.len() - p])
    }
}
