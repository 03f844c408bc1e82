//! What caps lie on: the walls of a volume, or those of a footprint.

use glam::DVec3;

/// Flat walls, each with a number.
pub(super) trait Walls: Sync {
    /// A wall's unit normal, which points out of the region.
    fn outwards(&self, wall: usize) -> DVec3;

    /// The wall among whose caps this one's are listed.
    fn listed_with(&self, wall: usize) -> usize {
        wall
    }

    /// What [`Caps::planes`](super::Caps::planes) says of a wall that caps are listed with.
    fn plane(&self, wall: usize) -> u8 {
        wall as u8
    }
}

/// The closed outlines on some walls.
#[derive(Default)]
pub(super) struct Outlines {
    /// Each wall that has any, in order.
    pub walls: Vec<(usize, Vec<Vec<u32>>)>,
    /// Whether bodies may overlap or touch on a crease, so that their outlines were joined.
    pub is_unclear: bool,
    /// Whether some part of a crease is in fewer than no bodies.
    pub is_negative: bool,
    /// Whether the solid goes on without end, which no closed body does.
    pub is_unbounded: bool,
}
