//! Opening and saving what the command line names.

use std::path::Path;

use anyhow::{Result, bail};
use outcode::formats::{Format, Model};
use outcode::samples;

use crate::console;

/// A file, or `sample:NAME`. Returns the warnings too.
pub fn open(input: &Path) -> Result<(Model, Vec<String>)> {
    let Some(name) = input
        .to_str()
        .and_then(|input| input.strip_prefix("sample:"))
    else {
        return Ok(console::with_progress("reading", |progress| {
            Model::read(input, progress)
        })?);
    };
    let Some(sample) = samples::named(name) else {
        let names = Vec::from_iter(samples::names()).join(", ");
        bail!(console::WrongUsage(format!(
            "there is no sample {name:?}: try one of {names}"
        )));
    };
    Ok((
        Model::from_triangles(sample.positions, sample.triangles)?,
        Vec::new(),
    ))
}

/// Returns the warnings.
pub fn save(model: &Model, output: &Path, format: Format) -> Result<Vec<String>> {
    Ok(console::with_progress("writing", |progress| {
        model.write_as(output, format, progress)
    })?)
}
