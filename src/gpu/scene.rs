//! Many meshes and instances in one call.

use glam::Mat4;

use super::buffers::round_size;
use super::geometry::Geometry;
use super::layout::{MeshRange, TOP};
use super::recording::Recording;
use super::stage::Binding;
use super::variant::Variant;
use super::{DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions};
use crate::error::{Error, Result};
use crate::geometry::{Keep, Part, RoundedVolume, Volume};

/// Meshes that share their buffers, prepared together. [`DeviceClipper::create_scene`] makes one.
#[derive(Clone, Debug)]
pub struct DeviceScene(Geometry);

/// Data that is on the host, or in a range of one of the caller's buffers.
#[derive(Clone, Copy, Debug)]
enum Data<'a, T> {
    Host(T),
    Device(wgpu::BufferSlice<'a>),
}

/// The instances of a scene: for each, the number of its mesh and its `world_from_object` transform.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Instances<'a> {
    pub(super) meshes: &'a [u32],
    transforms: Data<'a, &'a [Mat4]>,
    stride: u64,
}

impl<'a> Instances<'a> {
    /// With a transform for each of `meshes`.
    pub fn new(meshes: &'a [u32], transforms: &'a [Mat4]) -> Self {
        Self {
            meshes,
            transforms: Data::Host(transforms),
            stride: size_of::<Mat4>() as u64,
        }
    }

    /// With the transforms in a `STORAGE` buffer: each a `mat4x4<f32>`, `stride` bytes after the last.
    pub fn on_device(meshes: &'a [u32], transforms: wgpu::BufferSlice<'a>, stride: u64) -> Self {
        Self {
            meshes,
            transforms: Data::Device(transforms),
            stride,
        }
    }
}

/// The volumes that a scene is clipped by, in the world's space. A `&Volume` or a slice converts into it.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Volumes<'a> {
    data: Data<'a, &'a [Volume]>,
    planes_each: u32,
    one_for_each: bool,
}

impl<'a> Volumes<'a> {
    /// Volumes in a `STORAGE` buffer, each `planes_each` planes of four `f32`, end to end. A plane of
    /// zeros keeps everything, and `(0, 0, 0, -1)` keeps nothing, which switches a volume off.
    pub fn on_device(planes: wgpu::BufferSlice<'a>, planes_each: u32) -> Self {
        Self {
            data: Data::Device(planes),
            planes_each,
            one_for_each: false,
        }
    }

    /// Clips instance `k` by volume `k` alone, and not by every volume.
    pub fn one_for_each_instance(mut self) -> Self {
        self.one_for_each = true;
        self
    }
}

impl<'a> From<&'a [Volume]> for Volumes<'a> {
    fn from(volumes: &'a [Volume]) -> Self {
        let planes_each = volumes
            .iter()
            .map(|volume| volume.rounded.plane_count)
            .max()
            .unwrap_or(0);
        Self {
            data: Data::Host(volumes),
            planes_each,
            one_for_each: false,
        }
    }
}

impl<'a> From<&'a Volume> for Volumes<'a> {
    fn from(volume: &'a Volume) -> Self {
        std::slice::from_ref(volume).into()
    }
}

impl DeviceClipper {
    /// Records the passes that [prepare](Self::prepare) all of `meshes`, as a scene. They must have the same
    /// buffers, offsets and layout, and differ only in their base vertex, vertex count and index range.
    /// Together they must fit one binding, though their buffers may be larger.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if there is no mesh or they differ, or as [`clip`](Self::clip).
    pub fn create_scene(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        meshes: &[DeviceMesh],
    ) -> Result<DeviceScene> {
        if meshes.is_empty() {
            return Err(Error::BadLayout("a scene needs at least one mesh".into()));
        }
        let mut geometry = Geometry::new(&self.context, meshes)?;
        geometry.mesh.bounds = None;
        geometry.mesh.bounds = Some(geometry.prepare(&self.context, encoder)?);
        Ok(DeviceScene(geometry))
    }

    /// Prepares a scene again, after its positions or indices have changed. Transforms need no such call.
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn prepare_scene(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &DeviceScene,
    ) -> Result<()> {
        scene.0.prepare(&self.context, encoder).map(drop)
    }

