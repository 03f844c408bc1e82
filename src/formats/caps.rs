//! Adds the faces that close a cut to a model.

use rustc_hash::FxHashMap;

use super::column::{self, Column, Role};
use super::coordinates::Coordinates;
use super::material::Material;
use super::model::{Grouping, Model};
use super::scalar::Scalar;
use super::weld::intern;
use crate::geometry::{Primitive, position_key};
use crate::solid::Caps;

const MATERIAL_NAME: &str = "cap";

/// A brick red, as section drawings use, to stand out from grey and from most textures.
const COLOUR: [f64; 4] = [0.8, 0.25, 0.2, 1.0];

/// Which material caps get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CapMaterial {
    /// A red one, named `cap`.
    #[default]
    Own,
    /// That of the body which each one closes.
    Body,
}

impl Model {
    /// Adds caps to the model that [`with_clipped`](Self::with_clipped) made of their surface. Each
    /// joins the object of the body that it closes, with a red material named `cap`.
    ///
    /// Caps share the surface's vertices along the rim, and so its colours. If the vertices have
    /// normals, tangents or texture coordinates, caps have their own instead.
    pub fn add_caps(&mut self, caps: &Caps) {
        self.add_caps_with(caps, CapMaterial::Own);
    }

    /// As [`add_caps`](Self::add_caps), with a choice of material.
    pub fn add_caps_with(&mut self, caps: &Caps, material: CapMaterial) {
        let first_vertex = self.find_surface(caps);
        let on_rim = caps.nearest_on_rim();
        let in_model = |vertex: Option<u32>| Some(first_vertex? + vertex?);
        let (joint, end) = (&caps.joint, self.coordinates.len() as u32);
        let indices = match first_vertex.filter(|_| !self.columns.iter().any(is_flat)) {
            Some(first) => {
                if self.columns.is_empty() {
                    joint.weld(&mut self.of_mut(Primitive::Triangles).indices, first);
                }
                let index = |&index: &u32| match joint.added_number(index) {
                    Some(added) => end + added as u32,
                    None => first + index,
                };
                let indices = Vec::from_iter(joint.indices.iter().map(index));
                let alike = Vec::from_iter(on_rim.into_iter().map(in_model));
                self.add_vertices(&joint.added, &alike, caps);
                indices
            }
            None => {
                let alike = |&index: &u32| in_model(joint.or_nearest(index, &on_rim));
                let alike = Vec::from_iter(joint.indices.iter().map(alike));
                self.add_vertices(caps.positions(), &alike, caps);
                Vec::from_iter((end..).take(alike.len()))
            }
        };
        self.add_triangles(caps, &indices, material);
    }

    /// Where the vertices of the caps' surface start in this model, if it has them.
    fn find_surface(&self, caps: &Caps) -> Option<u32> {
        let fits = |&first: &u32| {
            let surface = self
                .positions()
                .get(first as usize..first as usize + caps.joint.surface_vertex_count);
            let mut vertices = caps.joint.indices.iter().zip(caps.positions());
            surface.is_some_and(|surface| {
                vertices.all(|(&index, position)| {
                    surface
                        .get(index as usize)
                        .is_none_or(|own| own == position)
                })
            })
        };
        self.ancestry
            .first_vertices
            .iter()
            .copied()
            .chain([0])
            .find(fits)
    }

    /// Each takes its colour and other values from the vertex that it is `alike`. If the model has
    /// normals or texture coordinates, these must be all of the caps' own vertices.
    fn add_vertices(&mut self, positions: &[[f32; 3]], alike: &[Option<u32>], caps: &Caps) {
        let end = self.coordinates.len();
        append_positions(&mut self.coordinates, positions);
        let uvs = Vec::from_iter(caps.uvs().iter().map(|&uv| self.top_down(uv)));
        for column in &mut self.columns {
            let floats = match column.role {
                Role::Normal => caps.normals().as_flattened(),
                Role::Uv(0) => uvs.as_flattened(),
                _ => &[],
            };
            column.extend(floats.iter().map(|&value| value.into()));
            column.pad_to(end + positions.len());
            if !is_flat(column) {
                let size = column.row_size();
                for (row, alike) in (end..)
                    .zip(alike)
                    .filter_map(|(row, alike)| Some((row, (*alike)? as usize)))
                {
                    column
                        .bytes
                        .copy_within(alike * size..(alike + 1) * size, row * size);
                }
            }
        }
    }

    /// `indices` has the model's index for each vertex of the caps.
    fn add_triangles(&mut self, caps: &Caps, indices: &[u32], material: CapMaterial) {
        let first = self.count(Primitive::Triangles);
        let mut known = FxHashMap::default();
        for (triangle, (&plane, &source)) in (first..).zip(caps.planes().iter().zip(caps.sources()))
        {
            let body = self.ancestry.triangles.run_around(source as usize).1;
            let grouping = *known.entry((plane, body)).or_insert_with(|| {
                let mut grouping = Grouping {
                    cap: Some(plane),
                    ..self.grouping(body).clone()
                };
                if material == CapMaterial::Own {
                    grouping.material = Some(self.cap_material());
                }
                intern(&mut self.groupings, grouping)
            });
            self.of_mut(Primitive::Triangles)
                .begin_run(triangle, Some(grouping));
        }
        let faces = self.of_mut(Primitive::Triangles);
        faces.indices.extend(
            caps.triangles()
                .as_flattened()
                .iter()
                .map(|&vertex| indices[vertex as usize]),
        );
        append_face_properties(&mut faces.columns, first, caps.planes());
    }

    fn cap_material(&mut self) -> usize {
        let materials = &mut self.library.materials;
        let is_ours =
            |material: &Material| material.name == MATERIAL_NAME && material.colour == COLOUR;
        materials.iter().position(is_ours).unwrap_or_else(|| {
            materials.push(Material {
                colour: COLOUR,
                ..Material::named(MATERIAL_NAME)
            });
            materials.len() - 1
        })
    }
}

/// A cap's corner takes the doubles of the vertex that it meets, or the written mesh would have cracks.
fn append_positions(coordinates: &mut Coordinates, positions: &[[f32; 3]]) {
    if !positions.is_empty()
        && let Some(mut exact) = coordinates.exact.take()
    {
        let key = |&position: &[f32; 3]| position_key(position);
        let mut doubles: FxHashMap<_, _> = positions
            .iter()
            .map(|p| (key(p), coordinates.to_world(*p)))
            .collect();
        for (local, world) in coordinates.local.iter().zip(&exact) {
            if let Some(double) = doubles.get_mut(&key(local)) {
                *double = *world;
            }
        }
        exact.extend(positions.iter().map(|position| doubles[&key(position)]));
        coordinates.exact = Some(exact);
    }
    coordinates.local.extend(positions);
}

fn append_face_properties(columns: &mut Vec<Column>, first: usize, planes: &[u8]) {
    if column::find(columns, &Role::CapPlane).is_none() {
        let mut column = Column::new(Role::CapPlane, Scalar::I32, 1);
        column.fill_to(first, -1.0);
        columns.push(column);
    }
    let count = first + planes.len();
    for column in columns {
        match column.role {
            Role::CapPlane => column.extend(planes.iter().map(|&plane| plane.into())),
            // An unsigned type saturates to 0.
            Role::Custom(_) if !column.scalar.is_float() => column.fill_to(count, -1.0),
            _ => column.pad_to(count),
        }
    }
}

/// Whether a flat cap needs other values of this than its rim has.
fn is_flat(column: &Column) -> bool {
    matches!(column.role, Role::Normal | Role::Tangent | Role::Uv(_))
}
