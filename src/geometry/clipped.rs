//! The result of a clip, on the host.

use rayon::prelude::*;

use super::{Blend, IndexData, Mesh, MeshData, OwnedDoubles, PositionData, Primitive};
use crate::error::{Error, Result};

/// Vertices that one thread interpolates at least, so that small results wake no thread.
const VERTICES_PER_TASK: usize = 1 << 14;

/// Which side of a volume to keep. What lies on a plane is inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Keep {
    /// What the volume contains.
    #[default]
    Inside,
    /// The rest: the volume is cut away.
    Outside,
}

/// What became of the input's primitives. The four add up to their number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Counts {
    /// Kept whole, on their outcodes alone.
    pub accepted: u64,
    /// Removed whole, on their outcodes alone.
    pub rejected: u64,
    /// Left to the cut. One that only passes near the volume, or touches it, is counted here too.
    pub cut: u64,
    /// Left out for a NaN or infinite position.
    pub dropped: u64,
}

impl Counts {
    /// The counts of `total` primitives, of which all that are not named were rejected.
    pub(crate) fn of(total: u64, accepted: u64, cut: u64, dropped: u64) -> Self {
        Self {
            accepted,
            rejected: total.saturating_sub(accepted + cut + dropped),
            cut,
            dropped,
        }
    }
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, counts| Self {
            accepted: sum.accepted + counts.accepted,
            rejected: sum.rejected + counts.rejected,
            cut: sum.cut + counts.cut,
            dropped: sum.dropped + counts.dropped,
        })
    }
}

/// A clipped mesh: in input order, the same on every run, and with no unused vertex.
///
/// Its vertices are the [kept](Self::kept_vertices) ones, in their old order, then the
/// [new](Self::blends) ones. Triangles that shared an edge share the vertex where it was cut.
///
/// ```
/// use outcode::{Clipper, Indices, Keep, Mesh, Plane};
///
/// let ends = [[-1.0, 0.0, 0.0], [3.0, 0.0, 0.0]];
/// let right = Plane::new(1.0, 0.0, 0.0, 0.0)?.into();
/// let clipped = Clipper::cpu().clip(&Mesh::lines(&ends, Indices::SOUP)?, &right, Keep::Inside)?;
///
/// assert_eq!(clipped.positions(), [[3.0, 0.0, 0.0], [0.0, 0.0, 0.0]]);
/// assert_eq!(clipped.indices(), [1, 0]);
/// assert_eq!(clipped.interpolate(&[10.0, 50.0], 1)?, [50.0, 20.0]);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clipped<const D: usize = 3>(pub(crate) ClippedData);

impl<const D: usize> Clipped<D> {
    /// Every vertex's position.
    pub fn positions(&self) -> &[[f32; D]] {
        self.0.positions.as_chunks().0
    }

    /// Three indices for each triangle, two for each line, one for each point.
    pub fn indices(&self) -> &[u32] {
        &self.0.indices
    }

    /// The indices, three at a time. Empty unless the mesh was made of triangles.
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.0.grouped()
    }

    /// The indices, two at a time. Empty unless the mesh was made of lines.
    pub fn lines(&self) -> &[[u32; 2]] {
        self.0.grouped()
    }

    /// For each primitive, the input primitive that it is a part of. It never decreases.
    pub fn sources(&self) -> &[u32] {
        &self.0.sources
    }

    /// For each of the first vertices, the input vertex that it is.
    pub fn kept_vertices(&self) -> &[u32] {
        &self.0.kept
    }

    /// For each vertex after the kept ones, the input vertices that it lies between.
    pub fn blends(&self) -> &[Blend] {
        &self.0.blends
    }

    /// What became of the input's primitives.
    pub fn counts(&self) -> Counts {
        self.0.counts
    }

    /// What the result is made of.
    pub fn primitive(&self) -> Primitive {
        self.0.primitive
    }

    /// How many primitives there are.
    pub fn len(&self) -> usize {
        self.0.sources.len()
    }

    /// Whether nothing was left.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The result as the input of another clip.
    pub fn as_mesh(&self) -> Mesh<'_, D> {
        Mesh(self.0.singles(D))
    }

    /// Carries attributes over: `values` has `width` floats for each input vertex, and the result
    /// has as many for each vertex here. Renormalise normals afterwards.
    ///
    /// Equal values come through unchanged. Unequal ones give NaN if any of them is not finite.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if `values` is not that long.
    pub fn interpolate(&self, values: &[f32], width: usize) -> Result<Vec<f32>> {
        self.0.interpolate(values, width)
    }
}

/// [`Clipped`] without the type parameter.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ClippedData {
    pub primitive: Primitive,
    pub source_vertex_count: usize,
    pub positions: Vec<f32>,
    /// If the mesh had them.
    pub doubles: Option<OwnedDoubles>,
    pub indices: Vec<u32>,
    pub sources: Vec<u32>,
    pub kept: Vec<u32>,
    pub blends: Vec<Blend>,
    pub counts: Counts,
}

impl ClippedData {
    /// A 3D result, in the precision that it was cut in.
    pub fn mesh(&self) -> MeshData<'_> {
        MeshData {
            doubles: self.doubles.as_ref().map(OwnedDoubles::borrowed),
            ..self.singles(3)
        }
    }

    fn singles(&self, dimension: usize) -> MeshData<'_> {
        let points = PositionData::tight(&self.positions, dimension);
        MeshData::new(self.primitive, points, IndexData::U32(&self.indices))
    }

    fn grouped<const N: usize>(&self) -> &[[u32; N]] {
        if self.primitive.corners() == N {
            self.indices.as_chunks().0
        } else {
            &[]
        }
    }

    fn interpolate(&self, values: &[f32], width: usize) -> Result<Vec<f32>> {
        if width == 0 || self.source_vertex_count.checked_mul(width) != Some(values.len()) {
            return Err(Error::BadLayout(format!(
                "{} attribute values are not {width} for each of {} vertices",
                values.len(),
                self.source_vertex_count
            )));
        }
        let row = |vertex: u32| &values[vertex as usize * width..][..width];
        let mut result = vec![0.0; (self.kept.len() + self.blends.len()) * width];
        let rows = result.par_chunks_mut(width).with_min_len(VERTICES_PER_TASK);
        rows.enumerate().for_each(|(vertex, target)| {
            if let Some(&kept) = self.kept.get(vertex) {
                return target.copy_from_slice(row(kept));
            }
            let blend = &self.blends[vertex - self.kept.len()];
            let rows = blend.vertices.map(row);
            for (column, value) in target.iter_mut().enumerate() {
                *value = blend.mix(rows.map(|row| row[column]));
            }
        });
        Ok(result)
    }
}
