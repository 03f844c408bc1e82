//! A model as the input of a clip, and the clip's result as a model.

use super::error::{Error, Failure};
use super::model::Model;
use super::rebuild::Pieces;
use crate::geometry::{Clipped, IndexData, Mesh, MeshData, PositionData, Primitive};

impl Model {
    /// The model's primitives of one kind, to clip. They are relative to its
    /// [`origin`](Self::origin), so [pull the volume back](crate::Volume::pulled_back) by that.
    pub fn mesh(&self, primitive: Primitive) -> Mesh<'_> {
        let points = PositionData::tight(self.positions().as_flattened(), 3);
        let indices = IndexData::U32(&self.of(primitive).indices);
        Mesh(MeshData::new(primitive, points, indices))
    }

    /// A model of `parts`, each clipped from one of this model's [meshes](Self::mesh), with all of
    /// their attributes, groups and materials.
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
            let kind = part.primitive();
            let in_range = |&last: &u32| (last as usize) < self.count(kind);
            let fits = part.0.source_vertex_count == self.positions().len()
                && part.sources().last().is_none_or(in_range);
            let pieces = Pieces {
                kind,
                positions: part.positions(),
                kept: part.kept_vertices(),
                blends: part.blends(),
                indices: part.indices(),
                sources: part.sources(),
            };
            let foreign =
                || Error::invalid_input(Failure::new("a part was clipped from another mesh"));
            fits.then_some(pieces).ok_or_else(foreign)
        };
        Ok(self.rebuild(
            &parts
                .into_iter()
                .map(pieces)
                .collect::<Result<Vec<_>, _>>()?,
        ))
    }
}
