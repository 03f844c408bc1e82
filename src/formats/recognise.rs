//! Tells a file's format from its name or its contents.

use std::path::Path;

use super::{encoding, las, stl};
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
            Some("las") => Ok(Self::Las),
            Some("laz") => Ok(Self::Laz),
            _ => Err(Error::new(
                path,
                Failure::unsupported(
                    "unknown format: the name must end in .ply, .obj, .stl, .3mf, .glb, .gltf, .las or .laz",
                ),
            )),
        }
    }

    /// The format that the start of a file of `size` bytes suggests. What is plainly no other is taken for OBJ.
    pub(super) fn guess(start: &[u8], size: u64) -> Self {
        let start = &start[..start.len().min(stl::TELLING as usize)];
        match &encoding::decode(start)
            .trim_ascii_start()
            .to_ascii_lowercase()[..]
        {
            _ if stl::is_likely(start, size) => Self::Stl,
            _ if let Some(format) = las::recognise(start) => format,
            [b'p', b'l', b'y', ..] => Self::Ply,
            [b'g', b'l', b't', b'f', ..] => Self::Glb,
            [b'{', ..] => Self::Gltf,
            [b'p', b'k', 3, 4, ..] => Self::ThreeMf,
            _ => Self::Obj,
        }
    }
}
