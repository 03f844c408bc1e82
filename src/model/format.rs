//! The names of the formats. A model only remembers which it came in, since that says what its numbers mean.

use serde::{Deserialize, Serialize};

/// A mesh file format. Reading tells text from binary, and one byte order from the other, by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
    /// A laser scan, in LAS 1.0 to 1.4: `.las`.
    Las,
    /// The same, compressed: `.laz`.
    Laz,
}

impl Format {
    pub(crate) fn is_las(self) -> bool {
        matches!(self, Self::Las | Self::Laz)
    }

    pub(crate) fn is_ply(self) -> bool {
        matches!(self, Self::Ply | Self::PlyBigEndian | Self::PlyText)
    }

    pub(crate) fn is_stl(self) -> bool {
        matches!(self, Self::Stl | Self::StlText)
    }

    pub(crate) fn is_gltf(self) -> bool {
        matches!(self, Self::Glb | Self::Gltf | Self::GltfLinked)
    }
}
