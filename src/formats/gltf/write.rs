//! Writes a model as glTF: a mesh for each object, with a primitive for each of its materials.

use glam::{DAffine3, DVec3, Vec3};
use serde_json::json;

use super::container::{self, Container};
use super::materials::Exporter;
use super::pack::Packer;
use super::schema::{self, CENTRED, Mode, POSITION};
use super::written::{Document, Mesh, MeshPrimitive, Scene};
use super::{nodes, turn};
use crate::formats::losses::Losses;
use crate::formats::output::Output;
use crate::formats::warnings::Warnings;
use crate::geometry::Primitive;
use crate::model::column::{self, Column, Role, TOO_BRIGHT};
use crate::model::error::{Result, quoted};
use crate::model::material::Original;
use crate::model::scalar::Scalar;
use crate::model::weld::group;
use crate::model::{GroupedRange, Model};

/// Marks a vertex that the primitive in hand does not use.
const UNUSED: u32 = u32::MAX;

pub fn write(model: &Model, container: Container, output: &mut Output) -> Result<()> {
    let mut losses = Losses {
        format: "glTF",
        model,
        warnings: &mut output.warnings,
    };
    losses.of_primitive_columns(|_, _| false);
    losses.of_material_extras(|material| matches!(material.original, Original::Gltf(_)));
    if model.coordinates.double && model.origin() == DVec3::ZERO {
        losses.of("double precision");
    }

    let mut writer = Writer {
        model,
        warnings: &mut output.warnings,
        packer: Packer::default(),
        exporter: Exporter::default(),
        numbers: Vec::new(),
        meshes: Vec::new(),
    };
    writer.exporter.links = (container == Container::Linked).then(Vec::new);
    let (nodes, roots) = nodes::arrange(model, &mut writer);

    let Writer {
        packer,
        mut exporter,
        meshes,
        ..
    } = writer;
    for (image, &texture) in exporter
        .images
        .iter_mut()
        .zip(exporter.links.iter().flatten())
    {
        image["uri"] = output.image(model.library.image_of(texture))?.into();
    }
    let mut asset = json!({ "version": "2.0", "generator": "outcode" });
    if let Some(copyright) = model.copyright.as_deref().filter(|text| !text.is_empty()) {
        asset["copyright"] = copyright.into();
    }
    // Viewers differ on the axes that a centre is in. Given back as it came, it puts the output where each put the input.
    let centre = model.tree.as_ref().and_then(|tree| tree.centre);
    exporter
        .extensions_used
        .extend(centre.map(|_| CENTRED.into()));
    let document = Document {
        accessors: packer.accessors,
        asset,
        buffer_views: packer.views,
        buffers: Vec::new(),
        extensions: centre.map(|centre| json!({ CENTRED: { "center": centre.to_array() } })),
        extensions_required: exporter.extensions_required,
        extensions_used: exporter.extensions_used,
        images: exporter.images,
        materials: exporter.materials,
        meshes,
        nodes,
        samplers: exporter.samplers,
        scene: 0,
        scenes: [Scene { nodes: roots }],
        textures: exporter.textures,
    };
    container::write(container, document, &packer.data, output)
}

pub struct Writer<'a> {
    model: &'a Model,
    warnings: &'a mut Warnings,
    packer: Packer,
    exporter: Exporter,
    /// Each vertex's number in the primitive in hand.
    numbers: Vec<u32>,
    meshes: Vec<Mesh>,
}

