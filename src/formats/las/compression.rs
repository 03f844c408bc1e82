//! LAZ. Its points are in *packets*, which LASzip calls chunks: each is compressed alone, and a table lists them.
//!
//! The `laz` crate trusts the sizes that it reads, so each is checked here first.

use std::io::{Cursor, SeekFrom};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::laszip::{ChunkTable, ChunkTableEntry};
use laz::record::{
    LayeredPointRecordCompressor, LayeredPointRecordDecompressor, RecordCompressor,
    RecordDecompressor, SequentialPointRecordCompressor, SequentialPointRecordDecompressor,
};
use laz::{LazItem, LazItemRecordBuilder, LazItemType, LazVlr};

use super::fields;
use super::header::{number, set_number};
use crate::formats::chunks::{Packet, Seekable, read_at};
use crate::model::error::{Failure, Result};
use crate::model::scan::Scan;

/// The points start with the table's place in the file, in so many bytes.
pub const POINTER_SIZE: usize = 8;

/// In the record that describes the compression: where the list of a point's items starts, and an item's size.
const ITEMS_START: usize = 34;
const ITEM_SIZE: usize = 6;

/// How a file's points are compressed.
#[derive(Debug)]
pub struct Codec {
    settings: LazVlr,
    /// Whether all points are in one packet, with no table, as LASzip 1 had them.
    is_one_packet: bool,
}

fn broken(cause: impl std::fmt::Display) -> Failure {
    Failure::new(format!("the compressed points are broken: {cause}"))
}

/// LAZ has no checksum, and a few wrong bits make the codec panic.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|_| broken("the codec cannot take them"))
}

impl Codec {
    /// The usual one for a file's points.
    pub fn for_points_of(scan: &Scan) -> Result<Self> {
        let format = scan.point_format();
        let extra = scan.point_size() - fields::end(&fields::standard(format));
        let items = LazItemRecordBuilder::default_for_point_format_id(format, extra as u16);
        Ok(Self {
            settings: LazVlr::from_laz_items(items.map_err(broken)?),
            is_one_packet: false,
        })
    }

    /// The one that a file's record describes.
    pub fn parse(record: &[u8], scan: &Scan) -> Result<Self> {
        let settings = LazVlr::from_buffer(record).map_err(broken)?;
        let shapes = |settings: &LazVlr| {
            let shape = |item: &LazItem| (item.item_type(), item.size());
            Vec::from_iter(settings.items().iter().map(shape))
        };
        if shapes(&settings) != shapes(&Self::for_points_of(scan)?.settings) {
            return Err(broken("they are not of the header's point format and size"));
        }
        Ok(Self {
            settings,
            is_one_packet: number(record, 0, 2) == 1,
        })
    }

    /// The data of the record that describes it.
    pub fn description(&self) -> Result<Vec<u8>> {
        let mut data = Vec::new();
        self.settings.write_to(&mut data)?;
        // This item has one version. The crate calls that 2, which LASzip refuses.
        let mut items = self.settings.items().iter();
        if let Some(wave) = items.position(|item| item.item_type() == LazItemType::WavePacket13) {
            set_number(&mut data, ITEMS_START + (wave + 1) * ITEM_SIZE - 2, 2, 1);
        }
        Ok(data)
    }

    /// The points in each packet that it writes, but for the last.
    pub fn packet_points(&self) -> usize {
        self.settings.chunk_size() as usize
    }

    fn point_size(&self) -> usize {
        self.settings.items_size() as usize
    }

    /// How many streams a packet is in. The point formats before version 1.4 have no such layers.
    fn layers(&self) -> usize {
        let layers = |item: &LazItem| match item.item_type() {
            LazItemType::Point14 => 9,
            LazItemType::RGB14 | LazItemType::WavePacket14 => 1,
            LazItemType::RGBNIR14 => 2,
            LazItemType::Byte14(bytes) => bytes.into(),
            _ => 0,
        };
        self.settings.items().iter().map(layers).sum()
    }

    /// Where the first packet starts, and all of them. The file has `count` points, within the bytes of `span`.
    pub fn packets(
        &self,
        file: &mut dyn Seekable,
        span: Range<u64>,
        count: u64,
    ) -> Result<(u64, Vec<Packet>)> {
        let size = span.end - span.start;
        if self.is_one_packet || count == 0 && size <= POINTER_SIZE as u64 {
            let packet = (count > 0).then_some(Packet { count, size });
            return Ok((span.start, Vec::from_iter(packet)));
        }
        let start = span.start + POINTER_SIZE as u64;
        let (table_start, table) = self.table(file, start..span.end)?;
        let (is_variable, mut left) = (self.settings.uses_variable_size_chunks(), count);
        let packet = |entry: &ChunkTableEntry| {
            let count = match is_variable {
                true => entry.point_count,
                false => left.min(self.packet_points() as u64),
            };
            left = left.saturating_sub(count);
            Packet {
                count,
                size: entry.byte_count,
            }
        };
        let packets = Vec::from_iter(table.into_iter().map(packet));
        let total = |of: fn(&Packet) -> u64| packets.iter().map(of).fold(0, u64::saturating_add);
        // Some writers end with a packet that is too small to hold a point.
        let is_spare = |packet: &Packet| packet.count == 0 && !self.is_empty(packet.size);
        if total(|packet| packet.size) > table_start - start {
            return Err(broken("their table lists more bytes than there are"));
        } else if total(|packet| packet.count) != count || packets.iter().any(is_spare) {
            return Err(broken(format_args!(
                "the header promises {count} of them, and their table lists another number"
            )));
        }
        Ok((start, packets))
    }

