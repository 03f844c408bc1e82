//! Opening and saving what the command line names.

use std::io::stdin;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use outcode::formats::{Format, Model, ReadOptions};

use crate::console::{self, WrongUsage};
use crate::flags::{FormatFlag, bytes};
use crate::sample;
use crate::streams::is_standard;

/// A model to read, and how.
#[derive(Args, Clone)]
pub struct Source {
    /// A .ply, .obj, .stl, .3mf, .glb or .gltf file; - for standard input; or sample:knot, sample:torus or sample:terrain
    pub input: PathBuf,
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
    pub fn with_input(&self, input: &std::path::Path) -> Self {
        Self {
            input: input.into(),
            from: self.from.filter(|_| input == self.input),
            ..*self
        }
    }

    /// Returns the warnings too.
    pub fn open(&self) -> Result<(Model, Vec<String>)> {
        let options = self
            .from
            .map(Format::from)
            .into_iter()
            .fold(ReadOptions::new(), ReadOptions::format);
        let options = self
            .size_limit
            .into_iter()
            .fold(options, ReadOptions::size_limit);
        let options = if self.confine {
            options.confined()
        } else {
            options
        };
        Ok(match sample::open(&self.input) {
            Some(model) => (model.map_err(WrongUsage::of)?, Vec::new()),
            None if is_standard(&self.input) => Model::read_from(stdin().lock(), options)?,
            None => console::with_progress("reading", |progress| {
                Model::read_with(&self.input, options, progress)
            })?,
        })
    }
}
