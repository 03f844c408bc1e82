//! A file that takes its name only once it is whole. The command shares this module by its path.

use std::fs::{self, File};
use std::io::{Error, Result};
use std::path::Path;

use tempfile::NamedTempFile;

/// A temporary file that can be renamed to `path`, with the permissions of any file now there.
pub fn beside(path: &Path) -> Result<NamedTempFile> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(existing) if !existing.is_file() => {
            return Err(Error::other("it is not a regular file"));
        }
        Some(existing) if existing.permissions().readonly() => {
            return Err(Error::other("the file is read-only"));
        }
        _ => {}
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let file = tempfile::Builder::new()
        .prefix(".outcode-")
        .make_in(folder, |path| File::create_new(path));
    // Its own message would name the temporary file.
    let file = file.map_err(|error| {
        Error::other(format!(
            "cannot create a file in its folder: {}",
            error.kind()
        ))
    })?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}
