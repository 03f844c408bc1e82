//! `outcode tile`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args};
use outcode::formats::{Format, Model, ModelTile};
use outcode::glam::DVec3;
use outcode::{Clipper, Grid};
use serde_json::{Value, json};

use crate::console::{self, WrongUsage};
use crate::figures;
use crate::flags::{CapFlags, EngineFlag, engine_name, numbers, output_format};
use crate::models::Source;
use crate::streams::is_standard;
use crate::words::grouped;

#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("grid").required(true))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The files to write, with {x}, {y} and {z} for a cell's numbers. Folders are made
    #[arg(short, long, value_name = "PATTERN")]
    output: String,
    /// Divide the model's bounding box into this many cells; at most 1,048,576 in all
    #[arg(long, group = "grid", value_name = "nx,ny,nz", value_parser = counts)]
    count: Option<[u32; 3]>,
    /// Use cells of this size
    #[arg(long, group = "grid", value_name = "sx,sy,sz", allow_hyphen_values = true, value_parser = numbers::<3>)]
    size: Option<[f64; 3]>,
    /// The low corner of cell 0,0,0 [default: the model's]
    #[arg(long, conflicts_with = "count", value_name = "x,y,z", allow_hyphen_values = true, value_parser = numbers::<3>)]
    origin: Option<[f64; 3]>,
    #[command(flatten)]
    caps: CapFlags,
    /// What does the clipping
    #[arg(long, default_value = "auto")]
    engine: EngineFlag,
    /// Write PLY or STL as text
    #[arg(long)]
    text: bool,
    /// Print each file, with its bounds, as JSON
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  outcode tile sample:torus -o 'parts/{x}_{y}.stl' --count 2,2,1 --cap
  outcode tile sample:terrain -o 'tiles/{x}/{y}.glb' --size 1,1,100 --origin 0,0,-50 --json";

const PLACES: [&str; 3] = ["{x}", "{y}", "{z}"];

/// What has been written so far.
#[derive(Default)]
struct Written {
    count: u64,
    /// Only for `--json`.
    files: Vec<Value>,
    /// Without their files' names, since each comes up in many.
    warnings: BTreeSet<String>,
    open: u64,
    dropped: u64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    ensure!(
        !is_standard(arguments.output.as_ref()),
        WrongUsage("tiles are many files, so they cannot go to standard output".into())
    );
    let format = match output_format(arguments.output.as_ref(), arguments.text)? {
        Format::Gltf => Format::GltfLinked,
        format => format,
    };
    ensure!(
        arguments.engine != EngineFlag::Reference,
        WrongUsage("--engine reference keeps the inside only, so it makes no tiles".into())
    );
    let (model, mut warnings) = arguments.source.open()?;
    warnings.iter().for_each(console::warn);
    let grid = arguments.grid(&model)?;
    let clipper = arguments
        .caps
        .applied_to(Clipper::new(arguments.engine.into())?);

    let mut written = Written::default();
    console::with_progress("tiling", |progress| {
        for tile in model.tiles(&clipper, &grid, arguments.caps.material()) {
            let tile = tile?;
            arguments.write(&tile, format, &mut written)?;
            let axes = grid.cells().into_iter().zip(tile.cell).rev();
            progress(axes.fold(1.0, |share, (cells, cell)| {
                ((cell - cells.start) as f64 + share) / (cells.end - cells.start) as f64
            }));
        }
        anyhow::Ok(())
    })?;

    let counted = [
        (
            written.open,
            "tiles that may lack a cap, because the mesh is not closed",
        ),
        (
            written.dropped,
            "primitives dropped for a position that is not finite",
        ),
    ];
    let counted = counted
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, what)| format!("{what}: {count}"));
    warnings.extend(
        written
            .warnings
            .into_iter()
            .chain(counted)
            .inspect(|warning| console::warn(warning)),
    );
    if arguments.json {
        return console::print(
            json!({ "engine": engine_name(&clipper), "tiles": written.files, "warnings": warnings }),
        );
    }
    console::print(console::table([
        ("engine", engine_name(&clipper).into()),
        (
            "cells",
            grid.cells()
                .map(|cells| (cells.end - cells.start).to_string())
                .join(" × "),
        ),
        (
            "wrote",
            format!("{}: {} of them", arguments.output, grouped(written.count)),
        ),
    ]))
}

impl Arguments {
    fn grid(&self, model: &Model) -> Result<Grid> {
        let [low, high] = model.bounds().with_context(|| {
            format!(
                "{}: there is nothing in it to tile",
                self.source.input.display()
            )
        })?;
        let grid = match self.count {
            Some(counts) => Grid::dividing(low, high, counts),
            None => Grid::covering(
                low,
                high,
                self.size.unwrap_or_default(),
                self.origin.map_or(low, DVec3::from),
            ),
        };
        let grid = grid.map_err(WrongUsage::of)?;
        for (cells, place) in grid.cells().into_iter().zip(PLACES) {
            let count = cells.end - cells.start;
            ensure!(
                count == 1 || self.output.contains(place),
                WrongUsage(format!(
                    "--output needs {place} in it, since there are {count} cells along that axis"
                ))
            );
        }
        // Or cell 1,11 and cell 11,1 would share a name.
        let bare = self
            .output
            .replace(|letter: char| letter.is_ascii_digit(), "");
        ensure!(
            !PLACES.iter().any(|first| PLACES
                .iter()
                .any(|second| bare.contains(&format!("{first}{second}")))),
            WrongUsage("--output needs something between a cell's numbers, as in {x}_{y}".into())
        );
        Ok(grid)
    }

    fn write(&self, tile: &ModelTile, format: Format, written: &mut Written) -> Result<()> {
        let name = PLACES
            .into_iter()
            .zip(tile.cell)
            .fold(self.output.clone(), |name, (place, number)| {
                name.replace(place, &number.to_string())
            });
        if let Some(folder) = Path::new(&name).parent() {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        let warnings = tile.model.write_as(&name, format, |_| {})?;
        written.warnings.extend(
            warnings
                .iter()
                .map(|warning| warning.replacen(&name, &self.output, 1)),
        );
        written.count += 1;
        written.open += u64::from(tile.may_be_open);
        written.dropped = written.dropped.max(tile.dropped);
        if self.json {
            let model = &tile.model;
            written.files.push(json!({
                "file": name,
                "cell": tile.cell,
                "bounds": figures::bounds_to_json(model.bounds()),
                "triangles": model.triangles().len(),
                "lines": model.lines().len(),
                "points": model.points().len(),
            }));
        }
        Ok(())
    }
}

fn counts(text: &str) -> Result<[u32; 3], String> {
    let numbers = numbers::<3>(text)?;
    let is_count = |&number: &f64| number >= 1.0 && number.fract() == 0.0;
    numbers
        .iter()
        .all(is_count)
        .then(|| numbers.map(|number| number as u32))
        .ok_or_else(|| "each must be a whole number, from 1 up".into())
}
