//! STL, as text and binary. Corners at exactly the same position are welded on reading.

mod welding;

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use self::welding::with_edges_apart;
use super::chunks::{Block, Chunked, Framing, Seekable, Wanted, read_at};
use super::encoding;
use super::input::Input;
use super::limits;
use super::losses::Losses;
use super::output::Output;
use super::text::{self, Print, Scanner};
use crate::geometry::Primitive;
use crate::geometry::position_key;
use crate::model::column::{self, Column, Role, TOO_BRIGHT};
use crate::model::coordinates::{Coordinates, gather};
use crate::model::error::{Failure, Result};
use crate::model::scalar::Scalar;
use crate::model::weld::weld;
use crate::model::{Grouping, Model};

/// So many of a file's first bytes tell its format.
pub(super) const TELLING: u64 = 1024;

/// Free text, before the 32-bit count of facets.
const TITLE_SIZE: usize = 80;
const HEADER_SIZE: usize = TITLE_SIZE + 4;
/// Three floats.
const VECTOR_SIZE: usize = 12;
/// A normal, three corners and a 16-bit attribute.
const FACET_SIZE: usize = 4 * VECTOR_SIZE + 2;

/// The attribute may be a colour of five bits a channel. Its top bit says whether it is.
const CHANNEL_BITS: usize = 5;
const CHANNEL_FULL: u16 = (1 << CHANNEL_BITS) - 1;
const COLOUR_FLAG: u16 = 1 << 15;

pub(super) fn read(bytes: &[u8], input: &mut Input) -> Result<Model> {
    // A binary file may begin with "solid" too, so its size is asked first.
    if !has_binary_size(bytes, bytes.len() as u64) {
        let text = encoding::decode(bytes);
        if is_text(&text) {
            input.note_encoding(&text);
            return read_text(&text, input).map_err(|failure| failure.on_line_of(&text));
        }
    }
    let count = checked_count(bytes, bytes.len() as u64, input)?;
    limits::check(count, limits::ITEMS / 3, "STL triangles")?;
    let facets = &bytes[HEADER_SIZE..].as_chunks().0[..count];
    let position = |corner: usize| corners(&facets[corner / 3])[corner % 3];
    // Keys of half the size take a third less time. Adding zero turns −0 into 0.
    let key = |corner| position(corner).map(|coordinate: f32| (coordinate + 0.0).to_bits());
    let (indices, firsts) = weld((0..3 * count).map(key));
    let positions = firsts.iter().map(|&corner| position(corner as usize));
    let colours = read_colours(&bytes[..TITLE_SIZE], facets, false);
    Ok(model_of(positions.collect(), indices, colours))
}

/// `None` if it is text. Each facet of a chunk has corners of its own.
pub(super) fn chunked(
    file: &mut dyn Seekable,
    size: u64,
    input: &mut Input,
) -> Result<Option<Chunked>> {
    let start = read_at(file, 0, size.min(TELLING))?;
    if !has_binary_size(&start, size) && is_text(&encoding::decode(&start)) {
        return Ok(None);
    }
    let count = checked_count(&start, size, input)?;
    let decode = move |block: Block, wanted: &Wanted, _: &mut Input| {
        let facets = block.bytes.as_chunks().0;
        let positions = Vec::from_iter(facets.iter().map(corners)).into_flattened();
        let colours = read_colours(&start[..TITLE_SIZE], facets, wanted.colours);
        // A facet's own corners are welded, as a cut of one with no area goes by that.
        let triangle = |(corners, first): (&[[f32; 3]; 3], u32)| {
            let [a, b, c] = corners;
            let last = if c == a { 0 } else { 2 - u32::from(c == b) };
            [first, first + u32::from(a != b), first + last]
        };
        let triangles = positions
            .as_chunks()
            .0
            .iter()
            .zip((0..).step_by(3))
            .map(triangle);
        let indices = Vec::from_iter(triangles).into_flattened();
        Ok(model_of(positions, indices, colours))
    };
    Ok(Some(Chunked {
        like: Arc::default(),
        claimed_bounds: None,
        framing: Framing::rows(HEADER_SIZE as u64, count as u64, FACET_SIZE),
        decode: Box::new(decode),
    }))
}

