//! The image ratio as n grows.
//!
//! Reading a random output word makes the monoid a Markov chain, and the image ratio is the chance of
//! ending at a positive trace. Paired with n modulo the periods of its closed classes, the chain has a
//! limit for each residue, found exactly from the flow into each class and its stationary distribution.

use super::Chain;
use super::components::{Component, components};
use crate::budget::Meter;
use crate::{Budget, Result};
use itertools::Itertools;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The limit of the image ratio along n ≡ 0, 1, … modulo the length of the list, which is the shortest.
pub(crate) fn limiting_image(chain: &Chain, budget: &Budget) -> Result<Vec<BigRational>> {
    let meter = budget.meter("the limit of the transition monoid");
    let mut period = 1usize;
    for class in classes(chain, 1, &meter)?.iter().filter(|class| class.closed) {
        period = period.lcm(&class.period());
        meter.hold((period * chain.len()) as f64 * 400.0)?;
    }
    let share = BigRational::new(1.into(), chain.successors(0).len().into());
    let classes = classes(chain, period, &meter)?;
    let outcomes = outcomes(chain, period, &classes, &share, &meter)?;
    let mut inflow = BTreeMap::from([(0, BigRational::one())]);
    let (mut limits, mut successors) = (vec![BigRational::zero(); period], Vec::new());
    for (class, outcome) in classes.iter().zip(&outcomes).rev() {
        let entering: Vec<_> = class.members.iter().map(|m| inflow.remove(m).unwrap_or_default()).collect();
        let total: BigRational = entering.iter().filter(|flow| !flow.is_zero()).sum();
        if let Some(outcome) = outcome {
            limits
                .iter_mut()
                .zip(outcome.iter())
                .filter(|_| !total.is_zero())
                .for_each(|(limit, value)| *limit += &total * value);
            continue;
        }
        let inside: BTreeSet<u32> = class.members.iter().copied().collect();
        for (&member, visits) in class.members.iter().zip(expected_visits(class, &entering, &share, &meter)?)
        {
            step(chain, period, member, &mut successors);
            for next in successors.drain(..).filter(|next| !inside.contains(next)) {
                meter.spend(cost(&visits))?;
                *inflow.entry(next).or_default() += &visits * &share;
            }
        }
    }
    Ok(crate::sequence::Sequence::new(0, Vec::new(), limits).cycle)
}

/// The limits for a word that has reached a class, if they are the same wherever it goes from there.
/// Most classes have such an outcome, and no flow through them has to be solved for.
type Outcome = Option<Rc<[BigRational]>>;

fn outcomes(
    chain: &Chain,
    period: usize,
    classes: &[Component],
    share: &BigRational,
    meter: &Meter,
) -> Result<Vec<Outcome>> {
    let (mut outcomes, mut homes) = (Vec::<Outcome>::new(), vec![0; chain.len() * period]);
    for class in classes {
        let (own, mut successors) = (outcomes.len(), Vec::new());
        for &member in &class.members {
            homes[member as usize] = own;
            step(chain, period, member, &mut successors);
        }
        let later = successors.iter().map(|&next| homes[next as usize]).filter(|&home| home != own);
        outcomes.push(match later.map(|home| &outcomes[home]).all_equal_value() {
            Err(None) => Some(stationary_image(chain, period, class, share, meter)?.into()),
            common => common.ok().cloned().flatten(),
        });
    }
    Ok(outcomes)
}

/// For each residue of n, the chance of a positive trace in a closed class.
fn stationary_image(
    chain: &Chain,
    period: usize,
    class: &Component,
    share: &BigRational,
    meter: &Meter,
) -> Result<Vec<BigRational>> {
    let place = |&member: &u32| (member as usize % period, chain.is_reached(member as usize / period));
    // If the trace is the same throughout each phase, any weights will do.
    let mixed = class.members.iter().map(place).unique().count() > period;
    let weights = if mixed {
        expected_visits(class, &[], share, meter)?
    } else {
        vec![BigRational::one(); class.members.len()]
    };
    let mut sums = vec![[BigRational::zero(), BigRational::zero()]; period];
    for ((phase, reached), weight) in class.members.iter().map(place).zip(weights) {
        sums[phase][usize::from(reached)] += weight;
    }
    Ok(sums.into_iter().map(|[missed, reached]| &reached / (missed + &reached)).collect())
}

