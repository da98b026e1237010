//! The sets of eight vertices that every right Welch set of four must meet, at diameter 6.
//!
//! Let e be a product of de Bruijn matrices of least rank. It takes each right set to a right set, so the columns of e
//! at one vertex from each of its blocks add up to a set b that each right set meets exactly once. Such a *partner* has
//! 32/R = 8 vertices, and one of them holds vertex 0. Each output word takes a right set to a right set, so exactly one
//! walk with that output leads from a right set to b. Summed over the words, **2^m walks of length m lead from any right
//! set to b**. That says nothing of labels, so the partners of one set can be listed, and each further set thins them.
//!
//! The vertices that have an edge with label 0 into a partner are a partner too. Repeating that, one partner holds every
//! vertex from which label 0 leads to vertex 0, and none at which it dies out. This thins them as labels are chosen.

use crate::rule::packed::{squeeze, stretch};

/// After this many steps a walk has forgotten where it started.
const LENGTHS: usize = 5;

/// What the labels so far say of the partner that is followed.
#[derive(Clone, Copy)]
pub(super) struct Known {
    inside: u32,
    possible: u32,
}

impl Known {
    pub(super) const AT_FIRST: Known = Known { inside: 1, possible: u32::MAX };

    /// `zeros` are the edges that have label 0, by their windows.
    #[inline(always)]
    pub(super) fn extended(mut self, zeros: u64, labelled: u32) -> Known {
        loop {
            let (inside, possible) =
                (stretch(self.inside.into()) & zeros, stretch(self.possible.into()) & zeros);
            let inside = self.inside | (inside | inside >> 32) as u32;
            let possible = self.possible & (!labelled | (possible | possible >> 32) as u32);
            if (inside, possible) == (self.inside, self.possible) {
                return self;
            }
            self = Known { inside, possible };
        }
    }
}

/// For each length, how many walks from a set end at each vertex, as three planes of bits.
pub(super) struct Walks([[u32; 3]; LENGTHS]);

impl Walks {
    #[inline(always)]
    pub(super) fn from(set: u32) -> Walks {
        let mut walks = [[set, 0, 0]; LENGTHS];
        for length in 1..LENGTHS {
            // Two vertices that differ in their first cell have the same two successors.
            let (mut even, mut odd) = ([0; 3], [0; 3]);
            for (plane, &bits) in walks[length - 1].iter().enumerate() {
                let both = squeeze(u64::from(bits) | u64::from(bits) >> 1 << 32) as u32;
                (even[plane], odd[plane]) = (both & 0xffff, both >> 16);
            }
            let (carry, twos) = (even[0] & odd[0], even[1] ^ odd[1]);
            let sum = [even[0] ^ odd[0], twos ^ carry, even[2] | odd[2] | even[1] & odd[1] | twos & carry];
            walks[length] = [sum[0] * 0x1_0001, sum[1] * 0x1_0001, sum[2] * 0x1_0001];
        }
        Walks(walks)
    }

    #[inline(always)]
    fn to(&self, length: usize, ends: u32) -> u32 {
        let [ones, twos, fours] = self.0[length];
        let twos = if length > 0 { (twos & ends).count_ones() } else { 0 };
        (ones & ends).count_ones() + 2 * twos + if length > 1 { 4 * (fours & ends).count_ones() } else { 0 }
    }

    /// Copies those of the `partners` that fit the set to the start of `kept`, and gives their number.
    #[inline(always)]
    pub(super) fn thin(&self, partners: &[u32], known: Known, kept: &mut [u32]) -> usize {
        let kept = &mut kept[..partners.len()];
        kept.copy_from_slice(partners);
        let near = retain(
            kept,
            #[inline(always)]
            |partner| {
                let common = partner & self.0[0][0];
                let meets_once = (common != 0) & (common & common.wrapping_sub(1) == 0);
                meets_once & (partner & (known.inside | !known.possible) == known.inside)
            },
        );
        retain(
            &mut kept[..near],
            #[inline(always)]
            |partner| {
                (self.to(1, partner) == 2)
                    & (self.to(2, partner) == 4)
                    & (self.to(3, partner) == 8)
                    & (self.to(4, partner) == 16)
            },
        )
    }

    /// All partners of the set that hold vertex 0.
    pub(super) fn partners(&self) -> Vec<u32> {
        // A byte for each length has the walks that are still wanted, and the last the vertices. Its top bit is a guard.
        const GUARDS: u64 = 0x8080_8080_8080;
        fn extend(weights: &[(u32, u64)], wanted: u64, partner: u32, found: &mut Vec<u32>) {
            let first_wanted = (wanted ^ GUARDS).trailing_zeros() / 8;
            if wanted == GUARDS {
                return found.push(partner);
            }
            // The vertices are sorted by the first byte that they add to, so later ones could never fill this one.
            let useful = weights.iter().take_while(|(_, weight)| weight.trailing_zeros() / 8 <= first_wanted);
            for (place, (vertex, weight)) in
                useful.enumerate().filter(|(_, own)| (wanted - own.1) & GUARDS == GUARDS)
            {
                extend(&weights[place + 1..], wanted - weight, partner | vertex, found);
            }
        }
        let weight = |vertex: u32| {
            (0..LENGTHS).map(|length| u64::from(self.to(length, vertex)) << (8 * length)).sum::<u64>()
                | 1 << 40
        };
        let mut weights: Vec<(u32, u64)> = (1..32).map(|vertex| (1 << vertex, weight(1 << vertex))).collect();
        weights.sort_by_key(|(_, weight)| weight.trailing_zeros() / 8);
        let (wanted, mut found) = ((GUARDS | 0x0810_0804_0201) - weight(1), Vec::new());
        if wanted & GUARDS == GUARDS {
            extend(&weights, wanted, 1, &mut found);
        }
        found
    }
}

/// Moves the partners that pass to the front, and gives their number. A vector of them is tested at once, and no branch
/// depends on the outcome.
#[inline(always)]
fn retain(partners: &mut [u32], passes: impl Fn(u32) -> bool) -> usize {
    const LANES: usize = 8;
    let (whole, mut count) = (partners.len() / LANES * LANES, 0);
    for start in (0..whole).step_by(LANES) {
        let (mut vector, mut flags) = ([0; LANES], [0u32; LANES]);
        vector.copy_from_slice(&partners[start..start + LANES]);
        for (flag, &partner) in flags.iter_mut().zip(&vector) {
            *flag = passes(partner).into();
        }
        let (room, mut passed) = (&mut partners[count..count + LANES], 0);
        for (partner, flag) in vector.into_iter().zip(flags) {
            room[passed % LANES] = partner;
            passed += flag as usize;
        }
        count += passed;
    }
    for place in whole..partners.len() {
        let partner = partners[place];
        partners[count] = partner;
        count += usize::from(passes(partner));
    }
    count
}
