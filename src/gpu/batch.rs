//! Host to host: splits a mesh to fit the device, and gathers the chunks' drafts.
//!
//! The host has the whole primitives already, so only a bit for each comes back, with the pieces.

use std::ops::Range;

use super::buffers::Reusable;
use super::download::Download;
use super::layout::{Counters, bytes};
use super::readback::{Readback, STAGING, Span, staging_bytes};
use super::upload::{Chunk, Uploader};
use super::vetting::ensure;
use super::waiting::Waiting;
use super::{Capacity, DeviceClipper, DeviceOutput, OutputOptions, Report};
use crate::error::{Error, Result};
use crate::geometry::{
    CLUSTER, Draft, Gathered, MeshData, NewVertex, Part, Primitive, RoundedVolume, Volume,
};

/// Primitives in a chunk, at most. Its two waits for the device are then a small share of its time,
/// and the buffers stay near 100 MB however large the mesh.
const CHUNK: usize = 1 << 21;

/// The most bytes in any one buffer of a batch, whatever the adapter allows. A dispatch has a thread for
/// each entry of some buffer, so this bounds its time too, far below what trips a driver's watchdog.
const BUDGET: u64 = 128 << 20;

/// The most that any input buffer takes for a primitive: three gathered positions of four floats.
const BYTES_PER_PRIMITIVE: u64 = 48;

/// One caller's buffers on the device, kept from call to call.
pub(crate) struct Batch {
    clipper: DeviceClipper,
    uploader: Uploader,
    outputs: Vec<DeviceOutput>,
    staging: Reusable,
    /// How many bindings the latest portion's new vertices would have filled.
    excess: u64,
}

/// Some of the primitives against some of the volumes.
struct Portion {
    primitives: Range<usize>,
    volumes: Range<usize>,
}

impl Portion {
    /// Halves it again and again, until there are at least `parts` portions or none can be halved.
    fn split(self, parts: u64) -> Vec<Self> {
        match self.halves().filter(|_| parts > 1) {
            Some(halves) => halves
                .into_iter()
                .flat_map(|half| half.split(parts.div_ceil(2)))
                .collect(),
            None => vec![self],
        }
    }

    /// The two halves, unless it is one cluster against one volume.
    fn halves(&self) -> Option<[Self; 2]> {
        let Self {
            primitives,
            volumes,
        } = self;
        let split = |range: &Range<usize>, unit: usize| {
            let middle = range.start + (range.len() / 2).next_multiple_of(unit);
            (range.len() > unit).then_some([range.start..middle, middle..range.end])
        };
        let by_volumes =
            split(volumes, 1).map(|halves| halves.map(|half| (primitives.clone(), half)));
        let by_primitives =
            split(primitives, CLUSTER).map(|halves| halves.map(|half| (half, volumes.clone())));
        let halves = by_volumes.or(by_primitives)?;
        Some(halves.map(|(primitives, volumes)| Self {
            primitives,
            volumes,
        }))
    }
}

impl Batch {
    pub fn new(clipper: &DeviceClipper) -> Self {
        Self {
            clipper: DeviceClipper {
                context: clipper.context.limited_to(BUDGET).into(),
            },
            uploader: Uploader::new(),
            outputs: Vec::new(),
            staging: Reusable::new("readback", STAGING),
            excess: 0,
        }
    }

