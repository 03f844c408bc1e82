//! The names that PLY files give to types, elements and properties.

use crate::geometry::Primitive;
pub use crate::model::names::{GROUPS, of_components};
use crate::model::scalar::Scalar;

/// The original name of each type, which is the one written, and its later synonym.
pub const TYPES: [(Scalar, &str, &str); 10] = [
    (Scalar::I8, "char", "int8"),
    (Scalar::U8, "uchar", "uint8"),
    (Scalar::I16, "short", "int16"),
    (Scalar::U16, "ushort", "uint16"),
    (Scalar::I32, "int", "int32"),
    (Scalar::U32, "uint", "uint32"),
    (Scalar::F32, "float", "float32"),
    (Scalar::F64, "double", "float64"),
    (Scalar::I64, "int64", "long"),
    (Scalar::U64, "uint64", "ulong"),
];

pub const AXES: [&str; 3] = ["x", "y", "z"];
pub const CORNER_LISTS: [&str; 2] = ["vertex_indices", "vertex_index"];
/// The properties of an edge. A point has the first alone.
pub const ENDS: [&str; 2] = ["vertex1", "vertex2"];

/// MeshLab's conventions: a comment for each image, and a face's choice among them.
pub const TEXTURE_COMMENT: &str = "TextureFile";
pub const TEXTURE_NUMBER: &str = "texnumber";

pub fn of_type(scalar: Scalar) -> &'static str {
    TYPES[scalar as usize].1
}

pub fn of_element(kind: Primitive) -> &'static str {
    match kind {
        Primitive::Points => "point",
        Primitive::Lines => "edge",
        Primitive::Triangles => "face",
    }
}
