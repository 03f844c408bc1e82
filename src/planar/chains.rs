//! Breaks a subject's outline into *chains* wherever it meets a convex window's border, even at one
//! point. What runs along the border is dropped.

use geo_types::Coord;

use super::convex::{Convex, Place, Stop};
use super::rings::Ring;
use crate::geometry::Keep;

/// A chain's end on the border. It is small, since a long outline has many to sort.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub point: Coord,
    pub chain: u32,
    pub ring: u32,
    /// The number of the ring's edge there. A chain may run past the ring's first corner, and the
    /// numbers then go on counting.
    pub step: u32,
    place: u8,
    pub is_start: bool,
}

impl Event {
    pub fn place(&self) -> Place {
        self.place.into()
    }

    /// The subject's whole edge there, pointing away from the border into the kept side.
    pub fn edge(&self, rings: &[Ring<'_>]) -> [Coord; 2] {
        let [from, to] = rings[self.ring as usize].edge(self.step as usize);
        if self.is_start {
            [from, to]
        } else {
            [to, from]
        }
    }
}

/// Adds the start and then the end of each chain of ring `number`. Returns true instead if all of
/// the ring is strictly on the kept side.
pub(super) fn add_chains(
    ring: &Ring<'_>,
    number: u32,
    window: &Convex,
    keep: Keep,
    events: &mut Vec<Event>,
) -> bool {
    let mut meets_border = false;
    let mut end = window.locate(ring.at(0));
    // A chain that is still open at the ring's last edge goes on round to its first edges.
    for step in 0..2 * ring.len() {
        let is_first_lap = step < ring.len();
        if !is_first_lap && events.len().is_multiple_of(2) {
            break;
        }
        let start = std::mem::replace(&mut end, window.locate(ring.at(step + 1)));
        if start.outside | start.on | end.outside | end.on == 0 {
            continue;
        }
        let Some(contact) = window.contact(start, end) else {
            continue;
        };
        meets_border = true;
        let mut add = |Stop { point, place }, is_start: bool| {
            let is_due = is_start == events.len().is_multiple_of(2) && (is_first_lap || !is_start);
            if let Some(place) = place.filter(|_| is_due) {
                events.push(Event {
                    point,
                    chain: (events.len() / 2) as u32,
                    ring: number,
                    step: step as u32,
                    place: place as u8,
                    is_start,
                });
            }
        };
        if keep == Keep::Outside {
            if start.outside != 0 {
                add(contact.entry, false);
            }
            if end.outside != 0 {
                add(contact.exit, true);
            }
        } else if contact.passes_through {
            add(contact.entry, true);
            add(contact.exit, false);
        }
    }
    !meets_border && (end.outside == 0) == (keep == Keep::Inside)
}
