//! Hands each job to an engine, with working memory that earlier jobs left.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::assembly::{Renumbering, assemble};
use crate::error::{Error, Result};
use crate::geometry::{
    ClippedData, ClippedPolygonData, Draft, MeshData, Part, PolygonData, Volume,
};
use crate::gpu::{Batch, DeviceClipper, PolygonBatch, Waiting};
use crate::{cpu, reference};

pub(crate) struct Engines {
    device: Option<DeviceClipper>,
    /// Present if the native engine may take over from a failed device, and set once it has.
    given_up: Option<AtomicBool>,
    /// Whether the host's engine is the reference, and not the native one.
    pub is_reference: bool,
    scratches: Pool<cpu::Scratch>,
    renumberings: Pool<Renumbering>,
    batches: Pool<Batch>,
    polygon_batches: Pool<PolygonBatch>,
}

impl Engines {
    pub fn cpu() -> Self {
        Self {
            device: None,
            given_up: None,
            is_reference: false,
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
            device: Some(device),
            ..Self::cpu()
        }
    }

    /// Kernels are compiled when they are first needed, so a driver may refuse one at any time.
    pub fn gpu_or_cpu(device: DeviceClipper) -> Self {
        Self {
            given_up: Some(AtomicBool::new(false)),
            ..Self::gpu(device)
        }
    }

    pub fn device(&self) -> Option<&DeviceClipper> {
        let has_failed = self
            .given_up
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed));
        self.device.as_ref().filter(|_| !has_failed)
    }

    /// A result from the device, or None if the host is to do the job instead.
    fn unless_given_up<T>(&self, result: Result<T>) -> Result<Option<T>> {
        if let (Err(Error::Device(_) | Error::OutOfMemory), Some(flag)) = (&result, &self.given_up)
        {
            flag.store(true, Relaxed);
            return Ok(None);
        }
        result.map(Some)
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
            self.unless_given_up(parts.inspect(|_| self.polygon_batches.put_back(batch)))
        };
        let parts = match self.device().map_or(Ok(None), on_device)? {
            Some(parts) => parts,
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
            self.assemble(mesh, &drafts[0], &mut store).map(|()| store)
        };
        let parts = [part];
        let stores: Vec<Result<ClippedData>> =
            match pollster::block_on(self.on_device(mesh, volumes, &parts, Waiting::Block))? {
                Some(drafts) => drafts.par_iter().map(|drafts| tidy(drafts)).collect(),
                None => {
                    let mesh = mesh.clone().prepared();
                    let clip = |volume| tidy(&self.on_host(&mesh, volume, &parts)?);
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
        pairs.try_for_each(|(draft, result)| self.assemble(mesh, draft, result))
    }

    /// A draft of each part.
    pub fn drafts(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        match self.device() {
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
        let volumes = std::slice::from_ref(volume);
        match self.on_device(mesh, volumes, parts, waiting).await? {
            Some(mut drafts) => Ok(drafts.swap_remove(0)),
            None => self.on_host(mesh, volume, parts),
        }
    }

    /// For each volume, a draft of each part. None if it is the host's job.
    async fn on_device(
        &self,
        mesh: &MeshData<'_>,
        volumes: &[Volume],
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Option<Vec<Vec<Draft>>>> {
        let Some(device) = self.device() else {
            return Ok(None);
        };
        let mut batch = self.batches.take().unwrap_or_else(|| Batch::new(device));
        // After an error or a cancellation a buffer may be left mapped, so the batch is dropped.
        let drafts = batch.drafts(mesh, volumes, parts, waiting).await;
        self.unless_given_up(drafts.inspect(|_| self.batches.put_back(batch)))
    }

    fn on_host(&self, mesh: &MeshData<'_>, volume: &Volume, parts: &[Part]) -> Result<Vec<Draft>> {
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
    ) -> Result<()> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Indices, Mesh, Polygons};

    #[test]
    fn the_host_takes_over_from_a_device_that_fails() {
        let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
        let mesh = Mesh::triangles(&corners, Indices::SOUP).unwrap().0;
        let polygons = Polygons::new(&corners, &[0, 3]).unwrap().0;
        let volumes = [Volume::from_box([-2.0; 3], [2.0; 3]).unwrap()];
        let device = DeviceClipper::open().unwrap_or_else(|error| panic!("{error}"));
        device.device().destroy();

        let [many, one, outlines] = [(); 3].map(|()| Engines::gpu_or_cpu(device.clone()));
        assert_eq!(
            many.clip_each(&mesh, &volumes, Part::Inside).unwrap()[0].sources,
            [0; 3]
        );
        assert_eq!(
            one.drafts(&mesh, &volumes[0], &[Part::Inside]).unwrap()[0]
                .counts
                .cut,
            1
        );
        assert_eq!(
            outlines.clip_polygons(&polygons, &volumes[0]),
            Engines::cpu().clip_polygons(&polygons, &volumes[0])
        );
        assert!(
            [many, one, outlines]
                .iter()
                .all(|engines| engines.device().is_none())
        );
    }
}
