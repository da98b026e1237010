//! Spaces whose rules are simply numbered: landscapes, and all tables.

use super::part::{Part, Sink};
use crate::search::query::Query;
use crate::state::digits;
use crate::{Result, Rule};

/// A landscape is the place of its star, and 0, 1 or - at each other place.
pub(super) fn landscapes(k: usize) -> u64 {
    k as u64 * 3u64.pow(k as u32 - 1)
}

/// The landscape with this number as (star, cells that are read, cells that must be 1), if it has diameter `k`.
pub(super) fn landscape(k: usize, number: u64) -> Option<(usize, usize, usize)> {
    let star = number as usize % k;
    let cells = (0..k).filter(|&i| i != star).zip(digits(number as usize / k, 3));
    let (read, ones) = cells.fold((0, 0), |(read, ones), (i, d)| {
        (read | usize::from(d < 2) << i, ones | usize::from(d == 1) << i)
    });
    let ends = 1 | 1 << (k - 1);
    ((read | 1 << star) & ends == ends).then_some((star, read, ones))
}

pub(super) fn landscape_rule(k: usize, (star, read, ones): (usize, usize, usize)) -> Rule {
    let table: Vec<u8> =
        (0..1usize << k).map(|x| (x >> star & 1) as u8 ^ u8::from(x & read == ones)).collect();
    Rule::trimmed(&table, 2, k, 0)
}

pub(super) fn visit_landscapes(k: usize, part: Part, sink: &mut impl Sink) -> Result<()> {
    let reflect = |mask: usize| mask.reverse_bits() >> (usize::BITS as usize - k);
    for own @ (star, read, ones) in part.slice(landscapes(k)).filter_map(|number| landscape(k, number)) {
        let mirrored = (k - 1 - star, reflect(read), reflect(ones));
        let images = [mirrored, (star, read, read ^ ones), (mirrored.0, mirrored.1, mirrored.1 ^ mirrored.2)];
        if images.iter().all(|image| own <= *image) {
            sink.rule(landscape_rule(k, own))?;
        }
    }
    Ok(())
}

/// The number of tables with f(0) = 0.
pub(super) fn tables(query: &Query) -> u64 {
    (query.q as u64).pow(query.q.pow(query.k as u32) as u32 - 1)
}

/// All balanced tables with f(0) = 0 that are canonical.
pub(super) fn visit_tables(query: &Query, part: Part, sink: &mut impl Sink) -> Result<()> {
    let (q, size) = (query.q, query.q.pow(query.k as u32));
    for number in part.slice(tables(query)) {
        let table: Vec<u8> = digits(number as usize * q, q).take(size).collect();
        if crate::rule::normalise_outputs(table.iter().copied()).eq(table.iter().copied()) {
            let rule = Rule::trimmed(&table, q, query.k, 0);
            if rule.diameter() == query.k && rule.is_balanced() && rule.canonical()? == rule {
                sink.rule(rule)?;
            }
        }
    }
    Ok(())
}
