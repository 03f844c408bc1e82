//! How many bodies a volume's walls are in, when the whole volume is within the mesh's box.
//!
//! The rim gives the depth of every part of the walls but for one constant. Usually some wall reaches
//! out past the mesh, where the depth is zero. Otherwise a body may enclose the whole volume without
//! crossing any plane. It leaves no outline, so we look for it along a line out of one wall.

use glam::DVec3;
use rayon::prelude::*;

use super::chain::around;
use super::flat::{Flat, winding_step};
use super::polytope::FIRST_BOX_WALL;
use super::ray::hits;
use super::room::Room;
use super::vertices::{Vertices, rounding};
use super::walls::Walls;
use crate::engines::Engines;
use crate::error::Result;
use crate::geometry::{Reaches, distance_to_segment, set_bits};

/// Points of a wall to choose among, and how many of the clearest to try, since a line may leave an
/// open mesh through a hole.
const CANDIDATES: usize = 8;
const TRIES: usize = 3;

/// A point on a wall, and the mesh's surface beyond it.
pub(super) struct Probe {
    wall: usize,
    point: DVec3,
    /// The triangles that the line meets outside the volume, nearest first, each with its facing.
    pub beyond: Vec<(u32, i32)>,
}

pub(super) enum Enclosure {
    /// A wall reaches past the mesh.
    None,
    Probed(Probe),
    /// The mesh is open on every line that was tried, or the walls have no area.
    Unknown,
}

impl Enclosure {
    /// `is_inside` tells the side that a triangle in a wall has gone to.
    pub fn find(
        engines: &Engines,
        reaches: &Reaches,
        room: &Room<'_>,
        is_inside: impl Fn(u32) -> bool,
        loops: &[Vec<u32>],
        vertices: &Vertices,
    ) -> Result<Self> {
        if room.polytope.walls() >> FIRST_BOX_WALL != 0 {
            return Ok(Self::None);
        }
        let mesh = room.gauge.mesh;
        let area = |&wall: &usize| {
            let start = room.polytope.sides(wall).next().unwrap_or_default()[0];
            let sides = room.polytope.sides(wall);
            sides
                .map(|[from, to]| (from - start).cross(to - start))
                .sum::<DVec3>()
                .length()
        };
        let Some(wall) = set_bits(room.walls).max_by(|a, b| area(a).total_cmp(&area(b))) else {
            return Ok(Self::Unknown);
        };
        for point in clear_points(room, wall, loops, vertices)
            .into_iter()
            .take(TRIES)
        {
            let hits = hits(engines, mesh, point, room.outwards(wall))?;
            if hits.iter().map(|hit| hit.facing).sum::<i32>() != 0 {
                continue;
            }
            // Each hit's side comes from the cut's own distances, so that it agrees with the rim.
            let corners = hits
                .iter()
                .flat_map(|hit| mesh.vertices(hit.triangle as usize));
            let (mut gauge, mut beyond) = (room.gauge.clone(), Vec::new());
            gauge.settle(&Vec::from_iter(corners), |vertex| reaches.at(mesh, vertex));
            for hit in hits {
                let distance = |vertex| gauge.distance(wall, vertex);
                let distance = hit
                    .weights
                    .dot(mesh.vertices(hit.triangle as usize).map(distance).into());
                if distance < 0.0 || distance == 0.0 && !is_inside(hit.triangle) {
                    beyond.push((-distance, hit.triangle, hit.facing));
                }
            }
            beyond.sort_by(|a, b| a.0.total_cmp(&b.0));
            let beyond = beyond
                .into_iter()
                .map(|(_, triangle, facing)| (triangle, facing))
                .collect();
            return Ok(Self::Probed(Probe {
                wall,
                point,
                beyond,
            }));
        }
        Ok(Self::Unknown)
    }
}

impl Probe {
    /// How many times the outlines on the probe's wall wind around its point.
    pub fn depth_in(&self, room: &Room<'_>, walls: &[Vec<Vec<u32>>], vertices: &Vertices) -> i32 {
        let flat = Flat::new(&vertices.positions, room.outwards(self.wall));
        let sides = walls[self.wall]
            .iter()
            .flat_map(|outline| flat.sides(outline));
        sides
            .map(|side| winding_step(side, flat.project(self.point)))
            .sum()
    }
}

/// Points of a wall that are beyond rounding from the rim and the creases, the farthest first.
fn clear_points(
    room: &Room<'_>,
    wall: usize,
    loops: &[Vec<u32>],
    vertices: &Vertices,
) -> Vec<DVec3> {
    let border = Vec::from_iter(room.polytope.sides(wall));
    let rim = loops
        .iter()
        .flat_map(|closed| around(closed))
        .map(<[u32; 2]>::from);
    let on_wall = rim.filter(|ends| {
        ends.iter()
            .any(|&end| room.walls_at(vertices, end) >> wall & 1 == 1)
    });
    // Each with the room to leave around it.
    let on_wall = on_wall.map(|ends| {
        (
            ends.map(|end| vertices.at(end)),
            vertices.rounding_of(&ends),
        )
    });
    let creases = border.iter().map(|&[from, to]| {
        (
            [from, to],
            rounding(vertices.precision, from.abs().max(to.abs())),
        )
    });
    let obstacles = Vec::from_iter(on_wall.chain(creases));

    let candidate = |number: usize| {
        // Uneven weights keep it off the mirror planes that meshes like.
        let weight = |corner: usize| {
            0.05 + (97.3 * ((2 + corner + number * border.len()) as f64).sqrt()).fract()
        };
        let corners = border
            .iter()
            .enumerate()
            .map(|(corner, side)| side[0].extend(1.0) * weight(corner));
        let sum: glam::DVec4 = corners.sum();
        let point = vertices.precision.round(sum.truncate() / sum.w);
        let clearance = obstacles
            .iter()
            .map(|&(side, rounding)| distance_to_segment(point, side) - rounding)
            .fold(f64::MAX, f64::min);
        (clearance, point)
    };
    let numbers = (0..CANDIDATES)
        .into_par_iter()
        .with_min_len(vertices.least_per_task());
    let mut candidates: Vec<_> = numbers
        .map(candidate)
        .filter(|&(clearance, _)| clearance > 0.0)
        .collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    candidates.into_iter().map(|(_, point)| point).collect()
}
