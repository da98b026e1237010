//! How far from bijective a rule is on one ring, where the distribution of its preimages may be out of reach.

use super::facts::cached;
use super::one_ring::Ring;
use crate::error::affordable;
use crate::lifting::{DeBruijn, most_walks};
use crate::necklace::necklaces;
use crate::ring::table::Sbox;
use crate::ring::{Attained, BATCH, Counting, Sampler, Side, Silent, largest_silent};
use crate::{Answer, Bounds, Budget, Error, Estimate, Result, State, Value};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};
use std::collections::BTreeMap;

/// With the default budget. The 99% interval of so many outputs is narrower than 0.005.
const BATCHES: u64 = 528;
/// The periodic outputs that are tried for many preimages have up to so many periods of each length.
const MAX_PERIODS: usize = 128;

/// A bound in few characters. `round` is `f64::floor` or `f64::ceil`.
fn as_power(count: &BigUint, round: fn(f64) -> f64) -> String {
    let dropped = count.bits().saturating_sub(64);
    let log = (count >> dropped).to_f64().unwrap_or(0.0).log2() + dropped as f64;
    if count.bits() <= 30 { count.to_string() } else { format!("2^{}", round(log * 100.0) / 100.0) }
}

impl Ring {
    /// Where the rings of a report have nearly used up their budget, it is left to the cheaper questions.
    fn require_room(&self) -> Result<()> {
        let is_short = self.budget().steps() < self.analysis().budget().steps() / 8;
        if is_short {
            Err(Error::over_budget("the rings of this report have used up their budget"))
        } else {
            Ok(())
        }
    }

    /// The pairs of states with the same image, those of two equal states included.
    fn equal_pairs(&self, budget: &Budget) -> Result<(BigInt, &'static str)> {
        let by_distribution = || {
            let (counts, method) = self.distribution()?;
            Ok((counts.iter().map(|(&j, count)| BigInt::from(count * j * j)).sum(), *method))
        };
        if self.has_at_most(20.0) || self.is_known_bijective()? {
            return by_distribution();
        }
        match self.analysis().pair_counts().and_then(|counts| counts.at(self.n(), budget)) {
            Err(error) if error.is_budget() => affordable(by_distribution())?.ok_or(error),
            pairs => Ok((pairs?.into(), "pair graph")),
        }
    }

    pub(super) fn collision_probability_answer(&self) -> Result<Answer> {
        let ((pairs, method), states) = (self.equal_pairs(self.budget())?, self.states());
        Ok(Answer::new(BigRational::new(pairs - &states, &states * (&states - 1))).by(method))
    }

    fn sample(&self, counting: Counting) -> Result<(BTreeMap<u64, u64>, u64)> {
        self.require_room()?;
        let steps = self.analysis().budget().steps();
        let batches =
            (u128::from(steps) * u128::from(BATCHES) / u128::from(Budget::DEFAULT_STEPS)).max(1) as u64;
        // All members of a class have the same distribution, and so they get the same estimate too.
        let rule = self.rule();
        let graph = DeBruijn::new(&rule.canonical().unwrap_or_else(|_| rule.clone()));
        let histogram =
            Sampler::new(&graph, self.n(), counting).histogram(batches as usize, &self.share(2.0));
        // A larger budget would only ask for a larger sample.
        let histogram = histogram.map_err(|error| match error {
            Error::Budget { reason, .. } if self.is_plain() => {
                Error::out_of_reach(format!("{reason}; name it in ‹metrics›"))
            }
            Error::Budget { reason, .. } => Error::out_of_reach(reason),
            other => other,
        });
        Ok((histogram?, batches * BATCH as u64))
    }

    fn estimated(value: impl Into<Value>, size: u64) -> Answer {
        Answer::new(value).by("sample").shown_by([("samples", Value::count(size))])
    }

    pub(super) fn image_estimate_answer(&self) -> Result<Answer> {
        let (histogram, size) = self.sample(Counting::Any)?;
        Ok(Ring::estimated(Estimate::of_sample(size - histogram.get(&0).unwrap_or(&0), size), size))
    }

    pub(super) fn preimage_estimate_answer(&self) -> Result<Answer> {
        let (histogram, size) = self.sample(self.counting()?)?;
        let shares =
            histogram.into_iter().map(|(j, hits)| (j.to_string(), Estimate::of_sample(hits, size).into()));
        Ok(Ring::estimated(Value::map(shares), size))
    }

