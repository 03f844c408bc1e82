//! A window of any shape, for points and segments.

use geo_types::{Coord, MultiPolygon};

use super::borders::Borders;
use super::locator::{Found, Locator};
use super::predicates::{compare, crossing, segments_meet, side, sorted};
use super::rings::Ring;

#[derive(Clone, Debug)]
pub(super) struct Region {
    pub borders: Borders,
    locator: Locator,
}

impl Region {
    /// The polygons must be valid.
    pub fn new(polygons: &MultiPolygon) -> Self {
        let rings = Vec::from_iter(Ring::all(&polygons.0));
        Self {
            borders: Borders::new(polygons),
            locator: Locator::new(rings.iter().flat_map(Ring::edges).map(|edge| (edge, 0))),
        }
    }

    /// The border is inside.
    pub fn contains(&self, point: Coord) -> bool {
        let found = self.locator.find(point);
        matches!(found, Found::OnEdge) || found.shell().is_some()
    }

    /// Splits a segment of some length wherever it meets the border, and says of each part in turn
    /// where it ends and whether it is inside.
    pub fn split(&self, segment: [Coord; 2], mut part: impl FnMut(Coord, bool)) {
        let [low, high] = sorted(segment);
        let (mut stops, mut along_border) = (vec![low, high], Vec::new());
        let between = |point: &Coord| compare(low, *point).is_lt() && compare(*point, high).is_lt();
        for edge in self
            .borders
            .edges_along(segment)
            .into_iter()
            .filter(|&edge| segments_meet(segment, edge))
        {
            match edge.map(|end| side(low, high, end).is_eq()) {
                [true, true] => along_border.push(sorted(edge)),
                [false, false]
                    if segment
                        .iter()
                        .all(|&end| side(edge[0], edge[1], end).is_ne()) =>
                {
                    stops.push(crossing(segment, edge))
                }
                _ => {}
            }
            stops.extend(
                edge.iter()
                    .filter(|&end| between(end) && side(low, high, *end).is_eq()),
            );
        }
        let (start, span) = (segment[0], segment[1] - segment[0]);
        let along = |point: &Coord| (point.x - start.x) * span.x + (point.y - start.y) * span.y;
        stops.sort_by(|a, b| along(a).total_cmp(&along(b)));
        stops.dedup();

        // The border's edges do not overlap, so only the last that starts before a part can cover it.
        along_border.sort_by(|a, b| compare(a[0], b[0]));
        for pair in stops.windows(2) {
            let [from, to] = sorted([pair[0], pair[1]]);
            let before = along_border.partition_point(|&[first, _]| compare(first, from).is_le());
            let is_covered = along_border[..before]
                .last()
                .is_some_and(|&[_, last]| compare(to, last).is_le());
            part(pair[1], is_covered || self.contains((from + to) / 2.0));
        }
    }
}
