//! Copies every instance of every mesh into one model, in world space.

use std::collections::BTreeSet;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::accessor::{Array, Buffers};
use super::attributes::{append, plan_columns, widths};
use super::pose::{self, Placing, Pose};
use super::scene::{self, COPIED_OUT, Placement, Scene};
use super::schema::{self, Document, MeshPrimitive, Mode, POSITION, item};
use super::turn;
use crate::formats::input::Input;
use crate::formats::limits::{self, Budget};
use crate::formats::polygon;
use crate::formats::warnings::Warnings;
use crate::geometry::Primitive;
use crate::model::column::Column;
use crate::model::coordinates::{Coordinates, gather};
use crate::model::error::{Failure, Result, quoted};
use crate::model::tree::{Tree, fingerprint};
use crate::model::weld::weld;
use crate::model::{Grouping, Model, first_bad_index};

/// The geometry of the default scene. Its groupings number their materials as the document does.
pub fn flatten(document: &Document, buffers: &Buffers, input: &mut Input) -> Result<Model> {
    let Scene {
        mut nodes,
        placements,
        ..
    } = Scene::new(document, buffers, &mut input.budget)?;
    let columns = plan_columns(document, &placements, &mut input.warnings)?;
    let start = || Flattener {
        document,
        buffers,
        model: Model {
            columns: columns.clone(),
            v_from_top: true,
            ..Model::default()
        },
        world: Vec::new(),
        moved: false,
    };
    let (mut all, mut shared) = (start(), start());
    all.reserve(&placements, &mut input.budget)?;
    let skins = skins(document, &placements, buffers, &mut input.budget)?;

    let mut uses = vec![0usize; document.meshes.len()];
    let is_plain = |placement: &Placement| placement.skin.is_none() && placement.weights.is_none();
    for (done, placement) in placements.iter().enumerate() {
        let pose = Pose {
            world_from_mesh: nodes[placement.node].world_from_node,
            joints: placement.skin.map(|skin| &skins[&skin][..]),
            weights: placement
                .weights
                .unwrap_or(&document.meshes[placement.mesh].weights),
        };
        all.add(placement, placement.node, pose, &mut input.warnings)?;
        uses[placement.mesh] += usize::from(is_plain(placement));
        if is_plain(placement) && uses[placement.mesh] == 2 {
            let unmoved = Pose {
                world_from_mesh: DAffine3::IDENTITY,
                ..pose
            };
            shared.add(placement, placement.mesh, unmoved, &mut input.warnings)?;
        }
        input.parsed(done, placements.len());
    }

    let mut model = all.finish();
    let mut ranges = model.ranges_by_instance();
    for placement in placements
        .iter()
        .filter(|&placement| is_plain(placement) && uses[placement.mesh] > 1)
    {
        if let (Some(shown), Some(own)) = (
            &mut nodes[placement.node].mesh,
            ranges.remove(&placement.node),
        ) {
            shown.shared = Some((placement.mesh, fingerprint(&model, &own)));
        }
    }
    drop(ranges);
    model.tree = Some(Tree::new(nodes, document.centre(), shared.finish()).into());
    Ok(model)
}

