//! A convex region, as the intersection of half-spaces.

use glam::{DMat4, DQuat, DVec3, Mat4, Vec3, Vec4};

use super::strict::{Strict, product, sum};
use super::{Bounds, Frustum, Outcode, Overlap, Plane, RoundedVolume};
use crate::error::{Error, Result};

/// A convex region: what up to 32 planes all keep. It may be unbounded or empty.
///
/// Planes are held in f64. For a mesh in singles they are rounded to f32 once, after any [transform](Self::pulled_back).
///
/// ```
/// use outcode::{Plane, Volume};
///
/// let cube = Volume::from_box([-1.0; 3], [1.0; 3])?;
/// let slope = Volume::new([Plane::new(1.0, 0.0, -1.0, 0.0)?])?;
/// assert_eq!(cube.intersection(&slope)?.planes().len(), 7);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Volume {
    planes: Vec<Plane>,
    pub(crate) rounded: RoundedVolume,
}

impl Volume {
    /// One plane for each bit of an [`Outcode`].
    pub const MAX_PLANES: usize = 32;

    /// What all of `planes` keep. With none, that is everything.
    ///
    /// # Errors
    /// [`Error::TooManyPlanes`].
    pub fn new(planes: impl IntoIterator<Item = Plane>) -> Result<Self> {
        let planes = Vec::from_iter(planes);
        if planes.len() > Self::MAX_PLANES {
            return Err(Error::TooManyPlanes(planes.len()));
        }
        let rounded = RoundedVolume::new(&planes);
        Ok(Self { planes, rounded })
    }

    /// An axis-aligned box. Its planes are low x, high x, low y, high y, low z, high z. A side may be at
    /// infinity: its plane then keeps everything, and the others keep their numbers.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if a number is NaN, the whole box is at infinity, or `low` is above `high` on some axis.
    pub fn from_box(low: impl Into<DVec3>, high: impl Into<DVec3>) -> Result<Self> {
        let (low, high) = (low.into(), high.into());
        if !(low.cmple(high) & low.cmplt(DVec3::INFINITY) & high.cmpgt(DVec3::NEG_INFINITY)).all() {
            return Err(Error::BadVolume(format!(
                "a box from {low} to {high}: its corners must be numbers, with the lower one first"
            )));
        }
        let pair = |(axis, normal): (usize, DVec3)| {
            let sides = [normal.extend(-low[axis]), (-normal).extend(high[axis])];
            sides.map(|side| {
                if side.is_finite() {
                    side
                } else {
                    Plane::POSITIVE_W.vector()
                }
            })
        };
        Self::from_vectors(DVec3::AXES.into_iter().enumerate().flat_map(pair))
    }

    /// A box that reaches `half_size` from `centre` along each of its axes, turned about its centre.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if the centre is not finite, a size is negative or NaN, or the rotation is zero.
    pub fn from_oriented_box(
        centre: impl Into<DVec3>,
        half_size: impl Into<DVec3>,
        rotation: DQuat,
    ) -> Result<Self> {
        let half_size = half_size.into();
        if !rotation.length().is_normal() {
            return Err(Error::BadVolume(format!("{rotation} is not a rotation")));
        }
        let box_from_world = DMat4::from_quat(rotation.normalize().conjugate())
            * DMat4::from_translation(-centre.into());
        Self::from_box(-half_size, half_size)?.pulled_back(box_from_world)
    }

    /// What a camera sees. Its planes are left, right, bottom, top, near, far.
    ///
    /// # Errors
    /// [`Error::BadVolume`] if the matrix or the guard band is not valid.
    pub fn from_frustum(frustum: Frustum) -> Result<Self> {
        Self::from_vectors(frustum.planes()?)
    }

