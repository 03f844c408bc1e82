//! Many parallel sections in one pass, at the cost of the mesh plus the output.
//!
//! Each vertex gets a *level*: the number of planes that it is above. A triangle then crosses just the planes
//! from its lowest level to its highest. It is listed for each *band*, a run of consecutive planes, that those are in.
//! A vertex on a plane counts as below it, so each crossing is one segment from one edge to another, and
//! segments are joined by those edges.

mod sources;
mod stack;
mod trace;

use glam::DVec3;
use rayon::prelude::*;

use self::stack::{BAND, MOST_SEGMENTS, Stack};
use self::trace::Memory;
use super::outline::Outline;
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{Blend, Float, Mesh, MeshData, Primitive, direction};
use crate::listener::Listener;

/// The outlines at one height, and where they came from. [`Source::sections_with_sources`](crate::Source::sections_with_sources) makes them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section<T = f64> {
    /// As [`Clipper::sections`] finds them.
    pub outlines: Vec<Outline<T>>,
    /// For each segment of each outline in turn, the triangle that it is on. A closed outline has as many segments as
    /// points. A bridge has the triangle that it starts from.
    pub sources: Vec<u32>,
    /// For each point of each outline in turn, the edge that it is on. At a seam, that is an edge of the segment that starts there.
    pub blends: Vec<Blend>,
}

impl Clipper {
    /// The outlines of a mesh at each of many heights along a direction, in the order of `heights`.
    ///
    /// Seen from above, an outline runs anticlockwise around a solid. Where a height meets a flat face, the
    /// section is the one just above. Gaps are [bridged](Self::with_gap_limit) as for caps, and outlines that
    /// stay open are returned so. Triangles with a position that is not finite are left out. This runs on
    /// the host's threads, whatever the engine.
    ///
    /// ```
    /// use outcode::{Clipper, samples};
    ///
    /// let layers = Clipper::cpu().sections(&samples::torus(48, 24).mesh(), [0.0, 0.0, 1.0], &[0.5, 0.6, 9.0])?;
    /// assert_eq!(Vec::from_iter(layers.iter().map(Vec::len)), [2, 2, 0]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadPlane`] if `normal` has no direction or a height is not finite, [`Error::Unsupported`]
    /// for lines and points, [`Error::BadIndex`], and [`Error::TooLarge`] past 2³⁰ segments, or
    /// 2²⁶ on a 32-bit target.
    pub fn sections(
        &self,
        mesh: &Mesh<'_>,
        normal: impl Into<DVec3>,
        heights: &[f64],
    ) -> Result<Vec<Vec<Outline>>> {
        Slicing::new(self, normal.into(), heights).outlines(&mesh.0)
    }
}

/// The sections that a caller asks for, of a mesh of either precision.
#[derive(Clone, Copy)]
pub(crate) struct Slicing<'a> {
    pub normal: DVec3,
    pub heights: &'a [f64],
    pub gap_limit: f64,
    /// If not, a [`Section`] has only its outlines.
    pub has_sources: bool,
    pub listener: Listener<'a>,
}

impl<'a> Slicing<'a> {
    pub fn new(clipper: &Clipper, normal: DVec3, heights: &'a [f64]) -> Self {
        Self {
            normal,
            heights,
            gap_limit: clipper.0.gap_limit,
            has_sources: false,
            listener: Listener::default(),
        }
    }

    pub fn outlines<T: Float>(&self, mesh: &MeshData<'_>) -> Result<Vec<Vec<Outline<T>>>> {
        let sections = self.sections(mesh)?.into_iter();
        Ok(sections.map(|section| section.outlines).collect())
    }

    pub fn sections<T: Float>(&self, mesh: &MeshData<'_>) -> Result<Vec<Section<T>>> {
        let Self {
            normal, heights, ..
        } = *self;
        let bad_plane = |height: f64| Error::BadPlane(normal.extend(-height).into());
        let up = direction(normal).ok_or_else(|| bad_plane(0.0))?;
        if let Some(&height) = heights.iter().find(|height| !height.is_finite()) {
            return Err(bad_plane(height));
        } else if mesh.primitive != Primitive::Triangles {
            return Err(Error::Unsupported("only triangles have sections".into()));
        } else if heights.len() as u64 >= MOST_SEGMENTS {
            return Err(Error::TooLarge(format!(
                "there must be fewer than {MOST_SEGMENTS} heights"
            )));
        }
        let mut order = Vec::from_iter(0..heights.len());
        order.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        let stack = Stack::new(
            mesh,
            up,
            Vec::from_iter(order.iter().map(|&layer| heights[layer])),
        );
        let lists = stack.list_crossings()?;

        let bands = heights.len().div_ceil(BAND);
        let steps = self.listener.steps(bands, 1.0);
        let trace = |memory: &mut Memory, band| {
            steps
                .begin()
                .map(|()| stack.trace_band(band, &lists, memory, self))
        };
        let traced = (0..bands).into_par_iter().map_init(Memory::default, trace);
        let traced = traced.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        let mut layers = Vec::from_iter(order.into_iter().zip(traced));
        layers.sort_by_key(|&(layer, _)| layer);
        Ok(layers.into_iter().map(|(_, section)| section).collect())
    }
}
