//! A result taken apart, for a caller who wants to own its memory.

use super::{Blend, Clipped, Primitive};

/// A result's vectors, to move into a mesh type of your own with no copy. The fields are as [`Clipped`]'s
/// methods of the same names. For a capped cut, see [`Solid::into_arrays`](crate::Solid::into_arrays).
///
/// ```
/// use outcode::{Arrays, Clipper, Keep, Plane, samples};
///
/// let above = Plane::new(0.0, 0.0, 1.0, 0.0)?.into();
/// let clipped = Clipper::cpu().clip(&samples::torus(16, 16).mesh(), &above, Keep::Inside)?;
/// let Arrays { indices, sources, .. } = clipped.into();
/// assert_eq!(indices.len(), 3 * sources.len());
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Arrays<const D: usize = 3> {
    /// What it is made of.
    pub primitive: Primitive,
    /// Every vertex's position.
    pub positions: Vec<[f32; D]>,
    /// The same in the caller's coordinates, if it is a part of a [`Source`](crate::Source) in doubles.
    pub doubles: Option<Vec<[f64; 3]>>,
    /// Three indices for each triangle, two for each line, one for each point.
    pub indices: Vec<u32>,
    /// For each primitive, the input primitive that it is a part of. A cap has one of the body that it closes.
    pub sources: Vec<u32>,
    /// For each of the first vertices, the input vertex that it is.
    pub kept_vertices: Vec<u32>,
    /// For each vertex after those, the input vertices that it takes its attributes from.
    pub blends: Vec<Blend>,
    /// The last triangles are caps. For each of those, the number of the plane that made it.
    pub cap_planes: Vec<u8>,
    /// How many of the last vertices are on caps alone, and so do not lie where their blends say.
    pub(crate) cap_vertex_count: usize,
}

impl<const D: usize> From<Clipped<D>> for Arrays<D> {
    fn from(Clipped(clipped): Clipped<D>) -> Self {
        let copied = |(_, floats): (_, Vec<f32>)| floats.as_chunks().0.to_vec();
        Self {
            // Memory that was reused may have room for a part of a position, and cannot be cast.
            positions: bytemuck::try_cast_vec(clipped.positions).unwrap_or_else(copied),
            doubles: clipped.doubles.map(|doubles| doubles.world),
            primitive: clipped.primitive,
            indices: clipped.indices,
            sources: clipped.sources,
            kept_vertices: clipped.kept,
            blends: clipped.blends,
            ..Self::default()
        }
    }
}
