//! Rules drawn at random. Each draw has its own stream, so the sample does not depend on the units.

use super::listed;
use super::part::{Part, Sink};
use crate::rule::moebius;
use crate::search::query::Query;
use crate::{Result, Rule};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

pub(super) fn visit(query: &Query, part: Part, sink: &mut impl Sink) -> Result<()> {
    for index in part.slice(query.sample.unwrap_or(0)) {
        let mut random = ChaCha8Rng::seed_from_u64(query.seed);
        random.set_stream(index);
        // A draw is repeated until it has the diameter, which at least one in eight has.
        let attempts = (0..256).filter_map(|_| draw(query, &mut random));
        if let Some(rule) = attempts.into_iter().find(|rule| rule.diameter() == query.k) {
            sink.rule(rule)?;
        }
    }
    Ok(())
}

/// Hardly any other random rule is an almost lifting, so the draw is permutive unless the query forbids it.
fn draw(query: &Query, random: &mut ChaCha8Rng) -> Option<Rule> {
    let (k, q, permutive) = (query.k, query.q, query.permutive != Some(false));
    let mut below = |bound: u64| ((u128::from(random.next_u64()) * u128::from(bound)) >> 64) as u64;
    if query.landscape {
        return listed::landscape(k, below(listed::landscapes(k)))
            .map(|landscape| listed::landscape_rule(k, landscape));
    }
    let mut table: Vec<u8> = (0..q.pow(k as u32)).map(|x| (x % q) as u8).collect();
    match query.max_degree.filter(|_| q == 2) {
        Some(degree) => {
            for (m, term) in table.iter_mut().enumerate() {
                let allowed = m.count_ones() as usize <= degree;
                *term = if permutive && m & 1 == 1 {
                    u8::from(m == 1)
                } else {
                    below(2) as u8 & u8::from(allowed)
                };
            }
            moebius(&mut table);
        }
        None => {
            let block = if permutive { q } else { table.len() };
            for block in table.chunks_mut(block) {
                (1..block.len()).for_each(|i| block.swap(i, below(i as u64 + 1) as usize));
            }
        }
    }
    Some(Rule::trimmed(&table, q, k, 0))
}
