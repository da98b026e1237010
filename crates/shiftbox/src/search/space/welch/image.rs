//! The *image* of some vertices: for each label, the set of vertices that their edges with it lead to, in one word.

/// The bits that an image has for each label. On bits it is a constant, which makes the parts free to take.
#[inline(always)]
pub(super) fn stride(q: usize, vertices: usize) -> usize {
    if q == 2 { 32 } else { vertices }
}

/// The set of vertices that label `y` leads to.
#[inline(always)]
pub(super) fn part(image: u64, y: usize, stride: usize) -> u32 {
    (image >> (y * stride) & ((1 << stride) - 1)) as u32
}
