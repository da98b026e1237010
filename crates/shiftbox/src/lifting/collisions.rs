//! The set of all n at which F is not bijective.
//!
//! A collision on n cells is a closed walk of length n in the pair graph that is somewhere off the diagonal.
//! The closed walks of a component have lengths that are multiples of its period, and one vertex already
//! shows a bound from which all multiples occur. The few shorter lengths are decided one by one.

use super::DeBruijn;
use super::components::{Component, components};
use super::pairs::PairGraph;
use crate::budget::Meter;
use crate::sequence::Sequence;
use crate::{Budget, Error, Result, Rule, State};
use itertools::Itertools;
use num_integer::Integer;
use std::collections::BTreeMap;

/// The longest period that is written out as a sequence.
const MAX_PERIOD: usize = 1 << 16;

/// A component with the lengths of the closed walks through one of its off-diagonal vertices.
struct Cycles {
    component: Component,
    base: u32,
    period: usize,
    /// The lengths up to a bound from which on every multiple of the period is one, in increasing order.
    lengths: Vec<usize>,
}

impl Cycles {
    fn bound(&self) -> usize {
        self.lengths[self.lengths.len() - 1]
    }

    fn has(&self, n: usize) -> bool {
        n.is_multiple_of(self.period) && (n >= self.bound() || self.lengths.binary_search(&n).is_ok())
    }
}

pub(crate) struct Collisions {
    pub(crate) method: &'static str,
    cycles: Vec<Cycles>,
    /// Other lengths, each with the component and start of a walk, or `None` if a table showed it.
    short: BTreeMap<usize, Option<(usize, u32)>>,
}

impl Collisions {
    /// Those of a rule that a decision diagram has shown to be proper.
    pub(crate) fn none() -> Self {
        Collisions { method: "decision diagram", cycles: Vec::new(), short: BTreeMap::new() }
    }

    pub(crate) fn new(rule: &Rule, graph: &DeBruijn, budget: &Budget) -> Result<Self> {
        let (pairs, meter) = (PairGraph::new(graph, rule.is_affine()), budget.meter("the pair graph"));
        meter.hold(pairs.size() as f64 * 48.0 + pairs.edges() * 7.0)?;
        meter.plan(pairs.size() as f64 * 200.0 + pairs.edges() * 20.0)?;
        let mut found = Collisions { method: "pair graph", ..Collisions::none() };
        let (mut places, mut scratch) = (vec![0; pairs.size()], Vec::new());
        let successors = |pair, list: &mut Vec<u32>| pairs.successors(pair, list);
        let checked = |pair, list: &mut Vec<u32>| meter.check().map(|()| successors(pair, list));
        components(pairs.size(), 0..pairs.size() as u32, checked, |members| {
            let Some(base) = members.iter().position(|&pair| !pairs.is_diagonal(pair)) else { return Ok(()) };
            if let [only] = *members {
                scratch.clear();
                successors(only, &mut scratch);
                if !scratch.contains(&only) {
                    return Ok(());
                }
            }
            let component = Component::new(members, &mut places, successors);
            let period = component.period();
            // Every multiple of a colliding n collides too, so such a component adds nothing.
            if found.is_bijective(period) {
                let lengths = return_lengths(&component, base as u32, period, &meter)?;
                found.cycles.push(Cycles { component, base: base as u32, period, lengths });
            }
            Ok(())
        })?;
        for index in 0..found.cycles.len() {
            found.settle_short_lengths(index, rule, &pairs, budget)?;
        }
        Ok(found)
    }

