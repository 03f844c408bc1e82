//! The faces that close a cut.

use glam::{DVec3, DVec4, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::chain::Chain;
use super::creases::Creases;
use super::enclosure::{constant, fans};
use super::polytope::{FIRST_BOX_WALL, Polytope};
use super::rim::{Rim, Welded, unit_planes};
use super::triangulate::triangulate;
use crate::error::Result;
use crate::geometry::{Bounds, Keep, RoundedVolume, position_key};

/// Flat faces, on the volume's walls, that close a cut solid.
///
/// Each cap has its own vertices, for its normal's sake. Those on the rim have the same position,
/// bit for bit, as the surface's there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Caps {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    triangles: Vec<[u32; 3]>,
    planes: Vec<u8>,
    unclosed: usize,
}

impl Caps {
    /// Every vertex's position.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// Every vertex's unit normal, which points out of the solid.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Every vertex's place in its plane, in the mesh's units and not mirrored.
    pub fn uvs(&self) -> &[[f32; 2]] {
        &self.uvs
    }

    /// Indices into [`positions`](Self::positions), in order of plane.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// For each triangle, the number of the volume's plane that made it.
    pub fn planes(&self) -> &[u8] {
        &self.planes
    }

    /// How many outlines got no cap, because the mesh is open or hopelessly tangled there.
    /// A wall where more than 64 bodies overlap gets none at all, and counts as one.
    /// With none, a closed mesh is still closed.
    pub fn unclosed(&self) -> usize {
        self.unclosed
    }

    /// Returns the positions that `surface` lacks, and the triangles as indices into the two end to
    /// end. Where the surface has several vertices in one place on the rim, `indices` get the first.
    pub(crate) fn welded_to(
        &self,
        surface: &[[f32; 3]],
        indices: &mut [u32],
    ) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
        let mut numbers: FxHashMap<_, Option<u32>> = self
            .positions
            .iter()
            .map(|&position| (position_key(position), None))
            .collect();
        let mut firsts = Vec::from_iter(0..surface.len() as u32);
        for (vertex, &position) in firsts.iter_mut().zip(surface) {
            if let Some(number) = numbers.get_mut(&position_key(position)) {
                *vertex = *number.get_or_insert(*vertex);
            }
        }
        indices
            .iter_mut()
            .for_each(|index| *index = firsts[*index as usize]);
        let mut added = Vec::new();
        let mut number = |vertex: u32| {
            let position = self.positions[vertex as usize];
            *numbers
                .entry(position_key(position))
                .or_default()
                .get_or_insert_with(|| {
                    added.push(position);
                    (surface.len() + added.len() - 1) as u32
                })
        };
        let triangles = self
            .triangles
            .iter()
            .map(|triangle| triangle.map(&mut number))
            .collect();
        (added, triangles)
    }

    fn add(&mut self, cap: &Filling, keep: Keep) {
        let (normal, turn) = match keep {
            Keep::Inside => (cap.outwards, [0, 1, 2]),
            Keep::Outside => (-cap.outwards, [0, 2, 1]),
        };
        // `v` runs up the z axis on a wall that stands, and up the y axis on one that lies.
        let up = if normal.abs().max_position() == 2 {
            DVec3::Y
        } else {
            DVec3::Z
        };
        let u = up.cross(normal).normalize_or_zero();
        let v = normal.cross(u);

        let mut numbers = FxHashMap::default();
        for triangle in &cap.triangles {
            let corners = turn.map(|corner: usize| {
                let position = triangle[corner];
                *numbers
                    .entry(position_key(position.to_array()))
                    .or_insert_with(|| {
                        self.positions.push(position.to_array());
                        self.normals.push((normal.as_vec3() + 0.0).to_array());
                        self.uvs
                            .push([u, v].map(|axis| axis.dot(position.as_dvec3()) as f32));
                        self.positions.len() as u32 - 1
                    })
            });
            self.triangles.push(corners);
            self.planes.push(cap.plane);
        }
    }
}

