//! A mesh in the caller's buffers.

use std::ops::Range;

use super::prepared::Prepared;
use crate::geometry::Primitive;

/// Describes a mesh that is on the device already. Its buffers need the `STORAGE` usage.
///
/// It starts as a soup of tightly packed 3D positions. The description is checked against the
/// buffers when it is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct DeviceMesh {
    pub(super) primitive: Primitive,
    pub(super) positions: wgpu::Buffer,
    pub(super) vertex_count: u32,
    pub(super) dimension: u32,
    /// A stride and an offset, in floats.
    interleaving: Option<(u32, u32)>,
    pub(super) indices: Option<(wgpu::Buffer, wgpu::IndexFormat, Range<u32>)>,
    pub(super) base_vertex: u32,
    /// In bytes: where vertex 0 is in its buffer, and index 0 in its.
    pub(super) offsets: [u64; 2],
    /// During a cut by values: how many floats into each vertex its value is.
    pub(super) value: Option<u32>,
    /// Set by [`DeviceClipper::prepare`](super::DeviceClipper::prepare).
    pub(super) bounds: Option<Prepared>,
    /// If it is an earlier clip's result: that clip's counters, which have its true size.
    pub(super) earlier_state: Option<wgpu::Buffer>,
}

impl DeviceMesh {
    /// `vertex_count` vertices of `positions`, taken in order, from the start or the
    /// [base vertex](Self::base_vertex).
    pub fn new(primitive: Primitive, positions: &wgpu::Buffer, vertex_count: u32) -> Self {
        Self {
            primitive,
            positions: positions.clone(),
            vertex_count,
            dimension: 3,
            interleaving: None,
            indices: None,
            base_vertex: 0,
            offsets: [0; 2],
            value: None,
            bounds: None,
            earlier_state: None,
        }
    }

    /// Takes the vertices that this range of an index buffer names. Sources count from its start.
    /// A buffer of `u16` must be padded to a multiple of four bytes.
    pub fn indexed(
        mut self,
        buffer: &wgpu::Buffer,
        format: wgpu::IndexFormat,
        range: Range<u32>,
    ) -> Self {
        self.indices = Some((buffer.clone(), format, range));
        self.unprepared()
    }

    /// Says that each vertex is `stride` floats, and that its position starts `offset` floats in.
    pub fn interleaved(mut self, stride: u32, offset: u32) -> Self {
        self.interleaving = Some((stride, offset));
        self.unprepared()
    }

    /// Says that each position has a fourth coordinate, `w`.
    pub fn homogeneous(mut self) -> Self {
        self.dimension = 4;
        self.unprepared()
    }

    /// Says that the mesh starts at this vertex of a buffer that it shares with others. Its indices count
    /// from there, as in a draw call.
    pub fn base_vertex(mut self, base_vertex: u32) -> Self {
        self.base_vertex = base_vertex;
        self.unprepared()
    }

    /// Says where vertex 0 is in its buffer, as the slice given to `set_vertex_buffer` does. It must be
    /// a multiple of four bytes.
    pub fn vertex_offset(mut self, bytes: u64) -> Self {
        self.offsets[0] = bytes;
        self.unprepared()
    }

    /// Says where index 0 is in its buffer, as the slice given to `set_index_buffer` does. It must be a
    /// multiple of the size of an index.
    pub fn index_offset(mut self, bytes: u64) -> Self {
        self.offsets[1] = bytes;
        self.unprepared()
    }

    fn unprepared(mut self) -> Self {
        self.bounds = None;
        self
    }

    pub(super) fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        let indices = self.indices.iter().map(|(buffer, ..)| buffer);
        indices.chain([&self.positions])
    }

    pub(super) fn stride_and_offset(&self) -> (u32, u32) {
        self.interleaving.unwrap_or((self.dimension, 0))
    }
}
