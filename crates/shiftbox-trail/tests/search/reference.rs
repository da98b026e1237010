//! Weights and trails from the definitions, over all words of a small state.

use itertools::iproduct;
use shiftbox_trail::Propagation;
use std::collections::BTreeMap;

/// Two weights that differ by less are the same.
pub(crate) const TOLERANCE: f64 = 1e-7;

/// The weight of each source and target.
pub(crate) fn weights(lut: &[u16], propagation: Propagation) -> Vec<Vec<f64>> {
    let size = lut.len();
    let output = |x: usize| usize::from(lut[x]);
    let weight = |source: usize, target: usize| match propagation {
        Propagation::Differential => {
            -((0..size).filter(|x| output(*x) ^ output(x ^ source) == target).count() as f64 / size as f64)
                .log2()
        }
        Propagation::Linear => {
            let sign = |x: usize| 1.0 - 2.0 * f64::from((output(x) & source ^ x & target).count_ones() % 2);
            -2.0 * ((0..size).map(sign).sum::<f64>().abs() / size as f64).log2()
        }
    };
    (0..size).map(|source| (0..size).map(|target| weight(source, target)).collect()).collect()
}

pub(crate) fn apply(rows: &[Vec<usize>], word: usize) -> usize {
    rows.iter()
        .enumerate()
        .map(|(cell, row)| (row.iter().map(|input| word >> input & 1).sum::<usize>() % 2) << cell)
        .sum()
}

/// The least weight of each list of all targets but the last, among the trails up to `limit` with these ends.
pub(crate) fn cores(
    weights: &[Vec<f64>],
    rows: &[Vec<usize>],
    rounds: usize,
    ends: [Option<usize>; 2],
    limit: f64,
) -> BTreeMap<Vec<usize>, f64> {
    let size = weights.len();
    let allowed = |end: Option<usize>, from: usize| end.map_or(from..size, |word| word..word + 1);
    let least = |pairs: &mut dyn Iterator<Item = (usize, usize)>| {
        pairs.map(|(source, target)| weights[source][target]).fold(f64::INFINITY, f64::min)
    };
    let next: Vec<usize> = (0..size).map(|target| apply(rows, target)).collect();
    let last: Vec<f64> =
        (0..size).map(|source| least(&mut iproduct!([source], allowed(ends[1], 0)))).collect();
    let first = |target: usize| (vec![target], least(&mut iproduct!(allowed(ends[0], 1), [target])));
    let goes_on =
        |(targets, weight): &(Vec<usize>, f64)| *weight <= limit && next[targets[targets.len() - 1]] != 0;
    let mut prefixes: Vec<(Vec<usize>, f64)> = (0..size).map(first).filter(goes_on).collect();
    for _ in 2..rounds {
        let mut longer = Vec::new();
        for ((targets, weight), target) in iproduct!(&prefixes, 0..size) {
            let weight = weight + weights[next[targets[targets.len() - 1]]][target];
            longer.extend(
                (weight <= limit).then(|| ([&targets[..], &[target]].concat(), weight)).filter(goes_on),
            );
        }
        prefixes = longer;
    }
    let whole =
        prefixes.into_iter().map(|(targets, weight)| (weight + last[next[targets[rounds - 2]]], targets));
    whole.filter(|core| core.0 <= limit).map(|(weight, targets)| (targets, weight)).collect()
}

/// For each number of rounds from 0 on, the weight of the lightest trail.
pub(crate) fn lightest(weights: &[Vec<f64>], rows: &[Vec<usize>], rounds: usize) -> Vec<f64> {
    let size = weights.len();
    let mut by_source = vec![0.0; size];
    let mut least = vec![0.0];
    for _ in 0..rounds {
        let mut next = vec![f64::INFINITY; size];
        for (source, target) in iproduct!(1..size, 0..size) {
            let reached = &mut next[apply(rows, target)];
            *reached = reached.min(by_source[source] + weights[source][target]);
        }
        least.push(next.iter().copied().fold(f64::INFINITY, f64::min));
        by_source = next;
    }
    least
}

/// The same for a Feistel round whose function is the step and then the layer.
pub(crate) fn lightest_feistel(weights: &[Vec<f64>], rows: &[Vec<usize>], rounds: usize) -> Vec<f64> {
    let size = weights.len();
    let mut by_state = vec![0.0; size * size];
    by_state[0] = f64::INFINITY;
    let mut least = vec![0.0];
    for _ in 0..rounds {
        let mut next = vec![f64::INFINITY; size * size];
        for (target, carried, source) in iproduct!(0..size, 0..size, 0..size) {
            let reached = &mut next[source * size + (carried ^ apply(rows, target))];
            *reached = reached.min(by_state[carried * size + source] + weights[source][target]);
        }
        least.push(next.iter().copied().fold(f64::INFINITY, f64::min));
        by_state = next;
    }
    least
}
