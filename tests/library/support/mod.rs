//! What the tests share.

mod buffers;
#[path = "../../common/cuboid.rs"]
mod cuboid;
mod device;
mod engines;
mod judges;
#[path = "../../common/manifold.rs"]
mod manifold;
pub mod raster;
mod scenes;
mod shapes;
mod sites;

pub use outcode::samples::Sample;

pub use self::{
    buffers::*, device::*, engines::*, judges::*, manifold::*, scenes::*, shapes::*, sites::*,
};
