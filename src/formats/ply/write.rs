//! Writes a model as PLY.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::header::Encoding;
use super::names;
use crate::formats::losses::Losses;
use crate::formats::output::Output;
use crate::formats::text::Print;
use crate::formats::warnings::Warnings;
use crate::geometry::Primitive;
use crate::model::column::{Column, Role};
use crate::model::error::{Result, one_line};
use crate::model::material::Original;
use crate::model::scalar::{Scalar, copy_each};
use crate::model::{Format, KINDS, Model};

fn encoding_of(format: Format) -> Encoding {
    match format {
        Format::PlyText => Encoding::Text,
        Format::PlyBigEndian => Encoding::BigEndian,
        _ => Encoding::LittleEndian,
    }
}

/// The body of a cloud's file.
pub fn vertex_rows(model: &Model, format: Format) -> Vec<u8> {
    let (element, mut bytes) = (vertex_element(model, &mut Warnings::default()), Vec::new());
    element.encode(0..element.count, encoding_of(format), &mut bytes);
    bytes
}

/// The header for so many vertices, from the file of a cloud that has none.
pub fn recounted(empty: &[u8], count: u64) -> Vec<u8> {
    let line = |count: u64| format!("\nelement vertex {count}\n");
    let header = String::from_utf8_lossy(empty);
    header.replacen(&line(0), &line(count), 1).into()
}

pub fn write(model: &Model, format: Format, output: &mut Output) -> Result<()> {
    let encoding = encoding_of(format);
    let mut losses = Losses {
        format: "PLY",
        model,
        warnings: &mut output.warnings,
    };
    losses.of_names();
    losses.of_materials("materials, beyond a colour texture", |material| {
        matches!(material.original, Original::None)
    });

    let (textures, texture_numbers) = number_textures(model);
    let mut elements = vec![vertex_element(model, &mut output.warnings)];
    for kind in KINDS.into_iter().filter(|&kind| needs_element(model, kind)) {
        let mut element = primitive_element(model, kind);
        if let (Primitive::Triangles, Some(numbers)) = (kind, &texture_numbers) {
            element.add(Cow::Borrowed(numbers));
        }
        elements.push(element);
    }

    output.write(format!("ply\nformat {} 1.0\n", encoding.name()))?;
    for comment in &model.comments {
        output.write(one_line(comment) + "\n")?;
    }
    for texture in textures {
        let file = output.image(model.library.image_of(texture))?;
        output.write(format!("comment {} {file}\n", names::TEXTURE_COMMENT))?;
    }
    for element in &elements {
        output.write(&element.declaration)?;
    }
    output.write("end_header\n")?;

    output.rows_expected = elements.iter().map(|element| element.count).sum();
    for element in &elements {
        output.rows(0..element.count, |rows, bytes| {
            element.encode(rows, encoding, bytes)
        })?;
    }
    Ok(())
}

/// A plain point cloud is its vertices, and needs no element for its points.
fn needs_element(model: &Model, kind: Primitive) -> bool {
    let cloud = || {
        model.primitive_count() == model.points().len()
            && model
                .points()
                .iter()
                .copied()
                .eq(0..model.coordinates.len() as u32)
            && model.of(kind).columns.is_empty()
    };
    (model.of(kind).declared || model.count(kind) > 0) && !(kind == Primitive::Points && cloud())
}

/// The faces' colour textures and, if faces differ in that, the number of each one's texture.
fn number_textures(model: &Model) -> (Vec<usize>, Option<Column>) {
    let (mut textures, mut numbers, mut runs) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (faces, grouping) in model.grouped_ranges(Primitive::Triangles) {
        let texture = grouping
            .material
            .and_then(|material| model.library.materials[material].colour_texture);
        let number = texture.map(|texture| {
            *numbers.entry(texture).or_insert_with(|| {
                textures.push(texture);
                textures.len() - 1
            })
        });
        runs.push((faces.end, number));
    }
    let numbers = runs.iter().any(|run| run.1 != runs[0].1).then(|| {
        let mut column = Column::new(Role::Custom(names::TEXTURE_NUMBER.into()), Scalar::I32, 1);
        for &(end, number) in &runs {
            column.fill_to(end, number.map_or(-1.0, |number| number as f64));
        }
        column
    });
    (textures, numbers)
}

/// Adjacent values of one type in each row.
struct Block<'a> {
    scalar: Scalar,
    width: usize,
    /// Little-endian.
    bytes: Cow<'a, [u8]>,
}

impl<'a> Block<'a> {
    fn borrowing<T: bytemuck::Pod>(scalar: Scalar, width: usize, values: &'a [T]) -> Self {
        let mut bytes = Cow::Borrowed(bytemuck::cast_slice(values));
        if cfg!(target_endian = "big") {
            bytes
                .to_mut()
                .chunks_exact_mut(scalar.size())
                .for_each(<[u8]>::reverse);
        }
        Self {
            scalar,
            width,
            bytes,
        }
    }

    fn row_size(&self) -> usize {
        self.width * self.scalar.size()
    }

    fn rows(&self, rows: Range<usize>) -> &[u8] {
        &self.bytes[rows.start * self.row_size()..rows.end * self.row_size()]
    }
}

struct Element<'a> {
    count: usize,
    /// Its lines of the header.
    declaration: String,
    names: Vec<String>,
    /// Whether a row starts with the length of a list of three corners.
    is_face: bool,
    blocks: Vec<Block<'a>>,
}

