//! Opening and saving what the command line names.

use std::path::Path;

use anyhow::{Result, bail};
use outcode::formats::{Format, Model};

use crate::{console, samples};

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
    let Some((_, make)) = samples::ALL.iter().find(|(known, _)| *known == name) else {
        let names = samples::ALL.map(|(name, _)| name).join(", ");
        bail!(console::WrongUsage(format!(
            "there is no sample {name:?}: try one of {names}"
        )));
    };
    let samples::Sample {
        positions,
        triangles,
    } = make();
    Ok((Model::from_triangles(positions, triangles)?, Vec::new()))
}

/// Returns the warnings.
pub fn save(model: &Model, output: &Path, format: Format) -> Result<Vec<String>> {
    Ok(console::with_progress("writing", |progress| {
        model.write_as(output, format, progress)
    })?)
}
