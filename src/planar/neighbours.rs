//! Gives polygons that share a border the same corners along it.

use geo_types::{Coord, LineString, MultiPolygon};
use rustc_hash::FxHashMap;

use super::borders::Borders;
use super::predicates::{Extent, compare, orient};
use super::rings::rings_of;
use crate::geometry::position_key;

/// Where a corner of one shape is on an edge of another, or within rounding of that, the edge gets the corner too.
/// Returns each shape that gains any.
pub(crate) fn share_corners(shapes: &[&MultiPolygon]) -> Vec<Option<MultiPolygon>> {
    let all = MultiPolygon::from_iter(shapes.iter().flat_map(|shape| shape.0.clone()));
    let (borders, mut gains) = (Borders::new(&all), FxHashMap::<_, Vec<Coord>>::default());
    let key = |[from, to]: [Coord; 2]| position_key([from.x, from.y, to.x, to.y]);
    for &corner in all.0.iter().flat_map(rings_of).flatten() {
        let reach = Extent::of_pair(corner, corner).rounding();
        let step = Coord::from([reach; 2]);
        let around = Extent::of_pair(corner - step, corner + step);
        borders.for_each_edge(&around, |edge @ [from, to]| {
            let (span, [early, late]) = (to - from, [corner - from, to - corner]);
            let is_ahead = |step: Coord| step.x * span.x + step.y * span.y > 0.0;
            let is_near = orient(from, to, corner).abs() <= reach * span.x.abs().max(span.y.abs());
            if is_near && is_ahead(early) && is_ahead(late) {
                gains.entry(key(edge)).or_default().push(corner);
            }
        });
    }
    for corners in gains.values_mut() {
        corners.sort_by(|a, b| compare(*a, *b));
        corners.dedup();
    }

    let with_gains = |ring: &mut LineString| {
        let mut corners = Vec::from_iter(ring.0.first().copied());
        for &edge @ [from, to] in ring.0.array_windows() {
            let (first, span) = (corners.len(), to - from);
            corners.extend(gains.get(&key(edge)).into_iter().flatten());
            let along = |at: &Coord| (at.x - from.x) * span.x + (at.y - from.y) * span.y;
            corners[first..].sort_by(|a, b| along(a).total_cmp(&along(b)));
            corners.push(to);
        }
        ring.0 = corners;
    };
    let shape_with_gains = |&shape: &&MultiPolygon| {
        let mut grown = shape.clone();
        for polygon in &mut grown {
            polygon.exterior_mut(with_gains);
            polygon.interiors_mut(|holes| holes.iter_mut().for_each(with_gains));
        }
        (grown != *shape).then_some(grown)
    };
    shapes.iter().map(shape_with_gains).collect()
}