fn vertex_element<'a>(model: &'a Model, warnings: &mut Warnings) -> Element<'a> {
    let coordinates = &model.coordinates;
    let mut element = Element::new("vertex", coordinates.len());
    let positions = match &coordinates.exact {
        Some(exact) if coordinates.double || coordinates.prefers_double => {
            Block::borrowing(Scalar::F64, 3, exact)
        }
        _ => Block::borrowing(Scalar::F32, 3, &coordinates.local),
    };
    element.add_block(positions, names::AXES.map(String::from));
    for column in &model.columns {
        let rows = 0..column.len();
        element.add(match column.role {
            Role::Uv(_) if model.v_from_top => Cow::Owned(Column::of_floats(
                column.role.clone(),
                rows.map(|row| model.bottom_up(column.floats(row))),
            )),
            Role::Colour(_) if column.ply_names.is_empty() && column.scalar != Scalar::U8 => {
                Cow::Owned(colour_bytes(column, warnings))
            }
            _ => Cow::Borrowed(column),
        });
    }
    element
}

/// Colours as `uchar`, the only type that every reader of PLY understands.
fn colour_bytes(column: &Column, warnings: &mut Warnings) -> Column {
    /// Levels that a byte can be off after being printed as a fraction with three decimals.
    const PRINTING_ERROR: f64 = 0.13;
    let level = |value: f64| value / column.scalar.full() * Scalar::U8.full();
    let error = |level: f64| (level - level.round().clamp(0.0, Scalar::U8.full())).abs();
    if column
        .values()
        .any(|value| error(level(value)) > PRINTING_ERROR)
    {
        warnings.add("vertex colours are rounded to 8 bits");
    }
    column.converted(Scalar::U8, level)
}

fn primitive_element(model: &Model, kind: Primitive) -> Element<'_> {
    let mut element = Element::new(names::of_element(kind), model.count(kind));
    let indices = Block::borrowing(Scalar::I32, kind.corners(), &model.of(kind).indices);
    if kind == Primitive::Triangles {
        element.declaration += &format!("property list uchar int {}\n", names::CORNER_LISTS[0]);
        element.names.push(names::CORNER_LISTS[0].into());
        element.is_face = true;
        element.blocks.push(indices);
    } else {
        element.add_block(
            indices,
            names::ENDS
                .map(String::from)
                .into_iter()
                .take(kind.corners()),
        );
    }
    for column in &model.of(kind).columns {
        element.add(Cow::Borrowed(column));
    }
    element
}

impl<'a> Element<'a> {
    fn new(name: &str, count: usize) -> Self {
        let declaration = format!("element {name} {count}\n");
        Self {
            count,
            declaration,
            names: Vec::new(),
            is_face: false,
            blocks: Vec::new(),
        }
    }

    fn add(&mut self, column: Cow<'a, Column>) {
        let (names, scalar, width) = (names::of_components(&column), column.scalar, column.width);
        let bytes = match column {
            Cow::Borrowed(column) => Cow::Borrowed(&column.bytes[..]),
            Cow::Owned(column) => Cow::Owned(column.bytes),
        };
        self.add_block(
            Block {
                scalar,
                width,
                bytes,
            },
            names,
        );
    }

    fn add_block(&mut self, block: Block<'a>, names: impl IntoIterator<Item = String>) {
        for mut name in names {
            while self.names.contains(&name) {
                name.push('_');
            }
            self.declaration += &format!("property {} {name}\n", names::of_type(block.scalar));
            self.names.push(name);
        }
        self.blocks.push(block);
    }

    fn encode(&self, rows: Range<usize>, encoding: Encoding, bytes: &mut Vec<u8>) {
        if encoding == Encoding::Text {
            return rows.for_each(|row| self.print(row, bytes));
        }
        let mut offset = usize::from(self.is_face);
        if let ([only], 0, Encoding::LittleEndian) = (&self.blocks[..], offset, encoding) {
            return bytes.extend_from_slice(only.rows(rows));
        }
        let row_size = offset + self.blocks.iter().map(Block::row_size).sum::<usize>();
        // The blocks overwrite every byte but a face's count of corners.
        bytes.resize(rows.len() * row_size, 3);
        for block in &self.blocks {
            let size = block.row_size();
            copy_each(
                size,
                block
                    .rows(rows.clone())
                    .chunks_exact(size)
                    .zip(bytes[offset..].chunks_mut(row_size)),
            );
            if encoding == Encoding::BigEndian {
                for row in bytes[offset..].chunks_mut(row_size) {
                    row[..size]
                        .chunks_exact_mut(block.scalar.size())
                        .for_each(<[u8]>::reverse);
                }
            }
            offset += size;
        }
    }

    fn print(&self, row: usize, text: &mut Vec<u8>) {
        let start = text.len();
        if self.is_face {
            text.extend(b" 3");
        }
        for block in &self.blocks {
            for bytes in block.rows(row..row + 1).chunks_exact(block.scalar.size()) {
                let value = block.scalar.get(bytes);
                match block.scalar {
                    Scalar::F32 => text.floats([value as f32]),
                    Scalar::F64 => text.floats([value]),
                    scalar => {
                        text.push(b' ');
                        match (scalar, bytes.first_chunk()) {
                            (Scalar::I64, Some(&wide)) => text.integer(i64::from_le_bytes(wide)),
                            (Scalar::U64, Some(&wide)) => text.integer(u64::from_le_bytes(wide)),
                            _ => text.integer(value as i64),
                        }
                    }
                }
            }
        }
        // Each value was written after a space, so the row starts with one too many.
        text.remove(start);
        text.push(b'\n');
    }
}
