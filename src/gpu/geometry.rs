//! One mesh, or all the meshes of a scene, checked against their buffers and ready to bind.

use std::ops::Range;
use std::sync::Arc;

use super::DeviceMesh;
use super::buffers::Bound;
use super::context::Context;
use super::layout::{CLUSTER, GROUP, MeshRange, Params, TOP, bytes};
use super::prepared::Prepared;
use super::recording::Recording;
use super::stage::Binding;
use super::variant::Variant;
use super::vetting::nonsense;
use crate::error::{Error, Result};
use crate::geometry::INFINITE_VALUE;
use crate::geometry::check_stride;

#[derive(Clone, Debug)]
pub(super) struct Geometry {
    /// The first mesh, whose buffers and layout all of them have.
    pub mesh: DeviceMesh,
    /// Each one's `bias` counts from the start of `vertices`.
    pub ranges: Arc<[MeshRange]>,
    /// From the lowest vertex of any mesh to the highest.
    pub vertices: Range<u32>,
    pub positions: Bound,
    indices: Bound,
    variant: Variant,
    params: Params,
}

impl Geometry {
    /// There must be at least one mesh.
    pub fn new(context: &Context, meshes: &[DeviceMesh]) -> Result<Self> {
        let mesh = &meshes[0];
        let (stride, offset) = mesh.stride_and_offset();
        check_stride(mesh.dimension as usize, stride as usize, offset as usize)?;
        meshes
            .iter()
            .enumerate()
            .try_for_each(|(number, other)| check(number, other, mesh))?;

        let vertices = span(
            meshes
                .iter()
                .map(|mesh| mesh.base_vertex..mesh.base_vertex + mesh.vertex_count),
        );
        let (positions, skipped) = context.borrow(
            "positions",
            &mesh.positions,
            byte_range(mesh.offsets[0], &vertices, bytes::<f32>(stride)),
        )?;
        let index_range = |mesh: &DeviceMesh| {
            mesh.indices
                .as_ref()
                .map_or(0..mesh.vertex_count, |indices| indices.2.clone())
        };
        let all_indices = span(meshes.iter().map(index_range));
        let index_size = mesh
            .indices
            .as_ref()
            .map_or(0, |(_, format, _)| format.byte_size());
        let (indices, skipped_indices) = match &mesh.indices {
            // Never read, but something has to be bound.
            None => (positions.clone(), 0),
            Some((buffer, ..)) => context.borrow(
                "indices",
                buffer,
                byte_range(mesh.offsets[1], &all_indices, index_size.into()),
            )?,
        };

        let (mut ranges, mut groups, mut tops) = (Vec::new(), 0u32, 0u32);
        for mesh in meshes {
            let primitive_count = mesh.primitive.count(index_range(mesh).len())? as u32;
            ranges.push(MeshRange {
                first_index: index_range(mesh)
                    .start
                    .wrapping_sub(all_indices.start)
                    .wrapping_add(skipped_indices / index_size.max(1)),
                primitive_count,
                vertex_count: mesh.vertex_count,
                bias: mesh.base_vertex.wrapping_sub(vertices.start),
                first_group: groups,
                first_top: tops,
                first_job: 0,
            });
            groups += primitive_count.div_ceil(GROUP);
            tops += primitive_count.div_ceil(TOP);
            if groups > u32::MAX / GROUP / 2 {
                return Err(Error::TooLarge(
                    "the meshes have more than 2³¹ primitives between them".into(),
                ));
            }
        }

        let variant = Variant {
            corners: mesh.primitive.corners() as u32,
            dimension: mesh.value.map_or(mesh.dimension, |_| 4),
            index_bits: 8 * index_size,
            ..Variant::PLAIN
        };
        let params = Params {
            vertex_count: ranges[0].vertex_count,
            primitive_count: ranges[0].primitive_count,
            index_offset: ranges[0].first_index,
            position_offset: skipped / 4 + offset,
            position_stride: stride,
            w_shift: mesh.value.map_or(0, |value| value.wrapping_sub(offset + 3)),
            infinite_w: mesh
                .value
                .map_or(f32::INFINITY, |_| INFINITE_VALUE)
                .to_bits(),
            is_chained: mesh.earlier_state.is_some().into(),
            groups_start: CLUSTER * groups,
            tops_start: CLUSTER * groups + groups,
            tops_end: CLUSTER * groups + groups + tops,
            ..Params::default()
        };
        Ok(Self {
            mesh: mesh.clone(),
            ranges: ranges.into(),
            vertices,
            positions,
            indices,
            variant,
            params,
        })
    }

