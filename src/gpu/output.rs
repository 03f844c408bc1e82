//! The buffers that a clip on the device leaves its result in.

use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::context::Context;
use super::layout::{Counters, Draw, Params, bytes};
use super::readback::{Readback, STAGING, Span, staging_bytes};
use super::recording::{MAX_PASSES, Recording};
use super::report::{Capacity, Contents, PendingReport, Report};
use super::stage::Binding;
use super::workspace::Workspace;
use crate::error::{Error, Result};
use crate::geometry::{NewVertex, Primitive};

/// What a [`DeviceOutput`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct OutputOptions {
    pub(super) primitive: Primitive,
    capacity: Capacity,
    ordered: bool,
    pub(super) sources: bool,
    timed: bool,
}

impl OutputOptions {
    /// Indices and new vertices, appended in whatever order the workgroups finish.
    ///
    /// About one triangle in a hundred of a real mesh is cut, and each gives two new vertices. So
    /// the mesh's own number of primitives, and a sixteenth as many vertices, is a good start.
    pub fn new(primitive: Primitive, capacity: Capacity) -> Self {
        Self {
            primitive,
            capacity,
            ordered: false,
            sources: false,
            timed: false,
        }
    }

    /// Keeps the input's order, and gives the same bytes on every run: for blending, and for
    /// repeatable frames. It costs a second run of the cut, a scan and a second read of the indices.
    pub fn ordered(mut self) -> Self {
        self.ordered = true;
        self
    }

    /// Also writes each output primitive's [source](DeviceOutput::sources).
    pub fn with_sources(mut self) -> Self {
        self.sources = true;
        self
    }

    /// Times each pass, if the device has `TIMESTAMP_QUERY`: see [`Report::pass_times`].
    pub fn timed(mut self) -> Self {
        self.timed = true;
        self
    }

    /// Sets the constants that depend on the output, in a recording that has its volumes.
    pub(super) fn choose_kernels(&self, recording: &mut Recording<'_>) {
        recording.variant.ordered = self.ordered || recording.params.volume_count > 1;
        recording.variant.sources = self.sources;
    }
}

/// The result of a clip on the device, and the working memory for it. Keep one, and reuse it.
///
/// An index below the mesh's vertex count names one of its vertices, and `count + k` names
/// [new vertex](Self::new_vertices) `k`. [`interpolate`](super::DeviceClipper::interpolate) puts
/// those after the others in your vertex buffer, so that an ordinary pipeline can draw the result.
#[derive(Debug)]
pub struct DeviceOutput {
    pub(super) context: Arc<Context>,
    pub(super) options: OutputOptions,
    buffers: Buffers,
    draws: wgpu::Buffer,
    pub(super) workspace: Workspace,
    timer: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    latest: Option<Latest>,
}

#[derive(Debug)]
struct Buffers {
    indices: wgpu::Buffer,
    sources: wgpu::Buffer,
    vertices: wgpu::Buffer,
}

/// The latest clip that was recorded into an output.
#[derive(Debug)]
pub(super) struct Latest {
    pub params: Params,
    pub dimension: u32,
    pub positions: wgpu::Buffer,
    pub state: wgpu::Buffer,
    pub lists: wgpu::Buffer,
    passes: Vec<&'static str>,
}

impl Buffers {
    fn new(context: &Context, options: OutputOptions) -> Result<Self> {
        let Capacity {
            primitives,
            vertices,
        } = options.capacity;
        let usage = Usage::STORAGE | Usage::COPY_SRC;
        let index_bytes = bytes::<u32>(primitives) * options.primitive.corners() as u64;
        let source_bytes = bytes::<u32>(if options.sources { primitives } else { 0 });
        Ok(Self {
            indices: context.buffer("output indices", index_bytes, usage | Usage::INDEX)?,
            sources: context.buffer("output sources", source_bytes, usage)?,
            vertices: context.buffer("new vertices", bytes::<NewVertex>(vertices), usage)?,
        })
    }
}

