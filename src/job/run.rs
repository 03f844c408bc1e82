//! Runs a job: cuts each kind of primitive by each region, and then dices what that leaves.

use std::cell::LazyCell;
use std::iter::Peekable;

use pollster::block_on;
use rayon::prelude::*;

use super::part::Part;
use super::plan::{CapMaterial, Job};
use super::region::Region;
use super::sides;
use super::source::Source;
use super::whole::make_whole;
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::footprint;
use crate::geometry::{Clipped, ClippedData, Keep, Mesh, MeshData, Primitive, Volume};
use crate::gpu::Waiting;
use crate::listener::Steps;
use crate::solid::{Grid, Remains, Solid, Whole};
use crate::verify::{Candidate, Verification, verify, verify_footprint};

type Parts<'a> = Box<dyn Iterator<Item = Result<Part>> + Send + 'a>;

/// The share of a tiled job's progress that goes to the cuts by its regions.
const BEFORE_TILES: f64 = 0.1;

impl Clipper {
    /// Runs a job, and yields its parts in order of [number](Part::number) and then of [cell](Part::cell).
    ///
    /// The regions are cut during the call. Tiles are cut as they are asked for, so memory does not grow with
    /// their number. A side that the job does not ask for is not built.
    ///
    /// ```
    /// use outcode::{Clipper, Field, Job, Plane, Region, glam::DVec3, samples};
    ///
    /// let (clipper, knot) = (Clipper::cpu(), samples::knot(256, 16));
    /// let dome = Region::from(Plane::new(0.0, 0.0, 1.0, 0.0)?).and(Field::Sphere(DVec3::ZERO, 1.0));
    /// for part in clipper.run(&knot.mesh().into(), &Job::new(dome).with_rest()) {
    ///     assert!(part?.surfaces()[0].counts().cut > 0);
    /// }
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NoProperty`]; [`Error::TooManyPlanes`]; [`Error::Unsupported`] for caps over a field or whole faces, whose border is not
    /// flat; [`Error::Stopped`]; or as [`clip`](Self::clip). It yields nothing after one.
    pub fn run<'a>(
        &'a self,
        source: &Source<'a>,
        job: &Job,
    ) -> impl Iterator<Item = Result<Part>> + Send + use<'a> {
        let parts = self.start(source, job);
        let mut has_failed = false;
        let parts = parts.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))));
        parts.take_while(move |part| !std::mem::replace(&mut has_failed, part.is_err()))
    }

    fn start<'a>(&'a self, source: &Source<'a>, job: &Job) -> Result<Parts<'a>> {
        if job.caps.is_some() && job.regions.iter().any(|region| !region.fields.is_empty()) {
            return Err(Error::Unsupported(
                "a cut by a field is not flat, so it cannot be capped".into(),
            ));
        } else if job.caps.is_some() && job.is_whole {
            return Err(Error::Unsupported(
                "whole faces leave a ragged border, which cannot be capped".into(),
            ));
        }
        let volumes = job
            .regions
            .iter()
            .map(Region::volume)
            .collect::<Result<Vec<_>>>()?;
        let Some(grid) = job.grid.clone() else {
            return Ok(Box::new(
                self.cut(source, job, &volumes)?.into_iter().map(Ok),
            ));
        };
        let (listener, cells) = (source.listener, grid.clone());
        let count = (volumes.len() * job.sides().len()) as f64;
        let told = move |part: Result<Part>| {
            let part = part?;
            let share = (part.number as f64 + cells.share_done(part.cell, 0.0)) / count;
            listener
                .tell(BEFORE_TILES + (1.0 - BEFORE_TILES) * share)
                .map(|()| part)
        };
        if job.regions == [Region::default()] && job.sides() == [Keep::Inside] {
            let whole = |mesh: &MeshData<'a>| (Whole::Mesh(mesh.clone()), caps_of(job, mesh));
            let tiles = self.dice_kinds(Part::default(), source.meshes.iter().map(whole), &grid);
            return Ok(Box::new(tiles.map(told)));
        }

        let totals = Vec::from_iter(source.meshes.iter().map(MeshData::len));
        let (parts, sides) = (self.cut(source, job, &volumes)?, job.sides().len());
        let numbered =
            |(volume, region): (&Volume, &Region)| volume.planes().len() + region.footprints.len();
        let planes = Vec::from_iter(volumes.iter().zip(&job.regions).map(numbered));
        let tiles = parts.into_iter().flat_map(move |part| {
            let (planes, like) = (planes[part.number / sides], part.emptied());
            let remains = part
                .into_solids()
                .zip(&totals)
                .map(|((solid, caps), &total)| {
                    (
                        Whole::Remains(Remains::new(solid, total, planes).into()),
                        caps,
                    )
                });
            self.dice_kinds(like, remains, &grid)
        });
        Ok(Box::new(tiles.map(told)))
    }

    /// A part for each side of each region. `volumes` has the regions' planes.
    fn cut(&self, source: &Source<'_>, job: &Job, volumes: &[Volume]) -> Result<Vec<Part>> {
        let sides = job.sides();
        let part = |number: usize| Part {
            number,
            keep: sides[number % sides.len()],
            levels: job.regions[number / sides.len()].levels(source),
            is_one_of_many: volumes.len() > 1,
            ..Part::default()
        };
        let mut parts = Vec::from_iter((0..volumes.len() * sides.len()).map(part));
        let share = job.grid.as_ref().map_or(1.0, |_| BEFORE_TILES);
        let steps = source
            .listener
            .steps(volumes.len() * source.meshes.len(), share);
        for mesh in &source.meshes {
            let mut solids = self.cut_kind(source, mesh, (job, volumes), &steps)?;
            if job.is_whole {
                let regions = solids.par_chunks_mut(sides.len());
                regions.try_for_each(|sides| make_whole(&self.0, mesh, sides))?;
            }
            let without_position = LazyCell::new(|| source.not_finite(Some(mesh.primitive)));
            for (part, solid) in parts.iter_mut().zip(solids) {
                let dropped = solid.surface.counts().dropped;
                if dropped > 0 && !job.regions[part.number / sides.len()].fields.is_empty() {
                    part.without_value[mesh.primitive as usize] =
                        dropped.saturating_sub(*without_position);
                }
                part.add(solid, caps_of(job, mesh));
            }
        }
        if job
            .regions
            .iter()
            .any(|region| !region.footprints.is_empty())
            && parts.iter().all(Part::is_all_outside)
        {
            parts[0].missed = Region::why_empty(&job.regions, source.bounds());
        }
        Ok(parts)
    }

    fn cut_kind(
        &self,
        source: &Source<'_>,
        mesh: &MeshData<'_>,
        (job, volumes): (&Job, &[Volume]),
        steps: &Steps<'_>,
    ) -> Result<Vec<Solid>> {
        let (sides, is_capped) = (job.sides(), caps_of(job, mesh).is_some());
        let open = |surfaces: Vec<ClippedData>| {
            let solid = |surface| Solid {
                surface: Clipped(surface),
                ..Solid::default()
            };
            Vec::from_iter(surfaces.into_iter().map(solid))
        };
        let cut = |mesh: &MeshData<'_>, volume, region: &Region| match is_capped {
            true if region.footprints.is_empty() => self.solids(mesh, volume, sides),
            true => footprint::solids(&self.0, mesh, (volume, &region.footprints), sides),
            false => sides::cut(&self.0, (source, mesh), (volume, region), sides).map(open),
        };
        let is_convex = |region: &Region| region.fields.is_empty() && region.footprints.is_empty();
        match (volumes, sides) {
            ([volume], _) => steps
                .begin()
                .and_then(|()| cut(mesh, volume, &job.regions[0])),
            // A GPU takes all of these at once.
            (_, &[side]) if !is_capped && job.regions.iter().all(is_convex) => block_on(
                self.0
                    .clip_each(mesh, volumes, side.into(), steps, Waiting::Block),
            )
            .map(open),
            _ => {
                let (mesh, regions) = (
                    mesh.clone().prepared(),
                    volumes.par_iter().zip(&job.regions),
                );
                let all = regions.map(|(volume, region)| {
                    steps.begin().and_then(|()| cut(&mesh, volume, region))
                });
                Ok(all
                    .collect::<Result<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect())
            }
        }
    }

    /// Each kind's tiles come in order of cell, so they are merged. Each is otherwise `like` this empty part.
    fn dice_kinds<'a>(
        &'a self,
        like: Part,
        kinds: impl Iterator<Item = (Whole<'a>, Option<CapMaterial>)>,
        grid: &Grid,
    ) -> Parts<'a> {
        let kinds = kinds.filter(|(whole, _)| whole.mesh().len() > 0);
        let tiles = |(whole, caps): (_, Option<_>)| {
            (self.dice(whole, grid, caps.is_some()).peekable(), caps)
        };
        let mut kinds: Vec<(Peekable<_>, _)> = kinds.map(tiles).collect();
        // An error has no cell, and sorts first.
        let cell_of = |tile: &Result<([i64; 3], Solid)>| tile.as_ref().ok().map(|tile| tile.0);
        Box::new(std::iter::from_fn(move || {
            let cell = kinds
                .iter_mut()
                .filter_map(|(tiles, _)| tiles.peek().map(cell_of))
                .min()?;
            let mut part = Part {
                cell: cell.unwrap_or_default(),
                is_one_of_many: true,
                ..like.clone()
            };
            for (tiles, caps) in &mut kinds {
                match tiles.next_if(|tile| cell_of(tile) == cell) {
                    Some(Ok((_, solid))) => part.add(solid, *caps),
                    Some(Err(error)) => return Some(Err(error)),
                    None => {}
                }
            }
            Some(Ok(part))
        }))
    }
}

/// The material of this kind's caps, if it gets any.
fn caps_of(job: &Job, mesh: &MeshData<'_>) -> Option<CapMaterial> {
    job.caps
        .filter(|_| mesh.primitive == Primitive::Triangles && mesh.len() > 0)
}

impl Job {
    /// Checks one of its parts against the f64 reference, as [`verify`] does, and gives a verdict on each surface.
    ///
    /// # Errors
    /// [`Error::Unsupported`] for a job with a field, a grid or whole faces, or a region with several footprints; [`Error::BadLayout`] if the part is not of this job
    /// and this source, or as [`verify`].
    pub fn verify(&self, source: &Source<'_>, part: &Part) -> Result<Vec<Verification>> {
        let sides = self.sides();
        let region = self.regions.get(part.number / sides.len());
        if self.grid.is_some()
            || self.is_whole
            || region.is_some_and(|region| !region.fields.is_empty() || region.footprints.len() > 1)
        {
            return Err(Error::Unsupported(
                "only a cut by planes and at most one footprint can be verified".into(),
            ));
        }
        let Some(region) = region.filter(|_| part.surfaces.len() == source.meshes.len()) else {
            return Err(Error::BadLayout(
                "the part is from another job or source".into(),
            ));
        };
        let (volume, keep) = (region.volume()?, sides[part.number % sides.len()]);
        let check = |(mesh, surface): (&MeshData<'_>, &Clipped)| {
            let mut candidate = Candidate::exactly(surface);
            if let Some(caps) = part
                .caps()
                .filter(|_| mesh.primitive == Primitive::Triangles)
            {
                candidate = candidate
                    .with_caps(caps.positions(), caps.triangles(), caps.sources())
                    .with_doubles_of_caps(caps.doubles.as_ref());
            }
            match region.footprints.first() {
                Some(footprint) => verify_footprint(mesh, (&volume, footprint), keep, &candidate),
                None => verify(&Mesh(mesh.clone()), &volume, keep, &candidate),
            }
        };
        source
            .meshes
            .iter()
            .zip(&part.surfaces)
            .map(check)
            .collect()
    }
}