    /// Starts a recording that has the meshes bound.
    pub fn record<'a>(&self, context: &'a Context) -> Recording<'a> {
        let variant = Variant {
            prepared: self.mesh.bounds.is_some(),
            ..self.variant
        };
        let mut recording = Recording::new(context, variant, self.params);
        recording.bind(Binding::Positions, self.positions.clone());
        recording.bind(Binding::Indices, self.indices.clone());
        recording
    }

    /// Records the fitting of the boxes, into the buffer that they have already if there is one.
    pub fn prepare(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<Prepared> {
        if self.mesh.earlier_state.is_some() {
            return Err(Error::Unsupported(
                "an earlier clip's result cannot be prepared".into(),
            ));
        }
        let earlier = self
            .mesh
            .bounds
            .as_ref()
            .filter(|bounds| !bounds.is_stale(context));
        let prepared = match earlier {
            Some(prepared) => prepared.clone(),
            None => Prepared::new(context, &self.params, &self.ranges)?,
        };
        if self.params.tops_end > 0 {
            let mut recording = self.record(context);
            recording.upload(Binding::Ranges, &self.ranges);
            recording.params.instance_count = self.ranges.len() as u32;
            prepared.record(context, encoder, recording, earlier.is_none())?;
        }
        Ok(prepared)
    }

    /// How many indices of the caller's buffer come before the binding. That buffer must be fit to draw from.
    pub fn first_index_in_place(&self) -> Result<u32> {
        let cause = match &self.mesh.indices {
            None => "a mesh that has indices",
            Some(_) if self.mesh.bounds.is_none() => {
                "a prepared mesh, and no cut by values: call DeviceClipper::prepare first"
            }
            Some((buffer, ..)) if !buffer.usage().contains(wgpu::BufferUsages::INDEX) => {
                let cause = "output in place needs the INDEX usage on the mesh's buffer of indices";
                return Err(Error::BadLayout(cause.into()));
            }
            Some((_, format, _)) => {
                let (Bound { offset, bytes, .. }, size) =
                    (&self.indices, u64::from(format.byte_size()));
                if u32::try_from((offset + bytes) / size).is_ok() {
                    return Ok((offset / size) as u32);
                }
                "indices at an offset that a draw can name"
            }
        };
        Err(Error::Unsupported(format!("output in place needs {cause}")))
    }

    /// Whether a mesh has vertices or indices in these bytes of a buffer.
    pub fn overlaps(&self, buffer: &wgpu::Buffer, bytes: &Range<u64>) -> bool {
        let Variant {
            corners,
            index_bits,
            ..
        } = self.variant;
        let meets = |own: Range<u64>| own.start.max(bytes.start) < own.end.min(bytes.end);
        self.ranges.iter().any(|range| {
            let base = self.vertices.start.wrapping_add(range.bias);
            let vertices = byte_range(
                self.mesh.offsets[0],
                &(base..base + range.vertex_count),
                4 * u64::from(self.params.position_stride),
            );
            let indices = range.first_index
                ..range
                    .first_index
                    .wrapping_add(corners * range.primitive_count);
            let indices = byte_range(self.indices.offset, &indices, (index_bits / 8).into());
            *buffer == self.positions.buffer && meets(vertices)
                || *buffer == self.indices.buffer && meets(indices)
        })
    }

    /// The error for the first bad index, as the shaders number primitives through all the meshes.
    pub fn bad_index(ranges: &[MeshRange], primitive: u32) -> Error {
        let before = ranges.partition_point(|range| range.first_group <= primitive / GROUP);
        let range = ranges[before.saturating_sub(1)];
        let primitive = primitive - GROUP * range.first_group;
        if primitive >= range.primitive_count {
            return nonsense("a bad index in a primitive that the mesh lacks");
        }
        Error::BadIndex {
            primitive: primitive as usize,
            vertex_count: range.vertex_count as usize,
        }
    }
}

/// The bytes of some items, when item 0 is at `offset`.
pub(super) fn byte_range(offset: u64, items: &Range<u32>, size: u64) -> Range<u64> {
    let place = |item: u32| offset.saturating_add(size.saturating_mul(item.into()));
    place(items.start)..place(items.end)
}

/// From the lowest start to the highest end. Empty ranges count only if all are.
fn span(ranges: impl Iterator<Item = Range<u32>> + Clone) -> Range<u32> {
    let join = |a: Range<u32>, b: Range<u32>| a.start.min(b.start)..a.end.max(b.end);
    let filled = ranges
        .clone()
        .filter(|range| !range.is_empty())
        .reduce(join);
    filled.or_else(|| ranges.clone().next()).unwrap_or_default()
}

/// That a mesh makes sense, and has the buffers and the layout of the first.
fn check(number: usize, mesh: &DeviceMesh, first: &DeviceMesh) -> Result<()> {
    let layout = |mesh: &DeviceMesh| {
        let indices = mesh
            .indices
            .clone()
            .map(|(buffer, format, _)| (buffer, format));
        (
            mesh.primitive,
            mesh.positions.clone(),
            mesh.dimension,
            mesh.stride_and_offset(),
            indices,
            mesh.offsets,
        )
    };
    let (index_size, range) = mesh
        .indices
        .as_ref()
        .map_or((1, 0..0), |(_, format, range)| {
            (format.byte_size() as u64, range.clone())
        });
    let cause = if layout(mesh) != layout(first) {
        format!(
            "mesh {number} of the scene differs from the first in its buffers, its offsets or its layout"
        )
    } else if range.start > range.end {
        format!("the index range {range:?} runs backwards")
    } else if !(mesh.offsets[0].is_multiple_of(4) && mesh.offsets[1].is_multiple_of(index_size)) {
        format!(
            "the offsets {:?} are not whole words and whole indices",
            mesh.offsets
        )
    } else if u64::from(mesh.base_vertex) + u64::from(mesh.vertex_count) > i32::MAX as u64
        && mesh.base_vertex > 0
    {
        format!(
            "the base vertex {} is past what a draw can name",
            mesh.base_vertex
        )
    } else if !range.is_empty() && mesh.vertex_count == 0 {
        return Err(Error::BadIndex {
            primitive: 0,
            vertex_count: 0,
        });
    } else {
        return Ok(());
    };
    Err(Error::BadLayout(cause))
}