    /// Records a clip of every instance by every volume, in sixteen dispatches however many there are.
    /// It takes six more if a mesh's primitives are scattered in space. A new scene is assumed to have such a mesh for a
    /// frame or two, until the device reports.
    ///
    /// Instance `i` against volume `v` gets draw number `v · instances + i`: see
    /// [`DeviceOutput::draw_instances`]. Results stay in their mesh's own space and order. Each is what
    /// [`clip`](Self::clip) gives for [`Volume::pulled_back_f32`] of that instance's transform.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if an instance names no mesh, or the transforms or volumes are too few;
    /// [`Error::TooManyPlanes`]; or as [`clip`](Self::clip).
    pub fn clip_scene<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &DeviceScene,
        instances: Instances<'_>,
        volumes: impl Into<Volumes<'a>>,
        keep: Keep,
        output: &mut DeviceOutput,
    ) -> Result<()> {
        let (mut recording, geometry) =
            self.record_instances(scene, instances, volumes.into(), keep.into())?;
        recording.params.room_for_whole = 1;
        output.receive(encoder, recording, geometry, instances.meshes)
    }

    /// Starts the recording of a clip, with its scene, instances and volumes bound.
    pub(super) fn record_instances<'a>(
        &self,
        scene: &'a DeviceScene,
        instances: Instances<'_>,
        volumes: Volumes<'_>,
        part: Part,
    ) -> Result<(Recording<'_>, &'a Geometry)> {
        let (geometry, mut recording) = (&scene.0, self.record_scene(scene, volumes)?);
        let tops = self.bind_instances(&mut recording, geometry, instances)?;
        let (count, volume_count) = (
            instances.meshes.len(),
            self.bind_planes(&mut recording, volumes)?,
        );
        if volumes.one_for_each && volume_count != count {
            return Err(Error::BadLayout(format!(
                "there are {volume_count} volumes for {count} instances"
            )));
        }
        recording.set_pairs(
            count,
            if volumes.one_for_each {
                1
            } else {
                volume_count
            },
            tops,
        )?;
        recording.params.volume_for_each = volumes.one_for_each.into();
        recording.params.part = part as u32;
        Ok((recording, geometry))
    }

    /// As [`compile`](Self::compile), for [`clip_scene`](Self::clip_scene).
    ///
    /// # Errors
    /// As [`clip_scene`](Self::clip_scene).
    pub fn compile_scene<'a>(
        &self,
        scene: &DeviceScene,
        volumes: impl Into<Volumes<'a>>,
        options: OutputOptions,
    ) -> Result<()> {
        self.compile_all(self.record_scene(scene, volumes.into())?, options)
    }

    fn record_scene(&self, scene: &DeviceScene, volumes: Volumes<'_>) -> Result<Recording<'_>> {
        if volumes.planes_each as usize > Volume::MAX_PLANES {
            return Err(Error::TooManyPlanes(volumes.planes_each as usize));
        }
        let mut recording = scene.0.record(&self.context);
        recording.variant.max_planes = Variant::planes_for(volumes.planes_each);
        (recording.variant.scene, recording.variant.many_volumes) = (true, true);
        // Never read, but something has to be bound.
        recording.upload::<RoundedVolume>(Binding::OnlyVolume, &[]);
        Ok(recording)
    }

    /// Returns how many top boxes the instances have between them.
    fn bind_instances(
        &self,
        recording: &mut Recording<'_>,
        geometry: &Geometry,
        instances: Instances<'_>,
    ) -> Result<u32> {
        const MATRIX: u64 = size_of::<Mat4>() as u64;
        let (count, stride) = (instances.meshes.len() as u64, instances.stride);
        self.context.check_size("instances", count * MATRIX)?;
        let (mut ranges, mut tops) = (Vec::with_capacity(count as usize), 0u32);
        for (instance, &mesh) in instances.meshes.iter().enumerate() {
            let missing = || {
                Error::BadLayout(format!(
                    "instance {instance} is of mesh {mesh}, and the scene has {}",
                    geometry.ranges.len()
                ))
            };
            let range = geometry.ranges.get(mesh as usize).ok_or_else(missing)?;
            ranges.push(MeshRange {
                first_job: tops,
                ..*range
            });
            tops = tops.saturating_add(range.primitive_count.div_ceil(TOP));
        }
        recording.upload(Binding::Ranges, &ranges);

        let needed = count
            .checked_sub(1)
            .map_or(0, |last| last.saturating_mul(stride).saturating_add(MATRIX));
        recording.params.transform_stride = (stride / 4) as u32;
        match instances.transforms {
            Data::Host(transforms) if transforms.len() as u64 == count => {
                recording.upload(Binding::Transforms, transforms)
            }
            Data::Device(slice) if slice.size() >= needed && stride.is_multiple_of(4) => {
                recording.params.transform_offset =
                    self.bind_slice(recording, Binding::Transforms, "transforms", slice, needed)?;
            }
            _ => {
                return Err(Error::BadLayout(format!(
                    "there is not one transform, in whole words, for each of {count} instances"
                )));
            }
        }
        Ok(tops)
    }

    /// Returns how many volumes there are.
    fn bind_planes(&self, recording: &mut Recording<'_>, volumes: Volumes<'_>) -> Result<usize> {
        let each = volumes.planes_each as usize;
        recording.params.planes_each = volumes.planes_each;
        match volumes.data {
            Data::Host(volumes) => {
                let planes = Vec::from_iter(
                    volumes
                        .iter()
                        .flat_map(|volume| &volume.rounded.planes[..each])
                        .copied(),
                );
                self.context
                    .check_size("volumes", size_of_val(&planes[..]) as u64)?;
                recording.upload(Binding::WorldPlanes, &planes);
                Ok(volumes.len())
            }
            Data::Device(slice) => {
                let size = (each * size_of::<[f32; 4]>()) as u64;
                if size == 0 || !slice.size().is_multiple_of(size) {
                    return Err(Error::BadLayout(format!(
                        "{} bytes are not a whole number of volumes of {each} planes",
                        slice.size()
                    )));
                }
                recording.params.plane_offset = self.bind_slice(
                    recording,
                    Binding::WorldPlanes,
                    "planes",
                    slice,
                    slice.size(),
                )?;
                Ok((slice.size() / size) as usize)
            }
        }
    }

    /// Binds the first `bytes` of a slice, and returns how many words into the binding they start.
    fn bind_slice(
        &self,
        recording: &mut Recording<'_>,
        binding: Binding,
        what: &str,
        slice: wgpu::BufferSlice<'_>,
        bytes: u64,
    ) -> Result<u32> {
        if !slice.offset().is_multiple_of(4) {
            return Err(Error::BadLayout(format!(
                "the {what} do not start at a whole word"
            )));
        }
        let (mut bound, skipped) =
            self.context
                .borrow(what, slice.buffer(), slice.offset()..slice.offset() + bytes)?;
        // The kernels only read it, so they may see more of it. One more instance then needs no new bind group.
        let rest = (bound.buffer.size() - bound.offset) & !3;
        bound.bytes = round_size(bound.bytes).min(rest.min(self.context.largest_binding()));
        recording.bind(binding, bound);
        Ok(skipped / 4)
    }
}
