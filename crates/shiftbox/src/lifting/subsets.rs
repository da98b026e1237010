//! Bounds on the preimages of any ring, from the sets of vertices at which a word's walks can end or start.

use super::DeBruijn;
use crate::{Budget, Result};
use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;

/// Longer words are not tried once they lead to so many sets.
const MAX_SETS: usize = 1 << 11;

/// For the words of one length, how many lead to each set of vertices but the empty one.
type Level = FxHashMap<u128, u128>;

pub(crate) struct Subsets {
    q: usize,
    /// For each length from 0 on, the words that have a preimage.
    reached: Vec<u128>,
    /// The most vertices at which walks can both end and start, whatever the words before and after.
    most_crossings: usize,
}

/// The levels of the words that are read forward from all vertices, or backward.
fn levels(graph: &DeBruijn, is_backward: bool, budget: &Budget) -> Result<Vec<Level>> {
    let (q, vertices) = (graph.q, graph.vertices);
    let mut neighbours = vec![vec![0u128; vertices]; q];
    for (window, &label) in graph.labels().iter().enumerate() {
        let (from, to) =
            if is_backward { (window / q, window % vertices) } else { (window % vertices, window / q) };
        neighbours[usize::from(label)][from] |= 1 << to;
    }
    let mut levels = vec![Level::from_iter([(u128::MAX >> (128 - vertices), 1)])];
    while levels.len() <= u64::MAX.ilog(q as u64) as usize
        && levels[levels.len() - 1].len() * q <= 2 * MAX_SETS
    {
        budget.check()?;
        let mut next = Level::default();
        for ((&set, words), neighbours) in levels[levels.len() - 1].iter().cartesian_product(&neighbours) {
            let members =
                crate::ones(set as u64).chain(crate::ones((set >> 64) as u64).map(|vertex| vertex + 64));
            *next.entry(members.fold(0, |image, vertex| image | neighbours[vertex])).or_default() += words;
        }
        next.remove(&0);
        levels.push(next);
    }
    Ok(levels)
}

impl Subsets {
    /// `None` for a graph of more than 128 vertices.
    pub(crate) fn new(graph: &DeBruijn, budget: &Budget) -> Result<Option<Subsets>> {
        if graph.vertices > 128 {
            return Ok(None);
        }
        let (forward, backward) = (levels(graph, false, budget)?, levels(graph, true, budget)?);
        let (ends, starts) = (&forward[forward.len() - 1], &backward[backward.len() - 1]);
        let starts = starts.keys().copied().collect_vec();
        let crossings =
            ends.keys().flat_map(|end| starts.iter().map(move |start| (end & start).count_ones()));
        let longer = std::cmp::max_by_key(&forward, &backward, |levels| levels.len());
        Ok(Some(Subsets {
            q: graph.q,
            reached: longer.iter().map(|level| level.values().sum()).collect(),
            most_crossings: crossings.max().unwrap_or(0) as usize,
        }))
    }

    /// The preimages of an almost lifting pass any place of the ring at different vertices, so this bounds ℓ_n.
    pub(crate) fn most_crossings(&self) -> usize {
        self.most_crossings
    }

    /// An upper bound on the image ratio: each piece of a state in the image has a preimage.
    pub(crate) fn largest_image(&self, n: usize) -> BigRational {
        let share = |length: usize| {
            BigRational::new(self.reached[length].into(), BigUint::from(self.q).pow(length as u32).into())
        };
        match self.reached.len() - 1 {
            0 => BigRational::one(),
            longest => share(longest).pow((n / longest) as i32) * share(n % longest),
        }
    }
}

/// An upper bound on ℓ_n for any rule: the walks from each vertex, if each step could choose its own best label.
pub(crate) fn most_walks(graph: &DeBruijn, n: usize, budget: &Budget) -> Result<BigUint> {
    let meter = budget.meter("the bound on walks");
    meter.plan((n * graph.vertices * graph.q) as f64 * (40.0 + n as f64 / 100.0))?;
    let mut walks = vec![BigUint::one(); graph.vertices];
    for _ in 0..n {
        meter.check()?;
        let with = |vertex, label| graph.step(vertex, label).iter().map(|&to| &walks[usize::from(to)]).sum();
        let best = |vertex| (0..graph.q).map(|label| with(vertex, label)).max().unwrap_or_default();
        walks = (0..graph.vertices).map(best).collect();
    }
    Ok(walks.into_iter().sum())
}
