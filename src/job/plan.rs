//! What a job asks for.

use super::region::Region;
use crate::footprint::Footprint;
use crate::geometry::Keep;
use crate::solid::Grid;

/// Which material caps get, in a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CapMaterial {
    /// A red one, named `cap`.
    #[default]
    Own,
    /// That of the body which each one closes.
    Body,
}

/// Describes a cut: what to keep, how to divide that into parts, and whether to cap them.
/// [`Clipper::run`](crate::Clipper::run) runs it.
///
/// | to get | write |
/// | --- | --- |
/// | what a region keeps | `Job::new(region)` |
/// | the model with that cut away | `.keep(Keep::Outside)` |
/// | both sides | `.with_rest()` |
/// | a part for each of many regions | `Job::each(regions)` |
/// | a part for each cell of a grid | `Job::tiles(grid)`, or `.tiled(grid)` after any of those |
/// | closed solids | `.capped()` |
/// | whole faces, with a ragged border | `.whole()` |
///
/// ```
/// use outcode::{Clipper, Grid, Job, Plane, samples};
///
/// let (clipper, torus) = (Clipper::cpu(), samples::torus(48, 24));
/// let beds = Grid::dividing([-1.5; 3], [1.5; 3], [2, 2, 1])?;
/// let job = Job::new(Plane::new(0.0, 0.0, -1.0, 0.55)?).tiled(beds).capped();
/// let parts = clipper.run(&torus.mesh().into(), &job).collect::<Result<Vec<_>, _>>()?;
/// assert!(parts.len() == 4 && parts[3].cell() == [1, 1, 0]);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Job {
    pub(super) regions: Vec<Region>,
    keep: Keep,
    has_rest: bool,
    pub(super) is_whole: bool,
    pub(super) grid: Option<Grid>,
    pub(super) caps: Option<CapMaterial>,
}

impl Job {
    /// Keeps what is in a region. It has one part, which may be empty.
    pub fn new(region: impl Into<Region>) -> Self {
        Self::each([region])
    }

    /// Has a part for each of `regions`, at a cost that follows what they touch. Where footprints share a border, their
    /// parts meet bit for bit, even if one has a corner on the other's edge.
    pub fn each(regions: impl IntoIterator<Item: Into<Region>>) -> Self {
        let mut regions = Vec::<Region>::from_iter(regions.into_iter().map(Into::into));
        if regions.len() > 1 {
            let footprints = regions.iter_mut().flat_map(|region| &mut region.footprints);
            Footprint::fit_together(footprints.collect());
        }
        Self {
            regions,
            keep: Keep::Inside,
            has_rest: false,
            is_whole: false,
            grid: None,
            caps: None,
        }
    }

    /// Keeps everything, and [dices](Self::tiled) it.
    pub fn tiles(grid: Grid) -> Self {
        Self::new(Region::default()).tiled(grid)
    }

    /// Chooses the side of each region to keep.
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Gives the other side too, as the next part. The two meet bit for bit.
    pub fn with_rest(self) -> Self {
        Self {
            has_rest: true,
            ..self
        }
    }

    /// Cuts no primitive: one that is even partly on the kept side is kept whole, as by [`Pick::Meeting`](crate::Pick::Meeting).
    /// [The rest](Self::with_rest) is then all the others. The counts are still those that cutting would give. A ragged border cannot be capped.
    pub fn whole(self) -> Self {
        Self {
            is_whole: true,
            ..self
        }
    }

    /// Dices each part, and gives the cells that are not empty, in order of x, then y, then z. Neighbours meet bit
    /// for bit, and what lies in a wall between two goes to the higher.
    pub fn tiled(self, grid: Grid) -> Self {
        Self {
            grid: Some(grid),
            ..self
        }
    }

    /// Closes each cut through the triangles with flat faces, as [`clip_solid`](crate::Clipper::clip_solid) describes.
    /// A region's planes are numbered first, then its footprints, and then a cell's walls as in [`Volume::from_box`](crate::Volume::from_box).
    pub fn capped(self) -> Self {
        self.capped_with(CapMaterial::Own)
    }

    /// As [`capped`](Self::capped), with a choice of material.
    pub fn capped_with(self, material: CapMaterial) -> Self {
        Self {
            caps: Some(material),
            ..self
        }
    }

    /// The sides that each region gives, in order.
    pub(super) fn sides(&self) -> &'static [Keep] {
        let both = match self.keep {
            Keep::Inside => &[Keep::Inside, Keep::Outside],
            Keep::Outside => &[Keep::Outside, Keep::Inside],
        };
        &both[..1 + usize::from(self.has_rest)]
    }
}

/// What a job on files must know before it reads them.
#[cfg(feature = "formats")]
impl Job {
    /// `None` if it has a grid.
    pub(crate) fn part_count(&self) -> Option<usize> {
        (self.grid.is_none()).then(|| self.regions.len() * self.sides().len())
    }

    pub(crate) fn is_capped(&self) -> bool {
        self.caps.is_some()
    }

    pub(crate) fn keeps_everything(&self) -> bool {
        self.regions == [Region::default()] && self.sides() == [Keep::Inside]
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &super::Field> {
        self.regions.iter().flat_map(|region| &region.fields)
    }

    /// The [miss](crate::Part::miss) of a source with these bounds, if nothing of it is in a region.
    pub(crate) fn miss(&self, bounds: Option<[glam::DVec3; 2]>) -> Option<String> {
        Region::why_empty(&self.regions, bounds)
    }
}
