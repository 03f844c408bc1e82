//! `outcode tile`.

mod pattern;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args};
use outcode::formats::{Format, Transaction};
use outcode::glam::DVec3;
use outcode::{Bridges, Clipper, Grid, Job, Model, Region};
use serde_json::{Value, json};

use self::pattern::Pattern;
use crate::console::{self, WrongUsage};
use crate::figures;
use crate::flags::{CapFlags, EngineFlag, KeepFlag, engine_name, numbers, output_format};
use crate::models::Source;
use crate::region_flags::RegionFlags;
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
    /// Divide the bounding box of what is kept into this many cells; at most 1,048,576 in all
    #[arg(long, group = "grid", value_name = "nx,ny,nz", value_parser = counts)]
    count: Option<[u32; 3]>,
    /// Use cells of this size
    #[arg(long, group = "grid", value_name = "sx,sy,sz", allow_hyphen_values = true, value_parser = numbers::<3>)]
    size: Option<[f64; 3]>,
    /// The low corner of cell 0,0,0 [default: that of what is kept]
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
    #[command(flatten)]
    region: RegionFlags,
}

const EXAMPLES: &str = "\
Examples:
  outcode tile sample:torus -o 'parts/{x}_{y}.stl' --count 2,2,1 --cap
  outcode tile sample:terrain -o 'tiles/{x}/{y}.glb' --size 1,1,100 --origin 0,0,-50 --json";

/// What has been written so far.
#[derive(Default)]
struct Written {
    /// As their names give them.
    cells: BTreeSet<[i64; 3]>,
    /// Only for `--json`.
    files: Vec<Value>,
    /// Without their files' names, since each comes up in many.
    warnings: BTreeSet<String>,
    open: u64,
    sheets: u64,
    bridges: Bridges,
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
    let job = arguments.region.job(&arguments.caps)?;
    let (model, mut warnings) = arguments.source.open()?;
    warnings.iter().for_each(console::warn);
    let clipper = arguments
        .caps
        .applied_to(Clipper::new(arguments.engine.into())?);
    let (grid, pattern) = (
        arguments.grid(&model, &clipper, &job)?,
        Pattern(&arguments.output),
    );
    pattern.check(&grid)?;

    let (source, mut written, mut files) = (model.source(), Written::default(), Transaction::new());
    let mut dropped = source.not_finite(None);
    files.protect(&arguments.source.input);
    console::with_progress("tiling", |progress| {
        for part in clipper.run(&source, &job.tiled(grid.clone())) {
            let part = part?;
            let cell = part.cell();
            written.open += u64::from(part.unclosed() > 0);
            written.bridges = [written.bridges, part.bridges()].into_iter().sum();
            dropped = dropped.max(part.dropped());
            let is_solid = part.caps().is_some() && part.unclosed() == 0;
            let tile = model.apply(part)?;
            let is_for_print = matches!(format, Format::Stl | Format::StlText | Format::ThreeMf);
            if is_solid && is_for_print && is_flat(&tile) {
                written.sheets += 1;
            } else if !tile.positions().is_empty() {
                // A cell that had a slicer's modifiers alone is empty now.
                arguments.write(&tile, cell, format, &mut files, &mut written)?;
            }
            let axes = grid.cells().into_iter().zip(cell).rev();
            progress(axes.fold(1.0, |share, (cells, cell)| {
                ((cell - cells.start) as f64 + share) / (cells.end - cells.start) as f64
            }));
        }
        anyhow::Ok(())
    })?;
    files.commit()?;

    let mut stale = pattern.files();
    stale.retain(|(cell, name)| !written.cells.contains(cell) && *name != arguments.source.input);
    written.warnings.extend(stale.iter().min().map(|(_, name)| {
        format!(
            "files that match {} are left from an earlier run, and are no part of this grid: {}, such as {}",
            arguments.output,
            stale.len(),
            name.display()
        )
    }));
    let without_position = match dropped > 0 && arguments.region.has_fields() {
        true => model.source().not_finite(None).min(dropped),
        false => dropped,
    };
    let counted = [
        (
            written.open,
            "tiles that may lack a cap, because the mesh is not closed",
        ),
        (
            written.sheets,
            "tiles left out, because they have no thickness to print",
        ),
        (
            without_position,
            "primitives dropped for a position that is not finite",
        ),
        (
            dropped - without_position,
            "primitives dropped for a value that is not a number",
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
            .chain(written.bridges.warning())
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
            format!(
                "{}: {} of them",
                arguments.output,
                grouped(written.cells.len() as u64)
            ),
        ),
    ]))
}

impl Arguments {
    /// Over what `job` keeps of the model.
    fn grid(&self, model: &Model, clipper: &Clipper, job: &Job) -> Result<Grid> {
        let bounds = match self.region.region()? == Region::default()
            && self.region.keep == KeepFlag::Inside
        {
            true => model.bounds(),
            false => {
                let (kept, _) = model.cut(clipper, job)?;
                let whole = || figures::describe_bounds(model.bounds());
                Some(kept.bounds().with_context(|| {
                    format!(
                        "the region keeps nothing to tile. The model's bounds are {}",
                        whole()
                    )
                })?)
            }
        };
        let [low, high] = bounds.with_context(|| {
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
        Ok(grid.map_err(WrongUsage::of)?)
    }

    fn write(
        &self,
        model: &Model,
        cell: [i64; 3],
        format: Format,
        files: &mut Transaction,
        written: &mut Written,
    ) -> Result<()> {
        let pattern = Pattern(&self.output);
        let name = pattern.name(cell);
        files.make_folder(Path::new(&name).parent().unwrap_or(Path::new("")))?;
        let warnings = files.add(model, &name, format, |_| {})?;
        written.warnings.extend(
            warnings
                .iter()
                .map(|warning| warning.replacen(&name, &self.output, 1)),
        );
        written.cells.insert(pattern.named_part(cell));
        if self.json {
            written.files.push(json!({
                "file": name,
                "cell": cell,
                "bounds": figures::bounds_to_json(model.bounds()),
                "triangles": model.triangles().len(),
                "lines": model.lines().len(),
                "points": model.points().len(),
            }));
        }
        Ok(())
    }
}

/// As a fold in a flat face is, if a wall cuts it off.
fn is_flat(tile: &Model) -> bool {
    let positions = tile.positions();
    let is_level = |axis: usize| {
        positions
            .iter()
            .all(|position| position[axis] == positions[0][axis])
    };
    !positions.is_empty() && (0..3).any(is_level)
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
