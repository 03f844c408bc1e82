//! A model's values at each vertex, as plain vectors: out, and in.

use super::column::{Column, Role};
use super::data::Model;
use super::error::{Error, Failure};
use super::rebuild::interpolate;
use super::scalar::Scalar;
use super::{colour, names};
use crate::geometry::Blend;

/// The corner of an image where texture coordinates are (0, 0).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UvOrigin {
    /// As in glTF and WebGPU.
    TopLeft,
    /// As in OBJ, PLY and OpenGL.
    BottomLeft,
}

impl Model {
    /// A copy of each vertex's normal, which is zero where only other vertices have one.
    pub fn normals(&self) -> Option<Vec<[f32; 3]>> {
        self.floats(&Role::Normal)
    }

    /// A copy of each vertex's colour, as RGBA from 0 to 1. They are as the file had them: linear from glTF,
    /// and sRGB from the others.
    pub fn colours(&self) -> Option<Vec<[f32; 4]>> {
        self.floats(&Role::Colour(0))
    }

    /// As [`colours`](Self::colours), but in sRGB whatever the file was.
    pub fn srgb_colours(&self) -> Option<Vec<[f32; 4]>> {
        let mut colours = self.colours()?;
        if self.has_linear_colours() {
            for colour in &mut colours {
                *colour = colour::to_srgb_rgba(colour.map(f64::from)).map(|channel| channel as f32);
            }
        }
        Some(colours)
    }

    /// A copy of each vertex's texture coordinates, with (0, 0) at the image's top left.
    pub fn uvs(&self) -> Option<Vec<[f32; 2]>> {
        self.uvs_from(UvOrigin::TopLeft)
    }

    /// The same, from either corner.
    pub fn uvs_from(&self, origin: UvOrigin) -> Option<Vec<[f32; 2]>> {
        let stored = self.floats(&Role::Uv(0))?.into_iter();
        Some(stored.map(|uv| self.flip_for(origin, uv)).collect())
    }

    /// A copy of one of the [`vertex_properties`](Self::vertex_properties), such as a scan's intensity.
    pub fn vertex_property(&self, name: &str) -> Option<Vec<f64>> {
        copy_of(&self.columns, name)
    }

    /// The same property at points between the vertices, such as a [`Section`](crate::Section)'s, as a cut would have it there.
    /// `None` if there is no such property, or a blend names a vertex that the model lacks.
    pub fn vertex_property_at(&self, name: &str, blends: &[Blend]) -> Option<Vec<f64>> {
        let (column, component) = property(&self.columns, name)?;
        let (mut row, count) = (column.zeroed(1), column.len());
        let value = |blend: &Blend| {
            let is_own = blend
                .vertices
                .iter()
                .all(|&vertex| (vertex as usize) < count);
            is_own.then(|| {
                interpolate(column, blend, &mut row.bytes);
                row.get(0, component)
            })
        };
        blends.iter().map(value).collect()
    }

    /// A copy of one of the [`face_properties`](Self::face_properties).
    pub fn face_property(&self, name: &str) -> Option<Vec<f64>> {
        copy_of(&self.of(crate::Primitive::Triangles).columns, name)
    }

    /// Gives each vertex a normal, in place of any that it has.
    ///
    /// ```
    /// use outcode::formats::{Model, UvOrigin};
    ///
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// let mut model = Model::from_triangles(corners, vec![[0, 1, 2]])?;
    /// model.set_normals(&[[0.0, 0.0, 1.0]; 3])?;
    /// model.set_uvs(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], UvOrigin::BottomLeft)?;
    /// assert_eq!(model.uvs(), Some(vec![[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]]));
    /// assert!(model.set_srgb_colours(&[[255, 0, 0, 255]]).is_err());
    /// # Ok::<(), outcode::formats::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there is one for each vertex.
    pub fn set_normals(&mut self, normals: &[[f32; 3]]) -> Result<(), Error> {
        self.set_column(Column::of_floats(Role::Normal, normals.iter().copied()))
    }

    /// Gives each vertex a colour, as RGBA.
    ///
    /// # Errors
    ///
    /// As [`set_normals`](Self::set_normals).
    pub fn set_srgb_colours(&mut self, colours: &[[u8; 4]]) -> Result<(), Error> {
        let to_linear = |shares| colour::to_linear_rgba(shares).map(|channel| channel as f32);
        self.set_column(if self.has_linear_colours() {
            let shares = |colour: &[u8; 4]| colour.map(|byte| f64::from(byte) / 255.0);
            Column::of_floats(Role::Colour(0), colours.iter().map(shares).map(to_linear))
        } else {
            Column {
                bytes: colours.as_flattened().into(),
                ..Column::new(Role::Colour(0), Scalar::U8, 4)
            }
        })
    }

    /// Gives each vertex texture coordinates.
    ///
    /// # Errors
    ///
    /// As [`set_normals`](Self::set_normals).
    pub fn set_uvs(&mut self, uvs: &[[f32; 2]], origin: UvOrigin) -> Result<(), Error> {
        let stored = uvs.iter().map(|&uv| self.flip_for(origin, uv));
        self.set_column(Column::of_floats(Role::Uv(0), stored))
    }

    /// Converts between the stored texture coordinates and those from `origin`.
    fn flip_for(&self, origin: UvOrigin, uv: [f32; 2]) -> [f32; 2] {
        match origin {
            UvOrigin::TopLeft => self.top_down(uv),
            UvOrigin::BottomLeft => self.bottom_up(uv),
        }
    }

    fn floats<const N: usize>(&self, role: &Role) -> Option<Vec<[f32; N]>> {
        let column = self.column(role)?;
        Some((0..column.len()).map(|row| column.floats(row)).collect())
    }

    fn set_column(&mut self, column: Column) -> Result<(), Error> {
        let (rows, vertices) = (column.len(), self.coordinates.len());
        if rows != vertices {
            let name = column.role.name();
            let cause = format!("there are {rows} {name}s for {vertices} vertices");
            return Err(Error::invalid_input(Failure::new(cause)));
        }
        self.columns
            .retain(|old| old.role != column.role && old.role != Role::Record);
        self.columns.push(column);
        // A mesh that glTF nodes share would be written with its old attributes.
        self.tree = self.tree.as_ref().map(|tree| tree.unshared().into());
        Ok(())
    }
}

/// The column that has a property of this name, and its place in a row.
pub(crate) fn property<'a>(columns: &'a [Column], name: &str) -> Option<(&'a Column, usize)> {
    columns.iter().find_map(|column| {
        let names = names::of_components(column);
        Some((column, names.iter().position(|own| own == name)?))
    })
}

fn copy_of(columns: &[Column], name: &str) -> Option<Vec<f64>> {
    let (column, component) = property(columns, name)?;
    Some(Vec::from_iter(
        (0..column.len()).map(|row| column.get(row, component)),
    ))
}
