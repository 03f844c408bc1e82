//! Fast, watertight clipping of triangles, lines and points, on the GPU or the CPU.
//!
//! A [`Job`] says what to keep and how to share it out. [`Clipper::run`] runs it on a [`Source`], and yields each
//! [`Part`].
//!
//! ```
//! use outcode::{Clipper, Job, Mesh, Volume};
//!
//! let positions = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 3.0, 0.0]];
//! let mesh = Mesh::triangles(&positions, &[0u32, 1, 2])?;
//! let job = Job::new(Volume::from_box([-2.0; 3], [2.0; 3])?);
//!
//! for part in Clipper::cpu().run(&mesh.into(), &job) {
//!     assert_eq!(part?.surfaces()[0].triangles().len(), 3);
//! }
//! # Ok::<(), outcode::Error>(())
//! ```
//!
//! | to | start at |
//! | --- | --- |
//! | cut, cap or dice by planes, polygons, values and grids | [`Job`], [`Region`], [`Footprint`] |
//! | do that to a file, with its attributes and materials | `Model::cut`, behind the feature `formats` |
//! | make one cut of one [`Mesh`], by a shorthand | [`Clipper::clip`], [`Clipper::clip_solid`] |
//! | clip inside your own frame, with no readback | [`gpu`] |
//! | find outlines, or cut into layers | [`Clipper::section`], [`Source::sections`] |
//! | clip positions in f64, such as map coordinates | [`Shifted`], as a [`Source`] |
//! | select triangles, or order them by depth | [`Clipper::pick`], [`Bsp`] |
//! | check a result, ours or yours | [`verify`], [`reference`](mod@reference) |
//! | check that a GPU gives the right bytes | [`check`] |
//! | clip 2D polygons and polylines | [`planar`] |
//! | read and write mesh files and 2D drawings | `formats`, behind `formats` and `drawings` |
//!
//! The manual is the repository's `docs` folder: start at the [tutorial](../../../docs/tutorial.md), [the library](../../../docs/library.md) or
//! [in a renderer](../../../docs/renderer.md). Those links work where `cargo doc` was run in a clone.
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
mod footprint;
#[cfg(feature = "formats")]
pub mod formats;
mod geometry;
pub mod gpu;
mod job;
mod listener;
mod lock;
mod memory;
#[cfg(feature = "formats")]
mod model;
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
pub use footprint::Footprint;
pub use geometry::{
    Arrays, Blend, Clipped, ClippedPolygons, Counts, Depth, Frustum, Indices, Keep, Mesh, Outcode,
    Overlap, Plane, Polygons, Positions, Primitive, Shifted, Volume,
};
pub use job::{CapMaterial, Field, Job, Part, Region, Source};
#[cfg(feature = "formats")]
pub use model::Model;
pub use solid::{Bridges, Caps, Grid, Inspection, Outline, Section, Solid, Tiling};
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
    #[doc = include_str!("../docs/footprints.md")]
    struct Footprints;
    #[doc = include_str!("../docs/jobs.md")]
    struct Jobs;
    #[doc = include_str!("../docs/renderer.md")]
    struct Renderer;
    #[doc = include_str!("../docs/browser.md")]
    struct Browser;
    #[doc = include_str!("../docs/formats.md")]
    struct Formats;
}
