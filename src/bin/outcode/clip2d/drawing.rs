//! The contents of a 2D file, in any of its formats.

use std::collections::{BTreeMap, BTreeSet};

use outcode::planar::geo_types::{Geometry, Rect};
use serde_json::value::RawValue;

/// The members of a JSON object, as the text that they were.
pub type Members = BTreeMap<String, Box<RawValue>>;

#[derive(Default)]
pub struct Drawing {
    pub geometries: Vec<Geometry>,
    /// What else is known of each.
    pub features: Vec<Feature>,
    /// A GeoJSON collection's own members, such as `name` and `crs`.
    pub members: Members,
    /// An SVG file's.
    pub page: Option<Page>,
    pub warnings: BTreeSet<&'static str>,
}

#[derive(Default)]
pub struct Feature {
    /// Where it is in its file, for messages.
    pub place: String,
    /// From GeoJSON: all but its type, geometry and box.
    pub members: Members,
    /// From SVG: its presentation attributes.
    pub attributes: Vec<(&'static str, String)>,
    /// From SVG: the groups that it is in, from the outermost.
    pub groups: Vec<Group>,
}

#[derive(Clone, PartialEq)]
pub struct Group {
    /// Tells apart groups that look alike.
    pub number: usize,
    pub attributes: Vec<(&'static str, String)>,
}

pub struct Page {
    pub view_box: Rect,
    /// `width`, `height` and `preserveAspectRatio`, as they were written.
    pub attributes: Vec<(&'static str, String)>,
}

pub const FLATTENED: &str = "z and m coordinates are left out";

impl Drawing {
    pub fn add(&mut self, geometry: Geometry, feature: Feature) {
        self.geometries.push(geometry);
        self.features.push(feature);
    }

    /// For a geometry that came with nothing else.
    pub fn add_bare(&mut self, geometry: Geometry, place: String) {
        self.add(
            geometry,
            Feature {
                place,
                ..Feature::default()
            },
        );
    }

    /// Once it is clipped.
    pub fn drop_empty(&mut self) {
        let all = self.geometries.drain(..).zip(self.features.drain(..));
        (self.geometries, self.features) = all.filter(|(geometry, _)| !is_empty(geometry)).unzip();
    }
}

/// A geometry, or if it is a collection, all that is in it.
pub fn leaves(geometry: &Geometry) -> Vec<&Geometry> {
    match geometry {
        Geometry::GeometryCollection(members) => members.iter().flat_map(leaves).collect(),
        _ => vec![geometry],
    }
}

/// Whether nothing is left of a clipped geometry.
pub fn is_empty(clipped: &Geometry) -> bool {
    leaves(clipped).iter().all(|leaf| match leaf {
        Geometry::MultiPoint(points) => points.0.is_empty(),
        Geometry::MultiLineString(lines) => lines.0.is_empty(),
        Geometry::MultiPolygon(polygons) => polygons.0.is_empty(),
        _ => false,
    })
}

/// A clipped geometry with one part as that part, which is how it most likely came.
pub fn simplest(clipped: &Geometry) -> Geometry {
    match clipped {
        Geometry::MultiPoint(points) if points.0.len() == 1 => points.0[0].into(),
        Geometry::MultiLineString(lines) if lines.0.len() == 1 => lines.0[0].clone().into(),
        Geometry::MultiPolygon(polygons) if polygons.0.len() == 1 => polygons.0[0].clone().into(),
        Geometry::GeometryCollection(members) => Geometry::GeometryCollection(
            members
                .iter()
                .filter(|member| !is_empty(member))
                .map(simplest)
                .collect(),
        ),
        _ => clipped.clone(),
    }
}
