//! What is left of one triangle on its way down a BSP tree: a convex polygon, in f64.

use glam::{DVec3, DVec4};

use crate::geometry::MeshData;
use crate::reference::clip_by;

/// A corner within this share of its triangle's largest coordinate is on a plane. Three f32
/// vertices of a flat face are each half an ε off it, and so is a fourth.
const ROUNDING: f64 = 2.0 * f32::EPSILON as f64;

#[derive(Clone, Copy)]
pub(super) struct FragmentCorner {
    pub position: DVec3,
    /// The share of each of the triangle's vertices.
    pub weights: DVec3,
}

pub(super) struct Fragment {
    pub source: u32,
    pub corners: Vec<FragmentCorner>,
    /// Its triangle's, with a unit normal; or zero if that has no area.
    pub plane: DVec4,
    thickness: f64,
}

/// Which sides of a plane a fragment reaches.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    On,
    Behind,
    InFront,
    Both,
}

impl Fragment {
    /// None if the triangle is not finite.
    pub fn new(mesh: &MeshData<'_>, source: usize) -> Option<Self> {
        let positions = mesh
            .vertices(source)
            .map(|vertex| mesh.points.at(vertex).truncate().as_dvec3());
        let [a, b, c] = positions;
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let corner = |(position, weights)| FragmentCorner { position, weights };
        (a + b + c).is_finite().then(|| Self {
            source: source as u32,
            corners: positions.into_iter().zip(DVec3::AXES).map(corner).collect(),
            plane: normal.extend(-normal.dot(a)),
            thickness: ROUNDING * a.abs().max(b.abs()).max(c.abs()).max_element(),
        })
    }

    #[inline]
    fn distance(&self, corner: &FragmentCorner, plane: DVec4) -> f64 {
        let distance = plane.dot(corner.position.extend(1.0));
        if distance.abs() > self.thickness {
            distance
        } else {
            0.0
        }
    }

    #[inline]
    pub fn side(&self, plane: DVec4) -> Side {
        // Whatever rounding says, a triangle is in its own plane, so every split makes progress.
        if plane == self.plane {
            return Side::On;
        }
        let (mut behind, mut in_front) = (false, false);
        for corner in &self.corners {
            let distance = self.distance(corner, plane);
            behind |= distance < 0.0;
            in_front |= distance > 0.0;
        }
        [Side::On, Side::Behind, Side::InFront, Side::Both]
            [usize::from(behind) + 2 * usize::from(in_front)]
    }

    /// The part behind a plane that it straddles, and the part in front.
    pub fn split(&self, plane: DVec4) -> [Self; 2] {
        let cut = |from: &FragmentCorner, to: &FragmentCorner| {
            // Always interpolate from the same end of the edge, so that both halves, and the neighbouring
            // triangle, get the same point.
            let [from, to] = if self.distance(from, plane) < 0.0 {
                [from, to]
            } else {
                [to, from]
            };
            let t = self.distance(from, plane)
                / (self.distance(from, plane) - self.distance(to, plane));
            FragmentCorner {
                position: from.position + t * (to.position - from.position),
                weights: from.weights.lerp(to.weights, t),
            }
        };
        [-plane, plane].map(|side| Self {
            corners: clip_by(&self.corners, |corner| self.distance(corner, side), cut),
            ..*self
        })
    }

    pub fn triangle_count(&self) -> usize {
        self.corners.len() - 2
    }
}
