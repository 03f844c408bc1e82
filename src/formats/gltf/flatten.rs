//! Copies every instance of every mesh into one model, in world space.

use std::collections::BTreeSet;

use glam::{DAffine3, DMat3, DVec3};

use super::accessor::{self, Array, Buffers};
use super::scene::{self, Placement};
use super::schema::{self, Document, MeshPrimitive, Mode, POSITION, item};
use crate::formats::column::{Column, Role};
use crate::formats::coordinates::{Coordinates, gather};
use crate::formats::error::{Failure, Result, Warnings, quoted};
use crate::formats::input::Input;
use crate::formats::model::{Grouping, Model, first_bad_index};
use crate::formats::scalar::Scalar;
use crate::formats::weld::weld;
use crate::formats::{limits, polygon};
use crate::geometry::Primitive;

/// The geometry of the default scene. Its groupings number their materials as the document does.
pub fn flatten(document: &Document, buffers: &Buffers, input: &mut Input) -> Result<Model> {
    let placements = scene::placements(document)?;
    let model = Model {
        columns: plan_columns(document, &placements, &mut input.warnings)?,
        v_from_top: true,
        ..Model::default()
    };
    let mut flattener = Flattener {
        document,
        buffers,
        model,
        world: Vec::new(),
        moved: false,
    };
    flattener.check_size(&placements)?;
    for (done, placement) in placements.iter().enumerate() {
        flattener.add(placement, &mut input.warnings)?;
        input.parsed(done, placements.len());
    }
    Ok(flattener.finish())
}

/// An empty column for each attribute in the scene, of a type that holds it in every primitive.
fn plan_columns(
    document: &Document,
    placements: &[Placement],
    warnings: &mut Warnings,
) -> Result<Vec<Column>> {
    let meshes: BTreeSet<_> = placements.iter().map(|placement| placement.mesh).collect();
    let primitives = meshes
        .into_iter()
        .flat_map(|mesh| &document.meshes[mesh].primitives);
    let mut columns = Vec::<Column>::new();
    for (semantic, &index) in primitives.flat_map(|primitive| &primitive.attributes) {
        let Some(role) = schema::role(semantic) else {
            if !["POSITION", "JOINTS_", "WEIGHTS_"]
                .iter()
                .any(|known| semantic.starts_with(known))
            {
                warnings.add(format!("attribute {} is left out", quoted(semantic)));
            }
            continue;
        };
        let accessor = item(&document.accessors, index, "accessor")?;
        let (scalar, width) = accessor::layout(accessor)
            .map_err(|failure| failure.within(format_args!("accessor {index}")))?;
        let scalar = match role {
            Role::Colour(_) if accessor.normalized => scalar,
            Role::Custom(_) if !accessor.normalized => scalar,
            _ => Scalar::F32,
        };
        match columns.iter_mut().find(|column| column.role == role) {
            Some(column) => {
                column.width = column.width.max(width);
                column.scalar = if column.scalar == scalar {
                    scalar
                } else {
                    Scalar::F32
                };
            }
            None => columns.push(Column::new(role, scalar, width)),
        }
        limits::check(columns.len(), limits::PROPERTIES, "attributes")?;
    }
    for column in &columns {
        if !widths(&column.role).contains(&column.width) {
            return Err(Failure::new(format!(
                "`{}` cannot have {} components",
                schema::semantic(&column.role),
                column.width
            )));
        }
    }
    Ok(columns)
}

fn widths(role: &Role) -> &'static [usize] {
    match role {
        Role::Uv(_) => &[2],
        Role::Normal => &[3],
        Role::Tangent => &[4],
        Role::Colour(_) => &[3, 4],
        _ => &[1, 2, 3, 4],
    }
}

struct Flattener<'a> {
    document: &'a Document,
    buffers: &'a Buffers<'a>,
    model: Model,
    world: Vec<[f64; 3]>,
    /// Whether any position has been through a transform.
    moved: bool,
}

