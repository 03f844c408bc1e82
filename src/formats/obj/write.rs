//! Writes a model as OBJ.

use std::ops::Range;

use super::{NO_GROUP, NO_MATERIAL, mtl};
use crate::formats::digits;
use crate::formats::losses::Losses;
use crate::formats::output::Output;
use crate::formats::text::{Print, safe_name};
use crate::geometry::Primitive;
use crate::geometry::position_key;
use crate::model::column::{self, Column, Role};
use crate::model::error::Result;
use crate::model::material::Original;
use crate::model::weld::weld;
use crate::model::{Grouping, KINDS, Model};

pub fn write(model: &Model, output: &mut Output) -> Result<()> {
    let mut losses = Losses {
        format: "OBJ",
        model,
        warnings: &mut output.warnings,
    };
    losses.of_vertex_columns(|column| {
        matches!(column.role, Role::Normal | Role::Uv(0) | Role::Colour(0))
    });
    losses.of_primitive_columns(|kind, role| {
        kind == Primitive::Triangles && *role == Role::Smoothing
    });
    losses.of_material_extras(|material| matches!(material.original, Original::Mtl(_)));

    output.write("# OBJ from outcode\n")?;
    if let Some(copyright) = &model.copyright {
        output.write(format!("# {}\n", safe_name(copyright)))?;
    }
    let materials = mtl::names(model);
    if model
        .groupings_in_use()
        .any(|grouping| grouping.material.is_some())
    {
        let file = mtl::write(&model.library, &materials, output)?;
        output.write(format!("mtllib {file}\n"))?;
    }

    let vertices = Vertices::new(model);
    vertices.write(output)?;
    let mut current = model.grouping(None);
    for kind in KINDS {
        for (rows, grouping) in model.ranges_by_object(kind) {
            output.write(change_grouping(current, grouping, &materials))?;
            current = grouping;
            output.rows(rows, |rows, text| vertices.print_shapes(kind, rows, text))?;
        }
    }
    Ok(())
}

fn change_grouping(from: &Grouping, to: &Grouping, materials: &mtl::Names) -> String {
    let or = |name: &str, fallback: &str| {
        Some(safe_name(name))
            .filter(|name| !name.is_empty())
            .unwrap_or(fallback.into())
    };
    let mut text = String::new();
    if (&from.name, from.instance) != (&to.name, to.instance) {
        text += &format!("o {}\n", or(&to.name, "object"));
    }
    // A cap stays in its body's group. If that has none, it gets one for its plane.
    let group = |grouping: &Grouping| match grouping.cap {
        Some(plane) if grouping.group.is_empty() => format!("cap_{plane}"),
        _ => grouping.group.clone(),
    };
    if group(from) != group(to) {
        text += &format!("g {}\n", or(&group(to), NO_GROUP));
    }
    if from.material != to.material {
        text += &format!(
            "usemtl {}\n",
            to.material
                .map_or(NO_MATERIAL, |material| &materials[&material])
        );
    }
    text
}

struct Vertices<'a> {
    model: &'a Model,
    colours: Option<&'a Column>,
    uvs: Option<&'a Column>,
    normals: Option<&'a Column>,
    /// The `v` line of each vertex and the vertex of each `v` line, unless they are one to one.
    welded: Option<(Vec<u32>, Vec<u32>)>,
}

impl<'a> Vertices<'a> {
    fn new(model: &'a Model) -> Self {
        let [colours, uvs, normals] =
            [Role::Colour(0), Role::Uv(0), Role::Normal].map(|role| model.column(&role));
        // Vertices that differ only in UV or normal share a `v` line, so seams do not open the mesh.
        // Points and lines cannot name a normal, so they need the lists to run side by side.
        let only_faces =
            model.points().is_empty() && (normals.is_none() || model.lines().is_empty());
        let seams = (uvs.is_some() || normals.is_some()) && only_faces;
        let key = |vertex| {
            let colour = colours.map(|colours| colours.floats::<4>(vertex).map(f32::to_bits));
            (position_key(model.coordinates.world(vertex)), colour)
        };
        let welded = seams.then(|| weld((0..model.coordinates.len()).map(key)));
        Self {
            model,
            colours,
            uvs,
            normals,
            welded,
        }
    }

    fn write(&self, output: &mut Output) -> Result<()> {
        let (model, count) = (self.model, self.model.coordinates.len());
        let firsts = self.welded.as_ref().map(|welded| &welded.1);
        let positions = firsts.map_or(count, Vec::len);
        let lists = self.uvs.iter().chain(&self.normals).count();
        output.rows_expected = positions + lists * count + model.primitive_count();

        write_list(output, "v", positions, |row, line| {
            let vertex = firsts.map_or(row, |firsts| firsts[row] as usize);
            model.coordinates.print(vertex, line);
            if let Some(colours) = self.colours {
                line.floats(colours.floats::<4>(vertex).into_iter().take(colours.width));
            }
        })?;
        if let Some(uvs) = self.uvs {
            write_list(output, "vt", count, |row, line| {
                line.floats(model.bottom_up(uvs.floats(row)))
            })?;
        }
        if let Some(normals) = self.normals {
            write_list(output, "vn", count, |row, line| {
                line.floats(normals.floats::<3>(row))
            })?;
        }
        Ok(())
    }

    fn print_shapes(&self, kind: Primitive, rows: Range<usize>, text: &mut Vec<u8>) {
        let primitives = self.model.of(kind);
        let is_face = kind == Primitive::Triangles;
        let smoothing = column::find(&primitives.columns, &Role::Smoothing).filter(|_| is_face);
        let has_uv = self.uvs.is_some() && kind != Primitive::Points;
        for row in rows {
            if let Some(groups) = smoothing
                && groups.get(row, 0) != row.checked_sub(1).map_or(0.0, |last| groups.get(last, 0))
            {
                text.extend(format!("s {}\n", groups.get(row, 0) as u32).bytes());
            }
            let corners = &primitives.indices[row * kind.corners()..][..kind.corners()];
            let has_normal = is_face
                && self.normals.is_some_and(|normals| {
                    corners
                        .iter()
                        .all(|&vertex| normals.floats(vertex as usize) != [0.0; 3])
                });
            // A copy of a fixed size needs no call. It holds three corners of three numbers.
            let (mut line, mut end) = ([b"plf"[kind as usize]; 104], 1);
            let mut add = |mark: u8, number: Option<u32>| {
                line[end] = mark;
                end +=
                    1 + number.map_or(0, |number| digits::print(number + 1, &mut line[end + 1..]));
            };
            for &vertex in corners {
                add(
                    b' ',
                    Some((self.welded.as_ref()).map_or(vertex, |welded| welded.0[vertex as usize])),
                );
                if has_uv || has_normal {
                    add(b'/', has_uv.then_some(vertex));
                }
                if has_normal {
                    add(b'/', Some(vertex));
                }
            }
            add(b'\n', None);
            text.extend_from_slice(&line);
            text.truncate(text.len() - line.len() + end);
        }
    }
}

fn write_list(
    output: &mut Output,
    keyword: &str,
    count: usize,
    print: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> Result<()> {
    output.rows(0..count, |rows, text| {
        for row in rows {
            text.extend_from_slice(keyword.as_bytes());
            print(row, text);
            text.push(b'\n');
        }
    })
}