    fn counting(&self) -> Result<Counting> {
        Ok(if self.analysis().is_known_almost()? { Counting::Starts } else { Counting::All })
    }

    /// Outputs that are likely to have many preimages: that of a collision, random ones, and nearly periodic ones.
    fn crowded_outputs(&self, budget: &Budget) -> Result<Vec<State>> {
        let (rule, n, q) = (self.rule(), self.n(), self.rule().alphabet());
        let collision = affordable(self.collision())?.and_then(|(pair, _)| pair.as_ref());
        let mut outputs = vec![rule.image(&collision.map_or(State::from_index(0, n, q), |[x, _]| x.clone()))];
        let (sampler, meter) =
            (Sampler::new(self.analysis().graph(), n, self.counting()?), budget.meter("a sample"));
        for batch in 0..4 {
            outputs.extend(affordable(sampler.best_output(batch, &meter))?);
        }
        for period in 1..=MAX_PERIODS.ilog(q).max(1) as usize {
            let words = necklaces(q, period).into_iter().filter(|&(_, least)| least as usize == period);
            let repeated =
                |word: State| State::new(q, word.cells().iter().copied().cycle().take(n).collect());
            outputs.extend(words.map(|(word, _)| repeated(State::from_index(word as usize, period, q))));
        }
        Ok(outputs)
    }

    /// Bounds on ℓ_n that need neither a table nor the monoid, with an output that attains the lower one.
    pub(super) fn most_preimages(&self) -> Result<&(Bounds<BigUint>, Option<State>)> {
        cached(&self.most_preimages, || {
            self.require_room()?;
            let (analysis, n, budget) = (self.analysis(), self.n(), self.share(1.0 / 16.0));
            let (vertices, is_almost) = (analysis.graph().vertices, analysis.is_known_almost()?);
            let high = match is_almost {
                true => analysis.subsets()?.map_or(vertices, |subsets| subsets.most_crossings()).into(),
                false => affordable(most_walks(analysis.graph(), n, &budget))?
                    .unwrap_or(self.states().into_parts().1),
            };
            let (high, mut low, mut best) = (high.min(self.states().into_parts().1), BigUint::one(), None);
            // Each start of an almost lifting reaches one vertex on average, and that of another rule up to all.
            let meter = budget.meter("the preimages of some outputs");
            for output in self.crowded_outputs(&budget)? {
                let cost = n * vertices * if is_almost { 40 } else { 8 * vertices };
                if low == high && best.is_some() || affordable(meter.spend(cost))?.is_none() {
                    break;
                }
                let count = affordable(self.rule().preimages(&output, 0, &budget))?.map(|found| found.count);
                if let Some(count) = count.filter(|count| *count > low || *count == low && best.is_none()) {
                    (low, best) = (count, Some(output));
                }
            }
            Ok((Bounds { low, high }, best))
        })
    }

    pub(super) fn max_preimages_bounds_answer(&self) -> Result<Answer> {
        let (bounds, output) = self.most_preimages()?.clone();
        let exact = affordable(self.max_preimages_answer())?.and_then(|answer| answer.value.number());
        let high = exact.map_or(bounds.high, |exact| exact.to_integer().into_parts().1);
        let answer = Answer::new(Bounds { low: bounds.low, high }).by("bounds");
        Ok(output.map_or(answer.clone(), |output| answer.shown_by([("image", (&output).into())])))
    }

    /// The number X of preimages of a random output is an integer with the mean 1. So its mean square, and its largest
    /// value, bound the chance that it is positive.
    pub(super) fn bounded_image(&self) -> Result<Bounds<BigRational>> {
        let ratio = |number: BigInt| BigRational::from(number);
        let (most, one, states) = (&self.most_preimages()?.0, BigRational::one(), ratio(self.states()));
        let (largest, attained) = (ratio(most.high.clone().into()), ratio(most.low.clone().into()));
        let (mut low, mut high) = (largest.recip(), &one - (attained - &one) / &states);
        if let Some((pairs, _)) = affordable(self.equal_pairs(&self.share(0.5)))? {
            // This is the mean of X(X - 1). (X - j)(X - j - 1) is never negative, and X never over the largest.
            let excess = ratio(pairs) / &states - &one;
            let j = excess.floor() + &one;
            low = low.max((&j + &j - &excess) / (&j * (&j + &one)));
            high = high.min(&one - excess / largest);
        }
        if let Some(subsets) = self.analysis().subsets()? {
            high = high.min(subsets.largest_image(self.n()));
        }
        // The image is a whole number of states.
        Ok(Bounds { low: (low * &states).ceil() / &states, high: (high * &states).floor() / &states })
    }