    /// Whether a packet of this size has no point. A layered one may still have its count and its layers' sizes.
    fn is_empty(&self, size: u64) -> bool {
        size < (self.point_size() + 4 * (self.layers() + 1)) as u64
    }

    /// The table and its place, which is within `span`. That starts after the pointer to it.
    fn table(&self, mut file: &mut dyn Seekable, span: Range<u64>) -> Result<(u64, ChunkTable)> {
        /// Its version and its number of packets.
        const TABLE_HEADER: u64 = 8;
        let mut pointer_at = |end: u64| -> Result<u64> {
            let bytes = read_at(file, end - POINTER_SIZE as u64, POINTER_SIZE as u64)?;
            Ok(number(&bytes, 0, POINTER_SIZE))
        };
        // A writer that could not go back puts the pointer last.
        let place = match pointer_at(span.start)? {
            u64::MAX => pointer_at(span.end)?,
            place => place,
        };
        if place < span.start || place.saturating_add(TABLE_HEADER) > span.end {
            let cause = "the file is cut short, or was never finished: it lacks the table of its compressed points";
            return Err(Failure::new(cause));
        }
        // Each packet starts with a whole point.
        let listed = number(&read_at(file, place, TABLE_HEADER)?, 4, 4);
        if listed > (place - span.start) / self.point_size() as u64 + 1 {
            return Err(broken("their table is longer than they are"));
        }
        file.seek(SeekFrom::Start(place))?;
        let is_variable = self.settings.uses_variable_size_chunks();
        let table =
            guarded(|| ChunkTable::read(&mut std::io::BufReader::new(&mut file), is_variable))?;
        let short =
            |_| Failure::new("the file is cut short, in the table of its compressed points");
        Ok((place, table.map_err(short)?))
    }

    pub fn encode_table(&self, sizes: &[u64]) -> Result<Vec<u8>> {
        let (mut table, mut bytes) = (ChunkTable::default(), Vec::new());
        for &byte_count in sizes {
            table.push(ChunkTableEntry {
                point_count: 0,
                byte_count,
            });
        }
        table.write_to(&mut bytes, &self.settings)?;
        Ok(bytes)
    }

    /// Fills `records` from one packet, which must have just that many.
    pub fn expand(&self, packet: &[u8], records: &mut [u8]) -> Result<()> {
        let (size, layers) = (self.point_size(), self.layers());
        let miscounted = || broken("there are not as many as the header promises");
        if records.is_empty() {
            return Ok(());
        } else if layers > 0 {
            // The first point, the count, the size of each layer, and then the layers.
            let start = size + 4 * (layers + 1);
            let words = packet.get(size..start).ok_or_else(miscounted)?;
            let words = Vec::from_iter(words.chunks(4).map(|word| number(word, 0, 4)));
            if words[1..].iter().sum::<u64>() > (packet.len() - start) as u64 {
                return Err(broken("their layers are longer than the file says"));
            } else if words[0] != (records.len() / size) as u64 {
                return Err(miscounted());
            }
        }
        let mut codec: Box<dyn RecordDecompressor<Cursor<&[u8]>>> = match layers {
            0 => Box::new(SequentialPointRecordDecompressor::new(Cursor::new(packet))),
            _ => Box::new(LayeredPointRecordDecompressor::new(Cursor::new(packet))),
        };
        codec
            .set_fields_from(self.settings.items())
            .map_err(broken)?;
        let outcome = guarded(|| codec.decompress_many(records))?;
        let is_used_up = self.is_one_packet || codec.get().position() == packet.len() as u64;
        match outcome.is_ok() && (layers > 0 || is_used_up) {
            true => Ok(()),
            false => Err(broken(
                "they are damaged, or not as many as the header promises",
            )),
        }
    }

    /// One packet.
    pub fn compress(&self, records: &[u8]) -> Result<Vec<u8>> {
        let mut codec: Box<dyn RecordCompressor<Vec<u8>>> = match self.layers() {
            0 => Box::new(SequentialPointRecordCompressor::new(Vec::new())),
            _ => Box::new(LayeredPointRecordCompressor::new(Vec::new())),
        };
        codec
            .set_fields_from(self.settings.items())
            .map_err(broken)?;
        guarded(|| codec.compress_many(records).and_then(|()| codec.done()))??;
        Ok(codec.box_into_inner())
    }
}
