//! The questions about one ring, each sent to the cheapest method that answers it exactly.

use super::facts::{Analysis, Cached, cached};
use crate::error::{affordable, refuse};
use crate::lifting::{Distribution, collision_by_table};
use crate::limits::check_ring;
use crate::ring::table::{self, Peak, Sbox};
use crate::ring::{self, Attained, Side, Silent, wide};
use crate::typed::Correlation;
use crate::{Answer, Bounds, Budget, Error, Result, Rule, State, Value};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};
use std::sync::PoisonError;

type Method = &'static str;

/// A rule on a ring of n cells. Each metric of a ring is a method.
///
/// ```
/// use shiftbox::{Analysis, BigRational, Budget};
/// let ring = Analysis::new("D1".parse()?, &Budget::default()).ring(257)?;
/// assert_eq!(ring.dpu()?, BigRational::new(7.into(), 32.into()));
/// assert!(ring.bijective()?);
/// # Ok::<(), shiftbox::Error>(())
/// ```
pub struct Ring {
    analysis: Analysis,
    n: usize,
    budget: Budget,
    /// Whether its questions are those of a plain report, which must be quick as a whole.
    is_plain: bool,
    pub(super) most_preimages: Cached<(Bounds<BigUint>, Option<State>)>,
    pub(super) silent: [Cached<Silent>; 2],
    collision: Cached<(Option<[State; 2]>, Method)>,
    distribution: Cached<(Distribution, Method)>,
    largest: [Cached<Attained<BigRational>>; 2],
    correlation: Cached<Attained<Peak>>,
}

impl<T: Into<Value>> From<Attained<T>> for Answer {
    fn from(found: Attained<T>) -> Answer {
        let witness = [("input", (&found.input).into()), ("output", (&found.output).into())];
        Answer::new(found.value).by(found.method).shown_by(witness)
    }
}

impl Analysis {
    /// The questions about the ring of `n` cells. Since they are asked by name, a table may take minutes.
    pub fn ring(&self, n: usize) -> Result<Ring> {
        check_ring(n).map(|()| Ring { is_plain: false, ..Ring::new(self, n, self.budget().named()) })
    }

    /// Like [`ring`](Self::ring), but each question has only the budget that it has in a plain report.
    pub fn plain_ring(&self, n: usize) -> Result<Ring> {
        check_ring(n).map(|()| Ring::new(self, n, self.budget().clone()))
    }
}

impl Ring {
    pub(crate) fn new(analysis: &Analysis, n: usize, budget: Budget) -> Ring {
        let (collision, distribution, largest, correlation, most_preimages, silent) = Default::default();
        let (analysis, is_plain) = (analysis.clone(), true);
        Ring {
            analysis,
            n,
            budget,
            is_plain,
            most_preimages,
            silent,
            collision,
            distribution,
            largest,
            correlation,
        }
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.budget
    }

    pub(super) fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// The budget of a method that, in a plain report, may take only so many times the steps of a search.
    pub(super) fn share(&self, times: f64) -> Budget {
        let steps = self.analysis.budget().steps() as f64 * times;
        if self.is_plain { self.budget.at_most(steps as u64) } else { self.budget.clone() }
    }

    /// The number of cells.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The state that `times` applications of F take to this one. It is undefined for a non-bijection.
    pub fn undo(&self, state: &State, times: u64) -> Result<State> {
        if state.len() != self.n {
            refuse!("the state must have {} cells", self.n);
        }
        self.require_bijective("the inverse")?;
        let each = self.n as f64 * (100.0 + 20.0 * self.rule().vertices() as f64);
        self.budget.meter("undoing the rule").plan(times as f64 * each)?;
        let before =
            |state: State, _| Ok(self.rule().preimage(&state, &self.budget)?.expect("F is bijective"));
        (0..times).try_fold(state.clone(), before)
    }

    /// DP(a, b): the share of x with F(x + a) + F(x) = b.
    pub fn differential_probability(&self, a: &State, b: &State) -> Result<BigRational> {
        self.pair(Side::Differential, a, b)
    }

