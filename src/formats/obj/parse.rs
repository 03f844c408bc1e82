//! Parses the statements of an OBJ file, a chunk of lines on each thread.
//!
//! A first pass counts each chunk's vertices, so that the second can resolve and check every index.

use std::ops::Range;

use rayon::prelude::*;

use crate::formats::input::Input;
use crate::formats::limits;
use crate::model::error::{Failure, Result};

use crate::formats::text::Scanner;
use crate::geometry::Primitive;

/// Bytes in a chunk: a few milliseconds of work.
const CHUNK_SIZE: usize = if cfg!(fuzzing) { 64 } else { 1 << 20 };

/// Chunks between two reports of progress: enough to keep the threads of a large machine busy.
const BATCH: usize = 64;

/// Stands for the index that a corner does not give.
pub const ABSENT: u32 = u32::MAX;

/// The keywords of the lists that a corner indexes, in the order of its indices.
const LISTS: [&str; 3] = ["v", "vt", "vn"];

/// A length for each of [`LISTS`].
type Totals = [usize; 3];

#[derive(Default)]
pub struct Chunk {
    pub positions: Vec<[f64; 3]>,
    /// Up to the last vertex that has one. Alpha is NaN where it is not given.
    pub colours: Vec<Option<[f32; 4]>>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    /// The vertex of each corner.
    pub corners: Vec<u32>,
    /// The UV and normal of each corner, if the file has any of either.
    pub attributes: Vec<[u32; 2]>,
    pub events: Vec<Event>,
    /// Where the first statement of no known kind starts.
    pub unknown: Option<usize>,
}

pub enum Event {
    /// `count` statements that each use the next `corners` corners.
    Shapes {
        kind: Primitive,
        corners: usize,
        count: usize,
    },
    Object(String),
    Group(String),
    Material(String),
    Library(String),
    Smoothing(u32),
}

pub fn parse(text: &[u8], input: &mut Input) -> Result<Vec<Chunk>> {
    let ranges = split(text);
    let scanner = |range: &Range<usize>| Scanner::new(&text[..range.end], range.start);
    let counts: Vec<_> = ranges
        .par_iter()
        .map(|range| count(scanner(range)))
        .collect();
    let (mut totals, mut jobs) = (Totals::default(), Vec::new());
    for (range, counts) in ranges.iter().zip(counts) {
        jobs.push((range, totals));
        totals = std::array::from_fn(|list| totals[list] + counts[list]);
    }
    totals
        .iter()
        .try_for_each(|&total| limits::check(total, limits::ITEMS, "vertices"))?;

    let mut chunks = Vec::new();
    for batch in jobs.chunks(BATCH) {
        let parser = |&(range, before)| Parser {
            scanner: scanner(range),
            before,
            totals,
            chunk: Chunk::default(),
        };
        let parsed: Vec<_> = batch.par_iter().map(|job| parser(job).run()).collect();
        for chunk in parsed {
            chunks.push(chunk?);
        }
        input.parsed(chunks.len(), jobs.len());
    }
    Ok(chunks)
}

/// Cuts the text at line breaks that no backslash continues.
fn split(text: &[u8]) -> Vec<Range<usize>> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let from = text.len().min(start + CHUNK_SIZE);
        let mut breaks = memchr::memchr_iter(b'\n', &text[from..]).map(|at| from + at);
        let last_mark = |end: usize| text[..end].iter().rfind(|byte| !b" \t\r".contains(byte));
        let end = breaks
            .find(|&end| last_mark(end) != Some(&b'\\'))
            .map_or(text.len(), |end| end + 1);
        ranges.push(start..end);
        start = end;
    }
    ranges
}

/// Counts the lines that start with each of [`LISTS`]. A continued line that does is an error later.
fn count(mut scanner: Scanner) -> Totals {
    let mut counts = Totals::default();
    while scanner.find_word() {
        match scanner.word() {
            [b'v' | b'V'] => counts[0] += 1,
            [b'v' | b'V', b't' | b'T'] => counts[1] += 1,
            [b'v' | b'V', b'n' | b'N'] => counts[2] += 1,
            _ => {}
        }
        scanner.skip_line();
    }
    counts
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// In the chunks before this one.
    before: Totals,
    /// In the whole file.
    totals: Totals,
    chunk: Chunk,
}

