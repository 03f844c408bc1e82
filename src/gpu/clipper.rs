//! The way in for callers who have their own device and encoder.

use std::sync::Arc;

use super::context::Context;
use super::geometry::Geometry;
use super::layout::Params;
use super::recording::Recording;
use super::waiting::blocking;
use super::{DeviceMesh, DeviceOutput, OutputOptions, adapter};
use crate::error::{Error, Result};
use crate::geometry::{Keep, Part, Primitive, Volume};

/// Records clips into your command encoders. Clones share the compiled kernels.
///
/// A kernel is compiled the first time that a kind of mesh and volume needs it, unless you
/// [`compile`](Self::compile) it ahead. A call that fails has recorded nothing.
///
/// A browser tells of a device's errors only after the call has returned. There the error comes from the
/// next [report](DeviceOutput::report) that you ask for. If you read none, it comes from a later call.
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
    /// [`Error::NoAdapter`], or as [`open_on`](Self::open_on).
    pub fn open() -> Result<Self> {
        blocking(adapter::OPEN_ASYNC, Self::open_async())
    }

    /// As [`open`](Self::open), but it works in a browser too.
    ///
    /// ```
    /// use outcode::{Clipper, Keep, Volume, gpu::DeviceClipper, samples};
    ///
    /// # pollster::block_on(async {
    /// let clipper = Clipper::gpu(&DeviceClipper::open_async().await?);
    /// let (knot, volume) = (samples::knot(64, 8), Volume::from_box([0.0; 3], [9.0; 3])?);
    /// assert!(!clipper.clip_async(&knot.mesh(), &volume, Keep::Inside).await?.is_empty());
    /// # Ok::<(), outcode::Error>(()) }).unwrap();
    /// ```
    ///
    /// # Errors
    /// [`Error::NoAdapter`], [`Error::Device`], or as [`DeviceClipper::new`].
    pub async fn open_async() -> Result<Self> {
        let adapter = adapter::best().await?;
        let (device, queue) = adapter::open(&adapter).await?;
        Self::new(&device, &queue)
    }

    /// As [`open`](Self::open), unless that would be a software adapter or fail.
    pub fn open_hardware() -> Option<Self> {
        let adapter = blocking(adapter::OPEN_ASYNC, adapter::best()).ok()?;
        let hardware = adapter.get_info().device_type != wgpu::DeviceType::Cpu;
        hardware.then(|| Self::open_on(&adapter).ok())?
    }

    /// Opens a device on this adapter, with all of its limits, and with timestamps, `INDIRECT_FIRST_INSTANCE`
    /// and `MULTI_DRAW_INDIRECT_COUNT` if it has them.
    ///
    /// # Errors
    /// [`Error::Device`], or as [`DeviceClipper::new`]. In a browser, [`Error::Unsupported`].
    pub fn open_on(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = blocking(adapter::OPEN_ASYNC, adapter::open(adapter))?;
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
    /// [`Error::Unsupported`] if it is to be both in place and padded.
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
        let geometry = Geometry::new(&self.context, std::slice::from_ref(mesh))?;
        // The mesh may or may not be prepared by the time that it is clipped.
        for prepared in [true, false] {
            let mut recording = geometry.record(&self.context);
            recording.bind_volumes(volumes)?;
            recording.variant.prepared = prepared || volumes.len() > 1;
            self.compile_all(recording, options)?;
        }
        Ok(())
    }

    /// Compiles what a recording would need, whatever its size.
    pub(super) fn compile_all(
        &self,
        mut recording: Recording<'_>,
        options: OutputOptions,
    ) -> Result<()> {
        options.choose_kernels(&mut recording);
        (recording.params.top_jobs, recording.params.room_for_whole) = (1, 1);
        recording.sort();
        recording.fit();
        for may_be_sorted in [false, recording.variant.prepared] {
            recording.params.may_be_sorted = may_be_sorted.into();
            recording.clip();
        }
        recording.compile()?;
        let mut recording = self.interpolation(recording.variant.dimension, Params::default());
        recording.interpolate();
        recording.compile()
    }

    /// Records the passes that give a mesh a bounding box over each 32 primitives.
    ///
    /// Later clips take or leave whole clusters, and look at vertices only in those that cross a plane.
    /// Results are the same. Prepare again whenever the positions or indices change.
    ///
    /// The primitives may come in any order. If they are scattered when this `mesh` is first prepared,
    /// the boxes take them in a sorted order from then on. Your buffers are not changed.
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn prepare(&self, encoder: &mut wgpu::CommandEncoder, mesh: &mut DeviceMesh) -> Result<()> {
        let geometry = Geometry::new(&self.context, std::slice::from_ref(mesh))?;
        mesh.bounds = Some(geometry.prepare(&self.context, encoder)?);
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
        let (mut recording, geometry) = self.record(mesh, volumes, keep.into())?;
        recording.params.room_for_whole = 1;
        output.receive(encoder, recording, &geometry, &[])
    }

    /// Records a clip by a value at each vertex, as [`Clipper::clip_by_values`](crate::Clipper::clip_by_values)
    /// does. The value is the `f32` that is `value` floats into each [interleaved](DeviceMesh::interleaved) vertex.
    /// Your own pass may write it there every frame.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if that is past the stride, or the mesh is homogeneous; or as [`clip`](Self::clip).
    pub fn clip_by_values(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &DeviceMesh,
        value: u32,
        keep: Keep,
        output: &mut DeviceOutput,
    ) -> Result<()> {
        let (stride, _) = mesh.stride_and_offset();
        if value >= stride || mesh.dimension != 3 {
            return Err(Error::BadLayout(format!(
                "a cut by values needs 3D positions, and its float {value} within the stride of {stride}"
            )));
        }
        // The mesh's boxes know nothing of the values.
        let mut mesh = mesh.clone();
        (mesh.value, mesh.bounds) = (Some(value), None);
        self.clip(encoder, &mesh, &Volume::of_values(), keep, output)
    }

    /// Records the outline where a mesh of triangles meets a volume's walls, into an output for
    /// [lines](Primitive::Lines). They are the very edges at which a [`clip`](Self::clip) ends, and are
    /// [interpolated](Self::interpolate) and drawn like any result.
    ///
    /// # Errors
    /// [`Error::BadLayout`] unless the mesh is of triangles and the output for lines, or as
    /// [`clip`](Self::clip).
    pub fn outline(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &DeviceMesh,
        volume: &Volume,
        output: &mut DeviceOutput,
    ) -> Result<()> {
        if (mesh.primitive, output.options.primitive) != (Primitive::Triangles, Primitive::Lines) {
            return Err(Error::BadLayout(
                "an outline is cut from triangles, into an output for lines".into(),
            ));
        }
        let (recording, geometry) = self.record(mesh, std::slice::from_ref(volume), Part::Rim)?;
        output.receive(encoder, recording, &geometry, &[])
    }

    /// Starts the recording of a clip, with its mesh and volumes bound.
    pub(super) fn record(
        &self,
        mesh: &DeviceMesh,
        volumes: &[Volume],
        part: Part,
    ) -> Result<(Recording<'_>, Geometry)> {
        if volumes.len() > 1 && mesh.bounds.is_none() {
            let cause = "several volumes need a prepared mesh: call DeviceClipper::prepare first";
            return Err(Error::Unsupported(cause.into()));
        }
        let geometry = Geometry::new(&self.context, std::slice::from_ref(mesh))?;
        let mut recording = geometry.record(&self.context);
        recording.bind_volumes(volumes)?;
        recording.params.part = part as u32;
        Ok((recording, geometry))
    }
}