    pub(super) fn image_bounds_answer(&self) -> Result<Answer> {
        let Some(missing) = affordable(self.missing_states())? else {
            return Ok(Answer::new(self.bounded_image()?).by("bounds"));
        };
        let image = BigRational::new(self.states() - BigInt::from(missing), self.states());
        Ok(Answer::new(Bounds { low: image.clone(), high: image }).by(self.distribution()?.1))
    }

    /// A difference counts pairs that collide. A mask sums c(y) - 1 with signs, where c(y) counts the preimages of y, and
    /// the absolute values of these add up to twice the missing states.
    fn silent_ceiling(&self, side: Side) -> Result<BigUint> {
        let states = self.states().into_parts().1;
        if side == Side::Linear
            && let Some(missing) = affordable(self.missing_states())?
        {
            return Ok((missing * 2u8).min(states));
        }
        let pairs = affordable(self.equal_pairs(&self.share(0.5)))?;
        Ok(pairs.map_or(states.clone(), |(pairs, _)| (pairs.into_parts().1 - &states).min(states)))
    }

    /// The collision difference or the balancedness of a wide ring.
    pub(crate) fn silent(&self, side: Side) -> Result<&Silent> {
        cached(&self.silent[side as usize], || {
            self.require_room()?;
            let (n, budget, states) = (self.n(), self.share(0.25), self.states());
            let zero = State::from_index(0, n, 2);
            let collision = affordable(self.collision())?.and_then(|(pair, _)| pair.as_ref());
            let difference = |[x, other]: &[State; 2]| {
                State::new(2, x.cells().iter().zip(other.cells()).map(|(a, b)| a ^ b).collect())
            };
            let mut known = Silent { low: BigUint::ZERO, word: None, high: self.silent_ceiling(side)? };
            if let Some(word) = collision.map(difference).filter(|_| side == Side::Differential) {
                let value = crate::ring::wide::value_of_pair(self.rule(), side, &word, &zero, &budget);
                let count = affordable(value)?.map_or(2.into(), |value| (value * &states).to_integer());
                (known.low, known.word) = (count.into_parts().1, Some(word));
            }
            largest_silent(
                self.analysis().graph(),
                side,
                (n, self.analysis().is_known_almost()?),
                known,
                &budget,
            )
        })
    }

    /// The same from the cheapest method, with a witness for the lower bound.
    fn silent_answer(&self, side: Side) -> Result<(Bounds<BigUint>, Answer)> {
        if self.is_known_bijective()? {
            return Ok((
                Bounds { low: BigUint::ZERO, high: BigUint::ZERO },
                Answer::default().by("bijection"),
            ));
        }
        let by_table = |sbox: Sbox| match side {
            Side::Differential => sbox.collision_difference(self.budget()),
            Side::Linear => Ok(sbox.balancedness()),
        };
        match self.sbox().and_then(by_table) {
            Err(error) if error.is_budget() && self.n() >= 2 * self.rule().width().max(2) => {}
            found => {
                let count = BigUint::from(found.as_ref().map_or(0, |found| found.value.unsigned_abs()));
                return Ok((Bounds { low: count.clone(), high: count }, found?.into()));
            }
        }
        let (Silent { low, word, high }, method) = (self.silent(side)?.clone(), "closed walks");
        let zero = State::from_index(0, self.n(), 2);
        let attained = |word| {
            let (input, output) = if side == Side::Linear { (zero, word) } else { (word, zero) };
            Attained { value: Value::Null, input, output, method }.into()
        };
        Ok((Bounds { low, high }, word.map_or(Answer::default().by(method), attained)))
    }

    pub(super) fn exact_silent_answer(&self, side: Side) -> Result<Answer> {
        let (Bounds { low, high }, answer) = self.silent_answer(side)?;
        let known = || format!("between {} and {}", as_power(&low, f64::floor), as_power(&high, f64::ceil));
        if low != high {
            return Err(Error::over_budget("the search round the ring ran out of steps").establishing(known));
        }
        Ok(Answer { value: low.into(), ..answer })
    }

    pub(super) fn silent_bounds_answer(&self, side: Side) -> Result<Answer> {
        self.silent_answer(side).map(|(bounds, answer)| Answer { value: bounds.into(), ..answer })
    }
}
