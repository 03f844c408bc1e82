//! How to read a model.

use super::limits::Budget;
use crate::model::Format;

/// How to read a [`Model`](super::Model).
///
/// ```no_run
/// use outcode::formats::{Model, ReadOptions};
///
/// // For a file that a stranger has uploaded.
/// let options = ReadOptions::new().confined().size_limit(256 << 20);
/// let (model, warnings) = Model::read_with("uploads/7/scene.gltf", options, |_| {})?;
/// # Ok::<(), outcode::formats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct ReadOptions {
    pub(super) format: Option<Format>,
    pub(super) is_confined: bool,
    pub(super) size_limit: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            format: None,
            is_confined: false,
            size_limit: Budget::USUAL,
        }
    }
}

impl ReadOptions {
    /// Takes the format from the name, follows references to other folders, and has a size limit of 1 GiB.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format, whatever the name or the contents suggest.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Reads nothing outside the model's own folder, with links resolved.
    pub fn confined(mut self) -> Self {
        self.is_confined = true;
        self
    }

    /// Sets how many bytes a small file may expand to, by compression or by instances. Any file may
    /// still become 32 times its own size.
    pub fn size_limit(mut self, bytes: u64) -> Self {
        self.size_limit = bytes;
        self
    }
}
