//! Where one primitive meets the outline, as both are seen along the footprint's direction.
//!
//! Every answer is the sign of an exact orientation test on the mesh's vertices and the outline's corners. No crossing is
//! computed to decide anything, so two triangles always agree about the edge that they share.

use std::cmp::Ordering;

use glam::{DVec2, DVec3, DVec4};

use crate::geometry::{Keep, orient, orient_closely};
use crate::planar::{Edge, Place, Plan};

/// A primitive's neighbours mostly come next, so the search for edges takes in this many times its size around it.
const AROUND: f64 = 4.0;

/// Where a part of a segment runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    Inside,
    Outside,
    /// On the outline and the same way, so the inside is on its left.
    Along,
    Against,
}

/// An edge of the outline that may meet the primitive.
#[derive(Clone, Copy)]
pub(super) struct Near {
    pub number: u32,
    pub edge: Edge,
    /// How far to its left each vertex is, in some unit.
    pub lefts: [f64; 3],
}

/// A point of the outline between two of the primitive's vertices.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub place: Place,
    /// Which of the near edges it is on.
    pub near: usize,
    /// Where the segment runs from there on.
    pub course: Course,
}

pub(super) struct Contacts<'a> {
    pub plan: &'a Plan,
    /// The primitive's vertices. A line repeats its last.
    pub points: [DVec2; 3],
    /// In order of number.
    pub near: Vec<Near>,
    /// The box of the last search, and the edges that meet it.
    searched: [DVec2; 2],
    found: Vec<(u32, Edge)>,
}

