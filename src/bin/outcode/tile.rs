//! `outcode tile`.

mod parcels;
mod pattern;
mod written;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::{ArgGroup, Args};
use outcode::formats::Format;
use outcode::glam::DVec3;
use outcode::{Clipper, Grid, Job, Model, Region};
use serde_json::json;

use self::parcels::Parcel;
use self::pattern::Pattern;
use self::written::Written;
use crate::console::{self, WrongUsage};
use crate::figures;
use crate::flags::{CapFlags, EngineFlag, KeepFlag, engine_name, numbers, output_format};
use crate::models::Source;
use crate::region_flags::{DRAWN_OUT, RegionFlags};
use crate::streams::is_standard;
use crate::words::grouped;

#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("grid").required(true))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The files to write, with {x}, {y} and {z} for a cell's numbers; or with --footprints, {n} for a
    /// feature's number and {NAME} for its property of that name. Folders are made
    #[arg(short, long, value_name = "PATTERN")]
    output: String,
    /// Divide the bounding box of what is kept into this many cells; at most 1,048,576 in all
    #[arg(long, group = "grid", value_name = "nx,ny,nz", value_parser = counts)]
    count: Option<[u32; 3]>,
    /// Use cells of this size
    #[arg(long, group = "grid", value_name = "sx,sy,sz", allow_hyphen_values = true, value_parser = numbers::<3>)]
    size: Option<[f64; 3]>,
    /// Write a part for each feature of a .wkt, .geojson or .svg file: what is over or under its polygons
    #[arg(long, groups = ["grid", DRAWN_OUT], value_name = "FILE")]
    footprints: Option<PathBuf>,
    /// The low corner of cell 0,0,0 [default: that of what is kept]
    #[arg(long, conflicts_with_all = ["count", "footprints"], value_name = "x,y,z", allow_hyphen_values = true, value_parser = numbers::<3>)]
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
    let (input, flags) = (&arguments.source.input, &arguments.region);
    let mut region = flags.region(input)?;
    ensure!(
        arguments.footprints.is_none()
            || flags.keep == KeepFlag::Inside
            || region != Region::default(),
        WrongUsage::of(
            "--keep outside needs a region to cut away. For what is outside all the features, use `clip --footprint`"
        )
    );
    let parcels = arguments.footprints.as_deref();
    let parcels =
        parcels.map(|path| parcels::read(path, flags.footprint.along(), &arguments.output));
    let parcels = parcels.transpose()?;
    let job = flags.job(region.clone(), &arguments.caps)?;
    let (mut model, mut warnings) = arguments.source.open()?;
    warnings.iter().for_each(console::warn);
    let clipper = arguments
        .caps
        .applied_to(Clipper::new(arguments.engine.into())?);

    // A feature can join a region that is kept, but not one that is cut away. So that is done first.
    if parcels.is_some() && flags.keep == KeepFlag::Outside {
        let (kept, more) = model.cut(&clipper, &job)?;
        more.iter().for_each(console::warn);
        warnings.extend(more);
        (model, region) = (kept, Region::default());
    }
    let mut written = Written::new(&model, input, (&arguments.output, format));
    let shape = match &parcels {
        Some((parcels, without_area)) => {
            let within = |parcel: &Parcel| region.clone().and(parcel.footprint.clone());
            let job = arguments
                .caps
                .added_to(Job::each(parcels.iter().map(within)));
            share_out(&model, &clipper, &job, parcels, &mut written)?;
            written.warn_of(
                "features left out, because they have no area",
                *without_area as u64,
            );
            ("features", grouped((parcels.len() + without_area) as u64))
        }
        None => {
            let is_whole = region == Region::default() && flags.keep == KeepFlag::Inside;
            let grid = arguments.grid(&model, &clipper, (!is_whole).then_some(&job))?;
            dice(&model, &clipper, (job, &grid), input, &mut written)?;
            let counts = grid
                .cells()
                .map(|cells| (cells.end - cells.start).to_string());
            ("cells", counts.join(" × "))
        }
    };
    let (files, more) = written.finish(flags.has_fields())?;
    more.iter().for_each(console::warn);
    warnings.extend(more);
    if arguments.json {
        return console::print(
            json!({ "engine": engine_name(&clipper), "tiles": files, "warnings": warnings }),
        );
    }
    let wrote = format!(
        "{}: {} of them",
        arguments.output,
        grouped(files.len() as u64)
    );
    console::print(console::table([
        ("engine", engine_name(&clipper).into()),
        shape,
        ("wrote", wrote),
    ]))
}

fn dice(
    model: &Model,
    clipper: &Clipper,
    (job, grid): (Job, &Grid),
    input: &Path,
    written: &mut Written<'_>,
) -> Result<()> {
    let (pattern, mut cells) = (Pattern(written.pattern), BTreeSet::new());
    pattern.check(grid)?;
    console::with_progress("tiling", |progress| {
        for part in clipper.run(&model.source(), &job.tiled(grid.clone())) {
            let part = part?;
            let cell = part.cell();
            if written.add(part, &pattern.name(cell), ("cell", json!(cell)))? {
                cells.insert(pattern.named_part(cell));
            }
            let axes = grid.cells().into_iter().zip(cell).rev();
            progress(axes.fold(1.0, |share, (cells, cell)| {
                ((cell - cells.start) as f64 + share) / (cells.end - cells.start) as f64
            }));
        }
        anyhow::Ok(())
    })?;

    let mut stale = pattern.files();
    stale.retain(|(cell, name)| !cells.contains(cell) && name != input);
    written.warnings.extend(stale.iter().min().map(|(_, name)| {
        format!(
            "files that match {} are left from an earlier run, and are no part of this grid: {}, such as {}",
            pattern.0,
            stale.len(),
            name.display()
        )
    }));
    Ok(())
}

fn share_out(
    model: &Model,
    clipper: &Clipper,
    job: &Job,
    parcels: &[Parcel],
    written: &mut Written<'_>,
) -> Result<()> {
    let (mut empty, mut stale) = (0, 0);
    console::with_progress("tiling", |progress| {
        for (part, parcel) in clipper.run(&model.source(), job).zip(parcels) {
            let part = part?;
            let done = part.number() + 1;
            written.warnings.extend(part.miss().map(String::from));
            if !written.add(part, &parcel.file, ("feature", json!(parcel.number)))? {
                empty += 1;
                stale += u64::from(Path::new(&parcel.file).exists());
            }
            progress(done as f64 / parcels.len() as f64);
        }
        anyhow::Ok(())
    })?;
    written.warn_of("features left out, because nothing is in them", empty);
    written.warn_of(
        "files of such features that are left from an earlier run",
        stale,
    );
    Ok(())
}

impl Arguments {
    /// Over what `job` keeps of the model, or over all of it.
    fn grid(&self, model: &Model, clipper: &Clipper, job: Option<&Job>) -> Result<Grid> {
        let bounds = match job {
            None => model.bounds(),
            Some(job) => {
                let (kept, warnings) = model.cut(clipper, job)?;
                if kept.bounds().is_none() {
                    warnings.iter().for_each(console::warn);
                }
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
