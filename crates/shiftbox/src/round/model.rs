//! A round as a list of steps.

use crate::Rule;
use crate::circuit::Operation;
use crate::gf2::{Bits, Linear};
use crate::notation::catalog;
use itertools::Itertools;
use std::fmt;

/// Steps on a ring of n bits, of which at most one is nonlinear. A Feistel round has two such words, L above R, and
/// maps (L, R) to (R + steps(L), L). It displays as a spelling that [`Round::parse`] reads back.
///
/// ```
/// use shiftbox::{Budget, Round, State};
/// let round = Round::parse("chi then const:1 then x[i]+x[i+3]+x[i+8] then x[12*i]", Some(257))?;
/// let (zero, budget) = (State::parse("0", 257, 2)?, Budget::default());
/// let image = round.apply(&zero, 0..1, &budget)?;
/// assert_eq!(image.to_string(), "0x2000010000000000000001");
/// assert_eq!(round.apply_inverse(&image, 0..1, &budget)?, zero);
/// # Ok::<(), shiftbox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Round {
    pub(super) name: Option<String>,
    pub(super) n: usize,
    pub(super) is_feistel: bool,
    pub(super) steps: Vec<Step>,
    pub(super) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    /// A spelling in which the user has chosen nothing but numbers.
    pub(super) spelling: String,
    pub(super) operations: Vec<Operation>,
}

/// A round without its constants: a linear layer, the rule, and another layer.
#[derive(Clone, Debug)]
pub(crate) struct Layers {
    pub(crate) before: Linear,
    pub(crate) rule: Option<Rule>,
    pub(crate) after: Linear,
}

impl Round {
    /// The name that its user gave it, or the catalogue's.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The cells of its ring.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The cells of its state: n, or 2n for a Feistel round.
    pub fn width(&self) -> usize {
        self.words() * self.n
    }

    /// Whether it has the Feistel form.
    pub fn is_feistel(&self) -> bool {
        self.is_feistel
    }

    /// Its nonlinear step, unless it is a linear layer.
    pub fn rule(&self) -> Option<&Rule> {
        self.operations()
            .find_map(|operation| if let Operation::Rule(rule) = operation { Some(rule) } else { None })
    }

    /// Where its text has another plausible reading. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What its user may not expect of it: that it has no linear layer, and so is no cipher's round although it may
    /// have a cipher's name. Show these beside any figure.
    pub fn notes(&self) -> Vec<String> {
        let Some(rule) = self.rule().filter(|_| !self.is_feistel) else { return Vec::new() };
        let layer = self.linear_layer();
        if layer.multiplier != 1 || layer.taps.ones().count() != 1 {
            return Vec::new();
        }
        let (formula, n) = (rule.spelling(), self.n);
        let shown = if formula.len() < 100 { format!("the rule {formula}") } else { "its rule".into() };
        let bare = format!(
            "this round has no linear layer: it is {shown} alone on one ring of {n} bits; add one with `then`"
        );
        let named = self.steps.iter().find_map(|step| catalog::find(&step.spelling));
        let no_cipher = named.filter(|entry| !entry.rings.is_empty()).map(|entry| {
            format!(
                "`{}` is only the {}, and not the cipher; ‹catalog()› lists whole rounds",
                entry.name, entry.about
            )
        });
        [bare].into_iter().chain(no_cipher).collect()
    }

    pub(crate) fn named(self, name: Option<String>) -> Round {
        Round { name, ..self }
    }

    pub(super) fn words(&self) -> usize {
        1 + usize::from(self.is_feistel)
    }

    pub(super) fn operations(&self) -> impl DoubleEndedIterator<Item = &Operation> {
        self.steps.iter().flat_map(|step| &step.operations)
    }

    pub(crate) fn layers(&self) -> Layers {
        let mut layers =
            Layers { before: Linear::identity(self.n), rule: None, after: Linear::identity(self.n) };
        for operation in self.operations() {
            match operation {
                Operation::Rule(rule) => layers.rule = Some(rule.clone()),
                Operation::Linear(layer) if layers.rule.is_none() => {
                    layers.before = layers.before.then(layer)
                }
                Operation::Linear(layer) => layers.after = layers.after.then(layer),
                _ => {}
            }
        }
        layers
    }

    /// All that is linear between the nonlinear steps of two rounds in a row.
    pub(super) fn linear_layer(&self) -> Linear {
        let Layers { before, after, .. } = self.layers();
        after.then(&before)
    }

    /// The words of a state, L first.
    pub(super) fn split(&self, state: &Bits) -> Vec<Bits> {
        (0..self.words()).rev().map(|word| state.slice((word * self.n) as isize, self.n)).collect()
    }
}

/// The state of these words.
pub(super) fn join(words: &[Bits]) -> Bits {
    if let [high, low] = words { low.joined(high) } else { words[0].clone() }
}

/// The formula `x[g*i + j] + …` over some distances j.
pub(crate) fn spell_sum(multiplier: i64, distances: impl Iterator<Item = i64>) -> String {
    let index = if multiplier == 1 { "i".into() } else { format!("{multiplier}*i") };
    let mut terms =
        distances.map(|j| if j == 0 { format!("x[{index}]") } else { format!("x[{index}{j:+}]") });
    Some(terms.join(" + ")).filter(|sum| !sum.is_empty()).unwrap_or_else(|| "0".into())
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let steps = self.steps.iter().map(|step| &step.spelling).join(" then ");
        if self.is_feistel { write!(f, "feistel({steps})") } else { f.write_str(&steps) }
    }
}