    /// C(a, b): the mean of (-1)^(a·x + b·F(x)).
    pub fn correlation(&self, a: &State, b: &State) -> Result<BigRational> {
        self.pair(Side::Linear, a, b)
    }

    fn pair(&self, side: Side, a: &State, b: &State) -> Result<BigRational> {
        self.rule().require_bits("the value of a given differential or pair of masks")?;
        if [a, b].iter().any(|word| word.alphabet() != 2 || word.len() != self.n) {
            refuse!("both words must have {} bits", self.n);
        }
        wide::value_of_pair(self.rule(), side, a, b, &self.budget)
    }

    pub(super) fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    pub(super) fn rule(&self) -> &Rule {
        self.analysis.rule()
    }

    pub(super) fn states(&self) -> BigInt {
        BigInt::from(self.rule().alphabet()).pow(self.n as u32)
    }

    pub(super) fn has_at_most(&self, log_states: f64) -> bool {
        self.n as f64 * (self.rule().alphabet() as f64).log2() <= log_states
    }

    pub(super) fn sbox(&self) -> Result<Sbox> {
        Sbox::new(self.rule(), self.n, &self.budget)
    }

    /// An answer from the S-box. With `pass` it takes a pass over all pairs of states.
    pub(super) fn by_table<T: Into<Answer>>(
        &self,
        pass: bool,
        ask: fn(&Sbox, &Budget) -> Result<T>,
    ) -> Result<Answer> {
        let sbox = if pass { Sbox::for_pass(self.rule(), self.n, &self.budget) } else { self.sbox() };
        Ok(ask(&sbox?, &self.budget)?.into().by(table::METHOD))
    }

    /// Two states with the same image, unless F is bijective.
    pub(super) fn collision(&self) -> Result<&(Option<[State; 2]>, Method)> {
        cached(&self.collision, || {
            let (rule, n, analysis) = (self.rule(), self.n, &self.analysis);
            let fill =
                |cells: Vec<u8>| State::new(rule.alphabet(), cells.into_iter().cycle().take(n).collect());
            // A collision on a divisor of n repeats round the ring.
            let on_divisor = |divisor: usize| {
                let pair = collision_by_table(rule, divisor, &self.budget)?;
                Result::Ok(pair.map(|pair| pair.map(|state| fill(state.cells().to_vec()))))
            };
            if self.has_at_most(10.0) {
                return Ok((on_divisor(n)?, table::METHOD));
            }
            let divisors = || (1..=n).filter(|&divisor| n.is_multiple_of(divisor));
            for divisor in
                divisors().take_while(|&divisor| divisor <= 128usize.ilog(rule.alphabet()) as usize)
            {
                if let Some(pair) = on_divisor(divisor)? {
                    return Ok((Some(pair), "table of a divisor"));
                }
            }
            let error = match analysis.collisions() {
                Ok(collisions) => {
                    return Ok((
                        collisions.pair(rule, analysis.graph(), n, &self.budget)?,
                        collisions.method,
                    ));
                }
                Err(error) => error,
            };
            // Without the whole pair graph, a diamond may still fit in the ring.
            if !rule.is_permutive()
                && let Some(diamond) = affordable(analysis.diamond())?.flatten().filter(|d| d.0[0].len() <= n)
            {
                return Ok((
                    Some(diamond.0.clone().map(|word| fill([word, vec![0; n]].concat()))),
                    "pair graph",
                ));
            }
            for divisor in divisors() {
                if let Some(pair) = affordable(on_divisor(divisor))?.ok_or_else(|| error.clone())? {
                    return Ok((Some(pair), "table of a divisor"));
                }
            }
            Ok((None, table::METHOD))
        })
    }

    pub(super) fn bijective_answer(&self) -> Result<Answer> {
        let (collision, method) = self.collision()?;
        let answer = Answer::new(collision.is_none()).by(method);
        let Some([x, other]) = collision else { return Ok(answer) };
        Ok(answer.shown_by([("states", Value::list([x, other])), ("image", (&self.rule().image(x)).into())]))
    }

    pub(super) fn is_known_bijective(&self) -> Result<bool> {
        Ok(affordable(self.collision())?.is_some_and(|(collision, _)| collision.is_none()))
    }

