//! `outcode clip`.

mod cutting;
mod field_flags;
mod summary;
mod volume_flags;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use outcode::formats::{Field, Format};
use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Engine, Error, Keep};

use self::field_flags::FieldFlags;
use self::summary::Summary;
use self::volume_flags::VolumeFlags;
use crate::console::WrongUsage;
use crate::flags::{CapFlags, EngineFlag, FormatFlag, KeepFlag, as_text_if, output_format};
use crate::models::{self, Source};
use crate::streams::{self, is_standard};

#[derive(Args)]
#[command(after_help = EXAMPLES)]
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
    /// Which side of the volume to keep
    #[arg(long, default_value = "inside")]
    keep: KeepFlag,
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
    volume: VolumeFlags,
    #[command(flatten)]
    fields: FieldFlags,
}

const EXAMPLES: &str = "\
Examples:
  outcode clip sample:knot -o cut.ply --plane 1,0,0,0 --verify
  outcode clip sample:torus -o notched.stl --box 0,0,0.5,2,2,2 --keep outside --cap
  outcode clip sample:knot -o ball.ply --sphere 0,0,0,1 --rest rest.ply
  outcode clip sample:terrain -o seen.glb --eye 0,-2,1 --target 0,0,0 --up 0,0,1 --fov 40";

pub fn run(arguments: &Arguments) -> Result<()> {
    let (volume, fields) = (arguments.volume.volume()?, arguments.fields.fields());
    let paths = || [&arguments.output].into_iter().chain(&arguments.rest);
    let is_piped = paths().any(|path| is_standard(path));
    streams::check_to(arguments.to.is_some(), is_piped)?;
    paths().try_for_each(|path| arguments.format(path, None).map(drop))?;
    arguments.check(&fields)?;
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

    let mut clipped = match fields.is_empty() {
        true => arguments.clip(&clipper, &model, &volume, &mut summary),
        false => arguments.split(&clipper, &model, &volume, &fields, &mut summary),
    };
    if let (EngineFlag::Auto, Err(error)) = (arguments.engine, &clipped)
        && let Some(Error::Device(_) | Error::OutOfMemory) = error.downcast_ref()
        && clipper.engine() == Engine::Gpu
    {
        summary.start_again(format!("{error}, so the cpu engine takes over"));
        clipper = arguments.caps.applied_to(Clipper::cpu());
        clipped = arguments.clip(&clipper, &model, &volume, &mut summary);
    }
    let clipped = clipped?;
    summary.conclude(&clipper, &model, &clipped);
    drop(model);
    for (side, path) in clipped.iter().zip(paths()) {
        summary.warn(models::save(
            side,
            path,
            arguments.format(path, side.format())?,
        )?);
    }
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
    fn check(&self, fields: &[Field]) -> Result<(), WrongUsage> {
        let (by_value, absolute) = (!fields.is_empty(), |path: &PathBuf| {
            std::path::absolute(path).ok()
        });
        let is_plain =
            self.caps.material().is_none() && !by_value && self.sides() == [Keep::Inside];
        Err(WrongUsage(String::from(
            if self.engine == EngineFlag::Reference && !is_plain {
                "--engine reference keeps the inside only, and makes no caps and no cuts by a value"
            } else if by_value && self.caps.material().is_some() {
                "--cap cannot close a cut by --where, --sphere or --cylinder, because such a cut is not flat"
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
