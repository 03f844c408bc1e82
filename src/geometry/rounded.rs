//! A volume as the engines see it: planes rounded to f32, and the axis-aligned ones picked out.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, prelude::*, u32x4};
use glam::{DVec4, Vec4};

use super::float::lanes;
use super::strict::{Strict, product, sum};
use super::{Plane, set_bits};

/// Planes are scaled until no component of the normal is larger than this. A distance has three such
/// terms, so neither it nor the difference of two distances can overflow for a finite point.
const NORMAL_SIZE: f64 = 0.125;

/// A plane's `d` is clamped to this. Every finite point is on one side of such a plane already.
const LARGEST_OFFSET: f64 = f32::MAX as f64 / 2.0;

/// The twin of `RoundedVolume` in `shaders/shared/volume.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RoundedVolume {
    /// The tightest bound `x ≥ low·w` on each axis, where `low_planes` is not zero.
    pub low: [f32; 3],
    pub plane_count: u32,
    /// The tightest bound `x ≤ high·w` on each axis, where `high_planes` is not zero.
    pub high: [f32; 3],
    /// Zero if a pair of bounds implies `w ≥ 0`, or else the lowest float.
    pub least_w: f32,
    /// The outcode bits of the planes that set `low`.
    pub low_planes: [u32; 4],
    /// The outcode bits of the planes that set `high`.
    pub high_planes: [u32; 4],
    /// Zeros past `plane_count`, which keep everything.
    pub planes: [[f32; 4]; 32],
}

impl RoundedVolume {
    pub fn new(planes: &[Plane]) -> Self {
        let mut rounded = Self::zeroed();
        rounded.plane_count = planes.len() as u32;
        for (index, plane) in planes.iter().enumerate() {
            rounded.planes[index] = scaled(plane.vector(), LARGEST_OFFSET)
                .as_vec4()
                .flushed()
                .to_array();
            rounded.note_bound(index);
        }
        let bounded = |axis: usize| {
            rounded.low_planes[axis] != 0
                && rounded.high_planes[axis] != 0
                && rounded.low[axis] < rounded.high[axis]
        };
        rounded.least_w = if (0..3).any(bounded) { 0.0 } else { f32::MIN };
        rounded
    }

    pub fn planes(&self) -> &[[f32; 4]] {
        &self.planes[..self.plane_count as usize]
    }

    /// The axis that plane `index` is perpendicular to, if any.
    pub fn axis_of(&self, index: usize) -> Option<usize> {
        only_axis(Vec4::from_array(self.planes[index]).as_dvec4())
    }

    /// A plain distance at least this large has the bits of the strict one, and needs no second look.
    ///
    /// The two can differ only in a product below 2⁻¹²⁵. A sum forgets a term that is 2²⁶ times
    /// smaller than itself, so after three sums they can still differ only below 2⁻⁴⁷.
    pub const CLEAR_OF_TINY: f32 = 1.0 / (1u64 << 46) as f32;

    /// The distance that decides every side, on every engine: `a·x + (b·y + (c·z + d·w))` in
    /// [strict](super::strict) arithmetic. The point's `w` must be flushed already.
    #[inline(always)]
    pub fn distance(&self, plane: usize, point: Vec4) -> f32 {
        let [a, b, c, d] = self.planes[plane];
        let plain = a * point.x + (b * point.y + (c * point.z + d * point.w));
        if plain.abs() <= Self::CLEAR_OF_TINY {
            self.distance_near_zero(plane, point)
        } else {
            plain
        }
    }

    #[cold]
    fn distance_near_zero(&self, plane: usize, point: Vec4) -> f32 {
        let [x, y, z, w] = product(self.planes[plane].into(), point).to_array();
        sum(x, sum(y, sum(z, w)))
    }

    /// The outcode of a finite point.
    #[inline]
    pub fn outcode(&self, point: Vec4) -> u32 {
        self.outcode_among(point, u32::MAX)
    }

    /// The same, for a point that is known to be inside all planes but these.
    #[inline(always)]
    pub fn outcode_among(&self, point: Vec4, planes: u32) -> u32 {
        let point = point.flushed();
        let bit = |plane| u32::from(self.distance(plane, point) < 0.0) << plane;
        set_bits(planes & self.all_planes()).map(bit).sum()
    }

