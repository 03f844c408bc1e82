//! The buffers that a clip on the device leaves its result in.

use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::context::Context;
use super::demand::{Demand, HEADROOM, is_tight};
use super::draws;
use super::geometry::Geometry;
use super::layout::{Params, bytes};
use super::pending::{PendingReport, ReportSlots};
use super::readback::Span;
use super::recording::MAX_PASSES;
use super::report::{Capacity, Contents, Report};
use super::workspace::{Load, Workspace};
use super::{DeviceMesh, OutputOptions};
use crate::error::{Error, Result};
use crate::geometry::NewVertex;

/// The result of a clip on the device, and the working memory for it. Keep one, and reuse it.
///
/// An index below the mesh's vertex count names one of its vertices, and `count + k` names
/// [new vertex](Self::new_vertices) `k`. [`interpolate`](super::DeviceClipper::interpolate) puts
/// those after the others in your vertex buffer, so that an ordinary pipeline can draw the result.
/// [`put_new_vertices_at`](Self::put_new_vertices_at) and [`put_indices_in`](Self::put_indices_in) choose
/// other places.
#[derive(Debug)]
pub struct DeviceOutput {
    pub(super) context: Arc<Context>,
    pub(super) options: OutputOptions,
    pub(super) buffers: Buffers,
    pub(super) draws: wgpu::Buffer,
    /// The caller's index buffer, and the offset in it.
    pub(super) index_target: Option<(wgpu::Buffer, u64)>,
    pub(super) first_new_vertex: Option<u32>,
    pub(super) workspace: Workspace,
    pub(super) timer: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    reports: Arc<ReportSlots>,
    pub(super) latest: Option<Latest>,
}

#[derive(Debug)]
pub(super) struct Buffers {
    pub indices: wgpu::Buffer,
    pub sources: wgpu::Buffer,
    pub vertices: wgpu::Buffer,
}

/// The latest clip that was recorded into an output.
#[derive(Debug)]
pub(super) struct Latest {
    pub params: Params,
    pub geometry: Geometry,
    /// For a scene, each instance's mesh.
    pub instances: Vec<u32>,
    pub load: Load,
    /// The vertex of the caller's buffer that the result's indices count from.
    pub base_vertex: u32,
    /// The buffer that the kernels wrote the indices to, and the offset in it.
    pub indices: (wgpu::Buffer, u64),
    pub state: wgpu::Buffer,
    pub lists: wgpu::Buffer,
    pub passes: Vec<&'static str>,
    pub demand: Demand,
}

impl Latest {
    /// The vertices of the caller's buffer that the new ones may take.
    pub fn new_vertices(&self) -> std::ops::Range<u32> {
        let first = self.base_vertex + self.params.first_new_vertex;
        first..first + self.params.vertex_capacity
    }

    pub fn contents(&self) -> Contents {
        Contents {
            params: self.params,
            ranges: Arc::clone(&self.geometry.ranges),
            primitives: self.load.primitives * self.load.volumes,
            clusters: self.load.clusters * self.load.volumes,
            passes: self.passes.clone(),
            demand: self.demand.clone(),
        }
    }
}

