//! The corners and creases of a volume, within a box around the mesh.
//!
//! A corner on a plane counts as inside it. So every corner has exactly three walls, and where more
//! planes meet there are several corners in one place, with creases of no length between them.
//!
//! The box only stands in for infinity. The place of a corner or a crease follows from its own planes alone.

use glam::{DMat3, DVec3, DVec4};

use crate::geometry::{Extent, Gauge, set_bits};

/// The enclosing box's six walls are numbered after any plane's.
pub(super) const FIRST_BOX_WALL: usize = 32;
pub(super) const WALLS: usize = FIRST_BOX_WALL + 6;

/// A corner is on a plane if its distance is at most this share of its own coordinates. Finding the corner, scaling
/// the plane and working out the distance lose about 2 ε each, and a shallow angle multiplies the first.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub(super) struct VolumeCorner {
    pub position: DVec3,
    /// A bit for each of its three walls.
    pub walls: u64,
}

/// Where two walls meet. Seen from outside, `left` is on the left of the way from `from` to `to`.
#[derive(Clone, Copy)]
pub(super) struct Crease {
    pub from: usize,
    pub to: usize,
    pub left: usize,
    pub right: usize,
}

pub(super) struct Polytope {
    /// For each wall. They have unit normals, which point inwards.
    planes: [DVec4; WALLS],
    /// Those that no crease names have been cut off.
    pub corners: Vec<VolumeCorner>,
    pub creases: Vec<Crease>,
}

impl Polytope {
    /// The box is larger than the mesh's, all round, by `room` times its size.
    pub fn new(extent: &Extent, room: f64, planes: &[DVec4]) -> Self {
        let [low, high] = extent.corners();
        // Clear of the mesh by far more than rounding, however far that is from the origin.
        let rounding = (1e-5 * extent.local_reach()).max(1e-12 * extent.reach());
        let margin = (room * (high - low)).max(rounding).max_element();
        let mut polytope = Self::cuboid(low - margin, high + margin);
        for (wall, &plane) in planes.iter().enumerate() {
            polytope.cut(wall, plane);
        }
        polytope
    }

    /// Bit `k` of a corner's number says whether it is high on axis `k`.
    fn cuboid(low: DVec3, high: DVec3) -> Self {
        let wall = |corner: usize, axis: usize| {
            FIRST_BOX_WALL + 2 * (axis % 3) + (corner >> (axis % 3) & 1)
        };
        let corner = |corner: usize| VolumeCorner {
            position: [0, 1, 2]
                .map(|axis| {
                    if corner >> axis & 1 == 1 {
                        high[axis]
                    } else {
                        low[axis]
                    }
                })
                .into(),
            walls: (0..3).map(|axis| 1 << wall(corner, axis)).sum(),
        };
        let mut creases = Vec::new();
        for axis in 0..3 {
            for from in (0..8usize).filter(|from| from >> axis & 1 == 0) {
                let (next, previous) = (wall(from, axis + 1), wall(from, axis + 2));
                let (left, right) = if from.count_ones() == 1 {
                    (previous, next)
                } else {
                    (next, previous)
                };
                creases.push(Crease {
                    from,
                    to: from | 1 << axis,
                    left,
                    right,
                });
            }
        }
        let mut planes = [DVec4::ZERO; WALLS];
        for (axis, normal) in DVec3::AXES.into_iter().enumerate() {
            planes[wall(0, axis)] = normal.extend(-low[axis]);
            planes[wall(7, axis)] = (-normal).extend(high[axis]);
        }
        Self {
            planes,
            corners: (0..8).map(corner).collect(),
            creases,
        }
    }

