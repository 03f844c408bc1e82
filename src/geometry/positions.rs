//! Borrowed vertex positions.

use glam::{Vec3, Vec4};

use crate::error::{Error, Result};
use crate::memory::prefetch;

/// A mesh's positions: `D` is 3, or 4 for homogeneous ones.
///
/// Slices of `[f32; 3]`, `[f32; 4]`, [`Vec3`] and [`Vec4`] convert into it.
#[derive(Clone, Copy, Debug)]
pub struct Positions<'a, const D: usize = 3>(pub(crate) PositionData<'a>);

impl<'a, const D: usize> Positions<'a, D> {
    /// Positions among other attributes: each vertex is `stride` floats, and its position starts
    /// `offset` floats in.
    ///
    /// ```
    /// use outcode::{Indices, Mesh, Positions};
    ///
    /// // u, v, x, y, z
    /// let vertices = [[0., 0., 0., 0., 0.], [1., 0., 2., 0., 0.], [0., 1., 0., 2., 0.]];
    /// let positions = Positions::<3>::interleaved(vertices.as_flattened(), 5, 2)?;
    /// assert_eq!(Mesh::triangles(positions, Indices::SOUP)?.len(), 1);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::BadLayout`] if a position does not fit in a vertex, or the last vertex is cut short.
    pub fn interleaved(floats: &'a [f32], stride: usize, offset: usize) -> Result<Self> {
        check_stride(D, stride, offset)?;
        if !floats.len().is_multiple_of(stride) {
            return Err(Error::BadLayout(format!(
                "{} floats are not a whole number of vertices of {stride}",
                floats.len()
            )));
        }
        Ok(Self::strided(floats, stride, offset))
    }

    fn strided(floats: &'a [f32], stride: usize, offset: usize) -> Self {
        const { assert!(D == 3 || D == 4, "a position has 3 or 4 coordinates") };
        Self(PositionData {
            floats: floats.get(offset..).unwrap_or_default(),
            len: floats.len() / stride,
            stride,
            dimension: D,
        })
    }
}

/// That a position fits in a vertex. All three are in floats.
pub(crate) fn check_stride(dimension: usize, stride: usize, offset: usize) -> Result<()> {
    if offset.saturating_add(dimension) <= stride {
        return Ok(());
    }
    Err(Error::BadLayout(format!(
        "{dimension} coordinates at offset {offset} do not fit in a stride of {stride} floats"
    )))
}

/// Lets a slice, an array or a `Vec` of `$position` be passed by reference.
macro_rules! positions_from {
    ($($position:ty => $dimension:literal),*) => {$(
        impl<'a> From<&'a [$position]> for Positions<'a, $dimension> {
            fn from(positions: &'a [$position]) -> Self {
                Self::strided(bytemuck::cast_slice(positions), $dimension, 0)
            }
        }

        impl<'a> From<&'a Vec<$position>> for Positions<'a, $dimension> {
            fn from(positions: &'a Vec<$position>) -> Self {
                positions.as_slice().into()
            }
        }

        impl<'a, const N: usize> From<&'a [$position; N]> for Positions<'a, $dimension> {
            fn from(positions: &'a [$position; N]) -> Self {
                positions.as_slice().into()
            }
        }
    )*};
}

positions_from!([f32; 3] => 3, Vec3 => 3, [f32; 4] => 4, Vec4 => 4);

/// [`Positions`] without the type parameter. The engines take this, so that they are compiled once,
/// in this crate and at its optimisation level.
#[derive(Clone, Copy)]
pub(crate) struct PositionData<'a> {
    /// From the first position on.
    pub floats: &'a [f32],
    pub len: usize,
    pub stride: usize,
    pub dimension: usize,
}

impl<'a> PositionData<'a> {
    pub fn tight(floats: &'a [f32], dimension: usize) -> Self {
        Self {
            floats,
            len: floats.len() / dimension,
            stride: dimension,
            dimension,
        }
    }

    #[inline(always)]
    pub fn coordinates(&self, vertex: u32) -> &'a [f32] {
        &self.floats[vertex as usize * self.stride..][..self.dimension]
    }

    /// The position of a vertex that is known to exist.
    #[inline(always)]
    pub fn at(&self, vertex: u32) -> Vec4 {
        let floats = &self.floats[vertex as usize * self.stride..];
        if self.dimension == 4 {
            Vec4::from_slice(floats)
        } else {
            Vec3::from_slice(floats).extend(1.0)
        }
    }

    /// Asks the cache for a position, which need not exist.
    #[inline(always)]
    pub fn prefetch(&self, vertex: u32) {
        prefetch(self.floats, (vertex as usize).wrapping_mul(self.stride));
    }

    #[inline(always)]
    pub fn get(&self, vertex: u32) -> Option<Vec4> {
        ((vertex as usize) < self.len).then(|| self.at(vertex))
    }
}

impl std::fmt::Debug for PositionData<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} positions in {}D", self.len, self.dimension)
    }
}