impl Parser<'_> {
    fn run(mut self) -> Result<Chunk> {
        while self.scanner.find_word() {
            let start = self.scanner.at;
            match self.scanner.word() {
                [b'v' | b'V'] => self.vertex()?,
                [b'v' | b'V', b't' | b'T'] => self.uv()?,
                [b'v' | b'V', b'n' | b'N'] => self
                    .chunk
                    .normals
                    .push(self.scanner.vector()?.map(|x| x as f32)),
                [b'f' | b'F'] | b"fo" => self.shape(Primitive::Triangles)?,
                [b'l' | b'L'] => self.shape(Primitive::Lines)?,
                [b'p' | b'P'] => self.shape(Primitive::Points)?,
                [b'#', ..] => {}
                keyword => self.setting(keyword, start),
            }
            self.scanner.skip_line();
        }
        Ok(self.chunk)
    }

    fn setting(&mut self, keyword: &[u8], start: usize) {
        let value = self.scanner.rest_of_line();
        self.chunk
            .events
            .push(match &*keyword.to_ascii_lowercase() {
                b"o" => Event::Object(value),
                b"g" => Event::Group(value),
                b"usemtl" => Event::Material(value),
                b"mtllib" => Event::Library(value),
                b"s" => Event::Smoothing(value.parse().unwrap_or(u32::from(value == "on"))),
                _ => {
                    self.chunk.unknown.get_or_insert(start);
                    return;
                }
            });
    }

    /// `x y z`, then a weight that only curves use, or `r g b`, or `r g b a`.
    fn vertex(&mut self) -> Result<()> {
        let position = self.scanner.vector()?;
        let (mut colour, mut given) = ([f32::NAN; 4], 0);
        while self.scanner.has_more() {
            let channel = colour
                .get_mut(given)
                .ok_or_else(|| self.scanner.expected("the end of the line"))?;
            *channel = self.scanner.number()? as f32;
            given += 1;
        }
        match given {
            0 | 1 => {}
            2 => return Err(self.scanner.expected("the third number of a colour")),
            _ => {
                self.chunk.colours.resize(self.chunk.positions.len(), None);
                self.chunk.colours.push(Some(colour));
            }
        }
        self.chunk.positions.push(position);
        Ok(())
    }

    fn uv(&mut self) -> Result<()> {
        let u = self.scanner.number()?;
        let v = if self.scanner.has_more() {
            self.scanner.number()?
        } else {
            0.0
        };
        self.chunk.uvs.push([u as f32, v as f32]);
        Ok(())
    }

    fn shape(&mut self, kind: Primitive) -> Result<()> {
        let first = self.chunk.corners.len();
        while self.scanner.has_more() {
            self.corner()?;
        }
        let corners = self.chunk.corners.len() - first;
        if corners < kind.corners() {
            return Err(self
                .scanner
                .expected(&format!("at least {} indices", kind.corners())));
        }
        if kind == Primitive::Triangles {
            let checked = limits::check(corners, limits::CORNERS, "corners");
            checked.map_err(|failure| failure.placed(self.scanner.at))?;
        }
        match self.chunk.events.last_mut() {
            Some(Event::Shapes {
                kind: last,
                corners: size,
                count,
            }) if (*last, *size) == (kind, corners) => *count += 1,
            _ => self.chunk.events.push(Event::Shapes {
                kind,
                corners,
                count: 1,
            }),
        }
        Ok(())
    }

    /// `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    #[inline]
    fn corner(&mut self) -> Result<()> {
        let start = self.scanner.at;
        let vertex = self.index(0, self.chunk.positions.len())?;
        let mut attributes = [ABSENT; 2];
        if self.scanner.take(b'/') {
            attributes[0] = self.index(1, self.chunk.uvs.len())?;
            if self.scanner.take(b'/') {
                attributes[1] = self.index(2, self.chunk.normals.len())?;
            }
        }
        if vertex == ABSENT || !self.scanner.at_word_end() {
            self.scanner.at = start;
            return Err(self.scanner.expected("an index"));
        }
        self.chunk.corners.push(vertex);
        if self.totals[1] + self.totals[2] > 0 {
            self.chunk.attributes.push(attributes);
        }
        Ok(())
    }

    /// An index into a list, of which this chunk has read `seen` items. Negative ones count back.
    #[inline]
    fn index(&mut self, list: usize, seen: usize) -> Result<u32> {
        let Some(written) = self.scanner.integer() else {
            return Ok(ABSENT);
        };
        let index = if written < 0 {
            (self.before[list] + seen) as i64 + written
        } else {
            written - 1
        };
        if (0..self.totals[list] as i64).contains(&index) {
            return Ok(index as u32);
        }
        // Some exporters fill in indices for a list that they do not write.
        if list > 0 && self.totals[list] == 0 {
            return Ok(ABSENT);
        }
        Err(self.out_of_range(list, written))
    }

    #[cold]
    fn out_of_range(&self, list: usize, written: i64) -> Failure {
        let (total, keyword) = (self.totals[list], LISTS[list]);
        self.scanner.failure(format!(
            "index {written} is out of range: there are {total} `{keyword}` lines, counted from 1"
        ))
    }
}
