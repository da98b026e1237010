//! How many input cells an output cell depends on after each round.
//!
//! The upper bound follows one input cell through the steps. Where it arrives only through sums it may cancel, which
//! is followed exactly; once it enters a product it is taken to stay. The steps look the same from every cell, so an
//! output depends on as many inputs as an input reaches outputs. The lower bound flips inputs of sampled states, and
//! each change that it sees proves a dependence. A count is exact where the two meet.

use super::apply::Runner;
use super::model::{Layers, Round, join};
use crate::circuit::{Inverse, Operation};
use crate::gf2::{Bits, Linear};
use crate::{Bounds, Budget, Result, Rule};
use itertools::Itertools;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

/// The most rounds that are listed.
const MAX_LISTED: usize = 24;
const MAX_SAMPLES: usize = 1 << 12;
pub(super) const AVALANCHE_SAMPLES: usize = 1000;

pub(super) struct Diffusion {
    /// For the output cell that depends on the fewest, after each round.
    pub(super) cells: Vec<Bounds>,
    /// The first round at which the upper bound is the whole state; `None` if it never is.
    pub(super) full: Option<usize>,
}

/// The cells of a word that one input cell reaches.
#[derive(Clone, PartialEq, Eq)]
struct Reach {
    by_sums: Bits,
    by_products: Bits,
}

impl Reach {
    fn all(&self) -> Bits {
        let mut all = self.by_sums.clone();
        all |= &self.by_products;
        all
    }

    fn add(&mut self, other: &Reach, rotation: i64) {
        self.by_sums ^= &other.by_sums.rotated(rotation);
        self.by_products |= &other.by_products.rotated(rotation);
    }

    fn nothing(n: usize) -> Reach {
        Reach { by_sums: Bits::zero(n), by_products: Bits::zero(n) }
    }

    fn through_layer(&self, layer: &Linear) -> Reach {
        let (mut mixed, shuffle) = (Reach::nothing(layer.n()), Linear::new(layer.n(), layer.multiplier, [0]));
        layer.taps.ones().for_each(|tap| mixed.add(self, tap as i64));
        Reach { by_sums: shuffle.apply(&mixed.by_sums), by_products: shuffle.apply(&mixed.by_products) }
    }
}

/// What the nonlinear step does to a reach.
enum Middle {
    Nothing,
    /// The distance of each variable of a rule, and whether it stands in a product.
    Local(Vec<(i64, bool)>),
    /// An inverse that reads the whole ring.
    Global,
}

impl Middle {
    fn of(rule: &Rule) -> Middle {
        let table = rule.windows();
        let is_only_added = |i: usize| (0..table.len()).all(|x| table[x] != table[x ^ 1 << i]);
        let variables = (0..rule.width()).filter(|&i| rule.depends_on(i));
        Middle::Local(variables.map(|i| (rule.offset() + i as i64, !is_only_added(i))).collect())
    }

    fn pass(&self, reach: Reach) -> Reach {
        let n = reach.by_sums.len();
        let (mut next, multiplied) =
            (Reach::nothing(n), Reach { by_sums: Bits::zero(n), by_products: reach.all() });
        match self {
            Middle::Local(variables) => {
                variables.iter().for_each(|&(distance, is_factor)| {
                    next.add(if is_factor { &multiplied } else { &reach }, distance)
                });
            }
            Middle::Global if !multiplied.by_products.is_zero() => next.by_products = Bits::full(n),
            _ => return reach,
        }
        next
    }
}

pub(super) fn diffusion(round: &Round, is_inverse: bool, budget: &Budget) -> Result<Diffusion> {
    let (highs, full) = upper_bounds(round, is_inverse, budget)?;
    let lows = match round.rule() {
        None => highs.clone(),
        Some(_) => witnessed(round, &round.runner(is_inverse, budget)?, &highs, budget)?,
    };
    // Entry [o][i] counts the cells of input word i for output word o.
    let least = |counts: &Counts| counts.iter().map(|of_output| of_output.iter().sum()).min().unwrap_or(0);
    Ok(Diffusion {
        cells: lows
            .iter()
            .zip(&highs)
            .map(|(low, high)| Bounds { low: least(low), high: least(high) })
            .collect(),
        full,
    })
}

type Counts = Vec<Vec<usize>>;

