//! Values of flags that several subcommands take.

use std::path::Path;

use clap::{Args, ValueEnum};
use outcode::formats::{CapMaterial, Format};
use outcode::{Clipper, Engine, Keep};

use crate::console::WrongUsage;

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

/// How `--cap` closes a cut.
#[derive(Args)]
pub struct CapFlags {
    /// Bridge gaps in a cap's outline that add up to at most this share of its length [default: 0.25]
    #[arg(long, requires = "cap", value_name = "SHARE", allow_hyphen_values = true, value_parser = not_negative)]
    gap_limit: Option<f64>,
    /// The caps' material [default: own]
    #[arg(long, requires = "cap")]
    cap_material: Option<MaterialFlag>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MaterialFlag {
    /// A red one, named cap
    Own,
    /// That of the body which each one closes
    Body,
}

impl CapFlags {
    pub fn applied_to(&self, clipper: Clipper) -> Clipper {
        match self.gap_limit {
            Some(share) => clipper.with_gap_limit(share),
            None => clipper,
        }
    }

    pub fn material(&self) -> CapMaterial {
        match self.cap_material {
            Some(MaterialFlag::Body) => CapMaterial::Body,
            _ => CapMaterial::Own,
        }
    }
}

/// `N` finite numbers with commas between them.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let number = |word: &str| {
        let number = word
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| format!("{:?} is not a finite number", word.trim()))
    };
    let numbers = text
        .split(',')
        .map(number)
        .collect::<Result<Vec<f64>, _>>()?;
    let count = numbers.len();
    numbers
        .try_into()
        .map_err(|_| format!("it takes {N} numbers with commas between them, and has {count}"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    let [number] = numbers(text)?;
    (number > 0.0)
        .then_some(number)
        .ok_or_else(|| "it must be above zero".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    let [number] = numbers(text)?;
    (number >= 0.0)
        .then_some(number)
        .ok_or_else(|| "it must not be below zero".into())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineFlag {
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

/// The name that `--engine` has for the engine in use.
pub fn engine_name(clipper: &Clipper) -> &'static str {
    match clipper.engine() {
        Engine::Gpu => "gpu",
        Engine::Reference => "reference",
        _ => "cpu",
    }
}

/// The format that an output's name and `--text` ask for.
pub fn output_format(path: &Path, text: bool) -> Result<Format, WrongUsage> {
    match (
        Format::from_path(path).map_err(|error| WrongUsage(error.to_string()))?,
        text,
    ) {
        (Format::Ply, true) => Ok(Format::PlyText),
        (Format::Stl, true) => Ok(Format::StlText),
        (Format::Glb, true) => Err(WrongUsage("a .glb file is never text: write .gltf".into())),
        (format, _) => Ok(format),
    }
}
