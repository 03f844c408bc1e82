//! The sizes past which a file is refused.

use super::error::{Failure, Result};

/// Vertices, or primitives of one kind: PLY output indexes with a signed 32-bit `int`.
pub(super) const ITEMS: usize = i32::MAX as usize;

/// Bytes in a file, which is read into memory whole. No larger mesh fits a workstation.
const FILE_BYTES: u64 = 32 << 30;

/// Bytes that a glTF scene may fill once its instances are copied out: twice the largest `.glb`.
pub(super) const SCENE_BYTES: u64 = 8 << 30;

/// Bytes in all of a model's images: a hundred photographic textures of 8K.
pub(super) const IMAGE_BYTES: usize = u32::MAX as usize;

/// Corners of one face. Ear clipping is quadratic at worst, and no modelling tool makes a larger one.
pub(super) const CORNERS: usize = 65_535;

/// Elements of a PLY file, or properties of one of them. Gaussian splats, which are wide, have 62.
pub(super) const PROPERTIES: usize = 1024;

pub(super) fn check_file_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Failure::too_large(format!(
            "the file is over the limit of {} GiB",
            FILE_BYTES >> 30
        )));
    }
    Ok(())
}

pub(super) fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Failure::too_large(format!(
            "{count} {what} are more than the limit of {limit}"
        )));
    }
    Ok(())
}
