//! The file being read, and the files that it refers to.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::error::{Failure, Result, Warnings, quoted};

use super::limits;
use super::material::Library;

/// Bytes loaded between two reports of progress: a tenth of a second from a slow disk.
const LOAD_STEP: u64 = 8 << 20;

/// The share of the progress bar for loading. Parsing gets the rest.
const LOAD_SHARE: f64 = 0.25;

pub(super) struct Input<'a> {
    /// Where references start from. With none, no other file is read.
    folder: Option<&'a Path>,
    progress: &'a mut dyn FnMut(f64),
    /// The image that each file already read became.
    images: FxHashMap<PathBuf, usize>,
    pub warnings: Warnings,
}

impl<'a> Input<'a> {
    pub fn new(folder: Option<&'a Path>, progress: &'a mut dyn FnMut(f64)) -> Self {
        Self {
            folder,
            progress,
            images: FxHashMap::default(),
            warnings: Warnings::default(),
        }
    }

    pub fn load(&mut self, path: &Path) -> Result<Vec<u8>> {
        load(path, &mut |share| (self.progress)(share * LOAD_SHARE))
    }

    pub fn parsed(&mut self, done: usize, total: usize) {
        (self.progress)(LOAD_SHARE + (1.0 - LOAD_SHARE) * (done as f64 / total.max(1) as f64));
    }

    /// Finds a file that the model names. Only regular files on this machine are ever opened.
    ///
    /// A path that leads nowhere was often right on its author's machine, so the bare file name is
    /// tried too, in any case, beside the model and in a `textures` folder there.
    pub fn locate(&self, reference: &str) -> Result<PathBuf> {
        let reference = reference.trim_matches('"').replace('\\', "/");
        let missing = || {
            Failure::from(io::Error::new(
                io::ErrorKind::NotFound,
                "there is no such file",
            ))
        };
        let folder = self.folder.ok_or_else(missing)?;
        // On Windows, merely looking at `//host/share` makes a connection.
        let remote = reference.contains("://")
            || reference.starts_with("//")
            || reference.starts_with("/??/");
        if !remote && folder.join(&reference).is_file() {
            return Ok(folder.join(reference));
        }
        let name = reference.rsplit('/').next().unwrap_or_default();
        let nearby = [folder.join("."), folder.join("textures")];
        let entries = nearby.iter().flat_map(fs::read_dir).flatten().flatten();
        let namesakes = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
        let found = namesakes
            .map(|entry| entry.path())
            .filter(|path| path.is_file())
            .min();
        found.ok_or_else(|| {
            if remote {
                Failure::unsupported("remote files are never fetched")
            } else {
                missing()
            }
        })
    }

    pub fn load_reference(&self, reference: &str) -> Result<Vec<u8>> {
        load(&self.locate(reference)?, &mut |_| {})
    }

    /// Adds an image file to `library`, once however often it is named, or warns that it cannot.
    pub fn image(&mut self, reference: &str, library: &mut Library) -> Option<usize> {
        let image = self.locate(reference).and_then(|path| {
            let path = path.canonicalize()?;
            if let Some(&known) = self.images.get(&path) {
                return Ok(known);
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let image = library.add_image(&name, &load(&path, &mut |_| {})?)?;
            self.images.insert(path, image);
            Ok(image)
        });
        let warn = |failure| {
            self.warnings.add(format!(
                "texture {} is left out: {failure}",
                quoted(reference)
            ))
        };
        image.map_err(warn).ok()
    }
}

pub(super) fn load(path: &Path, progress: &mut dyn FnMut(f64)) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    limits::check_file_size(size)?;
    let mut bytes = Vec::new();
    let room = bytes.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX));
    room.map_err(|_| {
        Failure::too_large(format!("there is not enough memory for its {size} bytes"))
    })?;
    while (&file).take(LOAD_STEP).read_to_end(&mut bytes)? > 0 {
        // A pipe reports no size.
        limits::check_file_size(bytes.len() as u64)?;
        progress((bytes.len() as f64 / size as f64).min(1.0));
    }
    Ok(bytes)
}
