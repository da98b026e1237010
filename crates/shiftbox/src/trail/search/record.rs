//! What is done with a complete trail.

use super::state::Search;
use crate::Error;
use crate::trail::account::{Flow, Stop, TOLERANCE};
use crate::trail::scan::{Goal, MAX_CORES, Path};
use crate::trail::word::Word;
use num_rational::BigRational;
use num_traits::One;

impl<const N: usize> Search<'_, N> {
    pub(super) fn record(&mut self, weight: f64) -> Flow {
        if weight > self.limit {
            return Ok(());
        }
        self.step.account.spend(200 * N * self.scan.rounds)?;
        self.fill_ends(weight)?;
        if self.findings.best.as_ref().is_none_or(|best| weight < best.weight - TOLERANCE) {
            self.findings.best = Some(self.path(weight, 0));
        }
        match self.scan.goal {
            Goal::Cores => self.keep_core(weight),
            Goal::Sum => self.add_to_sum(),
            goal if goal == Goal::Any || weight <= self.scan.lower + TOLERANCE => Err(Stop::Enough),
            _ => {
                self.set_limit(weight - self.model.grain.max(3.0 * TOLERANCE) + TOLERANCE);
                Ok(())
            }
        }
    }

    /// At a free end the search knows only the least weight. This finds the words.
    fn fill_ends(&mut self, weight: f64) -> Flow {
        let (model, last, ends) = (self.model, self.scan.rounds - 1, &self.scan.ends);
        let is_first_free = model.is_feistel && ends.first.is_none() && last > 0;
        for level in [is_first_free.then_some(0), ends.last.is_none().then_some(last)].into_iter().flatten() {
            let lightest =
                self.step.lightest_target(model.source(self.words[level + 1]), weight + TOLERANCE)?;
            self.targets[level] = lightest.map_or(Word::ZERO, |choice| choice.word);
            let (known, outer) = if level == last { (level, level + 2) } else { (2, 0) };
            self.words[outer] = self.words[known] ^ model.link.apply(self.targets[level]);
        }
        Ok(())
    }

    /// The words and the targets, with the first word rotated down by `by`. A shuffle multiplies the rotation.
    fn rotated(&self, by: usize) -> (Vec<Word<N>>, Vec<Word<N>>) {
        let (model, cells) = (self.model, &self.model.step.cells);
        let rotate = |words: &[Word<N>], by: usize, factor: usize| {
            let turns = std::iter::successors(Some(by % cells.n), |by| Some(by * factor % cells.n));
            words.iter().zip(turns).map(|(&word, by)| cells.down(word, by)).collect()
        };
        if model.is_feistel {
            let entered = by * model.entry.as_ref().map_or(1, |entry| entry.rotation);
            return (rotate(&self.words, by, 1), rotate(&self.targets, entered, 1));
        }
        let sources = &self.words[1..=self.scan.rounds];
        (rotate(sources, by, model.link.rotation), rotate(&self.targets, by, model.link.rotation))
    }

    fn path(&self, weight: f64, by: usize) -> Path {
        let (words, targets) = self.rotated(by);
        let numbers = |words: Vec<Word<N>>| words.into_iter().map(Word::to_number).collect();
        Path { weight, words: numbers(words), targets: numbers(targets) }
    }

    fn core(&self, by: usize) -> Vec<Word<N>> {
        let (words, targets) = self.rotated(by);
        self.scan.ends.core(&words, &targets)
    }

    fn keep_core(&mut self, weight: f64) -> Flow {
        // The least rotation of a word has a one in cell 0.
        let rotates = self.model.allows_rotation && self.scan.ends.allow_rotation();
        let leading = self.core(0).into_iter().find(|word| !word.is_zero()).filter(|_| rotates);
        let by = leading.and_then(|word| word.ones().min_by_key(|&by| self.core(by))).unwrap_or(0);
        let place = *self.seen.entry(self.core(by)).or_insert(self.findings.cores.len());
        match self.findings.cores.get(place) {
            None => self.findings.cores.push(self.path(weight, by)),
            Some(known) if weight < known.weight - TOLERANCE => {
                self.findings.cores[place] = self.path(weight, by)
            }
            Some(_) => {}
        }
        if self.seen.len() * N > 5 * MAX_CORES { Err(Stop::OverBudget) } else { Ok(()) }
    }

    fn add_to_sum(&mut self) -> Flow {
        let mut product = BigRational::one();
        for (&word, &target) in self.words[1..].iter().zip(&self.targets) {
            let pair = (self.model.source(word), target);
            if !self.probabilities.contains_key(&pair) {
                let stop =
                    |error| if error == Error::Interrupted { Stop::Cancelled } else { Stop::OverBudget };
                let probability = self.model.probability(pair.0, pair.1, self.budget).map_err(stop)?;
                if self.probabilities.len() * N > MAX_CORES {
                    self.probabilities.clear();
                }
                self.probabilities.insert(pair, probability);
            }
            product = BigRational::new_raw(
                product.numer() * self.probabilities[&pair].numer(),
                product.denom() * self.probabilities[&pair].denom(),
            );
        }
        *self.sums.entry(product).or_default() += 1;
        Ok(())
    }
}
