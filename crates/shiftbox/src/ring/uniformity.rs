//! DPU and LPU of a rule on bits: the reduction to its nonlinear core, and the choice of method.

use super::choice::search_or_table;
use super::table::Sbox;
use super::{Attained, Side, wide};
use crate::error::affordable;
use crate::gf2::Bits;
use crate::rule::moebius;
use crate::sequence::Sequence;
use crate::{Budget, Result, Rule, State};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The results for nonlinear cores, which rules that differ only in linear terms can share.
#[derive(Clone, Default)]
pub(crate) struct Cores {
    largest: Memo<Attained<BigRational>>,
    sequences: Memo<Sequence<BigRational>>,
}

/// Results by core, side, and two numbers.
type Memo<T> = Arc<Mutex<FxHashMap<(Rule, Side, [usize; 2]), Result<T>>>>;

/// Members of a family come in a row, so a memo may forget everything when it is full.
const MAX_REMEMBERED: usize = 1024;

/// A rule split into its linear terms, which change neither DPU nor LPU, and the rest.
pub(crate) struct Uniformity {
    /// The nonlinear terms with offset 0, and with only every `spacing`-th cell kept. Cells at other distances
    /// do not meet, so a ring falls apart into gcd(n, `spacing`) independent rings of this rule.
    core: Rule,
    spacing: usize,
    offset: i64,
    /// The distance of each linear term from the written cell.
    linear: Vec<i64>,
    cores: Cores,
}

impl Uniformity {
    pub(crate) fn new(rule: &Rule, cores: Cores) -> Self {
        let mut anf = rule.windows().to_vec();
        moebius(&mut anf);
        let terms = (0..rule.width()).filter(|i| std::mem::take(&mut anf[1 << i]) == 1);
        let linear = terms.map(|i| rule.offset() + i as i64).collect();
        anf[0] = 0;
        let used = (0..anf.len()).filter(|&m| anf[m] == 1).fold(0, |used, m| used | m);
        let first = if used == 0 { 0 } else { used.trailing_zeros() as usize };
        let spacing = crate::ones((used >> first) as u64).fold(0, |gcd, i| i.gcd(&gcd)).max(1);
        let k = (used >> first).checked_ilog2().unwrap_or(0) as usize / spacing + 1;
        let spread = |m: usize| crate::ones(m as u64).map(|i| 1 << (first + i * spacing)).sum::<usize>();
        let mut core: Vec<u8> =
            (0..1 << k).map(|m| anf[if spacing == 1 { m << first } else { spread(m) }]).collect();
        moebius(&mut core);
        Uniformity {
            core: Rule::trimmed(&core, 2, k, 0),
            spacing,
            offset: rule.offset() + first as i64,
            linear,
            cores,
        }
    }

    fn core_ring(&self, n: usize) -> usize {
        n / n.gcd(&self.spacing)
    }

    fn remember<T: Clone>(
        &self,
        memo: &Memo<T>,
        side: Side,
        numbers: [usize; 2],
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let (key, lock) =
            ((self.core.clone(), side, numbers), || memo.lock().unwrap_or_else(PoisonError::into_inner));
        let known = lock().get(&key).cloned();
        known.unwrap_or_else(|| {
            let (result, mut memo) = (compute(), lock());
            if memo.len() >= MAX_REMEMBERED {
                memo.clear();
            }
            memo.insert(key, result.clone());
            result
        })
    }

    fn of_core(&self, side: Side, m: usize, budget: &Budget) -> Result<Attained<BigRational>> {
        if self.core.is_constant() {
            let (zero, one) = (State::from_index(0, m, 2), State::from_index(1, m, 2));
            let (input, output) = if side == Side::Linear { (zero, one) } else { (one, zero) };
            return Ok(Attained { value: BigRational::one(), input, output, method: "affine rule" });
        }
        let scale = |count: i64| BigRational::new(count.into(), BigInt::one() << m);
        let table = |sbox: Sbox| Ok(sbox.largest(side, i64::MAX, budget)?.map(scale));
        search_or_table(&self.core, m, budget, |budget| wide::largest(&self.core, side, m, budget), table)
    }

    /// The largest DP(a, b), or the largest |C(a, b)|, which is the square root of the LPU.
    pub(crate) fn largest(&self, side: Side, n: usize, budget: &Budget) -> Result<Attained<BigRational>> {
        let m = self.core_ring(n);
        let found = self.remember(&self.cores.largest, side, [m, 0], || self.of_core(side, m, budget))?;
        let spread = |state: &State| {
            Bits::sum_of(n, state.bits().into_iter().flat_map(Bits::ones).map(|j| j * self.spacing))
        };
        let (mut input, mut output) = (spread(&found.input), spread(&found.output).rotated(self.offset));
        for &distance in &self.linear {
            match side {
                Side::Differential => output ^= &input.rotated(distance),
                Side::Linear => input ^= &output.rotated(-distance),
            }
        }
        Ok(Attained { input: input.into(), output: output.into(), ..found })
    }

    /// Whether the DPU or LPU is over `limit`. It stops at the first pair that is.
    pub(crate) fn exceeds(&self, side: Side, n: usize, limit: &BigRational, budget: &Budget) -> Result<bool> {
        if self.core.is_constant() || !limit.is_positive() || limit.numer() >= limit.denom() {
            return Ok(limit.numer() < limit.denom());
        }
        let (m, power) = (self.core_ring(n), if side == Side::Linear { 2 } else { 1 });
        let table = |sbox: Sbox| {
            let ceiling = ((limit.numer() << (m * power)) / limit.denom()).nth_root(power as u32);
            let ceiling = ceiling.to_i64().unwrap_or(i64::MAX);
            Ok(sbox.largest(side, ceiling, budget)?.value > ceiling)
        };
        search_or_table(
            &self.core,
            m,
            budget,
            |budget| wide::exceeds(&self.core, side, m, limit, budget),
            table,
        )
    }

    /// The DPU or LPU for all n from `first_n` on, or from a later n if the first ones are over the budget.
    pub(crate) fn sequence(
        &self,
        side: Side,
        first_n: usize,
        budget: &Budget,
    ) -> Result<Sequence<BigRational>> {
        if self.core.is_constant() {
            return Ok(Sequence::new(first_n, Vec::new(), vec![BigRational::one()]));
        }
        self.remember(&self.cores.sequences, side, [first_n, self.spacing], || {
            self.find_sequence(side, first_n, budget)
        })
    }

    fn find_sequence(&self, side: Side, first_n: usize, budget: &Budget) -> Result<Sequence<BigRational>> {
        let eventual = wide::eventual_largest(&self.core, side, budget)?;
        let known = |n| eventual.at(self.core_ring(n)).map(|value| side.uniformity(value.clone()));
        let from = (eventual.first_n * self.spacing).max(first_n);
        let cycle = (from..from + eventual.cycle.len() * self.spacing).filter_map(known).collect();
        let (mut prefix, each) = (Vec::new(), budget.shared_by((from - first_n) / 2));
        for n in (first_n..from).rev() {
            let search = || Ok(side.uniformity(self.of_core(side, self.core_ring(n), &each)?.value));
            match affordable(known(n).map_or_else(search, Ok))? {
                Some(value) => prefix.push(value),
                None => break,
            }
        }
        prefix.reverse();
        Ok(Sequence::new(from - prefix.len(), prefix, cycle))
    }
}
