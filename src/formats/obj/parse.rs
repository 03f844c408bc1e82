//! Parses the statements in some lines of an OBJ file.

use super::statements::{ABSENT, Event, LISTS, Statements, Totals};
use crate::formats::digits;
use crate::formats::limits;
use crate::formats::text::Scanner;
use crate::geometry::Primitive;
use crate::model::error::{Failure, Result};

/// `before` has the length of each list before these lines, if that is known, and `totals` at most what each has in the end.
pub fn parse(scanner: Scanner<'_>, before: Option<Totals>, totals: Totals) -> Result<Statements> {
    let chunk = Statements::default();
    Parser {
        scanner,
        before,
        totals,
        chunk,
    }
    .run()
}

/// The three numbers of a line such as `f 1 2 3`, and its length.
#[inline(always)]
fn bare_triangle(line: &[u8; 40]) -> Option<([u32; 3], usize)> {
    let (mut at, mut numbers) = ((line[0] == b'f').then_some(1)?, [0; 3]);
    for number in &mut numbers {
        let length;
        (*number, length) =
            digits::parse(*line[at + 1..].first_chunk()?).filter(|_| line[at] == b' ')?;
        at += 1 + length;
    }
    Some((numbers, line.len() - after_break(&line[at..])?.len()))
}

#[inline(always)]
fn after_break(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\n")
        .or_else(|| text.strip_prefix(b"\r\n"))
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// In the chunks before this one, if that is known.
    before: Option<Totals>,
    /// In the whole file, or at most.
    totals: Totals,
    chunk: Statements,
}

impl Parser<'_> {
    fn run(mut self) -> Result<Statements> {
        loop {
            self.bare_triangles();
            if self.plain_vertex().is_some() || self.plain_face().is_some() {
                continue;
            }
            if !self.scanner.find_word() {
                return Ok(self.chunk);
            }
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
    }

    /// Takes all the lines that come next and are faces of three indices alone: most of a scan, or of a CAD export.
    #[inline(always)]
    fn bare_triangles(&mut self) {
        let (text, mut highest) = (self.scanner.rest(), self.chunk.needs[0] as u32);
        let (mut at, corners) = (0, &mut self.chunk.corners);
        let before = corners.len();
        while let Some((numbers @ [a, b, c], length)) =
            text[at..].first_chunk().and_then(bare_triangle)
            && a.min(b).min(c) > 0
            && a.max(b).max(c) as usize <= self.totals[0]
        {
            corners.extend_from_slice(&numbers.map(|number| number - 1));
            (at, highest) = (at + length, highest.max(a).max(b).max(c));
        }
        if at > 0 {
            let count = (corners.len() - before) / 3;
            self.chunk.add_shapes(Primitive::Triangles, 3, count);
            (self.scanner.at, self.chunk.needs[0]) = (self.scanner.at + at, highest as usize);
        }
    }

    /// Takes a line that is a face as programs write them: single spaces, and indices that count from the start.
    #[inline(always)]
    fn plain_face(&mut self) -> Option<()> {
        let line = self.scanner.rest();
        let (mut rest, mut corners) = (line.strip_prefix(b"f")?, [[ABSENT; 3]; 4]);
        let mut needs = self.chunk.needs;
        let mut index = |rest: &mut &[u8], list: usize| {
            let (number, length) = digits::parse(*rest.first_chunk()?)?;
            (*rest, needs[list]) = (&rest[length..], needs[list].max(number as usize));
            number
                .checked_sub(1)
                .filter(|&index| (index as usize) < self.totals[list])
        };
        let mut count = 0;
        while let [b' ', more @ ..] = rest {
            let corner = corners.get_mut(count)?;
            (rest, count) = (more, count + 1);
            corner[0] = index(&mut rest, 0)?;
            if let [b'/', more @ ..] = rest {
                rest = more;
                if rest.first() != Some(&b'/') {
                    corner[1] = index(&mut rest, 1)?;
                }
                if let [b'/', more @ ..] = rest {
                    rest = more;
                    corner[2] = index(&mut rest, 2)?;
                }
            }
        }
        self.scanner.at += line.len() - after_break(rest).filter(|_| count >= 3)?.len();
        self.chunk.needs = needs;
        for &[vertex, uv, normal] in &corners[..count] {
            self.chunk.add_corner(vertex, [uv, normal]);
        }
        self.chunk.add_shapes(Primitive::Triangles, count, 1);
        Some(())
    }

    /// The same for a vertex of three numbers.
    #[inline(always)]
    fn plain_vertex(&mut self) -> Option<()> {
        let line = self.scanner.rest();
        let (mut rest, mut position) = (line.strip_prefix(b"v")?, [0.0; 3]);
        for coordinate in &mut position {
            let length;
            (*coordinate, length) = digits::parse_float(rest.strip_prefix(b" ")?)?;
            rest = &rest[1 + length..];
        }
        self.scanner.at += line.len() - after_break(rest)?.len();
        self.chunk.positions.push(position);
        Some(())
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
        self.chunk.add_shapes(kind, corners, 1);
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
        self.chunk.add_corner(vertex, attributes);
        Ok(())
    }

    /// An index into a list, of which this chunk has read `seen` items. Negative ones count back.
    #[inline]
    fn index(&mut self, list: usize, seen: usize) -> Result<u32> {
        let Some(written) = self.scanner.integer() else {
            return Ok(ABSENT);
        };
        let index = match self.before {
            Some(before) if written < 0 => (before[list] + seen) as i64 + written,
            _ => written - 1,
        };
        if (0..self.totals[list] as i64).contains(&index) {
            self.chunk.needs[list] = self.chunk.needs[list].max(index as usize + 1);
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
