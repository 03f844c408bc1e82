//! Small facts about points, which several modules need.

use glam::{DVec2, DVec3};

/// A hash key that is equal for equal positions, whether they are `f32` or `f64`.
pub(crate) fn position_key<T: Into<f64>, const N: usize>(position: [T; N]) -> [u64; N] {
    // Adding zero turns −0 into 0. The two are equal, but their bits are not.
    position.map(|coordinate| (coordinate.into() + 0.0).to_bits())
}

/// The segment may have no length.
pub(crate) fn distance_to_segment(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}

/// The unit vector along one of any length, even one whose square would overflow.
pub(crate) fn direction(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}

/// What an infinite value counts as in a cut by values: the most that every engine computes with alike.
pub(crate) const INFINITE_VALUE: f32 = 1e37;

/// A value to cut by, within what a single can hold. NaN stays so.
#[inline]
pub(crate) fn bounded(value: f64) -> f64 {
    match value.is_infinite() {
        true => f64::from(INFINITE_VALUE).copysign(value),
        false => value.clamp(f32::MIN.into(), f32::MAX.into()),
    }
}

/// Twice the area of a triangle, positive if it runs anticlockwise. Its sign is exact.
#[inline]
pub(crate) fn orient(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let point = |DVec2 { x, y }| robust::Coord { x, y };
    robust::orient2d(point(a), point(b), point(c))
}
