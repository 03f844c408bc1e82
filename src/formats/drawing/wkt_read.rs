//! Reads well-known text, as the standard and PostGIS have it. Each geometry starts on a new line.

use geo_types::Coord;
use rayon::prelude::*;

use super::Drawing;
use super::feature::Feature;
use super::shape::{Position, Shape};
use crate::model::error::{Failure, Result, quoted};

/// Collections within collections, at most.
const DEEPEST: usize = 64;

const KINDS: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "LINEARRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

pub fn read(text: &str) -> Result<Drawing> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let parsed: Vec<_> = records(text.trim_end())
        .into_par_iter()
        .map(|(line, record)| {
            let place = format!("line {line}");
            let (srid, shape) = parse(record).map_err(|failure| failure.within(&place))?;
            Ok(Feature {
                place,
                srid,
                ..Feature::default()
            }
            .with_shape(shape))
        })
        .collect();
    let (geometries, features) = parsed.into_iter().collect::<Result<_>>()?;
    Ok(Drawing {
        geometries,
        features,
        ..Drawing::default()
    })
}

/// Each geometry's text, with the number of its first line. It runs on while a bracket is open.
fn records(text: &str) -> Vec<(usize, &str)> {
    let mut records: Vec<(usize, std::ops::Range<usize>)> = Vec::new();
    let (mut at, mut open) = (0, 0);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        match records.last_mut() {
            Some((_, record)) if open > 0 || line.trim_start().starts_with('(') => {
                record.end += line.len()
            }
            _ => records.push((number, at..at + line.len())),
        }
        let count = |bracket| memchr::memchr_iter(bracket, line.as_bytes()).count();
        (at, open) = (
            at + line.len(),
            (open + count(b'(')).saturating_sub(count(b')')),
        );
    }
    records
        .into_iter()
        .map(|(line, range)| (line, &text[range]))
        .collect()
}

/// Returns the SRID too.
fn parse(record: &str) -> Result<(Option<i64>, Shape)> {
    // Spreadsheets quote a cell that has commas.
    let record = record.trim().trim_matches('"');
    // A blank line is an empty geometry, so that the output's lines still match.
    if record.is_empty() {
        return Ok((None, Shape::NOTHING));
    }
    let (srid, rest) = match record.split_once(';') {
        Some((head, rest))
            if head
                .get(..4)
                .is_some_and(|word| word.eq_ignore_ascii_case("SRID")) =>
        {
            let number = head[4..]
                .trim()
                .strip_prefix('=')
                .and_then(|number| number.trim().parse().ok());
            (
                Some(number.ok_or_else(|| {
                    Failure::new(format!("{} should be as in SRID=4326", quoted(head)))
                })?),
                rest,
            )
        }
        _ => (None, record),
    };
    let mut parser = Parser {
        rest,
        declared: None,
        count: None,
    };
    let shape = parser.shape(0)?;
    match parser.token() {
        "" => Ok((srid, shape)),
        ")" => Err(Failure::new("there is a `)` too many")),
        _ => Err(Failure::new(
            "there is more after the geometry: put each on a line of its own",
        )),
    }
}

struct Parser<'a> {
    rest: &'a str,
    /// `Z`, `M` or `ZM`, if the type had one.
    declared: Option<&'static str>,
    /// Of the numbers in each of this geometry's positions.
    count: Option<usize>,
}

