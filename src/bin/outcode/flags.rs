//! Values of flags that several subcommands take.

use std::path::Path;

use clap::{Args, ValueEnum};
use outcode::formats::Format;
use outcode::glam::DVec3;
use outcode::{CapMaterial, Clipper, Engine, Job, Keep};

use crate::console::WrongUsage;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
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

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Axis {
    X,
    Y,
    #[default]
    Z,
}

impl From<Axis> for DVec3 {
    fn from(axis: Axis) -> Self {
        Self::AXES[axis as usize]
    }
}

/// Whether to close a cut, and how.
#[derive(Args)]
pub struct CapFlags {
    /// Close each cut with flat faces, so that a solid stays solid
    #[arg(long)]
    cap: bool,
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

    /// The job, with caps if they were asked for.
    pub fn added_to(&self, job: Job) -> Job {
        self.material().into_iter().fold(job, Job::capped_with)
    }

    /// None if there are to be no caps.
    pub fn material(&self) -> Option<CapMaterial> {
        self.cap.then_some(match self.cap_material {
            Some(MaterialFlag::Body) => CapMaterial::Body,
            _ => CapMaterial::Own,
        })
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
    numbers.try_into().map_err(|_| match N {
        1 => "it takes one number, with a point for decimals, as in 0.2".into(),
        _ => format!("it takes {N} numbers with commas between them, and has {count}"),
    })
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
    /// The quickest, which is cpu. `clip --verify` uses a hardware GPU if there is one
    Auto,
    /// The compute shaders, on any adapter, including software ones
    Gpu,
    /// Threads and vector instructions
    Cpu,
    /// The textbook algorithm in f64. Only for `clip`: inside only, and no caps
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

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatFlag {
    Ply,
    Obj,
    Stl,
    #[value(name = "3mf")]
    ThreeMf,
    Glb,
    Gltf,
    Las,
    Laz,
}

impl From<FormatFlag> for Format {
    fn from(flag: FormatFlag) -> Self {
        match flag {
            FormatFlag::Ply => Self::Ply,
            FormatFlag::Obj => Self::Obj,
            FormatFlag::Stl => Self::Stl,
            FormatFlag::ThreeMf => Self::ThreeMf,
            FormatFlag::Glb => Self::Glb,
            FormatFlag::Gltf => Self::Gltf,
            FormatFlag::Las => Self::Las,
            FormatFlag::Laz => Self::Laz,
        }
    }
}

/// The format that an output's name and `--text` ask for.
pub fn output_format(path: &Path, text: bool) -> Result<Format, WrongUsage> {
    as_text_if(Format::from_path(path).map_err(WrongUsage::of)?, text)
}

pub fn as_text_if(format: Format, text: bool) -> Result<Format, WrongUsage> {
    match (format, text) {
        (Format::Ply, true) => Ok(Format::PlyText),
        (Format::Stl, true) => Ok(Format::StlText),
        (Format::Glb, true) => Err(WrongUsage("a .glb file is never text: write .gltf".into())),
        (Format::ThreeMf, true) => Err(WrongUsage("a .3mf file is never text".into())),
        (Format::Las | Format::Laz, true) => {
            Err(WrongUsage::of("a .las or .laz file is never text"))
        }
        (format, _) => Ok(format),
    }
}

/// A number of bytes, such as `500M` or `4GiB`.
pub fn bytes(text: &str) -> Result<u64, String> {
    let upper = text.trim().to_ascii_uppercase();
    let number = upper.trim_end_matches(char::is_alphabetic);
    let unit = upper[number.len()..]
        .trim_end_matches('B')
        .trim_end_matches('I');
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&known| known == unit);
    let bytes = power
        .zip(positive(number).ok())
        .map(|(power, number)| number * 1024f64.powi(power as i32));
    bytes
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "it takes a size, such as 500M or 4G".into())
}

pub fn direction(text: &str) -> Result<DVec3, String> {
    Some(numbers(text)?.into())
        .filter(|&normal| normal != DVec3::ZERO)
        .ok_or_else(|| "it must not be zero".into())
}
