//! A piece's outline as it is traced. Where it comes back to a point of the border, the loop that it
//! has made is a ring of its own: that is how a hole touches its shell.

use geo_types::Coord;
use rustc_hash::FxHashMap;

use super::pieces::Pieces;
use crate::geometry::position_key;

/// An outline with more points than this gives its vector to the result. A shorter one is copied, so
/// that the vector can be used again.
const LONG: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Trace {
    points: Vec<Coord>,
    /// Whether the outline may touch itself. Few can, and the others skip the look-up in `visited`.
    may_touch: bool,
    /// If it may: where each point of the window's border stands in `points`.
    visited: FxHashMap<[u64; 2], usize>,
}

impl Trace {
    pub fn begin(&mut self, may_touch: bool) {
        self.points.clear();
        self.may_touch = may_touch;
    }

    /// Adds a corner that is off the border.
    #[inline]
    pub fn pass(&mut self, point: Coord) {
        // A cut can round to the corner beside it.
        if self.points.last() != Some(&point) {
            self.points.push(point);
        }
    }

    /// Adds a point of the border.
    #[inline]
    pub fn visit(&mut self, point: Coord, pieces: &mut Pieces) {
        if self.points.last() != Some(&point) {
            self.points.push(point);
            if self.may_touch {
                self.part_at_touch(point, pieces);
            }
        }
    }

    pub fn close(&mut self, pieces: &mut Pieces) {
        if let Some(&first) = self.points.first() {
            self.visit(first, pieces);
            if self.points.len() > LONG {
                self.points.shrink_to_fit();
                pieces.add_by_direction(std::mem::take(&mut self.points));
            } else {
                pieces.add_by_direction(&self.points[..]);
            }
        }
        if self.may_touch {
            self.visited = FxHashMap::default();
        }
    }

    fn part_at_touch(&mut self, point: Coord, pieces: &mut Pieces) {
        let key = position_key([point.x, point.y]);
        let last = self.points.len() - 1;
        let earlier = self.visited.entry(key).or_insert(last);
        // An entry may be from a loop that has been parted off already.
        if *earlier < last && self.points[*earlier] == point {
            pieces.add_by_direction(&self.points[*earlier..]);
            self.points.truncate(*earlier + 1);
        } else {
            *earlier = last;
        }
    }
}
