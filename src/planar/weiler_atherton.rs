//! Weiler and Atherton, "Hidden Surface Removal Using Polygon Area Sorting" (1977), for a simple
//! polygon with holes and a convex window.
//!
//! The subject's outline is broken into chains that only end on the window's border, so the usual
//! special cases are not special. Their ends are put in order around the border by exact predicates
//! alone, and each piece follows a chain, then the border to the next chain, and so on until it closes.

use std::cmp::Ordering;

use geo_types::Coord;

use super::chains::{Event, add_chains};
use super::convex::{Convex, Place};
use super::pieces::Pieces;
use super::predicates::{Extent, encloses, mean, orient, side};
use super::rings::Ring;
use super::trace::Trace;
use crate::geometry::Keep;

/// Events that a batch has room for at first: a page of memory. Asking for that much also makes glibc
/// merge the small blocks that earlier results left, without which a batch takes twice as long.
const USUAL_EVENTS: usize = 128;

/// Working memory. With one that is used again, a polygon allocates nothing but its pieces.
#[derive(Default)]
pub(super) struct Tracer {
    events: Vec<Event>,
    /// For each chain that is still to be followed, the number of the event at its end.
    ends: Vec<Option<u32>>,
    trace: Trace,
}

impl Tracer {
    pub fn for_batch() -> Self {
        Self {
            events: Vec::with_capacity(USUAL_EVENTS),
            ..Self::default()
        }
    }

