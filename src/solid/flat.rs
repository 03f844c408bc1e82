//! A wall as a sheet of paper: exact 2D geometry on the vertices that lie in it.

use glam::{DVec2, DVec3};

use super::chain::around;
use crate::geometry::orient;

/// Positions as they are seen from outside a wall. Dropping a coordinate rounds nothing.
#[derive(Clone, Copy)]
pub(super) struct Flat<'a> {
    pub positions: &'a [DVec3],
    pub axes: [usize; 2],
}

impl<'a> Flat<'a> {
    pub fn new(positions: &'a [DVec3], outwards: DVec3) -> Self {
        let axis = outwards.abs().max_position();
        let [x, y] = [(axis + 1) % 3, (axis + 2) % 3];
        let axes = if outwards[axis] > 0.0 { [x, y] } else { [y, x] };
        Self { positions, axes }
    }

    pub fn project(&self, point: DVec3) -> DVec2 {
        // Adding zero turns −0 into 0.
        DVec2::new(point[self.axes[0]], point[self.axes[1]]) + 0.0
    }

    pub fn at(&self, vertex: u32) -> DVec2 {
        self.project(self.positions[vertex as usize])
    }

    pub fn sides(&self, outline: &[u32]) -> impl Iterator<Item = [DVec2; 2]> {
        around(outline).map(|(from, to)| [self.at(from), self.at(to)])
    }
}

/// What one side of an outline adds to the number of times that the outline winds around `point`.
///
/// A point that is on the side counts as slightly to its right, and a hair above. So two triangles
/// that share the side never both contain it.
pub(super) fn winding_step([from, to]: [DVec2; 2], point: DVec2) -> i32 {
    match (from.y <= point.y, to.y <= point.y) {
        (true, false) => i32::from(orient(from, to, point) > 0.0),
        (false, true) => -i32::from(orient(from, to, point) < 0.0),
        _ => 0,
    }
}
