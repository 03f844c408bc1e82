//! Reading and writing a model, in whichever format.

use std::fs::File;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use super::chunks::Seekable;
use super::gltf::Container;
use super::input::{self, Input};
use super::options::ReadOptions;
use super::output::Output;
use super::transaction::Transaction;
use super::{gltf, las, limits, obj, ply, stl, three_mf};
use crate::model::Format;
use crate::model::Model;
use crate::model::error::{Error, Failure, Result};

/// What messages call a stream.
pub(super) const INPUT: &str = "the input";
pub(super) const OUTPUT: &str = "the output";

impl Model {
    /// Reads a file in the format that its extension names, with any materials and textures.
    ///
    /// Returns the model, and a line of warning for each thing that it had to leave out.
    /// `progress` is called on this thread with the share that is done, from 0 to 1.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is broken or is past a size limit.
    ///
    /// ```
    /// use outcode::formats::Model;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("square.obj");
    /// std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")?;
    /// let (model, warnings) = Model::read(&path, |_| {})?;
    /// assert_eq!(model.triangles(), [[0, 1, 2], [0, 2, 3]]);
    /// assert!(warnings.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(
        path: impl AsRef<Path>,
        progress: impl FnMut(f64),
    ) -> Result<(Self, Vec<String>), Error> {
        Self::read_with(path, ReadOptions::new(), progress)
    }

    /// As [`read`](Self::read), with a choice of format, of limit, and of the folders that may be read.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_with(
        path: impl AsRef<Path>,
        options: ReadOptions,
        mut progress: impl FnMut(f64),
    ) -> Result<(Self, Vec<String>), Error> {
        let path = path.as_ref();
        let format = options.format.map_or_else(|| Format::from_path(path), Ok)?;
        let mut input = Input::new(path.parent(), options, &mut progress);
        let model = File::open(path)
            .map_err(Failure::from)
            .and_then(|mut file| match file.metadata()? {
                about if about.is_file() => read_whole(&mut file, about.len(), format, &mut input),
                _ => parse(&input.load(file, 0)?, format, &mut input),
            });
        Ok((
            model.map_err(|failure| Error::new(path, failure))?,
            input.warnings.about(path),
        ))
    }

    /// Reads a stream to its end, in the format that its contents suggest unless `options` names one.
    /// Other files are looked for from the current folder; or if reading is confined, not at all.
    ///
    /// ```
    /// use outcode::formats::{Format, Model, ReadOptions};
    ///
    /// let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    /// let (model, _warnings) = Model::read_from(text.as_bytes(), ReadOptions::new())?;
    /// assert_eq!(model.format(), Some(Format::Obj));
    ///
    /// let mut stl = Vec::new();
    /// model.write_to(&mut stl, Format::Stl)?;
    /// assert_eq!(stl.len(), 84 + 50);
    /// # Ok::<(), outcode::formats::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_from(
        stream: impl Read,
        options: ReadOptions,
    ) -> Result<(Self, Vec<String>), Error> {
        let (name, mut progress) = (Path::new(INPUT), |_| {});
        let mut input = Input::new(
            (!options.is_confined).then_some(Path::new("")),
            options,
            &mut progress,
        );
        let model = input::load_from(stream, 0, &mut |_| {}).and_then(|bytes| {
            parse(
                &bytes,
                options
                    .format
                    .unwrap_or_else(|| Format::guess(&bytes, bytes.len() as u64)),
                &mut input,
            )
        });
        Ok((
            model.map_err(|failure| Error::new(name, failure))?,
            input.warnings.about(name),
        ))
    }

    /// The format that it, or the model that it was cut from, was read in. That is the one asked for, or
    /// suggested by its name or contents, so it does not tell text from binary.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Writes to a stream, and returns the warnings. Materials and textures that would need files of
    /// their own are left out.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write). The stream may then have a part of the model.
    pub fn write_to(
        &self,
        mut stream: impl Write + Send,
        format: Format,
    ) -> Result<Vec<String>, Error> {
        let (name, mut progress) = (Path::new(OUTPUT), |_| {});
        let mut output = Output::to_stream(&mut stream, &mut progress);
        let format = if format == Format::GltfLinked {
            Format::Gltf
        } else {
            format
        };
        let written = encode(self, format, &mut output).and_then(|()| output.finish());
        Ok(written
            .map_err(|failure| Error::new(name, failure))?
            .about(name))
    }

    /// Writes a file in the format that its extension names, whole or not at all. Materials and
    /// textures that the format does not embed go in the same folder.
    ///
    /// Returns a line of warning for each thing that the format cannot hold.
    /// `progress` is called on this thread with the share that is done, from 0 to 1.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or the model is too large for the format.
    ///
    /// ```
    /// use outcode::formats::Model;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("triangle.ply");
    /// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    /// let model = Model::from_triangles(corners, vec![[0, 1, 2]])?;
    /// model.write(&path, |share| eprintln!("{:.0}%", 100.0 * share))?;
    /// assert_eq!(Model::read(&path, |_| {})?.0.positions(), model.positions());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(
        &self,
        path: impl AsRef<Path>,
        progress: impl FnMut(f64),
    ) -> Result<Vec<String>, Error> {
        self.write_as(&path, Format::from_path(&path)?, progress)
    }

    /// Like [`write`](Self::write), in a format that the extension need not name.
    ///
    /// ```
    /// use outcode::formats::{Format, Model};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("nothing.stl");
    /// Model::default().write_as(&path, Format::StlText, |_| {})?;
    /// assert_eq!(std::fs::read_to_string(&path)?, "solid\nendsolid\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_as(
        &self,
        path: impl AsRef<Path>,
        format: Format,
        progress: impl FnMut(f64),
    ) -> Result<Vec<String>, Error> {
        let mut files = Transaction::new();
        let warnings = files.add(self, path, format, progress)?;
        files.commit().map(|()| warnings)
    }
}

