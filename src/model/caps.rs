//! Adds the faces that close a cut to a model.

use std::cell::LazyCell;
use std::ops::Range;

use glam::{DVec2, Vec2};
use rustc_hash::FxHashMap;

use super::column::{self, Column, Role};
use super::coordinates::{Coordinates, gather};
use super::data::Model;
use super::material::Library;
use super::scalar::Scalar;
use crate::geometry::{Primitive, position_key};
use crate::job::CapMaterial;
use crate::solid::{Caps, Seams};

impl Model {
    /// Adds caps to the model that [`with_clipped`](Self::with_clipped) made of their surface. Each
    /// joins the object of the body that it closes, with a red material named `cap`.
    ///
    /// Caps share the surface's vertices along the rim, and so its colours. If the vertices have
    /// normals, tangents or texture coordinates, caps have their own instead.
    ///
    /// [`apply`](Self::apply) does this for a part of a [capped](crate::Job::capped) job.
    pub fn add_caps(&mut self, caps: &Caps) {
        self.add_caps_with(caps, CapMaterial::Own);
    }

    /// As [`add_caps`](Self::add_caps), with a choice of material.
    pub fn add_caps_with(&mut self, caps: &Caps, material: CapMaterial) {
        let density = LazyCell::new(|| self.uv_density(0..self.triangles().len()));
        let uvs = self.cap_uvs(caps, material, |_| *density);
        self.join_caps(caps, material, uvs);
    }

    /// Adds caps to what is left of `original`, whose bodies then give each of their parts the same density of texels.
    pub(super) fn add_caps_of(&mut self, original: &Self, caps: &Caps, material: CapMaterial) {
        let mut known = FxHashMap::default();
        let uvs = self.cap_uvs(caps, material, |source| {
            let (rows, _) = original
                .of(Primitive::Triangles)
                .run_around(source as usize);
            *known
                .entry(rows.start)
                .or_insert_with(|| original.uv_density(rows))
        });
        self.join_caps(caps, material, uvs);
    }

    /// Those of the caps' own vertices, if the model has any. `density` is that of the body that has a source triangle.
    fn cap_uvs(
        &self,
        caps: &Caps,
        material: CapMaterial,
        mut density: impl FnMut(u32) -> f32,
    ) -> Vec<[f32; 2]> {
        if self.column(&Role::Uv(0)).is_none() {
            return Vec::new();
        }
        let mut scales = vec![1.0; caps.uvs().len()];
        for (corners, &source) in caps
            .triangles()
            .iter()
            .zip(caps.sources())
            .filter(|_| material == CapMaterial::Body)
        {
            let density = density(source);
            corners
                .iter()
                .for_each(|&vertex| scales[vertex as usize] = density);
        }
        let scaled = |(uv, scale): (&[f32; 2], f32)| self.top_down(uv.map(|value| value * scale));
        caps.uvs().iter().zip(scales).map(scaled).collect()
    }

    /// How far the texture coordinates of some triangles run in one unit of length, or 1 if they stand still.
    fn uv_density(&self, rows: Range<usize>) -> f32 {
        /// Enough for a few percent, and few enough to ask for each of a thousand tiles.
        const SAMPLES: usize = 2048;

        let rows = rows.start..rows.end.min(self.triangles().len());
        // An odd step takes both halves of a mesh's quadrilaterals.
        let step = (rows.len() / SAMPLES) | 1;
        let areas = |uvs: &Column, corners: [u32; 3]| {
            let [a, b, c] = corners.map(|vertex| self.coordinates.to_cut(vertex));
            let [p, q, r] =
                corners.map(|vertex| Vec2::from(uvs.floats(vertex as usize)).as_dvec2());
            DVec2::new((q - p).perp_dot(r - p).abs(), (b - a).cross(c - a).length())
        };
        let samples = self.triangles()[rows].iter().step_by(step);
        let samples =
            samples.filter_map(|&corners| Some(areas(self.column(&Role::Uv(0))?, corners)));
        let sum: DVec2 = samples.filter(|areas| areas.is_finite()).sum();
        Some((sum.x / sum.y).sqrt() as f32)
            .filter(|density| density.is_normal())
            .unwrap_or(1.0)
    }

