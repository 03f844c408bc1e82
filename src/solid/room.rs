//! The walls that caps can lie on.

use glam::{DVec3, DVec4, Vec3};

use super::polytope::{Crease, FIRST_BOX_WALL, Polytope, nearest_plane, unit_planes};
use crate::geometry::{Extent, RoundedVolume, nearest_on_segment};

/// The part of a volume that is near a mesh.
pub(super) struct Room<'a> {
    pub volume: &'a RoundedVolume,
    /// With unit normals.
    pub planes: Vec<DVec4>,
    pub polytope: Polytope,
    /// A bit for each plane that has a wall here.
    pub walls: u32,
    /// How far from its plane or its crease a rim vertex may be.
    pub rounding: f64,
}

impl<'a> Room<'a> {
    pub fn new(volume: &'a RoundedVolume, extent: &Extent) -> Self {
        let planes = unit_planes(volume);
        let polytope = Polytope::new(extent, &planes);
        Self {
            walls: if extent.is_empty() {
                0
            } else {
                polytope.walls() as u32
            },
            rounding: 2.0 * f64::from(extent.on_plane),
            volume,
            planes,
            polytope,
        }
    }

    /// The plane that made a wall. Only rounding puts an outline on the enclosing box, and that goes
    /// with the first plane's.
    pub fn plane_of(&self, wall: usize) -> usize {
        if wall < self.planes.len() { wall } else { 0 }
    }

    pub fn outwards(&self, wall: usize) -> DVec3 {
        match wall.checked_sub(FIRST_BOX_WALL) {
            Some(side) => DVec3::AXES[side / 2] * [-1.0, 1.0][side % 2],
            None => -self.planes[wall].truncate(),
        }
    }

    /// The wall that an edge lies closest to.
    pub fn wall_of(&self, ends: [DVec3; 2]) -> usize {
        nearest_plane(&self.planes, self.walls, ends).unwrap_or(0)
    }

    /// A bit for each wall that a point is on.
    pub fn walls_at(&self, point: DVec3) -> u64 {
        let bit = |(wall, plane): (usize, &DVec4)| {
            u64::from(plane.dot(point.extend(1.0)).abs() <= self.rounding) << wall
        };
        self.planes.iter().enumerate().map(bit).sum::<u64>() & u64::from(self.walls)
    }

    /// The point at which a straight bridge from one wall to the next should turn the corner.
    pub fn turning_point(&self, [from, to]: [DVec3; 2]) -> Option<Vec3> {
        let [start, end] = [from, to].map(|point| self.walls_at(point));
        let joins = |crease: &&Crease| {
            let walls = 1 << crease.left | 1 << crease.right;
            start & end == 0 && walls & start != 0 && walls & end != 0
        };
        let crease = self.polytope.creases.iter().find(joins)?;
        Some(self.snapped(
            nearest_on_segment(from.midpoint(to), self.polytope.ends(crease)),
            1 << crease.left | 1 << crease.right,
        ))
    }

    /// A point on some walls, in f32, and exactly on those of them that are axis-aligned.
    pub fn snapped(&self, point: DVec3, walls: u64) -> Vec3 {
        let position = point.as_vec3().clamp(Vec3::MIN, Vec3::MAX);
        self.volume
            .snap(position.extend(1.0), walls as u32)
            .truncate()
    }
}
