//! A window of any shape, for points and segments: its edges in an R-tree.

use geo_types::{Coord, MultiPolygon};
use rstar::primitives::Line;
use rstar::{AABB, RTree};

use super::predicates::{Extent, compare, crossing, encloses, segments_meet, side, sorted};
use super::rings::Ring;

#[derive(Clone, Debug)]
pub(super) struct Region(RTree<Line<[f64; 2]>>);

impl Region {
    pub fn new(polygons: &MultiPolygon) -> Self {
        let edges = |ring: Ring<'_>| {
            Vec::from_iter(
                ring.edges()
                    .map(|[from, to]| Line::new(from.into(), to.into())),
            )
        };
        Self(RTree::bulk_load(
            Ring::all(&polygons.0).flat_map(edges).collect(),
        ))
    }

    fn edges_near(&self, a: Coord, b: Coord) -> impl Iterator<Item = [Coord; 2]> {
        let found = self
            .0
            .locate_in_envelope_intersecting(AABB::from_corners(a.into(), b.into()));
        found.map(|line| [line.from.into(), line.to.into()])
    }

    /// Whether the border may meet a box.
    pub fn comes_near(&self, extent: &Extent) -> bool {
        self.edges_near(extent.low, extent.high).next().is_some()
    }

    /// The border is inside.
    pub fn contains(&self, point: Coord) -> bool {
        encloses(self.edges_near(point, [f64::MAX, point.y].into()), point).unwrap_or(true)
    }

    /// Splits a segment of some length wherever it meets the border, and says of each part in turn
    /// where it ends and whether it is inside.
    pub fn split(&self, segment: [Coord; 2], mut part: impl FnMut(Coord, bool)) {
        let [low, high] = sorted(segment);
        let (mut stops, mut along_border) = (vec![low, high], Vec::new());
        let between = |point: &Coord| compare(low, *point).is_lt() && compare(*point, high).is_lt();
        for edge in self
            .edges_near(low, high)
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

        for pair in stops.windows(2) {
            let [from, to] = sorted([pair[0], pair[1]]);
            let covers = |&[first, last]: &[Coord; 2]| {
                compare(first, from).is_le() && compare(to, last).is_le()
            };
            part(
                pair[1],
                along_border.iter().any(covers) || self.contains((from + to) / 2.0),
            );
        }
    }
}
