//! The library, through its public API. GPU tests run on the adapter that wgpu's environment
//! variables select, and fail if there is none.

mod against_reference;
mod device;
mod faults;
mod limits;
mod line_clippers;
mod pictures;
#[cfg(feature = "planar")]
mod planar;
mod polygon_batches;
mod prepared;
mod raster;
#[allow(dead_code, reason = "the tests choose their own sizes")]
#[path = "../../src/bin/outcode/samples.rs"]
mod samples;
mod solids;
mod support;
mod verifier;
mod visibility;
mod volumes;
mod watertight;
mod worked_examples;
