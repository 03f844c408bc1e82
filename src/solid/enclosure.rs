//! Whether a volume that the mesh surrounds is in the solid or in a hollow.

use glam::{DVec3, DVec4};

use super::chain::{Chain, Edge};
use super::polytope::Polytope;
use super::rim::Welded;
use super::winding;
use crate::error::Result;

/// Caps that cover less than this share of a volume's walls, or leave less than this bare, do not
/// say beyond doubt which of the two they are.
const CLEAR_SHARE: f64 = 1e-3;

/// A point this deep in the volume, as a share of its coordinates, is past the rounding of any cut.
const THINNEST: f64 = 32.0 * f32::EPSILON as f64;

/// A closed surface winds a whole number of times. One with small holes is off by less than this.
const NEARLY_CLOSED: f64 = 0.05;

/// A triangle, and how many times it counts.
type Counted = ([DVec3; 3], f64);

/// For each wall, overlapping triangles with the same boundary as its cap, and so the same measure.
pub(super) fn fans(outlines: Vec<Chain>, vertices: &Welded) -> Vec<Vec<Counted>> {
    let fan = |outline: Chain| {
        let edges = outline.edges();
        let triangle = |edge: &Edge| {
            (
                [edges[0].from, edge.from, edge.to].map(|v| vertices.at(v)),
                f64::from(edge.count),
            )
        };
        edges.iter().map(triangle).collect()
    };
    outlines.into_iter().map(fan).collect()
}

/// For a volume that lies within the mesh's box: what to add to the creases' counts, given the fans
/// that adding zero and adding one would make.
pub(super) fn constant(
    trial: &[Vec<Vec<Counted>>; 2],
    polytope: &Polytope,
    planes: &[DVec4],
    outside_winding: impl FnOnce(DVec3) -> Result<f64>,
) -> Result<i32> {
    let [area, area_with_one] = trial.each_ref().map(|fans| {
        let on_wall = |(fan, plane): (&Vec<Counted>, &DVec4)| {
            let area =
                |&([a, b, c], count): &Counted| -count * (b - a).cross(c - a).dot(plane.truncate());
            fan.iter().map(area).sum::<f64>()
        };
        fans.iter().zip(planes).map(on_wall).sum::<f64>()
    });
    // One body's caps cover some of the walls, once. That cannot tell of another body all around.
    let share = area / (area_with_one - area);
    let is_clear = (CLEAR_SHARE..=1.0 - CLEAR_SHARE).contains(&share.rem_euclid(1.0));
    let by_share = is_clear.then_some(-share.floor() as i32);

    // The outside and its caps, which are these reversed, wrap around no point within.
    let point = polytope.inner_point();
    let depth = planes
        .iter()
        .map(|plane| plane.dot(point.extend(1.0)))
        .fold(f64::MAX, f64::min);
    if depth <= THINNEST * point.abs().max_element()
        && let Some(constant) = by_share
    {
        return Ok(constant);
    } else if depth <= f64::from(f32::EPSILON) / 4.0 * point.abs().max_element() {
        return Ok(0);
    }
    let of_caps: f64 = trial[0]
        .iter()
        .flatten()
        .map(|&(corners, count)| count * winding::of_triangle(corners, point))
        .sum();
    let by_winding = outside_winding(point)? - of_caps;
    let is_open = (by_winding - by_winding.round()).abs() > NEARLY_CLOSED;
    Ok(by_share
        .filter(|_| is_open)
        .unwrap_or(by_winding.round() as i32))
}
