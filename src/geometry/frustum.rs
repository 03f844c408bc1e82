//! The planes of a camera, after Gribb and Hartmann, "Fast Extraction of Viewing Frustum Planes
//! from the World-View-Projection Matrix" (2001).

use glam::{DMat4, DVec2, DVec4, Mat4, Vec2, dvec2};

use crate::error::{Error, Result};

/// The range of `z / w` that a projection matrix maps the visible depths to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// `0 ≤ z ≤ w`: WebGPU, Vulkan, Metal and Direct3D.
    #[default]
    ZeroToOne,
    /// `−w ≤ z ≤ w`: OpenGL.
    MinusOneToOne,
}

/// A view-projection matrix and how to read it, for [`Volume::from_frustum`](crate::Volume::from_frustum).
///
/// Any projection will do: perspective or orthographic, off-centre, reversed or infinite. For
/// positions that are in clip space already, use [`Frustum::clip_space`].
///
/// ```
/// use outcode::{Frustum, Volume, glam::camera::rh::proj::directx};
///
/// let clip_from_view = directx::perspective_infinite_reverse(1.0, 16.0 / 9.0, 0.1);
/// let volume = Volume::from_frustum(Frustum::new(clip_from_view).reversed().guard_band(4.0))?;
/// assert!(volume.outcode([0.0, 0.0, -1e9]).unwrap().is_inside());
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Frustum {
    clip_from_world: DMat4,
    depth: Depth,
    reversed: bool,
    guard_band: f64,
    near_only: bool,
    /// The least and the greatest `x / w` and `y / w`.
    sides: [DVec2; 2],
}

impl Frustum {
    /// What this matrix sees, with depth from zero to one.
    pub fn new(clip_from_world: Mat4) -> Self {
        Self::from_f64(clip_from_world.as_dmat4())
    }

    /// As [`Frustum::new`], for a camera far from the origin.
    pub fn from_f64(clip_from_world: DMat4) -> Self {
        Self {
            clip_from_world,
            depth: Depth::ZeroToOne,
            reversed: false,
            guard_band: 1.0,
            near_only: false,
            sides: [DVec2::NEG_ONE, DVec2::ONE],
        }
    }

    /// `−w ≤ x ≤ w`, `−w ≤ y ≤ w` and the depth range: the volume for clip-space positions.
    pub fn clip_space() -> Self {
        Self::from_f64(DMat4::IDENTITY)
    }

    /// Sets the depth range.
    pub fn depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// Says that the near plane is at `z = w`. The region is the same either way: this decides
    /// the planes' order, and which one [`near_only`](Self::near_only) keeps.
    pub fn reversed(mut self) -> Self {
        self.reversed = true;
        self
    }

    /// Moves the four sides out to `±factor·w`, so that fewer triangles need a cut.
    pub fn guard_band(mut self, factor: f64) -> Self {
        self.guard_band = factor;
        self
    }

    /// Keeps the near plane alone, which is all that a rasterizer with a scissor test needs.
    pub fn near_only(mut self) -> Self {
        self.near_only = true;
        self
    }

    /// Narrows it to what is behind a rectangle of the screen, for picking. `from` and `to` are
    /// opposite corners, in pixels from the top left of a viewport of `size`.
    pub fn screen_rect(mut self, from: [f32; 2], to: [f32; 2], size: [f32; 2]) -> Self {
        let normalised = |corner| {
            (Vec2::from(corner).as_dvec2() / Vec2::from(size).as_dvec2() * 2.0 - 1.0)
                * dvec2(1.0, -1.0)
        };
        let (from, to) = (normalised(from), normalised(to));
        self.sides = [from.min(to), from.max(to)];
        self
    }

    /// Left, right, bottom, top, near and far; or near alone.
    pub(crate) fn planes(self) -> Result<Vec<DVec4>> {
        if !self.clip_from_world.is_finite() {
            return Err(Error::BadVolume("the matrix is not finite".into()));
        }
        if !(self.guard_band.is_finite() && self.guard_band > 0.0) {
            let cause = format!("a guard band of {} is not positive", self.guard_band);
            return Err(Error::BadVolume(cause));
        }
        if !self.sides.iter().all(|side| side.is_finite()) {
            return Err(Error::BadVolume(
                "the screen has no size, or its rectangle is not finite".into(),
            ));
        }
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| self.clip_from_world.row(row));
        let lowest = match self.depth {
            Depth::ZeroToOne => z,
            Depth::MinusOneToOne => w + z,
        };
        let (near, far) = if self.reversed {
            (w - z, lowest)
        } else {
            (lowest, w - z)
        };
        let [low, high] = self.sides.map(|side| side * self.guard_band);
        let planes = if self.near_only {
            vec![near]
        } else {
            vec![
                x - low.x * w,
                high.x * w - x,
                y - low.y * w,
                high.y * w - y,
                near,
                far,
            ]
        };
        if w == DVec4::ZERO || planes.contains(&DVec4::ZERO) {
            return Err(Error::BadVolume("the matrix is not a projection".into()));
        }
        Ok(planes)
    }
}
