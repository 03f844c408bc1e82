//! The file being written, and its companions, which join its transaction.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::transaction::Transaction;
use super::warnings::Warnings;
use crate::model::column::TASK_ROWS;
use crate::model::error::{Failure, Result};
use crate::model::image::Image;

/// Tasks for each thread between two writes, so that a thread which finishes early finds more.
const TASKS_PER_THREAD: usize = 4;

/// Characters kept of a companion's name: at four bytes each, within the usual limit of 255 bytes.
const LONGEST_STEM: usize = 56;

enum Sink<'a> {
    File(File, &'a mut Transaction),
    Stream(&'a mut (dyn Write + Send)),
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file, _) => file.write(bytes),
            Self::Stream(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file, _) => file.flush(),
            Self::Stream(stream) => stream.flush(),
        }
    }
}

pub(super) struct Output<'a> {
    path: &'a Path,
    file: BufWriter<Sink<'a>>,
    progress: &'a mut dyn FnMut(f64),
    rows_done: usize,
    /// How many rows the writer will pass to [`rows`](Self::rows) in all, for the progress bar.
    pub rows_expected: usize,
    pub warnings: Warnings,
}

impl<'a> Output<'a> {
    pub fn create(
        path: &'a Path,
        files: &'a mut Transaction,
        progress: &'a mut dyn FnMut(f64),
    ) -> Result<Self> {
        Ok(Self::new(
            path,
            Sink::File(files.create(path)?, files),
            progress,
        ))
    }

    /// It can have no companions.
    pub fn to_stream(stream: &'a mut (dyn Write + Send), progress: &'a mut dyn FnMut(f64)) -> Self {
        Self::new(Path::new(""), Sink::Stream(stream), progress)
    }

    fn new(path: &'a Path, sink: Sink<'a>, progress: &'a mut dyn FnMut(f64)) -> Self {
        Self {
            path,
            file: BufWriter::new(sink),
            progress,
            rows_done: 0,
            rows_expected: 0,
            warnings: Warnings::default(),
        }
    }

    pub fn is_stream(&self) -> bool {
        matches!(self.file.get_ref(), Sink::Stream(_))
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        Ok(self.file.write_all(bytes.as_ref())?)
    }

    /// Encodes rows on all threads, and writes them in order. `encode` is given an empty buffer.
    pub fn rows(
        &mut self,
        rows: Range<usize>,
        encode: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
    ) -> Result<()> {
        let batch = rayon::current_num_threads() * TASKS_PER_THREAD;
        let mut ready = vec![Vec::new(); batch.min(rows.len().div_ceil(TASK_ROWS))];
        let mut next = ready.clone();
        for first in rows.clone().step_by(batch * TASK_ROWS) {
            let mut encode_batch = || {
                next.par_iter_mut().enumerate().for_each(|(task, buffer)| {
                    buffer.clear();
                    let start = first + task * TASK_ROWS;
                    if start < rows.end {
                        encode(start..rows.end.min(start + TASK_ROWS), buffer);
                    }
                });
            };
            if first == rows.start {
                encode_batch();
            } else {
                // One batch is written while the next is encoded.
                let write = || {
                    ready
                        .iter()
                        .try_for_each(|buffer| self.file.write_all(buffer))
                };
                rayon::join(write, encode_batch).0?;
            }
            std::mem::swap(&mut ready, &mut next);
            self.rows_done += (rows.end - first).min(batch * TASK_ROWS);
            (self.progress)((self.rows_done as f64 / self.rows_expected as f64).min(1.0));
        }
        ready.iter().try_for_each(|buffer| self.write(buffer))
    }

    /// Writes a file named like the output, with another extension. Returns its name.
    pub fn companion(&mut self, extension: &str, bytes: &[u8]) -> Result<String> {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{stem}.{extension}");
        let path = self.path.with_file_name(&name);
        // Another model's name may come out the same once cleaned, as -1 and 1 do. Its file must not be replaced.
        if safe_stem(&stem) == stem && self.files()?.namesake(&path).is_none() {
            return self.add_companion(name, bytes);
        }
        let name = self.fresh_companion(&stem, extension, bytes)?;
        // If an earlier run left that file, it is claimed, so that a later model of this run leaves it alone.
        let path = self.path.with_file_name(&name);
        match self.files()?.namesake(&path) {
            Some(_) => Ok(name),
            None => self.add_companion(name, bytes),
        }
    }

    /// Puts an image beside the output, unless it is already there. Returns its name.
    pub fn image(&mut self, image: &Image) -> Result<String> {
        self.fresh_companion(&image.name, image.extension, &image.bytes)
    }

    /// Numbers the name until it is free, or belongs to a file that already holds `bytes`.
    fn fresh_companion(&mut self, stem: &str, extension: &str, bytes: &[u8]) -> Result<String> {
        let stem = safe_stem(stem);
        let (mut name, mut number) = (format!("{stem}.{extension}"), 1);
        loop {
            let path = self.path.with_file_name(&name);
            let (holder, same_name) = self.files()?.namesake(&path).unwrap_or((path, true));
            match fs::symlink_metadata(&holder) {
                Err(_) => return self.add_companion(name, bytes),
                Ok(held) => {
                    if same_name
                        && held.is_file()
                        && held.len() == bytes.len() as u64
                        && fs::read(holder)? == bytes
                    {
                        return Ok(name);
                    }
                }
            }
            number += 1;
            name = format!("{stem}_{number}.{extension}");
        }
    }

    fn add_companion(&mut self, name: String, bytes: &[u8]) -> Result<String> {
        let path = self.path.with_file_name(&name);
        let written = self
            .files()?
            .create(&path)
            .and_then(|mut file| file.write_all(bytes));
        written.map_err(|error| Failure::from(error).within(&name))?;
        Ok(name)
    }

    fn files(&mut self) -> Result<&mut Transaction> {
        match self.file.get_mut() {
            Sink::File(_, files) => Ok(files),
            Sink::Stream(_) => Err(Failure::unsupported("a stream has no files beside it")),
        }
    }

    pub fn finish(mut self) -> Result<Warnings> {
        self.file.flush()?;
        (self.progress)(1.0);
        Ok(self.warnings)
    }
}

/// A file name that stays in its folder, and that other programs will read as one word.
fn safe_stem(name: &str) -> String {
    let clean = |c: char| {
        if c.is_alphanumeric() || "-.".contains(c) {
            c
        } else {
            '_'
        }
    };
    let stem: String = name
        .trim_start_matches(['.', '-'])
        .chars()
        .take(LONGEST_STEM)
        .map(clean)
        .collect();
    if stem.is_empty() {
        "texture".into()
    } else {
        stem
    }
}
