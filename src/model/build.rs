//! Makes a model of the caller's own positions and indices.

use super::coordinates::Coordinates;
use super::data::{Model, first_bad_index};
use super::error::Error;
use crate::geometry::Primitive;

impl Model {
    /// A model of bare triangles.
    ///
    /// # Errors
    ///
    /// If an index is past the last position.
    ///
    /// ```
    /// use outcode::formats::Model;
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// let model = Model::from_triangles(corners, vec![[0, 1, 2]])?;
    /// assert_eq!(model.triangles(), [[0, 1, 2]]);
    /// # Ok::<(), outcode::formats::Error>(())
    /// ```
    pub fn from_triangles(
        positions: Vec<[f32; 3]>,
        triangles: Vec<[u32; 3]>,
    ) -> Result<Self, Error> {
        Self::from_singles(Primitive::Triangles, positions, triangles.into_flattened())
    }

    /// A model of bare triangles, lines or points.
    ///
    /// # Errors
    ///
    /// If an index is past the last position, or the last primitive is cut short.
    pub fn from_singles(
        primitive: Primitive,
        positions: Vec<[f32; 3]>,
        indices: Vec<u32>,
    ) -> Result<Self, Error> {
        Self::bare(primitive, Coordinates::from_singles(positions), indices)
    }

    /// The same in double precision, with an [`origin`](Self::origin) chosen as for a file.
    ///
    /// # Errors
    ///
    /// As [`from_singles`](Self::from_singles).
    pub fn from_doubles(
        primitive: Primitive,
        positions: Vec<[f64; 3]>,
        indices: Vec<u32>,
    ) -> Result<Self, Error> {
        let coordinates = Coordinates {
            prefers_double: true,
            ..Coordinates::from_untyped(positions)
        };
        Self::bare(primitive, coordinates, indices)
    }

    fn bare(kind: Primitive, coordinates: Coordinates, indices: Vec<u32>) -> Result<Self, Error> {
        kind.count(indices.len()).map_err(Error::of_clip)?;
        if let Some((at, failure)) = first_bad_index(&indices, coordinates.len()) {
            let name = ["point", "line", "triangle"][kind as usize];
            let place = format!("{name} {}", at / kind.corners());
            return Err(Error::invalid_input(failure.within(place)));
        }
        let mut model = Self::new(coordinates);
        model.set_indices(kind, indices);
        Ok(model)
    }
}
