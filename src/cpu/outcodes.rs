//! Stage 1: an outcode for each vertex, many vertices at a time.

use bytemuck::Pod;
use fearless_simd::{dispatch, prelude::*};
use rayon::prelude::*;

use crate::geometry::columns::{BLOCK, Columns, TASK, distances, finite, level, strict_distances};
use crate::geometry::{PositionData, RoundedVolume};
use crate::slices::set_length;

/// An outcode as it is stored: a byte for up to eight planes, or a word.
///
/// All ones marks a vertex that is not finite or does not exist. A sound vertex that is outside every
/// plane has the same code, so the position must be read to tell the two apart.
pub(super) trait Code: Pod + Send + Sync + Into<u32> {
    const SUSPECT: Self;

    fn truncate(bits: u32) -> Self;
}

impl Code for u8 {
    const SUSPECT: Self = Self::MAX;

    #[inline(always)]
    fn truncate(bits: u32) -> Self {
        bits as Self
    }
}

impl Code for u32 {
    const SUSPECT: Self = Self::MAX;

    #[inline(always)]
    fn truncate(bits: u32) -> Self {
        bits
    }
}

pub(super) fn outcodes<C: Code>(
    points: PositionData<'_>,
    volume: &RoundedVolume,
    codes: &mut Vec<C>,
) {
    set_length(codes, points.len);
    let level = level();
    let tasks = codes.par_chunks_mut(TASK).enumerate();
    tasks.for_each(|(task, codes)| {
        dispatch!(level, simd => fill(simd, points, task * TASK, volume, codes));
    });
}

#[inline(always)]
fn fill<S: Simd, C: Code>(
    simd: S,
    points: PositionData<'_>,
    first: usize,
    volume: &RoundedVolume,
    codes: &mut [C],
) {
    let axes = Vec::from_iter((0..volume.planes().len()).map(|plane| volume.axis_of(plane)));
    let (mut columns, mut bits) = (Columns::new(), [0; BLOCK]);
    for (block, codes) in codes.chunks_mut(BLOCK).enumerate() {
        columns.load(points, first + block * BLOCK, codes.len());
        let near_zero = block_outcodes(simd, &columns, volume, &axes, &mut bits);
        if near_zero {
            look_again(simd, &columns, volume, &mut bits);
        }
        for (code, bits) in codes.iter_mut().zip(bits) {
            *code = C::truncate(bits);
        }
    }
}

/// The outcodes of a block of points. `axes` has the axis that each plane is perpendicular to, if any.
///
/// It uses plain arithmetic, and returns whether any distance was too near zero for that.
#[inline(always)]
fn block_outcodes<S: Simd>(
    simd: S,
    columns: &Columns,
    volume: &RoundedVolume,
    axes: &[Option<usize>],
    bits: &mut [u32; BLOCK],
) -> bool {
    /// Vectors at a time: they share the fetch of each plane, and their codes stay in registers.
    const GROUP: usize = 4;
    let zero = S::u32s::splat(simd, 0);
    let (mut nearest, mut has_nan) = (S::f32s::splat(simd, f32::MAX), false);
    for first in (0..BLOCK).step_by(GROUP * S::f32s::LEN) {
        let row = |member: usize| first + member * S::f32s::LEN;
        let mut group = [zero; GROUP];
        for (index, (&plane, &axis)) in volume.planes().iter().zip(axes).enumerate() {
            let bit = S::u32s::splat(simd, 1 << index);
            for (member, codes) in group.iter_mut().enumerate() {
                let distances = match axis {
                    // The other two terms are zero, and change nothing.
                    Some(axis) => {
                        columns.vector(simd, axis, row(member)) * plane[axis]
                            + columns.vector(simd, 3, row(member)) * plane[3]
                    }
                    None => distances::<S>(plane, columns.vectors(simd, row(member))),
                };
                *codes |= distances.simd_lt(0.0).select(bit, zero);
                nearest = nearest.min(distances.abs());
            }
        }
        for (member, codes) in group.into_iter().enumerate() {
            let finite = finite::<S>(columns.vectors(simd, row(member)));
            has_nan |= !finite.all_true();
            let codes = finite.select(codes, !zero);
            codes.store_slice(&mut bits[row(member)..row(member + 1)]);
        }
    }
    // A NaN may have hidden a small distance from `min`.
    has_nan || !nearest.simd_ge(RoundedVolume::CLEAR_OF_TINY).all_true()
}

/// Works a block's outcodes out again, in strict arithmetic.
#[inline(always)]
fn look_again<S: Simd>(
    simd: S,
    columns: &Columns,
    volume: &RoundedVolume,
    bits: &mut [u32; BLOCK],
) {
    let zero = S::u32s::splat(simd, 0);
    for row in (0..BLOCK).step_by(S::f32s::LEN) {
        let (point, mut codes) = (columns.vectors(simd, row), zero);
        for (index, &plane) in volume.planes().iter().enumerate() {
            let outside = strict_distances(simd, plane, point).simd_lt(0.0);
            codes |= outside.select(S::u32s::splat(simd, 1 << index), zero);
        }
        let codes = finite::<S>(point).select(codes, !zero);
        codes.store_slice(&mut bits[row..row + S::f32s::LEN]);
    }
}
