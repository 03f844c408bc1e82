//! The native engine: the shaders' stages, on threads and vector instructions.

mod classify;
mod cut;
mod edge;
mod engine;
mod footprint;
mod outcodes;
mod path;
mod polygons;
mod precision;

pub(crate) use engine::{Scratch, drafts, drafts_of_sifted};
pub(crate) use footprint::sift;
pub(crate) use polygons::{PolygonClipper, clip_polygons};
