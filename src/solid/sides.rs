//! The drafts of one cut through a solid, and how they become each side's surface and caps.

use super::caps::Caps;
use super::filling::Filling;
use super::rim::RimNumbers;
use super::unique_edges;
use super::vertices::NONE;
use super::walls::Walls;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{ClippedData, Draft, Keep, MeshData};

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
    /// `fill` gives the faces that close the rim, whose vertices have these `numbers`.
    pub(super) fn close(
        mut self,
        (engines, mesh): (&Engines, &MeshData<'_>),
        numbers: &RimNumbers,
        (walls, fill): (&dyn Walls, impl FnOnce() -> Result<Filling> + Send),
        targets: &mut [Target<'_>],
    ) -> Result<()> {
        self.drop_collapsed(numbers);
        // Chaining outlines is work for one thread, so the others get on with the surface.
        let assemble = |(keep, surface, _): &mut Target<'_>| {
            let new_numbers = engines.assemble(mesh, self.draft(*keep), surface)?;
            Ok((
                numbers.in_surface(surface, &new_numbers),
                self.edges_across_rim(mesh, numbers, *keep),
            ))
        };
        let (filling, assembled) = rayon::join(fill, || {
            targets.iter_mut().map(assemble).collect::<Result<Vec<_>>>()
        });
        let (assembled, filling) = (assembled?, filling?);
        let fillings = std::iter::repeat_n(filling, targets.len());
        for (((keep, surface, caps), (on_rim, edges)), mut filling) in
            targets.iter_mut().zip(assembled).zip(fillings)
        {
            unique_edges::split_shared(&mut filling, edges);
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
    /// position can cause. They have no area, and their two sides meet without them.
    pub(super) fn drop_collapsed(&mut self, numbers: &RimNumbers) {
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
            let pieces = stretch
                .sources
                .iter()
                .copied()
                .zip(stretch.pieces.iter().copied());
            (stretch.sources, stretch.pieces) = pieces.filter(is_sound).unzip();
        }
    }

    /// The edges of one side's triangles that join two vertices of the rim, the lower first.
    pub(super) fn edges_across_rim(
        &self,
        mesh: &MeshData<'_>,
        numbers: &RimNumbers,
        keep: Keep,
    ) -> Vec<[u32; 2]> {
        let (draft, mut edges) = (self.draft(keep), Vec::new());
        let whole = draft.whole_among(&self.touching).into_iter();
        let whole = whole.map(|triangle| (0, mesh.vertices(triangle as usize)));
        let stretches = draft.stretches.iter().enumerate();
        let pieces = stretches
            .flat_map(|(index, stretch)| stretch.pieces.iter().map(move |&piece| (index, piece)));
        for (stretch, corners) in whole.chain(pieces) {
            let [a, b, c] = corners.map(|corner| numbers.get(stretch, corner));
            let sorted = [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)]);
            edges.extend(sorted.into_iter().filter(|&[_, higher]| higher != NONE));
        }
        edges
    }
}
