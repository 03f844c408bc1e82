//! Reading and writing a model, in whichever format.

use std::path::Path;

use super::error::{Error, Failure, Result};
use super::format::Format;
use super::gltf::Container;
use super::input::Input;
use super::model::Model;
use super::output::Output;
use super::ply::Encoding;
use super::{gltf, obj, ply, stl};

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
        mut progress: impl FnMut(f64),
    ) -> Result<(Self, Vec<String>), Error> {
        let path = path.as_ref();
        let format = Format::from_path(path)?;
        let mut input = Input::new(path.parent(), &mut progress);
        let model = input
            .load(path)
            .and_then(|bytes| parse(&bytes, format, &mut input));
        Ok((
            model.map_err(|failure| Error::new(path, failure))?,
            input.warnings.about(path),
        ))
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
        mut progress: impl FnMut(f64),
    ) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let written = Output::create(path, &mut progress).and_then(|mut output| {
            encode(self, format, &mut output)?;
            output.finish()
        });
        Ok(written
            .map_err(|failure| Error::new(path, failure))?
            .about(path))
    }
}

pub(super) fn parse(bytes: &[u8], format: Format, input: &mut Input) -> Result<Model> {
    if bytes.is_empty() {
        return Err(Failure::new("the file is empty"));
    }
    let model = match format {
        Format::Ply | Format::PlyBigEndian | Format::PlyText => ply::read(bytes, input),
        Format::Obj => obj::read(bytes, input),
        Format::Stl | Format::StlText => stl::read(bytes, input),
        Format::Glb | Format::Gltf | Format::GltfLinked => gltf::read(bytes, input),
    }?;
    model.check_limits()?;
    input.parsed(1, 1);
    Ok(model)
}

fn encode(model: &Model, format: Format, output: &mut Output) -> Result<()> {
    model.check_limits()?;
    match format {
        Format::Ply => ply::write(model, Encoding::LittleEndian, output),
        Format::PlyBigEndian => ply::write(model, Encoding::BigEndian, output),
        Format::PlyText => ply::write(model, Encoding::Text, output),
        Format::Obj => obj::write(model, output),
        Format::Stl => stl::write_binary(model, output),
        Format::StlText => stl::write_text(model, output),
        Format::Glb => gltf::write(model, Container::Glb, output),
        Format::Gltf => gltf::write(model, Container::Json, output),
        Format::GltfLinked => gltf::write(model, Container::Linked, output),
    }
}
