//! Closed outlines, and their direction.

use std::borrow::Cow;

use geo_types::{Coord, LineString, Polygon};

use super::predicates::{compare, side};

/// One outline of a subject, with no repeated neighbours and its first corner not repeated.
pub(super) struct Ring<'a> {
    corners: Cow<'a, [Coord]>,
    /// Whether they must be read backwards to have the polygon on the left.
    backwards: bool,
    /// The number of its polygon.
    pub polygon: usize,
    pub is_hole: bool,
}

impl<'a> Ring<'a> {
    /// Every ring of some polygons that has three corners or more. A hole goes with its shell.
    pub fn all(polygons: &'a [Polygon]) -> impl Iterator<Item = Self> {
        polygons.iter().enumerate().flat_map(|(number, polygon)| {
            let shell = Self::new(polygon.exterior(), number, false);
            let holes = if shell.is_some() {
                polygon.interiors()
            } else {
                &[]
            };
            shell.into_iter().chain(
                holes
                    .iter()
                    .filter_map(move |hole| Self::new(hole, number, true)),
            )
        })
    }

    #[inline]
    pub fn new(line: &'a LineString, polygon: usize, is_hole: bool) -> Option<Self> {
        // A `Polygon` closes its rings.
        let corners = if line.0.windows(2).any(|pair| pair[0] == pair[1]) {
            let mut corners = line.0.clone();
            corners.dedup();
            corners.pop();
            Cow::Owned(corners)
        } else {
            Cow::Borrowed(line.0.split_last()?.1)
        };
        (corners.len() >= 3).then(|| Self {
            backwards: is_anticlockwise(&corners) == is_hole,
            corners,
            polygon,
            is_hole,
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.corners.len()
    }

    /// The corners in the input's direction, whichever that is.
    pub fn as_given(&self) -> &[Coord] {
        &self.corners
    }

    /// A corner, counted in the direction that has the polygon on its left. `index` wraps around.
    #[inline]
    pub fn at(&self, mut index: usize) -> Coord {
        while index >= self.len() {
            index -= self.len();
        }
        let flipped = if index == 0 { 0 } else { self.len() - index };
        self.corners[if self.backwards { flipped } else { index }]
    }

    #[inline]
    pub fn edge(&self, index: usize) -> [Coord; 2] {
        [self.at(index), self.at(index + 1)]
    }

    pub fn edges(&self) -> impl Iterator<Item = [Coord; 2]> {
        (0..self.len()).map(|index| self.edge(index))
    }

    /// Closed, as a `LineString` is.
    pub fn to_closed(&self) -> Vec<Coord> {
        let mut closed = Vec::with_capacity(self.len() + 1);
        closed.extend_from_slice(&self.corners);
        closed.push(self.corners[0]);
        if self.backwards {
            closed.reverse();
        }
        closed
    }
}

/// A ring's direction is the sign of its area, which is also the main direction of a ring that crosses itself.
/// If the area is too small to trust, the turn at the leftmost corner decides, which is exact for a simple ring.
pub(super) fn is_anticlockwise(corners: &[Coord]) -> bool {
    let count = corners.len();
    let (mut area, mut terms) = (0.0, 0.0);
    for pair in corners[1..].windows(2) {
        let (a, b) = (pair[0] - corners[0], pair[1] - corners[0]);
        area += a.x * b.y - a.y * b.x;
        terms += (a.x * b.y).abs() + (a.y * b.x).abs();
    }
    // A term has four roundings of half an ε, and the sum one more for each term.
    if f64::abs(area) > (count + 4) as f64 * f64::EPSILON * terms + f64::MIN_POSITIVE {
        return area > 0.0;
    }
    let least = (0..count)
        .min_by(|&a, &b| compare(corners[a], corners[b]))
        .unwrap_or(0);
    side(
        corners[(least + count - 1) % count],
        corners[least],
        corners[(least + 1) % count],
    )
    .is_gt()
}

/// A polygon's shell, and then its holes, as they are.
pub(crate) fn rings_of(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    [polygon.exterior()].into_iter().chain(polygon.interiors())
}
