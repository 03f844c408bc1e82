//! Layers as GeoJSON: a feature for each, with its height and its area.

use std::io::{self, Write};

use geo_types::Geometry;
use serde_json::json;

use super::Layer;
use crate::formats::drawing::{geometry_to_json, simplest};

pub fn write(layers: &[Layer], file: &mut dyn Write) -> io::Result<()> {
    write!(file, r#"{{"type":"FeatureCollection","features":["#)?;
    for (number, layer) in layers.iter().enumerate() {
        let parts = [
            Geometry::from(layer.polygons.clone()),
            layer.lines.clone().into(),
        ]
        .map(simplest);
        let geometry = match (layer.polygons.0.is_empty(), layer.lines.0.is_empty()) {
            (false, false) => {
                geometry_to_json(&Geometry::GeometryCollection(parts.into_iter().collect()))
            }
            (has_lines_only, _) => geometry_to_json(&parts[usize::from(has_lines_only)]),
        };
        let properties = json!({ "height": layer.height, "area": layer.area });
        writeln!(file, "{}", if number == 0 { "" } else { "," })?;
        write!(
            file,
            r#"{{"type":"Feature","properties":{properties},"geometry":{geometry}}}"#
        )?;
    }
    writeln!(file, "\n]}}")
}
