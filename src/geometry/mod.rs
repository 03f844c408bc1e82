//! Planes, volumes, meshes and results: the words that every engine speaks.

mod arrays;
mod blend;
mod bounds;
mod clipped;
pub(crate) mod columns;
mod descent;
mod draft;
mod extent;
mod frustum;
mod indices;
mod measure;
mod mesh;
mod morton;
mod outcode;
mod plane;
mod polygons;
mod positions;
mod rounded;
mod shifted;
pub(crate) mod strict;
mod tree;
mod volume;

pub use arrays::Arrays;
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
pub use shifted::Shifted;
pub use volume::Volume;

pub(crate) use bounds::{Bounds, Verdict};
pub(crate) use clipped::ClippedData;
pub(crate) use draft::{Draft, Gathered, NewVertex, Part, STRETCH, Stretch, row_of, set_bits};
pub(crate) use extent::Extent;
pub(crate) use indices::{AHEAD, CLUSTER, IndexData, look_up_cluster, members};
pub(crate) use measure::{direction, distance_to_segment, nearest_on_segment, position_key};
pub(crate) use mesh::MeshData;
pub(crate) use morton::LEAST_TO_SORT;
pub(crate) use polygons::{ClippedPolygonData, PolygonData, PolygonFate};
pub(crate) use positions::{PositionData, check_stride};
pub(crate) use rounded::RoundedVolume;
#[cfg(feature = "formats")]
pub(crate) use shifted::COARSE;
pub(crate) use shifted::unshift;
pub(crate) use tree::{BoundsTree, Touched, Wanted};
