//! Sizing and sharing out the vectors that threads write into.

use bytemuck::Zeroable;

/// Sets a vector's length, with contents that the caller will overwrite.
///
/// New memory comes zeroed from the allocator, so its pages are first touched by the threads that
/// fill them, and not by this one.
pub(super) fn set_length<T: Zeroable + Clone>(vector: &mut Vec<T>, length: usize) {
    if length > vector.capacity() {
        // With an eighth to spare, a result that grows a little each frame is seldom moved.
        let spare = if vector.capacity() > 0 { length / 8 } else { 0 };
        *vector = bytemuck::zeroed_vec(length + spare);
    }
    vector.resize(length, T::zeroed());
}

/// Splits a slice into consecutive parts of these lengths.
pub(super) fn share_out<T>(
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
pub(super) fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}
