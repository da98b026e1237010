//! One word from each rotation orbit. Anything shift-invariant needs to be computed only for these.

/// Extends a prenecklace to all necklaces of `word.len()` symbols, in the manner of Fredricksen, Kessler
/// and Maiorana. `word[..filled]` is the prenecklace and `period` the length of its Lyndon prefix.
/// `visit` gets each word of length `stop` as the number of its new symbols (the first most significant)
/// and its own such period; a full word is a necklace when that period divides its length.
#[inline]
pub(crate) fn extend(
    word: &mut [u8],
    q: usize,
    (filled, period): (usize, usize),
    (stop, number): (usize, usize),
    visit: &mut impl FnMut(&[u8], usize, usize),
) {
    if filled == stop {
        return visit(word, number, period);
    }
    let least = if filled == 0 { 0 } else { usize::from(word[filled - period]) };
    for symbol in least..q {
        word[filled] = symbol as u8;
        let period = if symbol == least { period } else { filled + 1 };
        if filled + 1 == stop {
            visit(word, number * q + symbol, period);
        } else {
            extend(word, q, (filled + 1, period), (stop, number * q + symbol), visit);
        }
    }
}

/// The least state of each orbit with the orbit's size, in increasing order. Needs q^n ≤ 2^32.
pub(crate) fn necklaces(q: usize, n: usize) -> Vec<(u32, u32)> {
    let mut found = Vec::new();
    extend(&mut vec![0; n], q, (0, 1), (n, 0), &mut |_, number, period| {
        if period == n || n.is_multiple_of(period) {
            found.push((number as u32, period as u32));
        }
    });
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn orbits_cover_all_states_once() {
        for (q, n) in [(2, 1), (2, 6), (2, 9), (3, 4), (5, 3)] {
            let size = usize::pow(q, n as u32);
            let mut seen = vec![0; size];
            for (least, period) in super::necklaces(q, n) {
                let mut x = least as usize;
                for _ in 0..period {
                    assert!(x >= least as usize);
                    seen[x] += 1;
                    x = x / q + x % q * (size / q);
                }
            }
            assert!(seen.iter().all(|&times| times == 1));
        }
    }
}
