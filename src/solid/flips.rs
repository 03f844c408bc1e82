//! Mends a cap's thin triangles by flipping edges: Lawson, "Software for C¹ Surface Interpolation" (1977).
//!
//! Two triangles that share an edge make a quadrilateral. If the two angles that face the edge add up to more than
//! a half turn, its other diagonal makes better ones. Flipping until there is no such edge would give the Delaunay
//! triangulation. This starts at the thin triangles and spreads from each flip, so a face with none is not touched.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::flat::orient;
use super::vertices::NONE;

/// A triangle is thin if its height is less than this share of its longest side. Any with an angle under 1° is.
const THIN: f64 = 1.0 / 57.0;

/// Flips for each triangle, at most. A long, smooth outline could otherwise take quadratic time. Sections of scans
/// and of CAD parts come within 2% of Delaunay's count of thin triangles with this many.
const FLIPS: usize = 16;

/// `triangles` run anticlockwise and do not overlap. `point` places a corner, and `is_border` tells the
/// edges of the outline.
pub(super) fn improve(
    triangles: &mut [[u32; 3]],
    point: impl Fn(u32) -> DVec2,
    is_border: impl Fn(u32, u32) -> bool,
) {
    let is_thin_one = |&triangle: &u32| is_thin(triangles[triangle as usize].map(&point));
    let thin = Vec::from_iter((0..triangles.len() as u32).filter(is_thin_one));
    if thin.is_empty() {
        return;
    }
    // Edge `3t + k` leaves corner `k` of triangle `t`.
    let corners = triangles.as_flattened_mut();
    let (mut twins, mut flips_left) = (twins(corners, is_border), FLIPS * corners.len() / 3);
    let mut to_do = std::collections::VecDeque::from_iter(thin);
    while let Some(triangle) = to_do.pop_front().filter(|_| flips_left > 0) {
        let edges = 3 * triangle as usize..3 * triangle as usize + 3;
        let should_flip = |&edge: &usize| {
            let twin = twins[edge] as usize;
            twins[edge] != NONE
                && is_better_flipped(
                    [edge, previous(twin), twin, previous(edge)].map(|at| point(corners[at])),
                )
        };
        let Some(edge) = edges.into_iter().find(should_flip) else {
            continue;
        };
        let twin = twins[edge] as usize;
        flip(corners, &mut twins, [edge, twin]);
        flips_left -= 1;
        to_do.extend([edge, twin].map(|edge| (edge / 3) as u32));
    }
}

fn next(edge: usize) -> usize {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

fn previous(edge: usize) -> usize {
    next(next(edge))
}

fn is_thin([a, b, c]: [DVec2; 3]) -> bool {
    let [first, second, third] = [b - a, c - b, a - c];
    let longest = first
        .length_squared()
        .max(second.length_squared())
        .max(third.length_squared());
    first.perp_dot(second) < THIN * longest
}

/// For each edge, the one that runs back along it, or [`NONE`].
fn twins(corners: &[u32], is_border: impl Fn(u32, u32) -> bool) -> Vec<u32> {
    let (mut twins, mut waiting) = (vec![NONE; corners.len()], FxHashMap::default());
    for edge in 0..corners.len() {
        let (from, to) = (corners[edge], corners[next(edge)]);
        if is_border(from, to) {
            continue;
        }
        match waiting.remove(&(to, from)) {
            Some(twin) => (twins[edge], twins[twin as usize]) = (twin, edge as u32),
            None => _ = waiting.insert((from, to), edge as u32),
        }
    }
    twins
}

/// For the quadrilateral `a b c d`, whose diagonal is now `a c`.
fn is_better_flipped([a, b, c, d]: [DVec2; 4]) -> bool {
    // The sine of the two angles' sum, times four lengths.
    let [(cos_b, sin_b), (cos_d, sin_d)] =
        [(c - b, a - b), (a - d, c - d)].map(|(one, other)| (one.dot(other), one.perp_dot(other)));
    let (first, second) = (sin_b * cos_d, cos_b * sin_d);
    // Four corners on a circle, as a round outline has, are as good either way.
    first + second < -1e-9 * (first.abs() + second.abs())
        && orient(a, b, d) > 0.0
        && orient(b, c, d) > 0.0
}

/// Turns an edge and its twin a quarter of the way round their quadrilateral.
fn flip(corners: &mut [u32], twins: &mut [u32], [edge, twin]: [usize; 2]) {
    let (before, before_twin) = (previous(edge), previous(twin));
    (corners[edge], corners[twin]) = (corners[before_twin], corners[before]);
    let links = [
        (edge, twins[before_twin]),
        (twin, twins[before]),
        (before, before_twin as u32),
    ];
    for (own, other) in links {
        twins[own] = other;
        if other != NONE {
            twins[other as usize] = own as u32;
        }
    }
}
