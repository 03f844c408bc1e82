//! Cuts through solids: caps that close them again, and section outlines.
//!
//! The promise is *manifold in, manifold out*: if every edge of the input is on exactly two faces, once
//! each way, so is every edge of the result. All of it is done on vertex numbers, so rounding can bend
//! a cap, but cannot tear one. `docs/solids.md` has the method with a picture.
//!
//! | step | module |
//! | --- | --- |
//! | find the faces that lie in a plane, and move each to its solid's side | `coplanar` |
//! | chain the engine's rim into loops | `rim`, `seams`, `chain` |
//! | bridge small gaps, but not in an open surface | `gaps`, `openness` |
//! | close each wall's outlines along the volume's creases | `polytope`, `room`, `creases`, `enclosure`, `fill` |
//! | or along a footprint's | `prism`, `strips` |
//! | sort each wall's outlines into faces with holes | `faces`, and `groups` and `bodies` where that is unclear |
//! | fill each face with triangles | `filling`: `sweep` and `flips`, or `tangle` if its outline touches or crosses itself |
//! | split any edge that is on more than two faces | `unique_edges` |
//! | join the caps to the surface | `sides`, `caps` |
//!
//! `stages` makes several such cuts in turn, and `tiles` repeats one. `sections` finds many outlines in one pass,
//! and `inspection` measures a solid.

mod bodies;
mod caps;
mod chain;
mod coplanar;
mod creases;
mod cut;
mod cutting;
mod enclosure;
mod faces;
mod faulty_edges;
mod fill;
mod filling;
mod flat;
mod flips;
mod gaps;
mod groups;
mod inspection;
mod openness;
mod outline;
mod polytope;
mod prism;
mod ray;
mod rim;
mod room;
mod seams;
mod sections;
mod sheet;
mod sides;
mod stages;
mod strips;
mod sweep;
mod tangle;
mod tiles;
mod unique_edges;
mod uvs;
mod vertices;
mod walls;

pub use caps::Caps;
pub use cutting::Solid;
pub use gaps::Bridges;
pub use inspection::Inspection;
pub use outline::Outline;
pub use sections::Section;
pub use tiles::{Grid, Tiling};

pub(crate) use prism::Prism;
pub(crate) use sections::Slicing;
pub(crate) use sheet::Sheet;
pub(crate) use sides::Sides;
pub(crate) use stages::Stages;
pub(crate) use tiles::{Remains, Whole};
#[cfg(feature = "formats")]
pub(crate) use {bodies::edge_balance, caps::Seams};
