//! The library, through its public API. GPU tests run on the adapter that wgpu's environment
//! variables select, and fail if there is none.

mod against_reference;
mod device;
mod faults;
mod limits;
mod line_clippers;
mod manifolds;
mod pictures;
#[cfg(feature = "planar")]
mod planar;
mod polygon_batches;
mod prepared;
mod raster;
mod same_bytes;
mod solids;
mod support;
mod untidy_solids;
mod verifier;
mod visibility;
mod volumes;
mod watertight;
mod worked_examples;
