//! What a 2D file holds besides its geometries.

use std::collections::BTreeMap;

use geo_types::{Geometry, Rect};
use kurbo::Affine;
use serde_json::value::RawValue;

use super::shape::Shape;

/// The members of a JSON object, as the text that they were.
pub type Members = BTreeMap<String, Box<RawValue>>;

/// What is known of one geometry besides its shape.
#[derive(Clone, Debug, Default)]
pub struct Feature {
    /// Where it is in its file, for messages.
    pub place: String,
    /// The geometry again, if it has heights or measures.
    pub valued: Option<Shape>,
    /// From WKT: the number of its reference system.
    pub srid: Option<i64>,
    /// From GeoJSON: all but its type, geometry and box.
    pub members: Members,
    /// From SVG: its presentation attributes.
    pub attributes: Vec<(&'static str, String)>,
    /// From SVG: the groups that it is in, from the outermost.
    pub groups: Vec<Group>,
}

impl Feature {
    pub fn with_shape(mut self, shape: Shape) -> (Geometry, Self) {
        let geometry = shape.to_geometry();
        self.set_shape(shape);
        (geometry, self)
    }

    pub fn set_shape(&mut self, shape: Shape) {
        self.valued = (shape.has_values() != [false; 2]).then_some(shape);
    }

    /// What is written for it.
    pub fn shape_of(&self, geometry: &Geometry) -> Shape {
        self.valued
            .clone()
            .unwrap_or_else(|| Shape::flat(geometry))
            .without_empty_members()
    }
}

/// An SVG group or layer.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// Tells apart groups that look alike.
    pub number: usize,
    pub attributes: Vec<(&'static str, String)>,
}

/// An SVG page.
#[derive(Clone, Debug)]
pub struct Page {
    pub view_box: Rect,
    /// From its own units to CSS pixels, of which 96 are an inch.
    pub pixels_from_page: Affine,
    /// Whether it says how large it is.
    pub is_sized: bool,
    /// `width`, `height` and `preserveAspectRatio`, as they were written.
    pub attributes: Vec<(&'static str, String)>,
}