impl<'a> Contacts<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            points: [DVec2::ZERO; 3],
            near: Vec::new(),
            searched: [DVec2::MAX, DVec2::MIN],
            found: Vec::new(),
        }
    }

    /// Turns to another primitive. If one edge alone shows which side has all of it, that is returned.
    #[inline]
    pub fn look_at(&mut self, points @ [a, b, c]: [DVec2; 3]) -> Option<Keep> {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let (reach, [start, end]) = (AROUND * (high - low).max_element(), self.searched);
        let is_too_wide = self.found.len() > 8 && (end - start).max_element() > 8.0 * reach;
        if is_too_wide || !(start.cmple(low) & high.cmple(end)).all() {
            self.search([low - reach, high + reach]);
        }
        self.points = points;
        self.near.clear();
        let is_alone = self.found.len() == 1;
        for &(number, edge) in &self.found {
            let [from, to] = edge.ends;
            if !is_alone && !(from.min(to).cmple(high) & low.cmple(from.max(to))).all() {
                continue;
            }
            // A neighbouring footprint has this edge backwards, and must get the same bits.
            let is_forwards = (from.x < to.x) | (from.x == to.x) & (from.y < to.y);
            let (from, to, way) = if is_forwards {
                (from, to, 1.0)
            } else {
                (to, from, -1.0)
            };
            let lefts = way
                * DVec3::new(
                    orient_closely(from, to, a),
                    orient_closely(from, to, b),
                    orient_closely(from, to, c),
                );
            if lefts.min_element() <= 0.0 && lefts.max_element() >= 0.0 {
                let lefts = lefts.to_array();
                self.near.push(Near {
                    number,
                    edge,
                    lefts,
                });
            } else if is_alone {
                return Some(side(lefts.x > 0.0));
            }
        }
        None
    }

    /// An edge that meets the box alone goes right across it: at an end there would be another.
    fn search(&mut self, around @ [low, high]: [DVec2; 2]) {
        let corners = [low, low.with_x(high.x), high, high.with_x(low.x)];
        self.searched = around;
        self.found.clear();
        self.plan.for_each_near(around, |number| {
            let edge = self.plan.edges[number as usize];
            let lefts =
                DVec4::from(corners.map(|corner| orient(edge.ends[0], edge.ends[1], corner)));
            if lefts.min_element() <= 0.0 && lefts.max_element() >= 0.0 {
                self.found.push((number, edge));
            }
        });
        self.found.sort_unstable_by_key(|found| found.0);
    }

    /// If all that the outline does is to cut one vertex of the triangle off from the others, that vertex.
    #[inline]
    pub fn lone_vertex(&self) -> Option<usize> {
        let [Near { edge, lefts, .. }] = &self.near[..] else {
            return None;
        };
        let is_lone = |&vertex: &usize| {
            are_opposite(lefts[vertex], lefts[(vertex + 1) % 3])
                && are_opposite(lefts[vertex], lefts[(vertex + 2) % 3])
        };
        let reaches = |&vertex: &usize| {
            let (from, to) = (self.points[vertex], self.points[(vertex + 1) % 3]);
            self.found.len() == 1
                || are_opposite(
                    orient(from, to, edge.ends[0]),
                    orient(from, to, edge.ends[1]),
                )
        };
        (0..3).find(is_lone).filter(reaches)
    }

    /// Where a vertex is on the outline, if it is.
    pub fn place_of(&self, vertex: usize) -> Option<Place> {
        let is_in_line = self.near.iter().any(|near| near.lefts[vertex] == 0.0);
        is_in_line.then(|| self.plan.place_of(self.points[vertex]))?
    }

    /// The course around a vertex that is not on the outline.
    pub fn course_at(&self, vertex: usize) -> Course {
        match self.plan.contains(self.points[vertex]) {
            true => Course::Inside,
            false => Course::Outside,
        }
    }

    /// The course of a segment that leaves a point of the outline. It follows from the first edge there that is
    /// clockwise from the segment.
    pub fn course_from(&self, point: DVec2, towards: DVec2) -> Course {
        // Straight ahead, on the right, straight behind or on the left.
        let quarter = |end: DVec2| match orient(point, towards, end).partial_cmp(&0.0) {
            Some(Ordering::Less) => 1,
            Some(Ordering::Greater) => 3,
            _ if is_between(end, point, towards) => 2,
            _ => 0,
        };
        let mut first: Option<(u8, DVec2, bool)> = None;
        self.plan.for_each_at(point, |_, edge| {
            let ends = edge.ends.into_iter().zip([false, true]);
            for (end, leaves) in ends.filter(|&(end, _)| end != point) {
                let own = quarter(end);
                let is_sooner = |(other, other_end, _)| {
                    own < other || own == other && orient(point, end, other_end) < 0.0
                };
                if first.is_none_or(is_sooner) {
                    first = Some((own, end, leaves));
                }
            }
        });
        match first {
            Some((0, _, true)) => Course::Along,
            Some((0, _, false)) => Course::Against,
            Some((_, _, true)) => Course::Inside,
            _ => Course::Outside,
        }
    }

    /// Puts in `stops` those from one vertex to another, in order.
    pub fn stops(&self, [from, to]: [usize; 2], stops: &mut Vec<Stop>) {
        let (start, end) = (self.points[from], self.points[to]);
        stops.clear();
        for (index, near) in self.near.iter().enumerate() {
            let (before, after) = (near.lefts[from], near.lefts[to]);
            let is_crossed = are_opposite(before, after);
            if !is_crossed && (before != 0.0 || after != 0.0) {
                continue;
            }
            // Each corner is found as the start of an edge.
            let [corner, next] = near.edge.ends;
            let side = orient(start, end, corner);
            let (place, course) = if side == 0.0 && is_between(start, corner, end) {
                (
                    Place::Corner(near.edge.corners[0]),
                    self.course_from(corner, end),
                )
            } else if is_crossed && are_opposite(side, orient(start, end, next)) {
                let course = if after > 0.0 {
                    Course::Inside
                } else {
                    Course::Outside
                };
                (Place::Edge(near.number), course)
            } else {
                continue;
            };
            stops.push(Stop {
                place,
                near: index,
                course,
            });
        }
        // Their shares put them in order but for rounding. An insertion sort mends that, and unlike the standard
        // sorts cannot panic where coordinates are too tiny for the tests to be exact.
        stops.sort_by(|a, b| {
            self.share([from, to], a)
                .total_cmp(&self.share([from, to], b))
        });
        for mut at in 1..stops.len() {
            while at > 0 && self.is_before(from, &stops[at], &stops[at - 1]) {
                stops.swap(at - 1, at);
                at -= 1;
            }
        }
        stops.dedup_by_key(|stop| stop.place);
    }

    /// How far a stop is on the way from one vertex to another, from 0 to 1.
    #[inline]
    pub fn share(&self, [from, to]: [usize; 2], stop: &Stop) -> f64 {
        let Near { edge, lefts, .. } = &self.near[stop.near];
        if let Place::Edge(_) = stop.place {
            return lefts[from] / (lefts[from] - lefts[to]);
        }
        let span = self.points[to] - self.points[from];
        let axis = span.abs().max_position();
        (edge.ends[0] - self.points[from])[axis] / span[axis]
    }

    /// Whether one stop comes before another on the way from a vertex. Their edges do not cross, so one of them
    /// has the other wholly to one side.
    fn is_before(&self, from: usize, a: &Stop, b: &Stop) -> bool {
        let ends = |stop: &Stop| match stop.place {
            Place::Edge(_) => self.near[stop.near].edge.ends,
            Place::Corner(corner) => [self.plan.corner(corner); 2],
        };
        let comes_first = |own: &Stop, other: &Stop| {
            let Near { edge, lefts, .. } = &self.near[own.near];
            let [p, q] = ends(other).map(|end| orient(edge.ends[0], edge.ends[1], end));
            let decides = matches!(own.place, Place::Edge(_)) && !are_opposite(p, q);
            decides.then(|| are_opposite(p + q, lefts[from]))
        };
        let is_first = || {
            let by_edges = comes_first(a, b).or_else(|| comes_first(b, a).map(|is| !is));
            by_edges.unwrap_or_else(|| is_between(self.points[from], ends(a)[0], ends(b)[0]))
        };
        a.place != b.place && is_first()
    }
}

#[inline]
pub(super) fn side(is_inside: bool) -> Keep {
    if is_inside {
        Keep::Inside
    } else {
        Keep::Outside
    }
}

#[inline]
pub(super) fn are_opposite(a: f64, b: f64) -> bool {
    (a < 0.0) & (b > 0.0) | (a > 0.0) & (b < 0.0)
}

/// For three points in a line: whether the second is strictly between the others.
fn is_between(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let [a, b, c] = [a, b, c].map(|point| point.to_array());
    a < b && b < c || c < b && b < a
}
