//! Small facts about points, which several modules need.

use glam::DVec3;

/// A hash key that is equal for equal positions, whether they are `f32` or `f64`.
pub(crate) fn position_key<T: Into<f64>, const N: usize>(position: [T; N]) -> [u64; N] {
    // Adding zero turns −0 into 0. The two are equal, but their bits are not.
    position.map(|coordinate| (coordinate.into() + 0.0).to_bits())
}

/// The point of a segment, which may have no length, that is nearest to `point`.
pub(crate) fn nearest_on_segment(point: DVec3, [from, to]: [DVec3; 2]) -> DVec3 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    from.lerp(to, along.clamp(0.0, 1.0))
}

pub(crate) fn distance_to_segment(point: DVec3, ends: [DVec3; 2]) -> f64 {
    point.distance(nearest_on_segment(point, ends))
}

/// The unit vector along one of any length, even one whose square would overflow.
pub(crate) fn direction(vector: DVec3) -> Option<DVec3> {
    (vector / vector.abs().max_element()).try_normalize()
}
