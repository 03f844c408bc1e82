//! The front door: slices in, a clipped mesh out, on the engine of your choice.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::{
    Clipped, ClippedPolygons, Draft, Keep, Mesh, Outlines, Part, PolygonStore, Polygons, Source,
    Store, Volume,
};
use crate::gpu::{Batch, DeviceClipper, PolygonBatch, Waiting};
use crate::{cpu, reference};

/// What does the clipping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// A hardware GPU if there is one, or else [`Engine::Cpu`].
    #[default]
    Auto,
    /// The compute shaders, on any adapter, be it a software one.
    Gpu,
    /// The same stages on threads and vector instructions.
    Cpu,
    /// The textbook algorithm in f64, on one thread. It keeps the inside only.
    Reference,
}

/// Clips meshes that are in host memory. Keep one: it reuses its kernels and working memory, and
/// any number of threads may share it.
///
/// ```
/// use outcode::{Clipper, Engine, Indices, Keep, Mesh, Plane};
///
/// let corners = [[0.0, 0.0, 1.0], [0.0, 0.0, -1.0], [-1.0, 0.0, -1.0]];
/// let mesh = Mesh::triangles(&corners, Indices::SOUP)?;
/// let below = Plane::new(0.0, 0.0, -1.0, 0.0)?.into();
///
/// let clipped = Clipper::new(Engine::Auto)?.clip(&mesh, &below, Keep::Inside)?;
/// assert_eq!(clipped.triangles().len(), 2);
/// assert_eq!(clipped.positions()[2..], [[0.0, 0.0, 0.0], [-0.5, 0.0, 0.0]]);
/// # Ok::<(), outcode::Error>(())
/// ```
pub struct Clipper {
    backend: Backend,
    scratches: Pool<cpu::Scratch>,
    batches: Pool<Batch>,
    polygon_batches: Pool<PolygonBatch>,
}

#[derive(Debug)]
enum Backend {
    Gpu(DeviceClipper),
    Cpu,
    Reference,
}

impl Clipper {
    /// A clipper on this engine. For the GPU, wgpu's environment variables choose the adapter.
    ///
    /// # Errors
    /// Only for [`Engine::Gpu`], as [`DeviceClipper::open`].
    pub fn new(engine: Engine) -> Result<Self> {
        Ok(Self::on(match engine {
            Engine::Auto => DeviceClipper::open_hardware().map_or(Backend::Cpu, Backend::Gpu),
            Engine::Gpu => Backend::Gpu(DeviceClipper::open()?),
            Engine::Cpu => Backend::Cpu,
            Engine::Reference => Backend::Reference,
        }))
    }

    /// A clipper on the native engine, which needs no driver and cannot fail to start.
    pub fn cpu() -> Self {
        Self::on(Backend::Cpu)
    }

    /// A clipper on a device that is open already.
    pub fn gpu(device: &DeviceClipper) -> Self {
        Self::on(Backend::Gpu(device.clone()))
    }

    fn on(backend: Backend) -> Self {
        Self {
            backend,
            scratches: Pool(Mutex::default()),
            batches: Pool(Mutex::default()),
            polygon_batches: Pool(Mutex::default()),
        }
    }

