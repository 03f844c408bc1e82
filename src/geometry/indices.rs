//! Borrowed vertex indices.

use bytemuck::Pod;
use fearless_simd::Simd;

use crate::memory::{KEYS, look_up, prefetch};

/// Primitives in a cluster, and children of a node above the clusters: the bits of one mask.
pub(crate) const CLUSTER: usize = 32;

/// How many clusters ahead of its work a loop asks for indices.
pub(crate) const AHEAD: usize = 8;

/// A one for each primitive that a cluster has: the last cluster may be short.
#[inline(always)]
pub(crate) fn members(primitives: usize, cluster: usize) -> u32 {
    u32::MAX >> (CLUSTER - CLUSTER.min(primitives - cluster * CLUSTER))
}

/// [`look_up`] for the corners of a cluster. What follows their entries means nothing.
#[inline(always)]
pub(crate) fn look_up_cluster<S: Simd, T: Pod + Into<u32>>(
    simd: S,
    table: &[T],
    vertices: &[u32],
) -> [u32; 3 * CLUSTER] {
    let mut found = [0; 3 * CLUSTER];
    let groups = found.as_chunks_mut().0.iter_mut();
    match vertices.first_chunk::<{ 3 * CLUSTER }>() {
        // With its length a constant, the loop is unrolled and the entries stay in registers.
        Some(full) => {
            for (found, keys) in groups.zip(full.as_chunks().0) {
                *found = look_up(simd, table, keys);
            }
        }
        None => {
            for (found, vertices) in groups.zip(vertices.chunks(KEYS)) {
                let mut keys = [0; KEYS];
                match vertices.first_chunk() {
                    Some(full) => keys = *full,
                    None => keys[..vertices.len()].copy_from_slice(vertices),
                }
                *found = look_up(simd, table, &keys);
            }
        }
    }
    found
}

/// A mesh's indices: three for each triangle, two for each line, one for each point.
///
/// Slices of `u16` and `u32`, flat or in arrays of two or three, convert into it.
#[derive(Clone, Copy, Debug)]
pub struct Indices<'a>(pub(crate) Option<IndexData<'a>>);

impl Indices<'_> {
    /// No indices: the vertices are taken in order.
    pub const SOUP: Self = Self(None);
}

/// Lets a slice, an array or a `Vec` of `$item` be passed by reference.
macro_rules! indices_from {
    ($($item:ty => $variant:ident),*) => {$(
        impl<'a> From<&'a [$item]> for Indices<'a> {
            fn from(indices: &'a [$item]) -> Self {
                Self(Some(IndexData::$variant(bytemuck::cast_slice(indices))))
            }
        }

        impl<'a> From<&'a Vec<$item>> for Indices<'a> {
            fn from(indices: &'a Vec<$item>) -> Self {
                indices.as_slice().into()
            }
        }

        impl<'a, const N: usize> From<&'a [$item; N]> for Indices<'a> {
            fn from(indices: &'a [$item; N]) -> Self {
                indices.as_slice().into()
            }
        }
    )*};
}

indices_from!(u16 => U16, [u16; 2] => U16, [u16; 3] => U16);
indices_from!(u32 => U32, [u32; 2] => U32, [u32; 3] => U32);

#[derive(Clone, Copy)]
pub(crate) enum IndexData<'a> {
    /// The numbers from zero up to this count.
    Soup(usize),
    U16(&'a [u16]),
    U32(&'a [u32]),
}

impl IndexData<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Soup(count) => *count,
            Self::U16(indices) => indices.len(),
            Self::U32(indices) => indices.len(),
        }
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> u32 {
        match self {
            Self::Soup(_) => index as u32,
            Self::U16(indices) => indices[index].into(),
            Self::U32(indices) => indices[index],
        }
    }

    /// Asks the cache for a cluster's indices. A processor does not foresee a loop that skips clusters.
    #[inline(always)]
    pub fn prefetch(&self, cluster: usize, corners: usize) {
        for line in 0..2 * corners {
            self.prefetch_index(cluster * CLUSTER * corners + line * CLUSTER / 2);
        }
    }

    /// The same for one index, which need not exist.
    #[inline(always)]
    pub fn prefetch_index(&self, index: usize) {
        if let Self::U32(indices) = self {
            prefetch(indices, index);
        }
    }

    /// One cluster's indices as u32, so that the loops over them exist for one index type only.
    #[inline(always)]
    pub fn cluster<'s>(
        &'s self,
        cluster: usize,
        corners: usize,
        widened: &'s mut [u32; 3 * CLUSTER],
    ) -> &'s [u32] {
        let start = cluster * CLUSTER * corners;
        let range = start..self.len().min(start + CLUSTER * corners);
        if let Self::U32(indices) = self {
            return &indices[range];
        }
        let widened = &mut widened[..range.len()];
        for (wide, index) in widened.iter_mut().zip(range) {
            *wide = self.at(index);
        }
        widened
    }
}

impl std::fmt::Debug for IndexData<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Soup(_) => write!(formatter, "a soup"),
            Self::U16(_) => write!(formatter, "{} u16 indices", self.len()),
            Self::U32(_) => write!(formatter, "{} u32 indices", self.len()),
        }
    }
}

/// A triangle's three edges, each with its lower vertex first, so that its neighbours give the same pairs.
#[inline]
pub(crate) fn undirected_edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)])
}
