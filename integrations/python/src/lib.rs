//! `outcode._native`: the compiled half of the Python package.
//!
//! The Python half checks and converts its arguments, and knows trimesh, PyVista and shapely. This half takes
//! contiguous arrays of a few types, and works on them without the interpreter's lock.

#![forbid(unsafe_code)]

mod arrays;
mod errors;
mod files;
mod indices;
mod inspection;
mod job;
mod mixing;
mod model;
mod planar;
mod runtime;
mod sections;
mod tables;
mod volume;
mod watch;

/// The compiled half of outcode. Nothing here is public.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        arrays::{cut_arrays, inspect_arrays, sections_of_arrays},
        files::{bounds_of_files, cut_files},
        indices::{narrow, widen},
        job::Job,
        mixing::mix,
        model::Model,
        planar::Window,
        sections::{fill_layer, layer_axes},
        volume::{Footprint, box_planes, check_planes, frustum_planes},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
