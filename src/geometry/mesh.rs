//! A borrowed mesh of triangles, lines or points.

use std::sync::Arc;

use glam::{DVec3, DVec4};

use super::{BoundsTree, CLUSTER, Doubles, IndexData, Indices, PositionData, Positions, Precision};
use crate::error::{Error, Result};

/// What a mesh is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// One vertex each.
    Points,
    /// Two vertices each.
    Lines,
    /// Three vertices each.
    #[default]
    Triangles,
}

impl Primitive {
    /// How many vertices one primitive has.
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }

    /// How many primitives `indices` make.
    pub(crate) fn count(self, indices: usize) -> Result<usize> {
        if indices.is_multiple_of(self.corners()) {
            return Ok(indices / self.corners());
        }
        Err(Error::BadLayout(format!(
            "{indices} corners are not a whole number of primitives of {}",
            self.corners()
        )))
    }
}

/// Triangles, lines or points, borrowed from the caller. `D` is 3, or 4 for homogeneous positions.
///
/// Making one copies and reads nothing. Indices are checked as they are used.
///
/// ```
/// use outcode::{Indices, Mesh};
///
/// let positions = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// let square = Mesh::triangles(&positions, &[[0u16, 1, 2], [0, 2, 3]])?;
/// let two_sides = Mesh::lines(&positions, Indices::SOUP)?;
/// assert_eq!((square.len(), two_sides.len()), (2, 2));
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesh<'a, const D: usize = 3>(pub(crate) MeshData<'a>);

impl<'a, const D: usize> Mesh<'a, D> {
    /// A mesh of any primitive.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if the last primitive is cut short, and [`Error::TooLarge`] past
    /// 2³² − 1 vertices or primitives.
    pub fn new(
        primitive: Primitive,
        positions: impl Into<Positions<'a, D>>,
        indices: impl Into<Indices<'a>>,
    ) -> Result<Self> {
        let points = positions.into().0;
        let indices = indices.into().0.unwrap_or(IndexData::Soup(points.len));
        if primitive.count(indices.len())?.max(points.len) > u32::MAX as usize {
            let limit = "a mesh holds at most 2³² − 1 vertices and as many primitives";
            return Err(Error::TooLarge(limit.into()));
        }
        Ok(Self(MeshData::new(primitive, points, indices)))
    }

    /// A mesh of triangles.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn triangles(
        positions: impl Into<Positions<'a, D>>,
        indices: impl Into<Indices<'a>>,
    ) -> Result<Self> {
        Self::new(Primitive::Triangles, positions, indices)
    }

    /// A mesh of line segments.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn lines(
        positions: impl Into<Positions<'a, D>>,
        indices: impl Into<Indices<'a>>,
    ) -> Result<Self> {
        Self::new(Primitive::Lines, positions, indices)
    }

    /// A point cloud.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn points(positions: impl Into<Positions<'a, D>>) -> Result<Self> {
        Self::new(Primitive::Points, positions, Indices::SOUP)
    }

    /// The same mesh with a bounding box over each 32 primitives, and a tree over those.
    ///
    /// The native engine then looks at vertices only where a box crosses a plane. Results are the
    /// same. Preparing costs about one plain clip, and pays when several volumes each keep a small part of the mesh.
    /// If consecutive primitives are far apart, the boxes take them in [`spatial_order`](Self::spatial_order), and it costs about five.
    #[must_use]
    pub fn prepared(self) -> Self {
        Self(self.0.prepared())
    }

    /// The primitives' numbers, sorted so that each run of them is compact in space.
    ///
    /// No call needs this, but a scattered mesh is quicker to clip and to draw once it is stored so.
    ///
    /// ```
    /// let cloud = [[0.0; 3], [9.0; 3], [0.1; 3], [9.1; 3]];
    /// assert_eq!(outcode::Mesh::points(&cloud)?.spatial_order(), [0, 2, 1, 3]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    pub fn spatial_order(&self) -> Vec<u32> {
        super::morton::order(&self.0)
    }

    /// What the mesh is made of.
    pub fn primitive(&self) -> Primitive {
        self.0.primitive
    }

    /// How many primitives there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no primitives.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many vertices there are.
    pub fn vertex_count(&self) -> usize {
        self.0.points.len
    }
}

