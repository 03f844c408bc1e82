//! The front door: slices in, a clipped mesh out, on the engine of your choice.

use pollster::block_on;

use crate::engines::{Engines, WhenItPays};
use crate::error::Result;
use crate::geometry::{Clipped, ClippedPolygons, Keep, Mesh, Polygons, Volume};
use crate::gpu::{DeviceClipper, Waiting};

/// What does the clipping. All but the reference are built to give the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Whichever should be quicker for each job. That is [`Engine::Cpu`], except that a
    /// [`clip_many`](Clipper::clip_many) (or the same [`Job::each`](crate::Job::each)) goes to a hardware GPU, if there is
    /// one and the CPU would need half a second or more. The GPU is opened only then. Should it fail, the CPU takes over.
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
/// [`run`](Self::run) does any [`Job`](crate::Job). The calls whose names start with `clip` or `split`, and `tiles`, are
/// shorthands for one job on one mesh.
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
pub struct Clipper(pub(crate) Engines);

impl Clipper {
    /// A clipper on this engine. For the GPU, wgpu's environment variables choose the adapter.
    ///
    /// # Errors
    /// Only for [`Engine::Gpu`], as [`DeviceClipper::open`].
    pub fn new(engine: Engine) -> Result<Self> {
        Ok(Self(match engine {
            Engine::Auto => Engines::auto(WhenItPays::hardware()),
            Engine::Gpu => Engines::gpu(DeviceClipper::open()?),
            Engine::Cpu => Engines::cpu(),
            Engine::Reference => Engines::reference(),
        }))
    }

    /// A clipper on the native engine, which needs no driver and cannot fail to start.
    pub fn cpu() -> Self {
        Self(Engines::cpu())
    }

    /// A clipper on a device that is open already.
    pub fn gpu(device: &DeviceClipper) -> Self {
        Self(Engines::gpu(device.clone()))
    }

    /// The engine in use, which is never [`Engine::Auto`]. For that it is [`Engine::Gpu`] once a job
    /// has gone to a GPU, and [`Engine::Cpu`] before then, or after the GPU has failed.
    pub fn engine(&self) -> Engine {
        match self.0.device() {
            Some(_) => Engine::Gpu,
            None if self.0.is_reference => Engine::Reference,
            None => Engine::Cpu,
        }
    }

    /// The adapter in use, if the engine is the GPU.
    pub fn adapter(&self) -> Option<wgpu::AdapterInfo> {
        self.0
            .device()
            .map(|clipper| clipper.device().adapter_info())
    }

    /// Clips a mesh of any size, and keeps one side of the volume.
    ///
    /// # Errors
    /// [`BadIndex`](crate::Error::BadIndex); [`TooLarge`](crate::Error::TooLarge) if the vertices
    /// outgrow 32-bit indices; and on the GPU, [`OutOfMemory`](crate::Error::OutOfMemory) and
    /// [`Device`](crate::Error::Device). In a browser, every call that would wait for the GPU is
    /// [`Unsupported`](crate::Error::Unsupported): use [`clip_async`](Self::clip_async) there.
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
        block_on(
            self.0
                .clip(&mesh.0, volume, keep, &mut result.0, Waiting::Block),
        )
    }

    /// As [`clip`](Self::clip), but yields while the GPU works, on any executor and in a browser. The
    /// host's share of the work, which on the other engines is all of it, is done while it is polled.
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub async fn clip_async<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        keep: Keep,
    ) -> Result<Clipped<D>> {
        let mut clipped = Clipped::default();
        self.0
            .clip(&mesh.0, volume, keep, &mut clipped.0, Waiting::Yield)
            .await?;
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
        let sides = block_on(self.0.split(&mesh.0, volume, Waiting::Block))?;
        Ok(sides.map(Clipped).into())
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
        let stores = block_on(self.0.clip_each(
            &mesh.0,
            volumes,
            keep.into(),
            &Default::default(),
            Waiting::Block,
        ))?;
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
        block_on(self.0.clip_polygons(&polygons.0, volume, Waiting::Block)).map(ClippedPolygons)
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
