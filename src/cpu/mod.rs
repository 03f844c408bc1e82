//! The native engine: the shaders' stages, on threads and vector instructions.

mod classify;
mod cut;
mod edge;
mod engine;
mod outcodes;
mod path;
mod polygons;

pub(crate) use engine::{Scratch, drafts};
pub(crate) use polygons::{PolygonClipper, clip_polygons};
