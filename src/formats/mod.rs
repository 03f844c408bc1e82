//! Mesh files: PLY, OBJ with MTL, STL, 3MF and glTF 2.0, from any one to any other.
//!
//! [`Model::read`] flattens a file into one vertex array in world space, and [`Model::write`] keeps
//! as much of it as the format can hold. Both return a warning for whatever they leave out.
//!
//! With the feature `drawings`, `Drawing` does the same for 2D files: WKT, GeoJSON and SVG.

mod adapt;
mod attributes;
mod base_colour;
mod build;
mod caps;
mod clipping;
mod colour;
mod column;
mod contents;
mod coordinates;
#[cfg(feature = "drawings")]
mod drawing;
mod encoding;
mod error;
mod field;
mod file;
mod format;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzz;
mod gltf;
mod halves;
mod image;
mod input;
#[cfg(feature = "drawings")]
mod layers;
mod limits;
mod losses;
mod material;
mod model;
mod obj;
mod options;
mod output;
mod ply;
mod polygon;
mod rebuild;
mod scalar;
mod stl;
mod temporary;
#[cfg(test)]
mod tests;
mod text;
mod three_mf;
mod tiles;
mod tree;
mod unit;
mod weld;

pub use attributes::UvOrigin;
pub use base_colour::BaseColour;
pub use caps::CapMaterial;
#[cfg(feature = "drawings")]
pub use drawing::{Drawing, DrawingFormat, DrawingOptions};
pub use error::{Error, ErrorKind};
pub use field::Field;
pub use format::Format;
pub use halves::Halves;
#[cfg(feature = "drawings")]
pub use layers::{Layer, LayerFormat, Layers};
pub use model::Model;
pub use options::ReadOptions;
pub use temporary::write_whole;
pub use tiles::ModelTile;
