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

    /// Its triangles. If it has none, this is another kind, which the library refuses where that matters.
    pub fn surface(&self) -> Result<Mesh<'_>> {
        let (kind, indices) = self.last_kind();
        Ok(Mesh::new(kind, self.positions, indices)?)
    }

    fn last_kind(&self) -> (Primitive, &[u32]) {
        self.primitives[self.primitives.len() - 1]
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

    /// The outlines of its triangles, in the caller's coordinates, and the warnings.
    pub fn sections(
        &self,
        runtime: &Runtime,
        normal: [f64; 3],
        heights: &[f64],
        gap_limit: Option<f64>,
    ) -> Result<(Sections, Vec<String>)> {
        let clipper = runtime.clipper("cpu", gap_limit, &mut Vec::new())?;
        let scaled = DVec3::from(normal) / DVec3::from(normal).abs().max_element();
        let base = scaled.normalize_or_zero().dot(self.origin);
        let heights = Vec::from_iter(heights.iter().map(|height| height - base));
        let layers = clipper.sections(&self.surface()?, normal, &heights)?;

        let in_world = |&point: &[f32; 3]| (Vec3::from(point).as_dvec3() + self.origin).into();
        let layer = |outlines: Vec<outcode::Outline>| {
            let outlines = outlines.into_iter();
            Vec::from_iter(
                outlines.map(|one| (one.points.iter().map(in_world).collect(), one.closed)),
            )
        };
        Ok((
            layers.into_par_iter().map(layer).collect(),
            Vec::from_iter(left_out(self.broken_triangles())),
        ))
    }

    /// How many have a position that is not finite.
    fn broken_triangles(&self) -> u64 {
        let is_broken = |position: &[f32; 3]| !Vec3::from(*position).is_finite();
        if !self.positions.par_iter().any(is_broken) {
            return 0;
        }
        let triangles = self.last_kind().1.par_chunks(3);
        let corner_is_broken =
            |&vertex: &u32| self.positions.get(vertex as usize).is_some_and(is_broken);
        triangles
            .filter(|corners| corners.iter().any(corner_is_broken))
            .count() as u64
    }
}

/// The warning for this many dropped primitives.
pub fn left_out(count: u64) -> Option<String> {
    (count > 0).then(|| {
        format!("primitives left out, because a position or a value is not finite: {count}")
    })
}
