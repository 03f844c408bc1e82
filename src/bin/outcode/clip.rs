//! `outcode clip`.

mod summary;

use std::io::stdout;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Args;
use outcode::formats::{Format, Transaction};
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Engine, Error, Job, Model, Part};

use self::summary::Summary;
use crate::console::{self, WrongUsage};
use crate::flags::{CapFlags, EngineFlag, FormatFlag, KeepFlag, as_text_if, output_format};
use crate::models::Source;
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
    paths().try_for_each(|path| arguments.format(path, None).map(drop))?;
    arguments.check()?;
    // Starting a driver can take as long as reading the file.
    let (clipper, opened) = std::thread::scope(|scope| {
        let clipper = scope.spawn(|| arguments.clipper());
        let opened = arguments.source.open();
        (clipper.join(), opened)
    });
    let (model, warnings) = opened?;
    let mut clipper = clipper.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let mut summary = Summary::new(&arguments.output, arguments.rest.as_deref());
    summary.warn(warnings);

    let mut parts = arguments.cut(&clipper, &model, &job, &mut summary);
    if let (EngineFlag::Auto, Err(error)) = (arguments.engine, &parts)
        && let Some(Error::Device(_) | Error::OutOfMemory) = error.downcast_ref()
        && clipper.engine() == Engine::Gpu
    {
        summary.warn([format!("{error}, so the cpu engine takes over")]);
        clipper = arguments.caps.applied_to(Clipper::cpu());
        parts = arguments.cut(&clipper, &model, &job, &mut summary);
    }
    let parts = parts?;
    if arguments.caps.material().is_some() && parts[0].caps().is_none() {
        summary.warn(["there are no faces, so nothing is capped".into()]);
    }
    summary.add(&clipper, &parts[0]);
    // Its working memory is as large as a small part.
    drop(clipper);
    let sides = parts.into_iter().map(|part| model.apply(part));
    let sides = sides.collect::<Result<Vec<_>, _>>()?;
    summary.warn_if_empty(&model, &sides);
    drop(model);
    arguments.write(&sides, &mut summary)?;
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

    /// The job's parts, each verified if that is asked for.
    fn cut(
        &self,
        clipper: &Clipper,
        model: &Model,
        job: &Job,
        summary: &mut Summary,
    ) -> Result<Vec<Part>> {
        let (source, start) = (model.source(), Instant::now());
        let parts = clipper.run(&source, job).collect::<Result<Vec<_>, _>>()?;
        summary.time = start.elapsed();
        for part in parts.iter().filter(|_| self.verify) {
            for found in job.verify(&source, part)? {
                ensure!(found.passed(), "verification failed: {found}");
            }
        }
        summary.verified = self.verify;
        Ok(parts)
    }

    /// Writes all the files or none. A stream cannot be taken back, so it comes once the files are ready.
    fn write(&self, sides: &[Model], summary: &mut Summary) -> Result<()> {
        let mut outputs = Vec::from_iter(sides.iter().zip(self.paths()));
        outputs.sort_by_key(|(_, path)| is_standard(path));
        let mut files = Transaction::new();
        for (side, path) in outputs {
            let format = self.format(path, side.format())?;
            summary.warn(match is_standard(path) {
                true => side.write_to(stdout(), format),
                false => console::with_progress("writing", |progress| {
                    files.add(side, path, format, progress)
                }),
            }?);
        }
        Ok(files.commit()?)
    }

    fn format(&self, path: &Path, of_input: Option<Format>) -> Result<Format, WrongUsage> {
        match is_standard(path) {
            true => as_text_if(
                self.to
                    .map(Format::from)
                    .or(of_input)
                    .unwrap_or(Format::Ply),
                self.text,
            ),
            false => output_format(path, self.text),
        }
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
