//! Weiler and Atherton, "Hidden Surface Removal Using Polygon Area Sorting" (1977), for a simple
//! polygon with holes and a convex window.
//!
//! The subject's outline is broken into *chains* wherever it meets the window's border, even at one
//! point, and what runs along the border is dropped. So the usual special cases are not special.
//! The chains' ends are put in order around the border by exact predicates alone, and each piece
//! follows a chain, then the border to the next chain, and so on until it closes.

use std::cmp::Ordering;
use std::ops::Range;

use geo_types::Coord;
use rustc_hash::FxHashMap;

use super::convex::{Contact, Convex, Place, Stop};
use super::predicates::{encloses, side};
use super::rings::{Pieces, Ring};
use crate::geometry::Keep;

/// A chain's end on the border.
#[derive(Clone, Copy)]
struct Event {
    place: Place,
    point: Coord,
    /// The subject's whole edge there, pointing away from the border into the kept side.
    edge: [Coord; 2],
    chain: usize,
    is_start: bool,
}

/// The chains of one polygon. It can be used again, to save its memory.
#[derive(Default)]
pub(super) struct Chains {
    points: Vec<Coord>,
    spans: Vec<Range<usize>>,
    events: Vec<Event>,
}

impl Chains {
    /// The pieces of one polygon's rings. None if those prove not to be simple.
    pub fn clip(&mut self, rings: &[Ring<'_>], window: &Convex, keep: Keep) -> Option<Pieces> {
        self.points.clear();
        self.spans.clear();
        self.events.clear();
        let mut pieces = Pieces::default();
        // Whether the subject covers the border, should no chain tell.
        let mut around_window = Vec::new();
        for ring in rings {
            let is_kept_whole = self.add_ring(ring, window, keep);
            if is_kept_whole {
                pieces.add(ring.to_closed(), ring.is_hole);
            }
            if self.events.is_empty() && is_kept_whole == (keep == Keep::Outside) {
                around_window.push(ring);
            }
        }

        if !self.events.is_empty() {
            self.sort_events(window, keep);
            self.trace(window, keep, &mut pieces)?;
            return Some(pieces);
        }
        let corners = window.corners();
        let centre = corners
            .iter()
            .fold(Coord::zero(), |sum, &corner| sum + corner)
            / corners.len() as f64;
        if encloses(around_window.iter().flat_map(|ring| ring.edges()), centre)? {
            let mut border = [corners, &corners[..1]].concat();
            if keep == Keep::Outside {
                border.reverse();
            }
            pieces.add(border, keep == Keep::Outside);
        }
        Some(pieces)
    }

    /// Adds a ring's chains. Returns true instead if all of it is strictly on the kept side.
    fn add_ring(&mut self, ring: &Ring<'_>, window: &Convex, keep: Keep) -> bool {
        let contacts = |first: usize| {
            let mut start = window.locate(ring.at(first));
            (first..first + ring.len()).map(move |index| {
                let end = window.locate(ring.at(index + 1));
                let edge = [std::mem::replace(&mut start, end), end];
                (edge, window.contact(edge[0], edge[1]))
            })
        };
        // Begin at an edge that meets the border, so that no chain is split by the ring's start.
        let meets_border = |contact: &Contact| contact.entry.place.or(contact.exit.place).is_some();
        let Some(first) =
            contacts(0).position(|(_, contact)| contact.as_ref().is_some_and(meets_border))
        else {
            return (window.locate(ring.at(0)).outside == 0) == (keep == Keep::Inside);
        };

        // That edge comes round again, for a chain that ends on it.
        let lap = contacts(first).chain(contacts(first).take(1)).enumerate();
        let mut open = None;
        for (step, ([start, end], contact)) in lap {
            let edge = [start.point, end.point];
            let (begins, ends) = match (keep, contact) {
                (Keep::Inside, Some(contact)) if contact.passes_through => {
                    (Some(contact.entry), Some(contact.exit))
                }
                (Keep::Outside, Some(contact)) => {
                    if start.outside != 0 {
                        self.end_chain(&mut open, contact.entry, edge);
                    }
                    ((end.outside != 0).then_some(contact.exit), None)
                }
                _ => (None, None),
            };
            if let Some(Stop {
                point,
                place: Some(place),
            }) = begins.filter(|_| step < ring.len())
            {
                open = Some(self.points.len());
                self.points.push(point);
                self.events.push(Event {
                    place,
                    point,
                    edge,
                    chain: self.spans.len(),
                    is_start: true,
                });
            }
            match ends.filter(|stop| stop.place.is_some()) {
                Some(stop) => self.end_chain(&mut open, stop, edge),
                None if open.is_some() => self.points.push(end.point),
                None => {}
            }
        }
        false
    }

    fn end_chain(&mut self, open: &mut Option<usize>, stop: Stop, [from, to]: [Coord; 2]) {
        if let (
            Some(first),
            Stop {
                point,
                place: Some(place),
            },
        ) = (open.take(), stop)
        {
            self.points.push(point);
            self.events.push(Event {
                place,
                point,
                edge: [to, from],
                chain: self.spans.len(),
                is_start: false,
            });
            self.spans.push(first..self.points.len());
        }
    }

    /// Puts the events in the order that the border is walked: with the kept side on the left.
    fn sort_events(&mut self, window: &Convex, keep: Keep) {
        let along = |event: &Event| {
            let [from, to] = window.edge(event.place / 2);
            let (span, offset) = (to - from, event.point - from);
            if span.x.abs() > span.y.abs() {
                offset.x / span.x
            } else {
                offset.y / span.y
            }
        };
        // The bits of a float that is not negative are in its order.
        self.events
            .sort_by_cached_key(|event| (event.place, along(event).abs().to_bits()));
        if keep == Keep::Outside {
            self.events.reverse();
        }
        // That is right but for rounding and ties. An insertion sort mends those, and unlike the
        // library's sorts it does not panic if a subject that is not simple has no true order.
        for sorted in 1..self.events.len() {
            let mut index = sorted;
            while index > 0
                && comes_before(&self.events[index], &self.events[index - 1], window, keep)
            {
                self.events.swap(index, index - 1);
                index -= 1;
            }
        }
    }

    fn trace(&self, window: &Convex, keep: Keep, pieces: &mut Pieces) -> Option<()> {
        // For each chain, its end and the start that follows it on the border.
        let mut links = vec![None; self.spans.len()];
        let following = self.events.iter().enumerate().cycle().skip(1);
        for (end, (index, start)) in self.events.iter().zip(following) {
            if end.is_start == start.is_start {
                return None;
            }
            if start.is_start {
                *links.get_mut(end.chain)? = Some((end, start, index == 0));
            }
        }

        for first in 0..links.len() {
            let (mut outline, mut chain) = (Outline::default(), first);
            while let Some((end, start, wraps)) = links.get_mut(chain)?.take() {
                let points = &self.points[self.spans[chain].clone()];
                outline.points.reserve(points.len() + 3);
                outline.visit(points[0], pieces);
                outline.pass(&points[1..points.len() - 1]);
                outline.visit(end.point, pieces);
                corners_between(window, keep, end.place, start.place, wraps)
                    .for_each(|corner| outline.visit(corner, pieces));
                chain = start.chain;
            }
            if let Some(&start) = outline.points.first() {
                outline.visit(start, pieces);
            }
        }
        Some(())
    }
}

/// Whether `a` is met before `b` at the same place, with the kept side on the left.
///
/// Edges of a simple polygon do not cross, so one of the two is wholly on one side of the other's
/// line, and meets the border on that side of it.
fn comes_before(a: &Event, b: &Event, window: &Convex, keep: Keep) -> bool {
    if a.place != b.place {
        return false;
    }
    if a.place.is_multiple_of(2) {
        // Around the outside of a corner is more than half a turn: first, which half.
        let [from, to] = window.edge(a.place / 2);
        let is_late =
            |event: &Event| keep == Keep::Outside && side(from, to, event.edge[1]).is_ge();
        return is_late(a)
            .cmp(&is_late(b))
            .then(side(a.point, a.edge[1], b.edge[1]))
            .is_lt();
    }
    let beside =
        |[from, to]: [Coord; 2], other: [Coord; 2]| match other.map(|end| side(from, to, end)) {
            [first, second] if first == second.reverse() => Ordering::Equal,
            [first, second] => first.then(second),
        };
    beside(a.edge, b.edge)
        .then_with(|| beside(b.edge, a.edge).reverse())
        .is_lt()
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
    let ahead = if keep == Keep::Inside {
        to + places - from
    } else {
        from + places - to
    } % places;
    let steps = if ahead == 0 && wraps { places } else { ahead };
    let place = move |step| if keep == Keep::Inside { from + step } else { from + places - step } % places;
    (1..steps)
        .map(place)
        .filter(|place| place % 2 == 0)
        .map(|place| window.corners()[place / 2])
}

/// A piece's outline as it is traced. Where it comes back to a point of the border, the loop that
/// it has made is a ring of its own: that is how a hole touches its shell.
#[derive(Default)]
struct Outline {
    points: Vec<Coord>,
    /// The place in `points` of each point of the border, once there are too many to search.
    visited: FxHashMap<[u64; 2], usize>,
}

impl Outline {
    fn pass(&mut self, points: &[Coord]) {
        // A cut can round to the corner beside it.
        let repeats = !points.is_empty() && points.first() == self.points.last();
        self.points.extend(&points[usize::from(repeats)..]);
    }

    fn visit(&mut self, point: Coord, pieces: &mut Pieces) {
        /// A search through this many points costs less than a hash table does.
        const FEW: usize = 32;
        if self.points.last() == Some(&point) {
            return;
        }
        let key = [point.x, point.y].map(|coordinate| (coordinate + 0.0).to_bits());
        let early = self
            .points
            .iter()
            .take(FEW)
            .position(|&earlier| earlier == point);
        let late = || {
            self.visited
                .get(&key)
                .copied()
                .filter(|&at| self.points.get(at) == Some(&point))
        };
        let earlier = early.or_else(late);
        self.points.push(point);
        match earlier {
            Some(at) => {
                pieces.add_by_direction(self.points.split_off(at));
                self.points.push(point);
            }
            None if self.points.len() > FEW => _ = self.visited.insert(key, self.points.len() - 1),
            None => {}
        }
    }
}
