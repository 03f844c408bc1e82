//! A cut as a value, and the one place where it is run.
//!
//! A [`Job`] says what to keep, how to share that out and whether to cap it. [`Clipper::run`](crate::Clipper::run)
//! does that to a [`Source`], and yields each [`Part`].

mod field;
mod part;
mod plan;
mod region;
mod run;
mod sides;
mod source;
mod tally;
mod whole;

pub use field::Field;
pub use part::Part;
pub use plan::{CapMaterial, Job};
pub use region::Region;
pub use source::Source;
#[cfg(feature = "formats")]
pub use tally::Tally;

#[cfg(feature = "formats")]
pub(crate) use {
    field::Level,
    source::{Key, Properties},
};
