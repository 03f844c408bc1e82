//! Writes SVG: on the input's own page, or on one made to fit, with y up.

use std::io::{self, Write};

use geo_types::{Coord, Geometry, LineString, Rect};

use super::Drawing;
use super::feature::{Feature, Group};
use super::geometry::{is_empty, leaves, polygons, strokes};
use super::svg_path::{NAMESPACES, extent, trace};
use crate::planar::{Viewport, double_area};

/// The longer side of a page made to fit, and the margin around it, in pixels.
const SIDE: f64 = 1000.0;
const MARGIN: f64 = 10.0;

const AREA: &str =
    r##" fill="#56b4e9" fill-opacity="0.6" stroke="#0072b2" stroke-linejoin="round""##;
const LINE: &str = r##" fill="none" stroke="#d55e00" stroke-width="1.5" stroke-linejoin="round""##;
const DOT: &str = r##" fill="none" stroke="#24292f" stroke-width="5" stroke-linecap="round""##;

pub fn write(drawing: &Drawing, file: &mut dyn Write) -> io::Result<()> {
    let (view_box, viewport) = match &drawing.page {
        Some(page) => (page.view_box, None),
        None => fit(drawing),
    };
    let attributes = drawing
        .page
        .as_ref()
        .map_or(String::new(), |page| quoted(&page.attributes));
    let (Coord { x, y }, [width, height]) = (
        view_box.min(),
        [view_box.width(), view_box.height()].map(|side| side as f32),
    );
    writeln!(
        file,
        r#"<svg {NAMESPACES}{attributes} viewBox="{x} {y} {width} {height}">"#
    )?;

    let mut open: &[Group] = &[];
    for (geometry, feature) in drawing
        .geometries
        .iter()
        .zip(&drawing.features)
        .filter(|(geometry, _)| !is_empty(geometry))
    {
        let shared = open
            .iter()
            .zip(&feature.groups)
            .take_while(|(a, b)| a == b)
            .count();
        write!(file, "{}", "</g>\n".repeat(open.len() - shared))?;
        feature.groups[shared..]
            .iter()
            .try_for_each(|group| writeln!(file, "<g{}>", quoted(&group.attributes)))?;
        open = &feature.groups;
        leaves(geometry)
            .into_iter()
            .filter(|leaf| !is_empty(leaf))
            .try_for_each(|leaf| path(leaf, feature, viewport, file))?;
    }
    writeln!(file, "{}</svg>", "</g>\n".repeat(open.len()))
}

/// Whether a hole runs the same way as its shell, so that SVG's default rule would fill it.
fn has_unturned_hole(leaf: &Geometry) -> bool {
    let is_anticlockwise = |ring: &LineString| double_area(&ring.0) > 0.0;
    polygons(leaf).iter().any(|polygon| {
        let mut holes = polygon.interiors().iter();
        holes.any(|hole| is_anticlockwise(hole) == is_anticlockwise(polygon.exterior()))
    })
}

fn path(
    leaf: &Geometry,
    feature: &Feature,
    viewport: Option<Viewport>,
    file: &mut dyn Write,
) -> io::Result<()> {
    let style = match leaf {
        _ if !feature.attributes.is_empty() => quoted(&feature.attributes),
        Geometry::Point(_) | Geometry::MultiPoint(_) => DOT.into(),
        Geometry::Line(_) | Geometry::LineString(_) | Geometry::MultiLineString(_) => LINE.into(),
        _ => AREA.into(),
    };
    let rule = if has_unturned_hole(leaf) {
        r#" fill-rule="evenodd""#
    } else {
        ""
    };
    write!(file, r#"<path{style}{rule} d=""#)?;
    for line in strokes(leaf) {
        trace(
            &line,
            |point| viewport.map_or(point, |viewport| viewport.map(point)),
            file,
        )?;
    }
    writeln!(file, r#""/>"#)
}

/// A page for a drawing that has none, and the map onto it. Map coordinates would not fit in f32.
fn fit(drawing: &Drawing) -> (Rect, Option<Viewport>) {
    let lines = Vec::from_iter(drawing.geometries.iter().flat_map(strokes));
    let extent = extent(lines.iter().flat_map(|line| line.coords().copied()));
    let longer = Some(extent.width().max(extent.height()))
        .filter(|&side| side > 0.0)
        .unwrap_or(1.0);
    let size =
        [extent.width(), extent.height()].map(|side| (side / longer * SIDE).ceil() + 2.0 * MARGIN);

    let square = Rect::new(extent.min(), extent.min() + Coord::from([longer; 2]));
    let bottom = size[1] - MARGIN;
    let viewport = Viewport::new(
        square,
        Rect::new((MARGIN, bottom - SIDE), (MARGIN + SIDE, bottom)),
    );
    (
        Rect::new([0.0; 2], size),
        viewport.ok().map(Viewport::flip_y),
    )
}

fn quoted(attributes: &[(&str, String)]) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\n' | '\r' | '\t' => format!("&#{};", u32::from(letter)),
        _ => letter.into(),
    };
    attributes
        .iter()
        .map(|(name, value)| {
            format!(
                r#" {name}="{}""#,
                String::from_iter(value.chars().map(escape))
            )
        })
        .collect()
}
