//! Carries heights and measures through a clip, which itself knows only x and y.
//!
//! A vertex of the result takes its values from the edge that it lies on. A corner of the window inside
//! a polygon is on none: it takes them from the nearest edge, and follows that ring's slope from there.

use geo_types::{Coord, Geometry};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::shape::{Position, Shape, Values};

/// Edges through one point that are told apart, at most.
const MOST_TIES: usize = 64;

/// `clipped` is what a clip left of `source`, with a member for each of a collection's.
pub fn carry(source: &Shape, clipped: &Geometry) -> Shape {
    if let (Shape::GeometryCollection { geometries }, Geometry::GeometryCollection(members)) =
        (source, clipped)
    {
        let members = geometries
            .iter()
            .zip(members)
            .map(|(source, member)| carry(source, member));
        return Shape::GeometryCollection {
            geometries: members.collect(),
        };
    }
    let mut edges = None;
    Shape::of(clipped, &mut |path| {
        edges.get_or_insert_with(|| Edges::new(source)).lift(path)
    })
}

struct Edges {
    tree: RTree<Edge>,
    is_area: bool,
    /// How far a vertex on an edge may be from it.
    rounding: f64,
    /// The number of the next edge that a line or a list of points is likely to be on.
    next: usize,
}

struct Edge {
    ends: [Position; 2],
    number: usize,
    /// For z and for m.
    slopes: [Coord; 2],
}

impl Edges {
    fn new(source: &Shape) -> Self {
        let is_area = matches!(source, Shape::Polygon { .. } | Shape::MultiPolygon { .. });
        let mut edges = Vec::new();
        for path in source.paths() {
            let slopes = [0, 1].map(|value| {
                if is_area {
                    slope(path, value)
                } else {
                    Coord::zero()
                }
            });
            let closing = path
                .last()
                .zip(path.first())
                .filter(|_| is_area || path.len() == 1);
            for ends in path
                .array_windows()
                .copied()
                .chain(closing.map(|(&last, &first)| [last, first]))
            {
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
            is_area,
            rounding: 16.0 * f64::EPSILON * largest,
            next: 0,
        }
    }

    fn lift(&mut self, path: &[Coord]) -> Vec<Position> {
        let position = |index: usize| {
            let first = index.saturating_sub(1);
            self.position(
                path[index],
                [path[first], path[(first + 1).min(path.len() - 1)]],
            )
        };
        let mut positions = Vec::from_iter((0..path.len()).map(position));
        match &mut positions[..] {
            [_] => self.next += 1,
            // A closed line's values may run on, and a ring's may not.
            [first, .., last] if self.is_area => *last = *first,
            _ => {}
        }
        positions
    }

    /// Where several edges meet `point`, it came by the next that covers `step`, which it is an end of.
    fn position(&mut self, point: Coord, step: [Coord; 2]) -> Position {
        let mut near = self.tree.nearest_neighbor_iter(point.into()).peekable();
        let reach = near.peek().map_or(0.0, |edge| edge.distance(point)) + self.rounding;
        let tied = near
            .take_while(|edge| edge.distance(point) <= reach)
            .take(MOST_TIES);
        let rank = |edge: &&Edge| {
            let strays = step.iter().any(|&end| edge.distance(end) > self.rounding);
            let runs_back = !self.is_area
                && dot(edge.ends[1].point - edge.ends[0].point, step[1] - step[0]) < 0.0;
            (strays, runs_back, edge.number < self.next, edge.number)
        };
        let Some(edge) = tied.min_by_key(rank) else {
            return Position::flat(point);
        };
        self.next = edge.number;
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
