//! The names of a column's components, such as `nx` or `red`. They are the ones usual in PLY files.

use super::column::{Column, Role};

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

pub fn of_components(column: &Column) -> Vec<String> {
    if !column.ply_names.is_empty() || column.role == Role::Record {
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
