//! The stack of a search. Each cell that is grown and each choice in a round is a call, and a dense word has thousands.
//!
//! Narrow words get all that they can need at the start. For wide ones that would be gigabytes of address space, nearly
//! all unused, so each round makes sure of its own share.

/// The limbs of the widest words that count as narrow.
const NARROW: usize = 5;

/// What the calls of so many rounds can take, on a ring of `n` cells.
fn needed<const N: usize>(n: usize, rounds: usize) -> usize {
    (1 << 20) + rounds * n * (1000 + 160 * N)
}

/// Runs a whole search. Growing its start words takes as much as four rounds.
pub(super) fn for_search<const N: usize, T>(n: usize, rounds: usize, search: impl FnOnce() -> T) -> T {
    let size = needed::<N>(n, 4 + if N <= NARROW { rounds } else { 1 });
    stacker::maybe_grow(size, size, search)
}

/// Runs one round of a search, and those that follow from it.
#[inline(always)]
pub(super) fn for_round<const N: usize, T>(n: usize, round: impl FnOnce() -> T) -> T {
    if N <= NARROW { round() } else { stacker::maybe_grow(needed::<N>(n, 1), needed::<N>(n, 3), round) }
}
