//! What a 2D file holds besides its geometries.

use std::collections::BTreeMap;

use geo_types::Rect;
use serde_json::value::RawValue;

/// The members of a JSON object, as the text that they were.
pub type Members = BTreeMap<String, Box<RawValue>>;

/// What is known of one geometry besides its shape.
#[derive(Clone, Debug, Default)]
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
    /// `width`, `height` and `preserveAspectRatio`, as they were written.
    pub attributes: Vec<(&'static str, String)>,
}
