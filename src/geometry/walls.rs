//! A volume as the engines see it: planes rounded to f32, and the axis-aligned ones picked out.

use bytemuck::{Pod, Zeroable};
use glam::{BVec4A, DVec4, Vec3, Vec4};

use super::Plane;

/// The size of a rounded plane's largest normal component, at most. Three terms of an eighth
/// leave the distance of any finite point, and the difference of two distances, short of overflow.
const NORMAL_SIZE: f64 = 0.125;

/// With `d` this large, every finite point is on one side, so a larger one changes nothing.
const LARGEST_OFFSET: f64 = f32::MAX as f64 / 2.0;

/// The twin of `Walls` in `shaders/shared/volume.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Walls {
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

impl Walls {
    pub fn new(planes: &[Plane]) -> Self {
        let mut walls = Self::zeroed();
        walls.plane_count = planes.len() as u32;
        for (index, plane) in planes.iter().enumerate() {
            walls.planes[index] = rounded(plane.vector());
            walls.note_bound(index);
        }
        let bounded = |axis: usize| {
            walls.low_planes[axis] != 0
                && walls.high_planes[axis] != 0
                && walls.low[axis] < walls.high[axis]
        };
        walls.least_w = if (0..3).any(bounded) { 0.0 } else { f32::MIN };
        walls
    }

    pub fn planes(&self) -> &[[f32; 4]] {
        &self.planes[..self.plane_count as usize]
    }

    /// The axis that plane `index` is perpendicular to, if any.
    pub fn axis_of(&self, index: usize) -> Option<usize> {
        only_axis(Vec4::from_array(self.planes[index]).as_dvec4())
    }

    /// Every side on the host is decided by this sum, in this order and never fused.
    #[inline(always)]
    pub fn distance(plane: [f32; 4], point: Vec4) -> f32 {
        let [a, b, c, d] = plane;
        a * point.x + (b * point.y + (c * point.z + d * point.w))
    }

    /// The outcode of a finite point.
    #[inline]
    pub fn outcode(&self, point: Vec4) -> u32 {
        let bit = |(index, &plane)| u32::from(Self::distance(plane, point) < 0.0) << index;
        self.planes().iter().enumerate().map(bit).sum()
    }

    /// Puts a new vertex exactly on the axis-aligned planes among `on_planes`, and within the rest.
    #[inline]
    pub fn snap(&self, point: Vec4, on_planes: u32) -> Vec4 {
        let w = Vec4::splat(point.w.max(self.least_w));
        let any_of = |planes: [u32; 4], wanted: u32| {
            BVec4A::from_array(planes.map(|planes| planes & wanted != 0))
        };
        let low = Vec3::from(self.low).extend(1.0) * w;
        let to_low =
            any_of(self.low_planes, on_planes) | any_of(self.low_planes, !0) & point.cmplt(low);
        let raised = Vec4::select(to_low | BVec4A::new(false, false, false, true), low, point);
        let high = Vec3::from(self.high).extend(1.0) * w;
        let to_high =
            any_of(self.high_planes, on_planes) | any_of(self.high_planes, !0) & raised.cmpgt(high);
        Vec4::select(to_high, high, raised)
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
fn rounded(plane: DVec4) -> [f32; 4] {
    let largest = plane.truncate().abs().max_element();
    let divisor = if largest == 0.0 {
        plane.w.abs()
    } else if only_axis(plane).is_some() {
        largest
    } else {
        2f64.powi((largest.log2().ceil() as i32).clamp(f64::MIN_EXP, f64::MAX_EXP - 1))
    };
    let mut scaled = plane / divisor * NORMAL_SIZE;
    scaled.w = scaled.w.clamp(-LARGEST_OFFSET, LARGEST_OFFSET);
    scaled.as_vec4().to_array()
}
