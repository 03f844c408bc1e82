//! PLY files that can be read a block at a time: clouds, and binary meshes whose faces are all triangles.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::body::Body;
use super::header::{Element, Encoding, Header, Property};
use super::read::{read_body, read_header, read_triangles};
use super::{body, names};
use crate::formats::chunks::{Block, Chunked, Framing, Seekable, read_at};
use crate::formats::flow::Pace;
use crate::formats::input::Input;
use crate::formats::limits;
use crate::formats::options::ReadOptions;
use crate::formats::warnings::Warnings;
use crate::geometry::Primitive;
use crate::memory::ask_for_huge_pages;
use crate::model::column::{Column, Role};
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result};
use crate::model::scalar::Scalar;
use crate::model::{Model, first_bad_index};

/// A file with a longer header is read whole.
const LONGEST_HEADER: u64 = 64 << 10;

/// The header and its text, unless the file needs more than its rows, or has a fault for the whole reader to name.
fn plain_header(
    file: &mut dyn Seekable,
    size: u64,
    input: &mut Input,
) -> Option<(Header, Vec<u8>)> {
    let mut text = read_at(file, 0, size.min(LONGEST_HEADER)).ok()?;
    let header = read_header(&text, input).ok()?;
    let is_whole = header.size < text.len() || text.len() as u64 == size;
    let vertices = header
        .elements
        .first()
        .filter(|first| first.name == "vertex")?;
    // The scale of such a colour follows from all of its values.
    let is_wide_colour = |property: &Property| {
        let mut colours = names::GROUPS
            .iter()
            .filter(|(role, _)| *role == Role::Colour(0));
        !matches!(
            property.scalar,
            Scalar::U8 | Scalar::U16 | Scalar::F32 | Scalar::F64
        ) && colours.any(|(_, names)| property.name.eq_ignore_ascii_case(names[0]))
    };
    let mut properties = header
        .elements
        .iter()
        .flat_map(|element| &element.properties);
    let has_lists = vertices
        .properties
        .iter()
        .any(|property| property.length.is_some());
    let is_plain = header.texture_files.is_empty()
        && !properties.any(is_wide_colour)
        && (header.encoding == Encoding::Text || !has_lists);
    text.truncate(header.size);
    (is_whole && is_plain).then_some((header, text))
}

/// The size of a binary row, if each list in it has three items.
fn row_size(element: &Element) -> usize {
    let size = |property: &Property| match property.length {
        Some(length) => length.size() + 3 * property.scalar.size(),
        None => property.scalar.size(),
    };
    element.properties.iter().map(size).sum()
}

/// The model of some vertices, with every other element empty.
fn vertices(header: &Header, block: &Block, input: &mut Input) -> Result<Model> {
    let mut elements = header.elements.clone();
    elements.iter_mut().for_each(|element| element.count = 0);
    elements[0].count = block.count;
    let mut body = Body::new(&block.bytes, 0, header.encoding);
    (body.first_row, body.first_line) = (block.first, block.line);
    read_body(body, &elements, header, input)
}

