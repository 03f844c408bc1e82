//! Work on the device for a check of it: from host data, through the calls that a renderer makes.

use wgpu::BufferUsages as Usage;

use super::layout::{Params, bytes};
use super::recording::Recording;
use super::stage::{Binding, stages};
use super::variant::Variant;
use super::waiting::Waiting;
use super::{Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, Report};
use crate::error::Result;
use crate::geometry::{Clipped, Keep, Primitive, Volume};
use crate::samples::Sample;

impl DeviceClipper {
    /// Runs `shaders/probe.wgsl` on each trial.
    pub(crate) async fn probe(
        &self,
        trials: &[[f32; 4]],
        waiting: Waiting,
    ) -> Result<Vec<[f32; 4]>> {
        let buffer = self.upload(trials.as_flattened())?;
        let params = Params {
            primitive_count: trials.len() as u32,
            ..Params::default()
        };
        let mut recording = Recording::new(&self.context, Variant::PLAIN, params);
        recording.bind(Binding::Attributes, &buffer);
        recording.dispatch(&stages::PROBE, params.primitive_count);
        self.context
            .submit(|encoder| recording.run(&Default::default(), encoder))?;
        self.download(&buffer, params.primitive_count, waiting)
            .await
    }

    fn upload<T: bytemuck::Pod>(&self, values: &[T]) -> Result<wgpu::Buffer> {
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let buffer = self
            .context
            .buffer("trial", size_of_val(values) as u64, usage)?;
        self.context.write(&buffer, bytemuck::cast_slice(values))?;
        Ok(buffer)
    }

    async fn download<T: bytemuck::Pod>(
        &self,
        buffer: &wgpu::Buffer,
        count: u32,
        waiting: Waiting,
    ) -> Result<Vec<T>> {
        let span = (buffer.clone(), 0..bytes::<T>(count));
        let arrived = self.context.fetch_once(span, waiting).await?;
        Ok(arrived.reader().take(count).to_vec())
    }
}

/// A sample that stays on the device, and an output for it.
pub(crate) struct Resident<'a> {
    clipper: &'a DeviceClipper,
    sample: &'a Sample,
    mesh: DeviceMesh,
    output: DeviceOutput,
    waiting: Waiting,
}

impl<'a> Resident<'a> {
    pub fn new(clipper: &'a DeviceClipper, sample: &'a Sample, waiting: Waiting) -> Result<Self> {
        let Sample {
            positions,
            triangles,
        } = sample;
        let (indices, range) = (clipper.upload(triangles)?, 0..3 * triangles.len() as u32);
        let mesh = DeviceMesh::new(
            Primitive::Triangles,
            &clipper.upload(positions)?,
            positions.len() as u32,
        );
        let options = OutputOptions::new(Primitive::Triangles, Capacity::default());
        Ok(Self {
            clipper,
            sample,
            mesh: mesh.indexed(&indices, wgpu::IndexFormat::Uint32, range),
            output: clipper.create_output(options.with_sources())?,
            waiting,
        })
    }

    pub fn prepare(&mut self) -> Result<()> {
        self.clipper
            .context
            .submit(|encoder| self.clipper.prepare(encoder, &mut self.mesh))
    }

    /// Clips with appended output, and waits for the report.
    pub async fn clip(&mut self, volume: &Volume, keep: Keep) -> Result<Report> {
        loop {
            let pending = self.clipper.context.submit(|encoder| {
                self.clipper
                    .clip(encoder, &self.mesh, volume, keep, &mut self.output)?;
                self.output.report(encoder)
            });
            let report = pending?.submitted().arrival(self.waiting).await?;
            if !report.overflowed() {
                return Ok(report);
            }
            self.output.grow(&report)?;
        }
    }

    /// The latest clip's result.
    pub async fn read(&self) -> Result<Clipped> {
        let meshes = [self.sample.mesh()];
        Ok(self
            .output
            .read_with(&meshes, self.waiting)
            .await?
            .swap_remove(0))
    }

    /// Interpolates one value for each vertex, and returns it at each corner of the latest result.
    pub async fn interpolate(&mut self, values: &[f32], report: &Report) -> Result<Vec<f32>> {
        let mut room = values.to_vec();
        room.resize(values.len() + self.output.capacity().vertices as usize, 0.0);
        let (clipper, buffer) = (self.clipper, self.clipper.upload(&room)?);
        clipper
            .context
            .submit(|encoder| clipper.interpolate(encoder, &mut self.output, &buffer, 1))?;

        let values: Vec<f32> = clipper
            .download(&buffer, room.len() as u32, self.waiting)
            .await?;
        let corners: Vec<u32> = clipper
            .download(
                self.output.indices(),
                3 * report.needed().primitives,
                self.waiting,
            )
            .await?;
        let at = |&corner: &u32| values.get(corner as usize).copied().unwrap_or(f32::NAN);
        Ok(corners.iter().map(at).collect())
    }
}