impl<'a> Parser<'a> {
    /// A bracket, a comma or a word. It is empty at the end.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let end = self
            .rest
            .find(|letter: char| letter.is_whitespace() || matches!(letter, '(' | ')' | ','));
        &self.rest[..end.map_or(self.rest.len(), |end| end.max(1))]
    }

    fn token(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn takes(&mut self, wanted: &str) -> bool {
        let is_next = self.peek().eq_ignore_ascii_case(wanted);
        if is_next {
            self.token();
        }
        is_next
    }

    fn shape(&mut self, depth: usize) -> Result<Shape> {
        if depth > DEEPEST {
            return Err(Failure::too_large(format!(
                "collections are nested more than {DEEPEST} deep"
            )));
        }
        let word = self.token();
        let name = word.to_ascii_uppercase();
        let kind = name.trim_end_matches('M').trim_end_matches('Z');
        if !KINDS.contains(&kind) {
            return Err(unknown(word));
        }
        let declared = ["Z", "M", "ZM"]
            .into_iter()
            .find(|&letters| name[kind.len()..] == *letters || self.takes(letters));
        (self.declared, self.count) = (declared, declared.map(|letters| 2 + letters.len()));
        Ok(match kind {
            "POINT" => Shape::Point {
                coordinates: self.point()?,
            },
            "MULTIPOINT" => Shape::MultiPoint {
                coordinates: self
                    .list(Self::member_point)?
                    .into_iter()
                    .flatten()
                    .collect(),
            },
            "LINESTRING" | "LINEARRING" => Shape::LineString {
                coordinates: self.path()?,
            },
            "MULTILINESTRING" => Shape::MultiLineString {
                coordinates: self.list(Self::path)?,
            },
            "POLYGON" => Shape::Polygon {
                coordinates: self.list(Self::path)?,
            },
            "MULTIPOLYGON" => Shape::MultiPolygon {
                coordinates: self.list(|parser| parser.list(Self::path))?,
            },
            _ => Shape::GeometryCollection {
                geometries: self.list(|parser| parser.shape(depth + 1))?,
            },
        })
    }

    /// Items in brackets with commas between them, or `EMPTY`.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.takes("EMPTY") {
            return Ok(items);
        }
        if !self.takes("(") {
            return Err(misplaced(self.peek(), "`(` or EMPTY"));
        }
        loop {
            items.push(item(self)?);
            match self.token() {
                "," => {}
                ")" => return Ok(items),
                other => return Err(misplaced(other, "`,` or `)`")),
            }
        }
    }

    fn path(&mut self) -> Result<Vec<Position>> {
        self.list(Self::position)
    }

    fn point(&mut self) -> Result<Option<Position>> {
        match self.path()?[..] {
            [] => Ok(None),
            [one] => Ok(Some(one)),
            _ => Err(Failure::new(
                "a point has one position: use MULTIPOINT for more",
            )),
        }
    }

    /// Those of a multi-point may have no brackets.
    fn member_point(&mut self) -> Result<Option<Position>> {
        match self.peek().parse::<f64>() {
            Ok(_) => self.position().map(Some),
            Err(_) => self.point(),
        }
    }

    fn position(&mut self) -> Result<Position> {
        const SPACING: &str =
            "numbers take a decimal point, with a space between x and y and a comma between points";
        let (mut numbers, mut count) = ([f64::NAN; 4], 0);
        while let Ok(number) = self.peek().parse::<f64>() {
            let word = self.token();
            if number.is_infinite() || number.is_nan() && count < 2 {
                return Err(Failure::new(format!(
                    "{} is not a finite number",
                    quoted(word)
                )));
            }
            numbers[count.min(3)] = number;
            count += 1;
        }
        let (next, usual) = (self.peek(), *self.count.get_or_insert(count));
        let cause = match (count, self.declared) {
            _ if !matches!(next, "," | ")") => {
                return Err(misplaced(
                    next,
                    if count < 2 {
                        "a number"
                    } else {
                        "a number, `,` or `)`"
                    },
                ));
            }
            (0, _) => return Err(misplaced(next, "a number")),
            (1, _) => format!("a position has only one number: {SPACING}"),
            (5.., _) => format!("a position has {count} numbers: a comma goes between points"),
            (_, Some(letters)) if count != usual => {
                format!("{letters} asks for {usual} numbers in a position, and one has {count}")
            }
            _ if count != usual => {
                format!("one position has {usual} numbers and another {count}: {SPACING}")
            }
            (_, declared) => {
                let [x, y, third, fourth] = numbers;
                let values = if declared == Some("M") {
                    [f64::NAN, third]
                } else {
                    [third, fourth]
                };
                return Ok(Position::new(Coord { x, y }, values));
            }
        };
        Err(Failure::new(cause))
    }
}

fn misplaced(found: &str, wanted: &str) -> Failure {
    let starts_geometry = KINDS
        .into_iter()
        .chain(["SRID"])
        .any(|kind| found.to_ascii_uppercase().starts_with(kind));
    Failure::new(match found {
        "" => format!("it ends where {wanted} should be"),
        _ if starts_geometry => format!("a bracket is not closed before {}", quoted(found)),
        _ => format!("{} is where {wanted} should be", quoted(found)),
    })
}

fn unknown(word: &str) -> Failure {
    const OTHERS: [&str; 8] = [
        "CIRCULAR",
        "COMPOUND",
        "CURVE",
        "MULTICURVE",
        "MULTISURFACE",
        "POLYHEDRAL",
        "TIN",
        "TRIANGLE",
    ];
    match word {
        _ if OTHERS
            .iter()
            .any(|other| word.to_ascii_uppercase().starts_with(other)) =>
        {
            Failure::unsupported(format!(
                "{} is not supported: convert it to lines or polygons",
                quoted(word)
            ))
        }
        _ if word.len() >= 18 && word.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
            Failure::unsupported("this looks like WKB: export it as text")
        }
        _ => Failure::new(format!(
            "this is not WKT: {} is where a type such as POLYGON should be",
            quoted(word)
        )),
    }
}
