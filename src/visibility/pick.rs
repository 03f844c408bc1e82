//! Picking: which primitives a volume selects.

use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::{Gauge, Mesh, MeshData, Part, Stretch, Volume};
use crate::gpu::Waiting;

/// Which primitives count as picked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pick {
    /// Those that a clip would leave something of. Passing near the volume is not enough.
    #[default]
    Meeting,
    /// Those that are wholly inside.
    Within,
}

impl Clipper {
    /// The numbers of the primitives that a volume picks, in order. No clipped mesh is built.
    ///
    /// Hidden primitives are picked too. [`Frustum::screen_rect`](crate::Frustum::screen_rect)
    /// makes the volume behind a rectangle on the screen.
    ///
    /// ```
    /// use outcode::glam::camera::rh::proj::directx;
    /// use outcode::{Clipper, Frustum, Indices, Mesh, Pick, Volume};
    ///
    /// let wall = [[-9.0, -9.0, -2.0], [9.0, -9.0, -2.0], [0.0, 9.0, -2.0]];
    /// let mesh = Mesh::triangles(&wall, Indices::SOUP)?;
    /// let camera = Frustum::new(directx::perspective(1.0, 800.0 / 600.0, 0.1, 100.0));
    /// let volume = Volume::from_frustum(camera.screen_rect([390.0, 290.0], [410.0, 310.0], [800.0, 600.0]))?;
    ///
    /// assert_eq!(Clipper::cpu().pick(&mesh, &volume, Pick::Meeting)?, [0]);
    /// assert!(Clipper::cpu().pick(&mesh, &volume, Pick::Within)?.is_empty());
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`clip`](Self::clip).
    pub fn pick<const D: usize>(
        &self,
        mesh: &Mesh<'_, D>,
        volume: &Volume,
        pick: Pick,
    ) -> Result<Vec<u32>> {
        pollster::block_on(self.pick_with(&mesh.0, volume, pick, Waiting::Block))
    }

    pub(crate) async fn pick_with(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        pick: Pick,
        waiting: Waiting,
    ) -> Result<Vec<u32>> {
        let part = match pick {
            Pick::Meeting => Part::Meeting,
            Pick::Within => Part::Within,
        };
        let drafts = self
            .0
            .drafts(&Gauge::new(mesh, volume)?, &[part], waiting)
            .await?;
        let picked = drafts[0].stretches.iter().flat_map(Stretch::whole_sources);
        Ok(picked.map(|source| source as u32).collect())
    }
}
