//! Where one primitive meets the outline, as both are seen along the footprint's direction.
//!
//! Every answer is the sign of an exact orientation test on the mesh's vertices and the outline's corners. No crossing is
//! computed to decide anything, so two triangles always agree about the edge that they share.

use std::cmp::Ordering;

use glam::DVec2;

use crate::geometry::orient;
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
    /// The box of the last search, and what it found.
    searched: [DVec2; 2],
    found: Vec<u32>,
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

    /// Turns to another primitive.
    pub fn look_at(&mut self, points @ [a, b, c]: [DVec2; 3]) {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let (reach, [start, end]) = (AROUND * (high - low).max_element(), self.searched);
        let is_too_wide = self.found.len() > 8 && (end - start).max_element() > 8.0 * reach;
        if is_too_wide || !(start.cmple(low) & high.cmple(end)).all() {
            self.searched = [low - reach, high + reach];
            self.found.clear();
            (self.plan).for_each_near(self.searched, |edge| self.found.push(edge));
            self.found.sort_unstable();
        }
        self.points = points;
        self.near.clear();
        for &number in &self.found {
            let edge = self.plan.edges[number as usize];
            let [from, to] = edge.ends;
            if !(from.min(to).cmple(high) & low.cmple(from.max(to))).all() {
                continue;
            }
            // A neighbouring footprint has this edge backwards, and must get the same bits.
            let lefts = match from.to_array() < to.to_array() {
                true => points.map(|point| orient(from, to, point)),
                false => points.map(|point| -orient(to, from, point)),
            };
            let [a, b, c] = lefts;
            if a.min(b).min(c) <= 0.0 && a.max(b).max(c) >= 0.0 {
                self.near.push(Near {
                    number,
                    edge,
                    lefts,
                });
            }
        }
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
        if stops.len() > 1 {
            stops.sort_by(|a, b| self.order(from, a, b));
            stops.dedup_by_key(|stop| stop.place);
        }
    }

    /// Which of two stops comes first on the way from a vertex. Their edges do not cross, so one of them
    /// has the other wholly to one side.
    fn order(&self, from: usize, a: &Stop, b: &Stop) -> Ordering {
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
        match a.place == b.place {
            true => Ordering::Equal,
            false if is_first() => Ordering::Less,
            false => Ordering::Greater,
        }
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
