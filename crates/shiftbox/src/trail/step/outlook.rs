//! What the rest of a block of differences can be worth, when its target is given and its source is not.
//!
//! The bound of a prefix knows nothing of what is to come, so most prefixes of a source are dead ends: they can go on
//! without any output difference for ever, but never close. Suppose that each further bit of the source could be
//! chosen after seeing the last r cells of the state. The best probability of that game follows by a recursion from the
//! end of the target, and it is at least the probability of any fixed source. It is 0 for a dead end.

use super::transfer::{Move, Transfer};

/// The rounds of the recursion for a target that stays 0. Each of them leaves an upper bound.
const ITERATIONS: usize = 48;

/// A value for each label and each value of the last r cells. A label is the context of a source; or, if that is 0,
/// 2^r plus the zeros beyond the first r. Label 0 is the start of a block.
type Values = Vec<f64>;

pub(super) struct Outlook {
    /// Once the target has no more ones.
    closing: Values,
    /// For each number of steps, a bound for a block that has so many zeros in a row in its target.
    bridges: Vec<f64>,
}

/// The values for one target.
pub(super) struct Ahead<'a> {
    closing: &'a Values,
    /// From its first one to its last.
    steps: Vec<Values>,
    /// For a prefix that has not reached the first one, whatever its state.
    pub(super) before: f64,
}

/// The values one step earlier, if the target has this bit there.
fn step_back(transfer: &Transfer, later: &Values, target: bool) -> Values {
    let (states, r, mut values) = (transfer.states(), transfer.overlap, vec![0.0; later.len()]);
    for (label, values) in values.chunks_exact_mut(states).enumerate() {
        for source in [false, true] {
            let step = Move { context: if label < states { label } else { 0 }, source, target };
            let next = match transfer.next_context(step) {
                0 if label == 1 => states,
                0 if label >= states && label + 1 < states + r => label + 1,
                // A block starts with a one, and has no cut.
                0 => continue,
                context => context,
            };
            let (factors, later) = (transfer.factors(step), &later[next * states..][..states]);
            for (state, value) in values.iter_mut().enumerate() {
                let (low, high) = (state, state + states);
                let sum = factors[low] * later[low >> 1] + factors[high] * later[high >> 1];
                *value = if sum > *value { sum } else { *value };
            }
        }
    }
    values
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

impl Outlook {
    pub(super) fn new(transfer: &Transfer, n: usize) -> Outlook {
        let states = transfer.states();
        let size = (states + transfer.overlap) * states;
        // A block may end as soon as its context is 0.
        let close = |mut values: Values| (values[states * states..][..states].fill(1.0), values).1;
        let mut closing = close(vec![0.0; size]);
        loop {
            let can_close =
                close(step_back(transfer, &closing, false).iter().map(|value| value.ceil()).collect());
            if std::mem::replace(&mut closing, can_close) == closing {
                break;
            }
        }
        (0..ITERATIONS).for_each(|_| closing = close(step_back(transfer, &closing, false)));
        let silent =
            std::iter::successors(Some(vec![1.0; size]), |later| Some(step_back(transfer, later, false)));
        Outlook { closing, bridges: silent.take(n.min(256)).map(|values| largest(&values)).collect() }
    }

    pub(super) fn bridge(&self, zeros: usize) -> f64 {
        self.bridges[zeros.min(self.bridges.len() - 1)]
    }

    /// The steps that [`ahead`](Self::ahead) costs for each bit.
    pub(super) fn cost(&self) -> usize {
        60 + 3 * self.closing.len()
    }

    /// `target` has the bits from its first one to its last.
    pub(super) fn ahead(
        &self,
        transfer: &Transfer,
        target: impl DoubleEndedIterator<Item = bool>,
    ) -> Ahead<'_> {
        let mut steps: Vec<Values> = Vec::new();
        for bit in target.rev() {
            steps.push(step_back(transfer, steps.last().unwrap_or(&self.closing), bit));
        }
        steps.reverse();
        Ahead { before: steps.first().map_or(1.0, |values| largest(values)), closing: &self.closing, steps }
    }
}

impl Ahead<'_> {
    /// A bound for all completions of a prefix that has matched `done` bits of the target, and ends with `zeros`.
    #[inline]
    pub(super) fn bound(&self, done: usize, context: usize, zeros: usize, vector: &[f64]) -> f64 {
        let states = vector.len();
        let label = if context == 0 { states + zeros - states.ilog2() as usize } else { context };
        let values = &self.steps.get(done).unwrap_or(self.closing)[label * states..][..states];
        vector.iter().zip(values).map(|(entry, value)| entry * value).sum()
    }
}
