//! A pair of an input and an output word, and its value.

use crate::State;
use num_rational::BigRational;

/// The two ways in which a pair (a, b) of an input and an output word is given a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// Differences, with DP(a, b) for a ≠ 0.
    Differential,
    /// Masks, with C(a, b) for b ≠ 0.
    Linear,
}

impl Side {
    /// The DPU or the LPU, from the largest probability or absolute correlation.
    pub(crate) fn uniformity(self, largest: BigRational) -> BigRational {
        if self == Side::Linear { largest.pow(2) } else { largest }
    }
}

/// A value with the input and output words that attain it.
#[derive(Clone, Debug)]
pub(crate) struct Attained<T> {
    pub(crate) value: T,
    pub(crate) input: State,
    pub(crate) output: State,
    pub(crate) method: &'static str,
}

impl<T> Attained<T> {
    pub(crate) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Attained<U> {
        Attained { value: convert(self.value), input: self.input, output: self.output, method: self.method }
    }
}