fn upper_bounds(round: &Round, is_inverse: bool, budget: &Budget) -> Result<(Vec<Counts>, Option<usize>)> {
    let (n, Layers { mut before, rule, mut after }) = (round.n, round.layers());
    let mut middle = rule.as_ref().map_or(Middle::Nothing, Middle::of);
    if is_inverse && !round.is_feistel {
        middle = match round
            .inverse_operations(budget)?
            .iter()
            .find_map(|step| if let Operation::Undo(undo) = step { Some(undo) } else { None })
        {
            Some(Inverse::Rule(inverse)) => Middle::of(inverse),
            Some(_) => Middle::Global,
            None => Middle::Nothing,
        };
        let inverse = |layer: &Linear| layer.inverse().expect("the round has an inverse");
        (before, after) = (inverse(&after), inverse(&before));
    }
    let start = |input: usize, word: usize| Reach {
        by_sums: Bits::sum_of(n, (input == word).then_some(0)),
        ..Reach::nothing(n)
    };
    let mut reaches = (0..round.words())
        .map(|input| (0..round.words()).map(|word| start(input, word)).collect_vec())
        .collect_vec();
    let (meter, mut listed) = (budget.meter("following a cell through the rounds"), Vec::new());
    // Without products a sum never holds every cell for long, and with them a reach that stops growing is final.
    let last = if rule.is_some() { 4 * round.width() } else { MAX_LISTED };
    for number in 1..=last {
        meter.spend((before.taps.weight() + after.taps.weight() + 32) * (8 + n / 32) + 2 * n)?;
        for words in &mut reaches {
            let mut next = middle.pass(words[0].through_layer(&before)).through_layer(&after);
            words.get(1).into_iter().for_each(|right| next.add(right, 0));
            words.insert(0, next);
            words.pop();
        }
        let of_output =
            |output: usize| reaches.iter().map(|words| words[output].all().weight()).collect_vec();
        let mut counts = (0..round.words()).map(of_output).collect_vec();
        let is_full = counts.iter().flatten().all(|&count| count == n);
        if is_inverse {
            counts.iter_mut().for_each(|of_output| of_output.reverse());
            counts.reverse();
        }
        listed.extend((number <= MAX_LISTED).then_some(counts));
        if is_full {
            return Ok((listed, Some(number)));
        }
    }
    Ok((listed, None))
}

pub(super) fn random_words(round: &Round, random: &mut ChaCha8Rng) -> Vec<Bits> {
    (0..round.words())
        .map(|_| Bits::from_limbs(round.n, std::iter::repeat_with(|| random.next_u64())))
        .collect()
}

/// The difference of the words after each of some rounds, when one cell of a random state is flipped.
fn differences(
    round: &Round,
    runner: &Runner,
    (word, cell): (usize, usize),
    rounds: usize,
    random: &mut ChaCha8Rng,
) -> Vec<Vec<Bits>> {
    let mut one = random_words(round, random);
    let mut other = one.clone();
    other[word].flip(cell);
    let start = [one.clone(), other.clone()];
    let after = |number: u64| {
        // The inverse of r rounds starts with the constants of the last one, so it cannot go on from r - 1.
        let restarts = runner.is_inverse && round.has_constant_lists();
        if restarts {
            [one, other] = start.clone();
        }
        let rounds = if restarts { 0..number + 1 } else { number..number + 1 };
        [&mut one, &mut other].into_iter().for_each(|words| runner.run(words, rounds.clone()));
        let mut difference = one.clone();
        difference.iter_mut().zip(&other).for_each(|(word, other)| *word ^= other);
        difference
    };
    (0..rounds as u64).map(after).collect()
}

/// Lower bounds in the shape of the upper ones.
fn witnessed(round: &Round, runner: &Runner, highs: &[Counts], budget: &Budget) -> Result<Vec<Counts>> {
    let (n, words, rounds) = (round.n, round.words(), highs.len());
    // Constants that differ between cells could make the cells differ, so then each is flipped.
    let cells = if round.rotation_symmetry() == 1 { 1 } else { n };
    let samples =
        (budget.steps() as usize / (words * cells * rounds * (2 * runner.cost() + 400))).min(MAX_SAMPLES);
    let (mut random, mut seen_by) =
        (ChaCha8Rng::seed_from_u64(0), vec![vec![vec![vec![0; n]; words]; words]; rounds]);
    for (input, cell) in (0..words).cartesian_product(0..cells) {
        budget.check()?;
        let (mut seen, mut open) = (vec![vec![Bits::zero(n); words]; rounds], rounds);
        for _ in 0..samples {
            for (seen, difference) in
                seen.iter_mut().zip(differences(round, runner, (input, cell), open, &mut random))
            {
                seen.iter_mut().zip(&difference).for_each(|(seen, word)| *seen |= word);
            }
            let is_open = |number: &usize| {
                (0..words).any(|output| seen[*number][output].weight() < highs[*number][output][input])
            };
            let Some(last) = (0..open).rfind(is_open) else { break };
            open = last + 1;
        }
        for (number, output) in (0..rounds).cartesian_product(0..words) {
            let inputs_seen = &mut seen_by[number][output][input];
            seen[number][output]
                .ones()
                .for_each(|place| inputs_seen[if cells == 1 { 0 } else { place }] += 1);
        }
    }
    let least = |by_cell: &Vec<usize>| by_cell[..cells].iter().copied().min().unwrap_or(0);
    Ok(seen_by
        .iter()
        .map(|outputs| outputs.iter().map(|inputs| inputs.iter().map(least).collect()).collect())
        .collect())
}

/// The mean number of cells that differ after each round, over a sample of states and flipped cells.
pub(super) fn avalanche(round: &Round, rounds: usize, budget: &Budget) -> Result<Vec<f64>> {
    let (runner, mut random, mut totals) =
        (round.runner(false, budget)?, ChaCha8Rng::seed_from_u64(0), vec![0; rounds]);
    budget
        .meter("the sample of the avalanche")
        .plan((AVALANCHE_SAMPLES * rounds * 2 * runner.cost()) as f64)?;
    for _ in 0..AVALANCHE_SAMPLES {
        let cell = random.next_u64() as usize % round.width();
        let differences = differences(round, &runner, (cell / round.n, cell % round.n), rounds, &mut random);
        totals.iter_mut().zip(differences).for_each(|(total, words)| *total += join(&words).weight());
    }
    Ok(totals.into_iter().map(|total| total as f64 / AVALANCHE_SAMPLES as f64).collect())
}
