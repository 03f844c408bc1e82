//! Planes, volumes, meshes and results: the words that every engine speaks.

mod arrays;
mod blend;
mod bounds;
mod boxes;
mod cells;
mod clipped;
pub(crate) mod columns;
mod descent;
mod doubles;
mod draft;
mod extent;
mod float;
mod frustum;
mod gauge;
mod indices;
mod measure;
mod mesh;
mod morton;
mod outcode;
mod plane;
mod polygons;
mod positions;
mod reach;
mod rounded;
mod shifted;
pub(crate) mod strict;
mod survey;
mod tree;
mod view;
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
#[cfg(feature = "formats")]
pub(crate) use boxes::describe_bounds;
pub(crate) use boxes::{box_around, united};
pub(crate) use cells::{Cells, Edges};
pub(crate) use clipped::ClippedData;
pub(crate) use doubles::{Doubles, OwnedDoubles, shift};
pub(crate) use draft::{Draft, Gathered, NewVertex, Part, Run, STRETCH, Stretch, row_of, set_bits};
pub(crate) use extent::Extent;
pub(crate) use float::{Float, Precision, Vector};
pub(crate) use gauge::Gauge;
pub(crate) use indices::{AHEAD, CLUSTER, IndexData, look_up_cluster, members, undirected_edges};
pub(crate) use measure::{
    INFINITE_VALUE, bounded, direction, distance_to_segment, orient, orient_closely, position_key,
};
pub(crate) use mesh::MeshData;
pub(crate) use morton::LEAST_TO_SORT;
pub(crate) use polygons::{ClippedPolygonData, PolygonData, PolygonFate};
pub(crate) use positions::{PositionData, check_stride};
pub(crate) use reach::{Reaches, tolerance};
pub(crate) use rounded::RoundedVolume;
#[cfg(feature = "formats")]
pub(crate) use shifted::COARSE;
#[cfg(feature = "formats")]
pub(crate) use shifted::unshift;
pub(crate) use survey::Survey;
pub(crate) use tree::{BoundsTree, Touched, Wanted};
pub(crate) use view::View;
