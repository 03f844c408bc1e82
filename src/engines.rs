//! Hands each job to an engine, with working memory that earlier jobs left.

mod auto;

use std::sync::{LazyLock, Mutex, PoisonError};

use rayon::prelude::*;

pub(crate) use self::auto::WhenItPays;
use crate::assembly::{NewNumbers, Renumbering, assemble};
use crate::error::Result;
use crate::geometry::{
    ClippedData, ClippedPolygonData, Draft, MeshData, Part, PolygonData, Volume,
};
use crate::gpu::{Batch, DeviceClipper, PolygonBatch, Waiting};
use crate::{cpu, reference};

/// Enough to cap a scan through the holes in its base, and too little to close a terrain.
const DEFAULT_GAP_LIMIT: f64 = 0.25;

pub(crate) struct Engines {
    device: Device,
    /// Whether the host's engine is the reference, and not the native one.
    pub is_reference: bool,
    /// The share of an outline's length that its bridged gaps may add up to.
    pub gap_limit: f64,
    scratches: Pool<cpu::Scratch>,
    renumberings: Pool<Renumbering>,
    batches: Pool<Batch>,
    polygon_batches: Pool<PolygonBatch>,
}

enum Device {
    None,
    Always(DeviceClipper),
    WhenItPays(WhenItPays),
}

impl Engines {
    pub fn cpu() -> Self {
        Self {
            device: Device::None,
            is_reference: false,
            gap_limit: DEFAULT_GAP_LIMIT,
            scratches: Pool(Mutex::default()),
            renumberings: Pool(Mutex::default()),
            batches: Pool(Mutex::default()),
            polygon_batches: Pool(Mutex::default()),
        }
    }

    pub fn reference() -> Self {
        Self {
            is_reference: true,
            ..Self::cpu()
        }
    }

    pub fn gpu(device: DeviceClipper) -> Self {
        Self {
            device: Device::Always(device),
            ..Self::cpu()
        }
    }

    pub fn auto(device: WhenItPays) -> Self {
        Self {
            device: Device::WhenItPays(device),
            ..Self::cpu()
        }
    }

    /// The device, if there is one that has been opened and not given up.
    pub fn device(&self) -> Option<&DeviceClipper> {
        match &self.device {
            Device::WhenItPays(auto) => auto.opened(),
            _ => self.chosen_device(),
        }
    }

    /// The device that every job is to run on, if the caller chose one.
    fn chosen_device(&self) -> Option<&DeviceClipper> {
        match &self.device {
            Device::Always(device) => Some(device),
            _ => None,
        }
    }

    pub fn clip_polygons(
        &self,
        input: &PolygonData<'_>,
        volume: &Volume,
    ) -> Result<ClippedPolygonData> {
        let on_device = |device| {
            let mut batch = self
                .polygon_batches
                .take()
                .unwrap_or_else(|| PolygonBatch::new(device));
            let mut native = cpu::PolygonClipper::default();
            let parts = batch.clip(input, volume, &mut |polygon, store| {
                store.add(input, polygon, native.clip(input, polygon, &volume.rounded));
            });
            parts.inspect(|_| self.polygon_batches.put_back(batch))
        };
        let parts = match self.chosen_device() {
            Some(device) => on_device(device)?,
            None if self.is_reference => vec![reference::clip_polygons(input, &volume.rounded)],
            None => cpu::clip_polygons(input, &volume.rounded),
        };
        ClippedPolygonData::join(parts, input.points.dimension)
    }

    /// Clips the mesh by each of `volumes`, and returns the same part of each result.
    pub fn clip_each(
        &self,
        mesh: &MeshData<'_>,
        volumes: &[Volume],
        part: Part,
    ) -> Result<Vec<ClippedData>> {
        let tidy = |drafts: &[Draft]| {
            let mut store = ClippedData::default();
            self.assemble(mesh, &drafts[0], &mut store).map(|_| store)
        };
        let parts = [part];
        let on_device = |device| {
            pollster::block_on(self.on_device(device, mesh, volumes, &parts, Waiting::Block))
        };
        let prepared = LazyLock::new(|| mesh.clone().prepared());
        let drafts = match &self.device {
            Device::None => None,
            Device::Always(device) => Some(on_device(device)?),
            Device::WhenItPays(auto) => auto.attempt(&prepared, volumes, on_device)?,
        };
        let stores: Vec<Result<ClippedData>> = match drafts {
            Some(drafts) => drafts.par_iter().map(|drafts| tidy(drafts)).collect(),
            None => {
                let mesh = &*prepared;
                let clip = |volume| tidy(&self.on_host(mesh, volume, &parts)?);
                volumes.par_iter().map(clip).collect()
            }
        };
        stores.into_iter().collect()
    }

    /// Clips the mesh once, and writes `parts[k]` into `results[k]`.
    pub fn clip_parts(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
        results: &mut [&mut ClippedData],
    ) -> Result<()> {
        let drafts = self.drafts(mesh, volume, parts)?;
        let mut pairs = drafts.iter().zip(results);
        pairs.try_for_each(|(draft, result)| self.assemble(mesh, draft, result).map(drop))?;
        self.recycle(drafts);
        Ok(())
    }

    /// Keeps the memory of drafts that have been assembled, for the next clip.
    pub fn recycle(&self, drafts: Vec<Draft>) {
        if self.chosen_device().is_none() {
            self.scratches.lend(|scratch| scratch.recycle(drafts));
        }
    }

    /// A draft of each part.
    pub fn drafts(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        match self.chosen_device() {
            Some(_) => pollster::block_on(self.drafts_async(mesh, volume, parts, Waiting::Block)),
            None => self.on_host(mesh, volume, parts),
        }
    }

    pub async fn drafts_async(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Draft>> {
        let Some(device) = self.chosen_device() else {
            return self.on_host(mesh, volume, parts);
        };
        let volumes = std::slice::from_ref(volume);
        let mut drafts = self
            .on_device(device, mesh, volumes, parts, waiting)
            .await?;
        Ok(drafts.swap_remove(0))
    }

    /// For each volume, a draft of each part.
    async fn on_device(
        &self,
        device: &DeviceClipper,
        mesh: &MeshData<'_>,
        volumes: &[Volume],
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Draft>>> {
        let mut batch = self.batches.take().unwrap_or_else(|| Batch::new(device));
        // After an error or a cancellation a buffer may be left mapped, so the batch is dropped.
        let drafts = batch.drafts(mesh, volumes, parts, waiting).await;
        drafts.inspect(|_| self.batches.put_back(batch))
    }

    /// As [`drafts`](Self::drafts), but never on the device.
    pub fn on_host(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        if self.is_reference {
            let draft = |&part| reference::draft(mesh, &volume.rounded, part);
            return parts.iter().map(draft).collect();
        }
        self.scratches
            .lend(|scratch| cpu::drafts(mesh, &volume.rounded, parts, scratch))
    }

    pub fn assemble(
        &self,
        mesh: &MeshData<'_>,
        draft: &Draft,
        result: &mut ClippedData,
    ) -> Result<NewNumbers> {
        self.renumberings
            .lend(|renumbering| assemble(mesh, draft, renumbering, result))
    }
}

/// Working memory that no call is using. Each call takes its own, so none waits for another.
struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    fn lend<R>(&self, work: impl FnOnce(&mut T) -> R) -> R
    where
        T: Default,
    {
        let mut item = self.take().unwrap_or_default();
        let result = work(&mut item);
        self.put_back(item);
        result
    }

    fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    fn put_back(&self, item: T) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(item);
    }
}
