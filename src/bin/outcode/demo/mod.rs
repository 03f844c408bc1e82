//! The demo. The command and `integrations/web` both compile this folder, so it may use only the library's
//! public API, `crate::words`, and what its [`Host`] offers.

mod app;
mod camera;
pub mod canvas;
mod crowd_page;
mod cutter;
mod flat_page;
pub mod gui;
mod host;
mod mesh_page;
mod order_page;
mod palette;
mod polygon;
mod section;
mod shapes;
mod watch;
mod widgets;
pub mod window;

pub use host::{Host, Job, Start};
