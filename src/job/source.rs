//! What a job is run on.

use std::fmt;
use std::ops::ControlFlow;

use glam::DVec3;
use rayon::prelude::*;

use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::columns::TASK;
use crate::geometry::{
    Blend, Doubles, Indices, Mesh, MeshData, PositionData, Positions, Primitive, Shifted,
    box_around, united,
};
use crate::listener::Listener;
use crate::solid::{Inspection, Outline, Section, Slicing};

/// Triangles, lines and points over one array of positions, in single or double precision. It borrows them all.
///
/// A [`Mesh`] converts into one, and a model has one. Jobs, bounds and sections are in the caller's own
/// coordinates, however far from zero those are. Doubles are cut as doubles.
///
/// ```
/// use outcode::{Clipper, Indices, Job, Plane, Primitive, Shifted, Source};
///
/// let fence = [[4_000_000.001, 0.0, 0.0], [4_000_008.001, 0.0, 0.0]];
/// let doubles = Shifted::new(&fence);
/// let source = Source::from(&doubles).with(Primitive::Lines, Indices::SOUP)?;
///
/// for part in Clipper::cpu().run(&source, &Job::new(Plane::new(1.0, 0.0, 0.0, -4_000_002.1)?)) {
///     let lines = part?.into_arrays(&source)?.remove(0);
///     assert_eq!(lines.doubles, Some(vec![fence[1], [4_000_002.1, 0.0, 0.0]]));
/// }
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone)]
pub struct Source<'a> {
    /// Relative to the origin of `shifted`.
    pub(crate) points: PositionData<'a>,
    pub(crate) shifted: Option<Shifted<'a>>,
    /// Those of `shifted` if they are what is cut. The numbers of a text file may be cut as singles all the same.
    pub(crate) doubles: Option<Doubles<'a>>,
    /// At most one of each kind.
    pub(crate) meshes: Vec<MeshData<'a>>,
    pub(crate) properties: Option<&'a dyn Properties>,
    pub(crate) listener: Listener<'a>,
}

pub(crate) type Key = [usize; 2];

/// The numbers that each vertex has beside its position. [`find`](Self::find) gives the key to one.
pub(crate) trait Properties: Sync {
    fn names(&self) -> Vec<String>;
    fn find(&self, name: &str) -> Option<Key>;
    /// Whether it is stored in single precision.
    fn is_single(&self, key: Key) -> bool;
    fn at(&self, key: Key, vertex: u32) -> f64;
    /// Its value at a new vertex, taken as linear whatever its type.
    fn mixed(&self, key: Key, blend: &Blend) -> f64;
}

impl<'a> Source<'a> {
    /// These positions, and so far no primitives.
    pub fn new(positions: impl Into<Positions<'a>>) -> Self {
        Self {
            points: positions.into().0,
            shifted: None,
            doubles: None,
            meshes: Vec::new(),
            properties: None,
            listener: Listener::default(),
        }
    }

    /// Gives it its triangles, its lines or its points. A part has the kinds in the order that they were given.
    ///
    /// # Errors
    /// As [`Mesh::new`].
    pub fn with(mut self, primitive: Primitive, indices: impl Into<Indices<'a>>) -> Result<Self> {
        let mesh = Mesh::<3>::new(primitive, Positions(self.points), indices)?;
        self.meshes.retain(|old| old.primitive != primitive);
        self.meshes.push(MeshData {
            doubles: self.doubles,
            ..mesh.0
        });
        Ok(self)
    }

