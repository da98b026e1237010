//! Makes some trail without a search, by adding rounds greedily to a shorter one.

use super::model::Model;
use crate::trail::account::{Flow, Stop};
use crate::trail::scan::{Ends, Path};
use crate::trail::step::{Choice, Propagator, Spread};
use crate::trail::word::Word;
use num_bigint::BigUint;

pub(super) struct Dive<'a, const N: usize> {
    pub(super) model: &'a Model<N>,
    pub(super) step: Propagator<'a, N>,
}

impl<const N: usize> Dive<'_, N> {
    /// A light target. Among those of a quadratic rule, which all weigh the same, one whose next word is light.
    fn target(&mut self, source: Word<N>, carried: Word<N>) -> Flow<Choice<N>> {
        let (model, mut spread) = (self.model, Spread::default());
        let mut best = self.step.light_target(source)?.ok_or(Stop::OverBudget)?;
        if model.step.is_general() || !self.step.spread(source, f64::INFINITY, &mut spread)? {
            return Ok(best);
        }
        let price = |target: Word<N>| {
            let next = carried ^ model.link.apply(target);
            if next.is_zero() && !model.is_feistel { usize::MAX } else { next.count() }
        };
        for part in spread.parts.iter().filter(|part| part.list.is_none()) {
            self.step.account.spend(N * best.word.count())?;
            best.word = std::cmp::min_by_key(best.word, best.word ^ part.cells, |&target| price(target));
        }
        Ok(best)
    }

    /// Adds a round after the last one. An empty path starts from the fixed first end.
    fn append(&mut self, mut path: Path, first: &[BigUint]) -> Flow<Option<Path>> {
        let (model, word) = (self.model, Word::<N>::from_number);
        let next = match path.targets.last() {
            None => first.to_vec(),
            Some(target) if !model.is_feistel => vec![model.link.apply(word(target)).to_number()],
            Some(_) => Vec::new(),
        };
        path.words.extend(next);
        let (last, carried) = match &path.words[..] {
            [.., carried, last] if model.is_feistel => (word(last), word(carried)),
            [.., last] if *last != BigUint::ZERO => (word(last), Word::ZERO),
            _ => return Ok(None),
        };
        let target = self.target(model.source(last), carried)?;
        path.words.extend(model.is_feistel.then(|| (carried ^ model.link.apply(target.word)).to_number()));
        path.targets.push(target.word.to_number());
        Ok(Some(Path { weight: path.weight + target.weight, ..path }))
    }

    /// Adds a round before the first one. An empty path starts from the fixed last end.
    fn prepend(&mut self, mut path: Path, last: &[BigUint]) -> Flow<Option<Path>> {
        let target = match path.words.first().map(Word::from_number) {
            None => last.first().map(Word::from_number),
            Some(source) if self.model.can_go_back() => self.model.link.solved().preimages(source).next(),
            Some(_) => None,
        };
        let Some(target) = target else { return Ok(None) };
        let Some(source) = self.step.light_source(target)? else { return Ok(None) };
        path.words.insert(0, source.word.to_number());
        path.targets.insert(0, target.to_number());
        Ok(Some(Path { weight: path.weight + source.weight, ..path }))
    }

    /// A trail with one round more than `shorter`, and the same fixed end. It may find none.
    pub(super) fn lengthen(&mut self, shorter: &Path, ends: &Ends) -> Flow<Option<Path>> {
        match (&ends.first, &ends.last) {
            (Some(_), Some(_)) => Ok(None),
            (Some(first), None) => self.append(shorter.clone(), first),
            (None, Some(last)) => self.prepend(shorter.clone(), last),
            (None, None) if self.model.is_feistel => {
                let reversed = |words: &[BigUint]| words.iter().rev().cloned().collect();
                let mirror =
                    Path { words: reversed(&shorter.words), targets: reversed(&shorter.targets), ..*shorter };
                let start = [1u8.into(), BigUint::ZERO];
                let both = [self.append(shorter.clone(), &start)?, self.append(mirror, &start)?];
                Ok(both.into_iter().flatten().min_by(|a, b| a.weight.total_cmp(&b.weight)))
            }
            (None, None) => self.append(shorter.clone(), &[1u8.into()]),
        }
    }
}
