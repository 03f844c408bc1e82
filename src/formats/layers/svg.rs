//! Layers as SVG, one over another, with a millimetre to each of the model's units.

use std::io::{self, Write};

use geo_types::LineString;
use glam::DVec2;

use super::{Layer, corners};

/// The width of a line, as a share of the drawing's longer side.
const STROKE: f64 = 0.001;

pub fn write(layers: &[Layer], file: &mut dyn Write) -> io::Result<()> {
    let points = layers
        .iter()
        .flat_map(Layer::strokes)
        .flatten()
        .map(|point| DVec2::new(point.x, point.y));
    let widen = |(low, high): (DVec2, DVec2), (point, _)| (low.min(point), high.max(point));
    let (low, high) = points
        .map(|point| (point, point))
        .reduce(widen)
        .unwrap_or((DVec2::ZERO, DVec2::ONE));
    let stroke = STROKE * (high - low).max_element();
    let (low, high) = (low - 5.0 * stroke, high + 5.0 * stroke);

    // The page starts at the drawing's corner, since SVG's readers work in f32. Its y runs down.
    let path =
        |file: &mut dyn Write, style: &str, strokes: &mut dyn Iterator<Item = &LineString>| {
            write!(file, r#"<path {style} d=""#)?;
            for stroke in strokes {
                for (index, point) in corners(stroke).iter().enumerate() {
                    write!(
                        file,
                        "{}{} {}",
                        if index == 0 { 'M' } else { 'L' },
                        (point.x - low.x) as f32,
                        (high.y - point.y) as f32
                    )?;
                }
                write!(file, "{}", if stroke.is_closed() { "Z" } else { "" })?;
            }
            writeln!(file, r#""/>"#)
        };

    let ([width, height], stroke) = ((high - low).as_vec2().to_array(), stroke as f32);
    write!(
        file,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape""#
    )?;
    write!(
        file,
        r#" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(file, r#" stroke-width="{stroke}" stroke-linejoin="round">"#)?;
    for (number, layer) in layers.iter().enumerate() {
        writeln!(
            file,
            r#"<g id="layer-{number}" inkscape:groupmode="layer" inkscape:label="{}">"#,
            layer.height
        )?;
        if !layer.polygons.0.is_empty() {
            path(
                file,
                r##"fill="#56b4e9" fill-opacity="0.1" stroke="#0072b2""##,
                &mut layer.rings(),
            )?;
        }
        if !layer.lines.0.is_empty() {
            path(
                file,
                r##"fill="none" stroke="#d55e00""##,
                &mut layer.lines.iter(),
            )?;
        }
        writeln!(file, "</g>")?;
    }
    writeln!(file, "</svg>")
}