impl Buffers {
    fn new(context: &Context, options: OutputOptions) -> Result<Self> {
        let Capacity {
            primitives,
            vertices,
        } = options.capacity;
        let usage = Usage::STORAGE | Usage::COPY_SRC;
        let index_bytes = options.index_bytes(primitives);
        let source_bytes = bytes::<u32>(if options.sources { primitives } else { 0 });
        Ok(Self {
            indices: context.buffer(
                "output indices",
                index_bytes,
                usage | Usage::INDEX | Usage::COPY_DST,
            )?,
            sources: context.buffer("output sources", source_bytes, usage)?,
            vertices: context.buffer("new vertices", bytes::<NewVertex>(vertices), usage)?,
        })
    }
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
        if options.in_place && options.padded {
            let cause = "output in place takes indirect draws, so it cannot be padded";
            return Err(Error::Unsupported(cause.into()));
        }
        let has_timestamps = context
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY);
        Ok(Self {
            context: Arc::clone(context),
            options,
            buffers: Buffers::new(context, options)?,
            draws: draws::buffer(context, 0, 0)?,
            index_target: None,
            first_new_vertex: None,
            reports: Arc::default(),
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

    /// The compacted `u32` indices. Its usages include `INDEX`, `STORAGE` and `COPY_SRC`, unless it is
    /// [a buffer of yours](Self::put_indices_in).
    pub fn indices(&self) -> &wgpu::Buffer {
        self.index_target
            .as_ref()
            .map_or(&self.buffers.indices, |(buffer, _)| buffer)
    }

    /// Makes later clips number their new vertices from this vertex of your buffer on, and
    /// [`interpolate`](super::DeviceClipper::interpolate) write them there. Give each output its own
    /// range, as long as its [capacity](Self::capacity), and one mesh can be clipped many ways at once.
    pub fn put_new_vertices_at(&mut self, first_vertex: u32) {
        self.first_new_vertex = Some(first_vertex);
    }

    /// Makes later clips write their `u32` indices into your buffer, from `offset` bytes in. It needs room
    /// for the [capacity](Self::capacity) and the usage `STORAGE`; and `COPY_DST` if the output is
    /// [padded](OutputOptions::padded). The draws' first index counts from the start of the buffer.
    ///
    /// It may be the buffer that the mesh is in. A kernel cannot read and write one buffer, so the
    /// indices are then copied to it, which needs `COPY_DST` too.
    pub fn put_indices_in(&mut self, buffer: &wgpu::Buffer, offset: u64) {
        self.index_target = Some((buffer.clone(), offset));
    }

    /// The latest result as the input of another clip, into another output. Its size stays on the device.
    /// Record [`interpolate`](super::DeviceClipper::interpolate) for the position buffer in between.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if no clip has been recorded, and [`Error::Unsupported`] if that was of a
    /// scene, whose instances are each in a space of their own, or the output is in place.
    pub fn as_mesh(&self) -> Result<DeviceMesh> {
        let latest = self.latest()?;
        if !latest.instances.is_empty() || self.options.in_place {
            return Err(Error::Unsupported(
                "a scene's result, or one in place, is not one mesh".into(),
            ));
        }
        let (indices, offset) = &latest.indices;
        let range = 0..latest.params.primitive_capacity * latest.params.output_corners;
        let mesh = latest
            .geometry
            .mesh
            .clone()
            .indexed(indices, wgpu::IndexFormat::Uint32, range);
        let mut mesh = mesh.base_vertex(latest.base_vertex).index_offset(*offset);
        mesh.value = None;
        mesh.vertex_count =
            latest.new_vertices().end.max(latest.geometry.vertices.end) - latest.base_vertex;
        (mesh.primitive, mesh.earlier_state) = (self.options.primitive, Some(latest.state.clone()));
        Ok(mesh)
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

    /// Asks for the latest clip's report, without stalling. Record it after that clip.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if no clip has been recorded since the output was made or grown, and
    /// [`Error::Device`] if the device is lost.
    pub fn report(&self, encoder: &mut wgpu::CommandEncoder) -> Result<PendingReport> {
        let latest = self.latest()?;
        PendingReport::start(
            &self.context,
            encoder,
            &self.reports,
            &latest.state,
            self.timer.as_ref(),
            latest.contents(),
        )
    }

    /// Makes room for what a report says was needed, and a quarter more. If the
    /// [capacity](Self::capacity) changes, the buffers are new and empty. For a volume that moves, use
    /// [`grow_ahead`](Self::grow_ahead).
    ///
    /// # Errors
    /// [`Error::TooLarge`] or [`Error::OutOfMemory`]. The output is then as it was.
    pub fn grow(&mut self, report: &Report) -> Result<()> {
        self.reserve(report.needed(), |has, needs| {
            if needs > has { needs * 5 / 4 } else { has }
        })?;
        self.workspace.expect(&report.counters);
        Ok(())
    }

    /// Grows before a result overflows. Once a report has filled two thirds of the [capacity](Self::capacity),
    /// this makes room for twice what was needed. Call it with every report, before the frame's clip.
    ///
    /// It returns whether the capacity has changed. If so the buffers are new and empty, and your vertex
    /// buffer needs room to match.
    ///
    /// # Errors
    /// As [`grow`](Self::grow).
    pub fn grow_ahead(&mut self, report: &Report) -> Result<bool> {
        let (has, needs) = (self.capacity(), report.needed());
        // Both are replaced together, so both get their headroom.
        let factor = match is_tight(has.primitives, needs.primitives)
            || is_tight(has.vertices, needs.vertices)
        {
            true => HEADROOM,
            false => 1,
        };
        let has_grown = self.reserve(needs, |_, needs| factor * needs)?;
        self.workspace.expect(&report.counters);
        Ok(has_grown)
    }

    /// Makes room for `needs`, and for as much more as `wanted` asks and the device allows. That takes the
    /// capacity and the need, of primitives and then of vertices. Returns whether the capacity has changed.
    fn reserve(&mut self, needs: Capacity, wanted: impl Fn(u64, u64) -> u64) -> Result<bool> {
        let (has, limit) = (self.capacity(), self.context.largest_binding());
        let grown = |has: u32, needs: u32, size: u64| {
            let spacious = wanted(has.into(), needs.into()).min(limit / size);
            has.max(needs).max(spacious as u32)
        };
        let capacity = Capacity::new(
            grown(
                has.primitives,
                needs.primitives,
                self.options.index_bytes(1),
            ),
            grown(has.vertices, needs.vertices, bytes::<NewVertex>(1u32)),
        );
        if capacity != has {
            let options = OutputOptions {
                capacity,
                ..self.options
            };
            self.buffers = Buffers::new(&self.context, options)?;
            (self.options, self.latest) = (options, None);
            self.workspace.slots.clear();
        }
        Ok(capacity != has)
    }

    /// The indices, sources and new vertices of the latest result, which has this size.
    pub(super) fn spans(&self, size: Capacity) -> Result<[Span; 3]> {
        let (indices, offset) = self.latest()?.indices.clone();
        if !indices.usage().contains(Usage::COPY_SRC) {
            return Err(Error::BadLayout(
                "the buffer of output indices was made without the COPY_SRC usage".into(),
            ));
        }
        Ok([
            (
                indices,
                offset..offset + self.options.index_bytes(size.primitives),
            ),
            (
                self.buffers.sources.clone(),
                0..bytes::<u32>(size.primitives),
            ),
            (
                self.buffers.vertices.clone(),
                0..bytes::<NewVertex>(size.vertices),
            ),
        ])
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
}
