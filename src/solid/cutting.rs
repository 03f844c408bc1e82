//! The clipper's calls for solids.

use super::caps::{Caps, Fillings};
use super::outline::{Outline, outlines};
use super::rim::{Rim, drop_collapsed};
use super::survey::{Survey, survey};
use super::{coplanar, winding};
use crate::clipper::Clipper;
use crate::error::{Error, Result};
use crate::geometry::{Clipped, Draft, Keep, Mesh, MeshData, Part, Primitive, Volume};

/// One side of a cut solid: what is left of its surface, and the caps that close it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solid {
    surface: Clipped,
    caps: Caps,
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
    /// surface's vertices along the rim.
    pub fn to_triangles(&self) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
        let (surface, mut triangles) =
            (self.surface.positions(), self.surface.triangles().to_vec());
        let (added, caps) = self.caps.welded_to(surface, triangles.as_flattened_mut());
        triangles.extend(caps);
        ([surface, &added].concat(), triangles)
    }
}

/// The drafts of a cut, with each face that lies in a plane on its solid's side.
struct Cut {
    inside: Option<Draft>,
    outside: Option<Draft>,
    rim: Rim,
    survey: Survey,
}

impl Clipper {
    /// Clips a solid, and closes the cut with caps. Its triangles must face outwards.
    ///
    /// Edges are joined by position, so soups and UV seams close too. A face that lies in a plane
    /// goes to the side that has the solid behind it. An open mesh gets every cap that can be
    /// closed, and [a count](Caps::unclosed) of the rest.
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
    /// [`Error::Unsupported`] for lines, points and the reference engine, or as [`clip`](Self::clip).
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
        self.finish_solids(&mesh.0, volume, &mut [(keep, result)])
    }

    /// Both sides of a solid, each closed: the inside, then the outside.
    ///
    /// # Errors
    /// As [`clip_solid`](Self::clip_solid).
    pub fn split_solid(&self, mesh: &Mesh<'_>, volume: &Volume) -> Result<(Solid, Solid)> {
        let (mut inside, mut outside) = Default::default();
        self.finish_solids(
            &mesh.0,
            volume,
            &mut [(Keep::Inside, &mut inside), (Keep::Outside, &mut outside)],
        )?;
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
        Ok(outlines(
            &self.cut(&mesh.0, volume, &[])?.rim,
            &volume.rounded,
        ))
    }

    fn finish_solids(
        &self,
        mesh: &MeshData<'_>,
        volume: &Volume,
        results: &mut [(Keep, &mut Solid)],
    ) -> Result<()> {
        let sides: Vec<Keep> = results.iter().map(|(keep, _)| *keep).collect();
        let cut = self.cut(mesh, volume, &sides)?;
        let outside_winding = |point| match &cut.outside {
            Some(outside) => Ok(winding::of_draft(mesh, outside, point)),
            None => {
                let outside = self.cut(mesh, volume, &[Keep::Outside])?.outside;
                Ok(winding::of_draft(mesh, &outside.unwrap_or_default(), point))
            }
        };
        let assemble = |(keep, result): &mut (Keep, &mut Solid)| {
            let draft = if *keep == Keep::Inside {
                &cut.inside
            } else {
                &cut.outside
            };
            draft
                .iter()
                .try_for_each(|draft| self.0.assemble(mesh, draft, &mut result.surface.0))
        };
        // One cap is work for one thread, so the others get on with the surface.
        let (lids, assembled) = rayon::join(
            || {
                Fillings::new(
                    &cut.rim,
                    &volume.rounded,
                    cut.survey.bounds,
                    outside_winding,
                )
            },
            || results.iter_mut().try_for_each(assemble),
        );
        let lids = assembled.and(lids)?;
        results
            .iter_mut()
            .for_each(|(keep, result)| result.caps = lids.caps(*keep));
        Ok(())
    }

    fn cut(&self, mesh: &MeshData<'_>, volume: &Volume, sides: &[Keep]) -> Result<Cut> {
        if mesh.primitive != Primitive::Triangles {
            return Err(Error::Unsupported("only triangles bound a solid".into()));
        }
        let mut survey = survey(mesh, &volume.rounded);
        let faces =
            coplanar::facing_inwards(mesh, &volume.rounded, std::mem::take(&mut survey.in_planes));
        let wants_inside = sides.contains(&Keep::Inside) || !faces.is_empty();
        let wants_outside = sides.contains(&Keep::Outside);

        let wanted = [
            (Part::Rim, true),
            (Part::Inside, wants_inside),
            (Part::Outside, wants_outside),
        ];
        let parts: Vec<Part> = wanted
            .iter()
            .filter(|(_, wanted)| *wanted)
            .map(|(part, _)| *part)
            .collect();
        let mut drafts = self.0.drafts(mesh, volume, &parts)?.into_iter();
        let [rim, mut inside, mut outside] =
            wanted.map(|(_, wanted)| wanted.then(|| drafts.next()).flatten());

        let moved = match &mut inside {
            Some(inside) if !faces.is_empty() => {
                coplanar::move_out(mesh, &faces, inside, outside.as_mut())
            }
            _ => Vec::new(),
        };
        let rim = Rim::new(mesh, &rim.unwrap_or_default(), &moved);
        inside
            .iter_mut()
            .chain(&mut outside)
            .for_each(|draft| drop_collapsed(mesh, draft));
        Ok(Cut {
            inside,
            outside,
            rim,
            survey,
        })
    }
}
