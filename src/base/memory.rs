//! Large buffers, and hints on how they will be read.

use crate::Result;

const HUGE_PAGE: usize = 2 << 20;

/// A large zeroed buffer, or an error where a plain `vec!` would abort the host.
pub(crate) fn try_zeroed<T: bytemuck::Zeroable>(length: usize, purpose: &str) -> Result<Vec<T>> {
    let mut buffer = bytemuck::allocation::try_zeroed_vec(length).map_err(|()| {
        let megabytes = length.saturating_mul(size_of::<T>()) >> 20;
        error!(Limit, "out of memory: {purpose} would take {megabytes} MB")
    })?;
    prefer_huge_pages(&mut buffer);
    Ok(buffer)
}

/// Starts to bring `count` of `items` from `first` on into the cache, without waiting for them.
#[allow(unsafe_code)]
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], first: usize, count: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..(count * size_of::<T>()).div_ceil(64) + 1 {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let start = items.as_ptr().wrapping_add(first).cast::<i8>();
        // SAFETY: a prefetch has no effect that a program can see, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(64 * line)) };
    }
}

/// With small pages, first touches and scattered reads take much of the time of a load or a probe.
#[allow(unsafe_code)]
fn prefer_huge_pages<T>(buffer: &mut [T]) {
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if length > 0 {
        // SAFETY: the range is within the buffer, and the advice changes none of its content.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}
