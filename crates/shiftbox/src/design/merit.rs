//! What rounds are compared by.

use crate::error::{excerpt, nearest, refuse};
use crate::ring::Side;
use crate::select::{Criterion, Prefer};
use crate::{Kind, Result, RoundMetric, round_metrics};

#[derive(Clone, Copy, Debug)]
pub(super) enum Merit {
    /// The weight of the lightest trail.
    Weight(Side),
    Lesser,
    Greater,
    OfRound(&'static RoundMetric),
}

const OWN: [Merit; 4] =
    [Merit::Weight(Side::Differential), Merit::Weight(Side::Linear), Merit::Lesser, Merit::Greater];

impl Merit {
    pub(super) fn find(key: &str) -> Result<Merit> {
        let scalars = round_metrics().iter().filter(|metric| metric.prefer.is_some());
        let all = OWN.into_iter().chain(scalars.map(Merit::OfRound));
        if let Some(merit) =
            all.clone().find(|merit| merit.key().eq_ignore_ascii_case(&key.trim().replace('-', "_")))
        {
            return Ok(merit);
        }
        let keys = || all.clone().map(Merit::key);
        let help = match nearest(key, keys()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("they are {}", itertools::join(keys(), ", ")),
        };
        refuse!("`{}` is no number by which rounds are compared; {help}", excerpt(key))
    }

    pub(super) fn needs(self, side: Side) -> bool {
        match self {
            Merit::Weight(own) => own == side,
            Merit::Lesser | Merit::Greater => true,
            Merit::OfRound(_) => false,
        }
    }
}

impl Criterion for Merit {
    fn key(self) -> &'static str {
        match self {
            Merit::Weight(Side::Differential) => "differential",
            Merit::Weight(Side::Linear) => "linear",
            Merit::Lesser => "lesser",
            Merit::Greater => "greater",
            Merit::OfRound(metric) => metric.key,
        }
    }

    fn prefer(self) -> Prefer {
        match self {
            Merit::OfRound(metric) => metric.prefer.unwrap_or(Prefer::High),
            _ => Prefer::High,
        }
    }

    fn is_flag(self) -> bool {
        matches!(self, Merit::OfRound(metric) if metric.kind == Kind::Flag)
    }

    fn cost(self) -> u8 {
        0
    }
}
