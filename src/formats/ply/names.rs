//! The names that PLY files give to types, elements and properties.

use crate::formats::column::{Column, Role};

use crate::formats::scalar::Scalar;
use crate::geometry::Primitive;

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

/// Properties that belong together. The first entry that fits is taken, on reading and on writing.
pub const GROUPS: [(Role, &[&str]); 14] = [
    (Role::Normal, &["nx", "ny", "nz"]),
    (Role::Normal, &["normal_x", "normal_y", "normal_z"]),
    (Role::Tangent, &["tx", "ty", "tz", "tw"]),
    (Role::Colour(0), &["red", "green", "blue", "alpha"]),
    (Role::Colour(0), &["red", "green", "blue"]),
    (Role::Colour(0), &["r", "g", "b", "a"]),
    (Role::Colour(0), &["r", "g", "b"]),
    (
        Role::Colour(0),
        &["diffuse_red", "diffuse_green", "diffuse_blue"],
    ),
    (Role::Uv(0), &["s", "t"]),
    (Role::Uv(0), &["u", "v"]),
    (Role::Uv(0), &["texture_u", "texture_v"]),
    (Role::Uv(0), &["texture_s", "texture_t"]),
    (Role::Smoothing, &["smoothing_group"]),
    (Role::CapPlane, &["cap_plane"]),
];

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

pub fn of_components(column: &Column) -> Vec<String> {
    if !column.ply_names.is_empty() {
        return column.ply_names.clone();
    }
    if let Some((_, names)) = GROUPS
        .iter()
        .find(|(role, names)| *role == column.role && names.len() == column.width)
    {
        return names.iter().map(|&name| name.into()).collect();
    }
    let name = column.role.name().replace(
        |c: char| c.is_whitespace() || c.is_control() || c == '\\',
        "_",
    );
    match column.width {
        1 => vec![name],
        width => (0..width)
            .map(|component| format!("{name}_{component}"))
            .collect(),
    }
}