    pub(super) fn require_bijective(&self, what: &str) -> Result<&Self> {
        match &self.collision()?.0 {
            None => Ok(self),
            Some([x, other]) if self.has_at_most(64.0) => {
                Err(Error::Undefined(format!("{what} is undefined for a non-bijection: F({x}) = F({other})")))
            }
            Some(_) => Err(Error::Undefined(format!("{what} is undefined for a non-bijection"))),
        }
    }

    pub(super) fn distribution(&self) -> Result<&(Distribution, Method)> {
        cached(&self.distribution, || {
            if self.has_at_most(20.0) || self.n <= self.rule().width().max(2) {
                return Ok((self.sbox()?.distribution(), table::METHOD));
            }
            if self.is_known_bijective()? {
                return Ok((Distribution::from([(1, self.states().into_parts().1)]), "bijection"));
            }
            let (analysis, almost) = (&self.analysis, self.analysis.is_known_almost()?);
            let by_monoid = almost.then(|| {
                let mut counter = analysis.0.counter.lock().unwrap_or_else(PoisonError::into_inner);
                counter.distribution(analysis.chain()?, self.n, &self.share(1.0))
            });
            let by_necklaces = || ring::distribution_by_necklaces(self.rule(), self.n, almost, &self.budget);
            match by_monoid {
                Some(Ok(distribution)) => Ok((distribution, "transition monoid")),
                // On a wide ring it is the monoid's budget that is worth raising.
                Some(Err(error)) if !error.is_budget() || !self.has_at_most(40.0) => Err(error),
                _ => Ok((by_necklaces()?, "necklaces")),
            }
        })
    }

    /// An answer from c_{j,n} and the number of states.
    pub(super) fn by_distribution(&self, ask: fn(&Distribution, BigInt) -> Value) -> Result<Answer> {
        let (distribution, method) = self.distribution()?;
        Ok(Answer::new(ask(distribution, self.states())).by(method))
    }

    pub(super) fn missing_states(&self) -> Result<BigUint> {
        Ok(self.distribution()?.0.get(&0).cloned().unwrap_or_default())
    }

    pub(super) fn max_preimages_answer(&self) -> Result<Answer> {
        match self.by_distribution(|counts, _| Value::count(counts.keys().max().copied().unwrap_or(0))) {
            Err(error) if error.is_budget() && self.analysis.is_almost()? => {
                let largest = self.analysis.max_preimages_sequence()?.at(self.n).ok_or(error)?;
                Ok(Answer::new(Value::count(*largest)).by("transition monoid"))
            }
            answer => answer,
        }
    }

    fn largest(&self, side: Side) -> Result<Attained<BigRational>> {
        let find = || match self.rule().alphabet() {
            2 => self.analysis.uniformity().largest(side, self.n, &self.budget),
            _ => {
                let found =
                    Sbox::for_pass(self.rule(), self.n, &self.budget)?.modular_uniformity(&self.budget)?;
                Ok(found.map(|count| BigRational::new(count.into(), self.states())))
            }
        };
        cached(&self.largest[side as usize], find).cloned()
    }

    pub(super) fn differential_uniformity_answer(&self) -> Result<Answer> {
        Ok(self
            .largest(Side::Differential)?
            .map(|dp| Value::Count(self.states() / dp.denom() * dp.numer()))
            .into())
    }

    pub(super) fn nonlinearity_answer(&self) -> Result<Answer> {
        let distance = |c: BigRational| (self.states() - self.states() / c.denom() * c.numer()) / 2;
        Ok(self.largest(Side::Linear)?.map(|c| Value::Count(distance(c))).into())
    }

    pub(super) fn uniformity(&self, side: Side) -> Result<Answer> {
        if side == Side::Differential || self.rule().alphabet() == 2 {
            return Ok(self.largest(side)?.map(|value| side.uniformity(value)).into());
        }
        let found = self.modular_correlation()?;
        let inexact = || Error::Undefined("the LPU is not known to be rational; see max_correlation".into());
        let square = found.value.correlation.square.clone().ok_or_else(inexact)?;
        Ok(found.clone().map(|_| square).into())
    }

