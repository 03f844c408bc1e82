//! Planes, volumes, meshes and results: the words that every engine speaks.

mod blend;
mod bounds;
mod clipped;
mod draft;
mod frustum;
mod indices;
mod mesh;
mod morton;
mod outcode;
mod plane;
mod polygons;
mod positions;
mod volume;
mod walls;

pub use blend::Blend;
pub use bounds::Overlap;
pub use clipped::{Clipped, Counts, Keep};
pub use frustum::{Depth, Frustum};
pub use indices::Indices;
pub use mesh::{Mesh, Primitive};
pub use outcode::Outcode;
pub use plane::Plane;
pub use polygons::{ClippedPolygons, Polygons};
pub use positions::Positions;
pub use volume::Volume;

pub(crate) use bounds::{Bounds, BoundsTree, Verdict, level_sizes};
pub(crate) use clipped::Store;
pub(crate) use draft::{Draft, Gathered, NewVertex, Part, SECTION, Section, set_bits};
pub(crate) use indices::{CLUSTER, IndexData};
pub(crate) use mesh::Source;
pub(crate) use polygons::{Outlines, PolygonFate, PolygonStore};
pub(crate) use positions::{Points, check_stride};
pub(crate) use walls::Walls;