/// Of a file of `size` bytes that starts so.
pub(super) fn is_likely(start: &[u8], size: u64) -> bool {
    has_binary_size(start, size) || is_text(&encoding::decode(start))
}

fn facet_count(bytes: &[u8]) -> Option<u64> {
    bytes
        .get(TITLE_SIZE..HEADER_SIZE)
        .map(|count| Scalar::U32.get(count) as u64)
}

fn has_binary_size(start: &[u8], size: u64) -> bool {
    facet_count(start).map(|count| count * FACET_SIZE as u64 + HEADER_SIZE as u64) == Some(size)
}

fn is_text(text: &[u8]) -> bool {
    const KEYWORD: &[u8] = b"solid";
    let start = text.trim_ascii_start().get(..KEYWORD.len());
    // A binary file has a zero byte by the end of its first facet, if only in the attribute.
    start.is_some_and(|word| word.eq_ignore_ascii_case(KEYWORD))
        && !text
            .iter()
            .take(HEADER_SIZE + FACET_SIZE)
            .any(|&byte| byte == 0)
}

/// The facets of a binary file of `size` bytes that starts so.
fn checked_count(start: &[u8], size: u64, input: &mut Input) -> Result<usize> {
    let short = "not STL: too short to be binary, and text starts with `solid`";
    let count = facet_count(start).ok_or_else(|| Failure::at(0, short))?;
    let body = size - HEADER_SIZE as u64;
    let held = body / FACET_SIZE as u64;
    if count > held || count == 0 && held > 0 {
        let cause =
            format!("a binary STL header promises {count} triangles, but the file holds {held}");
        return Err(Failure::at(TITLE_SIZE, cause));
    }
    if count < held {
        let spare = body - count * FACET_SIZE as u64;
        input
            .warnings
            .add(format!("{spare} bytes after the last triangle are ignored"));
    }
    Ok(count as usize)
}

#[inline]
fn corners(facet: &[u8; FACET_SIZE]) -> [[f32; 3]; 3] {
    let words = facet[VECTOR_SIZE..].as_chunks().0;
    std::array::from_fn(|corner| {
        std::array::from_fn(|axis| f32::from_le_bytes(words[3 * corner + axis]))
    })
}

fn model_of(positions: Vec<[f32; 3]>, indices: Vec<u32>, colours: Option<Column>) -> Model {
    let mut model = Model::new(Coordinates::from_singles(positions));
    model.set_indices(Primitive::Triangles, indices);
    model.of_mut(Primitive::Triangles).columns.extend(colours);
    model
}

/// VisCAM sets the flag on a colour and puts blue lowest. Materialise, which names a default colour
/// in the title, clears it and puts red lowest. With `always`, there are colours even if no facet has one.
fn read_colours(title: &[u8], facets: &[[u8; FACET_SIZE]], always: bool) -> Option<Column> {
    const MARK: &[u8] = b"COLOR=";
    let default = memchr::memmem::find(title, MARK)
        .and_then(|at| title[at + MARK.len()..].first_chunk::<3>());
    let attributes = facets
        .iter()
        .map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    if !always
        && default.is_none()
        && attributes
            .clone()
            .all(|attribute| attribute & COLOUR_FLAG == 0)
    {
        return None;
    }
    let mut column = Column::new(Role::Colour(0), Scalar::U8, 3);
    for attribute in attributes {
        let channel = |place: usize| {
            let level = attribute >> (place * CHANNEL_BITS) & CHANNEL_FULL;
            f64::from(level) / f64::from(CHANNEL_FULL) * Scalar::U8.full()
        };
        column.extend(match (default, attribute & COLOUR_FLAG != 0) {
            (Some(default), true) => default.map(f64::from),
            (Some(_), false) => [0, 1, 2].map(channel),
            (None, true) => [2, 1, 0].map(channel),
            (None, false) => [Scalar::U8.full(); 3],
        });
    }
    Some(column)
}

