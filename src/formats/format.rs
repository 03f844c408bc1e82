//! The file formats, and the extensions that name them.

use std::path::Path;

use super::error::{Error, Failure};
use super::{encoding, stl};

/// A mesh file format. Reading tells text from binary, and one byte order from the other, by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Binary little-endian PLY: `.ply`.
    Ply,
    /// Binary big-endian PLY.
    PlyBigEndian,
    /// PLY as text.
    PlyText,
    /// Wavefront OBJ, with its materials in an MTL file beside it: `.obj`.
    Obj,
    /// Binary STL: `.stl`. A model whose [origin](super::Model::origin) is not zero is written as text
    /// instead, because binary STL would round it.
    Stl,
    /// STL as text.
    StlText,
    /// Binary glTF 2.0: `.glb`.
    Glb,
    /// glTF 2.0 as JSON, written with its data embedded: `.gltf`.
    Gltf,
    /// The same, with its textures in files beside it, which several models can share.
    GltfLinked,
    /// The 3D Manufacturing Format, which slicers use: `.3mf`.
    ThreeMf,
}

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

    pub(super) fn is_gltf(self) -> bool {
        matches!(self, Self::Glb | Self::Gltf | Self::GltfLinked)
    }
}
