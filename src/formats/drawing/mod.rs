//! 2D files: WKT, GeoJSON and SVG, from any one to any other.

mod contents;
mod feature;
mod file;
mod geojson;
mod geometry;
mod svg_page;
mod svg_read;
mod svg_write;
mod wkt;

pub use contents::Drawing;
pub use file::{DrawingFormat, DrawingOptions};
pub(super) use geojson::geometry_to_json;

const FLATTENED: &str = "z and m coordinates are left out";
