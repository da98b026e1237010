//! The questions about one round.

use super::branch::branch_number;
use super::diffusion::{self, AVALANCHE_SAMPLES, Diffusion};
use super::model::{Round, spell_sum};
use crate::circuit::{Gates, Operation};
use crate::error::{affordable, excerpt};
use crate::gf2::{Bits, Linear};
use crate::{Analysis, Answer, Bounds, Budget, Error, Result, State, Value};
use itertools::Itertools;
use std::sync::OnceLock;

/// The questions about one round. Each of its [metrics](crate::round_metrics) is a method.
///
/// ```
/// use shiftbox::{Budget, Round, RoundAnalysis};
/// let sigma = Round::parse("(x >>> 2) ^ (x >>> 13) ^ (x >>> 22)", Some(32))?;
/// let analysis = RoundAnalysis::new(sigma, &Budget::default());
/// assert!(analysis.bijective()?);
/// assert_eq!((analysis.inverse_weight()?, analysis.differential_branch_number()?), (17, 4));
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct RoundAnalysis {
    pub(super) round: Round,
    pub(super) layer: Linear,
    budget: Budget,
    bijective: OnceLock<Result<Answer>>,
    branch: OnceLock<Result<(Bounds, Bits)>>,
    diffusion: [OnceLock<Result<Diffusion>>; 2],
}

fn word(bits: &Bits) -> Value {
    (&State::from(bits.clone())).into()
}

impl RoundAnalysis {
    /// Computes nothing yet. Each question has the whole `budget` to itself.
    pub fn new(round: Round, budget: &Budget) -> RoundAnalysis {
        let (bijective, branch, diffusion) = Default::default();
        RoundAnalysis {
            layer: round.linear_layer(),
            round,
            budget: budget.clone(),
            bijective,
            branch,
            diffusion,
        }
    }

    /// The round.
    pub fn round(&self) -> &Round {
        &self.round
    }

    pub(super) fn bijective_answer(&self) -> Result<Answer> {
        self.bijective.get_or_init(|| self.find_collisions()).clone()
    }

    fn find_collisions(&self) -> Result<Answer> {
        if self.round.is_feistel {
            return Ok(Answer::new(true).by("Feistel form"));
        }
        let (n, mut faults, mut open) = (self.round.n, Vec::new(), None);
        for (number, step) in (1usize..).zip(&self.round.steps) {
            for operation in &step.operations {
                let fault = match operation {
                    Operation::Linear(layer) => {
                        (layer.rank() < n).then(|| format!("has rank {}", layer.rank()))
                    }
                    Operation::Rule(rule) => {
                        match Analysis::new(rule.clone(), &self.budget).ring(n)?.bijective() {
                            Err(error) if error.is_budget() => {
                                open = Some(error);
                                None
                            }
                            is_bijective => (!is_bijective?).then(|| format!("is not bijective at n = {n}")),
                        }
                    }
                    _ => None,
                };
                faults.extend(
                    fault.map(|fault| {
                        (number, format!("step {number}, {}, {fault}", excerpt(&step.spelling)))
                    }),
                );
            }
        }
        if faults.is_empty() {
            return open.map_or(Ok(Answer::new(true).by("each step")), Err);
        }
        let answer =
            Answer::new(false).by("each step").saying(faults.iter().map(|(_, words)| words).join("; "));
        Ok(answer.shown_by([("steps", Value::list(faults.iter().map(|(number, _)| *number).dedup()))]))
    }

    pub(super) fn inverse_layer(&self) -> Result<Linear> {
        self.layer.inverse().ok_or_else(|| Error::Undefined("the linear layer is singular".into()))
    }

    pub(super) fn spelling(layer: &Linear) -> String {
        spell_sum(layer.multiplier as i64, layer.taps.ones().map(|tap| tap as i64))
    }

    pub(super) fn order_answer(&self) -> Result<Answer> {
        self.inverse_layer()?;
        let (order, is_proved) = self.layer.order(&self.budget)?;
        let answer = Answer::new(Value::count(order.clone())).by("factors of the group's exponent");
        Ok(if is_proved {
            answer
        } else {
            answer.saying(format!("{order}, if its probable primes over 2^81 are primes"))
        })
    }

