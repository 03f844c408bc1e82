//! Stage 1: an outcode for each vertex, many vertices at a time.

use bytemuck::Pod;
use fearless_simd::{dispatch, prelude::*};
use glam::Vec3;
use rayon::prelude::*;

use crate::geometry::columns::{BLOCK, Columns, TASK, distances, finite, level, strict_distances};
use crate::geometry::{Gauge, PositionData, RoundedVolume, set_bits};
use crate::slices::set_length;

/// An outcode as it is stored: a byte for up to eight planes, or a word.
///
/// All ones marks a vertex that is not finite, does not exist, or is within the gauge's margin of a plane. A vertex
/// that is outside every plane has the same code, so the position must be read to tell them apart.
pub(super) trait Code: Pod + Send + Sync + Into<u32> {
    const SUSPECT: Self;
    const PER_WORD: u32 = (4 / size_of::<Self>()) as u32;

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

/// An axis-aligned plane in 3D, as the axis and the last coordinate on it that is inside.
#[derive(Clone, Copy)]
enum Threshold {
    Below(usize, f32),
    Above(usize, f32),
}

impl Threshold {
    /// Distances are monotonic, so a bisection finds the very float where the side changes.
    fn of(volume: &RoundedVolume, plane: usize) -> Option<Self> {
        let axis = volume.axis_of(plane)?;
        let sign = volume.planes[plane][axis].signum();
        let inwards =
            |place: i64| f32::from_bits(place.unsigned_abs() as u32).copysign(place as f32) * sign;
        let is_inside =
            |place| volume.distance(plane, (Vec3::AXES[axis] * inwards(place)).extend(1.0)) >= 0.0;
        let end = i64::from(f32::INFINITY.to_bits());
        let (mut outside, mut inside) = (-end, end);
        while inside - outside > 1 {
            let middle = outside.midpoint(inside);
            *if is_inside(middle) {
                &mut inside
            } else {
                &mut outside
            } = middle;
        }
        Some(if sign > 0.0 {
            Self::Below(axis, inwards(inside))
        } else {
            Self::Above(axis, inwards(inside))
        })
    }
}

/// An outcode for each vertex, in `words`, and then at least a word of suspect ones.
pub(super) fn outcodes<'a, C: Code>(
    points: PositionData<'_>,
    tester: &Tester<'_>,
    words: &'a mut Vec<u32>,
) -> &'a [C] {
    set_length(words, points.len.div_ceil(C::PER_WORD as usize) + 1);
    let (codes, rest) = bytemuck::cast_slice_mut::<u32, C>(words).split_at_mut(points.len);
    rest.fill(C::SUSPECT);
    let level = level();
    let tasks = codes.par_chunks_mut(TASK).enumerate();
    tasks.for_each(|(task, codes)| {
        dispatch!(level, simd => fill(simd, points, task * TASK, tester, codes));
    });
    bytemuck::cast_slice(words)
}

#[inline(always)]
fn fill<S: Simd, C: Code>(
    simd: S,
    points: PositionData<'_>,
    first: usize,
    tester: &Tester<'_>,
    codes: &mut [C],
) {
    let (mut columns, mut bits) = (Columns::new(), [0; BLOCK]);
    for (block, codes) in codes.chunks_mut(BLOCK).enumerate() {
        columns.load(points, first + block * BLOCK, codes.len());
        tester.outcodes(simd, &columns, u32::MAX, &mut bits);
        for (code, bits) in codes.iter_mut().zip(bits) {
            *code = C::truncate(bits);
        }
    }
}

/// Tests blocks of points against a volume.
pub(super) struct Tester<'a> {
    volume: &'a RoundedVolume,
    margin: f32,
    /// One for each plane that is axis-aligned, if there is no margin.
    thresholds: Vec<Option<Threshold>>,
}

impl<'a> Tester<'a> {
    pub fn new(gauge: &'a Gauge<'_>) -> Self {
        let (volume, margin) = (gauge.rounded(), gauge.margin());
        let is_sharp = gauge.mesh.points.dimension == 3 && margin == 0.0;
        let threshold = |plane| is_sharp.then(|| Threshold::of(volume, plane))?;
        Self {
            volume,
            margin,
            thresholds: (0..volume.planes().len()).map(threshold).collect(),
        }
    }

    /// The outcodes of points that are known to be inside all planes but these.
    #[inline(always)]
    pub fn outcodes<S: Simd>(
        &self,
        simd: S,
        columns: &Columns,
        planes: u32,
        bits: &mut [u32; BLOCK],
    ) {
        if self.plain_outcodes(simd, columns, planes & self.volume.all_planes(), bits) {
            look_again(simd, columns, self, bits);
        }
    }

    /// In plain arithmetic. Returns whether any distance was too near zero for that.
    #[inline(always)]
    fn plain_outcodes<S: Simd>(
        &self,
        simd: S,
        columns: &Columns,
        planes: u32,
        bits: &mut [u32; BLOCK],
    ) -> bool {
        /// Vectors at a time: they share the fetch of each plane, and their codes stay in registers.
        const GROUP: usize = 4;
        let zero = S::u32s::splat(simd, 0);
        let reach = self.margin.max(RoundedVolume::CLEAR_OF_TINY);
        let mut near_zero = zero.simd_gt(zero);
        for first in (0..BLOCK).step_by(GROUP * S::f32s::LEN) {
            let row = |member: usize| first + member * S::f32s::LEN;
            let mut group = [zero; GROUP];
            for index in set_bits(planes) {
                let bit = S::u32s::splat(simd, 1 << index);
                let members = group.iter_mut().zip((first..).step_by(S::f32s::LEN));
                match self.thresholds[index] {
                    Some(Threshold::Below(axis, least)) => {
                        for (codes, row) in members {
                            *codes |= columns
                                .vector(simd, axis, row)
                                .simd_lt(least)
                                .select(bit, zero);
                        }
                    }
                    Some(Threshold::Above(axis, most)) => {
                        for (codes, row) in members {
                            *codes |= columns
                                .vector(simd, axis, row)
                                .simd_gt(most)
                                .select(bit, zero);
                        }
                    }
                    None => {
                        for (codes, row) in members {
                            let distances = distances::<S>(
                                self.volume.planes[index],
                                columns.vectors(simd, row),
                            );
                            *codes |= distances.simd_lt(0.0).select(bit, zero);
                            near_zero |= distances.abs().simd_le(reach);
                        }
                    }
                }
            }
            for (member, codes) in group.into_iter().enumerate() {
                let codes = finite::<S>(columns.vectors(simd, row(member))).select(codes, !zero);
                codes.store_slice(&mut bits[row(member)..row(member + 1)]);
            }
        }
        near_zero.any_true()
    }
}

/// Works a block's outcodes out again, in strict arithmetic.
#[inline(always)]
fn look_again<S: Simd>(
    simd: S,
    columns: &Columns,
    &Tester { volume, margin, .. }: &Tester<'_>,
    bits: &mut [u32; BLOCK],
) {
    let zero = S::u32s::splat(simd, 0);
    for row in (0..BLOCK).step_by(S::f32s::LEN) {
        let (point, mut codes) = (columns.vectors(simd, row), zero);
        for (index, &plane) in volume.planes().iter().enumerate() {
            let distances = strict_distances(simd, plane, point);
            codes |= distances
                .simd_lt(0.0)
                .select(S::u32s::splat(simd, 1 << index), zero);
            codes |= distances.abs().simd_lt(margin).select(!zero, zero);
        }
        let codes = finite::<S>(point).select(codes, !zero);
        codes.store_slice(&mut bits[row..row + S::f32s::LEN]);
    }
}
