//! A hash of results that is the same on every system and in every release: FNV-1a, a word at a time.

use bytemuck::Pod;

use crate::geometry::{Clipped, Counts};

pub(crate) struct Hash(pub u64);

impl Hash {
    const BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;

    pub fn new() -> Self {
        Self(Self::BASIS)
    }

    /// Adds values that are made of 32-bit words, and their number.
    pub fn add<T: Pod>(&mut self, values: &[T]) {
        let words: &[u32] = bytemuck::cast_slice(values);
        for &word in words.iter().chain(&[words.len() as u32]) {
            self.0 = (self.0 ^ u64::from(word)).wrapping_mul(Self::PRIME);
        }
    }

    pub fn add_counts(&mut self, counts: Counts) {
        self.add(
            &[counts.accepted, counts.rejected, counts.cut, counts.dropped]
                .map(|count| count as u32),
        );
    }

    pub fn add_clipped<const D: usize>(&mut self, clipped: &Clipped<D>) {
        self.add_mesh(clipped);
        self.add_counts(clipped.counts());
    }

    /// A result without its counts.
    pub fn add_mesh<const D: usize>(&mut self, clipped: &Clipped<D>) {
        self.add(clipped.positions().as_flattened());
        self.add(clipped.indices());
        self.add(clipped.sources());
        self.add(clipped.kept_vertices());
        self.add(clipped.blends());
    }
}
