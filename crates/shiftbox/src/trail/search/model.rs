//! A round as the search sees it: a nonlinear step, and the layer that links one step to the next.

use crate::ring::{Side, wide};
use crate::round::Layers;
use crate::trail::layer::Layer;
use crate::trail::step::Step;
use crate::trail::word::Word;
use crate::{Budget, Result, State};
use num_bigint::BigInt;
use num_rational::BigRational;
use std::sync::Arc;

/// With a larger kernel, going back through the link has too many choices.
const MAX_KERNEL: usize = 8;

/// The next source is the link of the target. In a Feistel round the words x_i are the state, the source is the
/// `entry` of x_i, and x_(i+1) is x_(i-1) plus the link of the target.
pub(super) struct Model<const N: usize> {
    pub(super) step: Arc<Step<N>>,
    pub(super) link: Layer<N>,
    pub(super) entry: Option<Layer<N>>,
    pub(super) is_feistel: bool,
    pub(super) is_link_invertible: bool,
    /// Whether a rotated trail is a trail. A shuffle inside a Feistel round turns its two words by different amounts.
    pub(super) allows_rotation: bool,
    kernel: usize,
    /// All weights are multiples of this, or it is 0.
    pub(super) grain: f64,
}

impl<const N: usize> Model<N> {
    pub(super) fn new(step: Arc<Step<N>>, layers: &Layers, is_feistel: bool) -> Self {
        let (entry, exit) = match step.side {
            Side::Differential => (layers.before.clone(), layers.after.clone()),
            Side::Linear => (layers.after.transposed(), layers.before.transposed()),
        };
        let allows_rotation = !is_feistel || exit.then(&entry).multiplier == 1;
        let link = if is_feistel { exit } else { exit.then(&entry) };
        let (kernel, is_quadratic) =
            (step.cells.n - link.rank(), step.rule.degree().is_some_and(|degree| degree <= 2));
        Model {
            entry: (is_feistel && !entry.is_identity()).then(|| Layer::new(&entry, &step.cells)),
            link: Layer::new(&link, &step.cells),
            grain: f64::from(is_quadratic) * if step.side == Side::Linear { 2.0 } else { 1.0 },
            is_link_invertible: kernel == 0,
            allows_rotation,
            kernel,
            is_feistel,
            step,
        }
    }

    /// Whether a trail can be extended backward through the link.
    pub(super) fn can_go_back(&self) -> bool {
        self.step.can_go_back() && self.kernel <= MAX_KERNEL
    }

    #[inline]
    pub(super) fn source(&self, word: Word<N>) -> Word<N> {
        self.entry.as_ref().map_or(word, |entry| entry.apply(word))
    }

    /// A lower bound for a round whose word has these ones, and zeros outside them and the `unknown` cells.
    #[inline(always)]
    pub(super) fn floor(&self, ones: Word<N>, unknown: Word<N>, cap: f64) -> f64 {
        let Some(entry) = &self.entry else { return self.step.source_floor(ones, unknown, cap) };
        let unknown = entry.reach(unknown);
        self.step.source_floor(entry.apply(ones).without(unknown), unknown, cap)
    }

    /// The exact probability, or squared correlation, of a pair.
    pub(super) fn probability(
        &self,
        source: Word<N>,
        target: Word<N>,
        budget: &Budget,
    ) -> Result<BigRational> {
        if let Some(weight) = self.step.whole_weight(source, target) {
            let numerator = BigInt::from(u8::from(weight.is_finite()));
            return Ok(BigRational::new(
                numerator,
                BigInt::from(1) << if weight.is_finite() { weight as usize } else { 0 },
            ));
        }
        let (side, n) = (self.step.side, self.step.cells.n);
        let (input, output) = if side == Side::Linear { (target, source) } else { (source, target) };
        let state = |word: Word<N>| State::from_number(&word.to_number(), n, 2);
        Ok(side.uniformity(wide::value_of_pair(
            &self.step.rule,
            side,
            &state(input)?,
            &state(output)?,
            budget,
        )?))
    }
}
