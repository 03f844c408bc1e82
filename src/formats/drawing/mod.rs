//! 2D files: WKT, GeoJSON and SVG, from any one to any other.

mod contents;
mod crossings;
mod feature;
mod file;
mod footprints;
mod geojson;
mod geometry;
mod options;
mod shape;
mod svg_document;
mod svg_page;
pub(super) mod svg_path;
mod svg_read;
mod svg_size;
mod svg_style;
mod svg_write;
mod values;
mod wkt_read;
mod wkt_write;

pub use contents::Drawing;
pub(super) use geojson::geometry_to_json;
pub(super) use geometry::simplest;
pub use options::{DrawingFormat, DrawingOptions};
