//! What the last row of a full top rules out.

use super::plan::Plan;
use crate::circuit::least_ands;
use crate::ring::Side;
use crate::select::{Key, Prefer};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

pub(super) struct Cutoff {
    pub(super) keys: Vec<Key>,
    limit: Option<Limit>,
}

/// A DPU or LPU past which a rule cannot reach the top.
pub(super) struct Limit {
    pub(super) side: Side,
    pub(super) value: BigRational,
    /// For the screen, which needs a ring of k cells. Rounding to the nearest float cannot carry a limit past a bound
    /// of the screen, which is a float itself.
    pub(super) screened: f64,
    /// It holds for the rules that need at least this many AND gates.
    ands: usize,
}

impl Cutoff {
    pub(super) fn new(keys: &[Key], plan: &Plan) -> Cutoff {
        let (query, mut ranked) = (&plan.query, plan.ranking.order.iter().zip(keys).peekable());
        let low_number = |&(&(metric, prefer), key): &(&(_, Prefer), &Key)| match key {
            Key::Number(number) if prefer == Prefer::Low => Some((metric, BigRational::clone(number))),
            _ => None,
        };
        let is_gates = |entry: &_| {
            low_number(entry).is_some_and(|(metric, _): (&crate::Metric, _)| metric.key == "and_gates")
        };
        let gates = ranked.next_if(is_gates).as_ref().and_then(low_number);
        let ands =
            gates.map_or(BigInt::ZERO, |(_, count)| count.to_integer()).to_usize().unwrap_or(usize::MAX);
        let limit = ranked.next().as_ref().and_then(low_number).and_then(|(metric, value)| {
            let side = metric.follows.filter(|_| query.q == 2 && ["dpu", "lpu"].contains(&metric.key))?;
            let screened = value.to_f64().filter(|_| query.rings.iter().any(|&n| n >= query.k));
            Some(Limit { side, value, screened: screened.unwrap_or(f64::INFINITY), ands })
        });
        Cutoff { keys: keys.into(), limit }
    }

    #[inline(always)]
    pub(super) fn limit(&self, degree: usize) -> Option<&Limit> {
        self.limit.as_ref().filter(|limit| least_ands(degree) >= limit.ands)
    }
}
