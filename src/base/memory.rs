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

/// An empty list with room for `count` items, which will be read at random.
pub(crate) fn table_with_room<T>(count: usize) -> Vec<T> {
    let mut table = Vec::with_capacity(count);
    prefer_huge_pages(table.spare_capacity_mut());
    table
}

/// Starts to bring `count` of `items` from `first` on into the cache, without waiting for them.
#[allow(unsafe_code)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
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
fn prefer_huge_pages<T>(buffer: &mut [T]) {
    /// Linux's `MADV_HUGEPAGE`.
    const WHEN_TOUCHED: i32 = 14;
    advise_huge_pages(buffer, WHEN_TOUCHED);
}

/// The same for a table that has been filled already. Linux before 6.1 leaves it as it is.
pub(crate) fn move_to_huge_pages<T>(table: &mut [T]) {
    /// Linux's `MADV_COLLAPSE`.
    const AT_ONCE: i32 = 25;
    advise_huge_pages(table, AT_ONCE);
}

#[allow(unsafe_code)]
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
fn advise_huge_pages<T>(buffer: &mut [T], advice: i32) {
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    #[cfg(target_os = "linux")]
    if length > 0 {
        // SAFETY: the range is within the buffer, and neither advice changes any of its content.
        unsafe { libc::madvise(start.add(skipped).cast(), length, advice) };
    }
}
