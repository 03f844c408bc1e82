//! Questions about a geometry of any kind.

use std::borrow::Cow;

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
pub fn polygons(leaf: &Geometry) -> Cow<'_, [Polygon]> {
    match leaf {
        Geometry::Polygon(polygon) => std::slice::from_ref(polygon).into(),
        Geometry::MultiPolygon(polygons) => (&polygons.0).into(),
        Geometry::Rect(rect) => vec![rect.to_polygon()].into(),
        Geometry::Triangle(triangle) => vec![triangle.to_polygon()].into(),
        _ => Cow::default(),
    }
}

/// What a pen would draw: rings, lines, and each point as a line of no length.
pub fn strokes(geometry: &Geometry) -> Vec<Cow<'_, LineString>> {
    let dot = |point: Coord| Cow::Owned(LineString(vec![point; 2]));
    let mut strokes = match geometry {
        Geometry::Point(point) => vec![dot(point.0)],
        Geometry::MultiPoint(points) => points.iter().map(|point| dot(point.0)).collect(),
        Geometry::Line(line) => vec![Cow::Owned(line.into())],
        Geometry::LineString(line) => vec![Cow::Borrowed(line)],
        Geometry::MultiLineString(lines) => lines.iter().map(Cow::Borrowed).collect(),
        Geometry::GeometryCollection(members) => members.iter().flat_map(strokes).collect(),
        Geometry::Polygon(_) | Geometry::MultiPolygon(_) => {
            rings(geometry).map(Cow::Borrowed).collect()
        }
        Geometry::Rect(_) | Geometry::Triangle(_) => {
            vec![Cow::Owned(polygons(geometry)[0].exterior().clone())]
        }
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

/// The rings of a Polygon or a MultiPolygon. Other kinds give none.
pub fn rings(leaf: &Geometry) -> impl Iterator<Item = &LineString> {
    let polygons = match leaf {
        Geometry::Polygon(polygon) => std::slice::from_ref(polygon),
        Geometry::MultiPolygon(polygons) => &polygons.0,
        _ => &[],
    };
    polygons.iter().flat_map(rings_of)
}
