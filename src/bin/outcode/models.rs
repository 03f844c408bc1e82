//! Opening and saving what the command line names.

use std::path::Path;

use anyhow::{Result, bail};
use outcode::formats::{Format, Model};
use outcode::glam::DVec3;
use outcode::samples;
use serde_json::{Value, json};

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

/// A number with no more digits than it needs to be read back as it was stored.
pub fn number(value: f64) -> String {
    match value as f32 {
        _ if value.abs() >= 1e15 => format!("{value:e}"),
        single if f64::from(single) == value && value.abs() < 1e5 => single.to_string(),
        _ => value.to_string(),
    }
}

pub fn describe_point(point: DVec3) -> String {
    point.to_array().map(number).join(",")
}

pub fn describe_bounds(bounds: Option<[DVec3; 2]>) -> String {
    bounds.map_or("empty".into(), |corners| {
        corners.map(describe_point).join(" to ")
    })
}

pub fn bounds_to_json(bounds: Option<[DVec3; 2]>) -> Value {
    bounds.map_or(
        Value::Null,
        |[low, high]| json!({ "low": low.to_array(), "high": high.to_array() }),
    )
}