/// [`Mesh`] without the type parameter.
#[derive(Clone, Debug)]
pub(crate) struct MeshData<'a> {
    pub primitive: Primitive,
    pub points: PositionData<'a>,
    /// If it has these, they are what is cut, and `points` serve only to find what needs cutting.
    pub doubles: Option<Doubles<'a>>,
    pub indices: IndexData<'a>,
    pub tree: Option<Arc<BoundsTree>>,
}

impl<'a> MeshData<'a> {
    pub fn new(primitive: Primitive, points: PositionData<'a>, indices: IndexData<'a>) -> Self {
        Self {
            primitive,
            points,
            doubles: None,
            indices,
            tree: None,
        }
    }

    pub fn precision(&self) -> Precision {
        match self.doubles {
            Some(_) => Precision::Double,
            None => Precision::Single,
        }
    }

    /// Where the zero of `points` lies in the caller's coordinates.
    pub fn origin(&self) -> DVec3 {
        self.doubles.map_or(DVec3::ZERO, |doubles| doubles.origin)
    }

    /// A vertex that is known to exist, in the caller's coordinates and with all of its bits.
    #[inline(always)]
    pub fn position(&self, vertex: u32) -> DVec3 {
        match &self.doubles {
            Some(doubles) => doubles.world[vertex as usize].into(),
            None => self.points.at(vertex).truncate().as_dvec3(),
        }
    }

    /// The same with its `w`.
    #[inline(always)]
    pub fn point(&self, vertex: u32) -> DVec4 {
        match &self.doubles {
            Some(doubles) => doubles.at(vertex),
            None => self.points.at(vertex).as_dvec4(),
        }
    }

    pub fn prepared(mut self) -> Self {
        let build = || Arc::new(BoundsTree::new(&self));
        self.tree = self.tree.clone().or_else(|| Some(build()));
        self
    }

    #[inline]
    pub fn corners(&self) -> usize {
        self.primitive.corners()
    }

    pub fn len(&self) -> usize {
        self.indices.len() / self.corners()
    }

    pub fn cluster_count(&self) -> usize {
        self.len().div_ceil(CLUSTER)
    }

    /// A primitive's vertices. A line or a point repeats its last one.
    #[inline(always)]
    pub fn vertices(&self, primitive: usize) -> [u32; 3] {
        let (first, last) = (primitive * self.corners(), self.corners() - 1);
        let at = |corner: usize| self.indices.at(first + corner);
        [at(0), at(last.min(1)), at(last)]
    }

    /// For the jobs that take the mesh for a solid's surface.
    pub fn check_is_triangles(&self) -> Result<()> {
        match self.primitive {
            Primitive::Triangles => Ok(()),
            _ => Err(Error::Unsupported("only triangles bound a solid".into())),
        }
    }

    /// Whether all of a primitive's corners are finite. A bad index is an error.
    pub fn is_finite(&self, primitive: usize) -> Result<bool> {
        let vertices = self.checked_vertices(primitive)?;
        Ok(vertices
            .iter()
            .all(|&vertex| self.points.at(vertex).is_finite()))
    }

    /// As [`vertices`](Self::vertices), for a primitive that nothing has checked yet.
    #[inline]
    pub fn checked_vertices(&self, primitive: usize) -> Result<[u32; 3]> {
        let vertices = self.vertices(primitive);
        let vertex_count = self.points.len;
        if vertices.iter().all(|&v| (v as usize) < vertex_count) {
            return Ok(vertices);
        }
        Err(Error::BadIndex {
            primitive,
            vertex_count,
        })
    }
}
