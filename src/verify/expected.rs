//! The reference's answer for one source, with the room that f32 rounding leaves around it.

use glam::{DVec4, Vec4};

use crate::geometry::RoundedVolume;
use crate::reference::{alpha_clip, sutherland_hodgman};

/// How far a cut may be from its true place, as a share of its source's largest coordinate.
/// `docs/guarantees.md` adds up the roundings.
pub(super) const TOLERANCE: f64 = 32.0 * f32::EPSILON as f64;

/// Only this share of that error grows with the distance from the origin. The rest grows with the
/// primitive's own extent, which is far smaller in a detailed mesh.
const FROM_ORIGIN: f64 = 4.0 / 32.0;

/// For each coordinate of a primitive with these vertices, the size that [`TOLERANCE`] is a share of.
pub(super) fn error_scale(vertices: [DVec4; 3], dimension: usize) -> DVec4 {
    // In 3D, w is exactly one.
    let [a, b, c] = vertices.map(|vertex| {
        if dimension == 3 {
            vertex.with_w(0.0)
        } else {
            vertex
        }
    });
    let (low, high) = (a.min(b).min(c), a.max(b).max(c));
    let largest = low.abs().max(high.abs()).max_element();
    let share = (FROM_ORIGIN + (high - low).max_element() / largest).min(1.0);
    share * DVec4::splat(largest).with_w(if dimension == 3 { 1.0 } else { largest })
}

/// A volume's planes, as rounded for the engines.
pub(super) struct Planes {
    pub vectors: Vec<DVec4>,
    /// Whether f32 gets each plane's sides exactly right.
    exact: Vec<bool>,
    /// A capped cut takes a distance of up to this for zero.
    thickness: f64,
}

impl Planes {
    pub fn new(volume: &RoundedVolume, dimension: usize) -> Self {
        let vectors: Vec<DVec4> = volume
            .planes()
            .iter()
            .map(|&plane| Vec4::from(plane).as_dvec4())
            .collect();
        // An axis-aligned plane's distance is one rounded sum, unless `d·w` is rounded first.
        let exact = |(index, plane): (usize, &DVec4)| {
            let exact_product = |axis: usize| {
                dimension == 3 || plane.w == 0.0 || plane.w.abs() == plane[axis].abs()
            };
            volume.axis_of(index).is_some_and(exact_product)
        };
        Self {
            exact: vectors.iter().enumerate().map(exact).collect(),
            vectors,
            thickness: volume.thickness.into(),
        }
    }

    /// How far rounding can move plane `index`, for points whose coordinates reach `size`.
    pub fn leeway(&self, index: usize, size: DVec4) -> f64 {
        TOLERANCE * self.vectors[index].abs().dot(size) + self.thickness
    }

    /// As [`leeway`](Self::leeway), for deciding a source vertex's side.
    pub fn doubt(&self, index: usize, size: DVec4) -> f64 {
        if self.exact[index] {
            self.thickness
        } else {
            self.leeway(index, size)
        }
    }

    /// What is left of a primitive with every plane moved outwards by `sign` times its doubt.
    ///
    /// Moving a plane is not linear in homogeneous coordinates, so the clip is done on the weights
    /// of the vertices, whose sum is one.
    pub fn clip(&self, vertices: &[DVec4], size: DVec4, sign: f64) -> Vec<DVec4> {
        let on_weights = |(index, plane): (usize, &DVec4)| {
            let shift = sign * self.doubt(index, size);
            let distance = |k: usize| {
                vertices
                    .get(k)
                    .map_or(0.0, |&vertex| plane.dot(vertex) + shift)
            };
            DVec4::from_array([0, 1, 2, 3].map(distance))
        };
        let planes: Vec<DVec4> = self.vectors.iter().enumerate().map(on_weights).collect();
        let weights = match vertices.len() {
            2 => alpha_clip([DVec4::X, DVec4::Y], &planes).map_or(vec![], Vec::from),
            _ => sutherland_hodgman(&DVec4::AXES[..3], &planes),
        };
        let point = |weights: DVec4| {
            (0..)
                .zip(vertices)
                .map(|(k, &vertex)| weights[k] * vertex)
                .sum()
        };
        weights.into_iter().map(point).collect()
    }
}
