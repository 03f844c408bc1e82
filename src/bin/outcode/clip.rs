//! `outcode clip`.

mod summary;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use outcode::formats::{Format, Model};
use outcode::glam::DMat4;
use outcode::verify::{Candidate, verify};
use outcode::{Clipped, Clipper, Engine, Keep, Mesh, Primitive, Volume};

use self::summary::Summary;
use crate::console::{self, WrongUsage};
use crate::models;
use crate::volume_flags::VolumeFlags;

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
pub enum KeepFlag {
    Inside,
    Outside,
}

impl From<KeepFlag> for Keep {
    fn from(flag: KeepFlag) -> Self {
        match flag {
            KeepFlag::Inside => Self::Inside,
            KeepFlag::Outside => Self::Outside,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineFlag {
    /// A hardware GPU if there is one, or else cpu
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
    // Starting a driver can take as long as reading the file.
    let (clipper, opened) = std::thread::scope(|scope| {
        let clipper = scope.spawn(|| Clipper::new(arguments.engine.into()));
        let opened = models::open(&arguments.input);
        (clipper.join(), opened)
    });
    let (model, warnings) = opened?;
    let clipper = clipper.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    warnings.iter().for_each(console::warn);

    let job = Job {
        arguments,
        clipper: &clipper,
        volume: volume.pulled_back(DMat4::from_translation(model.origin()))?,
    };
    let mut summary = Summary::new(&clipper, &arguments.output);
    let clipped = job.clip(&model, &mut summary)?;
    drop(model);

    summary.warnings().iter().for_each(console::warn);
    models::save(&clipped, &arguments.output, format)?
        .iter()
        .for_each(console::warn);
    console::print(if arguments.json {
        summary.json()
    } else {
        summary.text()
    })
}

impl Arguments {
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
}

struct Job<'a> {
    arguments: &'a Arguments,
    clipper: &'a Clipper,
    /// In the model's own space.
    volume: Volume,
}

impl Job<'_> {
    fn clip(&self, model: &Model, summary: &mut Summary) -> Result<Model> {
        let keep = self.arguments.keep.into();
        let (mut solid, mut parts) = (None, Vec::new());
        for primitive in [Primitive::Triangles, Primitive::Lines, Primitive::Points] {
            let (mesh, start) = (model.mesh(primitive), Instant::now());
            if mesh.is_empty() {
                continue;
            }
            if self.arguments.cap && primitive == Primitive::Triangles {
                let solid = solid.insert(self.clipper.clip_solid(&mesh, &self.volume, keep)?);
                summary.add(solid.surface(), start.elapsed());
                summary.add_caps(solid.caps());
                if self.arguments.verify {
                    // The reference knows no solids, so it cannot say where a face in a plane goes.
                    self.verify(
                        &mesh,
                        &self.clipper.clip(&mesh, &self.volume, keep)?,
                        summary,
                    )?;
                }
                continue;
            }
            let clipped = self.clipper.clip(&mesh, &self.volume, keep)?;
            summary.add(&clipped, start.elapsed());
            if self.arguments.verify {
                self.verify(&mesh, &clipped, summary)?;
            }
            parts.push(clipped);
        }

        let surface = solid.as_ref().map(outcode::Solid::surface);
        let mut result = model.with_clipped(surface.into_iter().chain(&parts))?;
        solid.inspect(|solid| result.add_caps(solid.caps()));
        Ok(result)
    }

    fn verify(&self, mesh: &Mesh<'_>, clipped: &Clipped, summary: &mut Summary) -> Result<()> {
        let found = verify(
            mesh,
            &self.volume,
            self.arguments.keep.into(),
            &Candidate::from(clipped),
        )?;
        ensure!(found.passed(), "verification failed: {found}");
        summary.verified = true;
        Ok(())
    }
}
