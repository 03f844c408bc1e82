//! Positions in single precision, without losing what a file held in double.

use glam::DVec3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::geometry::{COARSE, Doubles, Shifted, box_around, shift, unshift};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Coordinates {
    /// Relative to `origin`.
    #[serde(with = "super::stored::array")]
    pub local: Vec<[f32; 3]>,
    pub origin: DVec3,
    /// The same vertices in world space, if they were read as doubles or as text.
    #[serde(with = "super::stored::optional_array")]
    pub exact: Option<Vec<[f64; 3]>>,
    /// Whether a binary file must store doubles.
    pub double: bool,
    /// Whether it should all the same, in a format that has them.
    pub prefers_double: bool,
}

impl Coordinates {
    pub fn from_singles(local: Vec<[f32; 3]>) -> Self {
        Self {
            local,
            ..Self::default()
        }
    }

    /// From numbers of no declared type, which count as doubles only far from zero.
    pub fn from_untyped(exact: Vec<[f64; 3]>) -> Self {
        let Shifted { local, origin, .. } = Shifted::new(&exact);
        // A survey that starts near zero is not shifted, but its far end still needs doubles.
        let needs_double = |&x: &f64| x.abs() >= COARSE && f64::from(x as f32) != x;
        let double = origin != DVec3::ZERO || exact.as_flattened().par_iter().any(needs_double);
        Self {
            local: local.into_owned(),
            origin,
            exact: Some(exact),
            double,
            prefers_double: false,
        }
    }

    pub fn from_doubles(exact: Vec<[f64; 3]>) -> Self {
        Self {
            double: true,
            ..Self::from_untyped(exact)
        }
    }

    /// The same for finite doubles whose singles nobody will see. The origin changes no cut, so any that is near will do.
    pub fn of_chunk(exact: Vec<[f64; 3]>) -> Self {
        let origin = DVec3::from(exact.get(exact.len() / 2).copied().unwrap_or_default());
        Self {
            local: exact
                .iter()
                .map(|&world| shift(world.into(), origin))
                .collect(),
            origin,
            exact: Some(exact),
            double: true,
            prefers_double: false,
        }
    }

    pub fn len(&self) -> usize {
        self.local.len()
    }

    pub fn to_world(&self, local: [f32; 3]) -> [f64; 3] {
        unshift(local, self.origin)
    }

    /// What a job cuts, if that is not the singles.
    pub fn doubles(&self) -> Option<Doubles<'_>> {
        let exact = self
            .exact
            .as_ref()
            .filter(|_| self.double || self.prefers_double)?;
        Some(Doubles::new(exact, self.origin))
    }

    /// A vertex as a job sees it.
    #[inline]
    pub fn to_cut(&self, vertex: u32) -> DVec3 {
        match self.doubles() {
            Some(doubles) => doubles.world[vertex as usize].into(),
            None => self.local[vertex as usize].map(f64::from).into(),
        }
    }

    /// Both precisions, if there are two.
    pub fn shifted(&self) -> Option<Shifted<'_>> {
        Some(Shifted {
            world: self.exact.as_ref()?,
            local: self.local.as_slice().into(),
            origin: self.origin,
            corners: None,
        })
    }

    #[inline]
    pub fn world(&self, vertex: usize) -> [f64; 3] {
        match &self.exact {
            Some(exact) => exact[vertex],
            None => self.local[vertex].map(f64::from),
        }
    }

    /// The box around the vertices that are finite, whether or not they are used.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        match &self.exact {
            Some(exact) => box_around(exact.len(), |vertex| exact[vertex].into()),
            None => box_around(self.len(), |vertex| {
                self.local[vertex].map(f64::from).into()
            }),
        }
    }

    pub fn gather(&self, vertices: &[u32]) -> Self {
        Self {
            local: gather(&self.local, vertices),
            exact: self.exact.as_ref().map(|exact| gather(exact, vertices)),
            ..*self
        }
    }
}

pub(crate) fn gather<T: Copy + Send + Sync>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices
        .par_iter()
        .map(|&index| values[index as usize])
        .collect()
}