impl Flattener<'_> {
    /// A small file can ask for a great many copies of its meshes, so they are counted first.
    fn check_size(&self, placements: &[Placement]) -> Result<()> {
        let columns: usize = self.model.columns.iter().map(Column::row_size).sum();
        let vertex_size = (size_of::<[f64; 3]>() + size_of::<[f32; 3]>() + columns) as f64;
        let mut mesh_sizes = vec![None; self.document.meshes.len()];
        let mut total = 0.0;
        for placement in placements {
            let size = match mesh_sizes[placement.mesh] {
                Some(size) => size,
                None => self.mesh_size(placement.mesh, vertex_size)?,
            };
            mesh_sizes[placement.mesh] = Some(size);
            let groupings = self.document.meshes[placement.mesh].primitives.len()
                * (size_of::<Grouping>() + placement.name.len());
            total += (size + (groupings + size_of::<DAffine3>()) as f64)
                * placement.instance_count(self.buffers)? as f64;
        }
        if total > limits::SCENE_BYTES as f64 {
            let limit = limits::SCENE_BYTES >> 30;
            return Err(Failure::too_large(format!(
                "with its instances copied out, the scene is over the limit of {limit} GiB"
            )));
        }
        Ok(())
    }

    fn mesh_size(&self, mesh: usize, vertex_size: f64) -> Result<f64> {
        let size = |primitive: &MeshPrimitive| {
            let count = |accessor: Option<usize>| {
                accessor
                    .map(|accessor| self.buffers.count(accessor))
                    .transpose()
            };
            let vertices = count(primitive.attributes.get(POSITION).copied())?.unwrap_or(0);
            let indices = count(primitive.indices)?.unwrap_or(vertices);
            let listed = primitive.mode == Mode::listing(primitive.mode.kind());
            let index_size = size_of::<u32>()
                * if listed {
                    1
                } else {
                    primitive.mode.kind().corners()
                };
            let unpacked: f64 = primitive
                .attributes
                .values()
                .map(|&accessor| self.buffers.unpacked_size(accessor))
                .sum();
            Ok(vertices.min(indices) as f64 * vertex_size
                + indices as f64 * index_size as f64
                + unpacked)
        };
        self.document.meshes[mesh].primitives.iter().map(size).sum()
    }

    fn add(&mut self, placement: &Placement, warnings: &mut Warnings) -> Result<()> {
        let mesh = placement.mesh;
        for world_from_mesh in placement.instances(self.buffers)? {
            let instance = self.model.groupings.len();
            for (number, primitive) in self.document.meshes[mesh].primitives.iter().enumerate() {
                let grouping = Grouping {
                    name: placement.name.into(),
                    material: primitive.material,
                    instance,
                    ..Grouping::default()
                };
                self.add_primitive(primitive, grouping, world_from_mesh, warnings)
                    .map_err(|failure| {
                        failure.within(format_args!("mesh {mesh}, primitive {number}"))
                    })?;
            }
        }
        Ok(())
    }

    fn add_primitive(
        &mut self,
        primitive: &MeshPrimitive,
        grouping: Grouping,
        world_from_mesh: DAffine3,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Some(&positions) = primitive.attributes.get(POSITION) else {
            warnings.add("primitives without positions are left out");
            return Ok(());
        };
        if let Some(material) = grouping.material {
            item(&self.document.materials, material, "material")?;
        }
        let positions = self.buffers.array(positions, &[3])?;
        let every_vertex = || (0..positions.count as u32).collect::<Vec<_>>();
        let indices = match primitive.indices {
            Some(indices) => self.buffers.array(indices, &[1])?.indices()?,
            None => every_vertex(),
        };
        if let Some((_, failure)) = first_bad_index(&indices, positions.count) {
            return Err(failure);
        }
        // Many primitives may each use a little of one large array.
        let (indices, rows) = if indices.len() < positions.count {
            let (numbers, firsts) = weld(indices.iter());
            (numbers, gather(&indices, &firsts))
        } else {
            (indices, every_vertex())
        };
        let first = self.world.len() as u32;
        self.add_vertices(primitive, &positions, &rows, world_from_mesh)?;

        let kind = primitive.mode.kind();
        let mut indices = list(primitive.mode, indices, warnings);
        if kind == Primitive::Triangles && handedness(world_from_mesh.matrix3) < 0.0 {
            indices
                .chunks_exact_mut(3)
                .for_each(|triangle| triangle.swap(1, 2));
        }
        let (start, number) = (self.model.count(kind), self.model.groupings.len());
        self.model.groupings.push(grouping);
        let primitives = self.model.of_mut(kind);
        primitives.begin_run(start, Some(number));
        primitives
            .indices
            .extend(indices.into_iter().map(|index| index + first));
        primitives.declared = true;
        Ok(())
    }

    fn add_vertices(
        &mut self,
        primitive: &MeshPrimitive,
        positions: &Array,
        rows: &[u32],
        world_from_mesh: DAffine3,
    ) -> Result<()> {
        let transform = (world_from_mesh != DAffine3::IDENTITY).then_some(world_from_mesh);
        self.moved |= transform.is_some();
        self.world.extend(rows.iter().map(|&row| {
            let position = positions.vector(row as usize);
            transform.map_or(position, |transform| {
                transform.transform_point3(position.into()).into()
            })
        }));
        for column in &mut self.model.columns {
            let semantic = schema::semantic(&column.role);
            if let Some(&accessor) = primitive.attributes.get(&semantic) {
                let array = self.buffers.array(accessor, widths(&column.role))?;
                if array.count < positions.count {
                    return Err(Failure::new(format!(
                        "{} has fewer elements than `{POSITION}`",
                        quoted(&semantic)
                    )));
                }
                append(
                    column,
                    &array,
                    rows,
                    transform.map(|transform| transform.matrix3),
                );
            }
            column.pad_to(self.world.len());
        }
        Ok(())
    }

    fn finish(self) -> Model {
        let mut coordinates = Coordinates::from_untyped(self.world);
        // The file holds singles, unless a transform has carried them far away.
        if let Some(world) = coordinates
            .exact
            .as_ref()
            .filter(|_| !(self.moved && coordinates.double))
        {
            coordinates =
                Coordinates::from_singles(world.iter().map(|p| p.map(|x| x as f32)).collect());
        }
        Model {
            coordinates,
            ..self.model
        }
    }
}

