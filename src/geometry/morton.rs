//! Sorting primitives along a Z-order curve (Morton, 1966).

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::{IndexData, PositionData};

/// Bits for each axis: three of them fill a u64.
const BITS: u32 = 21;

/// The primitives in the curve's order, each by its first corner. Unsound ones come last.
pub(super) fn order(points: PositionData<'_>, indices: IndexData<'_>, corners: usize) -> Vec<u32> {
    let count = indices.len() / corners;
    let place = |primitive: usize| {
        let corner = points.get(indices.at(primitive * corners));
        corner.map(Vec4::truncate).filter(|point| point.is_finite())
    };
    let widen = |(low, high): (Vec3, Vec3), point| (low.min(point), high.max(point));
    let (low, high) = (0..count)
        .filter_map(place)
        .fold((Vec3::MAX, Vec3::MIN), widen);
    let (low, high) = (low.as_dvec3(), high.as_dvec3());
    let cells_per_unit = f64::from((1 << BITS) - 1) / (high - low).max_element();

    let key = |point: Vec3| {
        let cell = ((point.as_dvec3() - low) * cells_per_unit).as_u64vec3();
        let interleave = |bit: u32| ((cell >> bit) & 1u64).dot([1, 2, 4].into()) << (3 * bit);
        (0..BITS).map(interleave).sum::<u64>()
    };
    let keyed = |primitive| (place(primitive).map_or(u64::MAX, key), primitive as u32);
    let mut sorted: Vec<_> = (0..count).into_par_iter().map(keyed).collect();
    sorted.par_sort_unstable();
    sorted.into_iter().map(|(_, primitive)| primitive).collect()
}
