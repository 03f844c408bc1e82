//! Numbers the vertices that the cuts made: each distinct one that a piece uses, in the draft's order.

use rayon::prelude::*;

use super::weld::{UNUSED, weld};
use crate::error::{Error, Result};
use crate::geometry::{IndexData, MeshData, Stretch};
use crate::slices::{refill, starts};

/// What became of a draft's new vertices, which are numbered through all of its stretches.
pub(crate) struct NewNumbers {
    /// Where each stretch's vertices start.
    starts: Vec<usize>,
    /// For each vertex, the first in use that equals it, or [`UNUSED`].
    firsts: Vec<u32>,
    /// How many of each stretch's vertices are such a first one.
    counts: Vec<usize>,
    /// For each of those, its index in the result.
    indices: Vec<u32>,
}

impl NewNumbers {
    pub(super) fn new(mesh: &MeshData<'_>, stretches: &[Stretch]) -> Result<Self> {
        let lengths = stretches.iter().map(|stretch| stretch.vertices.len());
        let starts = starts(lengths.clone());
        if mesh.points.len + starts[stretches.len()] >= u32::MAX as usize {
            let cause = "the mesh and its cuts have more vertices than 32-bit indices can name";
            return Err(Error::TooLarge(cause.into()));
        }
        // An edge that only touches the volume makes a vertex and no piece. The order of the result must
        // not depend on whether a draft still has that vertex.
        let note_used = |stretch: &Stretch, start: u32, firsts: &mut [u32]| {
            firsts.fill(UNUSED);
            for &corner in stretch.pieces.as_flattened() {
                let local = corner.wrapping_sub(mesh.points.len as u32);
                if let Some(first) = firsts.get_mut(local as usize) {
                    *first = start + local;
                }
            }
        };
        let shares_edges = !matches!(mesh.indices, IndexData::Soup(_));
        let firsts = weld(stretches, shares_edges, note_used);
        let mut numbers = Self {
            starts,
            firsts,
            counts: Vec::new(),
            indices: Vec::new(),
        };
        let all = (0..stretches.len()).into_par_iter();
        numbers.counts = all
            .map(|stretch| numbers.distinct(stretch).count())
            .collect();
        Ok(numbers)
    }

    /// Gives the vertices their indices, from `first` on.
    pub(super) fn start_at(&mut self, first: usize) {
        let (bases, firsts) = (starts(self.counts()), &self.firsts);
        let lengths = self.starts.array_windows().map(|[start, end]| end - start);
        refill(&mut self.indices, lengths, |shares| {
            shares
                .par_iter_mut()
                .enumerate()
                .for_each(|(stretch, share)| {
                    let (start, end) = (self.starts[stretch], self.starts[stretch + 1]);
                    let mut next = (first + bases[stretch]) as u32;
                    share.extend(end - start, |local| {
                        let following =
                            next + u32::from(firsts[start + local] as usize == start + local);
                        std::mem::replace(&mut next, following)
                    });
                });
        });
    }

    pub(super) fn counts(&self) -> impl Iterator<Item = usize> + Clone {
        self.counts.iter().copied()
    }

    /// Those of a stretch's vertices that the result has, by their places in it.
    #[inline(always)]
    pub(super) fn distinct(&self, stretch: usize) -> impl Iterator<Item = usize> {
        let start = self.starts[stretch];
        let own = self.firsts[start..self.starts[stretch + 1]]
            .iter()
            .enumerate();
        own.filter(move |&(local, &first)| first as usize == start + local)
            .map(|(local, _)| local)
    }

    /// For a stretch: the index in the result of the vertex at a place in it, which a piece must use.
    #[inline(always)]
    pub(super) fn of_stretch(&self, stretch: usize) -> impl Fn(usize) -> u32 + Copy {
        let (firsts, indices) = (&self.firsts[self.starts[stretch]..], &self.indices[..]);
        move |local| indices[firsts[local] as usize]
    }

    /// A new vertex's index in the result, if a piece uses it.
    pub fn index(&self, new: usize) -> Option<u32> {
        self.indices.get(self.firsts[new] as usize).copied()
    }
}
