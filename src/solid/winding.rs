//! How many times a surface wraps around a point: Jacobson, Kavan and Sorkine-Hornung, "Robust
//! Inside-Outside Segmentation using Generalized Winding Numbers" (2013).

use glam::DVec3;
use rayon::prelude::*;

use crate::geometry::{Draft, MeshData, Stretch};

/// The share of all directions from `point` that a triangle covers, negative if it faces the point.
/// The formula is Van Oosterom and Strackee's (1983).
pub(super) fn of_triangle(corners: [DVec3; 3], point: DVec3) -> f64 {
    let [a, b, c] = corners.map(|corner| corner - point);
    let [la, lb, lc] = [a, b, c].map(DVec3::length);
    let spread = la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb;
    let volume = a.dot(b.cross(c));
    // Nearly all triangles look small, and an angle under 10⁻³ is its tangent to one part in 10⁶.
    let is_small = volume.abs() < 1e-3 * spread;
    (if is_small {
        volume / spread
    } else {
        volume.atan2(spread)
    }) / std::f64::consts::TAU
}

pub(super) fn of_draft(mesh: &MeshData<'_>, draft: &Draft, point: DVec3) -> f64 {
    let of_stretch = |stretch: &Stretch| {
        let triangles = stretch.primitives(mesh);
        let corners =
            |triangle: [u32; 3]| triangle.map(|corner| stretch.position(mesh, corner).as_dvec3());
        triangles
            .map(|triangle| of_triangle(corners(triangle), point))
            .sum::<f64>()
    };
    // Summed in order, so that the answer is the same on every run.
    let sums: Vec<f64> = draft.stretches.par_iter().map(of_stretch).collect();
    sums.iter().sum()
}
