//! The clipper's calls for solids.

use pollster::block_on;

use super::caps::{Caps, Seams};
use super::cut::Cut;
use super::outline::{Outline, outlines};
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{
    Arrays, Blend, Clipped, Extent, Keep, Mesh, MeshData, OwnedDoubles, Part, Survey, Volume,
};
use crate::gpu::Waiting;
use crate::samples::Sample;
use crate::verify::Candidate;

/// One side of a cut solid: what is left of its surface, and the caps that close it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solid {
    pub(crate) surface: Clipped,
    pub(crate) caps: Caps,
}

impl Solid {
    /// What is left of the input's triangles, with their sources and attributes.
    pub fn surface(&self) -> &Clipped {
        &self.surface
    }

    /// The new faces.
    pub fn caps(&self) -> &Caps {
        &self.caps
    }

    /// Positions and triangles of both as one mesh: the surface's, then the caps', which use the
    /// surface's vertices along the rim. If the input was a closed manifold, so is this: each edge is
    /// on exactly two triangles, once each way.
    pub fn to_triangles(&self) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
        let joined = self.joined(Seams::Welded);
        (joined.positions, joined.triangles)
    }

    pub(super) fn joined(&self, seams: Seams) -> Sample {
        let (own, mut indices) = (self.surface.positions(), self.surface.indices().to_vec());
        self.caps.join(&mut indices, seams, [0, own.len() as u32]);
        let copied = |(_, indices): (_, Vec<u32>)| indices.as_chunks().0.to_vec();
        Sample {
            positions: own
                .iter()
                .copied()
                .chain(self.caps.added(self.caps.positions()))
                .collect(),
            triangles: bytemuck::try_cast_vec(indices).unwrap_or_else(copied),
        }
    }

    /// The doubles of the [joined](Self::joined) mesh, if it was cut in those.
    pub(super) fn joined_doubles(&self) -> Option<OwnedDoubles> {
        let mut doubles = self.surface.0.doubles.clone()?;
        doubles.world.extend(self.caps.added_doubles());
        Some(doubles)
    }

    /// Both as one mesh too, but with no copy of the surface, and with each vertex's and each triangle's
    /// place in `mesh`, which it was cut from. The two sides of a seam stay apart, each with its attributes.
    ///
    /// A vertex that is on caps alone, such as a corner of the volume, gets the blend of one near it on the rim.
    ///
    /// ```
    /// use outcode::{Clipper, Keep, Plane, samples};
    ///
    /// let (torus, right) = (samples::torus(16, 16), Plane::new(1.0, 0.0, 0.0, -0.01)?.into());
    /// let half = Clipper::cpu().clip_solid(&torus.mesh(), &right, Keep::Inside)?;
    /// let (positions, triangles) = half.to_triangles();
    /// let arrays = half.into_arrays(&torus.mesh())?;
    /// assert_eq!((arrays.positions, arrays.indices), (positions, triangles.into_flattened()));
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`BadLayout`](Error::BadLayout) if it was cut from another mesh.
    pub fn into_arrays(self, mesh: &Mesh<'_>) -> Result<Arrays> {
        let Self { surface, caps } = self;
        if surface.0.source_vertex_count != mesh.0.points.len
            || (caps.sources().iter()).any(|&source| source as usize >= mesh.len())
        {
            return Err(Error::BadLayout(
                "the solid was cut from another mesh".into(),
            ));
        }
        let (joint, mut arrays) = (&caps.joint, Arrays::from(surface));
        let copy_of = |vertex| Blend::on_edge(vertex, vertex, 0.0);
        let blend_of = |vertex: u32| match (vertex as usize).checked_sub(arrays.kept_vertices.len())
        {
            Some(new) => arrays.blends[new],
            None => copy_of(arrays.kept_vertices[vertex as usize]),
        };
        let mut added = Vec::from_iter(caps.nearest_on_rim().iter().map(|near| near.map(blend_of)));
        // With no rim, the volume is within a body, and any vertex of that will do.
        for (corners, &source) in caps.joined_triangles().zip(caps.sources()) {
            for number in corners
                .into_iter()
                .filter_map(|index| joint.added_number(index))
            {
                added[number].get_or_insert_with(|| copy_of(mesh.0.vertices(source as usize)[0]));
            }
        }
        arrays.blends.extend(added.into_iter().flatten());
        caps.join(
            &mut arrays.indices,
            Seams::Apart,
            [0, arrays.positions.len() as u32],
        );
        arrays.positions.extend(caps.added(caps.positions()));
        if let Some(doubles) = &mut arrays.doubles {
            doubles.reserve_exact(joint.added.len());
            doubles.extend(caps.added_doubles());
        }
        arrays.sources.extend(caps.sources());
        arrays.cap_planes = caps.planes().into();
        arrays.cap_vertex_count = joint.added.len();
        Ok(arrays)
    }
}

impl<'a> From<&'a Solid> for Candidate<'a> {
    fn from(solid: &'a Solid) -> Self {
        let caps = &solid.caps;
        Self::from(&solid.surface).with_caps(caps.positions(), caps.triangles(), caps.sources())
    }
}

