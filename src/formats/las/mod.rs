//! LAS 1.0 to 1.4 (ASPRS, revision 15), and LAZ, which is LAS with its points compressed.
//!
//! A point's record is copied as it is, and so are the header and the other records. The `las` crate decodes all of
//! those and builds them again, so only `laz` is used, for its codec.

mod compression;
mod fields;
mod header;
mod lattice;
mod packing;
mod read;
mod write;

pub(super) use header::recognise;
pub(super) use packing::{Needs, Packing};
pub(super) use read::{chunked, read};
pub(super) use write::{Writer, write};