/// `None` unless it is a cloud that can be read in chunks.
pub fn chunked(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Result<Option<Chunked>> {
    let Some((header, text)) = plain_header(file, size, input) else {
        return Ok(None);
    };
    let like = vertices(&header, &Block::default(), input).ok();
    let Some(like) = like.filter(|_| header.elements[1..].iter().all(|own| own.count == 0)) else {
        return Ok(None);
    };
    let (element, start) = (&header.elements[0], header.size as u64);
    let (count, row_size) = (element.count as u64, row_size(element));
    let mut framing = Framing::lines(&text, size, count, row_size);
    if header.encoding != Encoding::Text {
        let Some(more) = (size - start).checked_sub(count.saturating_mul(row_size as u64)) else {
            return Err(Failure::at(
                header.size,
                body::shortage(element, size - start),
            ));
        };
        let more = read_at(file, size - more, more.min(LONGEST_HEADER))?;
        Body::new(&more, 0, header.encoding).end(input);
        framing = Framing::rows(start, count, row_size);
    }
    Ok(Some(Chunked {
        like: like.into(),
        claimed_bounds: None,
        framing,
        decode: Box::new(move |block, _, input| vertices(&header, &block, input)),
    }))
}

/// Reads a binary file without ever holding its bytes. `None` if it has more than vertices and triangles, or any
/// fault: the whole reader must then take it.
pub fn read_plain(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Option<Model> {
    let model =
        plain_header(file, size, input).and_then(|(header, _)| gather(file, size, &header, input));
    if model.is_none() {
        input.warnings = Warnings::default();
    }
    model
}

fn gather(file: &mut dyn Seekable, size: u64, header: &Header, input: &mut Input) -> Option<Model> {
    let (points, faces) = match &header.elements[..] {
        [points] => (points, None),
        [points, faces] if faces.name == "face" => (points, Some(faces)),
        _ => return None,
    };
    let length =
        |element: &Element| (element.count as u64).saturating_mul(row_size(element) as u64);
    let middle = (header.size as u64).checked_add(length(points))?;
    let is_plain = header.encoding != Encoding::Text
        && middle.checked_add(faces.map_or(0, length))? == size
        && header
            .elements
            .iter()
            .all(|element| element.count <= limits::ITEMS && row_size(element) > 0);
    let mut model = is_plain.then(|| vertices(header, &Block::default(), input).ok())??;

    let (mut singles, mut doubles) = (Vec::new(), Vec::new());
    let add_vertices = |chunk: Model| {
        match chunk.doubles() {
            Some(more) => extend(&mut doubles, more, points.count)?,
            None => extend(&mut singles, chunk.positions(), points.count)?,
        }
        extend_columns(&mut model.columns, &chunk.columns, points.count)
    };
    let decode = |block: Block, input: &mut Input| vertices(header, &block, input).ok();
    each_block(
        (file, size),
        (points, header.size as u64),
        input,
        decode,
        add_vertices,
    )?;
    model.coordinates = match model.doubles() {
        Some(_) => Coordinates::from_doubles(doubles),
        None => Coordinates::from_singles(singles),
    };

    if let Some(faces) = faces.filter(|faces| faces.count > 0) {
        let own = model.of_mut(Primitive::Triangles);
        let decode = |block: Block, input: &mut Input| {
            let element = Element {
                count: block.count,
                ..faces.clone()
            };
            read_triangles(Body::new(&block.bytes, 0, header.encoding), &element, input)
                .filter(|(indices, _)| first_bad_index(indices, points.count).is_none())
        };
        let add_faces = |(indices, columns): (Vec<u32>, Vec<Column>)| {
            extend(&mut own.indices, &indices, 3 * faces.count)?;
            extend_columns(&mut own.columns, &columns, faces.count)
        };
        each_block((file, size), (faces, middle), input, decode, add_faces)?;
    }
    model.default_to_points();
    Some(model)
}

/// Decodes the rows of an element that starts at a byte, and adds them in order. `None` if any step gives that.
fn each_block<T: Send>(
    (file, size): (&mut dyn Seekable, u64),
    (element, start): (&Element, u64),
    input: &mut Input,
    decode: impl Fn(Block, &mut Input) -> Option<T> + Sync,
    mut add: impl FnMut(T) -> Option<()> + Send,
) -> Option<()> {
    let (framing, read) = (
        Framing::rows(start, element.count as u64, row_size(element)),
        AtomicUsize::new(start as usize),
    );
    let blocks = framing
        .blocks(file, Pace::gathering().block)
        .map(|block| block.map_err(drop));
    let work = |block: Block| {
        read.fetch_add(block.bytes.len(), Relaxed);
        // A block has no warning that the empty one lacked.
        decode(
            block,
            &mut Input::new(None, ReadOptions::new(), &mut |_| {}),
        )
        .ok_or(())
    };
    let take = |batch: Vec<T>| batch.into_iter().try_for_each(&mut add).ok_or(());
    let report = || {
        input.parsed(read.load(Relaxed), size as usize);
        Ok(())
    };
    Pace::gathering().flow(blocks, work, take, report).ok()
}

/// Adds to a vector that will have `total` items in the end.
fn extend<T: Copy>(all: &mut Vec<T>, more: &[T], total: usize) -> Option<()> {
    if all.is_empty() {
        all.try_reserve_exact(total).ok()?;
        ask_for_huge_pages(all.spare_capacity_mut());
    }
    all.extend_from_slice(more);
    Some(())
}

fn extend_columns(all: &mut [Column], more: &[Column], rows: usize) -> Option<()> {
    (all.len() == more.len()).then_some(())?;
    let mut pairs = all.iter_mut().zip(more);
    pairs.try_for_each(|(all, more)| extend(&mut all.bytes, &more.bytes, rows * more.row_size()))
}
