//! The short cycles, which a bijection must permute while it is only partly labelled.

use crate::necklace::necklaces;
use crate::state::digits;
use itertools::Itertools;

/// An aperiodic state on a small ring.
struct Cycle {
    vertices: u64,
    windows: Vec<u8>,
}

/// A bijection permutes the aperiodic necklaces of each length that divides its ring.
pub(super) struct Cycles {
    through: Vec<Vec<Cycle>>,
    /// For each length and each word, a bit for its orbit, or 0 if it is periodic.
    orbits: Vec<Vec<u128>>,
    /// The vertices of each cycle of length 2 to 4.
    short: Vec<u64>,
}

impl Cycles {
    pub(super) fn new(q: usize, k: usize, is_permuted: impl Fn(usize) -> bool) -> Self {
        let mut through: Vec<Vec<Cycle>> = (0..q.pow(k as u32 - 1)).map(|_| Vec::new()).collect();
        let (mut orbits, mut short, mut numbered) = (vec![Vec::new()], Vec::new(), 0);
        // Rings of up to 256 states have fewer than 128 aperiodic necklaces in all.
        for n in 1..=256usize.ilog(q) as usize {
            orbits.push(vec![0; q.pow(n as u32)]);
            for (state, _) in
                necklaces(q, n).into_iter().filter(|&(_, period)| period as usize == n && is_permuted(n))
            {
                let cells = digits(state as usize, q).take(n).collect_vec();
                let word = |start: usize, length: usize| {
                    (start..start + length).rfold(0, |w, i| w * q + usize::from(cells[i % n]))
                };
                (0..n).for_each(|start| orbits[n][word(start, n)] = 1 << numbered);
                numbered += 1;
                let vertices = (0..n).fold(0, |mask, start| mask | 1 << word(start, k - 1));
                short.extend((2..=4).contains(&n).then_some(vertices));
                for vertex in crate::ones(vertices) {
                    through[vertex].push(Cycle {
                        vertices,
                        windows: (0..n).map(|start| word(start, k) as u8).collect(),
                    });
                }
            }
        }
        Cycles { through, orbits, short }
    }

    pub(super) fn has_length(&self, n: usize) -> bool {
        self.orbits[n].iter().any(|&orbit| orbit != 0)
    }

    /// The vertices that are the last unlabelled one of a short cycle.
    #[inline(always)]
    pub(super) fn closing(&self, labelled: u64) -> u64 {
        let left = self.short.iter().map(|vertices| vertices & !labelled);
        left.fold(0, |all, left| all | if left.is_power_of_two() { left } else { 0 })
    }

    /// Adds the images of the cycles that `vertex` completes to those `taken`; `None` if one is not free.
    #[inline(always)]
    pub(super) fn take(
        &self,
        q: usize,
        table: &[u8],
        vertex: usize,
        labelled: u64,
        taken: u128,
    ) -> Option<u128> {
        self.through[vertex].iter().filter(|cycle| cycle.vertices & !labelled == 0).try_fold(
            taken,
            |taken, cycle| {
                let output = cycle
                    .windows
                    .iter()
                    .rfold(0, |y, &window| y * q + usize::from(table[usize::from(window)]));
                let orbit = self.orbits[cycle.windows.len()][output];
                (orbit & !taken != 0).then_some(taken | orbit)
            },
        )
    }
}