impl Writer<'_> {
    /// Adds a mesh of some of the ranges of `source`, unless nothing of them can be written. Its positions
    /// count from the model's origin, or are moved by `mesh_from_world`.
    pub fn mesh(
        &mut self,
        name: &str,
        source: &Model,
        ranges: Vec<GroupedRange>,
        mesh_from_world: Option<DAffine3>,
    ) -> Option<usize> {
        self.numbers
            .resize(self.numbers.len().max(source.coordinates.len()), UNUSED);
        let by_material = group(ranges.into_iter(), |range| {
            (range.kind, range.grouping.material)
        });
        let primitives = Vec::from_iter(
            by_material
                .iter()
                .filter_map(|ranges| self.primitive(source, ranges, mesh_from_world)),
        );
        (!primitives.is_empty()).then(|| {
            self.meshes.push(Mesh {
                name: name.into(),
                primitives: primitives.into(),
            });
            self.meshes.len() - 1
        })
    }

    /// One glTF primitive, from ranges that share a kind and a material.
    fn primitive(
        &mut self,
        model: &Model,
        ranges: &[GroupedRange],
        mesh_from_world: Option<DAffine3>,
    ) -> Option<MeshPrimitive> {
        let GroupedRange { kind, grouping, .. } = &ranges[0];
        let (mut indices, vertices) = self.renumber(model, ranges);
        if indices.is_empty() {
            return None;
        }
        let position = |&vertex: &u32| match mesh_from_world {
            Some(transform) => transform
                .transform_point3(model.coordinates.world(vertex as usize).into())
                .as_vec3()
                .max(Vec3::MIN)
                .min(Vec3::MAX),
            None => Vec3::from(model.positions()[vertex as usize]),
        };
        let positions = Vec::from_iter(vertices.iter().map(position));
        if let (Primitive::Triangles, Some(transform)) = (kind, mesh_from_world) {
            turn::triangles(transform.matrix3, &mut indices);
        }
        let material = grouping.material.map(|material| {
            self.exporter.material(
                &self.model.library,
                material,
                &mut self.packer,
                self.warnings,
            )
        });

        let mut columns: Vec<_> = model
            .columns
            .iter()
            .map(|column| turned(column.gather(&vertices), mesh_from_world))
            .collect();
        let has_any = |role| {
            column::find(&columns, &role)
                .is_some_and(|column| column.bytes.iter().any(|&byte| byte != 0))
        };
        let (normals, tangents) = (has_any(Role::Normal), has_any(Role::Tangent));
        columns.retain(|column| match column.role {
            Role::Normal => normals,
            Role::Tangent => normals && tangents,
            _ => true,
        });
        let mut columns: Vec<_> = columns
            .into_iter()
            .map(|column| self.conform(column, *kind, &positions, &indices))
            .collect();
        if material.is_some_and(|(_, textured)| textured) && model.column(&Role::Uv(0)).is_none() {
            columns.push(Column::new(Role::Uv(0), Scalar::F32, 2).zeroed(vertices.len()));
        }

        let mut attributes = Vec::with_capacity(1 + columns.len());
        attributes.push((POSITION.into(), self.positions(&positions)));
        for column in &columns {
            let (name, accessor) = (
                schema::semantic(&column.role),
                self.packer.attribute(column),
            );
            attributes.retain(|(known, _)| *known != name);
            attributes.push((name, accessor));
        }
        attributes.sort();
        Some(MeshPrimitive {
            attributes,
            indices: self.packer.indices(&indices),
            material: material.map(|(index, _)| index),
            mode: Mode::listing(*kind) as u8,
        })
    }

    /// The ranges' indices into the vertices that they use, and those vertices, in the model's order.
    fn renumber(&mut self, model: &Model, ranges: &[GroupedRange]) -> (Vec<u32>, Vec<u32>) {
        let (mut indices, mut vertices) = (Vec::new(), Vec::new());
        for GroupedRange { kind, rows, .. } in ranges {
            let corners = kind.corners();
            for primitive in model.indices_of(*kind, rows).chunks(corners) {
                if primitive
                    .iter()
                    .all(|&vertex| Vec3::from(model.positions()[vertex as usize]).is_finite())
                {
                    indices.extend(primitive);
                } else {
                    self.warnings.add("glTF cannot hold positions that are not finite: their primitives are left out");
                }
            }
        }
        for &vertex in &indices {
            if std::mem::replace(&mut self.numbers[vertex as usize], 0) == UNUSED {
                vertices.push(vertex);
            }
        }
        vertices.sort_unstable();
        for (number, &vertex) in (0..).zip(&vertices) {
            self.numbers[vertex as usize] = number;
        }
        indices
            .iter_mut()
            .for_each(|index| *index = self.numbers[*index as usize]);
        vertices
            .iter()
            .for_each(|&vertex| self.numbers[vertex as usize] = UNUSED);
        (indices, vertices)
    }

    fn positions(&mut self, positions: &[Vec3]) -> usize {
        let column = Column::of_floats(
            Role::Custom(POSITION.into()),
            positions.iter().map(Vec3::to_array),
        );
        let accessor = self.packer.attribute(&column);
        let bound = |pick: fn(Vec3, Vec3) -> Vec3| {
            positions
                .iter()
                .copied()
                .reduce(pick)
                .map(|point| point.as_dvec3().into())
        };
        self.packer.accessors[accessor].min = bound(Vec3::min);
        self.packer.accessors[accessor].max = bound(Vec3::max);
        accessor
    }

    /// Puts a column in a type and a range that glTF allows for its role.
    fn conform(
        &mut self,
        column: Column,
        kind: Primitive,
        positions: &[Vec3],
        indices: &[u32],
    ) -> Column {
        let (role, rows) = (column.role.clone(), 0..column.len());
        let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
        match (&role, column.scalar) {
            (Role::Normal, _) => {
                let mut normals: Vec<_> = rows.map(|row| unit(column.floats(row))).collect();
                if kind == Primitive::Triangles {
                    fill_normals(&mut normals, positions, indices);
                }
                Column::of_floats(
                    role,
                    normals
                        .into_iter()
                        .map(|normal| normal.unwrap_or(Vec3::Z).into()),
                )
            }
            (Role::Tangent, _) => {
                let tangent = |row| {
                    unit(column.floats(row))
                        .unwrap_or(Vec3::X)
                        .extend(finite(column.get(row, 3) as f32).signum())
                };
                Column::of_floats(role, rows.map(|row| tangent(row).into()))
            }
            (Role::Uv(_), _) => Column::of_floats(
                role,
                rows.map(|row| self.model.top_down(column.floats(row)).map(finite)),
            ),
            (Role::Colour(_), Scalar::U8 | Scalar::U16) => column,
            (Role::Colour(_), scalar) => {
                if column.is_too_bright() {
                    self.warnings.add(TOO_BRIGHT);
                }
                column.converted(Scalar::F32, |value| {
                    finite((value / scalar.full()) as f32)
                        .clamp(0.0, 1.0)
                        .into()
                })
            }
            (_, Scalar::I8 | Scalar::U8 | Scalar::I16 | Scalar::U16) => column,
            _ => {
                let single = |value: f64| f64::from(finite(value as f32));
                if column.values().any(|value| single(value) != value) {
                    self.warnings.add(format!(
                        "vertex property {} is rounded to finite 32-bit floats",
                        quoted(&role.name())
                    ));
                }
                column.converted(Scalar::F32, single)
            }
        }
    }
}

