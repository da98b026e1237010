//! The paper's classes of rules. A "yes" holds for every n by a proof, and a "no" comes with a witness.

use super::{Analysis, Ring};
use crate::error::affordable;
use crate::lifting::{Counter, Diamond, collision_by_table};
use crate::limits::MAX_RING;
use crate::ring::Side;
use crate::{Answer, Error, Result, Value};
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;

impl Analysis {
    /// A word of cells, from left to right.
    fn word(&self, cells: &[u8]) -> String {
        cells.iter().join(if self.rule().alphabet() <= 10 { "" } else { "," })
    }

    pub(super) fn permutive_answer(&self) -> Result<Answer> {
        let k = self.rule().width();
        let words = match self.rule().permutive_ends() {
            (false, false) => return Ok(Answer::new(false)),
            (true, true) if k > 1 => format!("in x1 and in x{k}"),
            (true, _) => "in x1".into(),
            (false, true) => format!("in x{k}"),
        };
        Ok(Answer::new(true).saying(words))
    }

    pub(super) fn almost_answer(&self) -> Result<Answer> {
        if self.is_almost()? {
            return Ok(Answer::new(true).by(if self.rule().is_permutive() {
                "permutive"
            } else {
                "pair graph"
            }));
        }
        let no = Answer::new(false).by("pair graph");
        let Some(Diamond([left, right])) = affordable(self.diamond())?.flatten() else {
            return Ok(Answer { value: false.into(), ..self.potential_up_to_answer()? });
        };
        let (output, ends) = (self.word(&self.rule().slide(left)), self.graph().k - 1);
        let (left, right) = (self.word(left), self.word(right));
        let words = format!(
            "the words {left} and {right} agree in their first and last {ends} cells and both give {output}, \
             so each copy of them doubles a collision"
        );
        Ok(no.saying(words).shown_by([("words", Value::list([left, right])), ("output", output.into())]))
    }

    pub(super) fn potential_up_to_answer(&self) -> Result<Answer> {
        let found = if self.is_almost()? { None } else { self.unbalanced()? };
        let Some(found) = found else { return Ok(Answer::default().saying("for every n")) };
        let (n, word, count) = (found.potential_up_to(self.rule()), self.word(&found.word), found.preimages);
        let range = if n == 0 { "for no n".into() } else { format!("up to n = {n}") };
        let cells = found.word.len() + self.rule().width() - 1;
        let words =
            format!("{range}: {count} words of {cells} cells give {word}, not {}", self.rule().vertices());
        Ok(Answer::new(n)
            .by("path counts")
            .saying(words)
            .shown_by([("output", word.into()), ("preimages", count.into())]))
    }

    /// An n ≥ k with a collision: the least one, unless the pair graph is over the budget.
    fn colliding_ring(&self) -> Result<Option<usize>> {
        let k = self.rule().width();
        let error = match self.collisions() {
            Ok(collisions) => return Ok(collisions.first_from(k)),
            Err(error) => error,
        };
        let budget = self.budget().shared_by(4);
        for n in 1.. {
            match affordable(collision_by_table(self.rule(), n, &budget))? {
                Some(Some(_)) => return Ok(Some(k.next_multiple_of(n))),
                Some(None) => {}
                None if self.is_almost()? => {
                    return Err(error.establishing(|| format!("bijective for all n < {n}")));
                }
                None => break,
            }
        }
        self.diamond()?.map(|diamond| Some(diamond.0[0].len())).ok_or(error)
    }

    pub(super) fn proper_answer(&self) -> Result<Answer> {
        let n = match self.colliding_ring() {
            Ok(None) => return Ok(Answer::new(true).by(self.collisions()?.method)),
            Ok(Some(n)) => n,
            Err(error) if error.is_budget() && self.is_proper_by_diagram()? == Some(false) => {
                return Ok(Answer::new(false).by("decision diagram"));
            }
            Err(error) if error.is_budget() && !self.is_almost()? => return Ok(Answer::new(false)),
            Err(error) => return Err(error),
        };
        let no = Answer::new(false).by("pair graph");
        let ring = Ring::new(self, n, self.budget().clone());
        let Some((Some([x, other]), _)) = affordable(ring.collision())?.filter(|_| n <= MAX_RING) else {
            return Ok(no.saying(format!("F is not bijective at n = {n}")).shown_by([("n", n.into())]));
        };
        let y = self.rule().image(x);
        let words = format!("F({x}) = F({other}) = {y} at n = {n}");
        Ok(no.saying(words).shown_by([
            ("n", n.into()),
            ("states", Value::list([x, other])),
            ("image", (&y).into()),
        ]))
    }

