//! Reads and clips drawings that are given as text.

use outcode::formats::{Drawing, DrawingFormat, DrawingOptions};
use outcode::planar::Options;

pub fn parse(text: &str) -> Result<(Drawing, String), String> {
    let read = Drawing::read_from(text.as_bytes(), DrawingOptions::new());
    read.map(|(drawing, warnings)| (drawing, warnings.join("\n")))
        .map_err(|error| error.to_string())
}

/// The text of what is inside a window, and the warnings.
pub fn clipped(text: &str, window: &str, format: DrawingFormat) -> (String, String) {
    let ((drawing, warnings), mut text) = (parse(text).unwrap(), Vec::new());
    let window = parse(window).unwrap().0.to_window_for(&drawing).unwrap();
    let losses = drawing
        .clip(&window, Options::new())
        .unwrap()
        .write_to(&mut text, format)
        .unwrap();
    (
        String::from_utf8(text).unwrap().trim_end().into(),
        warnings + &losses.join("\n"),
    )
}

pub fn wkt(text: &str, window: &str) -> String {
    clipped(text, window, DrawingFormat::Wkt).0
}
