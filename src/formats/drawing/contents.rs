//! The contents of a 2D file, in any of its formats.

use std::path::PathBuf;

use geo_types::{Coord, Geometry, LineString, MultiPolygon, Polygon};
use kurbo::Affine;
use rayon::prelude::*;

use super::feature::{Feature, Members, Page};
use super::geometry::{is_empty, leaves, like, polygons, strokes};
use super::options::DrawingFormat;
use super::shape::{Position, Shape};
use super::values;
use crate::model::error::{Error, Failure};
use crate::planar::{Options, Window};

/// The contents of a 2D file: a geometry for each feature, with its properties or its style.
///
/// ```
/// use outcode::formats::{Drawing, DrawingOptions};
/// use outcode::planar::{Options, Window, geo_types::Rect};
///
/// # let folder = tempfile::tempdir()?;
/// # let [input, output] = ["road.wkt", "tile.wkt"].map(|name| folder.path().join(name));
/// std::fs::write(&input, "LINESTRING(-5 1,5 1)")?;
/// let (drawing, _warnings) = Drawing::read(&input, DrawingOptions::new())?;
/// let window = Window::rect(Rect::new((0.0, 0.0), (2.0, 2.0)))?;
/// drawing.clip(&window, Options::new())?.write(&output)?;
/// assert_eq!(std::fs::read_to_string(&output)?, "LINESTRING(0 1,2 1)\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Drawing {
    pub(super) geometries: Vec<Geometry>,
    /// One for each geometry.
    pub(super) features: Vec<Feature>,
    /// A GeoJSON collection's own members, such as `name` and `crs`.
    pub(super) members: Members,
    /// The page of an SVG file.
    pub(super) page: Option<Page>,
    /// The file that it was read from.
    pub(super) path: Option<PathBuf>,
    pub(super) format: Option<DrawingFormat>,
}

impl Drawing {
    /// A drawing of bare geometries.
    ///
    /// # Errors
    ///
    /// If a coordinate is not finite, which none of the formats can hold.
    pub fn from_geometries(geometries: impl IntoIterator<Item = Geometry>) -> Result<Self, Error> {
        let mut drawing = Self::default();
        for (index, geometry) in geometries.into_iter().enumerate() {
            let place = format!("geometry {index}");
            let is_finite = |point: &Coord| point.x.is_finite() && point.y.is_finite();
            if !strokes(&geometry)
                .iter()
                .all(|stroke| stroke.coords().all(is_finite))
            {
                let failure = Failure::new("a coordinate is not finite").within(place);
                return Err(Error::invalid_input(failure));
            }
            drawing.add(
                geometry,
                Feature {
                    place,
                    ..Feature::default()
                },
            );
        }
        Ok(drawing)
    }

    /// Gives each position a height and a measure, `[z, m]`, with NaN where it has none. They are in the order that
    /// WKT lists the positions in. A clip interpolates them, and they are written with the drawing.
    ///
    /// # Errors
    ///
    /// Unless there is a pair for each position, and none is infinite.
    pub fn set_values(&mut self, values: &[[f64; 2]]) -> Result<(), Error> {
        let (mut pairs, mut count) = (values.iter(), 0);
        let mut lift = |path: &[Coord]| {
            count += path.len();
            let positions = path.iter().zip(&mut pairs);
            Vec::from_iter(positions.map(|(&point, &values)| Position::new(point, values)))
        };
        let shapes = Vec::from_iter(self.geometries.iter().map(|one| Shape::of(one, &mut lift)));
        let refuse = |cause| Err(Error::invalid_input(Failure::new(cause)));
        let is_infinite = |one: &Position| one.values.iter().any(|value| value.is_infinite());
        if count != values.len() {
            return refuse(format!(
                "there are {} values for {count} positions",
                values.len()
            ));
        } else if let Some(number) = shapes
            .iter()
            .position(|shape| shape.positions().any(is_infinite))
        {
            return refuse(format!("geometry {number}: a z or an m is not finite"));
        }
        for (feature, shape) in self.features.iter_mut().zip(shapes) {
            feature.set_shape(shape);
        }
        Ok(())
    }

