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

/// The same with at least nine digits right, even for three points that are in line but for rounding.
#[inline]
pub(crate) fn orient_closely(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let (left, right) = ((a.x - c.x) * (b.y - c.y), (a.y - c.y) * (b.x - c.x));
    match (left - right).abs() > 1e-6 * (left.abs() + right.abs()) {
        true => left - right,
        false => orient_of_sliver(a, b, c),
    }
}

/// It carries what each difference and each product loses to rounding.
fn orient_of_sliver(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let sign = orient(a, b, c);
    let from_c = |point: DVec2| {
        let high = point - c;
        let taken = point - high;
        (high, (point - (high + taken)) + (taken - c))
    };
    let ((a, a_low), (b, b_low)) = (from_c(a), from_c(b));
    let right = a.y * b.x;
    let area = a.x.mul_add(b.y, -right) + a.y.mul_add(-b.x, right);
    let area = area + (a.perp_dot(b_low) + a_low.perp_dot(b));
    if area * sign.signum() > 0.0 && sign != 0.0 {
        area
    } else {
        sign
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The differences of these whole numbers need more bits than a double has.
    #[test]
    fn a_slivers_area_has_nine_digits_right() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let mut point = |size: f64| (size * DVec2::new(random.f64(), random.f64())).round();
            let (a, b) = (point(1e9), point(1e18));
            let c = a.lerp(b, random.f64()).round();
            let [p, q] = [a, b].map(|end| [0, 1].map(|axis| end[axis] as i128 - c[axis] as i128));
            let right = (p[0] * q[1] - p[1] * q[0]) as f64;
            assert!((orient_closely(a, b, c) - right).abs() <= 1e-9 * right.abs());
        }
    }
}
