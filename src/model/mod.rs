//! A model: primitives over one array of vertices, with their columns of attributes, groups and materials.
//!
//! It is a source for a job, and carries all of that over to the job's parts. `formats` reads and writes it.

mod attributes;
mod base_colour;
mod build;
mod caps;
mod clipping;
pub(crate) mod colour;
pub(crate) mod column;
mod contents;
pub(crate) mod coordinates;
mod data;
pub(crate) mod error;
mod format;
pub(crate) mod image;
mod join;
mod levels;
pub(crate) mod material;
pub(crate) mod names;
pub(crate) mod paint;
pub(crate) mod project;
pub(crate) mod rebuild;
pub(crate) mod scalar;
pub(crate) mod scan;
mod shorthands;
mod stored;
pub(crate) mod tree;
pub(crate) mod unit;
pub(crate) mod weld;

pub use attributes::UvOrigin;
pub use base_colour::BaseColour;
pub use data::Model;
pub use format::Format;
pub use shorthands::{Halves, ModelTile};

pub(crate) use data::{GroupedRange, Grouping, KINDS, first_bad_index};
