//! Reading text however it was saved.

#[path = "../../../formats/encoding.rs"]
mod encoding;

use std::path::Path;

use anyhow::{Result, ensure};

use crate::console;

pub fn read(path: &Path) -> Result<String> {
    // A pipe or a device may never end.
    ensure!(
        std::fs::metadata(path)?.is_file(),
        "it is not a regular file"
    );
    let bytes = std::fs::read(path)?;
    ensure!(!bytes.is_empty(), "the file is empty");
    let bytes = encoding::decode(&bytes);
    if str::from_utf8(&bytes).is_err() {
        console::warn(format_args!(
            "{}: it is not sound UTF-8 and was read as windows-1252, so check its names",
            path.display()
        ));
    }
    Ok(encoding::to_text(&bytes))
}
