//! Single and double precision: as a value, and as a type that the native cut is generic over.

use std::ops::{Div, Index, IndexMut, Sub};

use fearless_simd::{f32x4, mask32x4, prelude::*};
use glam::{DVec3, DVec4, Vec4, Vec4Swizzles};

use super::strict::Strict;

/// What a mesh's positions are held in, and so what its new vertices are rounded to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Precision {
    #[default]
    Single,
    Double,
}

impl Precision {
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Single => f32::EPSILON.into(),
            Self::Double => f64::EPSILON,
        }
    }

    /// A coordinate beyond those of any mesh, with which a distance still does not overflow.
    pub fn farthest(self) -> f64 {
        match self {
            Self::Single => f32::MAX.into(),
            Self::Double => f64::MAX / 16.0,
        }
    }

    #[inline(always)]
    pub fn round(self, point: DVec3) -> DVec3 {
        match self {
            Self::Single => point.as_vec3().as_dvec3(),
            Self::Double => point,
        }
    }
}

/// `f32` or `f64`.
pub(crate) trait Float:
    Strict + Send + Default + PartialOrd + Sub<Output = Self> + Div<Output = Self> + Into<f64>
{
    type Vector: Vector<Self>;
    const ZERO: Self;
    const ONE: Self;
    const EPSILON: Self;

    fn nearest(value: f64) -> Self;
    fn abs(self) -> Self;
}

/// Four of a [`Float`].
pub(crate) trait Vector<T>:
    Strict
    + Default
    + Div<Output = Self>
    + Index<usize, Output = T>
    + IndexMut<usize>
    + From<[T; 4]>
    + Into<[T; 4]>
{
    const AXES: [Self; 4];

    fn splat(value: T) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// Whether any lane is at most `limit`.
    fn reaches(self, limit: T) -> bool;
    /// Each of the first three lanes with the value of the next of them.
    fn rotated(self) -> Self;
    /// The x, y, z and w of three points. The fourth lane repeats the first.
    fn columns(points: [Self; 3]) -> [Self; 4];
    fn less<S: Simd>(self, simd: S, other: Self) -> mask32x4<S>;
    fn equal<S: Simd>(self, simd: S, other: Self) -> mask32x4<S>;
    fn select<S: Simd>(simd: S, mask: mask32x4<S>, chosen: Self, otherwise: Self) -> Self;
}

/// What glam spells alike for both precisions.
macro_rules! float {
    ($float:ty, $vector:ty, $matrix:ty, { $($masks:item)* }) => {
        impl Float for $float {
            type Vector = $vector;
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const EPSILON: Self = Self::EPSILON;

            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn abs(self) -> Self {
                self.abs()
            }
        }

        impl Vector<$float> for $vector {
            const AXES: [Self; 4] = Self::AXES;

            #[inline(always)]
            fn splat(value: $float) -> Self {
                Self::splat(value)
            }

            #[inline(always)]
            fn abs(self) -> Self {
                self.abs()
            }

            #[inline(always)]
            fn min(self, other: Self) -> Self {
                self.min(other)
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                self.max(other)
            }

            #[inline(always)]
            fn reaches(self, limit: $float) -> bool {
                self.cmple(Self::splat(limit)).any()
            }

            #[inline(always)]
            fn rotated(self) -> Self {
                self.yzxy()
            }

            #[inline(always)]
            fn columns([a, b, c]: [Self; 3]) -> [Self; 4] {
                let rows = <$matrix>::from_cols(a, b, c, a).transpose();
                [rows.x_axis, rows.y_axis, rows.z_axis, rows.w_axis]
            }

            $(#[inline(always)] $masks)*
        }
    };
}

float!(f32, Vec4, glam::Mat4, {
    fn less<S: Simd>(self, simd: S, other: Self) -> mask32x4<S> {
        lanes(simd, self).simd_lt(lanes(simd, other))
    }

    fn equal<S: Simd>(self, simd: S, other: Self) -> mask32x4<S> {
        lanes(simd, self).simd_eq(lanes(simd, other))
    }

    fn select<S: Simd>(simd: S, mask: mask32x4<S>, chosen: Self, otherwise: Self) -> Self {
        let selected = mask.select(lanes(simd, chosen), lanes(simd, otherwise));
        Self::from_array(selected.into())
    }
});

float!(f64, DVec4, glam::DMat4, {
    fn less<S: Simd>(self, simd: S, other: Self) -> mask32x4<S> {
        mask32x4::from_bitmask(simd, self.cmplt(other).bitmask().into())
    }

    fn equal<S: Simd>(self, simd: S, other: Self) -> mask32x4<S> {
        mask32x4::from_bitmask(simd, self.cmpeq(other).bitmask().into())
    }

    fn select<S: Simd>(_: S, mask: mask32x4<S>, chosen: Self, otherwise: Self) -> Self {
        Self::select(
            [0, 1, 2, 3].map(|lane| mask.test(lane)).into(),
            chosen,
            otherwise,
        )
    }
});

/// The same four floats, in a type that has integer masks to go with it.
#[inline(always)]
pub(crate) fn lanes<S: Simd>(simd: S, values: Vec4) -> f32x4<S> {
    values.to_array().simd_into(simd)
}
