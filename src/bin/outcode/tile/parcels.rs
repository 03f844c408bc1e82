//! The parts of `tile --footprints`: one for each feature of a 2D file, and a name for each.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use outcode::Footprint;
use outcode::formats::{Drawing, DrawingOptions, Written};

use crate::console::WrongUsage;
use crate::flags::Axis;
use crate::streams::read_drawing;

pub struct Parcel {
    /// Its feature's number in the file.
    pub number: usize,
    pub footprint: Footprint,
    pub file: String,
}

/// The features that have an area, and how many have none. `pattern` names their files.
pub fn read(path: &Path, along: Axis, pattern: &str) -> Result<(Vec<Parcel>, usize)> {
    let drawing = read_drawing(path, DrawingOptions::new())?;
    let footprints = drawing.to_footprints(along)?.into_iter().enumerate();
    let (mut parcels, mut taken) = (Vec::new(), HashMap::new());
    for (number, footprint) in footprints.filter_map(|(number, own)| Some((number, own?))) {
        let file = name(pattern, &drawing, number).with_context(|| path.display().to_string())?;
        // Some file systems do not tell capitals apart.
        if let Some(other) = taken.insert(file.to_lowercase(), number) {
            bail!(WrongUsage(format!(
                "features {other} and {number} would both be written to {file}. Put {{n}} in --output"
            )));
        }
        parcels.push(Parcel {
            number,
            footprint,
            file,
        });
    }
    let without_area = drawing.geometries().len() - parcels.len();
    Ok((parcels, without_area))
}

/// The warnings for the features that have no file.
pub fn left_out(
    parcels: &[Parcel],
    without_area: usize,
    files: &[Written],
) -> impl Iterator<Item = String> {
    let is_empty = |number: &usize| {
        files
            .binary_search_by_key(number, |file| file.number)
            .is_err()
    };
    let empty = Vec::from_iter((0..parcels.len()).filter(is_empty));
    let stale = empty
        .iter()
        .filter(|&&number| Path::new(&parcels[number].file).exists());
    let counts = [
        (without_area, "features left out, because they have no area"),
        (empty.len(), "features left out, because nothing is in them"),
        (
            stale.count(),
            "files of such features that are left from an earlier run",
        ),
    ];
    let counts = counts.into_iter().filter(|&(count, _)| count > 0);
    counts.map(|(count, what)| format!("{what}: {count}"))
}

fn name(pattern: &str, drawing: &Drawing, number: usize) -> Result<String> {
    let (mut name, mut rest) = (String::new(), pattern);
    while let Some((before, after)) = rest.split_once('{')
        && let Some((key, after)) = after.split_once('}')
    {
        let value = (key == "n").then(|| number.to_string());
        let value = value.or_else(|| drawing.property(number, key));
        let value = value.with_context(|| {
            format!("feature {number} has no property `{key}`, which --output names")
        })?;
        name.extend([before, &safe(&value)]);
        rest = after;
    }
    Ok(name + rest)
}

/// As part of a file's name on any system, and never a way out of its folder.
fn safe(text: &str) -> String {
    /// In bytes. A whole name may have 255.
    const LONGEST: usize = 100;
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

    let text = &text[..text.floor_char_boundary(LONGEST)];
    let letters = text.char_indices().map(|(at, letter)| {
        let is_within = at > 0 && at + 1 < text.len();
        let is_safe = letter.is_alphanumeric() || is_within && matches!(letter, '.' | '-');
        if is_safe { letter } else { '_' }
    });
    let safe = String::from_iter(letters);
    // Windows takes such a name for a device, whatever its extension.
    let stem = safe.split('.').next().unwrap_or_default().to_lowercase();
    let is_device =
        DEVICES.contains(&stem.trim_end_matches(|letter: char| letter.is_ascii_digit()));
    if safe.is_empty() || is_device {
        format!("_{safe}")
    } else {
        safe
    }
}
