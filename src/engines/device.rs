//! The GPU as an engine: host memory in, host memory out.

use super::pool::Pool;
use crate::cpu;
use crate::error::Result;
use crate::geometry::{Cells, ClippedPolygonData, Draft, MeshData, Part, PolygonData, Volume};
use crate::gpu::{Batch, DeviceClipper, PolygonBatch, Shareable, Sieve, Waiting};

const IN_A_BROWSER: &str = "Clipper::clip_async, or the cpu engine";

/// A device, and the buffers that earlier jobs left on it. After an error or a cancellation a buffer may
/// be left mapped, so only a batch that has done its job is kept.
pub(super) struct Gpu {
    clipper: Shareable<DeviceClipper>,
    batches: Shareable<Pool<Batch>>,
    polygon_batches: Shareable<Pool<PolygonBatch>>,
    sieves: Shareable<Pool<Sieve>>,
}

impl Gpu {
    pub fn new(clipper: DeviceClipper) -> Self {
        Self {
            clipper: Shareable::new(clipper),
            batches: Shareable::new(Pool::default()),
            polygon_batches: Shareable::new(Pool::default()),
            sieves: Shareable::new(Pool::default()),
        }
    }

    pub fn clipper(&self) -> &DeviceClipper {
        &self.clipper
    }

    /// For each volume, a draft of each pass.
    pub async fn drafts(
        &self,
        mesh: &MeshData<'_>,
        passes: &[(Part, &[Volume])],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Draft>>> {
        waiting.check(IN_A_BROWSER)?;
        let mut batch = self.batches.take_or(|| Batch::new(&self.clipper));
        let drafts = batch.drafts(mesh, passes, waiting).await;
        drafts.inspect(|_| self.batches.put_back(batch))
    }

    pub async fn sift(
        &self,
        mesh: &MeshData<'_>,
        cells: &Cells<'_>,
        waiting: Waiting,
    ) -> Result<Vec<[u32; 2]>> {
        waiting.check("the cpu engine")?;
        let mut sieve = self.sieves.take_or(|| Sieve::new(&self.clipper));
        let fates = sieve.sift(mesh, cells, waiting).await;
        fates.inspect(|_| self.sieves.put_back(sieve))
    }

    pub async fn clip_polygons(
        &self,
        input: &PolygonData<'_>,
        volume: &Volume,
        waiting: Waiting,
    ) -> Result<Vec<ClippedPolygonData>> {
        waiting.check(IN_A_BROWSER)?;
        let mut batch = self
            .polygon_batches
            .take_or(|| PolygonBatch::new(&self.clipper));
        let mut native = cpu::PolygonClipper::default();
        let mut on_host = |polygon, store: &mut ClippedPolygonData| {
            store.add(input, polygon, native.clip(input, polygon, &volume.rounded));
        };
        let parts = batch.clip(input, volume, &mut on_host, waiting).await;
        parts.inspect(|_| self.polygon_batches.put_back(batch))
    }
}
