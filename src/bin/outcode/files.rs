//! Writing a file whole or not at all.

#[path = "../../formats/temporary.rs"]
mod temporary;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Writes beside `path` and renames, so that a failure leaves any earlier file as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let mut file = BufWriter::new(temporary::beside(path)?);
        write(&mut file)?;
        file.into_inner()?.persist(path)?;
        io::Result::Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
