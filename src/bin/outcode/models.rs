//! Opening what the command line names, and running a job on it.

use std::io::stdin;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use outcode::Clipper;
use outcode::formats::{ErrorKind, FileJob, Format, Inputs, Model, ReadOptions, Report};

use crate::console::{self, WrongUsage};
use crate::flags::{FormatFlag, bytes};
use crate::sample;
use crate::streams::is_standard;

/// A model to read, and how.
#[derive(Args, Clone)]
pub struct Source {
    /// A .ply, .obj, .stl, .3mf, .glb, .gltf, .las or .laz file; - for standard input; or sample:knot, sample:torus or sample:terrain
    pub input: PathBuf,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Args, Clone, Copy)]
pub struct ReadFlags {
    /// The input's format [default: by its extension, or for -, by its contents]
    #[arg(long, value_name = "FORMAT", help_heading = "Reading")]
    from: Option<FormatFlag>,
    /// Read no file outside the model's folder
    #[arg(long, help_heading = "Reading")]
    confine: bool,
    /// The most memory that a small file may expand to, such as 4G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Reading")]
    size_limit: Option<u64>,
}

impl Source {
    /// Another file, under the same limits.
    #[cfg(feature = "demo")]
    pub fn with_input(&self, input: &Path) -> Self {
        let from = self.reading.from.filter(|_| input == self.input);
        Self {
            input: input.into(),
            reading: ReadFlags {
                from,
                ..self.reading
            },
        }
    }

    pub fn inputs(&self) -> Result<Inputs> {
        self.reading.inputs([&*self.input])
    }

    /// Returns the warnings too.
    pub fn open(&self) -> Result<(Model, Vec<String>)> {
        read_whole(self.inputs()?)
    }
}

impl ReadFlags {
    pub fn inputs<'a>(&self, names: impl IntoIterator<Item = &'a Path>) -> Result<Inputs> {
        let options = self
            .from
            .map(Format::from)
            .into_iter()
            .fold(ReadOptions::new(), ReadOptions::format);
        let options = self
            .size_limit
            .into_iter()
            .fold(options, ReadOptions::size_limit);
        let mut inputs = Inputs::new(if self.confine {
            options.confined()
        } else {
            options
        });
        for name in names {
            match sample::open(name) {
                Some(model) => inputs.add_model(model.map_err(WrongUsage::of)?),
                None if is_standard(name) => inputs.add_stream(stdin().lock())?,
                None => inputs.add_file(name)?,
            }
        }
        Ok(inputs)
    }
}

pub fn read_whole(inputs: Inputs) -> Result<(Model, Vec<String>)> {
    Ok(console::with_progress("reading", |progress| {
        inputs.into_model(progress)
    })?)
}

/// Runs `work` with a bar. It is never asked to stop, since a signal ends the command.
pub fn to_the_end<T>(
    label: &'static str,
    work: impl FnOnce(&mut dyn FnMut(f64) -> ControlFlow<()>) -> T,
) -> T {
    console::with_progress(label, |progress| {
        work(&mut |share| {
            progress(share);
            ControlFlow::Continue(())
        })
    })
}

/// Says the warnings too.
pub fn run(
    label: &'static str,
    job: &FileJob,
    clipper: &Clipper,
    inputs: &mut Inputs,
) -> Result<Report> {
    let outcome = to_the_end(label, |progress| job.run(clipper, inputs, progress));
    let warnings = outcome
        .as_ref()
        .map_or(inputs.warnings(), |report| &report.warnings);
    warnings.iter().for_each(console::warn);
    outcome.map_err(|error| match (error.kind(), error.clip_error()) {
        (ErrorKind::InvalidInput, None) => WrongUsage::of(error).into(),
        _ => error.into(),
    })
}
