//! Runs a round forwards or backwards.

use super::model::{Round, join};
use crate::circuit::{Function, Machine, Operation};
use crate::error::refuse;
use crate::gf2::Bits;
use crate::{Analysis, Budget, Error, Result, State};
use std::ops::Range;

/// Rounds are run this many steps at a time, between which a run can be cancelled.
const STRETCH: usize = 1 << 22;

/// A round in one direction, ready to run.
pub(super) struct Runner {
    machine: Machine,
    pub(super) is_inverse: bool,
}

impl Runner {
    pub(super) fn cost(&self) -> usize {
        self.machine.cost()
    }

    /// Runs the rounds with these numbers on the words of a state, or undoes them from the last one on.
    pub(super) fn run(&self, words: &mut [Bits], rounds: Range<u64>) {
        if !self.is_inverse {
            return self.machine.iterate(words, rounds);
        }
        // A Feistel round undoes itself on the exchanged words.
        words.reverse();
        self.machine.iterate(words, rounds.rev());
        words.reverse();
    }
}

impl Round {
    pub(super) fn function(&self) -> Result<Function> {
        Function::new(&self.operations().cloned().collect::<Vec<_>>(), self.n, self.is_feistel)
    }

    /// What undoes the steps, in order. The error names a step that is no permutation.
    pub(super) fn inverse_operations(&self, budget: &Budget) -> Result<Vec<Operation>> {
        let mut undone = Vec::new();
        for (place, step) in self.steps.iter().enumerate().rev() {
            let fault = || {
                let spelling = crate::error::excerpt(&step.spelling);
                Error::Undefined(format!(
                    "there is no inverse: step {}, {spelling}, is no permutation at n = {}",
                    place + 1,
                    self.n
                ))
            };
            for operation in step.operations.iter().rev() {
                match operation {
                    Operation::Rule(rule) => match Analysis::new(rule.clone(), budget).undo(self.n) {
                        Err(Error::Undefined(_)) => return Err(fault()),
                        inverse => undone.push(Operation::Undo(inverse?)),
                    },
                    Operation::Linear(layer) => {
                        undone.extend(
                            layer.inverse_in_steps().ok_or_else(fault)?.into_iter().map(Operation::Linear),
                        );
                    }
                    constant => undone.push(constant.clone()),
                }
            }
        }
        Ok(undone)
    }

    pub(super) fn runner(&self, is_inverse: bool, budget: &Budget) -> Result<Runner> {
        let function = match is_inverse && !self.is_feistel {
            true => Function::new(&self.inverse_operations(budget)?, self.n, false)?,
            false => self.function()?,
        };
        Ok(Runner { machine: Machine::new(&function), is_inverse })
    }

    /// The state after the rounds with these numbers, counted from 0. The number chooses each round's constants.
    pub fn apply(&self, state: &State, rounds: Range<u64>, budget: &Budget) -> Result<State> {
        self.applier(false, budget)?(state, rounds)
    }

    /// The state from which [`apply`](Self::apply) gives this one.
    pub fn apply_inverse(&self, state: &State, rounds: Range<u64>, budget: &Budget) -> Result<State> {
        self.applier(true, budget)?(state, rounds)
    }

    /// [`apply`](Self::apply) or its inverse, prepared once for many states.
    pub fn applier(
        &self,
        is_inverse: bool,
        budget: &Budget,
    ) -> Result<impl Fn(&State, Range<u64>) -> Result<State> + Send + Sync + use<>> {
        let (runner, round, budget) = (self.runner(is_inverse, budget)?, self.clone(), budget.named());
        Ok(move |state: &State, rounds: Range<u64>| {
            let Some(bits) = state.bits().filter(|bits| bits.len() == round.width()) else {
                refuse!("a state of this round has {} bits", round.width());
            };
            let (count, stretch) =
                (rounds.end.saturating_sub(rounds.start), (STRETCH / runner.cost()).max(1));
            budget.meter("iterating the round").plan(count as f64 * runner.cost() as f64)?;
            let mut words = round.split(bits);
            for done in (0..count).step_by(stretch) {
                budget.check()?;
                let length = (count - done).min(stretch as u64);
                let start = if is_inverse { rounds.end - done - length } else { rounds.start + done };
                runner.run(&mut words, start..start + length);
            }
            Ok(join(&words).into())
        })
    }
}