    /// Decides the lengths below a component's bound that no known walk has.
    fn settle_short_lengths(
        &mut self,
        index: usize,
        rule: &Rule,
        pairs: &PairGraph,
        budget: &Budget,
    ) -> Result<()> {
        let Cycles { component, period, .. } = &self.cycles[index];
        let candidates = (*period..self.cycles[index].bound()).step_by(*period);
        let mut open = candidates.filter(|&n| self.is_bijective(n)).collect_vec();
        let starts = (0..).zip(&component.members).filter(|(_, pair)| !pairs.is_diagonal(**pair));
        let starts: Vec<u32> = starts.map(|(place, _)| place).collect();
        let meter = budget.meter("the short cycles of the pair graph");
        for (done, batch) in starts.chunks(64).enumerate() {
            let Some(&longest) = open.last() else { break };
            let batch_cost = longest * (component.edges() + component.members.len());
            let batches_left = starts.len().div_ceil(64) - done;
            if (rule.alphabet() as f64).powi(longest as i32) * 16.0 < (batch_cost * batches_left) as f64 {
                for n in open {
                    if collision_by_table(rule, n, budget)?.is_some() {
                        self.short.insert(n, None);
                    }
                }
                return Ok(());
            }
            meter.spend(batch_cost)?;
            // Bit i of reached[v] says that start i reaches v in n steps.
            let mut reached = vec![0u64; component.members.len()];
            batch.iter().enumerate().for_each(|(bit, &start)| reached[start as usize] = 1 << bit);
            for n in 1..=longest {
                let mut next = vec![0; reached.len()];
                for (place, &bits) in (0..).zip(&reached).filter(|(_, bits)| **bits != 0) {
                    component.step(place).iter().for_each(|&to| next[to as usize] |= bits);
                }
                reached = next;
                let back =
                    batch.iter().enumerate().find(|&(bit, &start)| reached[start as usize] >> bit & 1 == 1);
                if let (Some((_, &start)), Ok(at)) = (back, open.binary_search(&n)) {
                    open.remove(at);
                    self.short.insert(n, Some((index, start)));
                }
            }
        }
        Ok(())
    }

    pub(crate) fn is_bijective(&self, n: usize) -> bool {
        !self.short.contains_key(&n) && !self.cycles.iter().any(|cycles| cycles.has(n))
    }

    /// The least n ≥ `from` with a collision. There is none exactly for a proper lifting.
    pub(crate) fn first_from(&self, from: usize) -> Option<usize> {
        (!self.cycles.is_empty()).then(|| (from..).find(|&n| !self.is_bijective(n))).flatten()
    }

    /// The periods that are no multiple of another one.
    fn periods(&self) -> Vec<usize> {
        let all = self.cycles.iter().map(|cycles| cycles.period).sorted().dedup().collect_vec();
        all.iter().copied().filter(|&p| !all.iter().any(|&d| d < p && p.is_multiple_of(d))).collect()
    }

    fn bound(&self) -> usize {
        self.cycles.iter().map(Cycles::bound).max().unwrap_or(0)
    }

    /// Whether F is bijective, for each n from `first_n` on.
    pub(crate) fn sequence(&self, first_n: usize) -> Result<Sequence<bool>> {
        let period =
            self.periods().iter().try_fold(1, |lcm, p| Some(p.lcm(&lcm)).filter(|&l| l <= MAX_PERIOD));
        let Some(period) = period else {
            let words = self.words(first_n);
            return Err(Error::Undefined(format!("its period is too long to list; F is bijective {words}")));
        };
        Ok(Sequence::tabulate(first_n, self.bound(), period, |n| self.is_bijective(n)))
    }

    /// The bijective n ≥ `first_n` in words, such as "exactly when 3 does not divide n".
    pub(crate) fn words(&self, first_n: usize) -> String {
        let periods = self.periods();
        let spared = |&n: &usize| periods.iter().any(|&p| n.is_multiple_of(p)) && self.is_bijective(n);
        let exceptions = (first_n..self.bound()).filter(spared).join(", ");
        let condition = match periods[..] {
            [] => return "for every n".into(),
            [1] if exceptions.is_empty() => return format!("for no n ≥ {first_n}"),
            [1] => return format!("only at n = {exceptions} among n ≥ {first_n}"),
            [2] => "n is odd".into(),
            [period] => format!("{period} does not divide n"),
            _ => format!("none of {} divides n", periods.iter().join(", ")),
        };
        // Below the diameter the condition may fail, and then the claim has to say where it starts.
        let from =
            if (1..first_n).any(|n| spared(&n)) { format!(" (for n ≥ {first_n})") } else { String::new() };
        let or = if exceptions.is_empty() { String::new() } else { format!(" or n = {exceptions}") };
        format!("exactly when {condition}{or}{from}")
    }

