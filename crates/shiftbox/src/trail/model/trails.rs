//! The rounds of a model, and the links between them.

use super::clauses::{Clauses, FALSE, Literal};
use super::rank::Elimination;
use crate::error::refuse;
use crate::gf2::Linear;
use crate::limits::MAX_TRAIL_ROUNDS;
use crate::ring::Side;
use crate::trail::problem::rule_of;
use crate::trail::step::terms;
use crate::{Result, Round};

/// A model is refused if a rough count of its gates is over this.
const MAX_GATES: usize = 1 << 22;

/// The variables come in blocks of n, in the order of `blocks`, from variable 2 on.
pub(super) struct Trails {
    pub(super) clauses: Clauses,
    /// The name of each block, with what it holds.
    pub(super) blocks: Vec<(String, String)>,
    /// Variables that each add `each` to the weight. They follow the blocks.
    pub(super) weights: Vec<Literal>,
    pub(super) each: usize,
}

fn apply(clauses: &mut Clauses, layer: &Linear, word: &[Literal]) -> Vec<Literal> {
    let n = word.len();
    (0..n).map(|i| clauses.sum(layer.taps.ones().map(|tap| word[(layer.multiplier * i + tap) % n]))).collect()
}

fn equate(clauses: &mut Clauses, a: &[Literal], b: &[Literal]) {
    a.iter().zip(b).for_each(|(&a, &b)| clauses.equate(a, b));
}

impl Trails {
    pub(super) fn new(round: &Round, rounds: usize, side: Side) -> Result<Trails> {
        let (rule, n, layers) = (rule_of(round)?, round.n(), round.layers());
        let Some(terms) = terms(rule, n) else {
            let degree = rule.degree().unwrap_or(0);
            let name = ["cubic", "quartic", "quintic"]
                .get(degree - 3)
                .map_or(String::new(), |name| format!("{name}, "));
            refuse!(
                "the rule is {name}of degree {degree}, and only a quadratic rule has a model; `trail` takes any degree"
            );
        };
        if !(1..=MAX_TRAIL_ROUNDS).contains(&rounds) {
            refuse!("a trail has 1 to {MAX_TRAIL_ROUNDS} rounds");
        }
        let elimination = Elimination::new(terms, side, n);
        let taps = layers.before.taps.weight() + layers.after.taps.weight();
        if rounds * n * (8 * (elimination.band + 1).pow(2 + u32::from(side == Side::Linear)) + taps)
            > MAX_GATES
        {
            refuse!(
                "the model would have more than the limit of {MAX_GATES} gates; take fewer rounds or a narrower ring"
            );
        }
        let each = if side == Side::Linear { 2 } else { 1 };
        let mut model = Trails { clauses: Clauses::new(), blocks: Vec::new(), weights: Vec::new(), each };
        let mut block = |name: String, about: String| {
            model.blocks.push((name, about));
            (0..n).map(|_| model.clauses.fresh()).collect::<Vec<_>>()
        };
        let mut pairs = Vec::new();
        for number in 1..=rounds {
            let input = block(format!("in{number}"), format!("the input of the rule in round {number}"));
            let output = block(format!("out{number}"), format!("the output of the rule in round {number}"));
            pairs.push(if side == Side::Linear { (output, input) } else { (input, output) });
        }
        let halves = if side == Side::Linear { ["L", "R"] } else { ["R", "L"] };
        let halves = halves.iter().filter(|_| round.is_feistel());
        let mut words: Vec<_> =
            halves.map(|half| block(half.to_string(), format!("{half} before the first round"))).collect();
        let weights: Vec<_> = (1..=rounds)
            .map(|number| {
                block(format!("w{number}"), format!("each adds {each} to the weight of round {number}"))
            })
            .collect();

        let clauses = &mut model.clauses;
        let (entry, exit) = match side {
            Side::Differential => (layers.before, layers.after),
            Side::Linear => (layers.after.transposed(), layers.before.transposed()),
        };
        for ((source, target), weights) in pairs.iter().zip(&weights) {
            let mut pivots = elimination.constrain(clauses, source, target);
            pivots.resize(n, FALSE);
            equate(clauses, weights, &pivots);
        }
        if round.is_feistel() {
            clauses.require(&words.concat());
            for (level, (source, target)) in pairs.iter().enumerate() {
                let (entered, added) =
                    (apply(clauses, &entry, &words[level + 1]), apply(clauses, &exit, target));
                equate(clauses, source, &entered);
                words.push(words[level].iter().zip(added).map(|(&a, b)| clauses.xor(a, b)).collect());
            }
        } else {
            if side == Side::Linear {
                pairs.reverse();
            }
            pairs.iter().for_each(|(source, _)| clauses.require(source));
            for both in pairs.windows(2) {
                let linked = apply(clauses, &exit.then(&entry), &both[0].1);
                equate(clauses, &both[1].0, &linked);
            }
        }
        Ok(Trails { weights: weights.concat(), ..model })
    }
}
