//! The region that 2D shapes are clipped to.

use geo_types::{Coord, MultiPolygon, Rect};

use super::convex::Convex;
use super::overlay::{self, Corners};
use super::pieces::Pieces;
use super::predicates::Extent;
use super::region::Region;
use super::rings::{Ring, rings_of};
use super::simple::are_simple;
use crate::error::{Error, Result};
use crate::geometry::Keep;

/// A region to clip to. Its border is inside.
///
/// A simple polygon that is clear of the border comes through as it is. One that meets a convex window
/// of up to 64 corners takes the fast and exact way, Weiler–Atherton. The rest go through `i_overlay`,
/// which rounds a new vertex to the last bit of the largest coordinate.
/// A polygon also goes through `i_overlay` if it passes within rounding of a slanted edge or corner of the window.
#[derive(Clone, Debug)]
pub struct Window {
    pub(super) polygons: MultiPolygon,
    pub(super) extent: Extent,
    pub(super) shape: Shape,
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Convex(Convex),
    Any(Region),
}

impl Window {
    /// Any polygon or polygons, in either winding: convex or not, with holes, or crossing
    /// themselves, when the even-odd rule applies. Polygons that overlap are united.
    ///
    /// # Errors
    /// [`Error::BadCoordinate`], or [`Error::BadVolume`] if they have no area.
    pub fn new(polygons: impl Into<MultiPolygon>) -> Result<Self> {
        let given = polygons.into();
        let extent = extent_of(&given.0)?;
        let polygons = valid(&given, &extent, Corners::Turning);

        let rings = Vec::from_iter(Ring::all(&polygons.0));
        let convex = match &rings[..] {
            [] => return Err(Error::BadVolume("the window has no area".into())),
            [ring] => Convex::new(ring),
            _ => None,
        };
        let shape = convex.map_or_else(|| Shape::Any(Region::new(&polygons)), Shape::Convex);
        Ok(Self {
            polygons,
            extent,
            shape,
        })
    }

    /// An upright rectangle. Cuts land exactly on its sides.
    ///
    /// # Errors
    /// As [`Window::new`].
    pub fn rect(rect: Rect) -> Result<Self> {
        Self::new(rect.to_polygon())
    }

    /// The region, as valid polygons whose shells run anticlockwise.
    pub fn polygons(&self) -> &MultiPolygon {
        &self.polygons
    }

    /// The side that all of a box is on, if that is easy to see.
    #[inline]
    pub(super) fn side_of(&self, extent: &Extent) -> Option<Keep> {
        match &self.shape {
            _ if !extent.meets(&self.extent) => Some(Keep::Outside),
            Shape::Convex(convex) => {
                let is_inside = |&corner| convex.locate(corner).outside == 0;
                extent
                    .corners()
                    .iter()
                    .all(is_inside)
                    .then_some(Keep::Inside)
            }
            Shape::Any(region) if region.borders.come_near(extent) => None,
            Shape::Any(region) if region.contains(extent.low) => Some(Keep::Inside),
            Shape::Any(_) => Some(Keep::Outside),
        }
    }

    /// Closed outlines that fill what the window does within a box, with their inside on the left.
    pub(super) fn outlines_near(&self, extent: &Extent) -> Vec<Vec<Coord>> {
        match &self.shape {
            Shape::Convex(_) => Ring::all(&self.polygons.0)
                .map(|ring| ring.to_closed())
                .collect(),
            Shape::Any(region) => region.borders.outlines_near(extent),
        }
    }

    /// Whether a point is inside or on the border. This is exact.
    pub fn contains(&self, point: impl Into<Coord>) -> bool {
        let point = point.into();
        let near = Extent::of([&point]).is_ok_and(|extent| extent.meets(&self.extent));
        near && match &self.shape {
            Shape::Convex(convex) => convex.locate(point).outside == 0,
            Shape::Any(region) => region.contains(point),
        }
    }
}

/// Valid polygons that cover what any of these does, by the even-odd rule. `extent` is around them.
pub(super) fn valid(given: &MultiPolygon, extent: &Extent, corners: Corners) -> MultiPolygon {
    let rings = Vec::from_iter(Ring::all(&given.0));
    let simple = are_simple(&rings).then(|| tidy(&rings)).flatten();
    simple.unwrap_or_else(|| overlay::mend(&rings, extent, corners))
}

/// The box around every ring, with each coordinate checked.
#[inline]
pub(super) fn extent_of(polygons: &[geo_types::Polygon]) -> Result<Extent> {
    match polygons {
        [polygon] if polygon.interiors().is_empty() => Extent::of(polygon.exterior()),
        _ => Extent::of(polygons.iter().flat_map(rings_of).flatten()),
    }
}

/// Simple polygons as they are, but with their shells running anticlockwise and their holes not.
pub(super) fn tidy(rings: &[Ring<'_>]) -> Option<MultiPolygon> {
    let mut result = MultiPolygon(Vec::new());
    for polygon in rings.chunk_by(|a, b| a.polygon == b.polygon) {
        let mut pieces = Pieces::default();
        polygon
            .iter()
            .for_each(|ring| pieces.add(ring.to_closed(), ring.is_hole));
        pieces.finish(&mut result)?;
    }
    Some(result)
}