    /// `is_linear` asks for masks, which go through the transposed layer.
    pub(super) fn branch_answer(&self, is_linear: bool) -> Result<Answer> {
        let (bounds, input) = self.branch.get_or_init(|| branch_number(&self.layer, &self.budget)).clone()?;
        let Some(exact) = bounds.exact() else {
            let error = Error::over_budget("the search for the branch number ran out of steps");
            return Err(error.establishing(|| format!("between {} and {}", bounds.low, bounds.high)));
        };
        let (input, output) = if is_linear {
            let (n, mirror) = (self.layer.n(), Linear::new(self.layer.n(), self.layer.n() - 1, [0]));
            let mask = Linear::new(n, self.layer.multiplier, [0]).apply(&mirror.apply(&input));
            (self.layer.transposed().apply(&mask), mask)
        } else {
            (input.clone(), self.layer.apply(&input))
        };
        Ok(Answer::new(exact)
            .by("search by weight")
            .shown_by([("input", word(&input)), ("output", word(&output))]))
    }

    fn spread(&self, is_inverse: bool) -> Result<&Diffusion> {
        let find = || diffusion::diffusion(&self.round, is_inverse, &self.budget);
        self.diffusion[usize::from(is_inverse)].get_or_init(find).as_ref().map_err(Clone::clone)
    }

    pub(super) fn diffusion_answer(&self, is_inverse: bool) -> Result<Answer> {
        Ok(bounds_answer(&self.spread(is_inverse)?.cells).by("structure and witnesses"))
    }

    pub(super) fn full_diffusion_answer(&self, is_inverse: bool) -> Result<Answer> {
        let Diffusion { cells, full } = self.spread(is_inverse)?;
        let open = |reason: &str, least: usize| {
            Err(Error::out_of_reach(reason).establishing(|| format!("at least {least}")))
        };
        match *full {
            Some(rounds) if cells.get(rounds - 1).is_some_and(|last| last.exact().is_some()) => {
                Ok(Answer::new(rounds).by("structure and witnesses"))
            }
            Some(rounds) => open("no sampled state shows every dependence that the structure allows", rounds),
            // An invertible circulant of several cells cannot have every tap.
            None if self.round.rule().is_none()
                && !self.round.is_feistel
                && self.layer.inverse().is_some() =>
            {
                Ok(Answer::default().saying("never"))
            }
            None if self.round.rule().is_none() => {
                open("only the listed rounds were followed", cells.len() + 1)
            }
            None => {
                open("some cells never meet in the rounds that were followed", 4 * self.round.width() + 1)
            }
        }
    }

    pub(super) fn avalanche_answer(&self) -> Result<Answer> {
        let means = diffusion::avalanche(&self.round, self.spread(false)?.cells.len().max(4), &self.budget)?;
        let words = format!(
            "{} (a sample of {AVALANCHE_SAMPLES})",
            means.iter().map(|mean| format!("{mean:.1}")).join(", ")
        );
        let answer = Answer::new(Value::list(means.into_iter().map(Value::Real))).by("sample").saying(words);
        Ok(answer.shown_by([("samples", AVALANCHE_SAMPLES.into())]))
    }

    pub(super) fn degree_answer(&self) -> Result<Answer> {
        let is_bijective =
            affordable(self.bijective_answer())?.is_some_and(|answer| answer.value == true.into());
        let degrees = super::degree::degrees(&self.round, is_bijective, &self.budget)?;
        let words = degrees.iter().map(|bounds| {
            if bounds.exact().is_some() { bounds.to_string() } else { format!("≤ {}", bounds.high) }
        });
        Ok(Answer { words: Some(words.format(", ").to_string()), ..bounds_answer(&degrees) }
            .by("polynomials on an affine space"))
    }

    pub(super) fn size_answer(&self) -> Result<Answer> {
        let Gates { and, xor, .. } = self.round.gates(crate::Goal::FewestGates)?;
        Ok(Answer::new(and + xor).by("upper bound"))
    }

    pub(super) fn gates_answer(&self, count: fn(Gates) -> usize) -> Result<Answer> {
        Ok(Answer::new(count(self.round.gates(crate::Goal::FewestAnds)?)).by("upper bound"))
    }

    pub(super) fn periods_answer(&self) -> Result<Answer> {
        let periods = self.round.kept_periods();
        let words = match periods[..] {
            [] => "none".into(),
            [1] => "1: constant states stay constant, and rotated states stay rotated".into(),
            [least, ..] => format!(
                "{}: states with such a period keep it, and states rotated by {least} stay rotated",
                periods.iter().join(", ")
            ),
        };
        Ok(Answer::new(Value::list(periods)).saying(words))
    }

    pub(super) fn constant_period_answer(&self) -> Result<Answer> {
        match self.round.constant_period() {
            Some(1) => Ok(Answer::new(1usize).saying("1: all rounds are the same")),
            Some(period) => Ok(Answer::new(period)),
            None => Err(Error::out_of_reach("the lists of constants take over 4096 rounds to line up")),
        }
    }
}

fn bounds_answer(list: &[Bounds]) -> Answer {
    Answer::new(Value::list(list.iter().copied())).saying(list.iter().join(", "))
}
