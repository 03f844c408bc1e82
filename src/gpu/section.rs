//! The outlines that caps are drawn from, on the device.

use super::{
    Capacity, DeviceClipper, DeviceMesh, DeviceOutput, OutputOptions, PendingReport, Report,
};
use crate::error::{Error, Result};
use crate::geometry::{Part, Primitive, Volume};

/// A mesh's outline in each plane of a volume, for a [`CapPainter`](super::CapPainter).
#[derive(Debug)]
pub struct DeviceSection {
    /// A draw for each plane, of a triangle for each edge: its two ends, and the hub.
    pub(super) output: DeviceOutput,
    /// The latest volume's planes.
    pub(super) planes: Vec<[f32; 4]>,
}

impl DeviceSection {
    /// As [`DeviceOutput::report`].
    ///
    /// # Errors
    /// As that.
    pub fn report(&self, encoder: &mut wgpu::CommandEncoder) -> Result<PendingReport> {
        self.output.report(encoder)
    }

    /// As [`DeviceOutput::grow`]. A section that overflows has no caps until then.
    ///
    /// # Errors
    /// As that.
    pub fn grow(&mut self, report: &Report) -> Result<()> {
        self.output.grow(report)
    }
}

impl DeviceClipper {
    /// Makes the buffers for a section whose outlines have this many edges in all.
    ///
    /// # Errors
    /// As [`create_output`](Self::create_output).
    pub fn create_section(&self, edges: u32) -> Result<DeviceSection> {
        let capacity = Capacity::new(edges, edges.saturating_mul(2));
        let output = self.create_output(OutputOptions::new(Primitive::Triangles, capacity))?;
        Ok(DeviceSection {
            output,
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
        section.output.receive(encoder, recording, &geometry, &[])?;
        section.planes = volume.rounded.planes().to_vec();
        Ok(())
    }
}
