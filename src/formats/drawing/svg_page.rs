//! The page of an SVG file: its units, and how usvg has scaled them.

use geo_types::Rect;
use kurbo::Affine;
use usvg::roxmltree::Document;

use super::feature::Page;
use crate::model::error::{Failure, Result};

pub fn page(document: &Document<'_>, size: usvg::Size) -> Result<Page> {
    let root = document.root_element();
    let kept = |name: &'static str| Some((name, root.attribute(name)?.to_owned()));
    let attributes = ["width", "height", "preserveAspectRatio"]
        .into_iter()
        .filter_map(kept)
        .collect();
    let pixels = [size.width(), size.height()].map(f64::from);
    let [x, y, width, height] = match root.attribute("viewBox") {
        None => [0.0, 0.0, pixels[0], pixels[1]],
        Some(text) => {
            let words = text
                .split(|letter: char| letter == ',' || letter.is_whitespace())
                .filter(|word| !word.is_empty());
            let numbers =
                words.map(|word| word.parse().ok().filter(|number: &f64| number.is_finite()));
            let numbers = numbers
                .collect::<Option<Vec<f64>>>()
                .and_then(|numbers| <[f64; 4]>::try_from(numbers).ok());
            numbers
                .filter(|numbers| numbers[2] > 0.0 && numbers[3] > 0.0)
                .ok_or_else(|| {
                    Failure::new(format!("the viewBox {text:?} is not a corner and a size"))
                })?
        }
    };

    // SVG 2, section 8.2: "Computing the equivalent transform of an SVG viewport".
    let fit = root.attribute("preserveAspectRatio").unwrap_or_default();
    let stretch = [pixels[0] / width, pixels[1] / height];
    let scale = match (fit.contains("none"), fit.contains("slice")) {
        (true, _) => stretch,
        (_, true) => [stretch[0].max(stretch[1]); 2],
        _ => [stretch[0].min(stretch[1]); 2],
    };
    let share =
        |min, max| 0.5 - f64::from(fit.contains(min)) / 2.0 + f64::from(fit.contains(max)) / 2.0;
    let left = share("xMin", "xMax") * (pixels[0] - width * scale[0]) - x * scale[0];
    let top = share("YMin", "YMax") * (pixels[1] - height * scale[1]) - y * scale[1];
    let view_box = Rect::new((x, y), (x + width, y + height));
    let is_length = |side| {
        root.attribute(side)
            .is_some_and(|text| !text.trim_end().ends_with('%'))
    };
    Ok(Page {
        view_box,
        pixels_from_page: Affine::new([scale[0], 0.0, 0.0, scale[1], left, top]),
        is_sized: is_length("width") && is_length("height"),
        attributes,
    })
}
