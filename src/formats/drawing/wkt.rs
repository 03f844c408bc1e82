//! Well-known text: one geometry on each line.

use std::io::{self, Write};

use geo_types::{Geometry, GeometryCollection};
use rayon::prelude::*;
use wkt::types::Dimension;
use wkt::{ToWkt, Wkt};

use super::geometry::simplest;
use super::{Drawing, FLATTENED};
use crate::formats::error::{Failure, Result, Warnings};

/// Brackets within brackets, at most. The parser recurses, and a multipolygon has three.
const DEEPEST: usize = 64;

pub fn read(text: &str, warnings: &mut Warnings) -> Result<Drawing> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines = Vec::from_iter(text.trim_end().lines());
    let parsed: Vec<_> = lines.par_iter().map(|line| parse(line)).collect();
    let mut drawing = Drawing::default();
    for (parsed, number) in parsed.into_iter().zip(1..) {
        let place = format!("line {number}");
        let (geometry, is_flat) = parsed.map_err(|failure| failure.within(&place))?;
        warnings.add_if(!is_flat, FLATTENED);
        drawing.add_bare(geometry, place);
    }
    Ok(drawing)
}

/// The geometry, and whether it had only x and y.
fn parse(line: &str) -> Result<(Geometry, bool)> {
    // Spreadsheets quote a cell that has commas.
    let line = line.replace(char::is_whitespace, " ");
    let line = line.trim().trim_matches('"');
    // A blank line is an empty geometry, so that the output's lines still match.
    if line.is_empty() {
        return Ok((
            Geometry::GeometryCollection(GeometryCollection::default()),
            true,
        ));
    }
    let mut depth = 0;
    for (at, letter) in line.char_indices() {
        depth += usize::from(letter == '(');
        if depth > DEEPEST {
            return Err(Failure::too_large(format!(
                "brackets are nested more than {DEEPEST} deep"
            )));
        }
        if letter == ')' {
            depth = depth.saturating_sub(1);
            // The parser would stop here, and say nothing of the rest.
            if depth == 0 && at + 1 < line.len() {
                let cause = "there is more after the geometry: put each on a line of its own";
                return Err(Failure::new(cause));
            }
        }
    }
    let hint = "numbers take a decimal point, with a space between x and y and a comma between points; heights need a Z after the type";
    let parsed: Wkt = line
        .parse()
        .map_err(|cause| Failure::new(format!("this is not WKT: {cause} ({hint})")))?;
    let is_flat = is_flat(&parsed);
    Ok((
        Geometry::try_from(parsed).map_err(|cause| Failure::new(cause.to_string()))?,
        is_flat,
    ))
}

fn is_flat(geometry: &Wkt) -> bool {
    match geometry {
        Wkt::GeometryCollection(members) => members.geometries().iter().all(is_flat),
        _ => geometry.dimension() == Dimension::XY,
    }
}

pub fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    let lines: Vec<String> = drawing
        .geometries
        .par_iter()
        .map(|geometry| simplest(geometry).wkt_string())
        .collect();
    lines.iter().try_for_each(|line| writeln!(file, "{line}"))
}
