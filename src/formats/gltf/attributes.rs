//! A scene's vertex attributes, as a model's columns.

use std::collections::BTreeSet;

use super::accessor::{self, Array};
use super::pose::Placing;
use super::scene::Placement;
use super::schema::{self, Document, item};
use super::turn;
use crate::formats::limits;
use crate::formats::warnings::Warnings;
use crate::model::column::{Column, Role};
use crate::model::error::{Failure, Result, quoted};
use crate::model::scalar::Scalar;

/// An empty column for each attribute in the scene, of a type that holds it in every primitive.
pub fn plan_columns(
    document: &Document,
    placements: &[Placement],
    warnings: &mut Warnings,
) -> Result<Vec<Column>> {
    let meshes: BTreeSet<_> = placements.iter().map(|placement| placement.mesh).collect();
    let primitives = meshes
        .into_iter()
        .flat_map(|mesh| &document.meshes[mesh].primitives);
    let mut columns = Vec::<Column>::new();
    for (semantic, &index) in primitives.flat_map(|primitive| &primitive.attributes) {
        let Some(role) = schema::role(semantic) else {
            if !["POSITION", "JOINTS_", "WEIGHTS_"]
                .iter()
                .any(|known| semantic.starts_with(known))
            {
                warnings.add(format!("attribute {} is left out", quoted(semantic)));
            }
            continue;
        };
        let accessor = item(&document.accessors, index, "accessor")?;
        let (scalar, width) = accessor::layout(accessor)
            .map_err(|failure| failure.within(format_args!("accessor {index}")))?;
        let scalar = match role {
            Role::Colour(_) if accessor.normalized => scalar,
            Role::Custom(_) if !accessor.normalized => scalar,
            _ => Scalar::F32,
        };
        match columns.iter_mut().find(|column| column.role == role) {
            Some(column) => {
                column.width = column.width.max(width);
                column.scalar = if column.scalar == scalar {
                    scalar
                } else {
                    Scalar::F32
                };
            }
            None => columns.push(Column::new(role, scalar, width)),
        }
        limits::check(columns.len(), limits::PROPERTIES, "attributes")?;
    }
    for column in &columns {
        if !widths(&column.role).contains(&column.width) {
            return Err(Failure::new(format!(
                "`{}` cannot have {} components",
                schema::semantic(&column.role),
                column.width
            )));
        }
    }
    Ok(columns)
}

pub fn widths(role: &Role) -> &'static [usize] {
    match role {
        Role::Uv(_) => &[2],
        Role::Normal => &[3],
        Role::Tangent => &[4],
        Role::Colour(_) => &[3, 4],
        _ => &[1, 2, 3, 4],
    }
}

pub fn append(column: &mut Column, array: &Array, rows: &[u32], placing: &Placing) {
    let rows = rows.iter().map(|&row| row as usize);
    let turned = rows
        .clone()
        .enumerate()
        .filter_map(|(vertex, row)| Some((placing.of(vertex)?.matrix3, row)));
    match (&column.role, placing.of(0)) {
        (Role::Normal, Some(_)) => {
            column.extend(turned.flat_map(|(matrix, row)| turn::normal(matrix, array.vector(row))))
        }
        (Role::Tangent, Some(_)) => {
            column.extend(turned.flat_map(|(matrix, row)| turn::tangent(matrix, array.vector(row))))
        }
        _ => {
            let (scale, missing) = if column.is_colour() {
                (column.scalar.full(), 1.0)
            } else {
                (1.0, 0.0)
            };
            for row in rows {
                let value = |i| {
                    scale
                        * if i < array.width {
                            array.get(row, i)
                        } else {
                            missing
                        }
                };
                column.extend((0..column.width).map(value));
            }
        }
    }
}
