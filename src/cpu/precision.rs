//! What the cut does differently in singles and in doubles: how it reads a vertex, and how it stores a new one.

use fearless_simd::Simd;
use glam::{DVec4, Vec4};

use crate::geometry::strict::Strict;
use crate::geometry::{Blend, Float, Gauge, NewVertex, RoundedVolume, Stretch, Vector};

pub(super) trait Coordinate: Float {
    fn position(gauge: &Gauge<'_>, vertex: u32) -> Self::Vector;
    fn plane(gauge: &Gauge<'_>, plane: usize) -> Self::Vector;

    /// Snaps a vertex that `planes` made, adds it to a stretch and returns its number.
    fn add_vertex(
        simd: impl Simd,
        gauge: &Gauge<'_>,
        stretch: &mut Stretch,
        made: (Self::Vector, u32),
        blend: Blend,
    ) -> u32;

    /// The distances of three vertices, whose positions are in `columns`, as [`Gauge::distance`] has them.
    #[inline(always)]
    fn distances(
        gauge: &Gauge<'_>,
        plane: usize,
        ids: [u32; 3],
        columns: &[Self::Vector; 4],
    ) -> Self::Vector {
        let coefficients = Self::plane(gauge, plane);
        let term = |axis: usize| Self::Vector::splat(coefficients[axis]) * columns[axis];
        let plain = term(0) + (term(1) + (term(2) + term(3)));
        let doubtful = match gauge.margin() > RoundedVolume::CLEAR_OF_TINY {
            true => gauge.margin(),
            false => RoundedVolume::CLEAR_OF_TINY,
        };
        match plain.abs().reaches(Self::nearest(doubtful.into())) {
            true => distances_near_zero::<Self>(gauge, plane, ids),
            false => plain,
        }
    }
}

#[cold]
fn distances_near_zero<T: Float>(gauge: &Gauge<'_>, plane: usize, ids: [u32; 3]) -> T::Vector {
    let [a, b, c] = ids.map(|vertex| T::nearest(gauge.distance(plane, vertex)));
    [a, b, c, a].into()
}

impl Coordinate for f32 {
    #[inline(always)]
    fn position(gauge: &Gauge<'_>, vertex: u32) -> Vec4 {
        gauge.mesh.points.at(vertex).flushed()
    }

    #[inline(always)]
    fn plane(gauge: &Gauge<'_>, plane: usize) -> Vec4 {
        gauge.rounded().planes[plane].into()
    }

    #[inline(always)]
    fn add_vertex(
        simd: impl Simd,
        gauge: &Gauge<'_>,
        stretch: &mut Stretch,
        (position, planes): (Vec4, u32),
        blend: Blend,
    ) -> u32 {
        let position = gauge.rounded().snap_with(simd, position, planes).into();
        stretch.add_vertex(gauge.mesh.points.len, NewVertex { position, blend })
    }
}

impl Coordinate for f64 {
    #[inline(always)]
    fn position(gauge: &Gauge<'_>, vertex: u32) -> DVec4 {
        gauge.mesh.point(vertex).flushed()
    }

    #[inline(always)]
    fn plane(gauge: &Gauge<'_>, plane: usize) -> DVec4 {
        gauge.plane(plane)
    }

    #[inline(always)]
    fn add_vertex(
        _: impl Simd,
        gauge: &Gauge<'_>,
        stretch: &mut Stretch,
        (position, planes): (DVec4, u32),
        blend: Blend,
    ) -> u32 {
        stretch.add_exact_vertex(gauge, position, planes, blend)
    }
}
