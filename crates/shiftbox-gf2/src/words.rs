//! Kernels on the limbs of a ring of n bits. Bits past the ring are zero before and after each.
//!
//! They are inlined, so that for an array the compiler knows the length and unrolls them.

/// The used bits of the last limb.
#[inline(always)]
pub fn last_mask(n: usize) -> u64 {
    u64::MAX >> (n.wrapping_neg() % 64)
}

/// The 64 bits from `start` on, with zeros outside the limbs.
#[inline(always)]
pub fn window(limbs: &[u64], start: isize) -> u64 {
    let limb = |index: isize| u128::from(limbs.get(index as usize).copied().unwrap_or(0));
    ((limb(start >> 6) | limb((start >> 6) + 1) << 64) >> (start & 63)) as u64
}

/// Makes bit i of `to` bit i + `by` of `from`, for `by` < n. Both have the limbs of n bits.
#[inline(always)]
pub fn rotate(to: &mut [u64], from: &[u64], n: usize, by: usize) {
    for (index, limb) in to.iter_mut().enumerate() {
        let start = (64 * index + by) as isize;
        *limb = window(from, start) | window(from, start - n as isize);
    }
    to[(n - 1) / 64] &= last_mask(n);
}

/// The same for an array that may have more limbs than the ring. `full` has all bits of the ring.
#[inline(always)]
pub fn rotated<const LIMBS: usize>(
    from: &[u64; LIMBS],
    full: &[u64; LIMBS],
    n: usize,
    by: usize,
) -> [u64; LIMBS] {
    if LIMBS == 1 {
        return [(from[0] >> by | from[0] << 1 << (n - 1 - by)) & full[0]; LIMBS];
    }
    // Most rotations are short. Then the limbs keep their places, and the low bits wrap into the last two.
    let rest = (n - by).wrapping_sub(64 * LIMBS.saturating_sub(2));
    if by < 64 && rest < 128 {
        let wrapped = u128::from(from[0]) << rest;
        return std::array::from_fn(|index| {
            let above = from.get(index + 1).map_or(0, |limb| limb << 1 << (63 - by));
            let wrapped = (index + 2).checked_sub(LIMBS).map_or(0, |half| (wrapped >> (64 * half)) as u64);
            (from[index] >> by | above | wrapped) & full[index]
        });
    }
    std::array::from_fn(|index| {
        let start = (64 * index + by) as isize;
        (window(from, start) | window(from, start - n as isize)) & full[index]
    })
}

/// The number of set bits.
#[inline(always)]
pub fn weight(limbs: &[u64]) -> usize {
    limbs.iter().map(|limb| limb.count_ones() as usize).sum()
}

/// The lowest set bit at `place` or above.
#[inline(always)]
pub fn next_one(limbs: &[u64], place: usize) -> Option<usize> {
    let mut index = place / 64;
    let mut limb = limbs.get(index)? & u64::MAX << (place % 64);
    while limb == 0 {
        index += 1;
        limb = *limbs.get(index)?;
    }
    Some(64 * index + limb.trailing_zeros() as usize)
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub fn ones(limbs: &[u64]) -> impl Iterator<Item = usize> {
    limbs.iter().enumerate().flat_map(|(index, &limb)| crate::ones(limb).map(move |bit| 64 * index + bit))
}

/// Up to 64 entries as one word.
#[inline(always)]
pub fn pack_word(entries: &[u8]) -> u64 {
    let (bytes, rest) = entries.as_chunks::<8>();
    // The product gathers the lowest bit of each byte in the top byte.
    let gather = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    bytes.iter().rfold(rest.iter().rfold(0, |word, &y| word << 1 | u64::from(y)), |word, eight| {
        word << 8 | gather(eight)
    })
}

/// Entries that are 0 or 1 as limbs.
pub fn pack(entries: &[u8]) -> Vec<u64> {
    entries.chunks(64).map(pack_word).collect()
}
