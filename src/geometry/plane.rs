//! One half-space.

use glam::{DVec3, DVec4};

use crate::error::{Error, Result};

/// The half-space `a·x + b·y + c·z + d·w ≥ 0`. A point on the plane is inside.
///
/// The coefficients need not be normalised: any positive multiple is the same plane.
///
/// ```
/// use outcode::{Plane, glam::DVec3};
///
/// let below_two = Plane::new(0.0, 0.0, -1.0, 2.0)?;
/// assert_eq!(below_two, Plane::through([0.0, 0.0, 2.0], DVec3::NEG_Z)?);
/// assert_eq!(below_two.evaluate([5.0, 5.0, 0.5]), 1.5);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane([f64; 4]);

impl Plane {
    pub(super) const POSITIVE_W: Self = Self([0.0, 0.0, 0.0, 1.0]);

    /// The plane with these coefficients.
    ///
    /// # Errors
    /// [`Error::BadPlane`] unless they are finite and not all zero.
    pub fn new(a: f64, b: f64, c: f64, d: f64) -> Result<Self> {
        Self::from_vector(DVec4::new(a, b, c, d))
    }

    /// The plane through `point` that keeps the side to which `normal` points.
    ///
    /// # Errors
    /// [`Error::BadPlane`] if the normal is zero, or a number is not finite.
    pub fn through(point: impl Into<DVec3>, normal: impl Into<DVec3>) -> Result<Self> {
        let normal = normal.into();
        Self::from_vector(normal.extend(-normal.dot(point.into())))
    }

    /// `[a, b, c, d]`, as given.
    pub fn coefficients(self) -> [f64; 4] {
        self.0
    }

    /// The same plane, keeping its other side.
    #[must_use]
    pub fn flipped(self) -> Self {
        Self(self.0.map(|coefficient| -coefficient))
    }

    /// `a·x + b·y + c·z + d`: the point's signed distance, times the normal's length.
    pub fn evaluate(self, point: impl Into<DVec3>) -> f64 {
        self.vector().dot(point.into().extend(1.0))
    }

    pub(crate) fn from_vector(vector: DVec4) -> Result<Self> {
        if vector.is_finite() && vector != DVec4::ZERO {
            Ok(Self(vector.to_array()))
        } else {
            Err(Error::BadPlane(vector.to_array()))
        }
    }

    pub(crate) fn vector(self) -> DVec4 {
        DVec4::from_array(self.0)
    }
}
