//! The files that a job reads: a chunk at a time where they allow it, and otherwise whole.

use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::DVec3;

use super::entry::{Entry, Place, spool};
use super::progress::Progress;
use super::{layout, room};
use crate::formats::chunks::{Block, Chunked, Seekable, Wanted, read_at};
use crate::formats::file::{INPUT, read_whole};
use crate::formats::flow::Pace;
use crate::formats::input::Input;
use crate::formats::options::ReadOptions;
use crate::formats::warnings::Warnings;
use crate::formats::{las, limits, ply, stl};
use crate::geometry::united;
use crate::model::error::{Error, Failure, Result};
use crate::model::{Format, Model};

/// Any number of files that are to be cut as one. A [`FileJob`](crate::formats::FileJob) reads them.
///
/// They must have the same properties and the same reference system, or reading fails with the names of two that differ.
pub struct Inputs {
    options: ReadOptions,
    entries: Vec<Entry>,
    /// All of them as one, once they have been read so.
    whole: Option<Arc<Model>>,
    warnings: Vec<String>,
}

/// A part of an input, and where that is.
pub(super) struct Chunk<'a> {
    pub model: Model,
    /// A chunk of the same file with no rows.
    pub like: &'a Arc<Model>,
    /// The rows before it in its file.
    pub first: u64,
}

impl Inputs {
    /// None so far.
    pub fn new(options: ReadOptions) -> Self {
        Self {
            options,
            entries: Vec::new(),
            whole: None,
            warnings: Vec::new(),
        }
    }

