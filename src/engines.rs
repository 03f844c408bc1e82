//! Hands each job to an engine, with working memory that earlier jobs left.

mod auto;
mod device;
mod pool;

use pollster::block_on;
use rayon::prelude::*;

pub(crate) use self::auto::WhenItPays;
use self::device::Gpu;
use self::pool::Pool;
use crate::assembly::{NewNumbers, Renumbering, assemble};
use crate::error::Result;
use crate::geometry::{
    Cells, ClippedData, ClippedPolygonData, Draft, Gauge, Keep, MeshData, Part, PolygonData, Volume,
};
use crate::gpu::{DeviceClipper, Waiting};
use crate::listener::Steps;
use crate::{cpu, reference};

/// Enough to cap a scan through the holes in its base, and too little to close a terrain.
pub(crate) const DEFAULT_GAP_LIMIT: f64 = 0.25;

pub(crate) struct Engines {
    device: Device,
    /// Whether the host's engine is the reference, and not the native one.
    pub is_reference: bool,
    /// The share of an outline's length that its bridged gaps may add up to.
    pub gap_limit: f64,
    scratches: Pool<cpu::Scratch>,
    renumberings: Pool<Renumbering>,
}

enum Device {
    None,
    Always(Gpu),
    WhenItPays(WhenItPays),
}

