//! Sizing and sharing out the vectors that threads write into.

use bytemuck::Zeroable;

/// Sets a vector's length, with contents that the caller will overwrite.
///
/// New memory comes zeroed from the allocator, so its pages are first touched by the threads that
/// fill them, and not by this one.
pub(crate) fn set_length<T: Zeroable + Clone>(vector: &mut Vec<T>, length: usize) {
    if length > vector.capacity() {
        // With an eighth to spare, a result that grows a little each frame is seldom moved.
        let spare = if vector.capacity() > 0 { length / 8 } else { 0 };
        *vector = bytemuck::zeroed_vec(length + spare);
        #[cfg(target_os = "linux")]
        ask_for_huge_pages(vector);
    }
    vector.resize(length, T::zeroed());
}

/// Touching fresh memory in pages of 4 KiB takes as long as the clip that fills it. Many systems give
/// larger pages only on request.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    /// The usual size, which is a multiple of any ordinary page's.
    const HUGE: usize = 2 << 20;
    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE * HUGE;
    if length > 0 {
        // SAFETY: the range is within `memory`, and this advice changes neither its contents nor
        // who may use it. If it is refused, the pages stay small.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

/// Splits a slice into consecutive parts of these lengths.
pub(crate) fn share_out<T>(
    mut slice: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> Vec<&mut [T]> {
    let next = |length| {
        let (part, rest) = std::mem::take(&mut slice).split_at_mut(length);
        slice = rest;
        part
    };
    lengths.map(next).collect()
}

/// Where each of these lengths starts when they are laid end to end, and last their sum.
pub(crate) fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}
