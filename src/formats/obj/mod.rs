//! Wavefront OBJ, and its materials in MTL.

mod blocks;
pub(super) mod mtl;
mod parse;
mod read;
mod statements;
mod write;

pub(super) use read::{read, read_plain};
pub(super) use write::write;

/// What Blender writes after `usemtl` to go back to having no material.
const NO_MATERIAL: &str = "(null)";
/// The group that faces are in until they are put in another.
const NO_GROUP: &str = "default";
