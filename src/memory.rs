//! Quicker ways to reach memory, which safe Rust has no words for. None of them changes a result.

#![allow(unsafe_code)]

use bytemuck::Pod;
use fearless_simd::Simd;

/// Keys that [`look_up`] takes at a time.
pub(crate) const KEYS: usize = 16;

/// Each key's entry in a table of bytes or words, which is at least a word long. A key that is within
/// the table's last word, or past it, gets the entry at the start of that word.
///
/// With AVX-512 it is one gather. That is a fifth of the instructions, which counts most when another
/// thread shares the core.
#[inline(always)]
#[allow(unused_variables)]
pub(crate) fn look_up<S: Simd, T: Pod + Into<u32>>(
    simd: S,
    table: &[T],
    keys: &[u32; KEYS],
) -> [u32; KEYS] {
    const { assert!(size_of::<T>() == 1 || size_of::<T>() == 4) };
    let last = table
        .len()
        .checked_sub(4 / size_of::<T>())
        .expect("a table has a word");
    #[cfg(target_arch = "x86_64")]
    if let (Some(_), Ok(last)) = (simd.level().as_avx512(), i32::try_from(last)) {
        use std::arch::x86_64::*;
        // SAFETY: the token shows that the processor has these instructions. Each key is at most
        // `last`, which is not negative, and the word that starts there is within the table.
        return unsafe {
            let keys = _mm512_min_epu32(
                _mm512_loadu_epi32(keys.as_ptr().cast()),
                _mm512_set1_epi32(last),
            );
            let entries = match size_of::<T>() {
                1 => _mm512_and_si512(
                    _mm512_i32gather_epi32::<1>(keys, table.as_ptr().cast()),
                    _mm512_set1_epi32(0xff),
                ),
                _ => _mm512_i32gather_epi32::<4>(keys, table.as_ptr().cast()),
            };
            std::mem::transmute::<__m512i, [u32; KEYS]>(entries)
        };
    }
    let mut entries = [0; KEYS];
    for (entry, &key) in entries.iter_mut().zip(keys) {
        *entry = table[(key as usize).min(last)].into();
    }
    entries
}

/// Whether [`look_up`] is one instruction.
#[inline(always)]
#[allow(unused_variables)]
pub(crate) fn has_gather<S: Simd>(simd: S) -> bool {
    #[cfg(target_arch = "x86_64")]
    if simd.level().as_avx512().is_some() {
        return true;
    }
    false
}

/// Asks the cache for an item, which need not exist. It does nothing where Rust has no stable way to ask.
#[inline(always)]
#[allow(unused_variables)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    // SAFETY: every x86-64 processor has the instruction, which reads nothing and cannot fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
}

/// Touching fresh memory in pages of 4 KiB takes as long as the clip that fills it. Many systems give
/// larger pages only on request.
#[cfg(target_os = "linux")]
pub(crate) fn ask_for_huge_pages<T>(memory: &mut [T]) {
    /// The usual size.
    const HUGE: usize = 2 << 20;
    if size_of_val(memory) < HUGE {
        return;
    }
    // Advice for only a part of a mapping would divide it, and the vector could then grow only by a copy.
    let start = memory.as_mut_ptr().cast::<u8>();
    // SAFETY: the range is that of the pages which `memory` is on, and this advice changes neither
    // their contents nor who may use them. If it is refused, the pages stay small.
    unsafe {
        let before = start.addr() % libc::sysconf(libc::_SC_PAGESIZE).max(1) as usize;
        let (first, length) = (start.wrapping_sub(before), before + size_of_val(memory));
        libc::madvise(first.cast(), length, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn ask_for_huge_pages<T>(_: &mut [T]) {}
