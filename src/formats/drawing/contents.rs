//! The contents of a 2D file, in any of its formats.

use std::path::PathBuf;

use geo_types::{Geometry, MultiPolygon};

use super::feature::{Feature, Members, Page};
use super::geometry::{is_empty, leaves, polygons, strokes};
use crate::formats::error::{Error, Failure};
use crate::planar::{self, FillRule, Options, Window};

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
            let mut points = strokes(&geometry).into_iter().flatten();
            if !points.all(|point| point.x.is_finite() && point.y.is_finite()) {
                let failure = Failure::new("a coordinate is not finite").within(place);
                return Err(Error::invalid_input(failure));
            }
            drawing.add_bare(geometry, place);
        }
        Ok(drawing)
    }

    /// Each feature's geometry, in the file's order.
    pub fn geometries(&self) -> &[Geometry] {
        &self.geometries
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

    /// Clips every feature. One with nothing left keeps its place, and is empty.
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
        self.geometries = located.collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// The union of its polygons and filled shapes, as a window to clip by.
    ///
    /// # Errors
    ///
    /// If it has none, or as [`Window::new`].
    pub fn to_window(&self) -> Result<Window, Error> {
        let areas = self.geometries.iter().flat_map(leaves).map(polygons);
        let windows = areas
            .filter(|area| !area.is_empty())
            .map(MultiPolygon)
            .map(Window::new);
        let named = |error: crate::Error| self.error(error.into());
        let mut windows = windows.collect::<Result<Vec<_>, _>>().map_err(named)?;
        if windows.len() < 2 {
            let cause = "a window needs a polygon or a filled shape, and this has none";
            return windows
                .pop()
                .ok_or_else(|| self.error(Failure::unsupported(cause)));
        }
        // Each window winds once around its inside, so the non-zero rule gives their union.
        let polygons = windows.iter().flat_map(|window| window.polygons());
        let rings = polygons
            .flat_map(|polygon| [polygon.exterior()].into_iter().chain(polygon.interiors()));
        planar::fill(&Vec::from_iter(rings.cloned()), FillRule::NonZero)
            .and_then(Window::new)
            .map_err(named)
    }

    pub(super) fn add(&mut self, geometry: Geometry, feature: Feature) {
        self.geometries.push(geometry);
        self.features.push(feature);
    }

    /// Adds a geometry that has no properties and no style.
    pub(super) fn add_bare(&mut self, geometry: Geometry, place: String) {
        self.add(
            geometry,
            Feature {
                place,
                ..Feature::default()
            },
        );
    }

    fn error(&self, failure: Failure) -> Error {
        match &self.path {
            Some(path) => Error::new(path, failure),
            None => Error::invalid_input(failure),
        }
    }
}
