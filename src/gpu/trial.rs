//! Work on the device for a check of it: from host data, through the calls that a renderer makes.

use wgpu::BufferUsages as Usage;

use super::draws;
use super::layout::{Draw, Params, bytes};
use super::recording::Recording;
use super::stage::{Binding, stages};
use super::variant::Variant;
use super::vetting::ensure;
use super::waiting::Waiting;
use super::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, Instances, OutputOptions, Report,
    VertexLayout,
};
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

    pub(super) fn upload<T: bytemuck::Pod>(&self, values: &[T]) -> Result<wgpu::Buffer> {
        let usage = Usage::STORAGE | Usage::INDEX | Usage::COPY_SRC | Usage::COPY_DST;
        let buffer = self
            .context
            .buffer("trial", size_of_val(values) as u64, usage)?;
        self.context.write(&buffer, bytemuck::cast_slice(values))?;
        Ok(buffer)
    }

    /// Samples as meshes that share their buffers.
    pub(super) fn upload_samples(&self, samples: &[Sample]) -> Result<Vec<DeviceMesh>> {
        let positions = samples.iter().flat_map(|sample| &sample.positions);
        let triangles = samples.iter().flat_map(|sample| &sample.triangles);
        let positions = self.upload(&Vec::from_iter(positions.copied()))?;
        let indices = self.upload(&Vec::from_iter(triangles.copied()))?;
        let (mut vertex, mut index) = (0, 0);
        let describe = |sample: &Sample| {
            let vertices = sample.positions.len() as u32;
            let corners = 3 * sample.triangles.len() as u32;
            (vertex, index) = (vertex + vertices, index + corners);
            DeviceMesh::new(Primitive::Triangles, &positions, vertices)
                .indexed(&indices, wgpu::IndexFormat::Uint32, index - corners..index)
                .base_vertex(vertex - vertices)
        };
        Ok(samples.iter().map(describe).collect())
    }

    pub(super) async fn download<T: bytemuck::Pod>(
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

/// One step of a renderer's frame, on the first of a [`Resident`]'s samples unless it says otherwise.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    Prepare,
    /// By one volume the output is appended, and by several it is ordered.
    Clip(&'a [Volume], Keep),
    /// Makes a scene of all the samples, and clips that.
    ClipScene(Instances<'a>, &'a [Volume]),
    /// Gives the new vertices their [attributes](Resident::set_attributes).
    Interpolate(&'a VertexLayout),
}

/// Samples that stay on the device, and an output for them.
pub(crate) struct Resident<'a> {
    clipper: &'a DeviceClipper,
    samples: &'a [Sample],
    meshes: Vec<DeviceMesh>,
    attributes: wgpu::Buffer,
    output: DeviceOutput,
    waiting: Waiting,
}

impl<'a> Resident<'a> {
    pub fn new(
        clipper: &'a DeviceClipper,
        samples: &'a [Sample],
        waiting: Waiting,
    ) -> Result<Self> {
        let options = OutputOptions::new(Primitive::Triangles, Capacity::default());
        Ok(Self {
            clipper,
            samples,
            meshes: clipper.upload_samples(samples)?,
            attributes: clipper.upload::<u32>(&[])?,
            output: clipper.create_output(options.with_sources())?,
            waiting,
        })
    }

    pub fn in_place(mut self) -> Result<Self> {
        self.output = self.clipper.create_output(self.output.options.in_place())?;
        Ok(self)
    }

    /// Uploads `width` words for each vertex, with room for as many new ones as the output has now.
    pub fn set_attributes(&mut self, words: &[u32], width: usize) -> Result<()> {
        let room = vec![0; width * self.output.capacity().vertices as usize];
        self.attributes = self.clipper.upload(&[words, &room].concat())?;
        Ok(())
    }

    /// Submits some steps together, and waits until the device has done them. If one clips, it grows the output
    /// until that fits, and returns the report.
    pub async fn run(&mut self, steps: &[Step<'_>]) -> Result<Option<Report>> {
        let (clipper, waiting) = (self.clipper, self.waiting);
        let clips = |step: &Step<'_>| matches!(step, Step::Clip(..) | Step::ClipScene(..));
        let clips = steps.iter().any(clips);
        loop {
            let pending = clipper.context.submit(|encoder| {
                steps
                    .iter()
                    .try_for_each(|&step| self.record(encoder, step))?;
                clips.then(|| self.output.report(encoder)).transpose()
            });
            let Some(pending) = pending? else {
                let done = clipper.download::<u32>(&self.attributes, 0, waiting);
                return done.await.map(|_| None);
            };
            let report = pending.submitted().arrival(waiting).await?;
            if !report.overflowed() {
                return Ok(Some(report));
            }
            self.output.grow(&report)?;
        }
    }

    fn record(&mut self, encoder: &mut wgpu::CommandEncoder, step: Step<'_>) -> Result<()> {
        let (clipper, output) = (self.clipper, &mut self.output);
        match step {
            Step::Prepare => clipper.prepare(encoder, &mut self.meshes[0]),
            Step::Clip(volumes, keep) => {
                clipper.clip_many(encoder, &self.meshes[0], volumes, keep, output)
            }
            Step::ClipScene(instances, volumes) => {
                let scene = clipper.create_scene(encoder, &self.meshes)?;
                clipper.clip_scene(encoder, &scene, instances, volumes, Keep::Inside, output)
            }
            Step::Interpolate(layout) => {
                clipper.interpolate_vertices(encoder, output, &self.attributes, layout)
            }
        }
    }

    /// The latest clip's result, for each draw.
    pub async fn read(&self) -> Result<Vec<Clipped>> {
        let meshes = Vec::from_iter(self.samples.iter().map(Sample::mesh));
        self.output.read_with(&meshes, self.waiting).await
    }

    async fn report(&self) -> Result<Report> {
        let pending = (self.clipper.context).submit(|encoder| self.output.report(encoder))?;
        pending.submitted().arrival(self.waiting).await
    }

    /// How many clusters the latest clip of a prepared mesh had to look into.
    pub async fn clusters_visited(&self) -> Result<u32> {
        Ok(self.report().await?.counters.jobs)
    }

    /// Whether the latest clip left anything in place, and compacted its draws rightly if it was to.
    pub async fn has_sound_runs(&self) -> Result<bool> {
        let (runs, params) = (self.output.runs(), &self.output.latest()?.params);
        let count = draws::size(&self.clipper.context, params) / bytes::<Draw>(1u32);
        let all = self
            .clipper
            .download(self.output.draws(), count as u32, self.waiting);
        let all: Vec<[u32; 5]> = all.await?;
        let (first_run, end) = (runs.start as usize, runs.end as usize);
        let filled = [&all[..first_run], &all[first_run..end]]
            .map(|draws| Vec::from_iter(draws.iter().copied().filter(|draw| draw[0] > 0)));
        let is_compacted = all.get(2 * end).is_none_or(|counts| {
            let copies = [&all[end..], &all[end + first_run..]];
            (0..2).all(|list| copies[list].get(..counts[list] as usize) == Some(&filled[list]))
        });
        Ok(is_compacted && !filled[1].is_empty())
    }

    /// The latest result's sources, in the order that they are drawn. Reading it as a mesh sorts them.
    pub async fn stored_sources(&self) -> Result<Vec<u32>> {
        let (sources, count) = (&self.output.buffers.sources, self.report().await?.needed());
        (self
            .clipper
            .download(sources, count.primitives, self.waiting))
        .await
    }

    /// The `N` words of attributes at each corner of the latest result's triangles, which are sorted by them.
    pub async fn corners<const N: usize>(&self) -> Result<Vec<[[u32; N]; 3]>> {
        let (clipper, count) = (self.clipper, self.report().await?.needed().primitives);
        let vertex_count = self.attributes.size() / bytes::<[u32; N]>(1u32);
        let vertices = clipper.download(&self.attributes, vertex_count as u32, self.waiting);
        let vertices: Vec<[u32; N]> = vertices.await?;
        let triangles: Vec<[u32; 3]> =
            (clipper.download(self.output.indices(), count, self.waiting)).await?;
        let exists = |&corner: &u32| (corner as usize) < vertices.len();
        let is_sound = triangles.as_flattened().iter().all(exists);
        ensure(is_sound, "a vertex that does not exist")?;
        let corners = |triangle: &[u32; 3]| triangle.map(|corner| vertices[corner as usize]);
        let mut corners = Vec::from_iter(triangles.iter().map(corners));
        corners.sort_unstable();
        Ok(corners)
    }
}
