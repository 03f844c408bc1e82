//! `outcode tile`.

mod parcels;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args};
use outcode::formats::{FileJob, Format, Report, Written};
use outcode::{Clipper, Job, Region, Tiling};
use serde_json::json;

use self::parcels::Parcel;
use crate::console::{self, WrongUsage};
use crate::figures;
use crate::flags::{
    CapFlags, EngineFlag, KeepFlag, engine_name, not_negative, numbers, output_format,
};
use crate::models::{self, ReadFlags};
use crate::region_flags::{DRAWN_OUT, RegionFlags};
use crate::streams::is_standard;
use crate::words::grouped;

#[derive(Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("grid").required(true))]
pub struct Arguments {
    /// Any number of files with the same properties and reference system, each as `clip` takes it
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
    /// The files to write, with {x}, {y} and {z} for a cell's numbers; or with --footprints, {n} for a
    /// feature's number and {NAME} for its property of that name. Folders are made
    #[arg(short, long, value_name = "PATTERN")]
    output: String,
    /// Divide the bounding box of what is kept into this many cells; at most 1,048,576 in all
    #[arg(long, group = "grid", value_name = "nx,ny[,nz]", value_parser = counts)]
    count: Option<[u32; 3]>,
    /// Use cells of this size. With no sz, each has the full height
    #[arg(long, group = "grid", value_name = "sx,sy[,sz]", allow_hyphen_values = true, value_parser = |text: &str| two_or_three(text, f64::INFINITY))]
    size: Option<[f64; 3]>,
    /// Write a part for each feature of a .wkt, .geojson or .svg file: what is over or under its polygons
    #[arg(long, groups = ["grid", DRAWN_OUT], value_name = "FILE")]
    footprints: Option<PathBuf>,
    /// The low corner of cell 0,0,0 [default: that of what is kept]
    #[arg(long, conflicts_with_all = ["count", "footprints"], value_name = "x,y[,z]", allow_hyphen_values = true, value_parser = |text: &str| two_or_three(text, 0.0))]
    origin: Option<[f64; 3]>,
    /// Give each tile all that is within this distance outside its cell too
    #[arg(long, conflicts_with = "footprints", value_name = "DISTANCE", allow_hyphen_values = true, value_parser = not_negative)]
    overlap: Option<f64>,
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
  outcode tile sample:terrain -o 'tiles/{x}/{y}.glb' --size 1,1 --origin 0,0 --overlap 0.1 --json";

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
    let (names, flags) = (
        || arguments.inputs.iter().map(PathBuf::as_path),
        &arguments.region,
    );
    let piped = Vec::from_iter(names().filter(|name| is_standard(name)));
    ensure!(
        piped.len() < 2,
        WrongUsage::of("standard input can be only one of the inputs")
    );
    let region = flags.region(piped.first().unwrap_or(&Path::new("")))?;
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
    let job = match &parcels {
        None => FileJob::tiles(job, arguments.tiling(), &arguments.output, format),
        // A feature can join a region that is kept, but not one that is cut away. So that is done first.
        Some((parcels, _)) if flags.keep == KeepFlag::Outside => arguments
            .share_out(parcels, &Region::default(), format)
            .after(job),
        Some((parcels, _)) => arguments.share_out(parcels, &region, format),
    };
    let mut inputs = arguments.reading.inputs(names())?;
    let clipper = arguments
        .caps
        .applied_to(Clipper::new(arguments.engine.into())?);
    let Report {
        files,
        mut warnings,
        grid,
        ..
    } = models::run("tiling", &job, &clipper, &mut inputs)?;

    let shape = match &parcels {
        Some((parcels, without_area)) => {
            let more = parcels::left_out(parcels, *without_area, &files);
            warnings.extend(more.inspect(|warning| console::warn(warning)));
            ("features", grouped((parcels.len() + without_area) as u64))
        }
        None => {
            let counts = grid.iter().flat_map(|grid| grid.cells());
            (
                "cells",
                Vec::from_iter(counts.map(|cells| cells.count().to_string())).join(" × "),
            )
        }
    };
    if arguments.json {
        let describe = |file: &Written| {
            let key = match &parcels {
                Some((parcels, _)) => ("feature", json!(parcels[file.number].number)),
                None => ("cell", json!(file.cell)),
            };
            json!({
                "file": file.path.to_string_lossy(),
                key.0: key.1,
                "bounds": figures::bounds_to_json(file.bounds),
                "triangles": file.triangles,
                "lines": file.lines,
                "points": file.points,
            })
        };
        let files = Vec::from_iter(files.iter().map(describe));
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

impl Arguments {
    fn tiling(&self) -> Tiling {
        let tiling = self.count.map_or_else(
            || Tiling::size(self.size.unwrap_or_default()),
            Tiling::count,
        );
        let tiling = self.origin.into_iter().fold(tiling, Tiling::origin);
        self.overlap.into_iter().fold(tiling, Tiling::overlap)
    }

    /// A part for what each parcel has of a region.
    fn share_out(&self, parcels: &[Parcel], region: &Region, format: Format) -> FileJob {
        let within = |parcel: &Parcel| region.clone().and(parcel.footprint.clone());
        let job = self.caps.added_to(Job::each(parcels.iter().map(within)));
        FileJob::parts(job, parcels.iter().map(|parcel| &parcel.file), format)
    }
}

/// Numbers for x and y, and for z unless that is to be the `usual` one.
fn two_or_three(text: &str, usual: f64) -> Result<[f64; 3], String> {
    match text.split(',').count() {
        2 => numbers(text).map(|[x, y]| [x, y, usual]),
        3 => numbers(text),
        count => Err(format!(
            "it takes 2 or 3 numbers with commas between them, and has {count}"
        )),
    }
}

fn counts(text: &str) -> Result<[u32; 3], String> {
    let numbers = two_or_three(text, 1.0)?;
    let is_count = |&number: &f64| number >= 1.0 && number.fract() == 0.0;
    numbers
        .iter()
        .all(is_count)
        .then(|| numbers.map(|number| number as u32))
        .ok_or_else(|| "each must be a whole number, from 1 up".into())
}
