//! The positions of a mesh that is cut in double precision.

use std::panic::RefUnwindSafe;

use glam::{DVec3, DVec4, Vec3};

/// A mesh's positions in the caller's coordinates. Its singles are these, less `origin`, rounded.
#[derive(Clone, Copy)]
pub(crate) struct Doubles<'a> {
    pub world: &'a [[f64; 3]],
    pub origin: DVec3,
    /// The box around the finite singles, if that is known already.
    pub corners: Option<[Vec3; 2]>,
    /// For a cut by values: each vertex's `w`, of which the singles have only the sign.
    pub values: Option<&'a (dyn Fn(u32) -> f64 + Sync + RefUnwindSafe)>,
}

impl<'a> Doubles<'a> {
    pub fn new(world: &'a [[f64; 3]], origin: DVec3) -> Self {
        Self {
            world,
            origin,
            corners: None,
            values: None,
        }
    }

    #[inline(always)]
    pub fn at(&self, vertex: u32) -> DVec4 {
        let w = self.values.map_or(1.0, |values| values(vertex));
        DVec3::from(self.world[vertex as usize]).extend(w)
    }
}

impl std::fmt::Debug for Doubles<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{} doubles about {}",
            self.world.len(),
            self.origin
        )
    }
}

/// The [`Doubles`] of a result.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct OwnedDoubles {
    pub world: Vec<[f64; 3]>,
    pub origin: DVec3,
}

impl OwnedDoubles {
    /// None so far, and so the doubles of a result that is still to be written.
    pub fn like(doubles: &Doubles<'_>) -> Self {
        Self {
            world: Vec::new(),
            origin: doubles.origin,
        }
    }

    pub fn borrowed(&self) -> Doubles<'_> {
        Doubles::new(&self.world, self.origin)
    }
}

/// The single that stands for a position. Rounding keeps the order of coordinates on each axis.
#[inline(always)]
pub(crate) fn shift(world: DVec3, origin: DVec3) -> [f32; 3] {
    (world - origin).as_vec3().into()
}