    /// The engine in use, which is never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        match self.backend {
            Backend::Gpu(_) => Engine::Gpu,
            Backend::Cpu => Engine::Cpu,
            Backend::Reference => Engine::Reference,
        }
    }

    /// The adapter in use, if the engine is the GPU.
    pub fn adapter(&self) -> Option<wgpu::AdapterInfo> {
        self.device().map(|clipper| clipper.device().adapter_info())
    }

    pub(crate) fn device(&self) -> Option<&DeviceClipper> {
        match &self.backend {
            Backend::Gpu(device) => Some(device),
            _ => None,
        }
    }

    /// Clips a mesh of any size, and keeps one side of the volume.
    ///
    /// # Errors
    /// [`BadIndex`](crate::Error::BadIndex); [`TooLarge`](crate::Error::TooLarge) if the vertices
    /// outgrow 32-bit indices; and on the GPU, [`OutOfMemory`](crate::Error::OutOfMemory) and
    /// [`Device`](crate::Error::Device).
    pub fn clip<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        keep: Keep,
    ) -> Result<Clipped<D>> {
        let mut clipped = Clipped::default();
        self.clip_into(mesh, volume, keep, &mut clipped)?;
        Ok(clipped)
    }

    /// As [`clip`](Self::clip), into the memory of an earlier result. Fresh pages can cost as much
    /// as the clip, so use this in a loop.
    ///
    /// # Errors
    /// As [`clip`](Self::clip). `result` is then as it was.
    pub fn clip_into<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        keep: Keep,
        result: &mut Clipped<D>,
    ) -> Result<()> {
        self.clip_parts(&mesh.0, volume, &[keep.into()], &mut [&mut result.0])
    }

    /// As [`clip`](Self::clip), but yields while the GPU works, on any executor. The host's share
    /// of the work, which on the other engines is all of it, is done while it is polled.
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub async fn clip_async<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        keep: Keep,
    ) -> Result<Clipped<D>> {
        let drafts = self
            .drafts_async(&mesh.0, volume, &[keep.into()], Waiting::Yield)
            .await?;
        let mut clipped = Clipped::default();
        self.assemble(&mesh.0, &drafts[0], &mut clipped.0)?;
        Ok(clipped)
    }

    /// Both sides at once: the inside, then the outside. Their rims have the same bits.
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn split<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
    ) -> Result<(Clipped<D>, Clipped<D>)> {
        let (mut inside, mut outside) = (Clipped::default(), Clipped::default());
        let parts = [Part::Inside, Part::Outside];
        self.clip_parts(
            &mesh.0,
            volume,
            &parts,
            &mut [&mut inside.0, &mut outside.0],
        )?;
        Ok((inside, outside))
    }

    /// One result for each of `volumes`, at a cost that follows what they touch.
    ///
    /// The mesh is [prepared](Mesh::prepared) first, if it is not already.
    ///
    /// ```
    /// use outcode::{Clipper, Keep, Mesh, Volume};
    ///
    /// let cloud: Vec<[f32; 3]> = (0..100).map(|x| [x as f32, 0.0, 0.0]).collect();
    /// let tile = |x: f64| Volume::from_box([x - 0.5, -1.0, -1.0], [x + 9.5, 1.0, 1.0]);
    /// let tiles = [tile(0.0)?, tile(10.0)?, tile(95.0)?];
    /// let parts = Clipper::cpu().clip_many(&Mesh::points(&cloud)?, &tiles, Keep::Inside)?;
    /// assert_eq!(Vec::from_iter(parts.iter().map(|part| part.len())), [10, 10, 5]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn clip_many<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volumes: &[Volume],
        keep: Keep,
    ) -> Result<Vec<Clipped<D>>> {
        let stores = self.clip_each(&mesh.0, volumes, keep.into())?;
        Ok(stores.into_iter().map(Clipped).collect())
    }

    /// Clips polygons with any number of corners, by Sutherland–Hodgman, and keeps the inside.
    ///
    /// The GPU takes polygons of up to 32 corners, before and during the cut. Larger ones go to the
    /// CPU, and come back in their place. A concave polygon that falls apart stays one outline, with
    /// bridges of no width: for true pieces in 2D, see the `planar` module.
    ///
    /// ```
    /// use outcode::{Clipper, Plane, Polygons};
    ///
    /// let square = [[0., 0., 0.], [2., 0., 0.], [2., 2., 0.], [0., 2., 0.]];
    /// let without_a_corner = Plane::new(-1.0, -1.0, 0.0, 3.0)?.into();
    /// let clipped = Clipper::cpu().clip_polygons(&Polygons::new(&square, &[0, 4])?, &without_a_corner)?;
    /// assert_eq!(clipped.starts(), [0, 5]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn clip_polygons<const D: usize>(
        &self,
        polygons: &Polygons<'_, D>,
        volume: &Volume,
    ) -> Result<ClippedPolygons<D>> {
        self.clip_outlines(&polygons.0, volume).map(ClippedPolygons)
    }

    fn clip_outlines(&self, input: &Outlines<'_>, volume: &Volume) -> Result<PolygonStore> {
        let parts = match &self.backend {
            Backend::Gpu(device) => {
                let mut batch = self
                    .polygon_batches
                    .take()
                    .unwrap_or_else(|| PolygonBatch::new(device));
                let parts = batch.clip(input, volume)?;
                self.polygon_batches.put_back(batch);
                parts
            }
            Backend::Cpu => cpu::clip_polygons(input, &volume.walls),
            Backend::Reference => vec![reference::clip_polygons(input, &volume.walls)],
        };
        PolygonStore::join(parts, input.points.dimension)
    }

    fn clip_each(&self, mesh: &Source<'_>, volumes: &[Volume], part: Part) -> Result<Vec<Store>> {
        let tidy = |draft: &Draft| {
            let mut store = Store::default();
            self.assemble(mesh, draft, &mut store).map(|()| store)
        };
        let stores: Vec<Result<Store>> = if let Backend::Gpu(device) = &self.backend {
            let drafts =
                pollster::block_on(self.on_device(device, mesh, volumes, &[part], Waiting::Block))?;
            drafts.par_iter().map(|drafts| tidy(&drafts[0])).collect()
        } else {
            let mesh = mesh.clone().prepared();
            let clip = |volume| tidy(&self.drafts(&mesh, volume, &[part])?[0]);
            volumes.par_iter().map(clip).collect()
        };
        stores.into_iter().collect()
    }

    fn clip_parts(
        &self,
        mesh: &Source<'_>,
        volume: &Volume,
        parts: &[Part],
        results: &mut [&mut Store],
    ) -> Result<()> {
        let drafts = self.drafts(mesh, volume, parts)?;
        drafts
            .iter()
            .zip(results)
            .try_for_each(|(draft, result)| self.assemble(mesh, draft, result))
    }

    /// A draft of each part.
    pub(crate) fn drafts(
        &self,
        mesh: &Source<'_>,
        volume: &Volume,
        parts: &[Part],
    ) -> Result<Vec<Draft>> {
        match &self.backend {
            Backend::Gpu(_) => {
                pollster::block_on(self.drafts_async(mesh, volume, parts, Waiting::Block))
            }
            Backend::Cpu => {
                self.with_scratch(|scratch| cpu::drafts(mesh, &volume.walls, parts, scratch))
            }
            Backend::Reference => parts
                .iter()
                .map(|&part| reference::draft(mesh, &volume.walls, part))
                .collect(),
        }
    }

    async fn drafts_async(
        &self,
        mesh: &Source<'_>,
        volume: &Volume,
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Draft>> {
        let Backend::Gpu(device) = &self.backend else {
            return self.drafts(mesh, volume, parts);
        };
        let volumes = std::slice::from_ref(volume);
        Ok(self
            .on_device(device, mesh, volumes, parts, waiting)
            .await?
            .swap_remove(0))
    }

    async fn on_device(
        &self,
        device: &DeviceClipper,
        mesh: &Source<'_>,
        volumes: &[Volume],
        parts: &[Part],
        waiting: Waiting,
    ) -> Result<Vec<Vec<Draft>>> {
        let mut batch = self.batches.take().unwrap_or_else(|| Batch::new(device));
        // After an error or a cancellation a buffer may be left mapped, so the batch is dropped.
        let drafts = batch.drafts(mesh, volumes, parts, waiting).await?;
        self.batches.put_back(batch);
        Ok(drafts)
    }

    pub(crate) fn assemble(
        &self,
        mesh: &Source<'_>,
        draft: &Draft,
        result: &mut Store,
    ) -> Result<()> {
        self.with_scratch(|scratch| cpu::assemble(mesh, draft, scratch, result))
    }

    fn with_scratch<T>(&self, work: impl FnOnce(&mut cpu::Scratch) -> T) -> T {
        let mut scratch = self.scratches.take().unwrap_or_default();
        let result = work(&mut scratch);
        self.scratches.put_back(scratch);
        result
    }
}

impl std::fmt::Debug for Clipper {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_tuple("Clipper")
            .field(&self.engine())
            .finish()
    }
}

/// Working memory that no call is using. Each call takes its own, so none waits for another.
struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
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
