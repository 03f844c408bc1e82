//! The outlines that caps are drawn from, on the device.

use glam::Mat4;
use wgpu::BufferUsages as Usage;

use super::demand::{HEADROOM, is_tight};
use super::geometry::Geometry;
use super::layout::bytes;
use super::recording::Recording;
use super::stage::{Binding, stages};
use super::variant::Variant;
use super::workspace::Load;
use super::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, DeviceScene, Instances, OutputOptions,
    PendingReport, Report,
};
use crate::error::{Error, Result};
use crate::geometry::{NewVertex, Part, Primitive, Volume};

/// A section has room for its worst case up to this many edges, which take 40 MB. Half an outline
/// cannot be drawn, and a coarse mesh's can leap from no edge to its worst case in one frame.
const FEW_EDGES: u64 = 1 << 18;

/// As in `shaders/shared/faces.wgsl`: the entries for each edge, and the bytes before the faces and of each.
pub(super) const ROOM: u32 = 4;
pub(super) const FACE_BYTES: [u64; 2] = [16, 48];

/// The outlines of a mesh or a scene in each plane of a volume, for a [`CapPainter`](super::CapPainter).
#[derive(Debug)]
pub struct DeviceSection {
    /// The edges, with a draw for each instance in each plane.
    pub(super) output: DeviceOutput,
    /// The same, sorted for drawing.
    pub(super) faces: wgpu::Buffer,
    pub(super) entries: wgpu::Buffer,
    /// The latest volume's planes.
    pub(super) planes: Vec<[f32; 4]>,
}

impl DeviceSection {
    /// As [`DeviceOutput::report`]. Once a report has been read, later sections make room for twice its need.
    ///
    /// # Errors
    /// As that.
    pub fn report(&self, encoder: &mut wgpu::CommandEncoder) -> Result<PendingReport> {
        self.output.report(encoder)
    }

    /// As [`DeviceOutput::grow`]. A section that overflows has no caps. It also grows by itself, at the
    /// next [`section`](DeviceClipper::section) after a report has been read.
    ///
    /// # Errors
    /// As that.
    pub fn grow(&mut self, report: &Report) -> Result<()> {
        self.output.grow(report)
    }

    /// A larger output, if this one is too small for a section that can have `worst` edges.
    fn roomier(&self, worst: u64) -> Result<Option<DeviceOutput>> {
        let (output, most) = (&self.output, self.output.workspace.demand.most());
        // Each edge has two new vertices of its own.
        let fitting = output.context.largest_binding() / bytes::<[NewVertex; 2]>(1u32);
        let has = output
            .capacity()
            .primitives
            .min(output.capacity().vertices / 2);
        let needs = most.primitives.max(most.vertices.div_ceil(2));
        let wanted = FEW_EDGES.max(HEADROOM * u64::from(needs) * u64::from(is_tight(has, needs)));
        let edges = wanted.min(worst.next_power_of_two()).min(fitting) as u32;
        if edges <= has {
            return Ok(None);
        }
        let mut roomier = DeviceOutput::new(&output.context, options(edges))?;
        roomier.workspace.demand = output.workspace.demand.clone();
        Ok(Some(roomier))
    }

    /// As [`DeviceOutput::receive`]. If this fails, the last section is still whole.
    fn receive(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        (mut recording, geometry): (Recording<'_>, &Geometry),
        instances: &[u32],
        volume: &Volume,
    ) -> Result<()> {
        if (geometry.mesh.primitive, geometry.mesh.dimension) != (Primitive::Triangles, 3) {
            return Err(Error::Unsupported(
                "only triangles in 3D bound a solid".into(),
            ));
        }
        let load = Load::new(&recording, geometry, instances);
        let mut roomier = self.roomier(load.primitives * load.volumes)?;
        let output = roomier.as_mut().unwrap_or(&mut self.output);
        let edges = output.capacity().primitives;
        recording.params.face_capacity = recording.params.pair_count.min(edges).max(1);
        let at_least = |buffer: &wgpu::Buffer, size| match buffer.size() < size {
            true => (output.context).successor("caps", buffer.size(), size, buffer.usage()),
            false => Ok(buffer.clone()),
        };
        let [head, face] = FACE_BYTES;
        let faces = at_least(
            &self.faces,
            head + face * u64::from(recording.params.face_capacity),
        )?;
        let entries = at_least(&self.entries, bytes::<[u32; 4]>(edges) * u64::from(ROOM))?;
        recording.bind(Binding::Faces, &faces);
        recording.bind(Binding::Entries, &entries);
        output.receive(encoder, recording, geometry, instances)?;

        if let Some(roomier) = roomier {
            self.output = roomier;
        }
        (self.faces, self.entries) = (faces, entries);
        self.planes = volume.rounded.planes().to_vec();
        Ok(())
    }
}

fn options(edges: u32) -> OutputOptions {
    let capacity = Capacity::new(edges, edges.saturating_mul(2));
    OutputOptions::new(Primitive::Lines, capacity)
}

/// Each plane alone gives closed outlines, even of a body that is all around the volume.
fn each_plane(volume: &Volume) -> Vec<Volume> {
    volume.planes().iter().copied().map(Volume::from).collect()
}

impl DeviceClipper {
    /// Makes the buffers for a section whose outlines have this many edges in all. They grow if need be.
    ///
    /// # Errors
    /// As [`create_output`](Self::create_output).
    pub fn create_section(&self, edges: u32) -> Result<DeviceSection> {
        let context = &self.context;
        for stage in [&stages::LIST_FACES, &stages::FILL_BANDS] {
            context.kernel(stage, Variant::PLAIN)?;
        }
        Ok(DeviceSection {
            output: self.create_output(options(edges))?,
            faces: context.buffer("caps", 0, Usage::STORAGE | Usage::INDIRECT)?,
            entries: context.buffer("caps", 0, Usage::STORAGE)?,
            planes: Vec::new(),
        })
    }

    /// Records a closed mesh's outline in each of a volume's planes. For more than one plane the mesh
    /// must be [prepared](Self::prepare), and only the clusters that cross a plane are then read.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the mesh is of triangles in 3D, or as [`clip_many`](Self::clip_many).
    pub fn section(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &DeviceMesh,
        volume: &Volume,
        section: &mut DeviceSection,
    ) -> Result<()> {
        let (mut recording, geometry) = self.record(mesh, &each_plane(volume), Part::Rim)?;
        // The mesh's own space is the world.
        recording.upload(Binding::Transforms, &[Mat4::IDENTITY]);
        recording.upload(Binding::WorldPlanes, volume.rounded.planes());
        recording.params.planes_each = 1;
        section.receive(encoder, (recording, &geometry), &[], volume)
    }

    /// As [`section`](Self::section), for every instance of a scene of closed meshes, in two dispatches more
    /// than [`clip_scene`](Self::clip_scene). The volume is in the world's space. The transforms must be
    /// affine, and may mirror.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the meshes are of triangles in 3D, or as [`clip_scene`](Self::clip_scene).
    pub fn section_scene(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &DeviceScene,
        instances: Instances<'_>,
        volume: &Volume,
        section: &mut DeviceSection,
    ) -> Result<()> {
        let planes = each_plane(volume);
        let recording = self.record_instances(scene, instances, planes[..].into(), Part::Rim)?;
        section.receive(encoder, recording, instances.meshes, volume)
    }
}
