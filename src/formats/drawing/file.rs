//! Reading and writing a drawing, in whichever format.

use std::io::{self, Read, Write};
use std::path::Path;

use super::feature::Feature;
use super::geometry::{leaves, rings};
use super::options::{DrawingFormat, DrawingOptions};
use super::shape::{Position, Shape};
use super::{Drawing, crossings, geojson, svg_read, svg_write, wkt_read, wkt_write};
use crate::formats::file::{INPUT, write_stream};
use crate::formats::limits::Budget;
use crate::formats::warnings::Warnings;
use crate::formats::{encoding, input, write_whole};
use crate::model::error::{Error, ErrorKind, Failure, Result};

impl Drawing {
    /// Reads a file in the format that its extension names.
    ///
    /// Returns the drawing, and a line of warning for each thing that it had to leave out.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is not a regular file, is broken or is past a size limit.
    pub fn read(
        path: impl AsRef<Path>,
        options: DrawingOptions,
    ) -> Result<(Self, Vec<String>), Error> {
        let path = path.as_ref();
        let format = options
            .format
            .map_or_else(|| DrawingFormat::from_path(path), Ok)?;
        Self::named(path, load(path), options.format(format))
    }

    /// Reads a stream to its end, in the format that its contents suggest unless `options` names one.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_from(
        stream: impl Read,
        options: DrawingOptions,
    ) -> Result<(Self, Vec<String>), Error> {
        Self::named(
            Path::new(INPUT),
            input::load_from(stream, 0, &mut |_| {}),
            options,
        )
    }

    fn named(
        path: &Path,
        bytes: Result<Vec<u8>>,
        options: DrawingOptions,
    ) -> Result<(Self, Vec<String>), Error> {
        let mut warnings = Warnings::default();
        let drawing = bytes.and_then(|bytes| parse(&bytes, options, &mut warnings));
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
        write_whole(path, |file| self.encode(format, file))?;
        Ok(self.losses(format))
    }

    /// As [`write`](Self::write), to a stream.
    ///
    /// # Errors
    ///
    /// If the stream fails. It may then have a part of the drawing.
    pub fn write_to(
        &self,
        stream: impl Write,
        format: DrawingFormat,
    ) -> Result<Vec<String>, Error> {
        write_stream(stream, |file| self.encode(format, file))?;
        Ok(self.losses(format))
    }

    fn encode(&self, format: DrawingFormat, file: &mut dyn Write) -> io::Result<()> {
        match format {
            DrawingFormat::Wkt => wkt_write::write(self, file),
            DrawingFormat::GeoJson => geojson::write(self, file),
            DrawingFormat::GeoJsonLines => geojson::write_lines(self, file),
            DrawingFormat::Svg => svg_write::write(self, file),
        }
    }

    fn losses(&self, format: DrawingFormat) -> Vec<String> {
        use DrawingFormat::{GeoJson, GeoJsonLines, Svg, Wkt};
        let is_json = |format| matches!(format, GeoJson | GeoJsonLines);
        let valued = || {
            self.features
                .iter()
                .filter_map(|feature| feature.valued.as_ref())
        };
        let has_properties = |feature: &Feature| {
            (feature.members.values()).any(|value| !matches!(value.get(), "null" | "{}"))
        };
        let has_m_alone = |position: &Position| position.values.map(f64::is_nan) == [true, false];
        let losses = [
            (
                self.format.is_some_and(is_json)
                    && !is_json(format)
                    && self.features.iter().any(has_properties),
                "only GeoJSON holds the features' properties",
            ),
            (
                format == GeoJsonLines && !self.members.is_empty(),
                "only a collection holds members such as `name` and `crs`",
            ),
            (
                self.format == Some(Svg) && format != Svg,
                "only SVG holds colours, stroke widths and the page",
            ),
            (
                format != Wkt && self.features.iter().any(|feature| feature.srid.is_some()),
                "only WKT holds SRIDs",
            ),
            (
                format == Svg && valued().next().is_some(),
                "SVG cannot hold z and m coordinates",
            ),
            (
                is_json(format) && valued().flat_map(Shape::positions).any(has_m_alone),
                "GeoJSON cannot hold m coordinates with no z",
            ),
        ];
        losses
            .into_iter()
            .filter(|&(applies, _)| applies)
            .map(|(_, loss)| format!("{loss}, so they are left out"))
            .collect()
    }
}

fn load(path: &Path) -> Result<Vec<u8>> {
    // A pipe or a device may never end.
    if !std::fs::metadata(path)?.is_file() {
        return Err(Failure::new("it is not a regular file").of_kind(ErrorKind::Io));
    }
    input::load(path, &mut |_| {})
}

fn parse(bytes: &[u8], options: DrawingOptions, warnings: &mut Warnings) -> Result<Drawing> {
    if bytes.is_empty() {
        return Err(Failure::new("the file is empty"));
    }
    let mut budget = Budget::new(options.size_limit);
    budget.note_file(bytes.len() as u64);
    let bytes = encoding::decode(bytes);
    warnings.add_if(str::from_utf8(&bytes).is_err(), encoding::NOT_UTF8);
    let text = encoding::to_text(&bytes);

    let format = options
        .format
        .unwrap_or_else(|| DrawingFormat::guess(&text));
    let mut drawing = match format {
        DrawingFormat::Wkt => wkt_read::read(&text),
        DrawingFormat::GeoJson | DrawingFormat::GeoJsonLines => geojson::read(&text, warnings),
        DrawingFormat::Svg => svg_read::read(&text, options.tolerance, &mut budget, warnings),
    }?;
    // The SVG reader has counted its fills' crossings already, and untangled them.
    let features = drawing.geometries.iter().zip(&drawing.features);
    for (geometry, feature) in features.filter(|_| format != DrawingFormat::Svg) {
        let charged = crossings::charge(leaves(geometry).into_iter().flat_map(rings), &mut budget);
        charged.map_err(|failure| failure.within(&feature.place))?;
    }
    drawing.format = Some(format);
    Ok(drawing)
}
