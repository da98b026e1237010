//! What vector kernels need: the choice of instruction set, and aligned buffers.

pub(crate) use shiftbox_gf2::Simd;

/// `length` entries of `buffer`, which grows as needed, from the start of a cache line. The allocator alone would
/// leave it to chance whether every other vector lies across two lines.
#[inline(always)]
pub(crate) fn aligned<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    const LINE: usize = 64;
    buffer.resize(length + LINE, T::default());
    let start = buffer.as_ptr().align_offset(LINE).min(LINE);
    &mut buffer[start..start + length]
}