fn read_text(text: &[u8], input: &mut Input) -> Result<Model> {
    let (mut model, mut corners) = (Model::default(), Vec::new());
    let mut scanner = Scanner::new(text, 0);
    let mut open = false;
    while scanner.find_word() {
        let before = scanner.clone();
        let word = scanner.word();
        if word.eq_ignore_ascii_case(b"facet") {
            read_facet(&mut scanner, &mut corners)?;
            if corners.len() % column::TASK_ROWS == 0 {
                input.parsed(scanner.at, text.len());
            }
        } else if word.eq_ignore_ascii_case(b"solid") {
            open = true;
            let grouping = model.add_grouping(Grouping {
                name: scanner.rest_of_line(),
                ..Grouping::default()
            });
            model
                .of_mut(Primitive::Triangles)
                .begin_run(corners.len() / 3, Some(grouping));
        } else if word.eq_ignore_ascii_case(b"endsolid") || word.eq_ignore_ascii_case(b"end") {
            open = false;
            scanner.skip_line();
        } else if word.eq_ignore_ascii_case(b"color") {
            input.warnings.add("the colour of a solid is ignored");
            scanner.skip_line();
        } else {
            return Err(before.expected("`facet` or `endsolid`"));
        }
    }
    if open {
        input
            .warnings
            .add("there is no `endsolid`: the file may be cut short");
    }
    limits::check(corners.len() / 3, limits::ITEMS / 3, "STL triangles")?;
    let (indices, firsts) = weld(corners.iter().copied().map(position_key));
    model.coordinates = Coordinates::from_untyped(gather(&corners, &firsts));
    model.set_indices(Primitive::Triangles, indices);
    Ok(model)
}

fn read_facet(scanner: &mut Scanner, corners: &mut Vec<[f64; 3]>) -> Result<()> {
    // The normal follows from the winding, and exporters print all sorts of things for a sliver's.
    let starts_loop =
        |word: &[u8]| word.eq_ignore_ascii_case(b"outer") || word.eq_ignore_ascii_case(b"vertex");
    while scanner.find_word() && !starts_loop(scanner.clone().word()) {
        scanner.word();
    }
    expect(scanner, "outer")?;
    expect(scanner, "loop")?;
    for _ in 0..3 {
        expect(scanner, "vertex")?;
        corners.push(scanner.vector()?);
    }
    expect(scanner, "endloop")?;
    expect(scanner, "endfacet")
}

fn expect(scanner: &mut Scanner, keyword: &str) -> Result<()> {
    scanner.find_word();
    let before = scanner.clone();
    if scanner.word().eq_ignore_ascii_case(keyword.as_bytes()) {
        return Ok(());
    }
    Err(before.expected(&format!("`{keyword}`")))
}

pub(super) fn write_binary(model: &Model, output: &mut Output) -> Result<()> {
    if model.origin() != DVec3::ZERO {
        output
            .warnings
            .add("written as text, because binary STL cannot hold double precision");
        return write_text(model, output);
    }
    let mut losses = report_losses(model, output, |role| *role == Role::Colour(0));
    losses.of_names();
    if model.coordinates.double {
        losses.of("double precision");
    }

    let model = &*with_edges_apart(model, |vertex| {
        model.positions()[vertex as usize].map(f64::from).into()
    });
    let triangles = model.triangles();
    output.rows_expected = triangles.len();
    let colours = column::find(&model.of(Primitive::Triangles).columns, &Role::Colour(0));
    if colours.is_some_and(Column::is_too_bright) {
        output.warnings.add(TOO_BRIGHT);
    }
    output.write(format!("{:TITLE_SIZE$}", "Binary STL from outcode"))?;
    let is_written = written_facets(model, |vertex| model.positions()[vertex as usize]);
    let count = triangles
        .par_iter()
        .filter(|&&triangle| is_written(triangle))
        .count();
    output.write((count as u32).to_le_bytes())?;
    output.rows(0..triangles.len(), |rows, bytes| {
        encode_facets(model, rows, bytes)
    })
}

/// The header for so many facets, from the binary file of a model that has none.
pub(super) fn recounted(empty: &[u8], count: u64) -> Result<Vec<u8>> {
    let too_many = |_| Failure::too_large(format!("{count} triangles are more than STL can count"));
    let count = u32::try_from(count).map_err(too_many)?;
    Ok([&empty[..TITLE_SIZE], &count.to_le_bytes()].concat())
}

