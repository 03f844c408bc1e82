//! Layers as SVG, one over another, with a millimetre to each of the model's units.

use std::io::{self, Write};

use geo_types::{Coord, LineString};
use glam::DVec2;

use super::Layer;
use crate::formats::drawing::svg_path::{NAMESPACES, extent, trace};

/// The width of a line, as a share of the drawing's longer side.
const STROKE: f64 = 0.001;

pub fn write(layers: &[Layer], file: &mut dyn Write) -> io::Result<()> {
    let extent = extent(layers.iter().flat_map(Layer::strokes).flatten().copied());
    let [low, high] = [extent.min(), extent.max()].map(|corner| DVec2::from(corner.x_y()));
    let stroke = STROKE * (high - low).max_element();
    let (low, high) = (low - 5.0 * stroke, high + 5.0 * stroke);

    // The page starts at the drawing's corner, since SVG's readers work in f32. Its y runs down.
    let place = |point: Coord| Coord::from([point.x - low.x, high.y - point.y]);
    let path =
        |file: &mut dyn Write, style: &str, strokes: &mut dyn Iterator<Item = &LineString>| {
            write!(file, r#"<path {style} d=""#)?;
            for stroke in strokes {
                trace(stroke, place, file)?;
            }
            writeln!(file, r#""/>"#)
        };

    let ([width, height], stroke) = ((high - low).as_vec2().to_array(), stroke as f32);
    write!(file, "<svg {NAMESPACES}")?;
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