    /// The pieces of one polygon's rings. None if those prove not to be simple, or if rounding the
    /// crossings might make the pieces cross.
    pub fn clip(&mut self, rings: &[Ring<'_>], window: &Convex, keep: Keep) -> Option<Pieces> {
        self.events.clear();
        let mut pieces = Pieces::default();
        // If no chain meets the border, this says whether the subject covers all of the border or none.
        let mut around_window = Vec::new();
        for (ring, number) in rings.iter().zip(0..) {
            let is_kept_whole = add_chains(ring, number, window, keep, &mut self.events);
            if is_kept_whole {
                pieces.add(ring.to_closed(), ring.is_hole);
            }
            if self.events.is_empty() && is_kept_whole == (keep == Keep::Outside) {
                around_window.push(ring);
            }
        }

        if !self.events.is_empty() {
            let may_touch = sort_events(&mut self.events, rings, window, keep);
            if !window.is_upright() && has_near_miss(&self.events, rings, window) {
                return None;
            }
            self.trace(rings, window, keep, may_touch, &mut pieces)?;
            return Some(pieces);
        }
        let corners = window.corners();
        let centre = mean(corners);
        if encloses(around_window.iter().flat_map(|ring| ring.edges()), centre)? {
            let mut border = [corners, &corners[..1]].concat();
            if keep == Keep::Outside {
                border.reverse();
            }
            pieces.add(border, keep == Keep::Outside);
        }
        Some(pieces)
    }

    fn trace(
        &mut self,
        rings: &[Ring<'_>],
        window: &Convex,
        keep: Keep,
        may_touch: bool,
        pieces: &mut Pieces,
    ) -> Option<()> {
        let Self {
            events,
            ends,
            trace,
        } = self;
        let after = |event: usize| {
            if event + 1 < events.len() {
                event + 1
            } else {
                0
            }
        };

        // Around the border, ends and starts take turns.
        ends.clear();
        ends.resize(events.len() / 2, None);
        for (number, event) in events.iter().enumerate() {
            if event.is_start == events[after(number)].is_start {
                return None;
            }
            if !event.is_start {
                *ends.get_mut(event.chain as usize)? = Some(number as u32);
            }
        }

        for mut start in events.iter().filter(|event| event.is_start) {
            trace.begin(may_touch);
            while let Some(number) = ends.get_mut(start.chain as usize)?.take() {
                let (end, ring) = (&events[number as usize], &rings[start.ring as usize]);
                trace.visit(start.point, pieces);
                (start.step..end.step).for_each(|step| trace.pass(ring.at(step as usize + 1)));
                trace.visit(end.point, pieces);

                let next = after(number as usize);
                start = &events[next];
                corners_between(window, keep, end.place(), start.place(), next == 0)
                    .for_each(|corner| trace.visit(corner, pieces));
            }
            trace.close(pieces);
        }
        Some(())
    }
}

/// Puts the events in the order that the border is walked: with the kept side on the left.
/// Returns whether two of them, or one and a corner, may be at one point.
fn sort_events(events: &mut [Event], rings: &[Ring<'_>], window: &Convex, keep: Keep) -> bool {
    let key = |event: &Event| (event.place(), window.along(event.place(), event.point));
    events.sort_by(|a, b| {
        let (a, b) = (key(a), key(b));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    });
    let may_touch = events
        .iter()
        .any(|event| window.is_near_corner(event.place(), event.point))
        || events.windows(2).any(|pair| key(&pair[0]) == key(&pair[1]));
    if keep == Keep::Outside {
        events.reverse();
    }
    // That order is right except for rounding and ties. An insertion sort mends those, and unlike the
    // library's sorts it does not panic if a subject that is not simple has no true order.
    for sorted in 1..events.len() {
        let mut index = sorted;
        while index > 0 && comes_before(&events[index], &events[index - 1], rings, window, keep) {
            events.swap(index, index - 1);
            index -= 1;
        }
    }
    may_touch
}

/// Whether two crossings or corners near the border are within rounding of each other, yet not equal.
/// A rounded crossing is not exactly on a slanted edge, so the cut might pass such a point on the
/// wrong side.
fn has_near_miss(events: &[Event], rings: &[Ring<'_>], window: &Convex) -> bool {
    let corners = rings.iter().flat_map(Ring::as_given);
    let Ok(extent) = Extent::of(corners.clone().chain(window.corners())) else {
        return true;
    };
    let reach = extent.rounding();
    let is_near = |a: Coord, b: Coord| (a.x - b.x).abs() <= reach && (a.y - b.y).abs() <= reach;
    let is_by_corner = |event: &Event| {
        let ends = window.edge(event.place() / 2);
        event.place() % 2 == 1 && ends.iter().any(|&end| is_near(end, event.point))
    };
    let is_by_edge = |edge: usize| {
        let [from, to] = window.edge(edge);
        let area = reach * ((to.x - from.x).abs() + (to.y - from.y).abs());
        let mut areas = corners
            .clone()
            .map(|&corner| orient(from, to, corner).abs());
        areas.any(|found| found > 0.0 && found <= area)
    };
    let mut neighbours = events.windows(2).map(|pair| (pair[0].point, pair[1].point));
    neighbours.any(|(a, b)| a != b && is_near(a, b))
        || events.iter().any(is_by_corner)
        || (0..window.corners().len()).any(is_by_edge)
}

/// Whether `a` is met before `b` at the same place, with the kept side on the left.
///
/// Edges of a simple polygon do not cross, so one of the two is wholly on one side of the other's
/// line, and meets the border on that side of it.
fn comes_before(a: &Event, b: &Event, rings: &[Ring<'_>], window: &Convex, keep: Keep) -> bool {
    let place = a.place();
    if place != b.place() {
        return false;
    }
    let (a, b) = (a.edge(rings), b.edge(rings));
    if place.is_multiple_of(2) {
        // The outside of a corner spans more than half a turn, so first find which half each edge is in.
        let [corner, next] = window.edge(place / 2);
        let is_late =
            |edge: [Coord; 2]| keep == Keep::Outside && side(corner, next, edge[1]).is_ge();
        return is_late(a)
            .cmp(&is_late(b))
            .then(side(corner, a[1], b[1]))
            .is_lt();
    }
    let beside = |[from, to]: [Coord; 2], [start, end]: [Coord; 2]| match (
        side(from, to, start),
        side(from, to, end),
    ) {
        (first, second) if first == second.reverse() => Ordering::Equal,
        (first, second) => first.then(second),
    };
    beside(a, b).then_with(|| beside(b, a).reverse()).is_lt()
}

/// The corners that the border passes on its way from one place to another.
fn corners_between(
    window: &Convex,
    keep: Keep,
    from: Place,
    to: Place,
    wraps: bool,
) -> impl Iterator<Item = Coord> {
    let places = 2 * window.corners().len();
    let wrapped = move |place: usize| place.checked_sub(places).unwrap_or(place);
    let ahead = wrapped(match keep {
        Keep::Inside => to + places - from,
        Keep::Outside => from + places - to,
    });
    let steps = if ahead == 0 && wraps { places } else { ahead };
    let place = move |step| match keep {
        Keep::Inside => wrapped(from + step),
        Keep::Outside => wrapped(from + places - step),
    };
    (1..steps)
        .map(place)
        .filter(|place| place % 2 == 0)
        .map(|place| window.corners()[place / 2])
}
