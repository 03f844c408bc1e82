//! Mesh files: PLY, OBJ with MTL, STL, 3MF, glTF 2.0, LAS and LAZ, from any one to any other.
//!
//! [`Model::read`] flattens a file into one vertex array in world space, and [`Model::write`] keeps
//! as much of it as the format can hold. Both return a warning for whatever they leave out. A
//! [`Transaction`] writes several files, all or none. A [`FileJob`] goes from files to files, and passes scans
//! of any size through a fixed amount of memory.
//!
//! With the feature `drawings`, `Drawing` does the same for 2D files: WKT, GeoJSON and SVG.

mod adapt;
mod chunks;
mod digits;
#[cfg(feature = "drawings")]
mod drawing;
mod encoding;
mod file;
mod files;
mod flow;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzz;
mod gltf;
mod growing;
mod input;
mod las;
#[cfg(feature = "drawings")]
mod layers;
mod limits;
mod losses;
mod obj;
mod options;
mod output;
mod ply;
mod polygon;
mod recognise;
mod stl;
#[cfg(test)]
mod tests;
mod text;
mod three_mf;
mod transaction;
mod warnings;

#[cfg(feature = "drawings")]
pub use drawing::{Drawing, DrawingFormat, DrawingOptions};
pub use files::{Destination, FileJob, Inputs, Report, Written};
#[cfg(feature = "drawings")]
pub use layers::{Layer, LayerFormat, Layers};
pub use options::ReadOptions;
pub use transaction::{Transaction, write_whole};

pub use crate::job::{CapMaterial, Field, Tally};
pub use crate::model::error::{Error, ErrorKind};
pub use crate::model::{BaseColour, Format, Halves, Model, ModelTile, UvOrigin};
