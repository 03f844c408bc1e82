//! `outcode slice`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args, ValueEnum};
use outcode::formats::{Format, Layer, LayerFormat, Layers, Model};
use outcode::glam::DVec3;
use outcode::{Bridges, Clipper, Primitive};
use serde_json::json;

use crate::console::{self, WrongUsage};
use crate::figures;
use crate::flags::{Axis, EngineFlag, direction, not_negative, numbers, positive};
use crate::models::Source;
use crate::streams::{self, is_standard};
use crate::words::grouped;

/// A metre in layers of a micron.
const MOST_LAYERS: u32 = 1_000_000;

#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("direction").required(true), group = ArgGroup::new("heights").required(true))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A .geojson, .svg or .dxf file; or for polylines in 3D, .ply, .obj, .glb or .gltf; - for standard output
    #[arg(short, long)]
    output: PathBuf,
    /// The format for standard output [default: geojson]
    #[arg(long, value_name = "FORMAT")]
    to: Option<LayerFlag>,
    /// The axis that the layers are stacked along
    #[arg(long, group = "direction")]
    axis: Option<Axis>,
    /// Stack the layers along this direction
    #[arg(long, group = "direction", value_name = "a,b,c", allow_hyphen_values = true, value_parser = direction)]
    normal: Option<DVec3>,
    /// Divide the model into this many layers, and cut through the middle of each
    #[arg(long, group = "heights", value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MOST_LAYERS)))]
    count: Option<u32>,
    /// Make layers this thick, from the model's low end
    #[arg(long, group = "heights", value_name = "D", allow_hyphen_values = true, value_parser = positive)]
    step: Option<f64>,
    /// Cut at these heights. At a flat face, the section is the one just above
    #[arg(long, group = "heights", value_name = "h,…", value_delimiter = ',', allow_hyphen_values = true, value_parser = numbers::<1>)]
    at: Vec<[f64; 1]>,
    /// Bridge gaps in an outline that add up to at most this share of its length [default: 0.25]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = not_negative)]
    gap_limit: Option<f64>,
    /// Has no effect: layers are always cut on the CPU
    #[arg(long, default_value = "auto", hide = true)]
    engine: EngineFlag,
    /// Print each layer's height and area as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  outcode slice sample:knot -o layers.svg --axis z --count 12
  outcode slice sample:terrain -o contours.geojson --axis z --at 0,0.1,0.2";

#[derive(Clone, Copy, ValueEnum)]
enum LayerFlag {
    Geojson,
    Svg,
    Dxf,
    Ply,
    Obj,
    Glb,
    Gltf,
}

impl From<LayerFlag> for LayerFormat {
    fn from(flag: LayerFlag) -> Self {
        match flag {
            LayerFlag::Geojson => Self::GeoJson,
            LayerFlag::Svg => Self::Svg,
            LayerFlag::Dxf => Self::Dxf,
            LayerFlag::Ply => Self::Mesh(Format::Ply),
            LayerFlag::Obj => Self::Mesh(Format::Obj),
            LayerFlag::Glb => Self::Mesh(Format::Glb),
            LayerFlag::Gltf => Self::Mesh(Format::Gltf),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let is_piped = is_standard(&arguments.output);
    streams::check_to(arguments.to.is_some(), is_piped)?;
    if !is_piped {
        Layers::check_path(&arguments.output).map_err(WrongUsage::of)?;
    }
    let (model, mut warnings) = arguments.source.open()?;
    let normal = arguments
        .normal
        .unwrap_or(arguments.axis.unwrap_or_default().into());
    let range = model.heights_along(normal);
    let range = range.with_context(|| {
        format!(
            "{}: it has no faces to slice",
            arguments.source.input.display()
        )
    })?;

    let clipper = arguments
        .gap_limit
        .into_iter()
        .fold(Clipper::cpu(), Clipper::with_gap_limit);
    let layers = model.layers(&clipper, normal, &arguments.heights(range)?)?;
    warnings.extend(arguments.doubts(&model, layers.as_slice(), range));
    warnings.extend(match is_piped {
        true => layers.write_to(
            std::io::stdout(),
            arguments.to.unwrap_or(LayerFlag::Geojson).into(),
        ),
        false => layers.write(&arguments.output),
    }?);
    warnings.iter().for_each(console::warn);

    let (layers, file) = (layers.as_slice(), arguments.output.display().to_string());
    if arguments.json {
        let row = |layer: &Layer| json!({ "height": layer.height, "area": layer.area, "polygons": layer.polygons.0.len(), "lines": layer.lines.0.len() });
        return streams::report(
            json!({ "engine": "cpu", "file": file, "layers": Vec::from_iter(layers.iter().map(row)), "warnings": warnings }),
            is_piped,
        );
    }
    let total =
        |count: fn(&Layer) -> usize| grouped(layers.iter().map(count).sum::<usize>() as u64);
    streams::report(
        console::table([
            ("layers", total(|_| 1)),
            ("polygons", total(|layer| layer.polygons.0.len())),
            ("open lines", total(|layer| layer.lines.0.len())),
            ("wrote", file),
        ]),
        is_piped,
    )
}

impl Arguments {
    fn heights(&self, [low, high]: [f64; 2]) -> Result<Vec<f64>> {
        let (count, step) = match (self.count, self.step) {
            (Some(count), _) => (f64::from(count), (high - low) / f64::from(count)),
            (_, Some(step)) => (((high - low) / step - 0.5).ceil().max(1.0), step),
            _ => return Ok(self.at.as_flattened().to_vec()),
        };
        ensure!(
            count <= MOST_LAYERS.into(),
            WrongUsage(format!(
                "that step makes {count:.3e} layers, and the limit is {MOST_LAYERS}"
            ))
        );
        Ok((0..count as u32)
            .map(|layer| low + (f64::from(layer) + 0.5) * step)
            .collect())
    }

    fn doubts(
        &self,
        model: &Model,
        layers: &[Layer],
        range: [f64; 2],
    ) -> impl Iterator<Item = String> {
        let [low, high] = range.map(figures::number);
        let is_empty = |layer: &Layer| layer.polygons.0.is_empty() && layer.lines.0.is_empty();
        let bridges: Bridges = layers.iter().map(|layer| layer.bridges).sum();
        let doubts = [
            (
                layers.iter().all(is_empty),
                format!("every layer is empty. The model's heights are {low} to {high}"),
            ),
            (
                !model.lines().is_empty() || !model.points().is_empty(),
                "lines and points have no sections, and are left out".into(),
            ),
            (
                model.source().not_finite(Some(Primitive::Triangles)) > 0,
                "triangles with a position that is not finite are left out".into(),
            ),
            (
                matches!(self.engine, EngineFlag::Gpu | EngineFlag::Reference),
                "layers are cut on the cpu, whatever the engine".into(),
            ),
        ];
        doubts
            .into_iter()
            .filter_map(|(applies, doubt)| applies.then_some(doubt))
            .chain(bridges.warning())
    }
}
