//! The sets that wait for labels, and the vertex to label next.

/// The unlabelled vertices of a set, and the image of its labelled ones. As an array, a long list of them can be
/// allocated without being touched.
pub(super) type Open = [u64; 2];

/// Each bit of a byte as a byte.
const SPREAD: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1);
    while byte < 256 {
        table[byte] = table[byte >> 1] << 8 | byte as u64 & 1;
        byte += 1;
    }
    table
};

/// The vertex that most of the first `SETS` sets wait for, where a set counts more the nearer it is to being complete.
/// This choice makes the tree of diameter 6 ten times smaller than taking the nearest set alone. The `favoured`
/// vertices count half as much again, for which a byte has room with up to 13 sets.
#[inline(always)]
pub(super) fn most_wanted<const SETS: usize>(open: &[Open], favoured: u32) -> usize {
    const WEIGHTS: [u64; 8] = [0, 13, 5, 2, 1, 1, 1, 1];
    const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
    let mut scores = [0u64; 4];
    for &[unlabelled, _] in &open[..open.len().min(SETS)] {
        let weight = WEIGHTS[unlabelled.count_ones() as usize % 8];
        for (score, byte) in scores.iter_mut().zip(unlabelled.to_le_bytes()) {
            *score += SPREAD[usize::from(byte)] * weight;
        }
    }
    for (score, byte) in scores.iter_mut().zip(favoured.to_le_bytes()) {
        *score += *score >> 1 & (SPREAD[usize::from(byte)] * 127);
    }
    // Each key is a score above its vertex, both inverted for the processor's search of the least.
    let mut keys = [0u16; 32];
    for (i, score) in scores.into_iter().enumerate() {
        let vertices = 0x0006_0004_0002_0000 + 0x0008_0008_0008_0008 * i as u64;
        let halves = [(!score & EVEN) << 8 | vertices, !score & !EVEN | vertices | 0x0001_0001_0001_0001];
        for j in 0..8 {
            keys[8 * i + j] = (halves[j / 4] >> (16 * (j % 4))) as u16;
        }
    }
    let mut least = u16::MAX;
    for key in keys {
        least = least.min(key);
    }
    usize::from(least % 32)
}
