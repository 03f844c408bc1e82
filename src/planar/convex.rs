//! A convex window, and exactly how a segment meets it.

use std::cmp::Ordering::{Equal, Greater, Less};

use geo_types::Coord;

use super::predicates::{Extent, crossing, side};
use super::rings::Ring;

/// The most corners that a convex window may have: an outcode has a bit for each edge.
const MAX_CORNERS: usize = 64;

/// Anticlockwise, with no three corners in a line. Edge `k` runs from corner `k` to the next.
#[derive(Clone, Debug)]
pub(super) struct Convex {
    corners: Vec<Coord>,
    /// Set if it is an upright rectangle, whose corners are then [`Extent::corners`].
    rectangle: Option<Extent>,
}

/// A point, and its side of each edge's line.
#[derive(Clone, Copy)]
pub(super) struct Located {
    pub point: Coord,
    pub outside: u64,
    pub on: u64,
}

/// A part of the border: `2k` is corner `k`, and `2k + 1` is edge `k` without its ends.
pub(super) type Place = usize;

/// A point in the window or on its border.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub point: Coord,
    /// None if it is strictly inside.
    pub place: Option<Place>,
}

/// What a segment has in common with the window, border included.
pub(super) struct Contact {
    pub entry: Stop,
    pub exit: Stop,
    /// Whether any of that is strictly inside.
    pub passes_through: bool,
}

impl Convex {
    /// The window that a simple ring bounds, if it is convex.
    pub fn new(ring: &Ring<'_>) -> Option<Self> {
        let mut corners = Vec::new();
        for index in 0..ring.len() {
            match side(ring.at(index), ring.at(index + 1), ring.at(index + 2)) {
                Greater => corners.push(ring.at(index + 1)),
                Equal => {}
                Less => return None,
            }
        }
        let extent = Extent::of(&corners).ok()?;
        let is_rectangle = extent
            .corners()
            .iter()
            .all(|corner| corners.contains(corner));
        if is_rectangle {
            corners = extent.corners().into();
        }
        (corners.len() <= MAX_CORNERS).then(|| Self {
            corners,
            rectangle: is_rectangle.then_some(extent),
        })
    }

    /// Whether it is an upright rectangle.
    pub fn is_upright(&self) -> bool {
        self.rectangle.is_some()
    }

    pub fn corners(&self) -> &[Coord] {
        &self.corners
    }

    #[inline]
    pub fn edge(&self, index: usize) -> [Coord; 2] {
        [
            self.corners[index],
            *self.corners.get(index + 1).unwrap_or(&self.corners[0]),
        ]
    }

    #[inline]
    pub fn locate(&self, point: Coord) -> Located {
        let (mut outside, mut on) = (0, 0);
        if let Some(Extent { low, high }) = self.rectangle {
            let pairs = [
                (point.y, low.y),
                (high.x, point.x),
                (high.y, point.y),
                (point.x, low.x),
            ];
            for (edge, (more, less)) in pairs.into_iter().enumerate() {
                outside |= u64::from(more < less) << edge;
                on |= u64::from(more == less) << edge;
            }
        } else {
            for edge in 0..self.corners.len() {
                let [from, to] = self.edge(edge);
                let side = side(from, to, point);
                outside |= u64::from(side == Less) << edge;
                on |= u64::from(side == Equal) << edge;
            }
        }
        Located { point, outside, on }
    }

    /// What a segment has in common with the window. Its two ends must differ.
    #[inline]
    pub fn contact(&self, start: Located, end: Located) -> Option<Contact> {
        if start.outside & end.outside != 0 {
            return None;
        }
        let (entry, exit) = (self.first_stop(start, end)?, self.first_stop(end, start)?);
        let along_an_edge = start.on & end.on != 0;
        Some(Contact {
            passes_through: !along_an_edge && (entry.place.is_none() || entry.place != exit.place),
            entry,
            exit,
        })
    }

    /// The first point of a segment that is in the window, given that no edge has both ends outside.
    #[inline]
    fn first_stop(&self, start: Located, end: Located) -> Option<Stop> {
        if start.outside == 0 {
            let place = (start.on != 0).then(|| self.place_of(start.on));
            return Some(Stop {
                point: start.point,
                place,
            });
        }
        // The segment's line comes in where the border passes from its left to its right.
        let count = self.corners.len();
        let sides = |edge| {
            let [from, to] = self.edge(edge);
            (
                side(start.point, end.point, from),
                side(start.point, end.point, to),
            )
        };
        let mut outside_edges = (0..count).filter(|edge| start.outside >> edge & 1 == 1);
        let place = outside_edges.find_map(|edge| match sides(edge) {
            (Greater, Less) => Some(2 * edge + 1),
            (Equal, Less) => Some(2 * edge),
            (Greater, Equal) => Some((2 * edge + 2) % (2 * count)),
            _ => None,
        })?;
        let point = match place % 2 {
            0 => self.corners[place / 2],
            _ if end.on >> (place / 2) & 1 == 1 => end.point,
            _ => crossing([start.point, end.point], self.edge(place / 2)),
        };
        Some(Stop {
            point,
            place: Some(place),
        })
    }

    /// A coordinate that grows along the edge that `place` is on, or begins.
    #[inline]
    pub fn along(&self, place: Place, point: Coord) -> f64 {
        let [from, to] = self.edge(place / 2);
        let span = to - from;
        let is_level = span.x.abs() > span.y.abs();
        // Adding zero turns −0 into 0.
        0.0 + if is_level {
            point.x * span.x.signum()
        } else {
            point.y * span.y.signum()
        }
    }

    /// Whether a point of the border is so near a corner that rounding may put it on another edge too.
    #[inline]
    pub fn is_near_corner(&self, place: Place, point: Coord) -> bool {
        /// The margin is a share of the edge's length. It is generous, because a false alarm only
        /// costs a search.
        const NEAR: f64 = 1e-6;
        let [from, to] = self.edge(place / 2);
        let [from, at, to] = [
            self.along(place, from),
            self.along(place, point),
            self.along(place, to),
        ];
        (at - from).min(to - at) <= NEAR * (to - from)
    }

    /// The place of a point of the border that is on these edges: one, or two neighbours.
    fn place_of(&self, on: u64) -> Place {
        let first = on.trailing_zeros() as usize;
        match on >> first {
            0b1 => 2 * first + 1,
            0b11 => 2 * first + 2,
            _ => 0,
        }
    }
}
