//! What is to be cut, be it the caller's arrays or a file's.

use outcode::glam::{DMat4, DVec3, Vec3};
use outcode::{Mesh, Primitive, Volume};
use rayon::prelude::*;

use crate::errors::Result;
use crate::runtime::Runtime;

/// Triangles, lines and points over one array of vertices.
pub struct Subject<'a> {
    /// Relative to `origin`.
    pub positions: &'a [[f32; 3]],
    /// The same in the caller's coordinates, if those were doubles.
    pub doubles: Option<&'a [[f64; 3]]>,
    pub origin: DVec3,
    /// Each kind's indices. There is at least one kind, and triangles come last.
    pub primitives: Vec<(Primitive, &'a [u32])>,
}

/// For each height, the points of each outline and whether it is closed.
pub type Sections = Vec<Vec<(Vec<[f64; 3]>, bool)>>;

impl Subject<'_> {
    /// One for each kind of primitive.
    pub fn meshes(&self) -> Result<Vec<Mesh<'_>>> {
        let mesh =
            |&(kind, indices): &(Primitive, _)| Ok(Mesh::new(kind, self.positions, indices)?);
        self.primitives.iter().map(mesh).collect()
    }

    /// The same volume, relative to the origin.
    pub fn local(&self, volume: &Volume) -> Result<Volume> {
        Ok(volume.pulled_back(DMat4::from_translation(self.origin))?)
    }

    /// The box around the finite vertices that are in use, in the caller's coordinates.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let at = |&vertex: &u32| match self.doubles {
            Some(doubles) => doubles.get(vertex as usize).map(|&at| DVec3::from(at)),
            None => (self.positions.get(vertex as usize)).map(|&at| Vec3::from(at).as_dvec3()),
        };
        let corners = self.primitives.par_iter().flat_map(|(_, indices)| *indices);
        let points = corners.filter_map(at).filter(|point| point.is_finite());
        (points.map(|point| [point; 2])).reduce_with(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// The outlines of its triangles, in the caller's coordinates.
    pub fn sections(
        &self,
        runtime: &Runtime,
        normal: [f64; 3],
        heights: &[f64],
        gap_limit: Option<f64>,
    ) -> Result<Sections> {
        let clipper = runtime.clipper("cpu", gap_limit, &mut Vec::new())?;
        let scaled = DVec3::from(normal) / DVec3::from(normal).abs().max_element();
        let base = scaled.normalize_or_zero().dot(self.origin);
        let heights = Vec::from_iter(heights.iter().map(|height| height - base));
        let meshes = self.meshes()?;
        let layers = clipper.sections(&meshes[meshes.len() - 1], normal, &heights)?;

        let in_world = |&point: &[f32; 3]| (Vec3::from(point).as_dvec3() + self.origin).into();
        let layer = |outlines: Vec<outcode::Outline>| {
            let outlines = outlines.into_iter();
            Vec::from_iter(
                outlines.map(|one| (one.points.iter().map(in_world).collect(), one.closed)),
            )
        };
        Ok(layers.into_par_iter().map(layer).collect())
    }
}
