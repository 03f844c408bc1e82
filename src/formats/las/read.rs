//! Reads a LAS or LAZ file, a chunk at a time or whole.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::compression::Codec;
use super::fields::{self, CHANNELS, Field};
use super::header::{self, Kind, at, number};
use super::lattice::steps;
use crate::formats::chunks::{Block, Chunked, Framing, Seekable, Wanted, read_at};
use crate::formats::input::Input;
use crate::formats::limits;
use crate::model::Model;
use crate::model::column::{Column, Role, TASK_ROWS};
use crate::model::coordinates::Coordinates;
use crate::model::error::{Failure, Result};
use crate::model::scalar::Scalar;
use crate::model::scan::Scan;
use crate::slices::refill;

/// What makes a model of a file's points.
struct Decoder {
    scan: Arc<Scan>,
    fields: Vec<Field>,
    codec: Option<Codec>,
}

pub fn chunked(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Result<Chunked> {
    let (decoder, framing) = open(file, size, input)?;
    Ok(Chunked {
        like: decoder
            .model(Vec::new(), &Wanted::ALL, Coordinates::of_chunk)
            .into(),
        claimed_bounds: Some(decoder.scan.claimed_bounds()),
        framing,
        decode: Box::new(move |block, wanted, _| {
            Ok(decoder.model(decoder.records(block)?, wanted, Coordinates::of_chunk))
        }),
    })
}

pub fn read(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Result<Model> {
    /// Enough packets for many threads.
    const BLOCK: usize = 32 << 20;
    let (decoder, framing) = open(file, size, input)?;
    let count = usize::try_from(framing.count).unwrap_or(usize::MAX);
    limits::check(count, limits::ITEMS, "points")?;
    let total = count.saturating_mul(framing.row_size);
    input
        .budget
        .spend(total as f64, "once it is decompressed")?;
    let mut records = Vec::new();
    limits::reserve(&mut records, total)?;
    for block in framing.blocks(file, BLOCK) {
        records.extend(decoder.records(block?)?);
        input.parsed(records.len(), total);
    }
    Ok(decoder.model(records, &Wanted::ALL, Coordinates::from_doubles))
}

fn open(file: &mut dyn Seekable, size: u64, input: &mut Input) -> Result<(Decoder, Framing)> {
    let mut scan = read_header(file, size)?;
    let start = read_records(file, size, &mut scan)?;
    let span = start..read_late_records(file, start..size, &mut scan)?;
    let (count, row_size) = (point_count(&scan)?, scan.point_size());

    let mut framing = Framing::rows(start, count, row_size);
    let codec = scan.is_compressed().then(|| {
        let lacking = || Failure::new("the points are compressed, but no record says how");
        Codec::parse(scan.record(Kind::COMPRESSION).ok_or_else(lacking)?, &scan)
    });
    let codec = codec.transpose()?;
    if let Some(codec) = &codec {
        let (start, packets) = codec.packets(file, span, count)?;
        let most = packets.iter().map(|packet| packet.count).max().unwrap_or(0);
        if most as f64 * row_size as f64 > input.budget.left() {
            return Err(input.budget.refusal("once it is decompressed"));
        }
        framing = Framing::packets(start, packets, row_size);
    } else if let held = (span.end - start) / row_size as u64
        && held != count
    {
        return Err(Failure::new(format!(
            "the header promises {count} points, but the file holds {held}"
        )));
    }
    scan.records
        .retain(|record| Kind::of(record) != Kind::COMPRESSION);

    let (fields, is_described) = fields::of(&scan);
    input.warnings.add_if(
        !is_described,
        "its description of the extra bytes does not fit the points, so some have no names",
    );
    input.warnings.add_if(
        scan.has_flag(header::HAS_WAVEFORM_FILE),
        "its waveforms are in a file of their own, which is neither read nor copied",
    );
    let decoder = Decoder {
        scan: scan.into(),
        fields,
        codec,
    };
    Ok((decoder, framing))
}

fn read_header(file: &mut dyn Seekable, size: u64) -> Result<Scan> {
    let start = read_at(file, 0, size.min(header::SIZES[0] as u64))?;
    if !start.starts_with(header::SIGNATURE) {
        return Err(Failure::at(0, "not LAS, which starts with `LASF`"));
    } else if start.len() < header::SIZES[0] {
        return Err(Failure::at(
            start.len(),
            "the file is cut short, in its header",
        ));
    }
    let [major, minor] = [start[at::VERSION], start[at::VERSION + 1]];
    let Some(&least) = header::SIZES.get(usize::from(minor)).filter(|_| major == 1) else {
        return Err(Failure::unsupported(format!(
            "it is LAS {major}.{minor}, and only 1.0 to 1.4 can be read"
        )));
    };
    let length = number(&start, at::HEADER_SIZE, 2);
    if length < least as u64 {
        let cause = format!("a header of LAS 1.{minor} has {least} bytes, and this one {length}");
        return Err(Failure::at(at::HEADER_SIZE, cause));
    }
    let scan = Scan {
        header: read_at(file, 0, length)?,
        ..Scan::default()
    };

    let (format, lattice) = (scan.point_format(), scan.lattice());
    if usize::from(format) >= fields::FORMATS.len() {
        let cause = format!("there is no point format {format}: they run from 0 to 10");
        return Err(Failure::unsupported(cause));
    }
    let (least, given) = (fields::end(&fields::standard(format)), scan.point_size());
    if given < least {
        let cause = format!("a point of format {format} has {least} bytes, and these have {given}");
        return Err(Failure::at(at::POINT_SIZE, cause));
    }
    limits::check(given - least, limits::PROPERTIES, "extra bytes")?;
    let reach = lattice.scale.abs() * f64::from(u32::MAX) + lattice.offset.abs();
    if !reach.is_finite() || !lattice.scale.recip().is_finite() {
        let cause = format!(
            "a scale of {:?} and an offset of {:?} give no positions",
            lattice.scale.to_array(),
            lattice.offset.to_array()
        );
        return Err(Failure::at(at::SCALE, cause));
    }
    Ok(scan)
}

fn point_count(scan: &Scan) -> Result<u64> {
    let short = number(&scan.header, at::SHORT_COUNT, 4);
    let long = (scan.minor_version() >= 4).then(|| number(&scan.header, at::COUNT, 8));
    match (short, long.unwrap_or(0)) {
        (0, count) | (count, 0) => Ok(count),
        // Some writers let the short count wrap.
        (short, long) if short == long % (1 << 32) => Ok(long),
        (short, long) => Err(Failure::at(
            at::SHORT_COUNT,
            format!("the header promises both {short} points and {long}"),
        )),
    }
}

/// Reads what lies between the header and the points, and returns where those start.
fn read_records(file: &mut dyn Seekable, size: u64, scan: &mut Scan) -> Result<u64> {
    let start = number(&scan.header, at::POINTS_START, 4);
    let mut span = scan.header.len() as u64..start;
    if start < span.start || start > size {
        let cause = format!("the points are said to start at byte {start}, in a file of {size}");
        return Err(Failure::at(at::POINTS_START, cause));
    }
    let count = number(&scan.header, at::RECORD_COUNT, 4);
    scan.records = take_records(file, &mut span, count, Kind::HEADER)?;
    scan.padding = read_at(file, span.start, span.end - span.start)?;
    Ok(start)
}

/// Reads the records that follow the points, which are within `span`. Returns where the points end.
fn read_late_records(file: &mut dyn Seekable, span: Range<u64>, scan: &mut Scan) -> Result<u64> {
    let member = |minor: u8, at, size| match scan.minor_version() >= minor {
        true => number(&scan.header, at, size),
        false => 0,
    };
    let (start, count) = match (
        member(4, at::LATE_COUNT, 4),
        member(3, at::WAVEFORMS_START, 8),
    ) {
        // With no waveforms, some writers give the end of the file.
        (0, start)
            if start == 0 || start == span.end || scan.has_flag(header::HAS_WAVEFORM_FILE) =>
        {
            return Ok(span.end);
        }
        (0, start) => (start, 1),
        (count, _) => (member(4, at::LATE_START, 8), count),
    };
    if !span.contains(&start) {
        return Err(Failure::new(format!(
            "the file is cut short, or its header is wrong: it ends at byte {}, and has records from byte {start}",
            span.end
        )));
    }
    scan.late_records = take_records(file, &mut (start..span.end), count, Kind::LATE_HEADER)?;
    Ok(start)
}

/// Takes `count` records from the start of `span`, and returns those that are not an index.
fn take_records(
    file: &mut dyn Seekable,
    span: &mut Range<u64>,
    count: u64,
    header_size: usize,
) -> Result<Vec<Vec<u8>>> {
    let mut records = Vec::new();
    for taken in 0..count {
        let fitting = |size: u64| {
            let cause =
                format!("the header promises {count} records, but there is room for {taken}");
            (size <= span.end - span.start)
                .then_some(size)
                .ok_or_else(|| Failure::new(cause))
        };
        let header = read_at(file, span.start, fitting(header_size as u64)?)?;
        let length = number(&header, Kind::LENGTH, header_size - Kind::HEADER + 2);
        let size = fitting(length.saturating_add(header_size as u64))?;
        if !Kind::of(&header).is_index() {
            records.push(read_at(file, span.start, size)?);
        }
        span.start += size;
    }
    Ok(records)
}

impl Decoder {
    fn records(&self, block: Block) -> Result<Vec<u8>> {
        let Some(codec) = &self.codec else {
            return Ok(block.bytes);
        };
        let size = self.scan.point_size();
        let mut records = limits::zeroed(block.count * size)?;
        let (mut sources, mut targets) = (&block.bytes[..], &mut records[..]);
        let tasks = block.packets.iter().filter_map(|packet| {
            let source = sources.split_off(..packet.size as usize)?;
            Some((
                source,
                targets.split_off_mut(..packet.count as usize * size)?,
            ))
        });
        let tasks = Vec::from_iter(tasks).into_par_iter();
        tasks.try_for_each(|(source, target)| codec.expand(source, target))?;
        Ok(records)
    }

    fn model(
        &self,
        records: Vec<u8>,
        wanted: &Wanted,
        placed: fn(Vec<[f64; 3]>) -> Coordinates,
    ) -> Model {
        let (size, position) = (self.scan.point_size(), self.scan.lattice().positions());
        let (tasks, mut positions) = (records.chunks(TASK_ROWS * size), Vec::new());
        refill(
            &mut positions,
            tasks.map(|task| task.len() / size),
            |shares| {
                let tasks = records.par_chunks(TASK_ROWS * size).zip(shares);
                tasks.for_each(|(task, share)| {
                    let (position, size) = (position, size);
                    share.extend(task.len() / size, |row| {
                        position(steps(&task[row * size..]).into()).into()
                    });
                });
            },
        );
        let mut model = Model::new(placed(positions));

        // A job that names no field is refused with a list of them, so that needs them all.
        let is_known = |name: &String| self.fields.iter().any(|field| field.name == *name);
        let names = wanted
            .properties
            .as_ref()
            .filter(|names| names.iter().all(is_known));
        let is_wanted = |name: &str| names.is_none_or(|names| names.iter().any(|own| own == name));
        let standard = fields::standard(self.scan.point_format()).len();
        let column = |(number, field): (usize, &Field)| match CHANNELS
            .iter()
            .position(|&name| number < standard && name == field.name)
        {
            Some(0) if CHANNELS.into_iter().any(is_wanted) => Some(field.colours(&records, size)),
            None if is_wanted(&field.name) => Some(field.column(&records, size)),
            _ => None,
        };
        model.columns = self
            .fields
            .par_iter()
            .enumerate()
            .filter_map(column)
            .collect();
        if wanted.records {
            model.columns.push(Column {
                bytes: records,
                ..Column::new(Role::Record, Scalar::U8, size)
            });
        }
        model.scan = Some(self.scan.clone());
        model.default_to_points();
        model
    }
}
