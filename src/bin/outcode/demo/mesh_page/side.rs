//! One side of the cut, clipped on the device every frame.

use anyhow::{Result, ensure};
use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, Report};
use outcode::wgpu::{self, BufferUsages as Usage};
use outcode::{Keep, Primitive, Volume};

use crate::demo::watch::Watch;

/// A position, a normal, a colour and texture coordinates with a float to spare, as `draw.wgsl` reads them.
pub type Vertex = [[f32; 3]; 4];
const VERTEX_FLOATS: u32 = 12;

/// Each side has its own vertex buffer, since its new vertices go at the end.
pub struct Side {
    gpu: DeviceClipper,
    pub output: DeviceOutput,
    source_vertices: wgpu::Buffer,
    source_indices: wgpu::Buffer,
    /// The vertex buffer and its mesh, made at the next clip if the capacity has changed.
    pub resident: Option<(wgpu::Buffer, DeviceMesh)>,
    pub watch: Watch,
    pub report: Option<Report>,
}

impl Side {
    pub fn new(
        gpu: &DeviceClipper,
        vertices: &wgpu::Buffer,
        indices: &wgpu::Buffer,
        capacity: Capacity,
    ) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            output: gpu.create_output(options(capacity))?,
            source_vertices: vertices.clone(),
            source_indices: indices.clone(),
            resident: None,
            watch: Watch::default(),
            report: None,
        })
    }

    /// Gives up the latest frame's output, so that it can be read while later frames fill another.
    pub fn take_output(&mut self) -> Result<DeviceOutput> {
        let next = self.gpu.create_output(options(self.output.capacity()))?;
        Ok(std::mem::replace(&mut self.output, next))
    }

    /// Records this frame's clip. Nothing here waits: a report is taken when it has arrived.
    pub fn clip(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        volume: &Volume,
        keep: Keep,
    ) -> Result<()> {
        // After an error it is made again, since the frame that filled it may never have run.
        let mut resident = self.resident.take();
        if let Some(report) = self.watch.take()?
            && self.output.grow_ahead(self.report.insert(report))?
        {
            resident = None;
        }
        let (vertices, mesh) = match resident {
            Some(resident) => resident,
            None => self.make_resident(encoder)?,
        };
        self.gpu
            .clip(encoder, &mesh, volume, keep, &mut self.output)?;
        self.gpu
            .interpolate(encoder, &mut self.output, &vertices, VERTEX_FLOATS)?;
        self.resident = Some((vertices, mesh));
        Ok(self
            .watch
            .follow(volume, keep, || self.output.report(encoder))?)
    }

    fn make_resident(
        &self,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<(wgpu::Buffer, DeviceMesh)> {
        let (device, own_bytes) = (self.gpu.device(), self.source_vertices.size());
        let size =
            own_bytes + u64::from(self.output.capacity().vertices) * size_of::<Vertex>() as u64;
        ensure!(
            size <= device.limits().max_buffer_size,
            "the cut is too large to draw on this adapter"
        );
        let vertices = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("vertices"),
            size,
            usage: Usage::STORAGE | Usage::COPY_DST,
            mapped_at_creation: false,
        });
        let vertex_count = (own_bytes / size_of::<Vertex>() as u64) as u32;
        let mut mesh = DeviceMesh::new(Primitive::Triangles, &vertices, vertex_count)
            .interleaved(VERTEX_FLOATS, 0)
            .indexed(
                &self.source_indices,
                wgpu::IndexFormat::Uint32,
                0..(self.source_indices.size() / 4) as u32,
            );
        encoder.copy_buffer_to_buffer(&self.source_vertices, 0, &vertices, 0, own_bytes);
        self.gpu.prepare(encoder, &mut mesh)?;
        Ok((vertices, mesh))
    }
}

fn options(capacity: Capacity) -> OutputOptions {
    OutputOptions::new(Primitive::Triangles, capacity)
        .draw_what_fits()
        .with_sources()
        .timed()
}
