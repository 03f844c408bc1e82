//! 2D clipping in f64, on [`geo_types`], with true pieces: where a polygon falls apart, each part
//! is a valid polygon of its own, with its holes and no bridges.
//!
//! ```
//! use outcode::planar::{Options, Window, geo_types::{Rect, polygon}};
//!
//! // Cutting off the foot of a U leaves its two arms.
//! let u = polygon![
//!     (x: 0., y: 0.), (x: 3., y: 0.), (x: 3., y: 3.), (x: 2., y: 3.),
//!     (x: 2., y: 1.), (x: 1., y: 1.), (x: 1., y: 3.), (x: 0., y: 3.),
//! ];
//! let window = Window::rect(Rect::new((-1.0, 1.0), (4.0, 4.0)))?;
//! assert_eq!(window.clip_polygon(&u, Options::new())?.0.len(), 2);
//! # Ok::<(), outcode::Error>(())
//! ```

mod borders;
mod chains;
mod clip;
mod convex;
#[cfg(feature = "drawings")]
mod groups;
mod locator;
mod neighbours;
mod options;
mod overlay;
mod pieces;
mod plan;
pub(crate) mod polyline;
mod predicates;
mod region;
mod rings;
mod simple;
mod sweep_line;
mod trace;
mod viewport;
mod weiler_atherton;
mod window;

pub use geo_types;
pub use options::{FillRule, Options};
pub use overlay::fill;
pub use viewport::Viewport;
pub use window::Window;

pub(crate) use neighbours::share_corners;
pub(crate) use plan::{Edge, Place, Plan, mended};
#[cfg(feature = "drawings")]
pub(crate) use {groups::fill_in_groups, pieces::double_area, rings::rings_of};
