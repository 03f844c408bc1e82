//! The name `-`, for standard input and output.

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;
use outcode::formats::{Drawing, DrawingOptions};

use crate::console::{self, WrongUsage};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses a `--to` that would have no effect.
pub fn check_to(has_to: bool, writes_to_standard: bool) -> Result<(), WrongUsage> {
    match has_to && !writes_to_standard {
        true => Err(WrongUsage(
            "--to is for `-o -`: a file's format is the one that its extension names".into(),
        )),
        false => Ok(()),
    }
}

/// Prints a summary where it does not run into the output.
pub fn report(summary: impl Display, wrote_to_standard: bool) -> Result<()> {
    if wrote_to_standard {
        console::say(summary);
        return Ok(());
    }
    console::print(summary)
}

/// Reads a 2D file or standard input, and passes its warnings on.
pub fn read_drawing(path: &Path, options: DrawingOptions) -> Result<Drawing> {
    let (drawing, warnings) = match is_standard(path) {
        true => Drawing::read_from(std::io::stdin().lock(), options),
        false => Drawing::read(path, options),
    }?;
    warnings.iter().for_each(console::warn);
    Ok(drawing)
}
