//! A volume as the engines see it: planes rounded to f32, and the axis-aligned ones picked out.

use bytemuck::{Pod, Zeroable};
use glam::{DVec4, Vec4};

use super::Plane;
use super::strict::{Strict, product, sum};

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
    /// A distance of at most this size counts as zero. Only a capped cut has a thickness.
    pub thickness: f32,
    padding: [u32; 3],
    /// Zeros past `plane_count`, which keep everything.
    pub planes: [[f32; 4]; 32],
}

impl RoundedVolume {
    pub fn new(planes: &[Plane]) -> Self {
        let mut rounded = Self::zeroed();
        rounded.plane_count = planes.len() as u32;
        for (index, plane) in planes.iter().enumerate() {
            rounded.planes[index] = round(plane.vector());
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
    const CLEAR_OF_TINY: f32 = 1.0 / (1u64 << 46) as f32;

    /// A plain distance that is larger than this in size is the true one.
    #[inline(always)]
    pub fn doubtful_up_to(&self) -> f32 {
        self.thickness.max(Self::CLEAR_OF_TINY)
    }

    /// The distance that decides every side, on every engine: `a·x + (b·y + (c·z + d·w))` in
    /// [strict](super::strict) arithmetic, or zero within the thickness. The point's `w` must be
    /// flushed already.
    #[inline(always)]
    pub fn distance(&self, plane: usize, point: Vec4) -> f32 {
        let [a, b, c, d] = self.planes[plane];
        let plain = a * point.x + (b * point.y + (c * point.z + d * point.w));
        if plain.abs() <= self.doubtful_up_to() {
            self.distance_near_zero(plane, point)
        } else {
            plain
        }
    }

    #[cold]
    fn distance_near_zero(&self, plane: usize, point: Vec4) -> f32 {
        let [x, y, z, w] = product(self.planes[plane].into(), point).to_array();
        let distance = sum(x, sum(y, sum(z, w)));
        if distance.abs() <= self.thickness {
            0.0
        } else {
            distance
        }
    }

    /// Makes every point within about `reach` of a plane, on each axis, count as on it.
    pub fn thicken(&mut self, reach: f32) {
        let size = |&[a, b, c, _]: &[f32; 4]| a.abs() + b.abs() + c.abs();
        self.thickness = product(reach, self.planes().iter().map(size).fold(0.0, f32::max));
    }

    /// The outcode of a finite point.
    #[inline]
    pub fn outcode(&self, point: Vec4) -> u32 {
        let point = point.flushed();
        let bit = |plane| u32::from(self.distance(plane, point) < 0.0) << plane;
        (0..self.planes().len()).map(bit).sum()
    }

    /// Moves a new vertex exactly onto each axis-aligned plane that made it, which are the bits of
    /// `on_planes`. If rounding left it outside another axis-aligned plane, it moves onto that too.
    #[inline(always)]
    pub fn snap(&self, point: Vec4, on_planes: u32) -> Vec4 {
        let mut snapped = point.to_array();
        let w = if snapped[3] < self.least_w {
            self.least_w
        } else {
            snapped[3]
        };
        for (axis, coordinate) in snapped[..3].iter_mut().enumerate() {
            if self.low_planes[axis] != 0 {
                let low = product(self.low[axis], w);
                if self.low_planes[axis] & on_planes != 0 || *coordinate < low {
                    *coordinate = low;
                }
            }
            if self.high_planes[axis] != 0 {
                let high = product(self.high[axis], w);
                if self.high_planes[axis] & on_planes != 0 || *coordinate > high {
                    *coordinate = high;
                }
            }
        }
        Vec4::new(snapped[0], snapped[1], snapped[2], w)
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

fn only_axis(plane: DVec4) -> Option<usize> {
    let mut axes = (0..3).filter(|&axis| plane[axis] != 0.0);
    axes.next().filter(|_| axes.next().is_none())
}

/// Scales a plane to [`NORMAL_SIZE`] and rounds it.
///
/// An axis-aligned plane gets a power of two for its normal, so that its sides are exact. Any
/// other is scaled by a power of two, so that coefficients which f32 can hold stay as they are.
fn round(plane: DVec4) -> [f32; 4] {
    let largest = plane.truncate().abs().max_element();
    let divisor = if largest == 0.0 {
        plane.w.abs()
    } else if only_axis(plane).is_some() {
        largest
    } else {
        next_power_of_two(largest)
    };
    let mut scaled = plane / divisor * NORMAL_SIZE;
    scaled.w = scaled.w.clamp(-LARGEST_OFFSET, LARGEST_OFFSET);
    scaled.as_vec4().flushed().to_array()
}

/// The least power of two that is not below `size`, within the normal numbers. It is found from the
/// bits, because `log2` does not round alike on every system.
fn next_power_of_two(size: f64) -> f64 {
    const SIGNIFICAND: u64 = (1 << 52) - 1;
    let size = size.clamp(f64::MIN_POSITIVE, f64::MAX / 2.0);
    f64::from_bits((size.to_bits() + SIGNIFICAND) & !SIGNIFICAND)
}
