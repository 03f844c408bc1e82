//! PLY, as text and as binary of either byte order.

mod body;
mod header;
mod names;
mod read;
mod write;

pub(super) use header::Encoding;
pub(super) use read::read;
pub(super) use write::write;
