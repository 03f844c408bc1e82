//! Many parallel sections in one pass, at the cost of the mesh plus the output.
//!
//! Each vertex gets a *level*: the number of planes that it is above. A triangle then crosses just the planes
//! from its lowest level to its highest. It is listed for each *band*, a run of consecutive planes, that those are in.
//! A vertex on a plane counts as below it, so each crossing is one segment from one edge to another, and
//! segments are joined by those edges.

mod stack;
mod trace;

use glam::DVec3;
use rayon::prelude::*;

use self::stack::{BAND, MOST_SEGMENTS, Stack};
use self::trace::Memory;
use super::outline::Outline;
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{Float, Mesh, MeshData, Primitive, direction};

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
        sections(&mesh.0, normal.into(), heights, self.0.gap_limit)
    }
}

/// As [`Clipper::sections`], for a mesh of either precision.
pub(crate) fn sections<T: Float>(
    mesh: &MeshData<'_>,
    normal: DVec3,
    heights: &[f64],
    gap_limit: f64,
) -> Result<Vec<Vec<Outline<T>>>> {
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

    let trace = |memory: &mut Memory, band| stack.trace_band(band, &lists, memory, gap_limit);
    let traced: Vec<_> = (0..heights.len().div_ceil(BAND))
        .into_par_iter()
        .map_init(Memory::default, trace)
        .collect();
    let mut layers = vec![Vec::new(); heights.len()];
    order
        .into_iter()
        .zip(traced.into_iter().flatten())
        .for_each(|(layer, outlines)| layers[layer] = outlines);
    Ok(layers)
}