    pub(super) fn inverse_diameter_answer(&self) -> Result<Answer> {
        Ok(Answer::new(self.local_inverse()?.diameter()))
    }

    /// A virtual lifting of degree d misses d·2^(n/d - 1) outputs if d divides n, and otherwise none.
    pub(super) fn virtual_lifting(&self) -> Result<Answer> {
        let (k, d) = (self.rule().width(), self.rule().degree().unwrap_or(0));
        if d < 2 || d == k {
            return Ok(Answer::new(false).saying(format!("its degree {d} is not between 2 and k - 1")));
        }
        let wanted =
            |n: usize| if n.is_multiple_of(d) { BigUint::from(d) << (n / d - 1) } else { BigUint::ZERO };
        let fails = |n: usize, missing: &dyn std::fmt::Display| {
            let words = format!("at n = {n} it misses {missing} outputs, not {}", wanted(n));
            Ok(Answer::new(false).saying(words).shown_by([("n", n.into())]))
        };
        // Small rings refute nearly every rule, and for the rest they are the range that was checked.
        let checked = (k + 2).max(12);
        for n in k..=checked {
            let missing = Ring::new(self, n, self.budget().clone()).missing_states()?;
            if missing != wanted(n) {
                return fails(n, &missing);
            }
        }
        let range = |error: Error| error.establishing(|| format!("it holds for n = {k}..{checked}"));
        let collisions = self.collisions().map_err(range)?;
        let sequence = collisions.sequence(k)?;
        let end = sequence.periodic_from() + sequence.cycle.len() * d;
        if let Some(n) = (k..end).find(|&n| collisions.is_bijective(n) == n.is_multiple_of(d)) {
            return fails(n, &if n.is_multiple_of(d) { "no" } else { "some" });
        }
        // Both sides satisfy linear recurrences, of orders at most the number of states and d. So they are
        // equal for ever if they are equal at that many n in a row.
        let (chain, mut counter) = (self.chain().map_err(range)?, Counter::default());
        for n in k..k + chain.len() + d {
            let range =
                |error: Error| error.establishing(|| format!("it holds for n = {k}..{}", checked.max(n - 1)));
            let missing =
                counter.distribution(chain, n, self.budget()).map_err(range)?.remove(&0).unwrap_or_default();
            if missing != wanted(n) {
                return fails(n, &missing);
            }
        }
        Ok(Answer::new(true)
            .by("transition monoid")
            .saying(format!("ι(n) = {d}·2^(n/{d} - 1) if {d} divides n, else 0")))
    }

    /// An APN lifting has DPU ≤ 2^(1-k) for every n ≥ k.
    pub(super) fn apn_answer(&self) -> Result<Answer> {
        let k = self.rule().width();
        let limit = BigRational::new(1.into(), BigInt::from(1) << (k - 1));
        let fails = |n: usize| {
            Ok(Answer::new(false)
                .saying(format!("at n = {n} the DPU is over {limit}"))
                .shown_by([("n", n.into())]))
        };
        // The proved sequence may start late, and small rings refute most rules before it is needed.
        let mut next = k;
        let mut first_failure_before = |end: usize| {
            while next < end {
                let exceeds = self.uniformity().exceeds(Side::Differential, next, &limit, self.budget());
                let range = || format!("it holds for n = {k}..{}", next - 1);
                if exceeds.map_err(|error| if next > k { error.establishing(range) } else { error })? {
                    return Ok(Some(next));
                }
                next += 1;
            }
            Result::Ok(None)
        };
        if let Some(n) = first_failure_before(k + 3)? {
            return fails(n);
        }
        let sequence = self.uniformities(Side::Differential);
        let sequence =
            sequence.map_err(|error| error.establishing(|| format!("it holds for n = {k}..{}", k + 2)))?;
        let proved = || sequence.entries().find(|(_, dpu)| **dpu > limit).map(|(n, _)| n);
        match proved().map_or_else(|| first_failure_before(sequence.first_n), |n| Ok(Some(n)))? {
            Some(n) => fails(n),
            None => Ok(Answer::new(true)
                .by("branch and bound")
                .saying(format!("DPU ≤ {limit} for every n ≥ {k}"))),
        }
    }
}
