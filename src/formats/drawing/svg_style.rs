//! usvg's strokes and paints, as presentation attributes again.

use kurbo::Affine;

use crate::formats::warnings::Warnings;

pub fn stroke_attributes(
    stroke: &usvg::Stroke,
    page_from_path: Affine,
    warnings: &mut Warnings,
) -> Vec<(&'static str, String)> {
    let width = f64::from(stroke.width().get()) * page_from_path.determinant().abs().sqrt();
    let mut attributes = vec![
        ("fill", "none".into()),
        ("stroke", colour(stroke.paint(), warnings)),
        ("stroke-width", (width as f32).to_string()),
    ];
    let optional = [
        ("stroke-opacity", stroke.opacity().get().to_string(), "1"),
        (
            "stroke-linecap",
            format!("{:?}", stroke.linecap()).to_lowercase(),
            "butt",
        ),
        (
            "stroke-linejoin",
            format!("{:?}", stroke.linejoin())
                .to_lowercase()
                .replace("clip", "-clip"),
            "miter",
        ),
        (
            "stroke-miterlimit",
            stroke.miterlimit().get().to_string(),
            "4",
        ),
    ];
    attributes.extend(
        optional
            .into_iter()
            .filter(|(_, value, usual)| value != usual)
            .map(|(name, value, _)| (name, value)),
    );
    attributes
}

pub fn colour(paint: &usvg::Paint, warnings: &mut Warnings) -> String {
    let first = |stops: &[usvg::Stop]| stops.first().map(usvg::Stop::color);
    let colour = match paint {
        usvg::Paint::Color(colour) => Some(*colour),
        usvg::Paint::LinearGradient(gradient) => first(gradient.stops()),
        usvg::Paint::RadialGradient(gradient) => first(gradient.stops()),
        usvg::Paint::Pattern(_) => None,
    };
    if !matches!(paint, usvg::Paint::Color(_)) {
        warnings.add("gradients become their first colour, and patterns become grey");
    }
    colour.map_or("#808080".into(), |colour| {
        format!("#{:02x}{:02x}{:02x}", colour.red, colour.green, colour.blue)
    })
}
