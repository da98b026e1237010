//! The preimage distribution without a table of all states.
//!
//! Only necklaces y need to be counted. They are taken by prefix: the de Bruijn graph lists the states whose
//! image starts with the prefix, and a small table counts them by the rest of the image.

use crate::lifting::{DeBruijn, Distribution};
use crate::necklace::extend;
use crate::rule::RingMap;
use crate::simd::Simd;
use crate::{Budget, Result, Rule};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// c_{j,n} for n > k. `almost` says that the rule is an almost lifting, whose prefixes all cost the same.
pub(crate) fn distribution_by_necklaces(
    rule: &Rule,
    n: usize,
    almost: bool,
    budget: &Budget,
) -> Result<Distribution> {
    let (graph, meter) = (DeBruijn::new(rule), budget.meter("the walk over all necklaces"));
    let (q, overlap) = (graph.q, graph.k - 1);
    let power = |cells: usize| (q as f64).powi(cells as i32);
    meter.plan(if power(n) > power(1).max(2f64.powi(47)) { f64::INFINITY } else { 0.0 })?;
    // A long prefix rules out more non-necklaces, but each state should have some free cells to share its walk.
    let longest = (1..=n - overlap).rfind(|&h| power(n - h) >= 256.0 * power(overlap).max(256.0) / 16.0);
    let h = longest.unwrap_or(1).min(n.div_ceil(2) + 2).min(n - overlap);
    meter.hold(power(n - h) * 8.0 + power(h) * 64.0 / h as f64)?;
    let map = RingMap::new(rule, n);
    let share = if almost { (2.2 / h as f64).min(1.0) } else { 1.0 };
    meter.plan(power(n) * share * (map.cost() + 1.0))?;

    let mut prefixes = Vec::new();
    extend(&mut vec![0; n], q, (0, 1), (h, 0), &mut |word, _, period| prefixes.push((word.to_vec(), period)));
    let progress = meter.plan_items(prefixes.len() as f64, power(n) * share / prefixes.len() as f64)?;
    let place = |cells: usize| (q as u64).pow(cells as u32);
    let (known, free, low) = (place(h + overlap), place(n - h - overlap), place(h));
    let count = |(mut word, period): (Vec<u8>, usize)| {
        let mut counts = vec![0u64; place(n - h) as usize];
        // The necklace's first symbol is output h - 1, so that its other symbols are the digits of y / q^h.
        let mut walks: Vec<_> = (0..graph.vertices).map(|start| (0, start, start as u64)).collect();
        while let Some((length, vertex, cells)) = walks.pop() {
            if length < h {
                let (newest, top) = (place(length + overlap), graph.vertices / q);
                let ends = graph.step(vertex, word[h - 1 - length].into()).iter().map(|&to| usize::from(to));
                walks.extend(ends.map(|to| (length + 1, to, cells + (to / top) as u64 * newest)));
                continue;
            }
            Simd::best().run(
                #[inline(always)]
                || {
                    for rest in 0..free {
                        let y = map.image(cells + rest * known);
                        counts[if q == 2 { y >> h } else { y / low } as usize] += 1;
                    }
                },
            );
            meter.check()?;
        }
        let mut states = FxHashMap::<u64, u64>::default();
        extend(&mut word, q, (h, period), (n, 0), &mut |_, rest, period| {
            if period == n || n.is_multiple_of(period) {
                *states.entry(counts[rest]).or_default() += period as u64;
            }
        });
        progress.tick(1).map(|()| states)
    };
    let add = |mut sum: FxHashMap<u64, u64>, part: FxHashMap<u64, u64>| {
        part.into_iter().for_each(|(j, states)| *sum.entry(j).or_default() += states);
        Ok(sum)
    };
    let total = prefixes.into_par_iter().map(count).try_reduce(FxHashMap::default, add)?;
    Ok(total.into_iter().map(|(j, states)| (j, states.into())).collect())
}
