//! The drafts of one cut through a solid, and how they become each side's surface and caps.

use rayon::prelude::*;

use super::caps::Caps;
use super::filling::Filling;
use super::rim::RimNumbers;
use super::unique_edges;
use super::vertices::NONE;
use super::walls::Walls;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{ClippedData, Draft, Keep, MeshData, undirected_edges};

/// A side to keep, and where its surface and its caps go.
pub(super) type Target<'a> = (Keep, &'a mut ClippedData, &'a mut Caps);

/// A draft of each part. One that is not wanted is empty.
#[derive(Default)]
pub(crate) struct Sides {
    pub inside: Draft,
    pub outside: Draft,
    pub rim: Draft,
    /// In order, at least the triangles that have an edge, or a part of one, on a wall.
    pub touching: Vec<u32>,
}

impl Sides {
    /// `fill` chains the rim, and gives the numbers of its vertices and the faces that close it.
    pub(super) fn close(
        mut self,
        (engines, mesh): (&Engines, &MeshData<'_>),
        (walls, fill): (
            &dyn Walls,
            impl FnOnce(&Self) -> Result<(RimNumbers, Filling)> + Send,
        ),
        targets: &mut [Target<'_>],
    ) -> Result<()> {
        let mut assemble = |sides: &Self| {
            let each = targets.iter_mut();
            let each =
                each.map(|(keep, surface, _)| engines.assemble(mesh, sides.draft(*keep), surface));
            each.collect::<Result<Vec<_>>>()
        };
        // Chaining outlines is work for one thread, so the others get on with the surface.
        let (filled, assembled) = rayon::join(|| fill(&self), || assemble(&self));
        let (mut assembled, (numbers, filling)) = (assembled?, filled?);
        if self.drop_collapsed(&numbers) {
            assembled = assemble(&self)?;
        }
        let fillings = std::iter::repeat_n(filling, targets.len());
        for (((keep, surface, caps), new_numbers), mut filling) in
            targets.iter_mut().zip(assembled).zip(fillings)
        {
            let split = || {
                unique_edges::split_shared(
                    &mut filling,
                    self.edges_across_rim(mesh, &numbers, *keep),
                )
            };
            let ((), on_rim) = rayon::join(split, || numbers.in_surface(surface, &new_numbers));
            **caps = Caps::new(&filling, walls, *keep, &surface.mesh(), on_rim);
        }
        engines.recycle(vec![self.inside, self.outside]);
        Ok(())
    }

    pub(super) fn draft(&self, keep: Keep) -> &Draft {
        match keep {
            Keep::Inside => &self.inside,
            Keep::Outside => &self.outside,
        }
    }

    /// Removes the pieces that have one vertex of the rim at two corners, which joining loose ends by
    /// position can cause. They have no area, and their two sides meet without them. Returns whether there were any.
    pub(super) fn drop_collapsed(&mut self, numbers: &RimNumbers) -> bool {
        let mut has_dropped = false;
        let stretches = [&mut self.inside, &mut self.outside]
            .map(|draft| draft.stretches.iter_mut().enumerate());
        for (index, stretch) in stretches
            .into_iter()
            .flatten()
            .filter(|_| numbers.has_joined_ends)
        {
            let is_sound = |(_, piece): &(u32, [u32; 3])| {
                let [a, b, c] = piece.map(|corner| numbers.get(index, corner));
                [(a, b), (b, c), (c, a)]
                    .iter()
                    .all(|&(from, to)| from != to || from == NONE)
            };
            let before = stretch.pieces.len();
            let pieces = stretch
                .sources
                .iter()
                .copied()
                .zip(stretch.pieces.iter().copied());
            (stretch.sources, stretch.pieces) = pieces.filter(is_sound).unzip();
            has_dropped |= stretch.pieces.len() < before;
        }
        has_dropped
    }

    /// The edges of one side's triangles that join two vertices of the rim, the lower first.
    pub(super) fn edges_across_rim(
        &self,
        mesh: &MeshData<'_>,
        numbers: &RimNumbers,
        keep: Keep,
    ) -> Vec<[u32; 2]> {
        let across = |stretch: usize, [a, b, c]: [u32; 3]| {
            let number = |corner| numbers.get(stretch, corner);
            let edges = undirected_edges([number(a), number(b), number(c)]);
            edges.into_iter().filter(|&[_, higher]| higher != NONE)
        };
        let draft = self.draft(keep);
        let stretches = draft.stretches.par_iter().enumerate();
        let mut edges: Vec<_> = stretches
            .flat_map_iter(|(index, stretch)| {
                stretch
                    .pieces
                    .iter()
                    .flat_map(move |&piece| across(index, piece))
            })
            .collect();
        let whole = draft.whole_among(&self.touching).into_iter();
        edges.extend(whole.flat_map(|triangle| across(0, mesh.vertices(triangle as usize))));
        edges
    }
}
