//! Sequences that give a metric for every n.

use super::facts::{Analysis, cached};
use crate::error::affordable;
use crate::lifting::limiting_image;
use crate::ring::Side;
use crate::sequence::Sequence;
use crate::{Answer, Result, Value};
use itertools::Itertools;
use num_rational::BigRational;
use num_traits::{One, Zero};

const MONOID: &str = "transition monoid";

impl Analysis {
    pub(super) fn bijective_answer(&self) -> Result<Answer> {
        let (collisions, k) = (self.collisions()?, self.rule().width());
        let sequence = Value::sequence(&collisions.sequence(k)?, |&yes| yes.into());
        Ok(Answer::new(sequence).saying(collisions.words(k)).by(collisions.method))
    }

    /// Starts the longest searches of a plain report side by side. Each keeps its result, or its error, for when it is asked.
    pub(super) fn prepare_all_rings(&self) {
        let sequence = |side| _ = self.uniformities(side);
        let preimages = || _ = self.max_preimages_answer();
        rayon::join(preimages, || rayon::join(|| sequence(Side::Differential), || sequence(Side::Linear)));
    }

    fn is_known_proper(&self) -> Result<bool> {
        Ok(affordable(self.collisions())?.is_some_and(|collisions| collisions.first_from(1).is_none()))
    }

    /// ℓ_n of an almost lifting.
    pub(super) fn max_preimages_sequence(&self) -> Result<&Sequence<u64>> {
        cached(&self.0.max_preimages, || {
            let (k, vertices) = (self.rule().width(), self.rule().vertices());
            if self.is_known_proper()? {
                return Ok(Sequence::new(k, Vec::new(), vec![1]));
            }
            let sequence = self.monoid().and_then(|monoid| monoid.max_preimages(k, self.budget()));
            sequence.map_err(|error| error.establishing(|| format!("ℓ_n ≤ {vertices} for every n")))
        })
    }

    pub(super) fn max_preimages_answer(&self) -> Result<Answer> {
        if !self.is_almost()? {
            return Ok(Answer::default().saying("unbounded"));
        }
        let sequence = self.max_preimages_sequence()?;
        Ok(Answer::new(Value::sequence(sequence, |&l| Value::Int(l as i64)))
            .saying(sequence.words())
            .by(MONOID))
    }

    pub(super) fn sup_preimages_answer(&self) -> Result<Answer> {
        if !self.is_almost()? {
            return Ok(Answer::default().saying("infinite"));
        }
        Ok(Answer::new(self.max_preimages_sequence()?.entries().map(|(_, &l)| l as i64).max()).by(MONOID))
    }

    pub(super) fn limiting_image_answer(&self) -> Result<Answer> {
        // Some word has no preimage unless the rule is an almost lifting, and a long state contains it.
        let limits = match self.is_almost()? {
            false => vec![BigRational::zero()],
            true if self.is_known_proper()? => vec![BigRational::one()],
            true => limiting_image(self.graph(), self.budget())?,
        };
        let words = match &limits[..] {
            [limit] => format!("tends to {limit}"),
            _ => format!("tends to {} along n ≡ 0, 1, … mod {}", limits.iter().join(", "), limits.len()),
        };
        Ok(Answer::new(Value::list(limits)).saying(words).by(MONOID))
    }

    pub(super) fn uniformity_sequence(&self, side: Side) -> Result<Answer> {
        let sequence = self.uniformities(side)?;
        let value = Value::sequence(sequence, |ratio| ratio.clone().into());
        Ok(Answer::new(value).saying(sequence.words()).by("branch and bound"))
    }
}