    /// A *pass* is a part to find of each of some volumes, and all passes have as many. For each place in those
    /// lists, this returns a draft of each pass.
    pub async fn drafts(
        &mut self,
        mesh: &MeshData<'_>,
        passes: &[(Part, &[Volume])],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Draft>>> {
        let volumes = passes.first().map_or(0, |(_, volumes)| volumes.len());
        let mut gathered = vec![vec![Gathered::default(); passes.len()]; volumes];
        let mut to_do = self.portions(mesh.len(), volumes);
        while let Some(portion) = to_do.pop() {
            let own = passes
                .iter()
                .map(|&(part, volumes)| (part, &volumes[portion.volumes.clone()]));
            let done = self
                .run(
                    mesh,
                    portion.primitives.clone(),
                    &Vec::from_iter(own),
                    waiting,
                )
                .await;
            match (done, portion.halves()) {
                (Ok(done), _) => {
                    for (part, by_volume) in done.into_iter().enumerate() {
                        for (volume, more) in portion.volumes.clone().zip(by_volume) {
                            gathered[volume][part].append(more);
                        }
                    }
                }
                // Its output outgrew a binding.
                (Err(Error::TooLarge(_)), Some(_)) => {
                    self.outputs
                        .iter_mut()
                        .for_each(|output| output.workspace.forget());
                    let parts = std::mem::take(&mut self.excess).max(2);
                    to_do.extend(portion.split(parts).into_iter().rev());
                }
                // Half as much may fit, once the buffers that were made for all of it are gone.
                (Err(Error::OutOfMemory), Some(halves)) => {
                    *self = Self::new(&self.clipper);
                    to_do.extend(halves.into_iter().rev());
                }
                (Err(error), _) => return Err(error),
            }
        }
        let finish = |parts: Vec<Gathered>| {
            parts
                .into_iter()
                .map(|part| part.finish(mesh.len()))
                .collect()
        };
        Ok(gathered.into_iter().map(finish).collect())
    }

    /// Portions whose input fits the device, the last first.
    fn portions(&self, primitives: usize, volumes: usize) -> Vec<Portion> {
        let binding = self.clipper.context.largest_binding();
        let chunk = CHUNK.min((binding / BYTES_PER_PRIMITIVE) as usize);
        let chunk = (chunk / CLUSTER).max(1) * CLUSTER;
        let group = (binding as usize / size_of::<RoundedVolume>()).max(1);
        let ranges = |count: usize, step| {
            (0..count)
                .step_by(step)
                .map(move |start| start..count.min(start + step))
        };
        let with_volumes = |primitives: Range<usize>| {
            ranges(volumes, group).map(move |volumes| Portion {
                primitives: primitives.clone(),
                volumes,
            })
        };
        ranges(primitives, chunk)
            .flat_map(with_volumes)
            .rev()
            .collect()
    }

    /// For each pass, what each volume leaves of these primitives.
    async fn run(
        &mut self,
        mesh: &MeshData<'_>,
        primitives: Range<usize>,
        passes: &[(Part, &[Volume])],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Gathered>>> {
        let count = primitives.len();
        let mut chunk = self
            .uploader
            .upload(&self.clipper.context, mesh, primitives)?;
        if passes.iter().any(|(_, volumes)| volumes.len() > 1) {
            self.submit(|batch, encoder| batch.clipper.prepare(encoder, &mut chunk.mesh))?;
        }
        let output = self.output_for(mesh.primitive, count)?;
        let mut done = Vec::new();
        for &(part, volumes) in passes {
            let kernels = if part == Part::Near {
                Part::Within
            } else {
                part
            };
            let report = self
                .clip_until_it_fits(&chunk, volumes, kernels, output, waiting)
                .await?;
            let download = Download::new(&self.outputs[output], &chunk, &report)?;
            let readback = self.submit(|batch, encoder| batch.read(encoder, &download.spans))?;
            let arrived = readback.submitted().wait(waiting).await?;
            done.push(download.gather(arrived.reader(), mesh, &chunk, part)?);
        }
        // Caps take the rim's new vertices for those of each side.
        let are_alike = |[a, b]: &[Vec<Gathered>; 2]| {
            let vertices = |volume: &Gathered| {
                let stretches = volume.stretches.iter();
                Vec::from_iter(stretches.map(|stretch| stretch.vertices.len()))
            };
            a.iter().map(vertices).eq(b.iter().map(vertices))
        };
        ensure(
            done.array_windows().all(are_alike),
            "two different cuts of one mesh",
        )?;
        Ok(done)
    }

    async fn clip_until_it_fits(
        &mut self,
        chunk: &Chunk,
        volumes: &[Volume],
        part: Part,
        output: usize,
        waiting: Waiting,
    ) -> Result<Report> {
        loop {
            let (readback, contents) = self.submit(|batch, encoder| {
                let output = &mut batch.outputs[output];
                // A batch's buffers come and go, and old bind groups would keep them alive.
                output.workspace.slots.clear();
                let (recording, geometry) = batch.clipper.record(&chunk.mesh, volumes, part)?;
                output.receive(encoder, recording, &geometry, &[])?;
                let latest = output.latest()?;
                let (state, contents) = (latest.state.clone(), latest.contents());
                Ok((
                    batch.read(encoder, &[(state, 0..bytes::<Counters>(1u32))])?,
                    contents,
                ))
            })?;
            let counters: Counters = readback.submitted().wait(waiting).await?.reader().take(1)[0];
            // The upload has checked every index.
            ensure(counters.bad_index == 0, "a bad index that the mesh lacks")?;
            let report = Report::new(counters, &contents)?;
            if !report.overflowed() {
                return Ok(report);
            }
            let needed = bytes::<NewVertex>(report.needed().vertices);
            self.excess = needed.div_ceil(self.clipper.context.largest_binding());
            // The loop ends: each round grows a buffer, and `grow` fails once one outgrows a binding.
            self.outputs[output].grow(&report)?;
        }
    }

    fn output_for(&mut self, primitive: Primitive, primitives: usize) -> Result<usize> {
        let fits = |output: &DeviceOutput| output.options.primitive == primitive;
        if let Some(index) = self.outputs.iter().position(fits) {
            return Ok(index);
        }
        // Enough for the cut of a few million triangles, at 3 MB.
        let room = (1 << 16)
            .min(self.clipper.context.largest_binding() / BYTES_PER_PRIMITIVE)
            .min(4 * primitives as u64) as u32;
        let options = OutputOptions::new(primitive, Capacity::new(room, room));
        self.outputs.push(
            self.clipper
                .create_output(options.ordered().with_sources())?,
        );
        Ok(self.outputs.len() - 1)
    }

    fn read(&mut self, encoder: &mut wgpu::CommandEncoder, spans: &[Span]) -> Result<Readback> {
        let context = &self.clipper.context;
        if staging_bytes(spans) > context.limits.max_buffer_size {
            return Err(Error::TooLarge(
                "the result is larger than a buffer may be".into(),
            ));
        }
        let staging = self.staging.at_least(context, staging_bytes(spans))?;
        Readback::start(context, encoder, staging, spans)
    }

    fn submit<T>(
        &mut self,
        record: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder) -> Result<T>,
    ) -> Result<T> {
        let context = std::sync::Arc::clone(&self.clipper.context);
        context.submit(|encoder| record(self, encoder))
    }
}
