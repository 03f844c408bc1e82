//! Where a new vertex came from.

use bytemuck::{Pod, Zeroable};

/// A new vertex, as a weighted sum of its source primitive's vertices.
///
/// The weights are not negative and add up to one. A vertex on an edge has a third weight of zero,
/// and names its first vertex again there. They are linear in the space of the positions, so for
/// clip-space positions they are perspective-correct.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Blend {
    /// Vertices of the source mesh.
    pub vertices: [u32; 3],
    /// The share of each.
    pub weights: [f32; 3],
}

impl Blend {
    /// The point `t` of the way along an edge.
    pub(crate) fn on_edge(from: u32, to: u32, t: f32) -> Self {
        Self {
            vertices: [from, to, from],
            weights: [1.0 - t, t, 0.0],
        }
    }

    pub(crate) fn is_on_edge(&self) -> bool {
        self.vertices[2] == self.vertices[0]
    }

    /// Mixes one value from each of the three vertices. Equal values come out unchanged.
    pub(crate) fn mix(&self, [first, second, third]: [f32; 3]) -> f32 {
        first + self.weights[1] * (second - first) + self.weights[2] * (third - first)
    }
}