    /// Adds a file, in the format that its extension names unless the options name one.
    ///
    /// # Errors
    /// If it has no such format, cannot be opened, or has been added already.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = self
            .options
            .format
            .map_or_else(|| Format::from_path(path), Ok)?;
        if self.paths().any(|known| known == path) {
            return Err(Error::new(path, io::Error::other("it is given twice")));
        }
        let opened =
            File::open(path)
                .map_err(Failure::from)
                .and_then(|file| match file.metadata()? {
                    about if about.is_file() => Ok((Place::File, about.len())),
                    _ => spool(file).map(|(spool, size)| (Place::Spool(spool), size)),
                });
        let (place, size) = opened.map_err(|failure| Error::new(path, failure))?;
        self.add(path, path.parent(), format, size, place);
        Ok(())
    }

    /// Adds a stream, as [`Model::read_from`] would read it. It is taken to its end now, and a long one is kept in a
    /// temporary file.
    ///
    /// # Errors
    /// If it fails.
    pub fn add_stream(&mut self, stream: impl Read) -> Result<(), Error> {
        let name = Path::new(INPUT);
        let spooled = spool(stream).and_then(|(mut spool, size)| {
            let guess = Format::guess(&read_at(&mut *spool, 0, size.min(stl::TELLING))?, size);
            Ok((spool, size, self.options.format.unwrap_or(guess)))
        });
        let (spool, size, format) = spooled.map_err(|failure| Error::new(name, failure))?;
        let folder = (!self.options.is_confined).then_some(Path::new(""));
        self.add(name, folder, format, size, Place::Spool(spool));
        Ok(())
    }

    /// Adds a model that is in memory already.
    pub fn add_model(&mut self, model: Model) {
        let format = model.format.unwrap_or(Format::Ply);
        self.add(
            Path::new("the model"),
            None,
            format,
            0,
            Place::Model(model.into()),
        );
    }

    fn add(&mut self, name: &Path, folder: Option<&Path>, format: Format, size: u64, place: Place) {
        self.whole = None;
        self.entries.push(Entry {
            name: name.into(),
            folder: folder.map(Into::into),
            format,
            size,
            place,
            chunked: None,
        });
    }

    /// The first one's format, as [`Model::format`] gives it. That of a model with none is PLY.
    pub fn format(&self) -> Option<Format> {
        self.entries.first().map(|entry| entry.format)
    }

    /// A line for each thing that reading has left out so far.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// If they are clouds that can be read a chunk at a time: how many points their headers give, and the
    /// [properties](Model::vertex_properties) of those.
    ///
    /// # Errors
    /// If a header is broken, or two differ.
    pub fn cloud(&mut self) -> Result<Option<(u64, Vec<String>)>, Error> {
        let is_cloud = self.open_chunks(|format| format.is_ply() || format.is_las())?;
        let first = self.chunked().next().filter(|_| is_cloud);
        Ok(first.map(|first| (self.rows(), first.like.vertex_properties())))
    }

    /// Their [bounds](Model::bounds), from every point, in as little memory as a job would take. `progress` is as
    /// for [`FileJob::run`](crate::formats::FileJob::run).
    ///
    /// # Errors
    /// As [`Model::read`], or if two differ.
    pub fn bounds(
        &mut self,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Option<[DVec3; 2]>, Error> {
        let mut progress = Progress::new(&mut progress);
        if !self.open_chunks(|format| format.is_ply() || format.is_las())?
            && !self.open_chunks(Format::is_stl)?
        {
            return Ok(self.whole(progress.step(1.0))?.bounds());
        }
        let measure = |model: &Model| Ok(model.coordinates.bounds());
        self.fold(&Wanted::POSITIONS, progress.step(1.0), measure, united)
    }

    /// Reads them whole, as one model, and returns the warnings too.
    ///
    /// # Errors
    /// As [`Model::read`], if two differ, or if they will not fit in memory.
    pub fn into_model(
        mut self,
        mut progress: impl FnMut(f64),
    ) -> Result<(Model, Vec<String>), Error> {
        let mut listener = |share| {
            progress(share);
            ControlFlow::Continue(())
        };
        let whole = self.whole(Progress::new(&mut listener).step(1.0))?;
        (self.whole, self.entries) = (None, Vec::new());
        Ok((Arc::unwrap_or_clone(whole), self.warnings))
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        let files = self
            .entries
            .iter()
            .filter(|entry| matches!(entry.place, Place::File));
        files.map(|entry| &*entry.name)
    }

    /// For a message about all of them.
    pub(super) fn name(&self) -> &Path {
        match &self.entries[..] {
            [only] => &only.name,
            _ => Path::new("the input"),
        }
    }

    pub(super) fn chunked(&self) -> impl Iterator<Item = &Chunked> {
        self.entries.iter().flat_map(|entry| &entry.chunked)
    }

    fn rows(&self) -> u64 {
        self.chunked()
            .map(|own| own.framing.count)
            .fold(0, u64::saturating_add)
    }

    /// Reads their headers, and returns whether all can be read in chunks and are in a format that `is_wanted`.
    pub(super) fn open_chunks(&mut self, is_wanted: fn(Format) -> bool) -> Result<bool, Error> {
        let may = |entry: &Entry| is_wanted(entry.format) && entry.size > 0;
        if self.entries.is_empty() || !self.entries.iter().all(may) {
            return Ok(false);
        }
        self.warnings.clear();
        for entry in &mut self.entries {
            let (format, size) = (entry.format, entry.size);
            let (chunked, warnings) =
                entry.read(self.options, &mut |_| {}, |file, input| match format {
                    _ if format.is_las() => las::chunked(file, size, input).map(Some),
                    _ if format.is_ply() => ply::chunked(file, size, input),
                    _ => stl::chunked(file, size, input),
                })?;
            let Some(mut chunked) = chunked else {
                return Ok(false);
            };
            Arc::make_mut(&mut chunked.like).format = Some(format);
            entry.chunked = Some(chunked);
            self.warnings.extend(warnings);
        }
        let likes = Vec::from_iter(self.chunked().map(|chunked| &*chunked.like));
        (1..likes.len())
            .try_for_each(|number| self.check_matches(likes[0], likes[number], number))?;
        Ok(true)
    }

    fn check_matches(&self, first: &Model, other: &Model, number: usize) -> Result<(), Error> {
        let Some(difference) = layout::difference(first, other) else {
            return Ok(());
        };
        let cause = format!(
            "it cannot share a file with {}: {difference}",
            self.entries[0].name.display()
        );
        Err(Error::new(
            &self.entries[number].name,
            Failure::unsupported(cause),
        ))
    }

    /// After [`open_chunks`](Self::open_chunks), does `work` on every chunk. `take` gets the outcomes in order, a few at a
    /// time, with the share of the rows that they bring it to.
    pub(super) fn each_chunk<T: Send>(
        &mut self,
        (wanted, pace): (&Wanted, Pace),
        progress: &mut Progress,
        work: impl Fn(Chunk<'_>) -> Result<T, Error> + Sync,
        mut take: impl FnMut(Vec<T>, f64) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let (options, total, done) = (self.options, self.rows().max(1), AtomicU64::new(0));
        let share = || done.load(Relaxed) as f64 / total as f64;
        for Entry {
            name,
            place,
            chunked,
            ..
        } in &mut self.entries
        {
            let Some(Chunked {
                like,
                framing,
                decode,
                ..
            }) = &*chunked
            else {
                continue;
            };
            let (blame, mut warnings) = (|failure| Error::new(name, failure), Warnings::default());
            let work = |block: Block| {
                let (first, rows, mut unheard) = (block.first, block.count as u64, |_| {});
                let mut input = Input::new(None, options, &mut unheard);
                let model = decode(block, wanted, &mut input).map_err(blame)?;
                Ok((work(Chunk { model, like, first })?, rows, input.warnings))
            };
            let take = |batch: Vec<(T, u64, Warnings)>| {
                let outcomes = batch.into_iter().map(|(outcome, rows, more)| {
                    done.fetch_add(rows, Relaxed);
                    warnings.extend(more);
                    outcome
                });
                take(outcomes.collect(), share())
            };
            let flow = |file: &mut dyn Seekable| {
                let blocks = framing
                    .blocks(file, pace.block)
                    .map(|block| block.map_err(blame));
                pace.with_blocks_of(framing.largest_packet())
                    .flow(blocks, work, take, || progress.tell(share()))
            };
            place
                .open(name, flow)
                .map_err(|error| blame(error.into()))??;
            let mut warnings = warnings.about(name);
            warnings.retain(|warning| !self.warnings.contains(warning));
            self.warnings.extend(warnings);
        }
        Ok(())
    }

    /// Adds up something of every chunk.
    pub(super) fn fold<T: Default + Send>(
        &mut self,
        wanted: &Wanted,
        progress: &mut Progress,
        measure: impl Fn(&Model) -> Result<T, Error> + Sync,
        add: fn(T, T) -> T,
    ) -> Result<T, Error> {
        let mut sum = T::default();
        let take = |batch: Vec<T>, _| {
            sum = batch.into_iter().fold(std::mem::take(&mut sum), add);
            Ok(())
        };
        self.each_chunk(
            (wanted, Pace::for_parts(1)),
            progress,
            |chunk| measure(&chunk.model),
            take,
        )?;
        Ok(sum)
    }

    /// All of them as one model, which is kept until it is [released](Self::release).
    pub(super) fn whole(&mut self, progress: &mut Progress) -> Result<Arc<Model>, Error> {
        if let Some(whole) = &self.whole {
            return Ok(whole.clone());
        }
        let total: u64 = self.entries.iter().map(|entry| entry.size).sum();
        let needed = self
            .entries
            .iter()
            .map(|entry| entry.size as f64 * room::growth(entry.format));
        room::check(total, needed.sum()).map_err(|failure| Error::new(self.name(), failure))?;

        self.warnings.clear();
        let (mut whole, mut done) = (None::<Arc<Model>>, 0);
        for number in 0..self.entries.len() {
            let entry = &mut self.entries[number];
            let (format, size) = (entry.format, entry.size);
            let mut note =
                |share| progress.note((done as f64 + share * size as f64) / total as f64);
            let (model, warnings) = match &entry.place {
                Place::Model(model) => (model.clone(), Vec::new()),
                _ => entry.read(self.options, &mut note, |file, input| {
                    read_whole(file, size, format, input).map(Arc::new)
                })?,
            };
            self.warnings.extend(warnings);
            done += size;
            progress.tell(done as f64 / total as f64)?;
            match &mut whole {
                None => whole = Some(model),
                Some(whole) => {
                    self.check_matches(whole, &model, number)?;
                    if model.tree.is_some() && number == 1 {
                        self.warnings.push("the nodes of several scenes are not kept: each object gets one of its own".into());
                    }
                    Arc::make_mut(whole).append(&model);
                    limits::check_model(whole)
                        .map_err(|failure| Error::new(self.name(), failure))?;
                }
            }
        }
        let mut whole =
            whole.ok_or_else(|| Error::invalid_input(Failure::new("there is no input")))?;
        if self.entries.len() > 1 {
            Arc::make_mut(&mut whole).settle();
        }
        Ok(self.whole.insert(whole).clone())
    }

    pub(super) fn release(&mut self) {
        self.whole = None;
    }
}

impl std::fmt::Debug for Inputs {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = self.entries.iter().map(|entry| &entry.name);
        formatter.debug_list().entries(names).finish()
    }
}
