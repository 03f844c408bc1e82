//! Where a new vertex came from.

use bytemuck::{Pod, Zeroable};

use super::Float;
use super::strict::{Strict, within};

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
    #[inline(always)]
    pub(crate) fn on_edge<T: Float>(from: u32, to: u32, t: T) -> Self {
        Self {
            vertices: [from, to, from],
            weights: [(T::ONE - t).into() as f32, t.into() as f32, 0.0],
        }
    }

    pub(crate) fn is_on_edge(&self) -> bool {
        self.vertices[2] == self.vertices[0]
    }

    /// The sources that count, with their weights. An unused one may hold NaN, which a weight of zero would
    /// not cancel.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.vertices.into_iter().zip(self.weights);
        terms
            .filter(|&(_, weight)| weight != 0.0)
            .map(|(vertex, weight)| (vertex as usize, weight.into()))
    }

    /// The source with the largest share.
    pub(crate) fn nearest(&self) -> usize {
        let heaviest = self.terms().max_by(|a, b| a.1.total_cmp(&b.1));
        heaviest.map_or(self.vertices[0] as usize, |(vertex, _)| vertex)
    }

    /// Mixes the sources' values in doubles.
    pub(crate) fn linear(&self, value: impl Fn(usize) -> f64) -> f64 {
        // Offsets from the nearest source keep a constant exact, though the weights' sum is rounded.
        let base = value(self.nearest());
        let others = self.terms().map(|(vertex, weight)| (value(vertex), weight));
        let offsets = others.filter(|&(value, _)| value != base);
        base + offsets
            .map(|(value, weight)| weight * (value - base))
            .sum::<f64>()
    }

    /// Mixes one value from each of the three vertices. The twin of `mix_floats` in
    /// `shaders/shared/formats.wgsl`.
    pub(crate) fn mix(&self, values: [f32; 3]) -> f32 {
        /// Processors disagree on the bits of a NaN that they make, so we name one.
        const NOT_A_NUMBER: f32 = f32::from_bits(0x7fc0_0000);

        if values.map(f32::to_bits) == [values[0].to_bits(); 3] {
            values[0]
        } else if values.iter().all(|value| value.is_finite()) {
            within(
                values.map(Strict::flushed),
                [self.weights[1], self.weights[2]],
            )
        } else {
            NOT_A_NUMBER
        }
    }
}
