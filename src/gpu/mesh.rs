//! A mesh in the caller's buffers.

use std::ops::Range;

use super::buffers::Bound;
use super::context::Context;
use super::layout::{Params, bytes};
use super::recording::Recording;
use super::stage::Binding;
use super::variant::Variant;
use crate::error::{Error, Result};
use crate::geometry::{Primitive, check_stride};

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
    indices: Option<(wgpu::Buffer, wgpu::IndexFormat, Range<u32>)>,
    /// Set by [`DeviceClipper::prepare`](super::DeviceClipper::prepare).
    pub(super) bounds: Option<wgpu::Buffer>,
}

impl DeviceMesh {
    /// The first `vertex_count` vertices of `positions`, taken in order.
    pub fn new(primitive: Primitive, positions: &wgpu::Buffer, vertex_count: u32) -> Self {
        Self {
            primitive,
            positions: positions.clone(),
            vertex_count,
            dimension: 3,
            interleaving: None,
            indices: None,
            bounds: None,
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

    fn unprepared(mut self) -> Self {
        self.bounds = None;
        self
    }

    pub(super) fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        let indices = self.indices.iter().map(|(buffer, ..)| buffer);
        indices.chain([&self.positions])
    }

    fn stride_and_offset(&self) -> (u32, u32) {
        self.interleaving.unwrap_or((self.dimension, 0))
    }

    /// Checks the description, and starts a recording that has the mesh bound.
    pub(super) fn record<'a>(&self, context: &'a Context) -> Result<Recording<'a>> {
        let (stride, offset) = self.stride_and_offset();
        check_stride(self.dimension as usize, stride as usize, offset as usize)?;
        let floats = u64::from(self.vertex_count) * u64::from(stride);
        let positions = context.borrow("positions", &self.positions, floats.saturating_mul(4))?;
        let (indices, index_bits, range) = match &self.indices {
            // Never read, but something has to be bound.
            None => (positions.clone(), 0, 0..self.vertex_count),
            Some((buffer, format, range)) => {
                let size = match format {
                    wgpu::IndexFormat::Uint16 => bytes::<u16>(1u32),
                    wgpu::IndexFormat::Uint32 => bytes::<u32>(1u32),
                };
                let indices = context.borrow("indices", buffer, size * u64::from(range.end))?;
                (indices, 8 * size as u32, range.clone())
            }
        };
        if range.start > range.end {
            return Err(Error::BadLayout(format!(
                "the index range {range:?} runs backwards"
            )));
        }
        let primitive_count = self.primitive.count(range.len())? as u32;
        if primitive_count > 0 && self.vertex_count == 0 {
            return Err(Error::BadIndex {
                primitive: 0,
                vertex_count: 0,
            });
        }

        let variant = Variant {
            corners: self.primitive.corners() as u32,
            dimension: self.dimension,
            index_bits,
            prepared: self.bounds.is_some(),
            ..Variant::PLAIN
        };
        let params = Params {
            vertex_count: self.vertex_count,
            position_offset: offset,
            position_stride: stride,
            primitive_count,
            index_offset: range.start,
            ..Params::default()
        };
        let mut recording = Recording::new(context, variant, params);
        recording.bind(Binding::Positions, positions);
        recording.bind(Binding::Indices, indices);
        if let Some(bounds) = &self.bounds {
            recording.bind(Binding::Bounds, Bound::from(bounds));
        }
        Ok(recording)
    }
}