fn turned(column: Column, transform: Option<DAffine3>) -> Column {
    let (rows, role) = (0..column.len(), column.role.clone());
    let single = |value: f64| value as f32;
    match (
        &role,
        transform
            .map(|transform| transform.matrix3)
            .filter(|&matrix| matrix != glam::DMat3::IDENTITY),
    ) {
        (Role::Normal, Some(matrix)) => Column::of_floats(
            role,
            rows.map(|row| turn::normal(matrix, column.floats(row).map(f64::from)).map(single)),
        ),
        (Role::Tangent, Some(matrix)) => Column::of_floats(
            role,
            rows.map(|row| turn::tangent(matrix, column.floats(row).map(f64::from)).map(single)),
        ),
        _ => column,
    }
}

/// The direction of a vector. One that is already of unit length keeps its bits.
fn unit(vector: [f32; 3]) -> Option<Vec3> {
    let vector = Vec3::from(vector);
    if vector.is_normalized() {
        Some(vector)
    } else {
        vector.try_normalize()
    }
}

/// Gives a vertex without a normal that of a triangle which uses it.
fn fill_normals(normals: &mut [Option<Vec3>], positions: &[Vec3], indices: &[u32]) {
    for triangle in indices.as_chunks::<3>().0 {
        for &vertex in triangle {
            if normals[vertex as usize].is_none() {
                let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
                normals[vertex as usize] = (b - a).cross(c - a).try_normalize();
            }
        }
    }
}
