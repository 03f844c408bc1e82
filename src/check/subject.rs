//! What a case runs on.

use super::hash::Hash;
use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::{Clipped, Mesh, Volume};
use crate::gpu::{DeviceClipper, Resident, Waiting};
use crate::samples::Sample;

/// A device, or else the native engine.
pub(crate) struct Subject<'a> {
    pub(super) device: Option<&'a DeviceClipper>,
    pub(super) clipper: Clipper,
    pub(super) waiting: Waiting,
}

impl<'a> Subject<'a> {
    pub fn new(device: Option<&'a DeviceClipper>, waiting: Waiting) -> Self {
        let clipper = device.map_or_else(Clipper::cpu, Clipper::gpu);
        Self {
            device,
            clipper,
            waiting,
        }
    }

    pub(super) async fn split<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        hash: &mut Hash,
    ) -> Result<()> {
        for side in self.clipper.0.split(&mesh.0, volume, self.waiting).await? {
            hash.add_clipped(&Clipped::<D>(side));
        }
        Ok(())
    }

    /// Uploads the samples, if this is a device.
    pub(super) fn resident(&self, samples: &'a [Sample]) -> Result<Option<Resident<'a>>> {
        let upload = |device| Resident::new(device, samples, self.waiting);
        self.device.map(upload).transpose()
    }
}
