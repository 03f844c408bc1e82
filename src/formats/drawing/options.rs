//! The 2D formats, and how to read them.

use std::path::Path;

use crate::formats::limits::Budget;
use crate::model::error::{Error, Failure};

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
    /// A GeoJSON feature on each line: `.geojsonl`, `.geojsons`, `.jsonl` or `.ndjson`.
    GeoJsonLines,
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
            Some("geojsonl" | "geojsons" | "jsonl" | "ndjson") => Ok(Self::GeoJsonLines),
            Some("svg") => Ok(Self::Svg),
            _ => {
                let cause = "the name must end in .wkt, .geojson, .json, .geojsonl or .svg";
                Err(Error::new(path, Failure::unsupported(cause)))
            }
        }
    }

    pub(super) fn guess(text: &str) -> Self {
        let mut lines = text.trim().lines().map(str::trim_end);
        let first = lines.next().unwrap_or_default();
        match first.chars().next() {
            Some('<') => Self::Svg,
            Some('{')
                if !first.ends_with('}')
                    || !lines.next().is_some_and(|line| line.starts_with('{')) =>
            {
                Self::GeoJson
            }
            Some('{' | '\u{1e}') => Self::GeoJsonLines,
            _ => Self::Wkt,
        }
    }
}

/// How to read a [`Drawing`](super::Drawing).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct DrawingOptions {
    pub(super) tolerance: Option<f64>,
    pub(super) format: Option<DrawingFormat>,
    pub(super) size_limit: u64,
}

impl Default for DrawingOptions {
    fn default() -> Self {
        Self {
            tolerance: None,
            format: None,
            size_limit: Budget::USUAL,
        }
    }
}

impl DrawingOptions {
    /// Flattens SVG curves to 1/20,000 of the page's longer side, and has a size limit of 1 GiB.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this format, whatever the name or the contents suggest.
    pub fn format(mut self, format: DrawingFormat) -> Self {
        self.format = Some(format);
        self
    }

    /// Sets how many bytes a small file may expand to, by copies, dashes, curves or crossings. Any file may
    /// still become 32 times its own size.
    pub fn size_limit(mut self, bytes: u64) -> Self {
        self.size_limit = bytes;
        self
    }

    /// Sets how far a flattened SVG curve may stray, in the units of the `viewBox`.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }
}
