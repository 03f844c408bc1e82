//! The vertices of outlines and caps. They are told apart by number, and several may be in one place.

use glam::DVec3;

use crate::geometry::{Precision, tolerance};

/// No vertex, or no source.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Vertices {
    pub precision: Precision,
    /// In the caller's coordinates, and rounded to that precision.
    pub positions: Vec<DVec3>,
    /// For a vertex of the rim, an input triangle that it is on. Otherwise [`NONE`].
    pub sources: Vec<u32>,
    /// How far each may be from its plane or its crease.
    pub roundings: Vec<f64>,
}

impl Vertices {
    pub fn new(precision: Precision) -> Self {
        Self {
            precision,
            ..Self::default()
        }
    }

    /// Adds a vertex with this [reach](crate::geometry::Reaches).
    pub fn add(&mut self, position: DVec3, source: u32, reach: DVec3) -> u32 {
        self.positions.push(self.precision.round(position));
        self.sources.push(source);
        self.roundings.push(rounding(self.precision, reach));
        self.positions.len() as u32 - 1
    }

    /// Adds a vertex that only caps have.
    pub fn add_on_cap(&mut self, position: DVec3) -> u32 {
        self.add(position, NONE, position.abs())
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        self.positions[vertex as usize]
    }

    pub fn rounding(&self, vertex: u32) -> f64 {
        self.roundings[vertex as usize]
    }

    /// The most that any vertex of an outline has.
    pub fn rounding_of(&self, outline: &[u32]) -> f64 {
        let each = outline.iter().map(|&vertex| self.rounding(vertex));
        each.fold(0.0, f64::max)
    }

    /// How many walls or outlines a thread takes at least: all of them, where there is little to share.
    pub fn least_per_task(&self) -> usize {
        if self.len() < 4096 { usize::MAX } else { 1 }
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }
}

/// How far a vertex with this reach may be from a plane that it counts as on, whichever way that faces: √3 times
/// as far as along an axis, and a little more.
pub(super) fn rounding(precision: Precision, reach: DVec3) -> f64 {
    2.0 * tolerance(precision, DVec3::X, DVec3::splat(reach.max_element()))
}