/// One wall's triangles, wound for the inside.
struct Filling {
    plane: u8,
    /// Out of the volume.
    outwards: DVec3,
    triangles: Vec<[Vec3; 3]>,
}

/// The caps of a cut, before a side is chosen.
pub(super) struct Fillings {
    caps: Vec<Filling>,
    unclosed: usize,
}

impl Fillings {
    /// `outside_winding` says how many times the surface outside the volume wraps around a point.
    /// It reads the whole mesh, and is asked only if the volume is within the mesh's box.
    pub fn new(
        rim: &Rim,
        walls: &RoundedVolume,
        mesh_bounds: Bounds,
        outside_winding: impl FnOnce(DVec3) -> Result<f64>,
    ) -> Result<Self> {
        let planes = unit_planes(walls);
        let (low, high) = (
            mesh_bounds.low.truncate().as_dvec3(),
            mesh_bounds.high.truncate().as_dvec3(),
        );
        // Clear of the mesh by far more than rounding, however far that is from the origin.
        let margin =
            ((high - low).max_element() / 64.0).max(1e-5 * low.abs().max(high.abs()).max_element());
        let polytope = Polytope::new(low - margin, high + margin, &planes);
        let mut lids = Self {
            caps: Vec::new(),
            unclosed: rim.walks.paths.len(),
        };

        if !low.cmple(high).all() || polytope.walls() as u32 == 0 {
            // No wall is there, so whatever rim there is comes from rounding, and has no area.
            let mut outline = Chain::default();
            let edges = rim
                .walks
                .loops
                .iter()
                .flat_map(|closed| super::chain::around(closed));
            edges.for_each(|(from, to)| outline.add(from, to, 1));
            lids.fill(vec![outline], &planes, &rim.vertices);
            return Ok(lids);
        }

        let creases = Creases::new(&polytope, &planes, &rim.walks.loops, &rim.vertices);
        let mut vertices = rim.vertices.clone();
        let constant = if polytope.walls() >> FIRST_BOX_WALL != 0 {
            0
        } else {
            let trial = [0, 1]
                .map(|constant| fans(creases.outlines(constant, walls, &mut vertices), &vertices));
            constant(&trial, &polytope, &planes, outside_winding)?
        };
        let outlines = creases.outlines(constant, walls, &mut vertices);
        lids.fill(outlines, &planes, &vertices);
        Ok(lids)
    }

    fn fill(&mut self, outlines: Vec<Chain>, planes: &[DVec4], vertices: &Welded) {
        let fill = |(wall, outline): (usize, Chain)| {
            // Only rounding puts an outline on the enclosing box: it goes with the first plane's.
            let plane = if wall < planes.len() { wall } else { 0 };
            let outwards = match wall.checked_sub(FIRST_BOX_WALL) {
                Some(side) => DVec3::AXES[side / 2],
                None => -planes.get(plane).map_or(DVec3::Z, |plane| plane.truncate()),
            };
            let triangles = triangulate(outline, outwards, &vertices.positions)?;
            Some(Filling {
                plane: plane as u8,
                outwards,
                triangles,
            })
        };
        let wanted: Vec<_> = outlines
            .into_iter()
            .enumerate()
            .filter(|(_, outline)| !outline.is_empty())
            .collect();
        let caps: Vec<Option<Filling>> = wanted.into_par_iter().map(fill).collect();
        self.unclosed += caps.iter().filter(|cap| cap.is_none()).count();
        self.caps.extend(caps.into_iter().flatten());
        self.caps.sort_by_key(|cap| cap.plane);
    }

    pub fn caps(&self, keep: Keep) -> Caps {
        let mut caps = Caps {
            unclosed: self.unclosed,
            ..Caps::default()
        };
        self.caps.iter().for_each(|cap| caps.add(cap, keep));
        caps
    }
}
