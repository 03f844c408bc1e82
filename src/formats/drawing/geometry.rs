//! Questions about a geometry of any kind, which the writers share.

use geo_types::{Coord, Geometry, GeometryCollection, LineString, Polygon};

use crate::planar::rings_of;

/// A geometry, or if it is a collection, all that is in it.
pub fn leaves(geometry: &Geometry) -> Vec<&Geometry> {
    match geometry {
        Geometry::GeometryCollection(members) => members.iter().flat_map(leaves).collect(),
        _ => vec![geometry],
    }
}

/// Whether a geometry has no point at all.
pub fn is_empty(geometry: &Geometry) -> bool {
    match geometry {
        Geometry::MultiPoint(points) => points.0.is_empty(),
        Geometry::LineString(line) => line.0.is_empty(),
        Geometry::MultiLineString(lines) => lines.iter().all(|line| line.0.is_empty()),
        Geometry::Polygon(polygon) => polygon.exterior().0.is_empty(),
        Geometry::MultiPolygon(polygons) => polygons.iter().all(|one| one.exterior().0.is_empty()),
        Geometry::GeometryCollection(members) => members.iter().all(is_empty),
        _ => false,
    }
}

/// The polygons of a geometry that is not a collection. Lines and points have none.
pub fn polygons(leaf: &Geometry) -> Vec<Polygon> {
    match leaf {
        Geometry::Polygon(polygon) => vec![polygon.clone()],
        Geometry::MultiPolygon(polygons) => polygons.0.clone(),
        Geometry::Rect(rect) => vec![rect.to_polygon()],
        Geometry::Triangle(triangle) => vec![triangle.to_polygon()],
        _ => Vec::new(),
    }
}

/// What a pen would draw: rings, lines, and each point as a line of no length.
pub fn strokes(geometry: &Geometry) -> Vec<LineString> {
    let dot = |point: Coord| LineString(vec![point; 2]);
    let rings = |polygon: Polygon| {
        let (shell, holes) = polygon.into_inner();
        [shell].into_iter().chain(holes)
    };
    let mut strokes = match geometry {
        Geometry::Point(point) => vec![dot(point.0)],
        Geometry::MultiPoint(points) => points.iter().map(|point| dot(point.0)).collect(),
        Geometry::Line(line) => vec![line.into()],
        Geometry::LineString(line) => vec![line.clone()],
        Geometry::MultiLineString(lines) => lines.0.clone(),
        Geometry::GeometryCollection(members) => members.iter().flat_map(strokes).collect(),
        area => polygons(area).into_iter().flat_map(rings).collect(),
    };
    strokes.retain(|stroke| !stroke.0.is_empty());
    strokes
}

/// A multi-geometry with one part becomes that part.
pub fn simplest(geometry: Geometry) -> Geometry {
    match geometry {
        Geometry::MultiPoint(points) if points.0.len() == 1 => points.0[0].into(),
        Geometry::MultiLineString(mut lines) if lines.0.len() == 1 => lines.0.remove(0).into(),
        Geometry::MultiPolygon(mut polygons) if polygons.0.len() == 1 => {
            polygons.0.remove(0).into()
        }
        _ => geometry,
    }
}

/// A clip makes everything a multi-geometry. What was single in `original` becomes so again, if it can.
pub fn like(original: &Geometry, clipped: Geometry) -> Geometry {
    match (original, clipped) {
        (Geometry::GeometryCollection(originals), Geometry::GeometryCollection(members)) => {
            let members = originals
                .iter()
                .zip(members)
                .map(|(original, member)| like(original, member));
            Geometry::GeometryCollection(GeometryCollection(members.collect()))
        }
        (
            Geometry::MultiPoint(_) | Geometry::MultiLineString(_) | Geometry::MultiPolygon(_),
            clipped,
        ) => clipped,
        (_, clipped) => simplest(clipped),
    }
}

/// The rings of a geometry that is not a collection, where it lends them.
pub fn rings(leaf: &Geometry) -> impl Iterator<Item = &LineString> {
    let polygons = match leaf {
        Geometry::Polygon(polygon) => std::slice::from_ref(polygon),
        Geometry::MultiPolygon(polygons) => &polygons.0,
        _ => &[],
    };
    polygons.iter().flat_map(rings_of)
}
