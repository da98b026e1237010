//! The choice of instruction set at run time.
//!
//! Kernels are safe loops marked `#[inline(always)]`. [`Simd::run`] compiles them once more for AVX2, so
//! nearly all source is the same for every level.

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Simd {
    /// The levels that this processor has, the best one last.
    pub(crate) fn available() -> Vec<Simd> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = pulp::x86::V3::try_new() {
            return vec![Simd::Portable, Simd::Avx2(avx2)];
        }
        vec![Simd::Portable]
    }

    /// The best level, unless `SHIFTBOX_SIMD=portable` is set.
    pub(crate) fn best() -> Simd {
        static BEST: LazyLock<Simd> = LazyLock::new(|| {
            let portable = std::env::var_os("SHIFTBOX_SIMD").is_some_and(|level| level == "portable");
            Simd::available().pop().filter(|_| !portable).unwrap_or(Simd::Portable)
        });
        *BEST
    }

    #[inline(always)]
    pub(crate) fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        match self {
            Simd::Portable => kernel(),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(avx2) => avx2.vectorize(kernel),
        }
    }
}

/// `length` entries of `buffer`, which grows as needed, from the start of a cache line. The allocator alone would
/// leave it to chance whether every other vector lies across two lines.
#[inline(always)]
pub(crate) fn aligned<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    const LINE: usize = 64;
    buffer.resize(length + LINE, T::default());
    let start = buffer.as_ptr().align_offset(LINE).min(LINE);
    &mut buffer[start..start + length]
}