    /// Whether the DPU or LPU of a rule on bits is over `limit`.
    pub(crate) fn exceeds(&self, side: Side, limit: &BigRational) -> Result<bool> {
        self.analysis.uniformity().exceeds(side, self.n, limit, &self.budget)
    }

    pub(crate) fn modular_correlation(&self) -> Result<&Attained<Peak>> {
        cached(&self.correlation, || {
            Sbox::for_pass(self.rule(), self.n, &self.budget)?.largest_correlation(&self.budget)
        })
    }

    pub(super) fn max_correlation_answer(&self) -> Result<Answer> {
        let exact = |c: BigRational| Correlation {
            value: num_traits::ToPrimitive::to_f64(&c).unwrap_or(0.0),
            error: f64::EPSILON,
            square: Some(c.pow(2)),
        };
        Ok(match self.rule().alphabet() {
            2 => self.largest(Side::Linear)?.map(exact),
            _ => self.modular_correlation()?.clone().map(|peak| peak.correlation),
        }
        .into())
    }

    pub(super) fn branch_number(&self, side: Side) -> Result<Answer> {
        Ok(ring::branch_number(self.rule(), side, self.n, &self.budget)?.into())
    }

    /// The variable through which each output bit reads x1, on a ring of at least k cells.
    fn readers(&self) -> impl Iterator<Item = Option<usize>> {
        let variable =
            |cell: usize| (-(cell as i64) - self.rule().offset()).rem_euclid(self.n as i64) as usize;
        (0..self.n).map(variable).map(|i| (i < self.rule().width()).then_some(i))
    }

    pub(super) fn strict_avalanche_answer(&self) -> Result<Answer> {
        let Some(blind) = self.readers().position(|variable| variable.is_none()) else {
            return Ok(self.sbox()?.strict_avalanche().map(Value::count).into());
        };
        let (input, output) =
            (State::from_index(1, self.n, 2), State::from_index(1, self.n, 2).shifted(-(blind as i64)));
        Ok(Attained { value: Value::Count(self.states()), input, output, method: "an output ignores x1" }
            .into())
    }

    pub(super) fn avalanche_answer(&self) -> Result<Answer> {
        let table = self.rule().windows();
        if self.n < self.rule().width() {
            let flips = self.sbox()?.avalanche(&self.budget)?.into_iter();
            return Ok(Answer::new(Value::list(flips.map(|f| BigRational::new(f.into(), self.states()))))
                .by(table::METHOD));
        }
        let influence = |i: usize| {
            let flips = (0..table.len()).filter(|&x| table[x] != table[x ^ 1 << i]).count();
            BigRational::new(flips.into(), table.len().into())
        };
        Ok(Answer::new(Value::list(self.readers().map(|i| i.map_or_else(BigRational::zero, influence))))
            .by("truth table"))
    }

    pub(super) fn max_degree_answer(&self) -> Result<Answer> {
        if self.n < self.rule().width() {
            return self.by_table(false, |sbox, _| Ok(Answer::new(sbox.degrees().1)));
        }
        let degree = self.rule().degree().filter(|_| self.rule().table() != [0]);
        Ok(Answer::new(degree.map_or(-1, |degree| degree as i64)).by("degree of the rule"))
    }

    pub(super) fn fixed_points_answer(&self) -> Result<Answer> {
        if self.has_at_most(20.0) || self.rule().alphabet() != 2 {
            return self.by_table(false, |sbox, _| Ok(Answer::new(Value::count(sbox.fixed_points()))));
        }
        Ok(Answer::new(Value::Count(wide::fixed_points(self.rule(), self.n, &self.budget)?))
            .by("transfer matrices"))
    }

    pub(super) fn order_answer(&self) -> Result<Answer> {
        let lengths = self.require_bijective("the order")?.sbox()?.cycle_type().into_keys();
        Ok(Answer::new(Value::Count(lengths.fold(BigInt::one(), |lcm, l| lcm.lcm(&l.into()))))
            .by(table::METHOD))
    }
}
