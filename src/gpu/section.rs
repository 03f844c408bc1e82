//! The outlines that caps are drawn from, on the device.

use super::demand::{HEADROOM, is_tight};
use super::layout::bytes;
use super::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, PendingReport, Report,
};
use crate::error::{Error, Result};
use crate::geometry::{NewVertex, Part, Primitive, Volume};

/// A section has room for its worst case up to this many edges, which take 24 MB. Half an outline
/// cannot be drawn, and a coarse mesh's can leap from no edge to its worst case in one frame.
const FEW_EDGES: u64 = 1 << 18;

/// A mesh's outline in each plane of a volume, for a [`CapPainter`](super::CapPainter).
#[derive(Debug)]
pub struct DeviceSection {
    /// A draw for each plane, of a triangle for each edge: its two ends, and the hub.
    pub(super) output: DeviceOutput,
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
}

fn options(edges: u32) -> OutputOptions {
    let capacity = Capacity::new(edges, edges.saturating_mul(2));
    OutputOptions::new(Primitive::Triangles, capacity)
}

impl DeviceClipper {
    /// Makes the buffers for a section whose outlines have this many edges in all. They grow if need be.
    ///
    /// # Errors
    /// As [`create_output`](Self::create_output).
    pub fn create_section(&self, edges: u32) -> Result<DeviceSection> {
        Ok(DeviceSection {
            output: self.create_output(options(edges))?,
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
        if (mesh.primitive, mesh.dimension) != (Primitive::Triangles, 3) {
            return Err(Error::Unsupported(
                "only triangles in 3D bound a solid".into(),
            ));
        }
        // Each plane alone gives closed outlines, even of a body that is all around the volume.
        let planes = Vec::from_iter(volume.planes().iter().copied().map(Volume::from));
        let (mut recording, geometry) = self.record(mesh, &planes, Part::Rim)?;
        // Any value but NONE asks for a hub, and the output then chooses its index.
        recording.params.rim_hub = 0;
        let worst = u64::from(geometry.ranges[0].primitive_count) * planes.len() as u64;
        // If this fails, the last section is still whole.
        match section.roomier(worst)? {
            Some(mut output) => {
                output.receive(encoder, recording, &geometry, &[])?;
                section.output = output;
            }
            None => section.output.receive(encoder, recording, &geometry, &[])?,
        }
        section.planes = volume.rounded.planes().to_vec();
        Ok(())
    }
}