    /// A bit for each plane.
    #[inline(always)]
    pub fn all_planes(&self) -> u32 {
        u32::MAX.unbounded_shr(32 - self.plane_count)
    }

    /// Moves a new vertex exactly onto each axis-aligned plane that made it, which are the bits of
    /// `on_planes`. If rounding left it outside another axis-aligned plane, it moves onto that too.
    #[inline(always)]
    pub fn snap(&self, point: Vec4, on_planes: u32) -> Vec4 {
        dispatch!(Level::baseline(), simd => self.snap_with(simd, point, on_planes))
    }

    /// The same, with the caller's vector instructions.
    #[inline(always)]
    pub fn snap_with<S: Simd>(&self, simd: S, point: Vec4, on_planes: u32) -> Vec4 {
        // Each bound is read with the word after it, whose lane has no planes.
        let floats: &[f32] = bytemuck::cast_slice(std::slice::from_ref(self));
        let mut low = Vec4::from_slice(&floats[offset_of!(Self, low) / 4..]);
        let mut high = Vec4::from_slice(&floats[offset_of!(Self, high) / 4..]);
        let mut point = point;
        if point.w != 1.0 {
            std::hint::cold_path();
            point.w = if point.w < self.least_w {
                self.least_w
            } else {
                point.w
            };
            (low, high) = (
                product(low, Vec4::splat(point.w)),
                product(high, Vec4::splat(point.w)),
            );
        }
        let (low, low_planes) = (lanes(simd, low), u32x4::from_slice(simd, &self.low_planes));
        let (high, high_planes) = (
            lanes(simd, high),
            u32x4::from_slice(simd, &self.high_planes),
        );
        let point = lanes(simd, point);
        let point = point
            .simd_lt(low)
            .select(low_planes, low_planes & on_planes)
            .simd_eq(0)
            .select(point, low);
        let point = point
            .simd_gt(high)
            .select(high_planes, high_planes & on_planes)
            .simd_eq(0)
            .select(point, high);
        Vec4::from_array(point.into())
    }

    fn note_bound(&mut self, index: usize) {
        let Some(axis) = self.axis_of(index) else {
            return;
        };
        let plane = self.planes[index];
        // Adding zero turns −0 into 0, which is what people expect to find in their files.
        let bound = -plane[3] / plane[axis] + 0.0;
        let (tightest, planes) = if plane[axis] > 0.0 {
            (&mut self.low[axis], &mut self.low_planes[axis])
        } else {
            (&mut self.high[axis], &mut self.high_planes[axis])
        };
        let tighter = (bound > *tightest) == (plane[axis] > 0.0);
        if *planes != 0 && bound == *tightest {
            *planes |= 1 << index;
        } else if bound.is_finite() && (*planes == 0 || tighter) {
            (*tightest, *planes) = (bound, 1 << index);
        }
    }
}

pub(super) fn only_axis(plane: DVec4) -> Option<usize> {
    let mut axes = (0..3).filter(|&axis| plane[axis] != 0.0);
    axes.next().filter(|_| axes.next().is_none())
}

/// Scales a plane to [`NORMAL_SIZE`], and limits its `d`.
///
/// An axis-aligned plane gets a power of two for its normal, so that its sides are exact. Any
/// other is scaled by a power of two, so that coefficients which f32 can hold stay as they are.
pub(super) fn scaled(plane: DVec4, largest_offset: f64) -> DVec4 {
    let largest = plane.truncate().abs().max_element();
    let divisor = if largest == 0.0 {
        plane.w.abs()
    } else if only_axis(plane).is_some() {
        largest
    } else {
        next_power_of_two(largest)
    };
    let mut scaled = plane / divisor * NORMAL_SIZE;
    scaled.w = scaled.w.clamp(-largest_offset, largest_offset);
    scaled
}

/// The least power of two that is not below `size`, within the normal numbers. It is found from the
/// bits, because `log2` does not round alike on every system.
fn next_power_of_two(size: f64) -> f64 {
    const SIGNIFICAND: u64 = (1 << 52) - 1;
    let size = size.clamp(f64::MIN_POSITIVE, f64::MAX / 2.0);
    f64::from_bits((size.to_bits() + SIGNIFICAND) & !SIGNIFICAND)
}
