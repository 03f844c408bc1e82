//! Writes records as LAS or LAZ, and makes the header true of them.

use std::sync::Arc;

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::compression::{Codec, POINTER_SIZE};
use super::fields::FIRST_NEW;
use super::header::{self, Kind, at, set_doubles, set_number};
use super::lattice::{set_steps, steps};
use super::packing::{Needs, Packing};
use crate::formats::growing::Growing;
use crate::formats::losses::Losses;
use crate::formats::output::Output;
use crate::model::column::Role;
use crate::model::error::{Failure, Result};
use crate::model::scan::Scan;
use crate::model::{Format, Model};

/// The byte of a record whose lowest bits are the number of its return.
const RETURN_BYTE: usize = 14;

pub fn write(model: &Model, format: Format, output: &mut Output) -> Result<()> {
    let mut losses = Losses {
        format: "LAS",
        model,
        warnings: &mut output.warnings,
    };
    if model.primitive_count() > model.points().len() {
        losses.of("faces or lines, but only their vertices");
    }
    if !model.comments.is_empty() {
        losses.of("a PLY file's comments");
    }
    losses.of_primitive_columns(|_, _| false);
    losses.of_names();
    losses.of_materials("materials or textures", |_| false);

    let (scan, records) = match model.scan.as_ref().zip(model.column(&Role::Record)) {
        Some((scan, records)) => (scan.clone(), records.bytes.clone()),
        None => {
            let packing = Packing::new(model, &Needs::of(model), &mut output.warnings)?;
            (packing.scan.clone(), packing.records(model)?)
        }
    };
    let (mut writer, mut body) = (Writer::new(&scan, format)?, Growing::unnamed());
    writer.add(records, &scan, &mut body)?;
    let [head, tail] = writer.finish(&mut body)?;
    [head, body.split_off(0)?, tail]
        .into_iter()
        .try_for_each(|bytes| output.write(bytes))
}

/// What must be remembered of a file's points while they are added to its body.
#[derive(Debug)]
pub struct Writer {
    scan: Arc<Scan>,
    codec: Option<Codec>,
    /// The size of each packet so far. What the body has after those is not yet compressed.
    packets: Vec<u64>,
    /// By the number of the return.
    counts: [u64; 16],
    corners: [IVec3; 2],
    /// Whether some points came with another offset.
    pub has_moved_points: bool,
}

impl Writer {
    /// The file will have the header and the records of `scan`.
    pub fn new(scan: &Arc<Scan>, format: Format) -> Result<Self> {
        let codec = (format == Format::Laz).then(|| Codec::for_points_of(scan));
        Ok(Self {
            scan: scan.clone(),
            codec: codec.transpose()?,
            packets: Vec::new(),
            counts: [0; 16],
            corners: [IVec3::MAX, IVec3::MIN],
            has_moved_points: false,
        })
    }

    /// Adds the records of a file whose scan has no [difference](Scan::difference) from this one's.
    pub fn add(&mut self, mut records: Vec<u8>, from: &Scan, body: &mut Growing) -> Result<()> {
        let size = self.scan.point_size();
        let shift = from.lattice().steps_to(self.scan.lattice());
        if let Some(shift) = shift.filter(|&shift| shift != DVec3::ZERO) {
            for record in records.chunks_exact_mut(size) {
                let moved = steps(record).as_dvec3() + shift;
                if moved.as_ivec3().as_dvec3() != moved {
                    let cause = "its points are too far apart for 32 bits at the inputs' scale";
                    return Err(Failure::too_large(cause));
                }
                set_steps(record, moved.as_ivec3());
                self.has_moved_points = true;
            }
        }
        let returns = if self.scan.point_format() < FIRST_NEW {
            7
        } else {
            15
        };
        let [mut low, mut high] = self.corners;
        for record in records.chunks_exact(size) {
            (low, high) = (low.min(steps(record)), high.max(steps(record)));
            self.counts[usize::from(record[RETURN_BYTE] & returns)] += 1;
        }
        self.corners = [low, high];
        body.append(records);
        Ok(())
    }

