//! One cut through a solid by planes, from the engine's drafts to each side's surface and caps.

use super::coplanar::{self, Moved};
use super::fill::Filler;
use super::filling::Filling;
use super::groups::Findings;
use super::rim::Rim;
use super::room::Room;
use super::sides::{Sides, Target};
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{ClippedData, Extent, Gauge, Keep, Part, Reaches, Survey};
use crate::gpu::Waiting;

/// The drafts of a cut, with each face that lies in a plane on its solid's side.
pub(super) struct Cut<'a> {
    engines: &'a Engines,
    pub gauge: Gauge<'a>,
    pub sides: Sides,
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
        let sides = Sides {
            rim: rim.unwrap_or_default(),
            inside: inside.unwrap_or_default(),
            outside: outside.unwrap_or_default(),
            touching,
        };
        Ok(Self {
            engines,
            gauge,
            sides,
            faces,
            moved,
        })
    }

    /// Gives the triangles from this one on no part in the rim.
    pub fn end_solid_at(&mut self, end: u32) {
        self.sides.rim.take(|source| source >= end);
        self.moved.retain(|moved| moved.source < end);
    }

    pub fn rim(&self, reaches: &Reaches) -> Rim {
        self.rim_of(&self.sides, reaches)
    }

    fn rim_of(&self, sides: &Sides, reaches: &Reaches) -> Rim {
        Rim::new(self.gauge.mesh, reaches, &sides.rim, &self.moved, |_, _| {
            false
        })
    }

    pub fn fill(&self, rim: &Rim, room: &Room<'_>, reaches: &Reaches) -> Result<Filling> {
        let filler = Filler {
            engines: self.engines,
            reaches,
            room,
            is_inside: &|triangle| self.faces.binary_search(&triangle).is_err(),
            findings: &Findings::default(),
        };
        filler.fill(&rim.vertices, &rim.walks)
    }

    pub fn finish(
        mut self,
        extent: &Extent,
        reaches: &Reaches,
        targets: &mut [Target<'_>],
    ) -> Result<()> {
        let sides = std::mem::take(&mut self.sides);
        let room = &Room::new(&self.gauge, extent);
        let fill = |sides: &Sides| {
            let rim = self.rim_of(sides, reaches);
            let filling = self.fill(&rim, room, reaches)?;
            Ok((rim.numbers, filling))
        };
        sides.close((self.engines, self.gauge.mesh), (room, fill), targets)
    }

    /// One side's surface alone.
    pub fn surface(&self, keep: Keep) -> Result<ClippedData> {
        let mut surface = ClippedData::default();
        self.engines
            .assemble(self.gauge.mesh, self.sides.draft(keep), &mut surface)
            .map(|_| surface)
    }
}
