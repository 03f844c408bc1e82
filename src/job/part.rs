//! One result of a job.

use super::field::Level;
use super::plan::CapMaterial;
use super::source::Source;
use super::tally::Tally;
use crate::error::Result;
use crate::geometry::{Arrays, Clipped, Keep, Primitive};
use crate::solid::{Bridges, Caps, Solid};

/// One result of a [`Job`](crate::Job). However many cuts made it, its sources and blends name the primitives and
/// vertices of the job's [`Source`], so attributes are carried over once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub(super) number: usize,
    pub(super) cell: [i64; 3],
    pub(crate) surfaces: Vec<Clipped>,
    /// Those of the triangles.
    pub(crate) caps: Option<(Caps, CapMaterial)>,
    /// Whether its job has a grid or many regions.
    pub(crate) is_one_of_many: bool,
    /// Which side of its region it is, and the region's limits on properties.
    pub(crate) keep: Keep,
    pub(crate) levels: Vec<Level>,
    /// For each kind, how many of the primitives that were dropped have a finite position.
    pub(super) without_value: [u64; 3],
    /// For a job's first part, if its footprints have all missed the source.
    pub(super) missed: Option<String>,
}

impl Part {
    /// Which region and side it is, from zero. With [the rest](crate::Job::with_rest), region `k` has the
    /// numbers `2k` and `2k + 1`.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its cell in the job's grid, or zeros if there is none.
    pub fn cell(&self) -> [i64; 3] {
        self.cell
    }

    /// One result for each kind of primitive in the source: triangles, lines or points. A tile omits the kinds that
    /// are empty. If the source is in doubles, these positions are f32, relative to [`Shifted::origin`](crate::Shifted::origin),
    /// and [`into_arrays`](Self::into_arrays) gives the doubles.
    pub fn surfaces(&self) -> &[Clipped] {
        &self.surfaces
    }

    /// The faces that close its triangles, if the job is capped and the source has triangles.
    pub fn caps(&self) -> Option<&Caps> {
        self.caps.as_ref().map(|(caps, _)| caps)
    }

    /// How many of the source's primitives, of the kinds that it has, were left out for a position that is not
    /// finite, or a value that is not a number.
    pub fn dropped(&self) -> u64 {
        self.surfaces
            .iter()
            .map(|surface| surface.counts().dropped)
            .sum()
    }

    /// How many outlines got no cap, because the mesh is too far from closed there. For a tile, this includes every such outline
    /// of the cut before dicing, even one that is in another tile.
    pub fn unclosed(&self) -> usize {
        self.caps().map_or(0, Caps::unclosed)
    }

    /// The gaps that were bridged for its caps. A tile counts as for [`unclosed`](Self::unclosed).
    pub fn bridges(&self) -> Bridges {
        self.caps().map(|caps| caps.bridges).unwrap_or_default()
    }

    /// A warning that the job's footprints all miss the source, with the bounds of both. Only the first part has it. The
    /// usual cause is that they are in different coordinate systems.
    pub fn miss(&self) -> Option<&str> {
        self.missed.as_deref()
    }

    /// Warnings about this part, a line each: dropped primitives, outlines with no cap, and bridged gaps. Its [miss](Self::miss) comes last.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.tally().warnings();
        warnings.extend(self.missed.clone());
        warnings
    }

    pub(crate) fn tally(&self) -> Tally {
        let mut tally = Tally {
            without_value: self.without_value,
            cap_triangles: self.caps().map(|caps| caps.triangles().len()),
            unclosed: self.unclosed(),
            bridges: self.bridges(),
            ..Tally::default()
        };
        for surface in &self.surfaces {
            let kind = surface.primitive() as usize;
            (tally.counts[kind], tally.kept[kind]) = (surface.counts(), surface.len() as u64);
        }
        tally
    }

    /// Hands over the vectors of each kind, with the caps after the triangles, as [`Solid::into_arrays`] does.
    ///
    /// # Errors
    /// [`BadLayout`](crate::Error::BadLayout) if it has caps and was cut from another source.
    pub fn into_arrays(self, source: &Source<'_>) -> Result<Vec<Arrays>> {
        let arrays = |(solid, material): (Solid, Option<_>)| match material {
            Some(_) => solid.into_arrays(&source.surface()?),
            None => Ok(solid.surface.into()),
        };
        self.into_solids().map(arrays).collect()
    }

    /// Whether it shows that its region has nothing in it.
    pub(crate) fn is_all_outside(&self) -> bool {
        self.surfaces.iter().map(Clipped::counts).all(|counts| {
            let inside = match self.keep {
                Keep::Inside => counts.accepted,
                Keep::Outside => counts.rejected,
            };
            inside + counts.cut == 0
        }) && self.caps().is_none_or(|caps| caps.triangles().is_empty())
    }

    /// The same part with nothing in it.
    pub(super) fn emptied(&self) -> Self {
        Self {
            surfaces: Vec::new(),
            caps: None,
            levels: self.levels.clone(),
            missed: self.missed.clone(),
            ..*self
        }
    }

    /// Adds one kind. Its caps count only if there is a material for them.
    pub(super) fn add(&mut self, solid: Solid, material: Option<CapMaterial>) {
        if let Some(material) = material {
            self.caps = Some((solid.caps, material));
        }
        self.surfaces.push(solid.surface);
    }

    /// Each kind, as it was added.
    pub(super) fn into_solids(mut self) -> impl Iterator<Item = (Solid, Option<CapMaterial>)> {
        self.surfaces.into_iter().map(move |surface| {
            let is_triangles = surface.primitive() == Primitive::Triangles;
            let (caps, material) = self.caps.take_if(|_| is_triangles).unzip();
            let caps = caps.unwrap_or_default();
            (Solid { surface, caps }, material)
        })
    }
}
