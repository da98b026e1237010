//! Lists of ring sizes.

use crate::Result;
use crate::error::{excerpt, refuse};
use crate::limits::{MAX_RING, check_ring};

/// Reads ring sizes such as `5,8..12,257`. Ranges include both ends, and repeats are dropped.
pub fn parse_rings(text: &str) -> Result<Vec<usize>> {
    let (mut rings, mut seen) = (Vec::new(), vec![false; MAX_RING + 1]);
    for item in text.split(',').map(str::trim) {
        let range = ["..=", "..", "-"].iter().find_map(|dots| item.split_once(dots));
        let (from, to) = range.unwrap_or((item, item));
        let size = |end: &str| match end.trim().parse::<usize>() {
            Ok(n) => check_ring(n).map(|()| n),
            Err(_) => refuse!(
                "`{}` is no ring size from 1 to {MAX_RING}; write them like 5,8..12,257",
                excerpt(item)
            ),
        };
        let (from, to) = (size(from)?, size(to)?);
        if from > to {
            refuse!("the range {from}..{to} is empty; write the smaller size first");
        }
        rings.extend((from..=to).filter(|&n| !std::mem::replace(&mut seen[n], true)));
    }
    Ok(rings)
}
