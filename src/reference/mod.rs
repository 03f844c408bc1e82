//! The textbook algorithms, in f64 and written to be read. They share no clipping code with the
//! engines, and [`verify`](crate::verify) holds the engines against them. As an engine itself, the reference
//! borrows only the last step, which snaps a new vertex to axis-aligned planes.
//!
//! Points and planes are homogeneous: a plane keeps `plane.dot(point) >= 0`.

mod alpha;
mod cohen_sutherland;
mod engine;
mod parametric;
mod polygons;
mod sutherland_hodgman;

pub use alpha::alpha_clip;
pub use cohen_sutherland::cohen_sutherland;
pub(crate) use engine::draft;
pub use parametric::{cyrus_beck, liang_barsky};
pub(crate) use polygons::clip_polygons;
pub(crate) use sutherland_hodgman::clip_by;
pub use sutherland_hodgman::{clip_triangle_by_plane, sutherland_hodgman};
