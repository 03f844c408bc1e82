//! The walls that caps can lie on.

use glam::{DVec3, DVec4};

use super::polytope::{Crease, Polytope, nearest_plane, unit_planes};
use super::vertices::Vertices;
use super::walls::Walls;
use crate::geometry::{Extent, Gauge};

/// How far the enclosing box is from the mesh, as a share of its size. A wall beyond that meets no solid.
const SNUG: f64 = 1.0 / 64.0;

/// The same for an open surface, whose floor may be far below it. One beyond this stands for no floor at all.
const WIDE: f64 = 1024.0;

/// The part of a volume that is near a mesh.
pub(super) struct Room<'a> {
    pub gauge: &'a Gauge<'a>,
    extent: Extent,
    /// With unit normals.
    pub planes: Vec<DVec4>,
    pub polytope: Polytope,
    /// A bit for each plane that has a wall here.
    pub walls: u32,
}

impl Walls for Room<'_> {
    fn outwards(&self, wall: usize) -> DVec3 {
        self.polytope.outwards(wall)
    }

    /// Only rounding puts an outline on the enclosing box, and that goes with the first plane's.
    fn listed_with(&self, wall: usize) -> usize {
        if wall < self.planes.len() { wall } else { 0 }
    }
}

impl<'a> Room<'a> {
    pub fn new(gauge: &'a Gauge<'a>, extent: &Extent) -> Self {
        Self::around(gauge, extent, SNUG)
    }

    /// With the walls that are far from the mesh too.
    pub fn widened(&self) -> Self {
        Self::around(self.gauge, &self.extent, WIDE)
    }

    fn around(gauge: &'a Gauge<'a>, extent: &Extent, room: f64) -> Self {
        let planes = unit_planes(gauge);
        let polytope = Polytope::new(extent, room, &planes);
        Self {
            walls: if extent.is_empty() {
                0
            } else {
                polytope.walls() as u32
            },
            gauge,
            extent: *extent,
            planes,
            polytope,
        }
    }

    /// The wall that an edge lies closest to.
    pub fn wall_of(&self, ends: [DVec3; 2]) -> usize {
        nearest_plane(&self.planes, self.walls, ends).unwrap_or(0)
    }

    /// A bit for each wall that a vertex is on.
    pub fn walls_at(&self, vertices: &Vertices, vertex: u32) -> u64 {
        let (point, rounding) = (vertices.at(vertex), vertices.rounding(vertex));
        let bit = |(wall, plane): (usize, &DVec4)| {
            u64::from(plane.dot(point.extend(1.0)).abs() <= rounding) << wall
        };
        self.planes.iter().enumerate().map(bit).sum::<u64>() & u64::from(self.walls)
    }

    /// The point at which a straight bridge from one wall to the next should turn the corner.
    pub fn turning_point(&self, vertices: &Vertices, ends: [u32; 2]) -> Option<DVec3> {
        let [start, end] = ends.map(|vertex| self.walls_at(vertices, vertex));
        let joins = |crease: &&Crease| {
            let walls = 1 << crease.left | 1 << crease.right;
            start & end == 0 && walls & start != 0 && walls & end != 0
        };
        let crease = self.polytope.creases.iter().find(joins)?;
        Some(
            self.snapped(
                self.polytope
                    .nearest(crease, vertices.at(ends[0]).midpoint(vertices.at(ends[1]))),
                1 << crease.left | 1 << crease.right,
            ),
        )
    }

    /// A point on some walls, in the mesh's precision, and exactly on those of them that are axis-aligned.
    pub fn snapped(&self, point: DVec3, walls: u64) -> DVec3 {
        self.gauge.snap(point.extend(1.0), walls as u32).truncate()
    }
}
