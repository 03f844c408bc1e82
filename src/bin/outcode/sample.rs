//! The generated meshes that the command and the demo take in place of a file.

use std::path::Path;

use anyhow::{Result, anyhow};
use outcode::formats::Model;
use outcode::samples;

/// What the name of a generated mesh starts with.
pub const PREFIX: &str = "sample:";

/// `None` if the input is not meant as a sample.
pub fn open(input: &Path) -> Option<Result<Model>> {
    input.to_str()?.strip_prefix(PREFIX).map(named)
}

fn named(name: &str) -> Result<Model> {
    let sample = samples::named(name).ok_or_else(|| {
        let names = Vec::from_iter(samples::names()).join(", ");
        anyhow!("there is no sample {name:?}: try one of {names}")
    })?;
    Ok(Model::from_triangles(sample.positions, sample.triangles)?)
}