impl Transaction {
    /// Adds a model's file, with any materials and textures that go beside it. The rest is as for [`Model::write`].
    ///
    /// # Errors
    /// As that, or if the file is [protected](Self::protect) or has been added already. The transaction is then over.
    pub fn add(
        &mut self,
        model: &Model,
        path: impl AsRef<Path>,
        format: Format,
        mut progress: impl FnMut(f64),
    ) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let written = Output::create(path, self, &mut progress).and_then(|mut output| {
            encode(model, format, &mut output)?;
            output.finish()
        });
        let warnings = self
            .unless_failed(written)
            .map_err(|failure| Error::new(path, failure))?;
        Ok(warnings.about(path))
    }
}

/// Lends a buffered stream to a writer of text.
#[cfg(feature = "drawings")]
pub(super) fn write_stream(
    stream: impl Write,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<(), Error> {
    let mut stream = std::io::BufWriter::new(stream);
    let written = write(&mut stream).and_then(|()| stream.flush());
    written.map_err(|error| Error::new(Path::new(OUTPUT), error))
}

/// Reads an open file of `size` bytes. Where it can, it does not hold those beside the model.
pub(super) fn read_whole(
    file: &mut dyn Seekable,
    size: u64,
    format: Format,
    input: &mut Input,
) -> Result<Model> {
    limits::check_file_size(size)?;
    if format.is_las() && size > 0 {
        input.budget.note_file(size);
        return finished(las::read(file, size, input)?, format, input);
    } else if let Some(model) = format
        .is_ply()
        .then(|| ply::read_plain(file, size, input))
        .flatten()
    {
        return finished(model, format, input);
    } else if format == Format::Obj
        && let Some(model) = obj::read_plain(file, size, input)
    {
        return finished(model?, format, input);
    }
    file.rewind()?;
    parse(&input.load(file, size)?, format, input)
}

pub(super) fn parse(bytes: &[u8], format: Format, input: &mut Input) -> Result<Model> {
    if bytes.is_empty() {
        return Err(Failure::new("the file is empty"));
    }
    input.budget.note_file(bytes.len() as u64);
    let model = match format {
        Format::Las | Format::Laz => las::read(&mut Cursor::new(bytes), bytes.len() as u64, input),
        Format::Ply | Format::PlyBigEndian | Format::PlyText => ply::read(bytes, input),
        Format::Obj => obj::read(bytes, input),
        Format::Stl | Format::StlText => stl::read(bytes, input),
        Format::Glb | Format::Gltf | Format::GltfLinked => gltf::read(bytes, input),
        Format::ThreeMf => three_mf::read(bytes, input),
    }?;
    finished(model, format, input)
}

fn finished(mut model: Model, format: Format, input: &mut Input) -> Result<Model> {
    model.format = Some(format);
    limits::check_model(&model)?;
    input.parsed(1, 1);
    Ok(model)
}

pub(super) fn encode(model: &Model, format: Format, output: &mut Output) -> Result<()> {
    limits::check_model(model)?;
    let model = &*model.adapted_to(format, output.is_stream(), &mut output.warnings);
    match format {
        Format::ThreeMf => three_mf::write(model, output),
        Format::Ply | Format::PlyBigEndian | Format::PlyText => ply::write(model, format, output),
        Format::Las | Format::Laz => las::write(model, format, output),
        Format::Obj => obj::write(model, output),
        Format::Stl => stl::write_binary(model, output),
        Format::StlText => stl::write_text(model, output),
        Format::Glb => gltf::write(model, Container::Glb, output),
        Format::Gltf => gltf::write(model, Container::Json, output),
        Format::GltfLinked => gltf::write(model, Container::Linked, output),
    }
}
