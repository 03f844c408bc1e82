//! Puts a chunk of a host mesh on the device, with only the vertices that it needs.

use std::num::NonZeroU64;
use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::DeviceMesh;
use super::buffers::{Reusable, lost};
use super::context::Context;
use super::layout::bytes;
use crate::error::Result;
use crate::geometry::{IndexData, MeshData};

/// How a chunk's vertices on the device relate to the mesh's.
#[derive(Clone, Copy)]
enum Numbering {
    /// They are the mesh's from this one on.
    Window(u32),
    /// They are the mesh's corners from this one on, as a soup.
    Gathered(usize),
}

pub(super) struct Chunk {
    pub mesh: DeviceMesh,
    pub first_primitive: u32,
    numbering: Numbering,
}

impl Chunk {
    /// The mesh's number for one of the chunk's vertices.
    pub fn source_vertex(&self, mesh: &MeshData<'_>, vertex: u32) -> u32 {
        match self.numbering {
            Numbering::Window(first) => first + vertex,
            Numbering::Gathered(first) => mesh.indices.at(first + vertex as usize),
        }
    }
}

pub(super) struct Uploader {
    positions: Reusable,
    indices: Reusable,
}

impl Uploader {
    pub fn new() -> Self {
        Self {
            positions: Reusable::new("positions", Usage::STORAGE | Usage::COPY_DST),
            indices: Reusable::new("indices", Usage::STORAGE | Usage::COPY_DST),
        }
    }

    /// Uploads some primitives, at least one. A vertex that two chunks share has the same position
    /// in both, and that is all that a cut depends on, so there is no seam.
    pub fn upload(
        &mut self,
        context: &Context,
        mesh: &MeshData<'_>,
        primitives: Range<usize>,
    ) -> Result<Chunk> {
        let corners = primitives.start * mesh.corners()..primitives.end * mesh.corners();
        let vertices = corners.clone().map(|corner| mesh.indices.at(corner));
        let widen = |(low, high): (u32, u32), vertex| (low.min(vertex), high.max(vertex));
        let (low, high) = vertices.clone().fold((u32::MAX, 0), widen);
        if high as usize >= mesh.points.len {
            primitives
                .clone()
                .try_for_each(|primitive| mesh.checked_vertices(primitive).map(drop))?;
        }

        // Upload the range of vertices that the indices span. If they are scattered over a range that is
        // longer than the indices themselves, upload a position for each corner instead.
        let window = low..high + 1;
        let (uploaded, numbering) = if window.len() > corners.len() {
            (
                self.send_vertices(context, mesh, vertices)?,
                Numbering::Gathered(corners.start),
            )
        } else if let IndexData::Soup(_) = mesh.indices {
            (
                self.send_vertices(context, mesh, window)?,
                Numbering::Window(low),
            )
        } else {
            let indices = send(
                context,
                &mut self.indices,
                vertices.map(|vertex| (vertex - low).to_ne_bytes()),
            )?;
            let uploaded = self.send_vertices(context, mesh, window)?;
            let range = 0..corners.len() as u32;
            (
                uploaded.indexed(&indices, wgpu::IndexFormat::Uint32, range),
                Numbering::Window(low),
            )
        };
        Ok(Chunk {
            mesh: uploaded,
            first_primitive: primitives.start as u32,
            numbering,
        })
    }

    fn send_vertices(
        &mut self,
        context: &Context,
        mesh: &MeshData<'_>,
        vertices: impl ExactSizeIterator<Item = u32>,
    ) -> Result<DeviceMesh> {
        let (points, count) = (mesh.points, vertices.len() as u32);
        let positions = vertices.map(|vertex| points.at(vertex));
        if points.dimension == 4 {
            let buffer = send::<16>(context, &mut self.positions, positions.map(bytemuck::cast))?;
            return Ok(DeviceMesh::new(mesh.primitive, &buffer, count).homogeneous());
        }
        let positions = positions.map(|position| bytemuck::cast(position.truncate()));
        let buffer = send::<12>(context, &mut self.positions, positions)?;
        Ok(DeviceMesh::new(mesh.primitive, &buffer, count))
    }
}

/// Writes values straight into wgpu's staging memory.
pub(super) fn send<const N: usize>(
    context: &Context,
    target: &mut Reusable,
    values: impl ExactSizeIterator<Item = [u8; N]>,
) -> Result<wgpu::Buffer> {
    let size = bytes::<[u8; N]>(values.len() as u64);
    let buffer = target.at_least(context, size)?;
    if let Some(size) = NonZeroU64::new(size) {
        context.guarded(|| {
            let mut view = context
                .queue
                .write_buffer_with(&buffer, 0, size)
                .ok_or_else(lost)?;
            view.slice(..).into_chunks::<N>().0.write_iter(values);
            Ok(())
        })?;
    }
    Ok(buffer)
}