fn step(chain: &Chain, period: usize, vertex: u32, found: &mut Vec<u32>) {
    let (state, phase) = (vertex as usize).div_rem(&period);
    found.extend(
        chain.successors(state).iter().map(|&to| (to as usize * period + (phase + 1) % period) as u32),
    );
}

/// The components of the chain paired with n mod `period`, the last ones first.
fn classes(chain: &Chain, period: usize, meter: &Meter) -> Result<Vec<Component>> {
    let (mut found, mut places) = (Vec::new(), vec![0; chain.len() * period]);
    let successors = |vertex, list: &mut Vec<u32>| step(chain, period, vertex, list);
    let paid = |vertex, list: &mut Vec<u32>| meter.spend(400).map(|()| successors(vertex, list));
    components(chain.len() * period, [0], paid, |members| {
        found.push(Component::new(members, &mut places, successors));
        Ok(())
    })?;
    Ok(found)
}

/// The steps of a product and a sum of fractions of this size, which go into greatest common divisors.
fn cost(value: &BigRational) -> usize {
    let bits = value.denom().bits().max(value.numer().bits()) as usize;
    600 + 40 * bits + bits * bits / 16
}

/// Solves x = entering + xQ by sparse elimination. For a closed class it counts the visits between two
/// visits of its first state, which are proportional to the stationary distribution.
fn expected_visits(
    class: &Component,
    entering: &[BigRational],
    share: &BigRational,
    meter: &Meter,
) -> Result<Vec<BigRational>> {
    let size = class.members.len();
    // rows[j] gives x_j in terms of other unknowns, and of the constant 1 under the key `size`.
    let mut rows: Vec<BTreeMap<usize, BigRational>> = vec![BTreeMap::new(); size];
    let mut users: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); size + 1];
    for from in 0..size {
        for to in class.step(from as u32).iter().map(|&to| to as usize).filter(|&to| !class.closed || to > 0)
        {
            *rows[to].entry(from).or_default() += share;
            users[from].insert(to);
        }
        let constant =
            if class.closed { BigRational::from_integer((from == 0).into()) } else { entering[from].clone() };
        rows[from].extend((!constant.is_zero()).then_some((size, constant)));
    }
    let (mut left, mut order): (Vec<usize>, Vec<usize>) = ((0..size).collect(), Vec::new());
    while let Some(best) = (0..left.len()).min_by_key(|&i| rows[left[i]].len() * users[left[i]].len()) {
        meter.spend(4 * left.len())?;
        let pivot = left.swap_remove(best);
        let mut row = std::mem::take(&mut rows[pivot]);
        if let Some(stay) = row.remove(&pivot) {
            let scale = (BigRational::one() - stay).recip();
            meter.spend(row.len() * cost(&scale))?;
            row.values_mut().for_each(|weight| *weight *= &scale);
        }
        row.keys().for_each(|&other| _ = users[other].remove(&pivot));
        for user in std::mem::take(&mut users[pivot]) {
            let Some(factor) = rows[user].remove(&pivot) else { continue };
            for (&other, weight) in &row {
                meter.spend(cost(weight).max(cost(&factor)))?;
                *rows[user].entry(other).or_default() += &factor * weight;
                users[other].insert(user);
            }
        }
        rows[pivot] = row;
        order.push(pivot);
    }
    let mut visits = vec![BigRational::one(); size + 1];
    for &pivot in order.iter().rev() {
        visits[pivot] = rows[pivot].iter().map(|(&other, weight)| weight * &visits[other]).sum();
        meter.spend(rows[pivot].len() * cost(&visits[pivot]))?;
    }
    visits.truncate(size);
    Ok(visits)
}
