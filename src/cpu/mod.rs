//! The native engine: the shaders' stages, on threads and vector instructions.

mod assemble;
mod buffers;
mod classify;
mod columns;
mod cut;
mod edge;
mod engine;
mod outcodes;
mod polygon;
mod polygons;
mod renumber;
mod survey;
mod weld;

pub(crate) use assemble::assemble;
pub(crate) use engine::drafts;
pub(crate) use polygons::{PolygonClipper, clip_polygons};
pub(crate) use survey::{Survey, survey};

/// Memory that one clip leaves for the next.
#[derive(Default)]
pub(crate) struct Scratch {
    narrow_codes: Vec<u8>,
    wide_codes: Vec<u32>,
    table: renumber::Table,
}
