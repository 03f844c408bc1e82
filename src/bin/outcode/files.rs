//! Reading text however it was saved, and writing a file whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Writes beside `path` and renames, so that a failure leaves any earlier file as it was.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        let folder = path.parent().unwrap_or(Path::new(""));
        let draft = tempfile::Builder::new()
            .prefix(".outcode-")
            .make_in(folder, |path| std::fs::File::create_new(path));
        // Its message would name the temporary file.
        let mut draft = BufWriter::new(draft.map_err(|error| io::Error::from(error.kind()))?);
        write(&mut draft)?;
        draft.into_inner()?.persist(path)?;
        io::Result::Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// A file's text: in UTF-8, or UTF-16 with or without a mark, or failing those in Windows' Latin-1.
pub fn read_text(path: &Path) -> Result<String> {
    use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
    // A pipe or a device may never end.
    anyhow::ensure!(
        std::fs::metadata(path)?.is_file(),
        "it is not a regular file"
    );
    let bytes = std::fs::read(path)?;
    anyhow::ensure!(!bytes.is_empty(), "the file is empty");
    let guess = match bytes[..] {
        [1..128, 0, ..] => UTF_16LE,
        [0, 1..128, ..] => UTF_16BE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let (text, encoding, has_faults) = guess.decode(&bytes);
    if encoding == WINDOWS_1252 || has_faults {
        let name = encoding.name();
        crate::console::warn(format_args!(
            "{}: it is not sound UTF-8 and was read as {name}, so check its names",
            path.display()
        ));
    }
    Ok(text.into_owned())
}
