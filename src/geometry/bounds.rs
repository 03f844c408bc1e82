//! Bounding boxes and spheres, and the tests that cull them.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::RoundedVolume;
use super::strict::{Strict, TINY};

/// More than a distance can lose when its tiny terms count as zero.
const FLUSHED: f64 = 64.0 * f32::MIN_POSITIVE as f64;

/// Where a bounding shape lies against a volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overlap {
    /// Every plane keeps all of it.
    Inside,
    /// One plane removes all of it.
    Outside,
    /// Neither is certain. Near an edge of the volume, the shape may still miss.
    Crossing,
}

/// The twin of `Bounds` in `shaders/shared/bounds.wgsl`: a box in x, y, z and w.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bounds {
    pub low: Vec4,
    pub high: Vec4,
}

/// What a box tells about the primitives in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Inside,
    Outside,
    /// Their outcodes can have these bits, and no others.
    Crossing(u32),
}

impl Verdict {
    pub fn overlap(self) -> Overlap {
        match self {
            Self::Inside => Overlap::Inside,
            Self::Outside => Overlap::Outside,
            Self::Crossing(_) => Overlap::Crossing,
        }
    }
}

impl Bounds {
    /// The box of primitives that have a bad index or position. It is inverted, and counts as
    /// crossing every plane, so those primitives are always looked at one by one.
    const UNKNOWN: Self = Self {
        low: Vec4::MAX,
        high: Vec4::MIN,
    };

    pub fn around(points: impl IntoIterator<Item = Vec4>) -> Self {
        let (mut bounds, mut poison) = (Self::UNKNOWN, Vec4::ZERO);
        for point in points {
            bounds.low = bounds.low.min(point);
            bounds.high = bounds.high.max(point);
            poison += point * 0.0;
        }
        if poison.is_nan() {
            return Self::UNKNOWN;
        }
        Self {
            low: bounds.low.flushed(),
            high: bounds.high.flushed(),
        }
    }

    fn is_unknown(&self) -> bool {
        self.low.x > self.high.x
    }

    pub fn enclosing(children: &[Self]) -> Self {
        if children.iter().any(Self::is_unknown) {
            return Self::UNKNOWN;
        }
        Self::around(children.iter().flat_map(|child| [child.low, child.high]))
    }

    /// Rounding is monotonic, so no point in the box has a computed distance beyond those of its
    /// two extreme corners: the test needs no margin to agree with the outcodes.
    #[inline]
    pub fn against(&self, volume: &RoundedVolume) -> Verdict {
        self.judge(volume, 0.0, |least| least >= 0.0)
    }

    /// As [`against`](Self::against), but a box that comes within `margin` of a plane crosses it too.
    pub fn against_or_near(&self, volume: &RoundedVolume, margin: f32) -> Verdict {
        self.judge(volume, margin, |least| least > margin)
    }

    /// Whether it may hold any of some points, which are sorted by x.
    pub fn may_hold(&self, points: &[Vec3]) -> bool {
        /// Looking into a box costs about as much as testing this many points.
        const TESTED: usize = 64;
        let (low, high) = (self.low.truncate() - TINY, self.high.truncate() + TINY);
        let from = &points[points.partition_point(|point| point.x < low.x)..];
        let mut level = from.iter().take_while(|point| point.x <= high.x).zip(0..);
        let holds = |&point: &Vec3| low.cmple(point).all() && point.cmple(high).all();
        self.is_unknown() || level.any(|(point, tested)| tested == TESTED || holds(point))
    }

    #[inline(always)]
    fn judge(
        &self,
        volume: &RoundedVolume,
        margin: f32,
        is_inside: impl Fn(f32) -> bool,
    ) -> Verdict {
        if self.is_unknown() {
            return Verdict::Crossing(u32::MAX);
        }
        let mut crossing = 0;
        for (index, &plane) in volume.planes().iter().enumerate() {
            let rising = Vec4::from_array(plane).cmpge(Vec4::ZERO);
            if volume.distance(index, Vec4::select(rising, self.high, self.low)) < -margin {
                return Verdict::Outside;
            }
            let inside =
                is_inside(volume.distance(index, Vec4::select(rising, self.low, self.high)));
            crossing |= u32::from(!inside) << index;
        }
        match crossing {
            0 => Verdict::Inside,
            planes => Verdict::Crossing(planes),
        }
    }
}

pub(super) fn cull_sphere(volume: &RoundedVolume, centre: Vec3, radius: f32) -> Overlap {
    if !(centre.is_finite() && radius.is_finite() && radius >= 0.0) {
        return Overlap::Crossing;
    }
    let (centre, radius) = (centre.extend(1.0).as_dvec4(), f64::from(radius));
    let mut overlap = Overlap::Inside;
    for &plane in volume.planes() {
        let plane = Vec4::from_array(plane).as_dvec4();
        // An f32 distance is four roundings of half an ε, each of at most the sum of its terms.
        let terms = plane.abs().dot(centre.abs()) + radius * plane.truncate().abs().element_sum();
        let reach =
            radius * plane.truncate().length() + 2.0 * f64::from(f32::EPSILON) * terms + FLUSHED;
        let distance = plane.dot(centre);
        if distance < -reach {
            return Overlap::Outside;
        } else if distance < reach {
            overlap = Overlap::Crossing;
        }
    }
    overlap
}