    fn cut(&mut self, wall: usize, plane: DVec4) {
        self.planes[wall] = plane;
        let distance = |&VolumeCorner { position, .. }: &VolumeCorner| {
            let distance = plane.dot(position.extend(1.0));
            let is_clear = distance.abs() > ROUNDING * position.abs().element_sum();
            if is_clear { distance } else { 0.0 }
        };
        let distances = Vec::from_iter(self.corners.iter().map(distance));
        let is_outside = |corner: usize| distances[corner] < 0.0;
        self.creases
            .retain(|crease| !(is_outside(crease.from) && is_outside(crease.to)));

        // Where the outline of each old wall leaves the plane's inside, and where it comes back.
        let (mut exits, mut entries) = (Vec::new(), Vec::new());
        for crease in &mut self.creases {
            if is_outside(crease.from) {
                *crease = Crease {
                    from: crease.to,
                    to: crease.from,
                    left: crease.right,
                    right: crease.left,
                };
            }
            if is_outside(crease.to) {
                let (near, far) = (distances[crease.from], distances[crease.to]);
                let [from, to] = [crease.from, crease.to].map(|end| self.corners[end].position);
                let walls = [
                    crease.left.min(crease.right),
                    crease.left.max(crease.right),
                    wall,
                ];
                let position = meeting(walls.map(|wall| self.planes[wall]), DVec3::ZERO)
                    .filter(|_| near > 0.0)
                    .unwrap_or_else(|| from.lerp(to, near / (near - far)));
                crease.to = self.corners.len();
                self.corners.push(VolumeCorner {
                    position,
                    walls: 1 << crease.left | 1 << crease.right | 1 << wall,
                });
                exits.push((crease.left, crease.to));
                entries.push((crease.right, crease.to));
            }
        }
        exits.sort_unstable();
        entries.sort_unstable();
        let join = |((left, from), (_, to))| Crease {
            from,
            to,
            left,
            right: wall,
        };
        self.creases
            .extend(exits.into_iter().zip(entries).map(join));
    }

    /// A bit for each wall that has a face.
    pub fn walls(&self) -> u64 {
        self.creases.iter().fold(0, |walls, crease| {
            walls | 1 << crease.left | 1 << crease.right
        })
    }

    pub fn ends(&self, crease: &Crease) -> [DVec3; 2] {
        [crease.from, crease.to].map(|corner| self.corners[corner].position)
    }

    pub fn outwards(&self, wall: usize) -> DVec3 {
        -self.planes[wall].truncate()
    }

    /// The way that a crease runs, even if it has no length.
    pub fn direction(&self, crease: &Crease) -> DVec3 {
        self.outwards(crease.left)
            .cross(self.outwards(crease.right))
    }

    /// The point of a crease that is nearest to `point`.
    pub fn nearest(&self, crease: &Crease, point: DVec3) -> DVec3 {
        let ([from, to], along) = (self.ends(crease), self.direction(crease));
        if (point - from).dot(along) <= 0.0 {
            return from;
        } else if (point - to).dot(along) >= 0.0 {
            return to;
        }
        let across = along.extend(-along.dot(point));
        let walls = [crease.left.min(crease.right), crease.left.max(crease.right)];
        meeting(
            [self.planes[walls[0]], self.planes[walls[1]], across],
            point,
        )
        .unwrap_or(from)
    }

    /// A wall's sides, each running anticlockwise as seen from outside.
    pub fn sides(&self, wall: usize) -> impl Iterator<Item = [DVec3; 2]> {
        self.creases.iter().filter_map(move |crease| {
            let [from, to] = self.ends(crease);
            (crease.left == wall)
                .then_some([from, to])
                .or((crease.right == wall).then_some([to, from]))
        })
    }
}

/// Where three planes meet, if they do. A second step from `start` mends what the first one lost.
fn meeting(planes: [DVec4; 3], start: DVec3) -> Option<DVec3> {
    let [a, b, c] = planes.map(DVec4::truncate);
    let (adjugate, determinant) = (
        DMat3::from_cols(b.cross(c), c.cross(a), a.cross(b)),
        a.dot(b.cross(c)),
    );
    let step = |point: DVec3| {
        let distances = DVec3::from(planes.map(|plane| plane.dot(point.extend(1.0))));
        point - adjugate * distances / determinant
    };
    Some(step(step(start))).filter(|point| point.is_finite())
}

/// The planes as the engines have them, scaled so that they give true distances.
/// One with no normal keeps everything or nothing, and is infinitely far from any point.
pub(super) fn unit_planes(gauge: &Gauge<'_>) -> Vec<DVec4> {
    let unit = |plane: DVec4| plane / plane.truncate().length().max(f64::MIN_POSITIVE);
    gauge.planes().map(unit).collect()
}

/// The plane, among the bits of `candidates`, that an edge lies closest to. The first wins a tie.
pub(super) fn nearest_plane(planes: &[DVec4], candidates: u32, ends: [DVec3; 2]) -> Option<usize> {
    let distance = |plane: usize| {
        ends.map(|end| planes[plane].dot(end.extend(1.0)).abs())
            .into_iter()
            .sum::<f64>()
    };
    let distances = set_bits(candidates).map(|plane| (distance(plane), plane));
    distances
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, plane)| plane)
}
