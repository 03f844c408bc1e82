//! Carries heights and measures through a clip, which itself knows only x and y.
//!
//! Lines and points are clipped again with their values. An area's vertex takes its values from the edge that it
//! lies on. A corner of the window inside a polygon is on none: it takes them from the nearest edge, and follows that
//! ring's slope from there.

use geo_types::{Coord, Geometry};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::shape::{Position, Shape, Values};
use crate::geometry::Keep;
use crate::planar::Window;
use crate::planar::polyline::{self, Vertex};

/// Edges through one point that are told apart, at most.
const MOST_TIES: usize = 64;

/// `clipped` is what this clip left of `source`, with a member for each of a collection's.
pub fn carry(source: &Shape, clipped: &Geometry, window: &Window, keep: Keep) -> Shape {
    match (source, clipped) {
        (Shape::GeometryCollection { geometries }, Geometry::GeometryCollection(members)) => {
            let member = |(source, member)| carry(source, member, window, keep);
            let geometries = geometries.iter().zip(members).map(member).collect();
            Shape::GeometryCollection { geometries }
        }
        (Shape::LineString { .. } | Shape::MultiLineString { .. }, _) => {
            let mut runs = Vec::new();
            for line in source.paths() {
                polyline::clip(line, window, keep, &mut runs);
            }
            match source {
                Shape::LineString { .. } if runs.len() == 1 => Shape::LineString {
                    coordinates: runs.remove(0),
                },
                _ => Shape::MultiLineString { coordinates: runs },
            }
        }
        (Shape::Point { .. } | Shape::MultiPoint { .. }, _) => {
            let is_kept = |one: &&Position| window.contains(one.point) == (keep == Keep::Inside);
            let mut kept = source.positions().filter(is_kept).copied();
            Shape::of(clipped, &mut |_| Vec::from_iter(kept.next()))
        }
        _ => {
            let mut edges = None;
            Shape::of(clipped, &mut |ring| {
                edges.get_or_insert_with(|| Edges::new(source)).lift(ring)
            })
        }
    }
}

impl Vertex for Position {
    fn point(self) -> Coord {
        self.point
    }

    fn is(self, other: Self) -> bool {
        let agree = |(a, b): (f64, f64)| a == b || a.is_nan() && b.is_nan();
        self.point == other.point && self.values.into_iter().zip(other.values).all(agree)
    }

    fn on(ends: [Self; 2], point: Coord) -> Self {
        let edge = Edge {
            ends,
            number: 0,
            slopes: [Coord::zero(); 2],
        };
        Self::new(point, edge.values_at(point, false))
    }
}

/// The edges of an area.
struct Edges {
    tree: RTree<Edge>,
    /// How far a vertex on an edge may be from it.
    rounding: f64,
    /// The number of the edge that the latest vertex was on.
    latest: usize,
}

struct Edge {
    ends: [Position; 2],
    number: usize,
    /// For z and for m.
    slopes: [Coord; 2],
}

impl Edges {
    fn new(source: &Shape) -> Self {
        let mut edges = Vec::new();
        for ring in source.paths() {
            let slopes = [0, 1].map(|value| slope(ring, value));
            let closing = ring
                .last()
                .zip(ring.first())
                .map(|(&last, &first)| [last, first]);
            for ends in ring.array_windows().copied().chain(closing) {
                edges.push(Edge {
                    ends,
                    number: edges.len(),
                    slopes,
                });
            }
        }
        let largest = source.positions().fold(0.0, |largest, one| {
            one.point.x.abs().max(one.point.y.abs()).max(largest)
        });
        Self {
            tree: RTree::bulk_load(edges),
            rounding: 16.0 * f64::EPSILON * largest,
            latest: 0,
        }
    }

    fn lift(&mut self, ring: &[Coord]) -> Vec<Position> {
        let position = |index: usize| {
            let first = index.saturating_sub(1);
            self.position(
                ring[index],
                [ring[first], ring[(first + 1).min(ring.len() - 1)]],
            )
        };
        let mut positions = Vec::from_iter((0..ring.len()).map(position));
        if let [first, .., last] = &mut positions[..] {
            *last = *first;
        }
        positions
    }

    /// `point` with its z and m. If several edges pass through it, one that also holds the segment `step` is
    /// preferred, and then the next in the ring.
    fn position(&mut self, point: Coord, step: [Coord; 2]) -> Position {
        let mut near = self.tree.nearest_neighbor_iter(point.into()).peekable();
        let reach = near.peek().map_or(0.0, |edge| edge.distance(point)) + self.rounding;
        let tied = near
            .take_while(|edge| edge.distance(point) <= reach)
            .take(MOST_TIES);
        let rank = |edge: &&Edge| {
            let strays = step.iter().any(|&end| edge.distance(end) > self.rounding);
            (strays, edge.number < self.latest, edge.number)
        };
        let Some(edge) = tied.min_by_key(rank) else {
            return Position::flat(point);
        };
        self.latest = edge.number;
        Position::new(
            point,
            edge.values_at(point, edge.distance(point) > self.rounding),
        )
    }
}

impl Edge {
    /// How far along it the nearest point is, and the way from there to `point`.
    fn foot(&self, point: Coord) -> (f64, Coord) {
        let (from, span) = (
            point - self.ends[0].point,
            self.ends[1].point - self.ends[0].point,
        );
        let share = dot(from, span) / dot(span, span);
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        (share, from - span * share)
    }

    fn distance(&self, point: Coord) -> f64 {
        self.distance_2(&point.into()).sqrt()
    }

    fn values_at(&self, point: Coord, is_off_it: bool) -> Values {
        if let Some(end) = self.ends.iter().find(|end| end.point == point) {
            return end.values;
        }
        let (share, away) = self.foot(point);
        [0, 1].map(|value| {
            let [from, to] = self.ends.map(|end| end.values[value]);
            let rise = if is_off_it {
                dot(self.slopes[value], away)
            } else {
                0.0
            };
            from + (to - from) * share + rise
        })
    }
}

impl RTreeObject for Edge {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0].point.into(), self.ends[1].point.into())
    }
}

impl PointDistance for Edge {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        let (_, away) = self.foot((*point).into());
        dot(away, away)
    }
}

fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

/// That of the plane which best fits a ring, by Newell's normal.
fn slope(ring: &[Position], value: usize) -> Coord {
    let lifted = |one: &Position| {
        glam::dvec3(
            one.point.x - ring[0].point.x,
            one.point.y - ring[0].point.y,
            one.values[value] - ring[0].values[value],
        )
    };
    let normal: glam::DVec3 = ring
        .array_windows()
        .map(|[from, to]| lifted(from).cross(lifted(to)))
        .sum();
    let slope = -normal.truncate() / normal.z;
    if slope.is_finite() {
        slope.to_array().into()
    } else {
        Coord::zero()
    }
}
