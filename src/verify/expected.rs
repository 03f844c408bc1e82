//! The reference's answer for one source, with the room that rounding leaves around it.

use glam::DVec4;

use crate::geometry::{Gauge, Precision};
use crate::reference::{alpha_clip, sutherland_hodgman};

/// How far a cut may be from its true place, as a share of its source's largest coordinate.
/// `docs/guarantees.md` adds up the roundings.
pub(super) const TOLERANCE: f64 = 32.0 * f32::EPSILON as f64;

/// The same for a mesh of either precision. The reference is in doubles too, so for those it adds roundings of its own.
pub(super) fn tolerance(precision: Precision) -> f64 {
    match precision {
        Precision::Single => TOLERANCE,
        Precision::Double => 8.0 * 32.0 * f64::EPSILON,
    }
}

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

/// A volume's planes, in the mesh's precision.
pub(super) struct Planes<'a> {
    pub vectors: Vec<DVec4>,
    /// Whether that precision gets each plane's sides exactly right.
    exact: Vec<bool>,
    gauge: &'a Gauge<'a>,
    is_capped: bool,
}

/// What sets the room that rounding leaves around one source.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// Its [`error_scale`], times the tolerance.
    pub error: DVec4,
    pub vertices: [u32; 3],
}

impl<'a> Planes<'a> {
    pub fn new(gauge: &'a Gauge<'a>, is_capped: bool) -> Self {
        let (vectors, dimension) = (Vec::from_iter(gauge.planes()), gauge.mesh.points.dimension);
        // An axis-aligned plane's distance is one rounded sum, unless `d·w` is rounded first.
        let exact = |plane: &DVec4| {
            let exact_product = |axis: usize| {
                dimension == 3 || plane.w == 0.0 || plane.w.abs() == plane[axis].abs()
            };
            let mut axes = (0..3).filter(|&axis| plane[axis] != 0.0);
            axes.next().is_some_and(exact_product) && axes.next().is_none()
        };
        Self {
            exact: vectors.iter().map(exact).collect(),
            vectors,
            gauge,
            is_capped,
        }
    }

    /// A capped cut takes a vertex within rounding of a plane as on it, and may give a face that lies there to
    /// either side. This is more than any of a source's vertices that are taken so is from the plane.
    fn thickness(&self, index: usize, scale: Scale) -> f64 {
        let is_on =
            |&vertex: &u32| self.is_capped && self.gauge.planes_at(vertex) >> index & 1 == 1;
        let (plane, mesh) = (self.vectors[index], self.gauge.mesh);
        let beyond = |vertex| plane.dot(mesh.point(vertex)).abs() + plane.abs().dot(scale.error);
        let on_plane = scale.vertices.into_iter().filter(is_on);
        on_plane.map(beyond).fold(0.0, f64::max)
    }

    /// How far rounding can move plane `index`.
    pub fn leeway(&self, index: usize, scale: Scale) -> f64 {
        self.vectors[index].abs().dot(scale.error) + self.thickness(index, scale)
    }

    /// As [`leeway`](Self::leeway), for deciding a source vertex's side.
    pub fn doubt(&self, index: usize, scale: Scale) -> f64 {
        if self.exact[index] {
            self.thickness(index, scale)
        } else {
            self.leeway(index, scale)
        }
    }

    /// What is left of a primitive with every plane moved outwards by `sign` times its doubt.
    ///
    /// Moving a plane is not linear in homogeneous coordinates, so the clip is done on the weights
    /// of the vertices, whose sum is one.
    pub fn clip(&self, vertices: &[DVec4], scale: Scale, sign: f64) -> Vec<DVec4> {
        let on_weights = |(index, plane): (usize, &DVec4)| {
            let shift = sign * self.doubt(index, scale);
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