fn draws_buffer(context: &Context, volumes: u32) -> Result<wgpu::Buffer> {
    let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::INDIRECT;
    context.buffer("draws", bytes::<Draw>(volumes), usage)
}

fn timer(context: &Context) -> Result<(wgpu::QuerySet, wgpu::Buffer)> {
    let descriptor = wgpu::QuerySetDescriptor {
        label: Some("pass times"),
        ty: wgpu::QueryType::Timestamp,
        count: 2 * MAX_PASSES,
    };
    let usage = Usage::QUERY_RESOLVE | Usage::COPY_SRC;
    Ok((
        context.guarded(|| Ok(context.device.create_query_set(&descriptor)))?,
        context.buffer("pass times", bytes::<u64>(descriptor.count), usage)?,
    ))
}

impl DeviceOutput {
    pub(super) fn new(context: &Arc<Context>, options: OutputOptions) -> Result<Self> {
        let has_timestamps = context
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY);
        Ok(Self {
            context: Arc::clone(context),
            options,
            buffers: Buffers::new(context, options)?,
            draws: draws_buffer(context, 1)?,
            workspace: Workspace::new(),
            timer: (options.timed && has_timestamps)
                .then(|| timer(context))
                .transpose()?,
            latest: None,
        })
    }

    /// How much it can hold.
    pub fn capacity(&self) -> Capacity {
        self.options.capacity
    }

    /// The compacted `u32` indices. Its usages are `INDEX`, `STORAGE` and `COPY_SRC`.
    pub fn indices(&self) -> &wgpu::Buffer {
        &self.buffers.indices
    }

    /// A `u32` for each output primitive, if [asked for](OutputOptions::with_sources): the input
    /// primitive that it is a part of.
    pub fn sources(&self) -> Option<&wgpu::Buffer> {
        self.options.sources.then_some(&self.buffers.sources)
    }

    /// Forty bytes for each new vertex: its position as four `f32`, then a [`Blend`](crate::Blend).
    /// Triangles that share an edge each have their own copy of its cut, with the same bits.
    pub fn new_vertices(&self) -> &wgpu::Buffer {
        &self.buffers.vertices
    }

    /// A [`DrawIndexedIndirectArgs`](wgpu::util::DrawIndexedIndirectArgs) for each volume, which
    /// gives its range of [`indices`](Self::indices). A clip with more volumes than any before it
    /// replaces this buffer.
    pub fn draws(&self) -> &wgpu::Buffer {
        &self.draws
    }

    /// Sets the index buffer, and draws what the latest clip left of volume number `volume`.
    /// If that clip had no such volume, nothing is drawn.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, volume: u32) {
        if self
            .latest
            .as_ref()
            .is_some_and(|latest| volume < latest.params.volume_count)
        {
            pass.set_index_buffer(self.indices().slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(&self.draws, bytes::<Draw>(volume));
        }
    }

    /// Asks for the latest clip's report, without stalling. Record it after that clip.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if no clip has been recorded since the output was made or grown, and
    /// [`Error::Device`] if the device is lost.
    pub fn report(&self, encoder: &mut wgpu::CommandEncoder) -> Result<PendingReport> {
        let (context, latest) = (&self.context, self.latest()?);
        let queries = 2 * latest.passes.len() as u32;
        let mut spans = vec![(latest.state.clone(), 0..bytes::<Counters>(1u32))];
        spans.extend(
            self.timer
                .as_ref()
                .map(|(_, ticks)| (ticks.clone(), 0..bytes::<u64>(queries))),
        );
        let staging = context.buffer("report", staging_bytes(&spans), STAGING)?;
        if let Some((query_set, ticks)) = &self.timer {
            encoder.resolve_query_set(query_set, 0..queries, ticks, 0);
        }
        Ok(PendingReport {
            readback: Readback::start(context, encoder, staging, &spans)?,
            contents: Contents {
                params: latest.params,
                passes: latest.passes.clone(),
                nanoseconds_per_tick: context.queue.get_timestamp_period(),
            },
            result: None,
        })
    }

    /// Makes room for what a report says was needed, and a quarter more. If the
    /// [capacity](Self::capacity) changes, the buffers are new and empty.
    ///
    /// # Errors
    /// [`Error::TooLarge`] or [`Error::OutOfMemory`]. The output is then as it was.
    pub fn grow(&mut self, report: &Report) -> Result<()> {
        let limit = self.context.largest_binding();
        let grown = |has: u32, needs: u32, size: usize| {
            let spacious = (u64::from(needs) * 5 / 4).min(limit / size as u64) as u32;
            if needs > has {
                needs.max(spacious)
            } else {
                has
            }
        };
        let (has, needs) = (self.capacity(), report.needed());
        let primitive_size = size_of::<u32>() * self.options.primitive.corners();
        let capacity = Capacity::new(
            grown(has.primitives, needs.primitives, primitive_size),
            grown(has.vertices, needs.vertices, size_of::<NewVertex>()),
        );
        if capacity != has {
            let options = OutputOptions {
                capacity,
                ..self.options
            };
            self.buffers = Buffers::new(&self.context, options)?;
            (self.options, self.latest) = (options, None);
        }
        self.workspace.expect(&report.counters);
        Ok(())
    }

    /// The indices, sources and new vertices of a result of this size.
    pub(super) fn spans(&self, size: Capacity) -> [Span; 3] {
        let Buffers {
            indices,
            sources,
            vertices,
        } = &self.buffers;
        let corners = self.options.primitive.corners() as u64;
        [
            (indices.clone(), 0..bytes::<u32>(size.primitives) * corners),
            (sources.clone(), 0..bytes::<u32>(size.primitives)),
            (vertices.clone(), 0..bytes::<NewVertex>(size.vertices)),
        ]
    }

    /// Whether a clip into it writes to `buffer`.
    pub(super) fn owns(&self, buffer: &wgpu::Buffer) -> bool {
        let Buffers {
            indices,
            sources,
            vertices,
        } = &self.buffers;
        [indices, sources, vertices, &self.draws].contains(&buffer)
    }

    pub(super) fn latest(&self) -> Result<&Latest> {
        let cause = "no clip has been recorded into this output since it was made or grown";
        self.latest
            .as_ref()
            .ok_or_else(|| Error::BadLayout(cause.into()))
    }

    /// Binds the output to a recording that has its mesh and volumes, and writes the clip.
    pub(super) fn receive(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mut recording: Recording<'_>,
        positions: &wgpu::Buffer,
    ) -> Result<()> {
        let volumes = recording.params.volume_count;
        if self.draws.size() < bytes::<Draw>(volumes) {
            self.draws = draws_buffer(&self.context, volumes)?;
        }
        self.options.choose_kernels(&mut recording);
        recording.params.primitive_capacity = self.capacity().primitives;
        recording.params.vertex_capacity = self.capacity().vertices;
        recording.bind(Binding::OutputIndices, &self.buffers.indices);
        recording.bind(Binding::OutputSources, &self.buffers.sources);
        recording.bind(Binding::NewVertices, &self.buffers.vertices);
        recording.bind(Binding::Draws, &self.draws);
        // Lists that have grown past the device's limit must not fail smaller clips too.
        let laid_out = self.workspace.lay_out(&self.context, &mut recording);
        let (state, lists) = laid_out.inspect_err(|_| self.workspace.forget())?;

        recording.clip();
        let timer = self.timer.as_ref().map(|(query_set, _)| query_set);
        let kernels = recording.bind_kernels()?;
        encoder.clear_buffer(&state.buffer, 0, Some(state.bytes));
        self.latest = Some(Latest {
            passes: recording.encode(&kernels, encoder, timer),
            params: recording.params,
            dimension: recording.variant.dimension,
            positions: positions.clone(),
            state: state.buffer,
            lists,
        });
        Ok(())
    }
}
