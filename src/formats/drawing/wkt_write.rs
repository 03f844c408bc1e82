//! Writes well-known text: one geometry on each line.

use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};

use rayon::prelude::*;

use super::Drawing;
use super::feature::Feature;
use super::shape::{Position, Shape};

pub fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    let line = |(geometry, feature): (_, &Feature)| {
        let shape = feature.shape_of(geometry);
        let srid = feature
            .srid
            .map_or(String::new(), |srid| format!("SRID={srid};"));
        format!(
            "{srid}{}",
            Text {
                shape: &shape,
                has: shape.has_values()
            }
        )
    };
    let lines: Vec<String> = drawing
        .geometries
        .par_iter()
        .zip(&drawing.features)
        .map(line)
        .collect();
    lines.iter().try_for_each(|line| writeln!(file, "{line}"))
}

#[derive(Clone, Copy)]
struct Text<'a> {
    shape: &'a Shape,
    /// Whether to write z, and m.
    has: [bool; 2],
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let position = |f: &mut Formatter<'_>, one: &Position| {
            write!(f, "{} {}", one.point.x, one.point.y)?;
            let mut values = one.values.into_iter().zip(self.has).filter(|&(_, has)| has);
            values.try_for_each(|(value, _)| {
                write!(f, " {}", if value.is_finite() { value } else { f64::NAN })
            })
        };
        let path = |f: &mut Formatter<'_>, path: &Vec<Position>| list(f, path, position);
        match self.shape {
            Shape::Point { coordinates } => {
                self.named(f, "POINT", coordinates.as_slice(), position)
            }
            Shape::MultiPoint { coordinates } => {
                self.named(f, "MULTIPOINT", coordinates, |f, one| {
                    list(f, &[*one], position)
                })
            }
            Shape::LineString { coordinates } => self.named(f, "LINESTRING", coordinates, position),
            Shape::MultiLineString { coordinates } => {
                self.named(f, "MULTILINESTRING", coordinates, path)
            }
            Shape::Polygon { coordinates } => self.named(f, "POLYGON", coordinates, path),
            Shape::MultiPolygon { coordinates } => {
                self.named(f, "MULTIPOLYGON", coordinates, |f, rings| {
                    list(f, rings, path)
                })
            }
            Shape::GeometryCollection { geometries } => {
                self.named(f, "GEOMETRYCOLLECTION", geometries, |f, shape| {
                    Text { shape, ..*self }.fmt(f)
                })
            }
        }
    }
}

impl Text<'_> {
    fn named<T>(
        &self,
        f: &mut Formatter<'_>,
        kind: &str,
        items: &[T],
        item: impl Fn(&mut Formatter<'_>, &T) -> fmt::Result,
    ) -> fmt::Result {
        let letters =
            ["", " Z", " M", " ZM"][usize::from(self.has[0]) + 2 * usize::from(self.has[1])];
        write!(
            f,
            "{kind}{letters}{}",
            if items.is_empty() { " " } else { "" }
        )?;
        list(f, items, item)
    }
}

fn list<T>(
    f: &mut Formatter<'_>,
    items: &[T],
    item: impl Fn(&mut Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    for (index, one) in items.iter().enumerate() {
        f.write_str(if index == 0 { "(" } else { "," })?;
        item(f, one)?;
    }
    f.write_str(if items.is_empty() { "EMPTY" } else { ")" })
}