/// The joints of each skin that is in use.
fn skins(
    document: &Document,
    placements: &[Placement],
    buffers: &Buffers,
    budget: &mut Budget,
) -> Result<FxHashMap<usize, Vec<DAffine3>>> {
    let nodes = std::cell::LazyCell::new(|| scene::world_transforms(document));
    let joints = |number: usize| {
        let skin = item(&document.skins, number, "skin")?;
        budget.spend(
            skin.inverse_bind_matrices
                .map_or(0.0, |accessor| 4.0 * buffers.unpacked_size(accessor)),
            COPIED_OUT,
        )?;
        let joints = pose::joints(skin, &nodes, buffers);
        Ok((
            number,
            joints.map_err(|failure| failure.within(format_args!("skin {number}")))?,
        ))
    };
    BTreeSet::from_iter(placements.iter().filter_map(|placement| placement.skin))
        .into_iter()
        .map(joints)
        .collect()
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
    fn reserve(&mut self, placements: &[Placement], budget: &mut Budget) -> Result<()> {
        let columns: usize = self.model.columns.iter().map(Column::row_size).sum();
        let vertex_size = (size_of::<[f64; 3]>() + size_of::<[f32; 3]>() + columns) as f64;
        let (mut sizes, mut vertices) = (vec![None; self.document.meshes.len()], 0.0);
        for placement in placements {
            let [own_vertices, other_bytes] = match sizes[placement.mesh] {
                Some(size) => size,
                None => *sizes[placement.mesh].insert(self.mesh_size(placement.mesh)?),
            };
            let groupings = self.document.meshes[placement.mesh].primitives.len() as f64
                * (size_of::<Grouping>() + placement.name.len()) as f64;
            budget.spend(
                own_vertices * vertex_size + other_bytes + groupings,
                COPIED_OUT,
            )?;
            vertices += own_vertices;
        }
        limits::check(vertices as usize, limits::ITEMS, "vertices")?;
        limits::reserve(&mut self.world, vertices as usize)?;
        self.model.columns.iter_mut().try_for_each(|column| {
            let bytes = vertices as usize * column.row_size();
            limits::reserve(&mut column.bytes, bytes)
        })
    }

    /// How many vertices a copy of a mesh has, and the bytes that it takes besides.
    fn mesh_size(&self, mesh: usize) -> Result<[f64; 2]> {
        let mut size = [0.0; 2];
        for primitive in &self.document.meshes[mesh].primitives {
            let count = |accessor: Option<usize>| {
                accessor
                    .map(|accessor| self.buffers.count(accessor))
                    .transpose()
            };
            let vertices = count(primitive.attributes.get(POSITION).copied())?.unwrap_or(0);
            let indices = count(primitive.indices)?.unwrap_or(vertices);
            let is_listed = primitive.mode == Mode::listing(primitive.mode.kind());
            let index_size = size_of::<u32>()
                * if is_listed {
                    1
                } else {
                    primitive.mode.kind().corners()
                };
            let accessors = primitive
                .targets
                .iter()
                .chain([&primitive.attributes])
                .flat_map(|attributes| attributes.values());
            let unpacked: f64 = accessors
                .clone()
                .map(|&accessor| self.buffers.unpacked_size(accessor))
                .sum();
            // Morph targets and skins take more time than memory: count a byte for each use of a vertex.
            let posed = accessors.count() as f64
                * vertices
                    .min(indices)
                    .max(primitive.targets.len().min(1) * vertices) as f64;
            size = [
                size[0] + vertices.min(indices) as f64,
                size[1] + indices as f64 * index_size as f64 + unpacked + posed,
            ];
        }
        Ok(size)
    }

    fn add(
        &mut self,
        placement: &Placement,
        instance: usize,
        pose: Pose,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let mesh = placement.mesh;
        for (number, primitive) in self.document.meshes[mesh].primitives.iter().enumerate() {
            let grouping = Grouping {
                name: placement.name.into(),
                material: primitive.material,
                instance,
                ..Grouping::default()
            };
            self.add_primitive(primitive, grouping, pose, warnings)
                .map_err(|failure| {
                    failure.within(format_args!("mesh {mesh}, primitive {number}"))
                })?;
        }
        Ok(())
    }

    fn add_primitive(
        &mut self,
        primitive: &MeshPrimitive,
        grouping: Grouping,
        pose: Pose,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Some(&positions) = primitive.attributes.get(POSITION) else {
            warnings.add("primitives without positions are left out");
            return Ok(());
        };
        if self.buffers.count(primitive.indices.unwrap_or(positions))? == 0 {
            return Ok(());
        } else if let Some(material) = grouping.material {
            item(&self.document.materials, material, "material")?;
        }
        let positions = pose.morphed(
            self.buffers,
            primitive,
            POSITION,
            self.buffers.array(positions, &[3])?,
        )?;
        let every_vertex = || (0..positions.count as u32).collect::<Vec<_>>();
        let (indices, restart) = match primitive.indices {
            Some(indices) => {
                let array = self.buffers.array(indices, &[1])?;
                (array.indices()?, array.scalar.full() as u32)
            }
            None => (every_vertex(), u32::MAX),
        };
        let given = indices.len();
        // The largest index of its type starts another strip, unless the file uses it for a vertex.
        let is_listed = primitive.mode == Mode::listing(primitive.mode.kind());
        let indices = match !is_listed && restart as usize >= positions.count {
            true => {
                let strips = indices.split(|&index| index == restart);
                strips
                    .flat_map(|strip| list(primitive.mode, strip.into(), warnings))
                    .collect()
            }
            false => list(primitive.mode, indices, warnings),
        };
        if let Some((_, failure)) = first_bad_index(&indices, positions.count) {
            return Err(failure);
        }
        // Many primitives may each use a little of one large array.
        let (mut indices, rows) = if given < positions.count {
            let (numbers, firsts) = weld(indices.iter());
            (numbers, gather(&indices, &firsts))
        } else {
            (indices, every_vertex())
        };
        let first = self.world.len() as u32;
        let placing = pose.placing(self.buffers, primitive, &rows)?;
        self.add_vertices(primitive, &positions, &rows, pose, &placing)?;

        let kind = primitive.mode.kind();
        if let (Primitive::Triangles, Some(transform)) = (kind, placing.of(0)) {
            turn::triangles(transform.matrix3, &mut indices);
        }
        let (start, number) = (self.model.count(kind), self.model.add_grouping(grouping));
        let primitives = self.model.of_mut(kind);
        primitives.begin_run(start, Some(number));
        limits::reserve(&mut primitives.indices, indices.len())?;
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
        pose: Pose,
        placing: &Placing,
    ) -> Result<()> {
        self.moved |= placing.of(0).is_some();
        self.world
            .extend(rows.iter().enumerate().map(|(vertex, &row)| {
                let position = positions.vector(row as usize);
                placing.of(vertex).map_or(position, |transform| {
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
                    &pose.morphed(self.buffers, primitive, &semantic, array)?,
                    rows,
                    placing,
                );
            }
            column.pad_to(self.world.len());
        }
        Ok(())
    }

    fn finish(self) -> Model {
        let singles = |world: &[[f64; 3]]| {
            Coordinates::from_singles(world.iter().map(|point| point.map(|x| x as f32)).collect())
        };
        // The file holds singles, unless a transform has carried them far away.
        let coordinates = match self.moved {
            false => singles(&self.world),
            true => {
                let moved = Coordinates::from_untyped(self.world);
                let near = moved.exact.as_deref().filter(|_| !moved.double);
                near.map(singles).unwrap_or(moved)
            }
        };
        Model {
            coordinates,
            ..self.model
        }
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
