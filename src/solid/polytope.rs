//! The corners and creases of a volume, within a box around the mesh.
//!
//! A corner on a plane counts as inside it. So every corner has exactly three walls, and where more
//! planes meet there are several corners in one place, with creases of no length between them.

use glam::{DVec3, DVec4, Vec4};

use crate::geometry::{Extent, RoundedVolume, set_bits};

/// The enclosing box's six walls are numbered after any plane's.
pub(super) const FIRST_BOX_WALL: usize = 32;
pub(super) const WALLS: usize = FIRST_BOX_WALL + 6;

/// A corner within this share of the box's size is on a plane: far above what f64 loses in 32 cuts,
/// and far below what f32 can show.
const ROUNDING: f64 = 1e-12;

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
    /// Those that no crease names have been cut off.
    pub corners: Vec<VolumeCorner>,
    pub creases: Vec<Crease>,
}

impl Polytope {
    pub fn new(extent: &Extent, planes: &[DVec4]) -> Self {
        let (low, high) = (extent.low.as_dvec3(), extent.high.as_dvec3());
        let largest = low.abs().max(high.abs()).max_element();
        // Clear of the mesh by far more than rounding, however far that is from the origin.
        let margin = ((high - low).max_element() / 64.0).max(1e-5 * largest);
        let mut polytope = Self::cuboid(low - margin, high + margin);
        for (wall, &plane) in planes.iter().enumerate() {
            polytope.cut(wall, plane, ROUNDING * largest);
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
        Self {
            corners: (0..8).map(corner).collect(),
            creases,
        }
    }

    fn cut(&mut self, wall: usize, plane: DVec4, tolerance: f64) {
        let distances: Vec<f64> = self
            .corners
            .iter()
            .map(|corner| plane.dot(corner.position.extend(1.0)))
            .collect();
        let is_outside = |corner: usize| distances[corner] < -tolerance;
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
                let (near, far) = (distances[crease.from].max(0.0), distances[crease.to]);
                let position = self.corners[crease.from]
                    .position
                    .lerp(self.corners[crease.to].position, near / (near - far));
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

/// The planes as the engines have them, scaled so that they give true distances.
/// One with no normal keeps everything or nothing, and is infinitely far from any point.
pub(super) fn unit_planes(volume: &RoundedVolume) -> Vec<DVec4> {
    let unit = |&plane: &[f32; 4]| {
        let plane = Vec4::from(plane).as_dvec4();
        plane / plane.truncate().length().max(f64::MIN_POSITIVE)
    };
    volume.planes().iter().map(unit).collect()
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
