//! Cuts through solids: caps that close them again, and section outlines.
//!
//! Everything here is bookkeeping on directed edges. The engine gives the *rim*, where the kept
//! surface ends. Each rim edge goes to a wall of the volume; segments along the volume's creases
//! close each wall's outline; and a triangulation fills it. Every step keeps the boundary exactly,
//! whatever rounding has done to the geometry, so a closed solid stays closed.

mod caps;
mod chain;
mod coplanar;
mod creases;
mod cutting;
mod enclosure;
mod outline;
mod polytope;
mod rim;
mod survey;
mod triangulate;
mod winding;

pub use caps::Caps;
pub use cutting::Solid;
pub use outline::Outline;
