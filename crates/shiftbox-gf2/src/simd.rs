//! The choice of instruction set at run time.
//!
//! Kernels are safe loops marked `#[inline(always)]`. [`Simd::run`] compiles them once more for AVX2, so
//! nearly all source is the same for every level.

use std::sync::LazyLock;

/// An instruction set.
#[derive(Clone, Copy, Debug)]
pub enum Simd {
    /// That of every processor.
    Portable,
    /// AVX2, with the bit counts that come with it.
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Simd {
    /// The levels that this processor has, the best one last.
    pub fn available() -> Vec<Simd> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = pulp::x86::V3::try_new() {
            return vec![Simd::Portable, Simd::Avx2(avx2)];
        }
        vec![Simd::Portable]
    }

    /// The best level, unless `SHIFTBOX_SIMD=portable` is set.
    #[inline]
    pub fn best() -> Simd {
        static BEST: LazyLock<Simd> = LazyLock::new(|| {
            let portable = std::env::var_os("SHIFTBOX_SIMD").is_some_and(|level| level == "portable");
            Simd::available().pop().filter(|_| !portable).unwrap_or(Simd::Portable)
        });
        *BEST
    }

    /// Runs a kernel, which must be inlined to gain anything.
    #[inline(always)]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        match self {
            Simd::Portable => kernel(),
            #[cfg(target_arch = "x86_64")]
            Simd::Avx2(avx2) => avx2.vectorize(kernel),
        }
    }
}
