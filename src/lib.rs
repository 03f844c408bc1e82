//! Fast, watertight clipping of triangles, lines and points, on the GPU or the CPU.
//!
//! ```
//! use outcode::{Clipper, Engine, Keep, Mesh, Volume};
//!
//! let positions = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
//! let mesh = Mesh::triangles(&positions, &[0u32, 1, 2])?;
//! let volume = Volume::from_box([-2.0; 3], [2.0; 3])?;
//!
//! let clipped = Clipper::new(Engine::Auto)?.clip(&mesh, &volume, Keep::Inside)?;
//! assert_eq!(clipped.triangles().len(), 3);
//! # Ok::<(), outcode::Error>(())
//! ```
//!
//! | to | start at |
//! | --- | --- |
//! | clip a [`Mesh`] in host memory by a [`Volume`] | [`Clipper::clip`] |
//! | clip inside your own frame, with no readback | [`gpu`] |
//! | cut a solid and keep it closed | [`Clipper::clip_solid`], [`Clipper::section`] |
//! | dice a mesh, or cut it into layers | [`Clipper::tiles`], [`Clipper::sections`] |
//! | cut where a value changes sign | [`Clipper::clip_by_values`] |
//! | clip by hundreds of volumes | [`Clipper::clip_many`] |
//! | clip positions in f64, such as map coordinates | [`Shifted`] |
//! | select triangles, or order them by depth | [`Clipper::pick`], [`Bsp`] |
//! | check a result, ours or yours | [`verify`], [`reference`](mod@reference) |
//! | check that a GPU gives the right bytes | [`check`] |
//! | clip 2D polygons and polylines | `planar`, behind the feature of that name |
//! | read and write mesh files and 2D drawings | `formats`, behind `formats` and `drawings` |
//!
//! On every engine, what is on a plane is inside, triangles that share an edge cut it at the same
//! bits, and nothing is dropped without being counted.
//!
//! The shaders are built to give the same bytes as the CPU on any GPU. So far they have run only on
//! software adapters, where they do: lavapipe, llvmpipe and SwiftShader. [`check`] tests yours.

#![deny(missing_docs, unsafe_code)]
// What holds wgpu's types is shared between threads everywhere but in a browser.
#![cfg_attr(target_family = "wasm", allow(clippy::arc_with_non_send_sync))]

mod assembly;
pub mod check;
mod clipper;
mod cpu;
mod engines;
mod error;
#[cfg(feature = "formats")]
pub mod formats;
mod geometry;
pub mod gpu;
mod lock;
mod memory;
#[cfg(feature = "planar")]
pub mod planar;
pub mod reference;
pub mod samples;
mod slices;
mod solid;
mod values;
pub mod verify;
mod visibility;

pub use clipper::{Clipper, Engine};
pub use error::Error;
pub use geometry::{
    Arrays, Blend, Clipped, ClippedPolygons, Counts, Depth, Frustum, Indices, Keep, Mesh, Outcode,
    Overlap, Plane, Polygons, Positions, Primitive, Shifted, Volume,
};
pub use solid::{Caps, Grid, Inspection, Outline, Solid};
pub use visibility::{Bsp, BspOptions, Order, Pick, Viewer};
pub use {glam, wgpu};

/// Runs the manual's snippets.
#[cfg(all(doctest, feature = "formats"))]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[doc = include_str!("../docs/solids.md")]
    struct Solids;
    #[doc = include_str!("../docs/jobs.md")]
    struct Jobs;
    #[doc = include_str!("../docs/renderer.md")]
    struct Renderer;
    #[doc = include_str!("../docs/browser.md")]
    struct Browser;
    #[doc = include_str!("../docs/formats.md")]
    struct Formats;
}
