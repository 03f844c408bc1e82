//! Polylines against a window, as connected runs.

use geo_types::Coord;

use super::window::{Shape, Window};
use crate::geometry::Keep;

/// A corner of a polyline, which may carry more than its place.
pub(crate) trait Vertex: Copy {
    fn point(self) -> Coord;

    /// Whether both are equal in all that they carry.
    fn is(self, other: Self) -> bool;

    /// The vertex at a point that is between the ends of a segment.
    fn on(segment: [Self; 2], point: Coord) -> Self;
}

impl Vertex for Coord {
    fn point(self) -> Coord {
        self
    }

    fn is(self, other: Self) -> bool {
        self == other
    }

    fn on(_: [Self; 2], point: Coord) -> Self {
        point
    }
}

/// Adds the runs of `line` that are on the kept side.
pub(crate) fn clip<V: Vertex>(line: &[V], window: &Window, keep: Keep, result: &mut Vec<Vec<V>>) {
    let (first_run, mut run) = (result.len(), Vec::new());
    for &segment in line.array_windows().filter(|[from, to]| !from.is(*to)) {
        let (ends, mut from) = (segment.map(V::point), segment[0]);
        // Whether the run's last point is on this segment, and so may be moved along it.
        let mut is_straight = false;
        let mut extend = |to: V, inside: bool| {
            if to.is(from) {
                return;
            }
            let is_kept = inside == (keep == Keep::Inside);
            match run.last_mut() {
                Some(last) if is_kept && is_straight => *last = to,
                Some(_) if is_kept => run.push(to),
                Some(_) => result.push(std::mem::take(&mut run)),
                None if is_kept => run.extend([from, to]),
                None => {}
            }
            (from, is_straight) = (to, is_kept);
        };
        if ends[0] == ends[1] {
            // It moves only in what it carries, as a shaft does in z.
            extend(segment[1], window.contains(ends[1]));
        } else {
            split(ends, window, |point, inside| {
                let end = segment.into_iter().find(|end| end.point() == point);
                extend(end.unwrap_or_else(|| V::on(segment, point)), inside);
            });
        }
    }

    // A closed line is not broken where it starts.
    let is_start = |end: Option<&V>| end.is_some_and(|end| end.is(line[0]));
    let joins = |first: &&mut Vec<V>| {
        is_start(line.last()) && is_start(first.first()) && is_start(run.last())
    };
    if let Some(first) = result.get_mut(first_run).filter(joins) {
        run.extend(&first[1..]);
        *first = run;
    } else if !run.is_empty() {
        result.push(run);
    }
}

/// Says of each part of a segment in turn where it ends and whether it is inside.
fn split(segment: [Coord; 2], window: &Window, mut part: impl FnMut(Coord, bool)) {
    match &window.shape {
        Shape::Convex(convex) => {
            if let Some(contact) =
                convex.contact(convex.locate(segment[0]), convex.locate(segment[1]))
            {
                part(contact.entry.point, false);
                part(contact.exit.point, true);
            }
            part(segment[1], false);
        }
        Shape::Any(region) => region.split(segment, part),
    }
}
