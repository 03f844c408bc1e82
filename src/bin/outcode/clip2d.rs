//! `outcode clip2d`.

mod drawing;
mod geojson;
mod svg_page;
mod svg_read;
mod svg_write;
mod text;
mod wkt;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::{ArgGroup, Args, ValueEnum};
use outcode::planar::geo_types::{Geometry, MultiPolygon, Rect};
use outcode::planar::{FillRule, Options, Window};

use self::drawing::{Drawing, is_empty, leaves};
use crate::console::{self, WrongUsage, grouped};
use crate::files;
use crate::flags::{KeepFlag, numbers, positive};

#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("region").required(true)))]
pub struct Arguments {
    /// A .wkt, .geojson, .json or .svg file
    input: PathBuf,
    /// The file to write, in the format that its extension names
    #[arg(short, long)]
    output: PathBuf,
    /// The window's low corner, then its high one. For SVG, in the units of its viewBox
    #[arg(long, group = "region", value_name = "x0,y0,x1,y1", allow_hyphen_values = true, value_parser = rect)]
    rect: Option<Rect>,
    /// A file whose polygons together are the window
    #[arg(long, group = "region", value_name = "FILE")]
    window: Option<PathBuf>,
    /// Which side of the window to keep. Its border is inside
    #[arg(long, default_value = "inside")]
    keep: KeepFlag,
    /// Leave out the features that have nothing left
    #[arg(long)]
    drop_empty: bool,
    /// What an input polygon that crosses itself, or whose parts overlap, fills. SVG has its own rule for each path
    #[arg(long, default_value = "even-odd")]
    fill_rule: FillFlag,
    /// Skip the check that no ring crosses or touches itself or another
    #[arg(long)]
    assume_simple: bool,
    /// How far a flattened SVG curve may stray [default: 1/20,000 of the page's longer side]
    #[arg(long, value_name = "UNITS", allow_hyphen_values = true, value_parser = positive)]
    tolerance: Option<f64>,
}

const EXAMPLES: &str = "\
Examples:
  outcode clip2d parcels.geojson -o tile.geojson --rect 4.8,52.3,5.0,52.4 --drop-empty
  outcode clip2d hatching.svg -o plot.svg --window stencil.svg --keep outside";

#[derive(Clone, Copy, ValueEnum)]
enum FillFlag {
    EvenOdd,
    NonZero,
}

fn rect(text: &str) -> Result<Rect, String> {
    let [x0, y0, x1, y1] = numbers(text)?;
    let in_order = x0 < x1 && y0 < y1;
    in_order
        .then(|| Rect::new((x0, y0), (x1, y1)))
        .ok_or_else(|| "x0 must be below x1, and y0 below y1".into())
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Wkt,
    GeoJson,
    Svg,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        Ok(
            match path
                .extension()
                .unwrap_or_default()
                .to_ascii_lowercase()
                .to_str()
            {
                Some("wkt") => Self::Wkt,
                Some("geojson" | "json") => Self::GeoJson,
                Some("svg") => Self::Svg,
                _ => bail!(
                    "{}: the name must end in .wkt, .geojson, .json or .svg",
                    path.display()
                ),
            },
        )
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let format = Format::of(&arguments.output).map_err(|error| WrongUsage(error.to_string()))?;
    let window = arguments.window()?;
    let mut drawing = arguments.read(&arguments.input)?;

    let geometries = std::mem::take(&mut drawing.geometries);
    let results = window
        .clip_all(&geometries, arguments.options())
        .into_iter()
        .zip(&drawing.features);
    let located = results.map(|(result, feature)| {
        result.with_context(|| format!("{}: {}", arguments.input.display(), feature.place))
    });
    drawing.geometries = located.collect::<Result<_>>()?;

    let left = drawing
        .geometries
        .iter()
        .filter(|geometry| !is_empty(geometry))
        .count();
    if left == 0 {
        console::warn("the result is empty: nothing is on the kept side of the window");
    }
    if arguments.drop_empty {
        drawing.drop_empty();
    }
    let from = Format::of(&arguments.input)?;
    match (from, format) {
        (Format::GeoJson, Format::Wkt | Format::Svg) => {
            console::warn("only GeoJSON holds the features' properties, so they are left out")
        }
        (Format::Svg, Format::Wkt | Format::GeoJson) => console::warn(
            "only SVG holds colours, stroke widths and the page, so they are left out",
        ),
        _ => {}
    }
    files::write_whole(&arguments.output, |file| match format {
        Format::Wkt => wkt::write(&drawing, file),
        Format::GeoJson => geojson::write(&drawing, file),
        Format::Svg => svg_write::write(&drawing, file),
    })?;
    let [count, left] = [geometries.len(), left].map(|count| grouped(count as u64));
    console::print(format_args!(
        "features   {count} in, {left} with something left\nwrote      {}",
        arguments.output.display()
    ))
}

impl Arguments {
    fn options(&self) -> Options {
        let options = Options::new()
            .keep(self.keep.into())
            .fill_rule(match self.fill_rule {
                FillFlag::EvenOdd => FillRule::EvenOdd,
                FillFlag::NonZero => FillRule::NonZero,
            });
        if self.assume_simple {
            options.assume_simple()
        } else {
            options
        }
    }

    fn read(&self, path: &Path) -> Result<Drawing> {
        let format = Format::of(path)?;
        let read = || {
            let text = text::read(path)?;
            match format {
                Format::Wkt => wkt::read(&text),
                Format::GeoJson => geojson::read(&text),
                Format::Svg => svg_read::read(&text, self.tolerance),
            }
        };
        let drawing = read().with_context(|| path.display().to_string())?;
        drawing
            .warnings
            .iter()
            .for_each(|warning| console::warn(format_args!("{}: {warning}", path.display())));
        Ok(drawing)
    }

    fn window(&self) -> Result<Window> {
        let Some(path) = &self.window else {
            return Ok(Window::rect(self.rect.context("there is no window")?)?);
        };
        let drawing = self.read(path)?;
        let area = |geometry: &Geometry| match geometry {
            Geometry::Polygon(polygon) => Some(MultiPolygon::from(polygon.clone())),
            Geometry::MultiPolygon(polygons) => Some(polygons.clone()),
            _ => None,
        };
        let areas = drawing.geometries.iter().flat_map(leaves).filter_map(area);
        let named = |error: outcode::Error| anyhow!("{}: {error}", path.display());
        let mut windows = areas
            .filter(|area| !area.0.is_empty())
            .map(Window::new)
            .collect::<Result<Vec<_>, _>>()
            .map_err(named)?;
        if windows.len() < 2 {
            return windows.pop().with_context(|| {
                format!(
                    "{}: a window needs a polygon or a filled shape, and this has none",
                    path.display()
                )
            });
        }
        // Each now winds once around its inside, so the non-zero rule gives their union.
        let polygons = windows.iter().flat_map(|window| window.polygons());
        let rings = polygons
            .flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()));
        outcode::planar::fill(&Vec::from_iter(rings.cloned()), FillRule::NonZero)
            .and_then(Window::new)
            .map_err(named)
    }
}
