//! A file that takes its name only once it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::error::Error;

/// Writes any file as models are written: whole or not at all. After a failure, an earlier file of
/// that name is as it was.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("note.txt");
/// outcode::formats::write_whole(&path, |file| writeln!(file, "cut at z = 12.5"))?;
/// assert_eq!(std::fs::read_to_string(&path)?, "cut at z = 12.5\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `write` fails, or the file cannot be written.
pub fn write_whole(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let attempt = || {
        let mut file = BufWriter::new(beside(path)?);
        write(&mut file)?;
        file.into_inner()?.persist(path)?;
        io::Result::Ok(())
    };
    attempt().map_err(|error| Error::new(path, error))
}

/// A temporary file that can be renamed to `path`, with the permissions of any file now there.
pub(super) fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(existing) if !existing.is_file() => {
            return Err(io::Error::other("it is not a regular file"));
        }
        Some(existing) if existing.permissions().readonly() => {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                "the file is read-only",
            ));
        }
        _ => {}
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let file = tempfile::Builder::new()
        .prefix(".outcode-")
        .make_in(folder, |path| File::create_new(path));
    // Its own message would name the temporary file.
    let file = file.map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("cannot create a file in its folder: {}", error.kind()),
        )
    })?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    Ok(file)
}
