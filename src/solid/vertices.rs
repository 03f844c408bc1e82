//! The vertices of outlines and caps. They are told apart by number, and several may be in one place.

use glam::{DVec3, Vec3};

/// No vertex, or no source.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Vertices {
    pub positions: Vec<Vec3>,
    /// For a vertex of the rim, an input triangle that it is on. Otherwise [`NONE`].
    pub sources: Vec<u32>,
}

impl Vertices {
    pub fn add(&mut self, position: Vec3, source: u32) -> u32 {
        self.positions.push(position);
        self.sources.push(source);
        self.positions.len() as u32 - 1
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize].as_dvec3()
    }

    /// How many walls or outlines a thread takes at least: all of them, where there is little to share.
    pub fn least_per_task(&self) -> usize {
        if self.len() < 4096 { usize::MAX } else { 1 }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }
}
