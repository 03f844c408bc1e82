//! Sizing, sharing out and sorting the vectors that threads write into.

use std::mem::MaybeUninit;
use std::ops::Range;

use bytemuck::Zeroable;

use crate::memory::ask_for_huge_pages;

/// Sets a vector's length, with contents that the caller will overwrite.
pub(crate) fn set_length<T: Zeroable + Clone>(vector: &mut Vec<T>, length: usize) {
    if length > vector.capacity() {
        *vector = bytemuck::zeroed_vec(capacity_for(length, vector));
        ask_for_huge_pages(vector);
    }
    vector.resize(length, T::zeroed());
}

/// With an eighth to spare, a result that grows a little each frame is seldom moved.
fn capacity_for<T>(length: usize, old: &Vec<T>) -> usize {
    length + if old.capacity() > 0 { length / 8 } else { 0 }
}

/// What one thread has yet to write of a vector.
pub(crate) struct Share<'a, T>(&'a mut [MaybeUninit<T>]);

impl<T: Copy> Share<'_, T> {
    /// Writes the next `count` values, each from its place among them.
    #[inline(always)]
    pub fn extend(&mut self, count: usize, mut value: impl FnMut(usize) -> T) {
        self.extend_arrays(count, |place| [value(place)]);
    }

    /// The same, `N` values at a time.
    #[inline(always)]
    pub fn extend_arrays<const N: usize>(
        &mut self,
        count: usize,
        mut values: impl FnMut(usize) -> [T; N],
    ) {
        for (place, slots) in self.0[..count * N]
            .as_chunks_mut::<N>()
            .0
            .iter_mut()
            .enumerate()
        {
            slots.write_copy_of_slice(&values(place));
        }
        self.0 = &mut std::mem::take(&mut self.0)[count * N..];
    }
}

/// Replaces a vector's contents. `fill` gets a share for each of `lengths`, and must write all of them.
///
/// Nothing is zeroed first. The allocator would do that on one thread, and it would take a fifth of
/// the time of a large clip.
#[allow(unsafe_code)]
pub(crate) fn refill<T: Copy>(
    vector: &mut Vec<T>,
    lengths: impl Iterator<Item = usize> + Clone,
    fill: impl for<'a> FnOnce(&mut [Share<'a, T>]),
) {
    let length = lengths.clone().sum();
    vector.clear();
    if length > vector.capacity() {
        *vector = Vec::with_capacity(capacity_for(length, vector));
        ask_for_huge_pages(vector.spare_capacity_mut());
    }
    let shares = share_out(vector.spare_capacity_mut(), lengths);
    let mut shares = Vec::from_iter(shares.into_iter().map(Share));
    fill(&mut shares);
    assert!(shares.iter().all(|share| share.0.is_empty()));
    // SAFETY: the shares covered the first `length` places, and all of them are empty now. A share
    // gives up a place only once it has written to it.
    unsafe { vector.set_len(length) };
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

/// Sorts keys that have no bit above `bits`, by those bits alone. A radix sort takes half the time of comparing, unless
/// the keys are few.
pub(crate) fn sort_by_bits(keys: &mut Vec<u64>, bits: Range<u32>) {
    /// The counts of so many bits stay in the L1 cache.
    const DIGIT: u32 = 11;
    if keys.len() < 1 << (DIGIT - 2) {
        return keys.sort_unstable();
    }
    let mut sorted = vec![0; keys.len()];
    for shift in bits.step_by(DIGIT as usize) {
        let (digit, mut places) = (
            |key: u64| (key >> shift) as usize % (1 << DIGIT),
            [0u32; 1 << DIGIT],
        );
        keys.iter().for_each(|&key| places[digit(key)] += 1);
        places
            .iter_mut()
            .fold(0, |start, place| start + std::mem::replace(place, start));
        for &key in &*keys {
            sorted[places[digit(key)] as usize] = key;
            places[digit(key)] += 1;
        }
        std::mem::swap(keys, &mut sorted);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_sorted_by_the_given_bits_however_many_there_are() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, bits) in [(0, 1..2), (511, 1..22), (512, 1..12), (5000, 32..64)] {
            let mut keys = Vec::from_iter((0..count).map(|_| random.u64(..) >> (64 - bits.end)));
            let mut wanted = keys.clone();
            wanted.sort();
            sort_by_bits(&mut keys, bits.clone());
            assert!(keys.is_sorted_by_key(|key| key >> bits.start));
            keys.sort();
            assert_eq!(keys, wanted);
        }
    }
}
