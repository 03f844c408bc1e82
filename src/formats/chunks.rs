//! Files whose rows need nothing from each other, so that they can be read a few at a time.
//!
//! Some rows as they lie in the file are a *block*. The model of a block is a *chunk*.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use glam::DVec3;

use super::input::Input;
use super::limits;
use super::text::Scanner;
use crate::model::Model;
use crate::model::error::{Failure, Result, line_breaks};

pub(super) trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

pub(super) fn read_at(file: &mut dyn Seekable, start: u64, size: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    limits::reserve(&mut bytes, usize::try_from(size).unwrap_or(usize::MAX))?;
    file.seek(SeekFrom::Start(start))?;
    match file.take(size).read_to_end(&mut bytes)? {
        read if read as u64 == size => Ok(bytes),
        read => Err(Failure::at(start as usize + read, "the file is cut short")),
    }
}

/// A file that is ready to be read so.
pub(super) struct Chunked {
    /// A chunk with no rows.
    pub like: Arc<Model>,
    /// What the header says, which may be wrong.
    pub claimed_bounds: Option<[DVec3; 2]>,
    pub framing: Framing,
    pub decode: Box<Decode>,
}

type Decode = dyn Fn(Block, &Wanted, &mut Input) -> Result<Model> + Send + Sync;

/// What a chunk needs beside its positions.
#[derive(Clone, Debug, Default)]
pub(super) struct Wanted {
    /// The properties of its vertices, unless it needs them all. It may get more.
    pub properties: Option<Vec<String>>,
    /// A LAS file's own records.
    pub records: bool,
    /// Colours for an STL's facets, even if none of this chunk's has one.
    pub colours: bool,
}

impl Wanted {
    pub const ALL: Self = Self {
        properties: None,
        records: true,
        colours: false,
    };

    pub const POSITIONS: Self = Self {
        properties: Some(Vec::new()),
        records: false,
        colours: false,
    };
}

/// Rows that were compressed together: how many, and their size in the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packet {
    pub count: u64,
    pub size: u64,
}

/// Where a file's rows are.
pub(super) struct Framing {
    start: u64,
    pub count: u64,
    /// In bytes, once it is decoded.
    pub row_size: usize,
    kind: Kind,
}

enum Kind {
    Rows,
    Packets(Vec<Packet>),
    /// A row of text on each line, from this line to this byte.
    Lines {
        first: usize,
        end: u64,
    },
}

#[derive(Default)]
pub(super) struct Block {
    pub bytes: Vec<u8>,
    /// The rows before it, and in it.
    pub first: u64,
    pub count: usize,
    /// If it is text, the lines before it.
    pub line: usize,
    /// If it is compressed.
    pub packets: Vec<Packet>,
}

impl Framing {
    pub fn rows(start: u64, count: u64, row_size: usize) -> Self {
        Self {
            start,
            count,
            row_size,
            kind: Kind::Rows,
        }
    }

    pub fn packets(start: u64, packets: Vec<Packet>, row_size: usize) -> Self {
        let count = packets.iter().map(|packet| packet.count).sum();
        Self {
            kind: Kind::Packets(packets),
            ..Self::rows(start, count, row_size)
        }
    }

    /// The rows follow `header`, in a file of `size` bytes.
    pub fn lines(header: &[u8], size: u64, count: u64, row_size: usize) -> Self {
        let (first, end) = (line_breaks(header), size);
        Self {
            kind: Kind::Lines { first, end },
            ..Self::rows(header.len() as u64, count, row_size)
        }
    }

    /// The most bytes that must be decoded at once.
    pub fn largest_packet(&self) -> usize {
        let Kind::Packets(all) = &self.kind else {
            return 0;
        };
        all.iter()
            .map(|packet| packet.count as usize)
            .max()
            .unwrap_or(0)
            * self.row_size
    }

    /// All of the rows, in blocks of about `size` bytes. There is at least one, which may be empty.
    pub fn blocks<'a>(
        &'a self,
        file: &'a mut dyn Seekable,
        size: usize,
    ) -> impl Iterator<Item = Result<Block>> + Send {
        let mut cursor = Some(Cursor::default());
        std::iter::from_fn(move || {
            let block = self.next_block(file, size, cursor.as_mut()?);
            cursor.take_if(|cursor| block.is_err() || cursor.rows == self.count);
            Some(block)
        })
    }

    fn next_block(&self, file: &mut dyn Seekable, size: usize, done: &mut Cursor) -> Result<Block> {
        let (start, left) = (self.start + done.bytes, self.count - done.rows);
        let most = left.min(size.div_ceil(self.row_size) as u64);
        let mut block = Block {
            first: done.rows,
            ..Block::default()
        };
        match &self.kind {
            Kind::Rows => {
                block.bytes = read_at(file, start, most * self.row_size as u64)?;
                block.count = most as usize;
            }
            Kind::Packets(all) => {
                for &packet in &all[done.packets..] {
                    if block.count > 0 && block.count as u64 + packet.count > most {
                        break;
                    }
                    block.count += packet.count as usize;
                    block.packets.push(packet);
                }
                block.bytes = read_at(file, start, block.packets.iter().map(|own| own.size).sum())?;
                done.packets += block.packets.len();
            }
            &Kind::Lines { first, end } => {
                block.bytes = read_at(file, start, (end - start).min(size as u64))?;
                let is_last = start + block.bytes.len() as u64 == end;
                block.line = first + done.lines;
                let rows = whole_lines(&mut block.bytes, is_last)? as u64;
                // Of a file that is one block, the format's own reader has more to say.
                if is_last && rows < left && done.bytes > 0 {
                    let (count, held) = (self.count, done.rows + rows);
                    let cause =
                        format!("the header promises {count} rows, but the file holds {held}");
                    return Err(Failure::new(cause));
                }
                block.count = if is_last { left } else { rows.min(left) } as usize;
                // So that the format's reader sees whatever follows the last row.
                if rows == left && !is_last {
                    let after = start + block.bytes.len() as u64;
                    let more = read_at(file, after, (end - after).min(size as u64))?;
                    block.bytes.extend(more);
                }
                done.lines += line_breaks(&block.bytes);
            }
        }
        done.rows += block.count as u64;
        done.bytes += block.bytes.len() as u64;
        Ok(block)
    }
}

/// How much has been read.
#[derive(Default)]
struct Cursor {
    rows: u64,
    bytes: u64,
    packets: usize,
    lines: usize,
}

/// Ends the text with its last whole line, unless the file ends there. Returns how many lines are not blank.
fn whole_lines(text: &mut Vec<u8>, is_last: bool) -> io::Result<usize> {
    if !is_last {
        // A CR at the very end may be half of a CRLF.
        let end = memchr::memrchr(b'\n', text)
            .or_else(|| memchr::memrchr(b'\r', &text[..text.len() - 1]));
        let endless = || io::Error::other(format!("a line has over {} bytes", text.len()));
        text.truncate(end.ok_or_else(endless)? + 1);
    }
    let (mut scanner, mut count) = (Scanner::new(text, 0), 0);
    while scanner.find_word() {
        scanner.skip_line();
        count += 1;
    }
    Ok(count)
}
