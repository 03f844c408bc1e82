//! PLY, as text and as binary of either byte order.

mod blocks;
mod body;
mod header;
mod names;
mod read;
mod write;

pub(super) use blocks::{chunked, read_plain};
pub(super) use read::read;
pub(super) use write::{recounted, vertex_rows, write};