    /// Two states of `n` cells with the same image, unless F is bijective.
    pub(crate) fn pair(
        &self,
        rule: &Rule,
        graph: &DeBruijn,
        n: usize,
        budget: &Budget,
    ) -> Result<Option<[State; 2]>> {
        let (cycles, walk) = match (self.cycles.iter().find(|cycles| cycles.has(n)), self.short.get(&n)) {
            (Some(cycles), _) => {
                // All but a short piece repeats the shortest walk.
                let shortest = cycles.lengths[0];
                let rest =
                    (n % shortest..=n).step_by(shortest).find(|&m| m == 0 || cycles.has(m)).unwrap_or(n);
                let walk = |length| closed_walk(&cycles.component, cycles.base, length);
                (cycles, [walk(rest), walk(shortest).repeat((n - rest) / shortest)].concat())
            }
            (None, Some(&Some((index, start)))) => {
                (&self.cycles[index], closed_walk(&self.cycles[index].component, start, n))
            }
            (None, Some(None)) => return collision_by_table(rule, n, budget),
            (None, None) => return Ok(None),
        };
        let pairs = PairGraph::new(graph, false);
        let (left, right): (Vec<_>, Vec<_>) =
            walk.iter().map(|&place| pairs.split(cycles.component.members[place as usize])).unzip();
        Ok(Some([left, right].map(|walk| State::new(graph.q, graph.first_cells(walk)))))
    }
}

/// The vertices one step on from `layer`, each with the index of a predecessor. `seen` must hold no `stamp`.
fn advance(component: &Component, layer: &[(u32, u32)], seen: &mut [usize], stamp: usize) -> Vec<(u32, u32)> {
    let mut next = Vec::new();
    for (index, &(place, _)) in (0..).zip(layer) {
        let fresh = component
            .step(place)
            .iter()
            .filter(|&&to| std::mem::replace(&mut seen[to as usize], stamp) != stamp);
        next.extend(fresh.map(|&to| (to, index)));
    }
    next
}

/// The lengths of the closed walks through `base`, up to the first from which no multiple is missing.
fn return_lengths(component: &Component, base: u32, period: usize, meter: &Meter) -> Result<Vec<usize>> {
    let (mut layer, mut seen) = (vec![(base, 0)], vec![0; component.members.len()]);
    let mut lengths = Vec::<usize>::new();
    for n in 1.. {
        meter.spend(40 + layer.len() * (4 + component.edges() / component.members.len()))?;
        layer = advance(component, &layer, &mut seen, n);
        if seen[base as usize] == n {
            lengths.push(n);
            // A run as long as the shortest walk goes on for ever, by adding that walk.
            let run = lengths[0] / period;
            if let Some(start) =
                lengths.len().checked_sub(run).filter(|&i| n - lengths[i] == (run - 1) * period)
            {
                lengths.truncate(start + 1);
                break;
            }
        }
    }
    Ok(lengths)
}

/// A closed walk of a length that is known to occur at `start`.
fn closed_walk(component: &Component, start: u32, length: usize) -> Vec<u32> {
    let (mut layers, mut seen) = (vec![vec![(start, 0)]], vec![0; component.members.len()]);
    for n in 1..=length {
        layers.push(advance(component, &layers[n - 1], &mut seen, n));
    }
    let mut index = layers[length].iter().position(|&(place, _)| place == start).expect("the length occurs");
    let mut walk = vec![start; length];
    for n in (0..length).rev() {
        index = layers[n + 1][index].1 as usize;
        walk[n] = layers[n][index].0;
    }
    walk
}

/// The first collision in the S-box on `n` cells.
pub(crate) fn collision_by_table(rule: &Rule, n: usize, budget: &Budget) -> Result<Option<[State; 2]>> {
    let (q, meter) = (rule.alphabet(), budget.meter("the table of all states"));
    rule.admit_sbox(n, 1.0, &meter)?;
    let sbox = rule.sbox(n);
    let mut seen = vec![false; sbox.len()];
    let second = sbox.iter().position(|&y| std::mem::replace(&mut seen[y as usize], true));
    let first = |second: usize| sbox.iter().position(|&y| y == sbox[second]).unwrap_or(0);
    Ok(second.map(|second| [first(second), second].map(|x| State::from_index(x, n, q))))
}
