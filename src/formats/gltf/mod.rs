//! glTF 2.0, as JSON and as GLB.
//!
//! The `gltf` crate reads transforms in single precision, which would move a map's tiles by
//! decimetres, and drops the material extensions that it does not know. So the few objects that
//! describe geometry are declared here, and materials pass through as JSON.

mod accessor;
mod attributes;
mod compression;
mod container;
mod flatten;
mod materials;
mod nodes;
mod pack;
mod pose;
mod read;
mod scene;
mod schema;
mod turn;
mod write;
mod written;

pub(super) use container::Container;
pub(super) use read::read;
pub(super) use write::write;
