//! Different periodic states have different images.

use super::graph::{Edges, Graph, Way, each};
use super::labels::Labels;
use crate::necklace::necklaces;

/// The aperiodic necklaces up to this length fill the 128 bits of a set.
pub(super) const MAX_PERIOD: usize = 9;

/// An aperiodic state on a small ring.
pub(super) struct Cycle {
    pub(super) edges: Edges,
    pub(super) windows: Vec<usize>,
}

pub(super) struct ShortCycles {
    pub(super) list: Vec<Cycle>,
    /// For each length and each word, the bit of its necklace in the list, or 0 if it is periodic.
    orbits: Vec<Vec<u128>>,
}

/// How far a node has got with the short cycles, which are bits here.
#[derive(Clone)]
pub(super) struct Matching {
    /// Those whose image is not known.
    pub(super) waiting: u128,
    /// Those that are images.
    taken: u128,
}

impl ShortCycles {
    pub(super) fn new(k: usize) -> Self {
        let (mut list, mut orbits) = (Vec::new(), vec![Vec::new()]);
        for n in 1..=MAX_PERIOD {
            orbits.push(vec![0; 1 << n]);
            for (state, _) in necklaces(2, n).into_iter().filter(|&(_, period)| period as usize == n) {
                let word = |start: usize, length: usize| {
                    (start..start + length).rfold(0, |word, i| word << 1 | state as usize >> (i % n) & 1)
                };
                (0..n).for_each(|start| orbits[n][word(start, n)] = 1 << list.len());
                let windows: Vec<usize> = (0..n).map(|start| word(start, k)).collect();
                list.push(Cycle { edges: windows.iter().fold(0, |all, edge| all | 1 << edge), windows });
            }
        }
        ShortCycles { list, orbits }
    }

    pub(super) fn start(&self) -> Matching {
        Matching { waiting: (1 << self.list.len()) - 1, taken: 0 }
    }

    /// Gives each cycle through the `new` edges its image once it has one, and labels the last edge of a cycle that
    /// has only one image left.
    #[inline(always)]
    pub(super) fn extend(&self, matching: &mut Matching, labels: &mut Labels, new: Edges) -> Option<()> {
        for number in each(matching.waiting) {
            let Cycle { edges, windows } = &self.list[number];
            let free = edges & labels.free;
            if edges & new == 0 || free & free.wrapping_sub(1) != 0 {
                continue;
            }
            let untaken_image = |table: Edges| {
                let output =
                    windows.iter().rfold(0, |word, window| word << 1 | (table >> window & 1) as usize);
                self.orbits[windows.len()][output] & !matching.taken
            };
            match (untaken_image(labels.solution & !free), untaken_image(labels.solution | free)) {
                (0, 0) => return None,
                (image, _) if free == 0 => {
                    (matching.taken, matching.waiting) =
                        (matching.taken | image, matching.waiting ^ 1 << number)
                }
                (0, _) => labels.demand(free, true)?,
                (_, 0) => labels.demand(free, false)?,
                _ => {}
            }
        }
        Some(())
    }
}

/// Whether the known labels give two walks that are apart for ever the same output. It drops each pair of vertices
/// that has no successor, until none is left or none can be dropped.
#[inline(always)]
pub(super) fn has_collision<const K: usize>(labels: &Labels) -> bool {
    let mut partners: [u64; 64] = std::array::from_fn(|vertex| Graph::<K>::ALL_VERTICES & !(1 << vertex));
    loop {
        let (mut has_changed, mut left) = (false, 0);
        for vertex in 0..Graph::<K>::VERTICES {
            if partners[vertex] == 0 {
                continue;
            }
            let mut alongside = 0;
            for edge in Graph::<K>::edges_of(Way::Forward, vertex) {
                let next = partners[Graph::<K>::end(Way::Forward, edge)];
                alongside |= Graph::<K>::leaving(Way::Backward, next) & labels.like(edge);
            }
            let kept = partners[vertex] & Graph::<K>::ends(Way::Backward, alongside);
            has_changed |= kept != partners[vertex];
            (partners[vertex], left) = (kept, left | kept);
        }
        if left == 0 || !has_changed {
            return left != 0;
        }
    }
}
