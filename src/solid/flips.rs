//! Mends a cap's thin triangles by flipping edges: Lawson, "Software for C¹ Surface Interpolation" (1977).
//!
//! Two triangles that share an edge make a quadrilateral. If the two angles that face the edge add up to more than
//! a half turn, its other diagonal makes better ones. Flipping until there is no such edge would give the Delaunay
//! triangulation. This starts at the thin triangles and spreads from each flip, so a face with none is not touched.

use std::collections::VecDeque;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::vertices::NONE;
use crate::geometry::orient;

/// A triangle is thin if its height is less than this share of its longest side. Any with an angle under 1° is.
const THIN: f64 = 1.0 / 57.0;

/// A round is one flip for each triangle. A long outline could take quadratic time without a limit on them. Sections
/// of scans and of CAD parts come within 2% of Delaunay's count of thin triangles with this many.
const ROUNDS: usize = 16;

/// Triangles across a fine, smooth outline are thin however they are laid. So a face of more triangles than this
/// gets another round only if the last one mended more than one in a hundred of them.
const FEW_TRIANGLES: usize = 512;

/// `triangles` run anticlockwise and do not overlap. `point` places a corner, and `is_border` tells the
/// edges of the outline.
pub(super) fn improve(
    triangles: &mut [[u32; 3]],
    point: impl Fn(u32) -> DVec2,
    is_border: impl Fn(u32, u32) -> bool,
) {
    let is_thin_one = |&[a, b, c]: &[u32; 3]| is_thin([point(a), point(b), point(c)]);
    let numbers = 0..triangles.len() as u32;
    let mut to_do = VecDeque::from_iter(numbers.filter(|&at| is_thin_one(&triangles[at as usize])));
    if to_do.is_empty() {
        return;
    }
    let (mut twins, mut thin) = (twins(triangles.as_flattened(), is_border), to_do.len());
    for _ in 0..ROUNDS {
        round(triangles.as_flattened_mut(), &mut twins, &mut to_do, &point);
        if triangles.len() > FEW_TRIANGLES {
            let left = triangles
                .iter()
                .filter(|corners| is_thin_one(corners))
                .count();
            if thin.saturating_sub(left) <= triangles.len() / 100 {
                break;
            }
            thin = left;
        }
    }
}

/// Edge `3t + k` leaves corner `k` of triangle `t`. Each flip puts its two triangles back on the list.
fn round(
    corners: &mut [u32],
    twins: &mut [u32],
    to_do: &mut VecDeque<u32>,
    point: impl Fn(u32) -> DVec2,
) {
    let mut flips_left = corners.len() / 3;
    while flips_left > 0
        && let Some(triangle) = to_do.pop_front()
    {
        let at = |edge: usize| point(corners[edge]);
        let should_flip = |&edge: &usize| {
            let twin = twins[edge] as usize;
            twins[edge] != NONE
                && is_better_flipped([at(edge), at(previous(twin)), at(twin), at(previous(edge))])
        };
        let first = 3 * triangle as usize;
        if let Some(edge) = (first..first + 3).find(should_flip) {
            let twin = twins[edge] as usize;
            flip(corners, twins, [edge, twin]);
            flips_left -= 1;
            to_do.push_back(triangle);
            to_do.push_back((twin / 3) as u32);
        }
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