    /// Those of the points so far.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        (self.corners[0].x <= self.corners[1].x).then(|| self.scan.lattice().bounds(self.corners))
    }

    /// Compresses as many whole packets as the body has records for.
    pub fn compress(&mut self, body: &mut Growing) -> Result<()> {
        self.compress_all_but(body, |waiting, packet| waiting % packet)
    }

    /// `left` takes the bytes that are waiting and those of a packet, and gives how many to leave.
    fn compress_all_but(
        &mut self,
        body: &mut Growing,
        left: fn(usize, usize) -> usize,
    ) -> Result<()> {
        let Some(codec) = &self.codec else {
            return Ok(());
        };
        let done: u64 = self.packets.iter().sum();
        let (waiting, size) = (
            (body.len() - done) as usize,
            codec.packet_points() * self.scan.point_size(),
        );
        let ready = waiting - left(waiting, size);
        if ready == 0 {
            return Ok(());
        }
        let records = body.split_off(done)?;
        let packets = records[..ready]
            .par_chunks(size)
            .map(|records| codec.compress(records));
        for packet in packets.collect::<Result<Vec<_>>>()? {
            self.packets.push(packet.len() as u64);
            body.append(packet);
        }
        body.append(records[ready..].to_vec());
        Ok(())
    }

    /// Completes the body, and returns what goes before it and what goes after.
    pub fn finish(mut self, body: &mut Growing) -> Result<[Vec<u8>; 2]> {
        self.compress_all_but(body, |_, _| 0)?;
        let mut head = self.head()?;
        let (start, mut tail) = (head.len(), Vec::new());
        let end = start as u64 + body.len();
        if let Some(codec) = &self.codec {
            set_number(&mut head, start - POINTER_SIZE, POINTER_SIZE, end);
            tail = codec.encode_table(&self.packets)?;
        }
        let (late, minor) = (&self.scan.late_records, self.scan.minor_version());
        if minor >= 4 {
            let first = if late.is_empty() {
                0
            } else {
                end + tail.len() as u64
            };
            set_number(&mut head, at::LATE_START, 8, first);
            set_number(&mut head, at::LATE_COUNT, 4, late.len() as u64);
        }
        let mut waveforms = 0;
        for record in late {
            if minor == 3 || Kind::of(record) == Kind::WAVEFORMS {
                waveforms = end + tail.len() as u64;
            }
            tail.extend(record);
        }
        if minor >= 3 {
            set_number(&mut head, at::WAVEFORMS_START, 8, waveforms);
        }
        Ok([head, tail])
    }

    /// All that comes before the points, but for the places of what comes after them.
    pub fn head(&self) -> Result<Vec<u8>> {
        let scan = &*self.scan;
        let (mut head, mut records) = (scan.header.clone(), scan.records.len());
        head.extend(scan.records.concat());
        head[at::POINT_FORMAT] = scan.point_format();
        if let Some(codec) = &self.codec {
            head[at::POINT_FORMAT] |= header::COMPRESSED;
            head.extend(Kind::COMPRESSION.record(&codec.description()?));
            records += 1;
        }
        head.extend(&scan.padding);
        let start = u32::try_from(head.len());
        let start = start.map_err(|_| Failure::too_large("its records are over 4 GiB"))?;
        set_number(&mut head, at::POINTS_START, 4, start.into());
        set_number(&mut head, at::RECORD_COUNT, 4, records as u64);
        head.extend(self.codec.iter().flat_map(|_| [0; POINTER_SIZE]));

        let (count, is_new) = (self.counts.iter().sum::<u64>(), scan.minor_version() >= 4);
        let is_short = count <= u32::MAX.into();
        if !is_short && !is_new {
            let cause = format!(
                "{count} points are more than LAS 1.{} can count",
                scan.minor_version()
            );
            return Err(Failure::too_large(cause));
        }
        let has_short = !is_new || is_short && scan.point_format() < FIRST_NEW;
        for (place, &count) in [count].iter().chain(&self.counts[1..]).enumerate() {
            if place <= 5 {
                set_number(
                    &mut head,
                    at::SHORT_COUNT + 4 * place,
                    4,
                    count * u64::from(has_short),
                );
            }
            if is_new {
                set_number(&mut head, at::COUNT + 8 * place, 8, count);
            }
        }
        let [low, high] = self.bounds().unwrap_or_default();
        set_doubles(
            &mut head,
            at::BOUNDS,
            &[high.x, low.x, high.y, low.y, high.z, low.z],
        );
        Ok(head)
    }
}