fn append(column: &mut Column, array: &Array, rows: &[u32], transform: Option<DMat3>) {
    let rows = rows.iter().map(|&row| row as usize);
    let direction = |matrix: DMat3, row| {
        (matrix * DVec3::from(array.vector(row)))
            .normalize_or_zero()
            .to_array()
    };
    match (&column.role, transform) {
        (Role::Normal, Some(m)) => {
            // The inverse transpose but for a positive factor, and it exists for a flattened mesh too.
            let cofactors = DMat3::from_cols(
                m.y_axis.cross(m.z_axis),
                m.z_axis.cross(m.x_axis),
                m.x_axis.cross(m.y_axis),
            );
            let matrix = cofactors * handedness(m);
            column.extend(rows.flat_map(|row| direction(matrix, row)));
        }
        (Role::Tangent, Some(matrix)) => {
            let tangent = |row| {
                direction(matrix, row)
                    .into_iter()
                    .chain([array.get(row, 3) * handedness(matrix)])
            };
            column.extend(rows.flat_map(tangent));
        }
        _ => {
            let (scale, missing) = if column.is_colour() {
                (column.scalar.full(), 1.0)
            } else {
                (1.0, 0.0)
            };
            for row in rows {
                let value = |i| {
                    scale
                        * if i < array.width {
                            array.get(row, i)
                        } else {
                            missing
                        }
                };
                column.extend((0..column.width).map(value));
            }
        }
    }
}

/// -1 for a transform that mirrors, and otherwise 1.
fn handedness(matrix: DMat3) -> f64 {
    if matrix.determinant() < 0.0 {
        -1.0
    } else {
        1.0
    }
}

/// The indices of each primitive in turn.
fn list(mode: Mode, mut indices: Vec<u32>, warnings: &mut Warnings) -> Vec<u32> {
    match mode {
        Mode::Points | Mode::Lines | Mode::Triangles => {
            let spare = indices.len() % mode.kind().corners();
            if spare > 0 {
                warnings.add("indices that do not make a whole primitive are left out");
            }
            indices.truncate(indices.len() - spare);
            indices
        }
        Mode::LineLoop | Mode::LineStrip => {
            if mode == Mode::LineLoop && indices.len() > 2 {
                indices.push(indices[0]);
            }
            indices.windows(2).flatten().copied().collect()
        }
        Mode::TriangleStrip => polygon::strip(&indices).flatten().collect(),
        Mode::TriangleFan => polygon::fan(&indices).flatten().collect(),
    }
}
