//! A piece's outline as it is traced. Where it comes back to a point of the border, the loop that it
//! has made is a ring of its own: that is how a hole touches its shell.

use geo_types::Coord;
use rustc_hash::FxHashMap;

use super::pieces::Pieces;

/// An outline with more points is handed over, where a shorter one is copied and its memory kept.
const LONG: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Outline {
    points: Vec<Coord>,
    /// Whether it can come back to a point other than its first. Few can, and the rest need no search.
    may_touch: bool,
    /// The place in `points` of each point of the border, if it can.
    visited: FxHashMap<[u64; 2], usize>,
}

impl Outline {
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
        let key = [point.x, point.y].map(|coordinate| (coordinate + 0.0).to_bits());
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
