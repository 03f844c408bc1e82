//! The library, through its public API. GPU tests run on the adapter that wgpu's environment
//! variables select, and fail if there is none.

mod against_reference;
mod device;
mod doubles;
mod faults;
mod footprints;
mod footprints_on_grids;
mod imperfect_solids;
mod imports;
mod in_place;
mod jobs;
mod layers;
mod limits;
mod line_clippers;
mod locality;
mod manifolds;
mod open_surfaces;
mod pictures;
mod placement;
mod planar;
mod polygon_batches;
mod prepared;
mod same_bytes;
mod scenes;
mod sections;
mod solids;
mod support;
mod tiles;
mod untidy_solids;
mod values;
mod verifier;
mod vertex_formats;
mod visibility;
mod volumes;
mod watertight;
mod worked_examples;
