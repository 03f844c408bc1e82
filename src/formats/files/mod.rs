//! A job from files to files.
//!
//! ```text
//! Inputs ──► chunks, or one whole model ──► Clipper::run ──► Model::apply ──► one Transaction
//! ```
//!
//! Only uncapped cuts are made on chunks. Those depend on nothing but their own primitive, so the same job gives the same result either way.

mod cutting;
mod delivery;
mod entry;
mod findings;
mod inputs;
mod layout;
mod pattern;
mod plan;
mod progress;
mod room;
mod run;
mod sinks;
mod streaming;

pub use delivery::Written;
pub use inputs::Inputs;
pub use plan::{Destination, FileJob};
pub use run::Report;
