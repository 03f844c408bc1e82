//! One cut through a solid, from the engine's drafts to each side's surface and caps.

use super::caps::Caps;
use super::coplanar::Moved;
use super::fill::{Filler, Findings};
use super::rim::{Rim, RimNumbers};
use super::room::Room;
use super::vertices::NONE;
use super::{coplanar, unique_edges};
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{ClippedData, Draft, Extent, Gauge, Keep, Part, Reaches, Survey};
use crate::gpu::Waiting;

/// A side to keep, and where its surface and its caps go.
pub(super) type Target<'a> = (Keep, &'a mut ClippedData, &'a mut Caps);

/// The drafts of a cut, with each face that lies in a plane on its solid's side.
pub(super) struct Cut<'a> {
    engines: &'a Engines,
    gauge: Gauge<'a>,
    /// The triangles that have an edge on the planes.
    touching: Vec<u32>,
    /// Empty for a part that is not wanted.
    inside: Draft,
    outside: Draft,
    rim: Draft,
    /// In order, the triangles in a plane that have gone to the outside, and their pieces.
    faces: Vec<u32>,
    moved: Vec<Moved>,
}

impl<'a> Cut<'a> {
    pub async fn new(
        engines: &'a Engines,
        mut survey: Survey<'a>,
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Self> {
        let (touching, gauge) = (survey.touching(), survey.gauge);
        let faces = coplanar::looking_inwards(&gauge, &touching);

        // The faces that look inwards are taken from the inside's draft.
        let is_wanted =
            |part: &Part| parts.contains(part) || *part == Part::Inside && !faces.is_empty();
        let wanted =
            [Part::Rim, Part::Inside, Part::Outside].map(|part| Some(part).filter(is_wanted));
        let parts = Vec::from_iter(wanted.into_iter().flatten());
        let mut drafts = engines.drafts(&gauge, &parts, waiting).await?.into_iter();
        let [rim, mut inside, mut outside] = wanted.map(|part| part.and_then(|_| drafts.next()));

        let moved = match &mut inside {
            Some(inside) if !faces.is_empty() => {
                coplanar::move_out(&gauge, [&faces, &touching], inside, outside.as_mut())
            }
            _ => Vec::new(),
        };
        Ok(Self {
            rim: rim.unwrap_or_default(),
            inside: inside.unwrap_or_default(),
            outside: outside.unwrap_or_default(),
            engines,
            gauge,
            touching,
            faces,
            moved,
        })
    }

    pub fn gauge(&self) -> &Gauge<'a> {
        &self.gauge
    }

    pub fn rim(&self, reaches: &Reaches) -> Rim {
        Rim::new(self.gauge.mesh, reaches, &self.rim, &self.moved)
    }

    pub fn finish(
        mut self,
        extent: &Extent,
        reaches: &Reaches,
        targets: &mut [Target<'_>],
    ) -> Result<()> {
        let rim = self.rim(reaches);
        self.drop_collapsed(&rim.numbers);
        let (engines, mesh) = (self.engines, self.gauge.mesh);
        let room = &Room::new(&self.gauge, extent);
        let filler = Filler {
            engines,
            reaches,
            room,
            is_inside: &|triangle| self.faces.binary_search(&triangle).is_err(),
            findings: &Findings::default(),
        };

        // Chaining outlines is work for one thread, so the others get on with the surface.
        let assemble = |(keep, surface, _): &mut Target<'_>| {
            let new_numbers = engines.assemble(mesh, self.draft(*keep), surface)?;
            Ok((
                rim.numbers.in_surface(surface, &new_numbers),
                self.edges_across_rim(&rim.numbers, *keep),
            ))
        };
        let (filling, assembled) = rayon::join(
            || filler.fill(&rim.vertices, &rim.walks),
            || targets.iter_mut().map(assemble).collect::<Result<Vec<_>>>(),
        );
        let (assembled, filling) = (assembled?, filling?);
        let fillings = std::iter::repeat_n(filling, targets.len());
        for (((keep, surface, caps), (on_rim, edges)), mut filling) in
            targets.iter_mut().zip(assembled).zip(fillings)
        {
            unique_edges::split_shared(&mut filling, edges);
            **caps = Caps::new(&filling, room, *keep, &surface.mesh(), on_rim);
        }
        engines.recycle(vec![self.inside, self.outside]);
        Ok(())
    }

    /// One side's surface alone.
    pub fn surface(&self, keep: Keep) -> Result<ClippedData> {
        let mut surface = ClippedData::default();
        self.engines
            .assemble(self.gauge.mesh, self.draft(keep), &mut surface)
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
    fn drop_collapsed(&mut self, numbers: &RimNumbers) {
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
    fn edges_across_rim(&self, numbers: &RimNumbers, keep: Keep) -> Vec<[u32; 2]> {
        let (draft, mut edges) = (self.draft(keep), Vec::new());
        let whole = draft.whole_among(&self.touching).into_iter();
        let whole = whole.map(|triangle| (0, self.gauge.mesh.vertices(triangle as usize)));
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
