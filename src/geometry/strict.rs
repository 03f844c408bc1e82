//! Arithmetic that gives the same bits on every engine. The twin of `shaders/shared/strict.wgsl`.
//!
//! Rust rounds each `+`, `*` and `/` to nearest, and never fuses or reorders them. What is left to
//! match is that some GPUs treat tiny numbers as zero. So every engine does, after every operation.
//! Only the host computes in doubles, and those just lose the sign of a zero.

use std::ops::{Add, Mul, Neg};

use glam::{DVec4, Vec4};

use super::{Float, Vector};

/// 2⁻¹²⁵. Anything smaller counts as zero.
pub(crate) const TINY: f32 = 2.0 * f32::MIN_POSITIVE;

/// A float, or a vector of them.
pub(crate) trait Strict:
    Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// With anything tiny, and −0, as 0.
    fn flushed(self) -> Self;
}

impl Strict for f32 {
    #[inline(always)]
    fn flushed(self) -> Self {
        if self.abs() < TINY { 0.0 } else { self }
    }
}

impl Strict for f64 {
    #[inline(always)]
    fn flushed(self) -> Self {
        self + 0.0
    }
}

impl Strict for DVec4 {
    #[inline(always)]
    fn flushed(self) -> Self {
        self + 0.0
    }
}

impl Strict for Vec4 {
    #[inline(always)]
    fn flushed(self) -> Self {
        Self::select(self.abs().cmplt(Self::splat(TINY)), Self::ZERO, self)
    }
}

#[inline(always)]
pub(crate) fn sum<T: Strict>(a: T, b: T) -> T {
    (a + b).flushed()
}

#[inline(always)]
pub(crate) fn product<T: Strict>(a: T, b: T) -> T {
    (a * b).flushed()
}

#[inline(always)]
pub(crate) fn quotient<T: Float>(part: T, whole: T) -> T {
    (part / whole).flushed()
}

/// x + (y + z). The order of glam's own sums differs between processors.
#[inline(always)]
pub(crate) fn total<T: Float>(terms: T::Vector) -> T {
    sum(terms[0], sum(terms[1], terms[2]))
}

/// `a + t·(b − a)`.
#[inline(always)]
pub(crate) fn between<T: Float>(a: T::Vector, b: T::Vector, t: T) -> T::Vector {
    sum(a, product(T::Vector::splat(t), sum(b, -a)))
}

/// `a + weights[0]·(b − a) + weights[1]·(c − a)`.
#[inline(always)]
pub(crate) fn within<T: Strict>([a, b, c]: [T; 3], [towards_b, towards_c]: [T; 2]) -> T {
    let on_edge = sum(a, product(towards_b, sum(b, -a)));
    sum(on_edge, product(towards_c, sum(c, -a)))
}

/// How far along an edge a plane cuts it, given the distances of its ends on opposite sides.
#[inline(always)]
pub(crate) fn crossing_share<T: Float>(start: T, end: T) -> T {
    // Two sizes that are not tiny cannot add up to a tiny one.
    quotient(start.abs(), start.abs() + end.abs())
}