    /// Has each job and each stack of sections call `listener` with the share that is done, from 0 to 1. It is called
    /// between regions, tiles and layers, on any thread, so shares may come slightly out of order. If it breaks, the call ends
    /// with [`Error::Stopped`](crate::Error::Stopped).
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    /// use outcode::{Clipper, Error, Grid, Job, Source, samples};
    ///
    /// let (clipper, torus) = (Clipper::cpu(), samples::torus(48, 24));
    /// let until_half = |share: f64| if share < 0.5 { Continue(()) } else { Break(()) };
    /// let source = Source::from(torus.mesh()).with_progress(&until_half);
    /// let job = Job::tiles(Grid::dividing([-1.5; 3], [1.5; 3], [4, 4, 1])?);
    /// assert_eq!(clipper.run(&source, &job).last(), Some(Err(Error::Stopped)));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_progress(self, listener: &'a (dyn Fn(f64) -> ControlFlow<()> + Sync)) -> Self {
        Self {
            listener: Listener(Some(listener)),
            ..self
        }
    }

    /// The low and high corners of the box around its primitives. Positions that are not finite are left out, and
    /// with no others there is no box.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        let around = |mesh: &MeshData<'_>| {
            box_around(mesh.indices.len(), |corner| match mesh.indices.at(corner) {
                vertex if (vertex as usize) < self.points.len => self.position(vertex),
                _ => DVec3::NAN,
            })
        };
        self.meshes.iter().map(around).fold(None, united)
    }

    /// How many primitives of one kind, or of all kinds, every job leaves out for a position that is not finite.
    pub fn not_finite(&self, primitive: Option<Primitive>) -> u64 {
        let vertices = (0..self.points.len as u32)
            .into_par_iter()
            .with_min_len(TASK);
        if vertices.all(|vertex| self.points.at(vertex).is_finite()) {
            return 0;
        }
        let is_asked = |mesh: &&MeshData<'_>| primitive.is_none_or(|kind| kind == mesh.primitive);
        let count = |mesh: &MeshData<'_>| {
            let all = (0..mesh.len()).into_par_iter();
            all.filter(|&number| mesh.is_finite(number) == Ok(false))
                .count() as u64
        };
        self.meshes.iter().filter(is_asked).map(count).sum()
    }

    /// The outlines of its triangles at each of `heights`, as [`Clipper::sections`] finds them.
    ///
    /// # Errors
    /// As that.
    pub fn sections(
        &self,
        clipper: &Clipper,
        normal: impl Into<DVec3>,
        heights: &[f64],
    ) -> Result<Vec<Vec<Outline<f64>>>> {
        self.slicing(clipper, normal.into(), heights)
            .outlines(&self.surface()?.0)
    }

    /// As [`sections`](Self::sections), with where each point and each segment came from.
    ///
    /// ```
    /// use outcode::{Clipper, Source, samples};
    ///
    /// let torus = samples::torus(48, 24);
    /// let layers = Source::from(torus.mesh()).sections_with_sources(&Clipper::cpu(), [0.0, 0.0, 1.0], &[0.5])?;
    /// let (triangle, edge) = (layers[0].sources[0], layers[0].blends[0].vertices);
    /// assert!(edge.iter().all(|end| torus.triangles[triangle as usize].contains(end)));
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As that.
    pub fn sections_with_sources(
        &self,
        clipper: &Clipper,
        normal: impl Into<DVec3>,
        heights: &[f64],
    ) -> Result<Vec<Section>> {
        let slicing = Slicing {
            has_sources: true,
            ..self.slicing(clipper, normal.into(), heights)
        };
        slicing.sections(&self.surface()?.0)
    }

    fn slicing<'b>(&'b self, clipper: &Clipper, normal: DVec3, heights: &'b [f64]) -> Slicing<'b> {
        Slicing {
            listener: self.listener,
            ..Slicing::new(clipper, normal, heights)
        }
    }

    /// Measures its triangles, as [`Clipper::inspect`] does, in its own precision.
    ///
    /// # Errors
    /// [`Error::BadIndex`](crate::Error::BadIndex).
    pub fn inspect(&self, clipper: &Clipper) -> Result<Inspection> {
        match self.surface()? {
            mesh if mesh.primitive() == Primitive::Triangles => clipper.inspect(&mesh),
            _ => Ok(Inspection::default()),
        }
    }

    /// Its triangles. Failing those it is another kind, which a job for solids then refuses.
    pub(super) fn surface(&self) -> Result<Mesh<'a>> {
        match self.meshes.iter().max_by_key(|mesh| mesh.corners()) {
            Some(mesh) => Ok(Mesh(mesh.clone())),
            None => Mesh::triangles(Positions(self.points), &[0u32; 0]),
        }
    }

    /// In the caller's coordinates.
    #[inline]
    pub(super) fn position(&self, vertex: u32) -> DVec3 {
        match &self.shifted {
            Some(shifted) => shifted.world[vertex as usize].into(),
            None => self.points.at(vertex).truncate().as_dvec3(),
        }
    }
}

impl<'a> From<Mesh<'a>> for Source<'a> {
    fn from(Mesh(mesh): Mesh<'a>) -> Self {
        let source = Self::new(Positions(mesh.points));
        Self {
            meshes: vec![mesh],
            ..source
        }
    }
}

/// Positions in double precision, and so far no primitives.
impl<'a> From<&'a Shifted<'_>> for Source<'a> {
    fn from(shifted: &'a Shifted<'_>) -> Self {
        Self {
            doubles: Some(shifted.doubles()),
            shifted: Some(Shifted {
                local: shifted.positions().into(),
                ..*shifted
            }),
            ..Self::new(shifted.positions())
        }
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.meshes.iter().map(|mesh| (mesh.primitive, mesh.len()));
        formatter.debug_map().entries(counts).finish()
    }
}
