//! The choice of SIMD instructions at run time, and sets of lanes.

use std::sync::LazyLock;

/// The widest vectors to use, in bits. `LRVIS_SIMD_BITS` lowers it, for tests and measurements.
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(crate) static MAX_BITS: LazyLock<u32> = LazyLock::new(|| {
    std::env::var("LRVIS_SIMD_BITS").ok().and_then(|bits| bits.parse().ok()).unwrap_or(512)
});

/// The positions of the bits that are set, from the lowest.
#[inline(always)]
pub(crate) fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// Runs `$body` compiled for the best instructions of this processor, with `$simd` as their token.
/// What it calls must be `#[inline(always)]` to benefit. Unlike `fearless_simd::dispatch!` it makes
/// no copy for SSE4.2, which would lengthen every build for little gain.
macro_rules! with_simd {
    ($simd:ident => $body:expr) => {{
        use fearless_simd::Level;
        #[cfg(target_arch = "x86_64")]
        {
            use fearless_simd::Simd;
            let (level, bits) = (Level::new(), *$crate::base::simd::MAX_BITS);
            if let Some($simd) = level.as_avx512().filter(|_| bits >= 512) {
                $simd.vectorize(#[inline(always)] || $body)
            } else if let Some($simd) = level.as_avx2().filter(|_| bits >= 256) {
                $simd.vectorize(#[inline(always)] || $body)
            } else {
                let $simd = level.as_sse2().expect("x86-64 has SSE2");
                $body
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(Level::new(), $simd => $body)
    }};
}