impl Engines {
    pub fn cpu() -> Self {
        Self {
            device: Device::None,
            is_reference: false,
            gap_limit: DEFAULT_GAP_LIMIT,
            scratches: Pool::default(),
            renumberings: Pool::default(),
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
            device: Device::Always(Gpu::new(device)),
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
        let device = match &self.device {
            Device::WhenItPays(auto) => auto.opened(),
            _ => self.chosen_device(),
        };
        device.map(Gpu::clipper)
    }

    /// The device that every job is to run on, if the caller chose one.
    fn chosen_device(&self) -> Option<&Gpu> {
        match &self.device {
            Device::Always(device) => Some(device),
            _ => None,
        }
    }

    pub async fn clip_polygons(
        &self,
        input: &PolygonData<'_>,
        volume: &Volume,
        waiting: Waiting,
    ) -> Result<ClippedPolygonData> {
        let parts = match self.chosen_device() {
            Some(device) => device.clip_polygons(input, volume, waiting).await?,
            None if self.is_reference => vec![reference::clip_polygons(input, &volume.rounded)],
            None => cpu::clip_polygons(input, &volume.rounded),
        };
        ClippedPolygonData::join(parts, input.points.dimension)
    }

    /// Clips the mesh by each of `volumes`, and returns the same part of each result.
    pub async fn clip_each(
        &self,
        mesh: &MeshData<'_>,
        volumes: &[Volume],
        part: Part,
        steps: &Steps<'_>,
        waiting: Waiting,
    ) -> Result<Vec<ClippedData>> {
        let tidy = |drafts: &[Draft]| {
            let mut store = ClippedData::default();
            self.assemble(mesh, &drafts[0], &mut store).map(|_| store)
        };
        let parts = [part];
        // A device fits boxes of its own. But the host's also hold the extent, which each gauge of doubles needs.
        let mesh = &match self.chosen_device() {
            Some(_) if mesh.doubles.is_none() => mesh.clone(),
            _ => mesh.clone().prepared(),
        };
        let gauges = volumes.par_iter().map(|volume| Gauge::new(mesh, volume));
        let gauges = gauges.collect::<Result<Vec<_>>>()?;
        let drafts = match &self.device {
            Device::None => None,
            Device::Always(device) => Some(self.on_device(device, &gauges, &parts, waiting).await?),
            Device::WhenItPays(auto) => auto.attempt(mesh, &gauges, |device| {
                block_on(self.on_device(device, &gauges, &parts, Waiting::Block))
            })?,
        };
        let stores: Vec<Result<ClippedData>> = match drafts {
            Some(drafts) => {
                let tidy = |drafts: &Vec<Draft>| steps.begin().and_then(|()| tidy(drafts));
                drafts.par_iter().map(tidy).collect()
            }
            None => {
                let clip = |gauge| {
                    steps
                        .begin()
                        .and_then(|()| tidy(&self.on_host(gauge, &parts)?))
                };
                gauges.par_iter().map(clip).collect()
            }
        };
        stores.into_iter().collect()
    }

    /// Clips the mesh once, and writes `parts[k]` into `results[k]`.
    pub async fn clip_parts(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
        results: &mut [&mut ClippedData],
        waiting: Waiting,
    ) -> Result<()> {
        let drafts = self
            .drafts(&Gauge::new(mesh, volume)?, parts, waiting)
            .await?;
        let mut pairs = drafts.iter().zip(results);
        pairs.try_for_each(|(draft, result)| self.assemble(mesh, draft, result).map(drop))?;
        self.recycle(drafts);
        Ok(())
    }

    /// Clips the mesh, and writes one side into `result`.
    pub async fn clip(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        keep: Keep,
        result: &mut ClippedData,
        waiting: Waiting,
    ) -> Result<()> {
        self.clip_parts(mesh, volume, &[keep.into()], &mut [result], waiting)
            .await
    }

    /// Clips the mesh once, and returns the inside and the outside.
    pub async fn split(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        waiting: Waiting,
    ) -> Result<[ClippedData; 2]> {
        let (parts, mut sides) = ([Part::Inside, Part::Outside], <[ClippedData; 2]>::default());
        self.clip_parts(mesh, volume, &parts, &mut sides.each_mut(), waiting)
            .await?;
        Ok(sides)
    }

    /// Keeps the memory of drafts that have been assembled, for the next clip.
    pub fn recycle(&self, drafts: Vec<Draft>) {
        if self.chosen_device().is_none() {
            self.scratches.lend(|scratch| scratch.recycle(drafts));
        }
    }

    /// A draft of each part.
    pub async fn drafts(
        &self,
        gauge: &Gauge<'_>,
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Draft>> {
        let Some(device) = self.chosen_device() else {
            return self.on_host(gauge, parts);
        };
        let drafts = self.on_device(device, std::slice::from_ref(gauge), parts, waiting);
        Ok(drafts.await?.swap_remove(0))
    }

    /// As [`drafts`](Self::drafts), but never on the device.
    pub fn on_host(&self, gauge: &Gauge<'_>, parts: &[Part]) -> Result<Vec<Draft>> {
        if self.is_reference {
            return parts
                .iter()
                .map(|&part| reference::draft(gauge, part))
                .collect();
        }
        self.scratches
            .lend(|scratch| cpu::drafts(gauge, parts, scratch))
    }

    /// For each gauge of one mesh, a draft of each part.
    async fn on_device(
        &self,
        device: &Gpu,
        gauges: &[Gauge<'_>],
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Draft>>> {
        let Some(mesh) = gauges.first().map(|gauge| gauge.mesh) else {
            return Ok(Vec::new());
        };
        if !gauges.iter().any(Gauge::needs_host) {
            let volumes = Vec::from_iter(gauges.iter().map(|gauge| gauge.volume.as_ref().clone()));
            let passes = Vec::from_iter(parts.iter().map(|&part| (part, &volumes[..])));
            return device.drafts(mesh, &passes, waiting).await;
        }
        // The shaders settle all that is clear of the planes, and the host cuts the rest.
        let (inner, outer): (Vec<_>, Vec<_>) = gauges
            .iter()
            .map(|gauge| gauge.inner_and_outer().into())
            .unzip();
        let passes = [(Part::Within, &inner[..]), (Part::Near, &outer[..])];
        let sifted = device.drafts(mesh, &passes, waiting).await?;
        let finish = |(gauge, sifted): (&Gauge<'_>, Vec<Draft>)| {
            let sifted = [&sifted[0], &sifted[1]];
            (self.scratches).lend(|scratch| cpu::drafts_of_sifted(gauge, parts, sifted, scratch))
        };
        gauges.par_iter().zip(sifted).map(finish).collect()
    }

    /// Two sides of one cut as one mesh, and which of its primitives are the outside's. That side may be empty.
    pub fn assemble_both(
        &self,
        mesh: &MeshData<'_>,
        inside: Draft,
        outside: &Draft,
    ) -> Result<(ClippedData, NewNumbers, Vec<bool>)> {
        // A primitive's inside pieces come before its outside ones.
        let (mut both, mut to_come) = (ClippedData::default(), vec![0u32; mesh.len()]);
        inside.sources().for_each(|source| to_come[source] += 1);
        let numbers = self.assemble(mesh, &inside.union(outside), &mut both)?;
        let is_outside = |&source: &u32| {
            let to_come = &mut to_come[source as usize];
            std::mem::replace(to_come, to_come.saturating_sub(1)) == 0
        };
        let is_outside = both.sources.iter().map(is_outside).collect();
        Ok((both, numbers, is_outside))
    }

    /// For each cluster, the primitives that are surely inside a footprint, and those that are surely outside.
    pub async fn sift(
        &self,
        mesh: &MeshData<'_>,
        cells: &Cells<'_>,
        waiting: Waiting,
    ) -> Result<Vec<[u32; 2]>> {
        match self.chosen_device() {
            Some(device) => device.sift(mesh, cells, waiting).await,
            None => Ok(self
                .scratches
                .lend(|scratch| cpu::sift(mesh, cells, scratch))),
        }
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
