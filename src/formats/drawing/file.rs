//! Reading and writing a drawing, in whichever format.

use std::path::Path;

use super::{Drawing, geojson, svg_read, svg_write, wkt};
use crate::formats::error::{Error, ErrorKind, Failure, Result, Warnings};
use crate::formats::{encoding, input, write_whole};

/// A 2D file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DrawingFormat {
    /// Well-known text, one geometry on each line: `.wkt`.
    Wkt,
    /// GeoJSON: `.geojson` or `.json`.
    GeoJson,
    /// SVG: `.svg`.
    Svg,
}

impl DrawingFormat {
    /// The format that a path's extension names, in upper or lower case.
    ///
    /// # Errors
    ///
    /// If it names none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("wkt") => Ok(Self::Wkt),
            Some("geojson" | "json") => Ok(Self::GeoJson),
            Some("svg") => Ok(Self::Svg),
            _ => {
                let cause = "the name must end in .wkt, .geojson, .json or .svg";
                Err(Error::new(path, Failure::unsupported(cause)))
            }
        }
    }
}

/// How to read a [`Drawing`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct DrawingOptions {
    tolerance: Option<f64>,
}

impl DrawingOptions {
    /// Flattens SVG curves to 1/20,000 of the page's longer side.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how far a flattened SVG curve may stray, in the units of the `viewBox`.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }
}

impl Drawing {
    /// Reads a file in the format that its extension names.
    ///
    /// Returns the drawing, and a line of warning for each thing that it had to leave out.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is broken or is past a size limit.
    pub fn read(
        path: impl AsRef<Path>,
        options: DrawingOptions,
    ) -> Result<(Self, Vec<String>), Error> {
        let path = path.as_ref();
        let (format, mut warnings) = (DrawingFormat::from_path(path)?, Warnings::default());
        let drawing = read_text(path, &mut warnings).and_then(|text| match format {
            DrawingFormat::Wkt => wkt::read(&text, &mut warnings),
            DrawingFormat::GeoJson => geojson::read(&text, &mut warnings),
            DrawingFormat::Svg => svg_read::read(&text, options.tolerance, &mut warnings),
        });
        let mut drawing = drawing.map_err(|failure| Error::new(path, failure))?;
        drawing.path = Some(path.into());
        Ok((drawing, warnings.about(path)))
    }

    /// Writes a file in the format that its extension names, whole or not at all.
    ///
    /// Returns a line of warning for each thing that the format cannot hold.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let format = DrawingFormat::from_path(&path)?;
        write_whole(path, |file| match format {
            DrawingFormat::Wkt => wkt::write(self, file),
            DrawingFormat::GeoJson => geojson::write(self, file),
            DrawingFormat::Svg => svg_write::write(self, file),
        })?;
        let original = self
            .path
            .as_ref()
            .and_then(|path| DrawingFormat::from_path(path).ok());
        let loss = match original.filter(|&original| original != format) {
            Some(DrawingFormat::GeoJson) => "only GeoJSON holds the features' properties",
            Some(DrawingFormat::Svg) => "only SVG holds colours, stroke widths and the page",
            _ => return Ok(Vec::new()),
        };
        Ok(vec![format!("{loss}, so they are left out")])
    }
}

/// Reads text however it was saved.
fn read_text(path: &Path, warnings: &mut Warnings) -> Result<String> {
    // A pipe or a device may never end.
    if !std::fs::metadata(path)?.is_file() {
        return Err(Failure::new("it is not a regular file").of_kind(ErrorKind::Io));
    }
    let bytes = input::load(path, &mut |_| {})?;
    if bytes.is_empty() {
        return Err(Failure::new("the file is empty"));
    }
    let bytes = encoding::decode(&bytes);
    if str::from_utf8(&bytes).is_err() {
        warnings.add("it is not sound UTF-8 and was read as windows-1252, so check its names");
    }
    Ok(encoding::to_text(&bytes))
}