    fn join_caps(&mut self, caps: &Caps, material: CapMaterial, uvs: Vec<[f32; 2]>) {
        let first_vertex = self.find_surface(caps);
        let on_rim = caps.nearest_on_rim();
        let in_model = |vertex: Option<u32>| Some(first_vertex? + vertex?);
        let (joint, end) = (&caps.joint, self.coordinates.len() as u32);
        self.add_groupings(caps, material);
        let is_smooth = !self.columns.iter().any(is_flat);
        let seams = match self.columns.is_empty() {
            true => Seams::Welded,
            false => Seams::Apart,
        };
        let first = self.count(Primitive::Triangles);
        let faces = self.of_mut(Primitive::Triangles);
        append_face_properties(&mut faces.columns, first, caps.planes());
        if let Some(first_vertex) = first_vertex.filter(|_| is_smooth) {
            caps.join(&mut faces.indices, seams, [first_vertex, end]);
            let alike = Vec::from_iter(on_rim.into_iter().map(in_model));
            self.add_vertices(&joint.added, &alike, caps, &uvs);
        } else {
            let own = caps.triangles().as_flattened();
            faces.indices.extend(own.iter().map(|vertex| end + vertex));
            let alike = |&index: &u32| in_model(joint.or_nearest(index, &on_rim));
            let alike = Vec::from_iter(joint.indices.iter().map(alike));
            self.add_vertices(&Vec::from_iter(0..alike.len() as u32), &alike, caps, &uvs);
        }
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

    /// Adds some of the caps' vertices. Each takes its colour and other values from the vertex that it is `alike`. If the model has
    /// normals or texture coordinates, these must be all of the caps' own vertices.
    fn add_vertices(
        &mut self,
        vertices: &[u32],
        alike: &[Option<u32>],
        caps: &Caps,
        uvs: &[[f32; 2]],
    ) {
        let end = self.coordinates.len();
        let positions = gather(caps.positions(), vertices);
        match (&mut self.coordinates.exact, &caps.doubles) {
            (Some(exact), Some(doubles)) => exact.extend(gather(&doubles.world, vertices)),
            _ => widen(&mut self.coordinates, &positions),
        }
        self.coordinates.local.extend(&positions);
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

    /// Puts the triangles that are about to be added in the objects of their bodies.
    fn add_groupings(&mut self, caps: &Caps, material: CapMaterial) {
        let first = self.count(Primitive::Triangles);
        let own_material = (material == CapMaterial::Own && !caps.planes().is_empty())
            .then(|| Library::cap_material(&mut self.library));
        let (mut by_body, mut by_value) = (FxHashMap::default(), FxHashMap::default());
        for (triangle, (&plane, &source)) in (first..).zip(caps.planes().iter().zip(caps.sources()))
        {
            let body = self.ancestry.triangles.run_around(source as usize).1;
            let grouping = *by_body.entry((plane, body)).or_insert_with(|| {
                let body = body.map(|body| self.ancestry.groupings[body].clone());
                let mut grouping = body.unwrap_or_default();
                (grouping.cap, grouping.material) =
                    (Some(plane), own_material.or(grouping.material));
                let entry = by_value.entry(grouping);
                *entry.or_insert_with_key(|grouping| self.add_grouping(grouping.clone()))
            });
            self.of_mut(Primitive::Triangles)
                .begin_run(triangle, Some(grouping));
        }
    }
}

/// Appends the doubles of caps that were cut in singles. A corner takes those of the vertex that it meets, or the
/// written mesh would have cracks.
fn widen(coordinates: &mut Coordinates, positions: &[[f32; 3]]) {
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
}

fn append_face_properties(columns: &mut Vec<Column>, first: usize, planes: &[u8]) {
    if column::find(columns, &Role::CapPlane).is_none() {
        let mut column = Column::new(Role::CapPlane, Scalar::I32, 1);
        column
            .bytes
            .reserve((first + planes.len()) * column.row_size());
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
