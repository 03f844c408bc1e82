//! One input, and where its bytes are.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::formats::chunks::{Chunked, Seekable};
use crate::formats::input::{Input, load_from};
use crate::formats::options::ReadOptions;
use crate::model::error::{Error, Failure, Result};
use crate::model::{Format, Model};

pub(super) struct Entry {
    /// As messages have it.
    pub name: PathBuf,
    /// Where the files that it names are looked for.
    pub folder: Option<PathBuf>,
    pub format: Format,
    pub size: u64,
    pub place: Place,
    pub chunked: Option<Chunked>,
}

pub(super) enum Place {
    /// It is open only while it is read, so there can be any number.
    File,
    /// What a pipe gave.
    Spool(Box<dyn Seekable>),
    Model(Arc<Model>),
}

impl Entry {
    /// Lends its file to a reader, and returns the warnings too.
    pub fn read<T>(
        &mut self,
        options: ReadOptions,
        progress: &mut dyn FnMut(f64),
        read: impl FnOnce(&mut dyn Seekable, &mut Input) -> Result<T>,
    ) -> Result<(T, Vec<String>), Error> {
        let mut input = Input::new(self.folder.as_deref(), options, progress);
        let outcome = self.place.open(&self.name, |file| read(file, &mut input));
        let outcome = outcome.map_err(Failure::from).flatten();
        Ok((
            outcome.map_err(|failure| Error::new(&self.name, failure))?,
            input.warnings.about(&self.name),
        ))
    }
}

impl Place {
    pub fn open<T>(
        &mut self,
        name: &Path,
        read: impl FnOnce(&mut dyn Seekable) -> T,
    ) -> io::Result<T> {
        Ok(match self {
            Self::Spool(spool) => read(&mut **spool),
            _ => read(&mut File::open(name)?),
        })
    }
}

/// All that a stream gives, and its size. With no folder for temporary files, even a long one stays in memory.
pub(super) fn spool(mut stream: impl Read) -> Result<(Box<dyn Seekable>, u64)> {
    const SHORT: u64 = 32 << 20;
    let mut start = Vec::new();
    let is_long = stream.by_ref().take(SHORT).read_to_end(&mut start)? as u64 == SHORT;
    if let Some(mut file) = is_long.then(tempfile::tempfile).and_then(io::Result::ok) {
        let rest = file
            .write_all(&start)
            .and_then(|()| io::copy(&mut stream, &mut file));
        let place = "while it was copied to a temporary file, in the folder that TMPDIR names";
        return Ok((
            Box::new(file),
            SHORT + rest.map_err(|error| Failure::from(error).within(place))?,
        ));
    } else if is_long {
        start = load_from(start.chain(stream), 0, &mut |_| {})?;
    }
    let size = start.len() as u64;
    Ok((Box::new(Cursor::new(start)), size))
}
