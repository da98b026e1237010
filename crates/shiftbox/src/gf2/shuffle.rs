//! A shuffle `y[i] = x[g·i]` as a Beneš network of masked swaps, in O(n log n / 64) word operations.
//!
//! The ring is padded to a power of two. The outer two stages swap bits at half that distance, so that each bit
//! crosses the inner network within one half; the halves are routed in the same way.

use super::Bits;

/// Exchanges bit i with bit i + `distance`, for each i of the mask. No such i has the bit `distance`.
#[derive(Clone, Debug)]
pub(crate) struct Swap {
    pub(crate) distance: usize,
    pub(crate) mask: Bits,
}

#[derive(Clone, Debug)]
pub(crate) struct Shuffle {
    pub(crate) swaps: Vec<Swap>,
    /// The limbs of the padded ring.
    pub(crate) limbs: usize,
}

impl Shuffle {
    pub(crate) fn new(n: usize, multiplier: usize) -> Shuffle {
        let size = n.next_power_of_two();
        let mut sources: Vec<usize> = (0..size).map(|i| if i < n { i * multiplier % n } else { i }).collect();
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for distance in (0..size.ilog2()).rev().map(|level| 1 << level) {
            let [before, after] = route(&mut sources, distance);
            first.push(Swap { distance, mask: before });
            last.push(Swap { distance, mask: after });
        }
        // The two stages in the middle have the same distance.
        if let (Some(before), Some(after)) = (first.last_mut(), last.pop()) {
            before.mask ^= &after.mask;
        }
        let swaps = first.into_iter().chain(last.into_iter().rev()).filter(|swap| !swap.mask.is_zero());
        Shuffle { swaps: swaps.collect(), limbs: size.div_ceil(64) }
    }

    /// Shuffles the limbs of the padded ring.
    #[inline(always)]
    pub(crate) fn apply(&self, limbs: &mut [u64]) {
        for Swap { distance, mask } in &self.swaps {
            let mask = &mask.limbs()[..limbs.len()];
            if *distance < 64 {
                for (limb, mask) in limbs.iter_mut().zip(mask) {
                    let moved = (*limb ^ *limb >> distance) & mask;
                    *limb ^= moved | moved << distance;
                }
                continue;
            }
            let apart = distance / 64;
            for low in (0..limbs.len()).filter(|low| low & apart == 0) {
                let moved = (limbs[low] ^ limbs[low + apart]) & mask[low];
                limbs[low] ^= moved;
                limbs[low + apart] ^= moved;
            }
        }
    }
}

/// The image of each value of each byte of the ring. Looking them up is faster than the network.
pub(crate) struct ShuffleTable<const LIMBS: usize>(Vec<[[u64; LIMBS]; 256]>);

impl<const LIMBS: usize> ShuffleTable<LIMBS> {
    /// A table for more limbs would outgrow the second-level cache.
    const MAX_LIMBS: usize = 5;

    pub(crate) fn new(shuffle: &Shuffle, n: usize) -> Option<Self> {
        if LIMBS > Self::MAX_LIMBS {
            return None;
        }
        let mut table = vec![[[0; LIMBS]; 256]; n.div_ceil(8)];
        for cell in 0..n {
            let mut image = vec![0; shuffle.limbs];
            image[cell / 64] = 1 << (cell % 64);
            shuffle.apply(&mut image);
            image.resize(LIMBS, 0);
            let (images, bit) = (&mut table[cell / 8], 1 << (cell % 8));
            for lower in 0..bit {
                images[bit + lower] = std::array::from_fn(|i| images[lower][i] | image[i]);
            }
        }
        Some(ShuffleTable(table))
    }

    #[inline(always)]
    pub(crate) fn apply(&self, limbs: &[u64; LIMBS]) -> [u64; LIMBS] {
        let mut image = [0; LIMBS];
        for (tables, limb) in self.0.chunks(8).zip(limbs) {
            for (images, byte) in tables.iter().zip(limb.to_le_bytes()) {
                image = std::array::from_fn(|i| image[i] | images[usize::from(byte)][i]);
            }
        }
        image
    }
}

/// The masks of the first and the last stage at this distance. Each source lies in the block of 2·`distance` of its
/// place before, and in its half of that block after.
fn route(sources: &mut [usize], distance: usize) -> [Bits; 2] {
    let size = sources.len();
    let mut places = vec![0; size];
    sources.iter().enumerate().for_each(|(place, &source)| places[source] = place);
    // Two outputs at this distance come through different halves, and so do two inputs. That links the places into
    // cycles of even length, along which the halves alternate.
    let mut is_upper: Vec<Option<bool>> = vec![None; size];
    for start in 0..size {
        let mut place = start;
        while is_upper[place].is_none() {
            (is_upper[place], is_upper[place ^ distance]) = (Some(false), Some(true));
            place = places[sources[place ^ distance] ^ distance];
        }
    }
    let (mut before, mut after, given) = (Bits::zero(size), Bits::zero(size), sources.to_vec());
    for (place, source) in given.into_iter().enumerate() {
        let half = if is_upper[place] == Some(true) { distance } else { 0 };
        sources[place & !distance | half] = source & !distance | half;
        for (mask, end) in [(&mut before, source), (&mut after, place)] {
            if half != 0 && end & distance == 0 {
                mask.flip(end);
            }
        }
    }
    [before, after]
}
