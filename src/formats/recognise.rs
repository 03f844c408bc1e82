//! Tells a file's format from its name or its contents.

use std::path::Path;

use super::{encoding, stl};
use crate::model::Format;
use crate::model::error::{Error, Failure};

impl Format {
    /// The format that a path's extension names, in upper or lower case.
    ///
    /// ```
    /// use outcode::formats::Format;
    ///
    /// assert_eq!(Format::from_path("Bracket.STL")?, Format::Stl);
    /// assert!(Format::from_path("bracket.step").is_err());
    /// # Ok::<(), outcode::formats::Error>(())
    /// ```
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("ply") => Ok(Self::Ply),
            Some("obj") => Ok(Self::Obj),
            Some("stl") => Ok(Self::Stl),
            Some("glb") => Ok(Self::Glb),
            Some("gltf") => Ok(Self::Gltf),
            Some("3mf") => Ok(Self::ThreeMf),
            _ => Err(Error::new(
                path,
                Failure::unsupported(
                    "unknown format: the name must end in .ply, .obj, .stl, .3mf, .glb or .gltf",
                ),
            )),
        }
    }

    /// The format that a file's contents suggest. What is plainly no other is taken for OBJ.
    pub(super) fn guess(bytes: &[u8]) -> Self {
        let start = encoding::decode(&bytes[..bytes.len().min(1024)])
            .trim_ascii_start()
            .to_ascii_lowercase();
        match &start[..] {
            _ if stl::is_likely(bytes) => Self::Stl,
            [b'p', b'l', b'y', ..] => Self::Ply,
            [b'g', b'l', b't', b'f', ..] => Self::Glb,
            [b'{', ..] => Self::Gltf,
            [b'p', b'k', 3, 4, ..] => Self::ThreeMf,
            _ => Self::Obj,
        }
    }
}