impl Clipper {
    /// Sets how far from closed an outline may be and still get a cap: its gaps may add up to this
    /// share of its length, and the holes in its body to this share of that body's area. The default is a quarter. With zero,
    /// no gap is bridged.
    ///
    /// ```
    /// use outcode::{Clipper, Keep, Plane, samples};
    ///
    /// let mut torn = samples::torus(16, 16);
    /// torn.triangles.remove(0);
    /// let above = Plane::new(0.0, 0.0, 1.0, -0.55)?.into();
    /// let cut = |clipper: Clipper| clipper.clip_solid(&torn.mesh(), &above, Keep::Inside);
    /// assert_eq!(cut(Clipper::cpu())?.caps().bridged(), 1);
    /// assert!(cut(Clipper::cpu().with_gap_limit(0.0))?.caps().triangles().is_empty());
    /// # Ok::<(), outcode::Error>(())
    /// ```
    #[must_use]
    pub fn with_gap_limit(mut self, share: f64) -> Self {
        self.0.gap_limit = if share > 0.0 {
            share.min(f64::MAX)
        } else {
            0.0
        };
        self
    }

    /// Clips a solid, and closes the cut with caps. Its triangles must face outwards.
    ///
    /// A closed manifold gives closed manifolds, and bodies that overlap or touch are each closed on
    /// their own. Soups and UV seams close too. A vertex within rounding of a plane counts as on it, and
    /// a face that lies in a plane goes to the side that has the solid behind it. Small gaps in an open
    /// mesh are [bridged](Self::with_gap_limit), and the outlines that stay open are
    /// [counted](Caps::unclosed).
    ///
    /// ```
    /// use outcode::{Clipper, Keep, Mesh, Plane};
    ///
    /// let corners = [[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.]];
    /// let tetrahedron = Mesh::triangles(&corners, &[[0u32, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])?;
    /// let above = Plane::new(0.0, 0.0, 1.0, -1.0)?.into();
    ///
    /// let tip = Clipper::cpu().clip_solid(&tetrahedron, &above, Keep::Inside)?;
    /// assert_eq!((tip.surface().len(), tip.caps().triangles().len()), (3, 1));
    /// assert_eq!(tip.caps().normals()[0], [0.0, 0.0, -1.0]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Unsupported`](Error::Unsupported) for lines, points and the reference engine, or as [`clip`](Self::clip).
    pub fn clip_solid(&self, mesh: &Mesh<'_>, volume: &Volume, keep: Keep) -> Result<Solid> {
        let mut solid = Solid::default();
        self.clip_solid_into(mesh, volume, keep, &mut solid)?;
        Ok(solid)
    }

    /// As [`clip_solid`](Self::clip_solid), into the memory of an earlier result.
    ///
    /// # Errors
    /// As [`clip_solid`](Self::clip_solid).
    pub fn clip_solid_into(
        &self,
        mesh: &Mesh<'_>,
        volume: &Volume,
        keep: Keep,
        result: &mut Solid,
    ) -> Result<()> {
        block_on(self.finish_solids(&mesh.0, volume, &mut [(keep, result)], Waiting::Block))
    }

    /// Both sides of a solid, each closed: the inside, then the outside.
    ///
    /// # Errors
    /// As [`clip_solid`](Self::clip_solid).
    pub fn split_solid(&self, mesh: &Mesh<'_>, volume: &Volume) -> Result<(Solid, Solid)> {
        block_on(self.split_solid_with(mesh, volume, Waiting::Block))
    }

    pub(crate) async fn split_solid_with(
        &self,
        mesh: &Mesh<'_>,
        volume: &Volume,
        waiting: Waiting,
    ) -> Result<(Solid, Solid)> {
        let (mut inside, mut outside) = Default::default();
        let mut results = [(Keep::Inside, &mut inside), (Keep::Outside, &mut outside)];
        self.finish_solids(&mesh.0, volume, &mut results, waiting)
            .await?;
        Ok((inside, outside))
    }

    /// Where a mesh's surface passes through the volume's walls, in order of plane. No clipped mesh
    /// is built. These are the edges that caps would meet.
    ///
    /// ```
    /// use outcode::{Clipper, Mesh, Plane};
    ///
    /// let corners = [[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.]];
    /// let tetrahedron = Mesh::triangles(&corners, &[[0u32, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]])?;
    ///
    /// let outlines = Clipper::cpu().section(&tetrahedron, &Plane::new(0.0, 0.0, 1.0, -1.0)?.into())?;
    /// assert!(outlines[0].closed && outlines[0].points.len() == 3);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`clip_solid`](Self::clip_solid).
    pub fn section(&self, mesh: &Mesh<'_>, volume: &Volume) -> Result<Vec<Outline>> {
        let (survey, reaches) = Survey::new(&mesh.0, volume, &Extent::of(&mesh.0))?;
        let cut = block_on(Cut::new(&self.0, survey, &[Part::Rim], Waiting::Block))?;
        Ok(outlines(&cut.rim(&reaches), &cut.gauge))
    }

    /// Each of `sides`, closed.
    pub(crate) fn solids(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        sides: &[Keep],
    ) -> Result<Vec<Solid>> {
        let mut solids = vec![Solid::default(); sides.len()];
        let mut results = Vec::from_iter(sides.iter().copied().zip(&mut solids));
        block_on(self.finish_solids(mesh, volume, &mut results, Waiting::Block)).map(|()| solids)
    }

    async fn finish_solids(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        results: &mut [(Keep, &mut Solid)],
        waiting: Waiting,
    ) -> Result<()> {
        let sides = results.iter().map(|&(keep, _)| keep.into());
        let parts = Vec::from_iter(sides.chain([Part::Rim]));
        let extent = Extent::of(mesh);
        let (survey, reaches) = Survey::new(mesh, volume, &extent)?;
        let cut = Cut::new(&self.0, survey, &parts, waiting).await?;
        let mut targets = Vec::from_iter(
            results
                .iter_mut()
                .map(|(keep, solid)| (*keep, &mut solid.surface.0, &mut solid.caps)),
        );
        cut.finish(&extent, &reaches, &mut targets)
    }
}
