//! A window's calls for each kind of geometry.

use geo_types::{
    Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point,
    Polygon,
};
use rayon::prelude::*;

use super::predicates::Extent;
use super::rings::Ring;
use super::simple::are_simple;
use super::weiler_atherton::Tracer;
use super::window::{Shape, Window, extent_of, tidy};
use super::{Options, overlay, polyline};
use crate::error::{Error, Result};
use crate::geometry::Keep;

/// How deeply collections may nest. Real data has two levels, and the limit keeps the recursion from
/// overflowing the stack.
const DEEPEST: usize = 64;

impl Window {
    /// The pieces of a polygon, each valid, with shells running anticlockwise and holes clockwise.
    /// What only touches the kept side gives nothing.
    ///
    /// # Errors
    /// [`Error::BadCoordinate`].
    pub fn clip_polygon(&self, polygon: &Polygon, options: Options) -> Result<MultiPolygon> {
        self.polygons_with(
            std::slice::from_ref(polygon),
            options,
            &mut Tracer::default(),
        )
    }

    /// The connected runs of a polyline, in its own order and direction. A stretch along the border
    /// is inside, so it is in one side's result and not in the other's.
    ///
    /// ```
    /// use outcode::planar::{Options, Window, geo_types::{Rect, line_string}};
    ///
    /// let window = Window::rect(Rect::new((0.0, 0.0), (4.0, 4.0)))?;
    /// let line = line_string![(x: -2., y: 0.), (x: 2., y: 0.), (x: 2., y: 9.)];
    /// let runs = window.clip_line(&line, Options::new())?;
    /// assert_eq!(runs.0, [line_string![(x: 0., y: 0.), (x: 2., y: 0.), (x: 2., y: 4.)]]);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadCoordinate`].
    pub fn clip_line(&self, line: &LineString, options: Options) -> Result<MultiLineString> {
        self.lines(std::slice::from_ref(line), options.keep)
    }

    /// Clips any geometry. Points come back as a `MultiPoint`, lines as a `MultiLineString` and
    /// areas as a `MultiPolygon`, empty if nothing is left. A collection keeps a member for each.
    ///
    /// # Errors
    /// [`Error::BadCoordinate`], or [`Error::TooLarge`] for collections nested more than 64 deep.
    pub fn clip(&self, geometry: &Geometry, options: Options) -> Result<Geometry> {
        self.geometry(geometry, options, &mut Tracer::default(), 0)
    }

    /// [`clip`](Self::clip) for each feature, on all threads. One that fails does not stop the rest.
    pub fn clip_all(&self, features: &[Geometry], options: Options) -> Vec<Result<Geometry>> {
        let clip = |tracer: &mut Tracer, feature| self.geometry(feature, options, tracer, 0);
        features
            .par_iter()
            .map_init(Tracer::for_batch, clip)
            .collect()
    }

    fn geometry(
        &self,
        geometry: &Geometry,
        options: Options,
        tracer: &mut Tracer,
        depth: usize,
    ) -> Result<Geometry> {
        use std::slice::from_ref as one;
        let mut areas = |polygons: &[Polygon]| {
            self.polygons_with(polygons, options, tracer)
                .map(Geometry::from)
        };
        let lines = |lines: &[LineString]| self.lines(lines, options.keep).map(Geometry::from);
        match geometry {
            Geometry::Point(point) => self.points(one(point), options.keep),
            Geometry::MultiPoint(points) => self.points(&points.0, options.keep),
            Geometry::Line(line) => lines(&[line.into()]),
            Geometry::LineString(line) => lines(one(line)),
            Geometry::MultiLineString(many) => lines(&many.0),
            Geometry::Polygon(polygon) => areas(one(polygon)),
            Geometry::MultiPolygon(many) => areas(&many.0),
            Geometry::Rect(rect) => areas(&[rect.to_polygon()]),
            Geometry::Triangle(triangle) => areas(&[triangle.to_polygon()]),
            Geometry::GeometryCollection(_) if depth == DEEPEST => Err(Error::TooLarge(format!(
                "collections are nested more than {DEEPEST} deep"
            ))),
            Geometry::GeometryCollection(members) => {
                let members = members
                    .iter()
                    .map(|member| self.geometry(member, options, tracer, depth + 1));
                Ok(Geometry::GeometryCollection(GeometryCollection(
                    members.collect::<Result<_>>()?,
                )))
            }
        }
    }

    fn points(&self, points: &[Point], keep: Keep) -> Result<Geometry> {
        Extent::of(points.iter().map(|point| &point.0))?;
        let kept = points
            .iter()
            .filter(|&&point| self.contains(point) == (keep == Keep::Inside));
        Ok(MultiPoint(kept.copied().collect()).into())
    }

    fn lines(&self, lines: &[LineString], keep: Keep) -> Result<MultiLineString> {
        let mut runs = Vec::new();
        for line in lines {
            if Extent::of(line)?.meets(&self.extent) || keep == Keep::Outside {
                polyline::clip(&line.0, self, keep, &mut runs);
            }
        }
        Ok(MultiLineString::from_iter(runs))
    }

    fn polygons_with(
        &self,
        polygons: &[Polygon],
        options: Options,
        tracer: &mut Tracer,
    ) -> Result<MultiPolygon> {
        // The bounding box first: most features of a map are wholly on one side.
        let extent = extent_of(polygons)?;
        let side = self.side_of(&extent);
        if side.is_some_and(|side| side != options.keep) {
            return Ok(MultiPolygon(Vec::new()));
        }

        // Most features are a single ring, so avoid allocating a list for them.
        let (one, many);
        let rings = match polygons {
            [polygon] if polygon.interiors().is_empty() => {
                one = Ring::new(polygon.exterior(), 0, false);
                one.as_slice()
            }
            _ => {
                many = Vec::from_iter(Ring::all(polygons));
                &many
            }
        };
        let is_simple = || options.assume_simple || are_simple(rings);
        let pieces = match &self.shape {
            _ if side.is_some() => is_simple().then(|| tidy(rings)).flatten(),
            Shape::Convex(convex) if is_simple() => {
                let mut each = rings.chunk_by(|a, b| a.polygon == b.polygon);
                each.try_fold(MultiPolygon(Vec::new()), |mut result, polygon| {
                    tracer
                        .clip(polygon, convex, options.keep)?
                        .finish(&mut result)?;
                    Some(result)
                })
            }
            _ => None,
        };
        let by_overlay = || {
            let window = self.outlines_near(&extent);
            overlay::clip(rings, &window, &extent.with(&self.extent), options)
        };
        Ok(pieces.unwrap_or_else(by_overlay))
    }
}
