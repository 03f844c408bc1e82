//! The way in for callers who have their own device and encoder.

use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::context::Context;
use super::layout::{NONE, Params, bytes};
use super::recording::Recording;
use super::stage::{Binding, Grid};
use super::variant::Variant;
use super::{DeviceMesh, DeviceOutput, OutputOptions, adapter, passes};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, Keep, Part, Volume};

/// Records clips into your command encoders. Clones share the compiled kernels.
///
/// A kernel is compiled the first time that a kind of mesh and volume needs it, unless you
/// [`compile`](Self::compile) it ahead. A call that fails has recorded nothing.
#[derive(Clone, Debug)]
pub struct DeviceClipper {
    pub(super) context: Arc<Context>,
}

impl DeviceClipper {
    /// Clips on your device, which needs WebGPU's default limits and no feature.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if it was opened with limits too low for the kernels.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let context = Arc::new(Context::new(device, queue)?);
        Ok(Self { context })
    }

    /// Opens a device of its own, on the best adapter, be it a software one. `WGPU_BACKEND`,
    /// `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF` choose another.
    ///
    /// # Errors
    /// [`Error::NoAdapter`], or as [`DeviceClipper::new`].
    pub fn open() -> Result<Self> {
        Self::open_on(&adapter::choose_adapter(&adapter::instance()?, None)?)
    }

    /// As [`open`](Self::open), unless that would be a software adapter or fail.
    pub fn open_hardware() -> Option<Self> {
        let adapter = adapter::choose_adapter(&adapter::instance().ok()?, None).ok()?;
        let hardware = adapter.get_info().device_type != wgpu::DeviceType::Cpu;
        hardware.then(|| Self::open_on(&adapter).ok())?
    }

    /// Opens a device on this adapter, with all of its limits, and with timestamps if it has them.
    ///
    /// # Errors
    /// [`Error::Device`], or as [`DeviceClipper::new`].
    pub fn open_on(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = adapter::open(adapter)?;
        Self::new(&device, &queue)
    }

    /// The device that it clips on.
    pub fn device(&self) -> &wgpu::Device {
        &self.context.device
    }

    /// That device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.context.queue
    }

    /// Makes the buffers for a result.
    ///
    /// # Errors
    /// [`Error::TooLarge`] past the device's limit on a binding, or [`Error::OutOfMemory`].
    pub fn create_output(&self, options: OutputOptions) -> Result<DeviceOutput> {
        DeviceOutput::new(&self.context, options)
    }

    /// Compiles every kernel that [`prepare`](Self::prepare), [`clip_many`](Self::clip_many) and
    /// [`interpolate`](Self::interpolate) would need for such a mesh, such volumes and such an output.
    ///
    /// A driver can take seconds over that, so call this while loading, on any thread. Only the kinds
    /// of the arguments matter: the mesh's layout, whether there are several volumes, and whether the
    /// most planes in one are 1, up to 6, or more. So a mesh of one triangle can stand in.
    ///
    /// ```
    /// # use outcode::gpu::{Capacity, DeviceClipper, DeviceMesh, OutputOptions};
    /// # use outcode::{Primitive, Volume, wgpu};
    /// # let clipper = DeviceClipper::open()?;
    /// # let vertices = clipper.device().create_buffer(&wgpu::BufferDescriptor { label: None, size: 36, usage: wgpu::BufferUsages::STORAGE, mapped_at_creation: false });
    /// let mesh = DeviceMesh::new(Primitive::Triangles, &vertices, 3);
    /// let options = OutputOptions::new(Primitive::Triangles, Capacity::default());
    /// let any_box = Volume::from_box([0.0; 3], [1.0; 3])?;
    /// let loader = clipper.clone();
    /// let compiling = std::thread::spawn(move || loader.compile(&mesh, &[any_box], options));
    /// # compiling.join().unwrap()?;
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn compile(
        &self,
        mesh: &DeviceMesh,
        volumes: &[Volume],
        options: OutputOptions,
    ) -> Result<()> {
        // The mesh may or may not be prepared by the time that it is clipped.
        for prepared in [true, false] {
            let mut recording = mesh.record(&self.context)?;
            recording.bind_volumes(volumes)?;
            options.choose_kernels(&mut recording);
            recording.variant.prepared = prepared || volumes.len() > 1;
            // Enough primitives that no stage is left out.
            recording.params.primitive_count = u32::MAX / 2;
            recording.params.room_for_whole = 1;
            recording.fit();
            recording.clip();
            recording.compile()?;
        }
        let mut recording = self.interpolation(mesh.dimension, Params::default());
        recording.interpolate();
        recording.compile()
    }

    fn interpolation(&self, dimension: u32, params: Params) -> Recording<'_> {
        let variant = Variant {
            dimension,
            ..Variant::PLAIN
        };
        Recording::new(&self.context, variant, params)
    }

    /// Records the passes that give a mesh a bounding box over each run of 32 primitives.
    ///
    /// Later clips take or leave whole runs, and look at vertices only in those that cross a plane.
    /// Results are the same. Prepare again whenever the positions or indices change. It pays if
    /// neighbours in the index buffer are neighbours in space: see
    /// [`Mesh::spatial_order`](crate::Mesh::spatial_order).
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn prepare(&self, encoder: &mut wgpu::CommandEncoder, mesh: &mut DeviceMesh) -> Result<()> {
        let mut recording = mesh.record(&self.context)?;
        let levels = passes::levels(recording.params.primitive_count);
        let boxes: u32 = levels.iter().map(|level| level.size).sum();
        let bounds = match &mesh.bounds {
            Some(bounds) => bounds.clone(),
            None => self
                .context
                .buffer("bounds", bytes::<Bounds>(boxes), Usage::STORAGE)?,
        };
        if boxes > 0 {
            recording.bind(Binding::Bounds, &bounds);
            recording.fit();
            recording.encode(&recording.bind_kernels()?, encoder, None);
        }
        mesh.bounds = Some(bounds);
        Ok(())
    }

    /// Records a clip of `mesh` into `output`. Nothing is read back, and nothing waits.
    ///
    /// If the result does not fit, its draw is empty and its [report](DeviceOutput::report) gives
    /// the size that was needed.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if a buffer is too short or lacks a usage, or the output is for another
    /// primitive. [`Error::TooLarge`] past the device's limit on a binding: only
    /// [`Clipper`](crate::Clipper) splits its input. [`Error::OutOfMemory`] and [`Error::Device`].
    pub fn clip(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &DeviceMesh,
        volume: &Volume,
        keep: Keep,
        output: &mut DeviceOutput,
    ) -> Result<()> {
        self.clip_many(encoder, mesh, std::slice::from_ref(volume), keep, output)
    }

    /// Records a clip of a [prepared](Self::prepare) mesh against each of `volumes`.
    ///
    /// Each gets a range of the output, in the input's order, and a [draw](DeviceOutput::draw).
    /// The cost follows the clusters that the volumes touch.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if there are several volumes and the mesh is not prepared, or as
    /// [`clip`](Self::clip).
    pub fn clip_many(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &DeviceMesh,
        volumes: &[Volume],
        keep: Keep,
        output: &mut DeviceOutput,
    ) -> Result<()> {
        let mut recording = self.record(mesh, volumes, keep.into(), output)?;
        recording.params.room_for_whole = 1;
        output.receive(encoder, recording, &mesh.positions)
    }

    /// Starts the recording of a clip, with its mesh and volumes bound.
    pub(super) fn record(
        &self,
        mesh: &DeviceMesh,
        volumes: &[Volume],
        part: Part,
        output: &DeviceOutput,
    ) -> Result<Recording<'_>> {
        if volumes.len() > 1 && mesh.bounds.is_none() {
            let cause = "several volumes need a prepared mesh: call DeviceClipper::prepare first";
            return Err(Error::Unsupported(cause.into()));
        }
        if output.options.primitive != mesh.primitive {
            return Err(Error::BadLayout(format!(
                "the output is for {:?}, and the mesh is of {:?}",
                output.options.primitive, mesh.primitive
            )));
        }
        if mesh.buffers().any(|buffer| output.owns(buffer)) {
            let cause = "a clip cannot read the output that it writes: to chain clips, use two";
            return Err(Error::BadLayout(cause.into()));
        }
        let mut recording = mesh.record(&self.context)?;
        recording.bind_volumes(volumes)?;
        recording.params.part = part as u32;
        Ok(recording)
    }

    /// Records the pass that writes the latest clip's new vertices into `vertices`, after the
    /// mesh's own, where the output's indices expect them.
    ///
    /// Each vertex is `width` floats, and every one is interpolated. If this is the mesh's position
    /// buffer, the positions are the cut's own. Call it once for each vertex buffer that you draw
    /// with. The buffer needs the `STORAGE` usage, and room for the output's
    /// [capacity](DeviceOutput::capacity) of new vertices.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if it has not, or no clip has been recorded into `output`.
    pub fn interpolate(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        output: &mut DeviceOutput,
        vertices: &wgpu::Buffer,
        width: u32,
    ) -> Result<()> {
        let grids = output
            .workspace
            .grids
            .at_least(&self.context, Grid::ALL_BYTES)?;
        let latest = output.latest()?;
        let clip = latest.params;
        let has_positions = *vertices == latest.positions;
        if width == 0 || (has_positions && width != clip.position_stride) {
            return Err(Error::BadLayout(format!(
                "this buffer's vertices are not {width} floats wide"
            )));
        }
        if output.owns(vertices) {
            return Err(Error::BadLayout(
                "an output's own buffer holds no attributes".into(),
            ));
        }
        let room = u64::from(clip.vertex_count) + u64::from(clip.vertex_capacity);
        let size = bytes::<f32>(room).saturating_mul(width.into());
        let attributes = self
            .context
            .borrow("old and new vertices", vertices, size)?;

        let params = Params {
            attribute_width: width,
            attribute_position: if has_positions {
                clip.position_offset
            } else {
                NONE
            },
            ..clip
        };
        let mut recording = self.interpolation(latest.dimension, params);
        recording.bind(Binding::Attributes, attributes);
        recording.bind(Binding::NewVertices, output.new_vertices());
        recording.bind(Binding::State, &latest.state);
        recording.bind(Binding::Grids, &grids);
        recording.interpolate();
        recording.encode(&recording.bind_kernels()?, encoder, None);
        Ok(())
    }
}
