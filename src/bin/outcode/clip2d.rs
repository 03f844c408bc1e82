//! `outcode clip2d`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{ArgGroup, Args, ValueEnum};
use outcode::formats::{Drawing, DrawingFormat, DrawingOptions};
use outcode::planar::geo_types::Rect;
use outcode::planar::{FillRule, Options, Window};

use crate::console::{self, WrongUsage, grouped};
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

pub fn run(arguments: &Arguments) -> Result<()> {
    DrawingFormat::from_path(&arguments.output).map_err(|error| WrongUsage(error.to_string()))?;
    let window = arguments.window()?;
    let mut drawing = arguments
        .read(&arguments.input)?
        .clip(&window, arguments.options())?;

    let (count, left) = (drawing.geometries().len(), drawing.count_non_empty());
    if left == 0 {
        console::warn("the result is empty: nothing is on the kept side of the window");
    }
    if arguments.drop_empty {
        drawing.drop_empty();
    }
    drawing
        .write(&arguments.output)?
        .iter()
        .for_each(console::warn);
    let [count, left] = [count, left].map(|count| grouped(count as u64));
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
        let options = DrawingOptions::new();
        let options = self
            .tolerance
            .map_or(options, |tolerance| options.tolerance(tolerance));
        let (drawing, warnings) = Drawing::read(path, options)?;
        warnings.iter().for_each(console::warn);
        Ok(drawing)
    }

    fn window(&self) -> Result<Window> {
        match &self.window {
            Some(path) => Ok(self.read(path)?.to_window()?),
            None => Ok(Window::rect(self.rect.context("there is no window")?)?),
        }
    }
}
