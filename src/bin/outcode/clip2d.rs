//! `outcode clip2d`.

use std::io::stdout;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args, ValueEnum};
use outcode::formats::{Drawing, DrawingFormat, DrawingOptions};
use outcode::planar::geo_types::Rect;
use outcode::planar::{FillRule, Options, Window};

use crate::console::{self, WrongUsage};
use crate::flags::{KeepFlag, bytes, numbers, positive};
use crate::streams::{self, is_standard};
use crate::words::grouped;

#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("region").required(true)))]
pub struct Arguments {
    /// A .wkt, .geojson, .json, .geojsonl or .svg file; - for standard input
    input: PathBuf,
    /// The file to write, in the format that its extension names; - for standard output
    #[arg(short, long)]
    output: PathBuf,
    /// The input's format [default: by its extension, or for -, by its contents]
    #[arg(long, value_name = "FORMAT")]
    from: Option<DrawingFlag>,
    /// The format for standard output [default: the input's]
    #[arg(long, value_name = "FORMAT")]
    to: Option<DrawingFlag>,
    /// The most memory that a small file may expand to, such as 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    size_limit: Option<u64>,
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
    /// What an input polygon that crosses itself fills. SVG has its own rule for each path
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

#[derive(Clone, Copy, ValueEnum)]
enum DrawingFlag {
    Wkt,
    Geojson,
    Geojsonl,
    Svg,
}

impl From<DrawingFlag> for DrawingFormat {
    fn from(flag: DrawingFlag) -> Self {
        match flag {
            DrawingFlag::Wkt => Self::Wkt,
            DrawingFlag::Geojson => Self::GeoJson,
            DrawingFlag::Geojsonl => Self::GeoJsonLines,
            DrawingFlag::Svg => Self::Svg,
        }
    }
}

fn rect(text: &str) -> Result<Rect, String> {
    let [x0, y0, x1, y1] = numbers(text)?;
    let in_order = x0 < x1 && y0 < y1;
    in_order
        .then(|| Rect::new((x0, y0), (x1, y1)))
        .ok_or_else(|| "x0 must be below x1, and y0 below y1".into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let is_piped = is_standard(&arguments.output);
    streams::check_to(arguments.to.is_some(), is_piped)?;
    if !is_piped {
        DrawingFormat::from_path(&arguments.output).map_err(WrongUsage::of)?;
    }
    ensure!(
        !(is_standard(&arguments.input) && arguments.window.as_deref().is_some_and(is_standard)),
        WrongUsage("the input and the window cannot both come from standard input".into())
    );
    let drawing = arguments.read(&arguments.input, arguments.from)?;
    let window = arguments.window(&drawing)?;
    let mut drawing = drawing.clip(&window, arguments.options())?;

    let (count, left) = (drawing.geometries().len(), drawing.count_non_empty());
    if left == 0 {
        console::warn("the result is empty: nothing is on the kept side of the window");
    }
    if arguments.drop_empty {
        drawing.drop_empty();
    }
    let format = arguments.to.map(DrawingFormat::from).or(drawing.format());
    let losses = match format.filter(|_| is_piped) {
        Some(format) => drawing.write_to(stdout().lock(), format),
        None => drawing.write(&arguments.output),
    };
    losses?.iter().for_each(console::warn);
    let [count, left] = [count, left].map(|count| grouped(count as u64));
    let rows = [
        (
            "features",
            format!("{count} in, {left} with something left"),
        ),
        ("wrote", arguments.output.display().to_string()),
    ];
    streams::report(console::table(rows), is_piped)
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

    fn read(&self, path: &Path, format: Option<DrawingFlag>) -> Result<Drawing> {
        let options = self
            .tolerance
            .into_iter()
            .fold(DrawingOptions::new(), DrawingOptions::tolerance);
        let options = self
            .size_limit
            .into_iter()
            .fold(options, DrawingOptions::size_limit);
        let options = format
            .map(DrawingFormat::from)
            .into_iter()
            .fold(options, DrawingOptions::format);
        streams::read_drawing(path, options)
    }

    fn window(&self, subject: &Drawing) -> Result<Window> {
        match &self.window {
            Some(path) => Ok(self.read(path, None)?.to_window_for(subject)?),
            None => Ok(Window::rect(self.rect.context("there is no window")?)?),
        }
    }
}
