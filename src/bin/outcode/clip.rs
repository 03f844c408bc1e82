//! `outcode clip`.

mod summary;
mod volume_flags;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use outcode::formats::{Format, Model};
use outcode::glam::DMat4;
use outcode::gpu::DeviceClipper;
use outcode::verify::{Candidate, verify};
use outcode::{Clipper, Engine, Error, Keep, Primitive, Volume};

use self::summary::Summary;
use self::volume_flags::VolumeFlags;
use crate::console::{self, WrongUsage};
use crate::flags::{CapFlags, KeepFlag};
use crate::models;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A .ply, .obj, .stl, .glb or .gltf file; or sample:knot, sample:torus or sample:terrain
    input: PathBuf,
    /// The file to write, in the format that its extension names
    #[arg(short, long)]
    output: PathBuf,
    /// Which side of the volume to keep
    #[arg(long, default_value = "inside")]
    keep: KeepFlag,
    /// Close the cut with flat faces, so that a solid stays solid
    #[arg(long)]
    cap: bool,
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
}

const EXAMPLES: &str = "\
Examples:
  outcode clip sample:knot -o cut.ply --plane 1,0,0,0 --verify
  outcode clip sample:torus -o notched.stl --box 0,0,0.5,2,2,2 --keep outside --cap
  outcode clip sample:terrain -o seen.glb --eye 0,-2,1 --target 0,0,0 --up 0,0,1 --fov 40";

#[derive(Clone, Copy, ValueEnum)]
enum EngineFlag {
    /// The quickest, which for a file is cpu. With --verify, a hardware GPU if there is one
    Auto,
    /// The compute shaders, on any adapter, be it a software one
    Gpu,
    /// Threads and vector instructions
    Cpu,
    /// The textbook algorithm in f64; inside only, and no caps
    Reference,
}

impl From<EngineFlag> for Engine {
    fn from(flag: EngineFlag) -> Self {
        match flag {
            EngineFlag::Auto => Self::Auto,
            EngineFlag::Gpu => Self::Gpu,
            EngineFlag::Cpu => Self::Cpu,
            EngineFlag::Reference => Self::Reference,
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (format, volume) = (arguments.format()?, arguments.volume.volume()?);
    let needs_an_engine = arguments.cap || Keep::from(arguments.keep) == Keep::Outside;
    ensure!(
        !(needs_an_engine && matches!(arguments.engine, EngineFlag::Reference)),
        WrongUsage("--engine reference keeps the inside only, and makes no caps".into())
    );
    // Starting a driver can take as long as reading the file.
    let (clipper, opened) = std::thread::scope(|scope| {
        let clipper = scope.spawn(|| arguments.clipper());
        let opened = models::open(&arguments.input);
        (clipper.join(), opened)
    });
    let (model, warnings) = opened?;
    let mut clipper = clipper.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let mut summary = Summary::new(&arguments.output);
    summary.warn(warnings);

    let volume = volume.pulled_back(DMat4::from_translation(model.origin()))?;
    let mut clipped = arguments.clip(&clipper, &model, &volume, &mut summary);
    if let (EngineFlag::Auto, Err(error)) = (arguments.engine, &clipped)
        && let Some(Error::Device(_) | Error::OutOfMemory) = error.downcast_ref()
    {
        summary.start_again(format!("{error}, so the cpu engine takes over"));
        clipper = arguments.caps.applied_to(Clipper::cpu());
        clipped = arguments.clip(&clipper, &model, &volume, &mut summary);
    }
    let clipped = clipped?;
    drop(model);
    summary.conclude(&clipper);
    summary.warn(models::save(&clipped, &arguments.output, format)?);
    console::print(if arguments.json {
        summary.json()
    } else {
        summary.text()
    })
}

impl Arguments {
    fn clipper(&self) -> Result<Clipper, Error> {
        // A check is worth most on the engine that this project's own tests cannot run.
        let wants_hardware = self.verify && matches!(self.engine, EngineFlag::Auto);
        match wants_hardware.then(DeviceClipper::open_hardware).flatten() {
            Some(device) => Ok(Clipper::gpu(&device)),
            None => Clipper::new(self.engine.into()),
        }
        .map(|clipper| self.caps.applied_to(clipper))
    }

    fn format(&self) -> Result<Format> {
        let format =
            Format::from_path(&self.output).map_err(|error| WrongUsage(error.to_string()))?;
        match (format, self.text) {
            (Format::Ply, true) => Ok(Format::PlyText),
            (Format::Stl, true) => Ok(Format::StlText),
            (Format::Glb, true) => {
                Err(WrongUsage("a .glb file is never text: write .gltf".into()).into())
            }
            _ => Ok(format),
        }
    }

    /// `volume` is in the model's own space.
    fn clip(
        &self,
        clipper: &Clipper,
        model: &Model,
        volume: &Volume,
        summary: &mut Summary,
    ) -> Result<Model> {
        let keep = self.keep.into();
        let (mut solid, mut parts) = (None, Vec::new());
        for primitive in [Primitive::Triangles, Primitive::Lines, Primitive::Points] {
            let (mesh, start) = (model.mesh(primitive), Instant::now());
            if mesh.is_empty() {
                continue;
            }
            let (clipped, candidate) = if self.cap && primitive == Primitive::Triangles {
                let solid = &*solid.insert(clipper.clip_solid(&mesh, volume, keep)?);
                summary.add_caps(solid.caps());
                (solid.surface(), Candidate::from(solid))
            } else {
                let clipped = &*parts.push_mut(clipper.clip(&mesh, volume, keep)?);
                (clipped, Candidate::from(clipped))
            };
            summary.add(clipped, start.elapsed());
            if self.verify {
                let found = verify(&mesh, volume, keep, &candidate)?;
                ensure!(found.passed(), "verification failed: {found}");
            }
        }
        summary.verified = self.verify;
        if self.cap && solid.is_none() {
            summary.warn(["there are no faces, so nothing is capped".into()]);
        }

        let surface = solid.as_ref().map(outcode::Solid::surface);
        let mut result = model.with_clipped(surface.into_iter().chain(&parts))?;
        solid.inspect(|solid| result.add_caps_with(solid.caps(), self.caps.material()));
        Ok(result)
    }
}