    /// What both volumes keep: this one's planes, then the other's.
    ///
    /// # Errors
    /// [`Error::TooManyPlanes`].
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        Self::new(self.planes.iter().chain(&other.planes).copied())
    }

    /// The same region in a mesh's own space, so that no vertex needs transforming. For an f32
    /// matrix, use [`as_dmat4`](glam::Mat4::as_dmat4).
    ///
    /// # Errors
    /// [`Error::BadVolume`] if the matrix is not finite, and [`Error::BadPlane`] if it collapses
    /// all of space onto a plane of the volume.
    pub fn pulled_back(&self, world_from_object: DMat4) -> Result<Self> {
        if !world_from_object.is_finite() {
            return Err(Error::BadVolume("the transform is not finite".into()));
        }
        let transposed = world_from_object.transpose();
        Self::from_vectors(self.planes.iter().map(|plane| transposed * plane.vector()))
    }

    /// As [`pulled_back`](Self::pulled_back), but in f32, exactly as
    /// [`clip_scene`](crate::gpu::DeviceClipper::clip_scene) does it. A clip by this volume gives the same
    /// bytes as that instance gets in a scene.
    ///
    /// # Errors
    /// [`Error::BadPlane`] if the matrix is not finite, or collapses all of space onto a plane.
    pub fn pulled_back_f32(&self, world_from_object: Mat4) -> Result<Self> {
        let pull_back = |&plane: &[f32; 4]| {
            let coefficient = |column: usize| {
                let [x, y, z, w] =
                    product(world_from_object.col(column).flushed(), plane.into()).to_array();
                f64::from(sum(x, sum(y, sum(z, w))))
            };
            [0, 1, 2, 3].map(coefficient).into()
        };
        Self::from_vectors(self.rounded.planes().iter().map(pull_back))
    }

    /// The planes, in the order of an outcode's bits.
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// Which planes a point is outside of, as the native engine decides it. A point that is not
    /// finite has no outcode.
    pub fn outcode(&self, point: impl Into<Vec3>) -> Option<Outcode> {
        self.homogeneous_outcode(point.into().extend(1.0))
    }

    /// As [`outcode`](Self::outcode), for a point with a `w`.
    pub fn homogeneous_outcode(&self, point: impl Into<Vec4>) -> Option<Outcode> {
        let point = point.into();
        point
            .is_finite()
            .then(|| Outcode(self.rounded.outcode(point)))
    }

    /// Culls an axis-aligned box. [`Overlap::Inside`] and [`Overlap::Outside`] hold for the outcode
    /// of every point in it.
    ///
    /// ```
    /// use outcode::{Overlap, Volume};
    ///
    /// let cube = Volume::from_box([-1.0; 3], [1.0; 3])?;
    /// assert_eq!(cube.cull_box([0.0; 3], [1.0; 3]), Overlap::Inside);
    /// assert_eq!(cube.cull_box([0.0; 3], [2.0; 3]), Overlap::Crossing);
    /// assert_eq!(cube.cull_sphere([3.0, 0.0, 0.0], 1.5), Overlap::Outside);
    /// # Ok::<(), outcode::Error>(())
    /// ```
    pub fn cull_box(&self, low: impl Into<Vec3>, high: impl Into<Vec3>) -> Overlap {
        let corners = [low.into().extend(1.0), high.into().extend(1.0)];
        Bounds::around(corners).against(&self.rounded).overlap()
    }

    /// Culls a sphere. One within rounding of a plane, or not finite, is [`Overlap::Crossing`].
    pub fn cull_sphere(&self, centre: impl Into<Vec3>, radius: f32) -> Overlap {
        super::bounds::cull_sphere(&self.rounded, centre.into(), radius)
    }

    /// Keeps `w ≥ 0`, for a cut by the values that stand in for `w`.
    pub(crate) fn of_values() -> Self {
        Plane::POSITIVE_W.into()
    }

    /// The same volume for the engines, with each plane's distances raised by `margin`.
    pub(super) fn grown(&self, margin: f32) -> Self {
        let mut grown = self.clone();
        for plane in &mut grown.rounded.planes[..self.planes.len()] {
            plane[3] += margin;
        }
        grown
    }

    fn from_vectors(vectors: impl IntoIterator<Item = glam::DVec4>) -> Result<Self> {
        let planes = vectors.into_iter().map(Plane::from_vector);
        Self::new(planes.collect::<Result<Vec<_>>>()?)
    }
}

impl From<Plane> for Volume {
    fn from(plane: Plane) -> Self {
        Self {
            planes: vec![plane],
            rounded: RoundedVolume::new(&[plane]),
        }
    }
}

impl std::fmt::Debug for Volume {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Volume").field(&self.planes).finish()
    }
}