    /// Each feature's geometry, in the file's order.
    pub fn geometries(&self) -> &[Geometry] {
        &self.geometries
    }

    /// The format that it was read in.
    pub fn format(&self) -> Option<DrawingFormat> {
        self.format
    }

    /// How many of the features have any geometry.
    pub fn count_non_empty(&self) -> usize {
        self.geometries.iter().filter(|one| !is_empty(one)).count()
    }

    /// Removes the features that have no geometry.
    pub fn drop_empty(&mut self) {
        let all = self.geometries.drain(..).zip(self.features.drain(..));
        (self.geometries, self.features) = all.filter(|(geometry, _)| !is_empty(geometry)).unzip();
    }

    /// Clips every feature. One with nothing left keeps its place, and is empty. A multi-geometry stays one,
    /// and a single one becomes one only if it falls apart. Heights and measures are interpolated.
    ///
    /// # Errors
    ///
    /// As [`Window::clip`], with the file and the feature named.
    pub fn clip(mut self, window: &Window, options: Options) -> Result<Self, Error> {
        let results = window.clip_all(&self.geometries, options);
        let located = results
            .into_iter()
            .zip(&self.features)
            .map(|(result, feature)| {
                result.map_err(|error| self.error(Failure::from(error).within(&feature.place)))
            });
        let clipped: Vec<Geometry> = located.collect::<Result<_, _>>()?;
        let all = (clipped, &mut self.geometries, &mut self.features).into_par_iter();
        all.for_each(|(clipped, geometry, feature)| {
            *geometry = like(geometry, clipped);
            if let Some(shape) = &mut feature.valued {
                *shape = values::carry(shape, geometry, window, options.keep);
                *geometry = shape.to_geometry();
            }
        });
        Ok(self)
    }

    /// The union of its polygons and filled shapes, as a window to clip `subject` by. If both are SVG and
    /// state their sizes, their pages are laid one on the other at true scale.
    ///
    /// # Errors
    ///
    /// If it has none, or as [`Window::new`].
    pub fn to_window_for(&self, subject: &Self) -> Result<Window, Error> {
        let mut areas = self.all_areas("a window")?;
        let scale = |drawing: &Self| {
            drawing
                .page
                .as_ref()
                .filter(|page| page.is_sized)
                .map(|page| page.pixels_from_page)
        };
        if let (Some(from), Some(to)) = (scale(self), scale(subject))
            && from != to
        {
            areas = areas
                .iter()
                .map(|polygon| moved(polygon, to.inverse() * from))
                .collect();
        }
        Window::new(MultiPolygon(areas)).map_err(|error| self.error(error.into()))
    }

    /// Its polygons and filled shapes, for something that needs at least one.
    pub(super) fn all_areas(&self, purpose: &str) -> Result<Vec<Polygon>, Error> {
        let all = Vec::from_iter(self.geometries.iter().flat_map(areas));
        if all.is_empty() {
            let cause = format!("{purpose} needs a polygon or a filled shape, and this has none");
            return Err(self.error(Failure::unsupported(cause)));
        }
        Ok(all)
    }

    pub(super) fn add(&mut self, geometry: Geometry, feature: Feature) {
        self.geometries.push(geometry);
        self.features.push(feature);
    }

    pub(super) fn error(&self, failure: Failure) -> Error {
        match &self.path {
            Some(path) => Error::new(path, failure),
            None => Error::invalid_input(failure),
        }
    }
}

pub(super) fn areas(geometry: &Geometry) -> Vec<Polygon> {
    let leaves = leaves(geometry).into_iter();
    leaves
        .flat_map(|leaf| polygons(leaf).into_owned())
        .collect()
}

pub(super) fn moved(polygon: &Polygon, by: Affine) -> Polygon {
    let ring = |ring: &LineString| {
        let points = ring
            .coords()
            .map(|point| by * kurbo::Point::new(point.x, point.y));
        LineString::from_iter(points.map(|point| (point.x, point.y)))
    };
    Polygon::new(
        ring(polygon.exterior()),
        polygon.interiors().iter().map(ring).collect(),
    )
}
