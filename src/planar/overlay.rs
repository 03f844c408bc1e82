//! Everything that Weiler–Atherton does not take, through `i_overlay`.

use geo_types::{Coord, LineString, MultiPolygon, Polygon};
use i_overlay::core::fill_rule::FillRule as Rule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use super::borders::Borders;
use super::predicates::Extent;
use super::rings::Ring;
use super::simple::are_simple;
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
    let outlines = Vec::from_iter(outlines.iter().map(|outline| outline.0.clone()));
    let extent = Extent::of(outlines.iter().flatten())?;
    Ok(run(
        &outlines,
        &[],
        &extent,
        OverlayRule::Subject,
        rule,
        Corners::Turning,
    ))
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
    let (subject, rule) = filling(subject, options, extent);
    run(&subject, window, extent, operation, rule, Corners::All)
}

/// Valid polygons that cover what any of some polygons does, each by the even-odd rule.
pub(super) fn mend(rings: &[Ring<'_>], extent: &Extent, corners: Corners) -> MultiPolygon {
    let (outlines, rule) = filling(rings, Options::new(), extent);
    run(&outlines, &[], extent, OverlayRule::Subject, rule, corners)
}

/// Outlines, and a rule by which they fill the union of what each polygon fills by the rule in `options`.
fn filling(rings: &[Ring<'_>], options: Options, extent: &Extent) -> (Vec<Vec<Coord>>, FillRule) {
    let rule = options.fill_rule;
    let outlines = |rings: &[Ring<'_>]| Vec::from_iter(rings.iter().map(Ring::to_closed));
    if rings.iter().all(|ring| ring.polygon == rings[0].polygon) {
        return (outlines(rings), rule);
    }
    let winding_once = rings
        .chunk_by(|a, b| a.polygon == b.polygon)
        .flat_map(|polygon| {
            if options.assume_simple || are_simple(polygon) {
                return outlines(polygon);
            }
            let valid = run(
                &outlines(polygon),
                &[],
                extent,
                OverlayRule::Subject,
                rule,
                Corners::All,
            );
            outlines(&Vec::from_iter(Ring::all(&valid.0)))
        });
    (winding_once.collect(), FillRule::NonZero)
}

/// Which of the input's corners come through.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Corners {
    All,
    /// Not those on a straight line.
    Turning,
}

fn run(
    subject: &[Vec<Coord>],
    window: &[Vec<Coord>],
    extent: &Extent,
    operation: OverlayRule,
    rule: FillRule,
    corners: Corners,
) -> MultiPolygon {
    let grid = Grid::new(extent, subject.iter().chain(window).map(Vec::len).sum());
    let mut options = IntOverlayOptions::ogc();
    options.preserve_input_collinear = corners == Corners::All;
    options.preserve_output_collinear = corners == Corners::All;
    let mut overlay = Overlay::<i64>::new_custom(0, options, Default::default());
    for (outlines, kind) in [(subject, ShapeType::Subject), (window, ShapeType::Clip)] {
        for outline in outlines {
            overlay.add_contour(
                &Vec::from_iter(outline.iter().map(|&point| grid.node(point))),
                kind,
            );
        }
    }
    let rule = match rule {
        FillRule::EvenOdd => Rule::EvenOdd,
        FillRule::NonZero => Rule::NonZero,
    };
    let shapes = overlay.overlay(operation, rule);
    let polygons = |place: &dyn Fn(IntPoint<i64>) -> Coord| {
        let polygon = |shape: &Vec<Vec<IntPoint<i64>>>| {
            let mut rings = shape
                .iter()
                .map(|contour| LineString::from_iter(contour.iter().copied().map(place)));
            Some(Polygon::new(rings.next()?, rings.collect()))
        };
        MultiPolygon(shapes.iter().filter_map(polygon).collect())
    };

    // Each corner of the input goes back to where it was, unless that could take it across an edge.
    let rounded = polygons(&|node| grid.point(node));
    let mut given = Vec::from_iter(
        subject
            .iter()
            .chain(window)
            .flatten()
            .map(|&point| (grid.node(point), point)),
    );
    if given.iter().all(|&(node, point)| grid.point(node) == point) {
        return rounded;
    }
    given.sort_by_key(|&(node, _)| node);
    given.dedup_by_key(|&mut (node, _)| node);
    let crowded = grid.crowded(&rounded);
    given.retain(|(node, _)| crowded.binary_search(node).is_err());
    polygons(&|node| {
        given
            .binary_search_by_key(&node, |&(node, _)| node)
            .map_or(grid.point(node), |at| given[at].1)
    })
}

/// `i_overlay` works on integers. This is a grid that f64 holds exactly, on which no coordinate moves by more
/// than the last bit of the largest.
struct Grid {
    scale: f64,
    /// `i_overlay` sorts edges into columns, and takes quadratic time on a tall, narrow heap of them.
    is_turned: bool,
}

impl Grid {
    fn new(Extent { low, high }: &Extent, corners: usize) -> Self {
        let largest = [-low.x, -low.y, high.x, high.y]
            .into_iter()
            .fold(1e-280, f64::max);
        Self {
            scale: 2f64.powi(f64::MANTISSA_DIGITS as i32 - 1 - largest.log2().floor() as i32),
            is_turned: corners > 4096 && high.y - low.y > 4.0 * (high.x - low.x),
        }
    }

    fn node(&self, point: Coord) -> IntPoint<i64> {
        let [x, y] = [point.x, point.y].map(|value| (value * self.scale).round() as i64);
        if self.is_turned {
            IntPoint::new(y, -x)
        } else {
            IntPoint::new(x, y)
        }
    }

    fn point(&self, IntPoint { x, y }: IntPoint<i64>) -> Coord {
        let node = if self.is_turned { [-y, x] } else { [x, y] };
        node.map(|value| value as f64 / self.scale).into()
    }

    /// The corners that nearly touch another edge, and the ends of those edges, in order. Any other may
    /// move by half a step, and valid polygons stay valid.
    fn crowded(&self, polygons: &MultiPolygon) -> Vec<IntPoint<i64>> {
        /// In steps of the grid.
        const CLEARANCE: u8 = 2;
        let (borders, reach) = (
            Borders::new(polygons),
            Coord::from([f64::from(CLEARANCE) / self.scale; 2]),
        );
        let mut crowded = Vec::new();
        for ring in Ring::all(&polygons.0) {
            for &corner in ring.as_given() {
                let around = Extent::of_pair(corner - reach, corner + reach);
                borders.for_each_edge(&around, |edge @ [from, to]| {
                    let nodes = [from, to, corner].map(|point| self.node(point));
                    let [along, away] = [nodes[1], nodes[2]]
                        .map(|node| [node.x - nodes[0].x, node.y - nodes[0].y].map(i128::from));
                    let double_area = along[0] * away[1] - along[1] * away[0];
                    if !edge.contains(&corner)
                        && double_area.abs()
                            <= i128::from(CLEARANCE) * (along[0].abs() + along[1].abs())
                    {
                        crowded.extend(nodes);
                    }
                });
            }
        }
        crowded.sort();
        crowded
    }
}
