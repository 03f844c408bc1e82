//! Everything that Weiler–Atherton does not take, through `i_overlay`.

use geo_types::{Coord, LineString, MultiPolygon, Polygon};
use i_overlay::core::fill_rule::FillRule as Rule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::predicates::Extent;
use super::rings::Ring;
use super::{FillRule, Options};
use crate::error::Result;
use crate::geometry::Keep;

/// Valid polygons that cover what some outlines fill, taken as they run: for an SVG path, say.
///
/// ```
/// use outcode::planar::{FillRule, fill, geo_types::line_string};
///
/// let bow_tie = line_string![(x: 0., y: 0.), (x: 2., y: 2.), (x: 2., y: 0.), (x: 0., y: 2.)];
/// assert_eq!(fill(&[bow_tie], FillRule::EvenOdd)?.0.len(), 2);
/// # Ok::<(), outcode::Error>(())
/// ```
///
/// # Errors
/// [`Error::BadCoordinate`](crate::Error::BadCoordinate).
pub fn fill(outlines: &[LineString], rule: FillRule) -> Result<MultiPolygon> {
    let outlines = Vec::from_iter(outlines.iter().map(|trace| trace.0.clone()));
    alone(&outlines, rule)
}

/// `window` has its inside on the left. `extent` is around the subject and the whole window, so that
/// neighbours are rounded alike.
pub(super) fn clip(
    subject: &[Ring<'_>],
    window: &[Vec<Coord>],
    extent: &Extent,
    options: Options,
) -> MultiPolygon {
    let operation = match options.keep {
        Keep::Inside => OverlayRule::Intersect,
        Keep::Outside => OverlayRule::Difference,
    };
    run(
        &outlines(subject),
        window,
        extent,
        operation,
        options.fill_rule,
    )
}

pub(super) fn mend(rings: &[Ring<'_>]) -> Result<MultiPolygon> {
    alone(&outlines(rings), FillRule::EvenOdd)
}

fn alone(subject: &[Vec<Coord>], rule: FillRule) -> Result<MultiPolygon> {
    let extent = Extent::of(subject.iter().flatten())?;
    Ok(run(subject, &[], &extent, OverlayRule::Subject, rule))
}

fn outlines(rings: &[Ring<'_>]) -> Vec<Vec<Coord>> {
    rings.iter().map(Ring::to_closed).collect()
}

fn run(
    subject: &[Vec<Coord>],
    window: &[Vec<Coord>],
    Extent { low, high }: &Extent,
    operation: OverlayRule,
    rule: FillRule,
) -> MultiPolygon {
    // `i_overlay` works on integers. We use a grid that f64 holds exactly, so its valid result stays valid,
    // and no coordinate moves by more than the last bit of the largest.
    let largest = [-low.x, -low.y, high.x, high.y]
        .into_iter()
        .fold(1e-280, f64::max);
    let scale = 2f64.powi(f64::MANTISSA_DIGITS as i32 - 1 - largest.log2().floor() as i32);

    // `i_overlay` sorts edges into columns, and takes quadratic time on a tall, narrow heap of them.
    let corners: usize = subject.iter().chain(window).map(Vec::len).sum();
    let is_turned = corners > 4096 && high.y - low.y > 4.0 * (high.x - low.x);

    let mut overlay = Overlay::<i64>::new_custom(0, IntOverlayOptions::ogc(), Default::default());
    for (outlines, kind) in [(subject, ShapeType::Subject), (window, ShapeType::Clip)] {
        for trace in outlines {
            let on_grid = |point: &Coord| {
                let [x, y] = [point.x, point.y].map(|value| (value * scale).round() as i64);
                if is_turned {
                    IntPoint::new(y, -x)
                } else {
                    IntPoint::new(x, y)
                }
            };
            overlay.add_contour(&Vec::from_iter(trace.iter().map(on_grid)), kind);
        }
    }
    let rule = match rule {
        FillRule::EvenOdd => Rule::EvenOdd,
        FillRule::NonZero => Rule::NonZero,
    };
    let polygon = |shape: Vec<Vec<IntPoint<i64>>>| {
        let ring = |contour: Vec<IntPoint<i64>>| {
            contour
                .iter()
                .map(|point| {
                    if is_turned {
                        [-point.y, point.x]
                    } else {
                        [point.x, point.y]
                    }
                })
                .map(|point| point.map(|value| value as f64 / scale))
                .collect::<LineString>()
        };
        let mut rings = shape.into_iter().map(ring);
        Some(Polygon::new(rings.next()?, rings.collect()))
    };
    overlay
        .overlay(operation, rule)
        .into_iter()
        .filter_map(polygon)
        .collect()
}
