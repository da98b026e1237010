//! The refusal of a search that is too large. It suggests only what was timed and would finish.

use super::estimate::estimate;
use super::job::SearchJob;
use super::narrowing::wide_ring;
use super::outline::Outline;
use super::query::{Class, Query, Task};
use super::space::Method;
use crate::Error;
use crate::circuit::{MAX_INVARIANT, two_ands};
use itertools::Itertools;
use std::time::{Duration, Instant};

/// What a suggestion may take, in seconds of one thread. The timing is rough, so this is well under an hour.
const MAX_SECONDS: f64 = 1200.0;
const TIME_FOR_EACH: Duration = Duration::from_millis(30);
/// A refusal has to be quick, so no suggestion is tried after this.
const TIME_FOR_ALL: Duration = Duration::from_millis(500);

/// Narrower queries, in groups. The first of a group that would finish is suggested.
fn narrowings(query: &Query) -> Vec<Vec<(String, Query)>> {
    let (widest, own) = (*query.diameters().end(), || query.clone());
    let degrees = || (2..widest.min(5).min(*query.degrees().end())).rev().filter(|_| query.q == 2);
    let bounded = |degree| (format!("‹max_degree={degree}›"), Query { max_degree: Some(degree), ..own() });
    if query.task == Task::Census {
        return vec![degrees().map(bounded).collect()];
    }
    let permutive = |(words, query): (String, Query)| {
        (format!("‹permutive=yes› {words}"), Query { permutive: Some(true), ..query })
    };
    let narrower = |k: usize| {
        let first = if query.max_k.is_some() { query.k.min(k) } else { k };
        let words = if first < k { format!("‹k={first}..{k}›") } else { format!("‹k={k}›") };
        (words, Query { k: first, max_k: (first < k).then_some(k), ..own() })
    };
    let sampled = |draws| (format!("‹sample={draws}›"), Query { sample: Some(draws), ..own() });
    vec![
        vec![("‹max_ands=1›".into(), Query { max_ands: Some(1), ..own() })],
        degrees()
            .map(bounded)
            .chain(degrees().map(bounded).map(permutive).filter(|_| query.permutive.is_none()))
            .collect(),
        [10_000, 100].map(sampled).into(),
        vec![("‹landscape=yes›".into(), Query { landscape: true, ..own() })],
        (1..widest).rev().map(narrower).collect(),
    ]
}

fn would_finish(query: &Query) -> bool {
    let Some(outline) = Outline::new(query, true, None).ok().filter(|outline| outline.excess(1).is_none())
    else {
        return false;
    };
    let is_slow_to_time = outline.choices().any(|(plan, choice)| match choice.method {
        Method::TwoAnds | Method::Reversible | Method::Welch(_) => plan.query.k >= 6,
        _ => choice.size > 34.0,
    });
    // A census is at least as quick as its size says, and cannot be timed as a search is.
    if is_slow_to_time || query.task == Task::Census {
        return !is_slow_to_time;
    }
    let estimate = estimate(&SearchJob::new(outline), TIME_FOR_EACH);
    !estimate.is_lower_bound && estimate.seconds < MAX_SECONDS
}

/// `excess` says how large the search is.
pub(super) fn refusal(outline: &Outline, excess: &str) -> Error {
    let (query, started) = (&outline.asked, Instant::now());
    let first_to_finish = |group: Vec<(String, Query)>| {
        group.into_iter().find(|(_, query)| started.elapsed() < TIME_FOR_ALL && would_finish(query))
    };
    let suggestions =
        narrowings(query).into_iter().filter_map(first_to_finish).map(|(words, _)| words).join(", or ");
    let mut message = excess.to_string();
    if query.max_ands.is_some() {
        message += &format!(
            ". Rules are generated from their circuits up to diameter {MAX_INVARIANT} for one AND gate, and {} for two",
            two_ands::MAX_DIAMETER
        );
    }
    if query.class == Class::Bijective && query.q == 2 && query.diameters().end() == &6 {
        let wide = wide_ring(&Query { k: 6, ..query.clone() });
        message += &format!(
            ". Below n = {wide} a bijection need not be an almost lifting, so every table is a candidate"
        );
    }
    if !suggestions.is_empty() {
        message += &format!(". It would finish with {suggestions}");
    }
    Error::Input(message)
}
