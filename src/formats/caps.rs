//! Adds the faces that close a cut to a model.

use rustc_hash::FxHashMap;

use super::column::{self, Column, Role};
use super::coordinates::Coordinates;
use super::material::Material;
use super::model::{Grouping, Model};
use super::scalar::Scalar;
use super::weld::intern;
use crate::geometry::Primitive;
use crate::geometry::position_key;
use crate::solid::Caps;

const MATERIAL_NAME: &str = "cap";

/// A brick red, as section drawings use, to stand out from grey and from most textures.
const COLOUR: [f64; 4] = [0.8, 0.25, 0.2, 1.0];

impl Model {
    /// Adds caps, with a material of their own and a group for each plane. They share the surface's
    /// vertices along the rim, unless those have attributes, which a cap has its own values of.
    pub fn add_caps(&mut self, caps: &Caps) {
        if self.columns.is_empty() {
            let indices = &mut self.primitives[Primitive::Triangles as usize].indices;
            let (positions, triangles) = caps.welded_to(&self.coordinates.local, indices);
            self.append_caps(&positions, &[], &[], &triangles, caps.planes());
        } else {
            let first = self.coordinates.len() as u32;
            let shifted = caps
                .triangles()
                .iter()
                .map(|triangle| triangle.map(|vertex| first + vertex));
            self.append_caps(
                caps.positions(),
                caps.normals(),
                caps.uvs(),
                &Vec::from_iter(shifted),
                caps.planes(),
            );
        }
    }

    /// `triangles` index the model's vertices and then `positions`, which `normals` and `uvs` match.
    pub(super) fn append_caps(
        &mut self,
        positions: &[[f32; 3]],
        normals: &[[f32; 3]],
        uvs: &[[f32; 2]],
        triangles: &[[u32; 3]],
        planes: &[u8],
    ) {
        let (first_vertex, first) = (self.coordinates.len(), self.count(Primitive::Triangles));
        append_positions(&mut self.coordinates, positions);
        let uvs: Vec<_> = uvs.iter().map(|&uv| self.top_down(uv)).collect();
        for column in &mut self.columns {
            let values = match column.role {
                Role::Normal => normals.as_flattened(),
                Role::Uv(0) => uvs.as_flattened(),
                _ => &[],
            };
            column.extend(values.iter().map(|&value| value.into()));
            column.pad_to(first_vertex + positions.len());
        }

        let mut start = first;
        for run in planes.chunk_by(|a, b| a == b) {
            let grouping = self.cap_grouping(run[0]);
            self.of_mut(Primitive::Triangles)
                .begin_run(start, Some(grouping));
            start += run.len();
        }

        let faces = self.of_mut(Primitive::Triangles);
        faces.indices.extend(triangles.as_flattened());
        append_face_properties(&mut faces.columns, first, planes);
    }

    fn cap_grouping(&mut self, plane: u8) -> usize {
        let materials = &mut self.library.materials;
        let material = materials
            .iter()
            .position(|material| material.name == MATERIAL_NAME && material.colour == COLOUR);
        let material = material.unwrap_or_else(|| {
            materials.push(Material {
                colour: COLOUR,
                ..Material::named(MATERIAL_NAME)
            });
            materials.len() - 1
        });
        let grouping = Grouping {
            group: format!("cap_{plane}"),
            material: Some(material),
            cap: true,
            ..Grouping::default()
        };
        intern(&mut self.groupings, grouping)
    }
}

/// A cap's corner takes the doubles of the vertex that it meets, or the written mesh would have cracks.
fn append_positions(coordinates: &mut Coordinates, positions: &[[f32; 3]]) {
    if let Some(mut exact) = coordinates.exact.take() {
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
