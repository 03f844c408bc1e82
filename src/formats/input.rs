//! The file being read, and the files that it refers to.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::encoding::NOT_UTF8;
use super::limits::{self, Budget};
use super::options::ReadOptions;
use super::warnings::Warnings;
use crate::memory::ask_for_huge_pages;
use crate::model::error::{Failure, Result, quoted};
use crate::model::material::Library;

/// Bytes loaded between two reports of progress: a tenth of a second from a slow disk.
const LOAD_STEP: u64 = 8 << 20;

/// The share of the progress bar for loading. Parsing gets the rest.
const LOAD_SHARE: f64 = 0.25;

/// What a file that the model names is for. Outside the model's folder, it must plainly be that.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Materials,
    /// With the length that the model declares.
    Buffer(Option<u64>),
}

/// A file that the model names.
pub(super) struct Located {
    /// With links resolved.
    path: PathBuf,
    is_outside: bool,
}

pub(super) struct Input<'a> {
    /// Where references start from. With none, no other file is read.
    folder: Option<&'a Path>,
    is_confined: bool,
    progress: &'a mut dyn FnMut(f64),
    /// The most that it has been told. A reader that starts again does not take the bar back.
    share: f64,
    /// The image that each file already read became.
    images: FxHashMap<PathBuf, usize>,
    pub warnings: Warnings,
    pub budget: Budget,
}

impl<'a> Input<'a> {
    pub fn new(
        folder: Option<&'a Path>,
        options: ReadOptions,
        progress: &'a mut dyn FnMut(f64),
    ) -> Self {
        Self {
            folder,
            is_confined: options.is_confined,
            budget: Budget::new(options.size_limit),
            progress,
            share: 0.0,
            images: FxHashMap::default(),
            warnings: Warnings::default(),
        }
    }

    pub fn load(&mut self, file: impl Read, size: u64) -> Result<Vec<u8>> {
        load_from(file, size, &mut |share| self.reach(share * LOAD_SHARE))
    }

    pub fn parsed(&mut self, done: usize, total: usize) {
        self.reach(LOAD_SHARE + (1.0 - LOAD_SHARE) * (done as f64 / total.max(1) as f64));
    }

    fn reach(&mut self, share: f64) {
        self.share = self.share.max(share);
        (self.progress)(self.share);
    }

    /// Finds a file that the model names. Only regular files on this machine are ever opened.
    ///
    /// A path that leads nowhere was often right on its author's machine, so the bare file name is
    /// tried too, in any case, beside the model and in a `textures` folder there.
    pub fn locate(&self, reference: &str) -> Result<Located> {
        let reference = reference.trim_matches('"').replace('\\', "/");
        let missing = || not_found("there is no such file");
        let folder = self.folder.ok_or_else(missing)?;
        // On Windows, merely looking at `//host/share` makes a connection.
        let remote = reference.contains("://")
            || reference.starts_with("//")
            || reference.starts_with("/??/");
        let home = folder.join(".").canonicalize()?;
        let admit = |path: PathBuf| {
            let path = path.canonicalize().ok().filter(|path| path.is_file())?;
            let is_outside = !path.starts_with(&home);
            (!(is_outside && self.is_confined)).then_some(Located { path, is_outside })
        };
        if let Some(found) = Some(folder.join(&reference))
            .filter(|_| !remote)
            .and_then(admit)
        {
            return Ok(found);
        }
        let name = reference.rsplit('/').next().unwrap_or_default();
        let nearby = [folder.join("."), folder.join("textures")];
        let entries = nearby.iter().flat_map(fs::read_dir).flatten().flatten();
        let namesakes = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
        let found = namesakes
            .filter_map(|entry| admit(entry.path()))
            .min_by(|a, b| a.path.cmp(&b.path));
        // The same words whether or not it exists elsewhere, which a stranger must not learn.
        found.ok_or_else(|| match (remote, self.is_confined) {
            (true, _) => Failure::unsupported("remote files are never fetched"),
            (_, true) => not_found(
                "there is no such file in the model's folder, to which reading is confined",
            ),
            _ => missing(),
        })
    }

    pub fn load_reference(&mut self, reference: &str, purpose: Purpose) -> Result<Vec<u8>> {
        let file = self.locate(reference)?;
        let is = |extension: &str| {
            file.path
                .extension()
                .is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        let (is_plain, what) = match purpose {
            Purpose::Materials => (is("mtl"), "an .mtl file"),
            Purpose::Buffer(length) => (
                is("bin") && length == Some(fs::metadata(&file.path)?.len()),
                "a .bin file of the declared length",
            ),
        };
        if file.is_outside && !is_plain {
            return Err(Failure::unsupported(format!(
                "it is outside the model's folder, and is not {what}"
            )));
        }
        let bytes = load(&file.path, &mut |_| {})?;
        self.budget.note_file(bytes.len() as u64);
        self.note_if_outside(&file, reference);
        Ok(bytes)
    }

    fn note_if_outside(&mut self, file: &Located, reference: &str) {
        if file.is_outside {
            self.warnings.insist(format!(
                "{} is read from outside the model's folder: {}",
                quoted(reference),
                file.path.display()
            ));
        }
    }

    /// Warns if names in a file's text had to be guessed at. Comments do not count.
    pub fn note_encoding(&mut self, text: &[u8]) {
        let is_comment = |line: &[u8]| line.trim_ascii_start().starts_with(b"#");
        let mut lines = text.split(|byte| matches!(byte, b'\n' | b'\r'));
        if !text.par_chunks(LOAD_STEP as usize).all(<[u8]>::is_ascii)
            && str::from_utf8(text).is_err()
            && lines.any(|line| !is_comment(line) && str::from_utf8(line).is_err())
        {
            self.warnings.add(NOT_UTF8);
        }
    }

    /// Adds an image file to `library`, once however often it is named, or warns that it cannot.
    pub fn image(&mut self, reference: &str, library: &mut Library) -> Option<usize> {
        let image = self.locate(reference).and_then(|file| {
            if let Some(&known) = self.images.get(&file.path) {
                return Ok(known);
            }
            let name = file.path.file_name().unwrap_or_default().to_string_lossy();
            let image = library.add_image(&name, &load(&file.path, &mut |_| {})?)?;
            self.note_if_outside(&file, reference);
            self.images.insert(file.path, image);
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

fn not_found(cause: &str) -> Failure {
    io::Error::new(io::ErrorKind::NotFound, cause).into()
}

pub(super) fn load(path: &Path, progress: &mut dyn FnMut(f64)) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    load_from(file, size, progress)
}

/// `size` is zero if it is not known, as for a pipe.
pub(super) fn load_from(
    mut source: impl Read,
    size: u64,
    progress: &mut dyn FnMut(f64),
) -> Result<Vec<u8>> {
    limits::check_file_size(size)?;
    let mut bytes = Vec::new();
    limits::reserve(&mut bytes, usize::try_from(size).unwrap_or(usize::MAX))?;
    ask_for_huge_pages(bytes.spare_capacity_mut());
    while source.by_ref().take(LOAD_STEP).read_to_end(&mut bytes)? > 0 {
        limits::check_file_size(bytes.len() as u64)?;
        progress((bytes.len() as f64 / size as f64).min(1.0));
    }
    Ok(bytes)
}
