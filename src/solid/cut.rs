//! One cut through a solid, from the engine's drafts to each side's surface and caps.

use std::sync::OnceLock;

use super::caps::Caps;
use super::fill::Filler;
use super::rim::Rim;
use super::room::Room;
use super::vertices::NONE;
use super::{coplanar, survey, unique_edges};
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{ClippedData, Draft, Extent, Keep, MeshData, Part, Volume};
use crate::gpu::Waiting;

/// A side to keep, and where its surface and its caps go.
pub(super) type Target<'a> = (Keep, &'a mut ClippedData, &'a mut Caps);

/// The drafts of a cut, with each face that lies in a plane on its solid's side.
pub(super) struct Cut<'a> {
    engines: &'a Engines,
    mesh: &'a MeshData<'a>,
    extent: Extent,
    /// With a thickness.
    volume: Volume,
    /// The triangles that have an edge on the planes.
    touching: Vec<u32>,
    /// Empty for a side that is not wanted.
    inside: Draft,
    outside: Draft,
    /// Empty too, unless it is wanted.
    pub rim: Rim,
}

impl<'a> Cut<'a> {
    pub async fn new(
        engines: &'a Engines,
        mesh: &'a MeshData<'a>,
        extent: Extent,
        volume: &Volume,
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Self> {
        mesh.check_is_triangles()?;
        let volume = volume.thickened(&extent);
        let touching = survey::touching(mesh, &volume.rounded);
        let looks_inwards =
            |&triangle: &u32| coplanar::looks_inwards(mesh, &volume.rounded, triangle);
        let faces = Vec::from_iter(touching.iter().copied().filter(looks_inwards));

        // The faces that look inwards are taken from the inside's draft.
        let is_wanted =
            |part: &Part| parts.contains(part) || *part == Part::Inside && !faces.is_empty();
        let wanted =
            [Part::Rim, Part::Inside, Part::Outside].map(|part| Some(part).filter(is_wanted));
        let parts = Vec::from_iter(wanted.into_iter().flatten());
        let mut drafts = engines
            .drafts(mesh, &volume, &parts, waiting)
            .await?
            .into_iter();
        let [rim, mut inside, mut outside] = wanted.map(|part| part.and_then(|_| drafts.next()));

        let moved = match &mut inside {
            Some(inside) if !faces.is_empty() => coplanar::move_out(
                mesh,
                &volume.rounded,
                [&faces, &touching],
                inside,
                outside.as_mut(),
            ),
            _ => Vec::new(),
        };
        Ok(Self {
            rim: rim
                .map(|rim| Rim::new(mesh, &rim, &moved))
                .unwrap_or_default(),
            inside: inside.unwrap_or_default(),
            outside: outside.unwrap_or_default(),
            engines,
            mesh,
            extent,
            volume,
            touching,
        })
    }

    pub fn finish(mut self, targets: &mut [Target<'_>]) -> Result<()> {
        self.drop_collapsed();
        let Self { engines, mesh, .. } = self;
        let room = &Room::new(&self.volume.rounded, &self.extent);
        let filler = Filler {
            engines,
            mesh,
            room,
            bodies: &OnceLock::new(),
        };

        // Chaining outlines is work for one thread, so the others get on with the surface.
        let assemble = |(keep, surface, _): &mut Target<'_>| {
            let new_numbers = engines.assemble(mesh, self.draft(*keep), surface)?;
            Ok((
                self.rim.numbers.in_surface(surface, &new_numbers),
                self.edges_across_rim(*keep),
            ))
        };
        let (filling, assembled) = rayon::join(
            || filler.fill(&self.rim.vertices, &self.rim.walks),
            || targets.iter_mut().map(assemble).collect::<Result<Vec<_>>>(),
        );
        let (assembled, filling) = (assembled?, filling?);
        let fillings = std::iter::repeat_n(filling, targets.len());
        for (((keep, surface, caps), (on_rim, edges)), mut filling) in
            targets.iter_mut().zip(assembled).zip(fillings)
        {
            unique_edges::split_shared(&mut filling, edges);
            **caps = Caps::new(
                &filling,
                room,
                *keep,
                surface.positions.as_chunks().0,
                on_rim,
            );
        }
        engines.recycle(vec![self.inside, self.outside]);
        Ok(())
    }

    /// One side's surface alone.
    pub fn surface(&self, keep: Keep) -> Result<ClippedData> {
        let mut surface = ClippedData::default();
        self.engines
            .assemble(self.mesh, self.draft(keep), &mut surface)
            .map(|_| surface)
    }

    fn draft(&self, keep: Keep) -> &Draft {
        match keep {
            Keep::Inside => &self.inside,
            Keep::Outside => &self.outside,
        }
    }

    /// Removes the pieces that have one vertex of the rim at two corners, which joining loose ends by
    /// position can cause. They have no area, and their two sides meet without them.
    fn drop_collapsed(&mut self) {
        let numbers = &self.rim.numbers;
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
    fn edges_across_rim(&self, keep: Keep) -> Vec<[u32; 2]> {
        let (draft, mut edges) = (self.draft(keep), Vec::new());
        let whole = draft.whole_among(&self.touching).into_iter();
        let whole = whole.map(|triangle| (0, self.mesh.vertices(triangle as usize)));
        let stretches = draft.stretches.iter().enumerate();
        let pieces = stretches
            .flat_map(|(index, stretch)| stretch.pieces.iter().map(move |&piece| (index, piece)));
        for (stretch, corners) in whole.chain(pieces) {
            let [a, b, c] = corners.map(|corner| self.rim.numbers.get(stretch, corner));
            let sorted = [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)]);
            edges.extend(sorted.into_iter().filter(|&[_, higher]| higher != NONE));
        }
        edges
    }
}
