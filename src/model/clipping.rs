//! A model as the source of a job, and each of the job's parts as a model.

use glam::DMat4;

use super::attributes::property;
use super::data::{KINDS, Model};
use super::error::{Error, Failure};
use super::rebuild::Pieces;
use super::scalar::Scalar;
use crate::clipper::Clipper;
use crate::geometry::{
    Arrays, Blend, Clipped, IndexData, Mesh, MeshData, PositionData, Primitive, Volume,
};
use crate::job::{Job, Key, Part, Properties, Source};

impl Model {
    /// Runs a job that has one part, and returns that with all of its attributes, groups and materials. The
    /// job is in the file's coordinates. It also returns the part's [warnings](Part::warnings).
    ///
    /// ```
    /// use outcode::{Clipper, Job, Model, Plane, samples};
    ///
    /// let torus = samples::torus(48, 24);
    /// let model = Model::from_triangles(torus.positions, torus.triangles)?;
    /// let (half, warnings) = model.cut(&Clipper::cpu(), &Job::new(Plane::new(1., 0., 0., 0.)?).capped())?;
    /// assert!(warnings.is_empty() && half.materials() == ["cap"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Clipper::run`], or if the job has a grid, a rest or several regions. For those, run it on the
    /// [`source`](Self::source), and [`apply`](Self::apply) each part.
    pub fn cut(&self, clipper: &Clipper, job: &Job) -> Result<(Self, Vec<String>), Error> {
        let part = (job.part_count() == Some(1)).then(|| clipper.run(&self.source(), job).next());
        let several = "this job does not have just one part: give it to Clipper::run";
        let part = part
            .flatten()
            .ok_or_else(|| Error::invalid_input(Failure::new(several)))?;
        let part = part.map_err(Error::of_clip)?;
        let warnings = part.warnings();
        Ok((self.apply(part)?, warnings))
    }

    /// The model as something to [run](Clipper::run) a job on, in the file's coordinates.
    pub fn source(&self) -> Source<'_> {
        let is_there = |&kind: &Primitive| kind == Primitive::Triangles || self.count(kind) > 0;
        let doubles = self.coordinates.doubles();
        let mesh = |kind| MeshData {
            doubles,
            ..self.mesh(kind).0
        };
        let meshes = KINDS.into_iter().filter(is_there).map(mesh);
        Source {
            meshes: meshes.collect(),
            shifted: self.coordinates.shifted(),
            doubles,
            properties: Some(self),
            ..Source::new(self.positions())
        }
    }

    /// The model of one part of a job on its [`source`](Self::source), with caps if it has any.
    ///
    /// # Errors
    /// If the part was cut from something else.
    pub fn apply(&self, part: Part) -> Result<Self, Error> {
        part.surfaces
            .iter()
            .try_for_each(|surface| self.check_is_own(surface))?;
        let mut all = Vec::from_iter(part.surfaces.into_iter().map(Arrays::from));
        let pieces = all.iter_mut().map(|arrays| Pieces {
            kind: arrays.primitive,
            positions: std::mem::take(&mut arrays.positions).into(),
            doubles: arrays.doubles.take().map(Into::into),
            indices: std::mem::take(&mut arrays.indices).into(),
            kept: &arrays.kept_vertices,
            blends: &arrays.blends,
            sources: &arrays.sources,
        });
        let mut model = self.rebuild(pieces.collect());
        self.keep_levels(&mut model, &all, &part.levels, part.keep);
        drop(all);
        model.is_one_of_many |= part.is_one_of_many;
        if let Some((caps, material)) = &part.caps {
            model.add_caps_of(self, caps, *material);
        }
        Ok(model.without_idle_modifiers())
    }

    /// A volume that is given among the [`positions`](Self::positions), as one that is drawn with them is, in the
    /// file's coordinates.
    ///
    /// # Errors
    /// As [`Volume::pulled_back`].
    pub fn volume_in_file(&self, volume: &Volume) -> Result<Volume, Error> {
        let moved = volume.pulled_back(DMat4::from_translation(-self.origin()));
        moved.map_err(Error::of_clip)
    }

    /// The model's primitives of one kind, to clip in single precision. They are relative to its
    /// [`origin`](Self::origin), so [pull the volume back](crate::Volume::pulled_back) by that.
    pub fn mesh(&self, primitive: Primitive) -> Mesh<'_> {
        let points = PositionData::tight(self.positions().as_flattened(), 3);
        let indices = IndexData::U32(&self.of(primitive).indices);
        Mesh(MeshData::new(primitive, points, indices))
    }

    /// A model of `parts`, each clipped from one of this model's [meshes](Self::mesh), with all of
    /// their attributes, groups and materials. [`cut`](Self::cut) does all of this in one call.
    ///
    /// ```
    /// use outcode::glam::DMat4;
    /// use outcode::{Clipper, Keep, Primitive, Volume, formats::Model};
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
    /// let model = Model::from_triangles(corners, vec![[0, 1, 2]])?;
    ///
    /// let world_from_model = DMat4::from_translation(model.origin());
    /// let volume = Volume::from_box([-2.0; 3], [2.0; 3])?.pulled_back(world_from_model)?;
    /// let clipped = Clipper::cpu().clip(&model.mesh(Primitive::Triangles), &volume, Keep::Inside)?;
    /// assert_eq!(model.with_clipped([&clipped])?.triangles().len(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a part was clipped from some other mesh.
    pub fn with_clipped<'a>(
        &self,
        parts: impl IntoIterator<Item = &'a Clipped>,
    ) -> Result<Self, Error> {
        let pieces = |part: &'a Clipped| {
            self.check_is_own(part).map(|()| Pieces {
                kind: part.primitive(),
                positions: part.positions().into(),
                doubles: part
                    .0
                    .doubles
                    .as_ref()
                    .map(|doubles| doubles.world.as_slice().into()),
                kept: part.kept_vertices(),
                blends: part.blends(),
                indices: part.indices().into(),
                sources: part.sources(),
            })
        };
        Ok(self.rebuild(parts.into_iter().map(pieces).collect::<Result<_, _>>()?))
    }

    fn check_is_own(&self, part: &Clipped) -> Result<(), Error> {
        let in_range = |&last: &u32| (last as usize) < self.count(part.primitive());
        let fits = part.0.source_vertex_count == self.positions().len()
            && part.sources().last().is_none_or(in_range);
        let foreign = || Error::invalid_input(Failure::new("a part was clipped from another mesh"));
        fits.then_some(()).ok_or_else(foreign)
    }
}

/// A property is found by the number of its column, and its place in a row.
impl Properties for Model {
    fn names(&self) -> Vec<String> {
        self.vertex_properties()
    }

    fn find(&self, name: &str) -> Option<Key> {
        let (column, component) = property(&self.columns, name)?;
        let number = self
            .columns
            .iter()
            .position(|own| std::ptr::eq(own, column))?;
        Some([number, component])
    }

    fn is_single(&self, [column, _]: Key) -> bool {
        self.columns[column].scalar == Scalar::F32
    }

    fn at(&self, [column, component]: Key, vertex: u32) -> f64 {
        self.columns[column].get(vertex as usize, component)
    }

    fn mixed(&self, [column, component]: Key, blend: &Blend) -> f64 {
        let column = &self.columns[column];
        let mixed = column.mixed(component, blend);
        match column.scalar {
            Scalar::F32 => f64::from(mixed as f32),
            _ => mixed,
        }
    }
}
