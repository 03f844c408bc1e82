//! `outcode clip`.

mod summary;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use outcode::formats::{self, Destination, FileJob, Format};
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Engine, Error};

use self::summary::Summary;
use crate::console::{self, WrongUsage};
use crate::flags::{CapFlags, EngineFlag, FormatFlag, KeepFlag, as_text_if, output_format};
use crate::models::{self, Source};
use crate::region_flags::{OTHER_REGIONS, RegionFlags};
use crate::streams::{self, is_standard};

#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("plane", |plane| plane.required_unless_present_any(OTHER_REGIONS)))]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// The file to write, in the format that its extension names; - for standard output
    #[arg(short, long)]
    output: PathBuf,
    /// The format for standard output [default: the input's]
    #[arg(long, value_name = "FORMAT")]
    to: Option<FormatFlag>,
    /// Write the other side too, to this file
    #[arg(long, value_name = "FILE")]
    rest: Option<PathBuf>,
    #[command(flatten)]
    caps: CapFlags,
    /// What does the clipping
    #[arg(long, default_value = "auto")]
    engine: EngineFlag,
    /// Check the clip against the f64 reference, and write nothing if it differs
    #[arg(long)]
    verify: bool,
    /// Write PLY or STL as text
    #[arg(long)]
    text: bool,
    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    region: RegionFlags,
}

const EXAMPLES: &str = "\
Examples:
  outcode clip sample:knot -o cut.ply --plane 1,0,0,0 --verify
  outcode clip sample:torus -o notched.stl --box 0,0,0.5,2,2,2 --keep outside --cap
  outcode clip sample:knot -o ball.ply --sphere 0,0,0,1 --rest rest.ply
  outcode clip sample:terrain -o seen.glb --eye 0,-2,1 --target 0,0,0 --up 0,0,1 --fov 40";

pub fn run(arguments: &Arguments) -> Result<()> {
    let region = arguments.region.region(&arguments.source.input)?;
    let job = arguments.region.job(region, &arguments.caps)?;
    let job = if arguments.rest.is_some() {
        job.with_rest()
    } else {
        job
    };
    let paths = || arguments.paths();
    let is_piped = paths().any(|path| is_standard(path));
    streams::check_to(arguments.to.is_some(), is_piped)?;
    paths().try_for_each(|path| arguments.destination(path, None).map(drop))?;
    arguments.check()?;
    let mut inputs = arguments.source.inputs()?;
    let destinations = paths().map(|path| arguments.destination(path, inputs.format()));
    let job = FileJob::new(job, destinations.collect::<Result<Vec<_>, _>>()?);
    let job = if arguments.verify {
        job.verified()
    } else {
        job
    };

    let mut clipper = arguments.clipper()?;
    let mut report = models::run("clipping", &job, &clipper, &mut inputs);
    if let (EngineFlag::Auto, Err(error)) = (arguments.engine, &report)
        && let Some(Error::Device(_) | Error::OutOfMemory) =
            error.downcast_ref().and_then(formats::Error::clip_error)
        && clipper.engine() == Engine::Gpu
    {
        let warning = format!("{error}, so the cpu engine takes over");
        console::warn(&warning);
        clipper = arguments.caps.applied_to(Clipper::cpu());
        report = models::run("clipping", &job, &clipper, &mut inputs);
        report
            .iter_mut()
            .for_each(|report| report.warnings.insert(0, warning.clone()));
    }
    let summary = Summary {
        report: report?,
        clipper: &clipper,
        output: &arguments.output,
        rest: arguments.rest.as_deref(),
        verified: arguments.verify,
    };
    streams::report(
        if arguments.json {
            summary.json()
        } else {
            summary.text()
        },
        is_piped,
    )
}

impl Arguments {
    /// One for each part.
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.output].into_iter().chain(&self.rest)
    }

    fn destination(
        &self,
        path: &Path,
        of_input: Option<Format>,
    ) -> Result<Destination, WrongUsage> {
        let named = self.to.map(Format::from).or(of_input);
        Ok(match is_standard(path) {
            true => {
                Destination::StandardOutput(as_text_if(named.unwrap_or(Format::Ply), self.text)?)
            }
            false => Destination::File(path.into(), output_format(path, self.text)?),
        })
    }

    fn clipper(&self) -> Result<Clipper, Error> {
        // A check is worth most on the engine that this project's own tests cannot run.
        let wants_hardware = self.verify && matches!(self.engine, EngineFlag::Auto);
        match wants_hardware.then(DeviceClipper::open_hardware).flatten() {
            Some(device) => Ok(Clipper::gpu(&device)),
            None => Clipper::new(self.engine.into()),
        }
        .map(|clipper| self.caps.applied_to(clipper))
    }

    /// That the flags make sense together.
    fn check(&self) -> Result<(), WrongUsage> {
        let by_value = self.region.has_fields();
        let absolute = |path: &PathBuf| std::path::absolute(path).ok();
        let is_inside = self.region.keep == KeepFlag::Inside && self.rest.is_none();
        let is_plain = self.caps.material().is_none()
            && !by_value
            && is_inside
            && self.region.footprint.footprint.is_none();
        Err(WrongUsage(String::from(
            if self.engine == EngineFlag::Reference && !is_plain {
                "--engine reference keeps the inside only, and makes no caps and no cuts by a value or a footprint"
            } else if by_value && self.verify {
                "--verify cannot check a cut by --where, --sphere or --cylinder"
            } else if self
                .rest
                .as_ref()
                .is_some_and(|rest| absolute(rest) == absolute(&self.output))
            {
                "--rest and --output name the same file"
            } else {
                return Ok(());
            },
        )))
    }
}
