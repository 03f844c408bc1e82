//! Visibility from clipping: ordering triangles by depth, and picking them.

mod bsp;
mod build;
mod fragment;
mod pick;
mod splitter;

pub use bsp::{Bsp, BspOptions, Order, Viewer};
pub use pick::Pick;
