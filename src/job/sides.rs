//! Cuts one mesh by footprints, by a volume and by fields, one after another.
//!
//! The inside alone shrinks from cut to cut. For the outside, each cut goes through both sides of the ones before
//! it: if it left their outside alone, that would meet the new pieces in T-junctions.

use pollster::block_on;

use super::field::{Field, Values};
use super::region::Region;
use super::source::Source;
use crate::engines::Engines;
use crate::error::Result;
use crate::footprint::Footprint;
use crate::geometry::{ClippedData, Draft, Gauge, Keep, MeshData, Part, Volume};
use crate::gpu::Waiting;

/// A mesh part of the way through its cuts.
struct Cutting<'a> {
    engines: &'a Engines,
    source: &'a Source<'a>,
    whole: &'a MeshData<'a>,
    /// What the cuts so far have left, if there were any.
    left: Option<ClippedData>,
    /// For each primitive of that, whether one of them put it outside. Empty if that side is not wanted.
    is_outside: Vec<bool>,
    /// How many primitives of the whole they dropped.
    dropped: u64,
}

#[derive(Clone, Copy)]
enum Cut<'a> {
    Planes(&'a Volume),
    Footprint(&'a Footprint),
    Field(&'a Field),
}

/// Each of `sides` of a region, whose planes are those of `volume`.
pub(super) fn cut(
    engines: &Engines,
    (source, whole): (&Source<'_>, &MeshData<'_>),
    (volume, region): (&Volume, &Region),
    sides: &[Keep],
) -> Result<Vec<ClippedData>> {
    let mut cutting = Cutting {
        engines,
        source,
        whole,
        left: None,
        is_outside: Vec::new(),
        dropped: 0,
    };
    // Footprints come first, since the boxes of a prepared mesh serve only the first cut.
    let planes = Some(Cut::Planes(volume)).filter(|_| !volume.planes().is_empty());
    let cuts = region.footprints.iter().map(Cut::Footprint).chain(planes);
    let mut cuts = Vec::from_iter(cuts.chain(region.fields.iter().map(Cut::Field)));
    let last = cuts.pop().unwrap_or(Cut::Planes(volume));
    for cut in cuts {
        cutting.advance(cut, sides.contains(&Keep::Outside))?;
    }
    cutting.finish(last, sides)
}

impl Cutting<'_> {
    fn mesh(&self) -> MeshData<'_> {
        (self.left.as_ref()).map_or_else(|| self.whole.clone(), |left| left.mesh())
    }

    /// The drafts of the inside and of the outside. One that is not wanted is empty.
    fn drafts(&mut self, cut: Cut<'_>, wanted: [bool; 2]) -> Result<[Draft; 2]> {
        let parts = [Part::Inside, Part::Outside].into_iter().zip(wanted);
        let parts = Vec::from_iter(parts.filter_map(|(part, is_wanted)| is_wanted.then_some(part)));
        let (mesh, mut dropped) = (self.mesh(), None);
        let drafts = match cut {
            Cut::Planes(volume) => block_on(self.engines.drafts(
                &Gauge::new(&mesh, volume)?,
                &parts,
                Waiting::Block,
            ))?,
            Cut::Footprint(footprint) => {
                let sides = footprint.drafts(self.engines, &mesh, &parts)?;
                let both = [sides.inside, sides.outside].into_iter().zip(wanted);
                both.filter_map(|(draft, is_wanted)| is_wanted.then_some(draft))
                    .collect()
            }
            Cut::Field(field) => {
                let values = field.values(self.source, self.left.as_ref())?;
                let mut drafts = self.engines.drafts_by_values(&mesh, &values, &parts)?;
                drafts.iter_mut().for_each(|draft| field.snap(&mesh, draft));
                let left = self.left.as_ref().filter(|_| drafts[0].counts.dropped > 0);
                dropped = left.map(|left| sources_without(&values, left));
                drafts
            }
        };
        self.dropped += dropped.unwrap_or(drafts[0].counts.dropped);
        let mut drafts = drafts.into_iter();
        Ok(wanted.map(|is_wanted| {
            is_wanted
                .then(|| drafts.next())
                .flatten()
                .unwrap_or_default()
        }))
    }

    fn assemble(&self, draft: &Draft) -> Result<ClippedData> {
        let mut result = ClippedData::default();
        self.engines.assemble(&self.mesh(), draft, &mut result)?;
        Ok(result)
    }

    fn was_outside(&self, primitive: u32) -> bool {
        self.is_outside.get(primitive as usize) == Some(&true)
    }

    /// Makes a cut that is not the last.
    fn advance(&mut self, cut: Cut<'_>, wants_outside: bool) -> Result<()> {
        let [inside, outside] = self.drafts(cut, [true, wants_outside])?;
        let left = if wants_outside {
            let (both, _, mut is_outside) =
                self.engines.assemble_both(&self.mesh(), inside, &outside)?;
            for (is_outside, &source) in is_outside.iter_mut().zip(&both.sources) {
                *is_outside |= self.was_outside(source);
            }
            self.is_outside = is_outside;
            both
        } else {
            self.assemble(&inside)?
        };
        self.left = Some(left.after(self.left.as_ref()));
        Ok(())
    }

    fn finish(mut self, cut: Cut<'_>, sides: &[Keep]) -> Result<Vec<ClippedData>> {
        let has_earlier = self.is_outside.contains(&true);
        let wanted = [Keep::Inside, Keep::Outside].map(|side| sides.contains(&side));
        let [mut inside, mut outside] = self.drafts(cut, [wanted[0] || has_earlier, wanted[1]])?;
        if has_earlier {
            outside = inside
                .take(|source| self.was_outside(source))
                .union(&outside);
        }
        let side = |side: &Keep| {
            let mut result = self.assemble(if *side == Keep::Inside {
                &inside
            } else {
                &outside
            })?;
            if self.left.is_some() {
                result = result.after(self.left.as_ref());
                result.recount(self.whole.len(), self.dropped);
            }
            Ok(result)
        };
        let results = sides.iter().map(side).collect();
        self.engines.recycle(vec![inside, outside]);
        results
    }
}

/// How many primitives of the whole have a piece in `left` with a value that is not a number.
fn sources_without(values: &Values<'_>, left: &ClippedData) -> u64 {
    let pieces = left
        .indices
        .chunks(left.primitive.corners())
        .zip(&left.sources);
    let lacks = |&vertex: &u32| values(vertex).is_nan();
    let lost = pieces.filter_map(|(corners, source)| corners.iter().any(lacks).then_some(source));
    Vec::from_iter(lost).chunk_by(|a, b| a == b).count() as u64
}