pub(super) fn encode_facets(model: &Model, rows: Range<usize>, bytes: &mut Vec<u8>) {
    let (triangles, position) = (model.triangles(), |vertex| {
        model.positions()[vertex as usize]
    });
    let colours = column::find(&model.of(Primitive::Triangles).columns, &Role::Colour(0));
    let is_written = written_facets(model, position);
    bytes.reserve(rows.len() * FACET_SIZE);
    for row in rows.filter(|&row| is_written(triangles[row])) {
        let [a, b, c] = triangles[row].map(position);
        let vectors =
            [normal(model, triangles[row]), a, b, c].map(|vector| vector.map(f32::to_le_bytes));
        bytes.extend_from_slice(vectors.as_flattened().as_flattened());
        let colour = colours.map_or(0, |colours| pack_colour(colours.floats(row)));
        bytes.extend(colour.to_le_bytes());
    }
}

/// STL has no indices, so its readers join corners by position. In a capped solid, a triangle with two
/// corners in one place would put four faces on an edge. It has no area, and is left out.
fn written_facets<T: PartialEq>(
    model: &Model,
    position: impl Fn(u32) -> T + Sync,
) -> impl Fn([u32; 3]) -> bool + Sync {
    // A cut that needed no cap may still have divided the surface.
    let faces = &model.of(Primitive::Triangles).columns;
    let is_capped = faces.iter().any(|column| column.role == Role::CapPlane)
        || model.groupings.iter().any(|group| group.cap.is_some());
    move |triangle| {
        let [a, b, c] = triangle.map(&position);
        !is_capped || a != b && b != c && c != a
    }
}

fn pack_colour(colour: [f32; 3]) -> u16 {
    let level = |channel: f32| (channel.clamp(0.0, 1.0) * f32::from(CHANNEL_FULL)).round() as u16;
    COLOUR_FLAG
        | colour
            .into_iter()
            .fold(0, |bits, channel| bits << CHANNEL_BITS | level(channel))
}

pub(super) fn write_text(model: &Model, output: &mut Output) -> Result<()> {
    report_losses(model, output, |_| false);
    if model.triangles().is_empty() {
        return output.write("solid\nendsolid\n");
    }
    let model = &*with_edges_apart(model, |vertex| model.coordinates.to_cut(vertex));
    output.rows_expected = model.triangles().len();
    let (ranges, is_written) = (
        model.ranges_by_object(Primitive::Triangles),
        written_facets(model, |vertex| model.coordinates.to_cut(vertex)),
    );
    for object in ranges.chunk_by(|(_, a), (_, b)| b.cap.is_some() && a.object() == b.object()) {
        let name = text::safe_name(&object[0].1.label());
        output.write(format!("solid {name}\n"))?;
        let print = |rows: Range<usize>, line: &mut Vec<u8>| {
            for &triangle in model.triangles()[rows]
                .iter()
                .filter(|&&triangle| is_written(triangle))
            {
                line.extend(b"facet normal");
                line.floats(normal(model, triangle));
                line.extend(b"\n outer loop");
                for vertex in triangle {
                    line.extend(b"\n  vertex");
                    model.coordinates.print(vertex as usize, line);
                }
                line.extend(b"\n endloop\nendfacet\n");
            }
        };
        object
            .iter()
            .try_for_each(|(rows, _)| output.rows(rows.clone(), print))?;
        output.write(format!("endsolid {name}\n"))?;
    }
    Ok(())
}

fn normal(model: &Model, triangle: [u32; 3]) -> [f32; 3] {
    let [a, b, c] = triangle.map(|vertex| DVec3::from(model.coordinates.world(vertex as usize)));
    (b - a).cross(c - a).normalize_or_zero().as_vec3().into()
}

/// Warns of what neither encoding holds.
fn report_losses<'a>(
    model: &'a Model,
    output: &'a mut Output,
    held: impl Fn(&Role) -> bool,
) -> Losses<'a> {
    let mut losses = Losses {
        format: "STL",
        model,
        warnings: &mut output.warnings,
    };
    if model.primitive_count() > model.triangles().len() {
        losses.of("lines or points");
    }
    losses.of_vertex_columns(|_| false);
    losses.of_primitive_columns(|kind, role| kind == Primitive::Triangles && held(role));
    losses.of_materials("materials or textures", |_| false);
    losses
}
