//! Positions in single precision, without losing what a file held in double.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::text::Print;

/// A model this many times its own size from zero gets an origin of its own.
/// Nearer than that, single precision wastes at most four of its 24 bits.
const FAR: f64 = 16.0;

/// From here on, singles are more than a hundredth apart: too coarse for a survey in metres.
const COARSE: f64 = 131_072.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Coordinates {
    /// Relative to `origin`.
    pub local: Vec<[f32; 3]>,
    pub origin: DVec3,
    /// The same vertices in world space, if they were read as doubles or as text.
    pub exact: Option<Vec<[f64; 3]>>,
    /// Whether a binary file must store doubles.
    pub double: bool,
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
        let origin = choose_origin(&exact);
        // A survey that starts near zero is not shifted, but its far end still needs doubles.
        let needs_double = |&x: &f64| x.abs() >= COARSE && f64::from(x as f32) != x;
        let double = origin != DVec3::ZERO || exact.as_flattened().par_iter().any(needs_double);
        let local = exact
            .par_iter()
            .map(|&p| (DVec3::from(p) - origin).as_vec3().into());
        Self {
            local: local.collect(),
            origin,
            exact: Some(exact),
            double,
        }
    }

    pub fn from_doubles(exact: Vec<[f64; 3]>) -> Self {
        Self {
            double: true,
            ..Self::from_untyped(exact)
        }
    }

    pub fn len(&self) -> usize {
        self.local.len()
    }

    pub fn to_world(&self, local: [f32; 3]) -> [f64; 3] {
        (Vec3::from(local).as_dvec3() + self.origin).into()
    }

    #[inline]
    pub fn world(&self, vertex: usize) -> [f64; 3] {
        match &self.exact {
            Some(exact) => exact[vertex],
            None => self.local[vertex].map(f64::from),
        }
    }

    /// Appends a vertex's world coordinates to a line of text.
    #[inline]
    pub fn print(&self, vertex: usize, line: &mut Vec<u8>) {
        match &self.exact {
            Some(exact) => line.floats(exact[vertex]),
            None => line.floats(self.local[vertex]),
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

pub(super) fn gather<T: Copy + Send + Sync>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices
        .par_iter()
        .map(|&index| values[index as usize])
        .collect()
}

fn choose_origin(positions: &[[f64; 3]]) -> DVec3 {
    let finite = positions
        .par_iter()
        .map(|&p| DVec3::from(p))
        .filter(|p| p.is_finite());
    let (low, high) = finite.map(|p| (p, p)).reduce(
        || (DVec3::INFINITY, DVec3::NEG_INFINITY),
        |a, b| (a.0.min(b.0), a.1.max(b.1)),
    );
    let of_bulk = || {
        // One stray vertex at zero stretches a survey's box back to zero, and would prevent the shift. So
        // the box around most of the vertices gets a say too.
        let [low, high] = quartiles(positions)?;
        origin_of(low, high).filter(|origin| origin.abs().max_element() >= COARSE)
    };
    origin_of(low, high).or_else(of_bulk).unwrap_or_default()
}

/// An origin for what is in this box, if it is far from zero.
fn origin_of(low: DVec3, high: DVec3) -> Option<DVec3> {
    let (centre, size) = (low.midpoint(high), (high - low).max_element());
    // A multiple of a power of two, so that round coordinates and planes stay round once shifted.
    let step = size.log2().floor().exp2();
    let origin = if size > 0.0 {
        (centre / step).round() * step
    } else {
        centre
    };
    (origin.is_finite() && centre.abs().max_element() > FAR * size).then_some(origin)
}

/// The box that holds the middle half of a sample, on each axis.
fn quartiles(positions: &[[f64; 3]]) -> Option<[DVec3; 2]> {
    /// Enough to place a quartile within a few per cent.
    const SAMPLES: usize = 1000;
    let sample = positions.iter().step_by(positions.len() / SAMPLES + 1);
    let sample = Vec::from_iter(sample.filter(|&&p| DVec3::from(p).is_finite()));
    let (last, mut ends) = (sample.len().checked_sub(1)?, [DVec3::ZERO; 2]);
    for axis in 0..3 {
        let mut values = Vec::from_iter(sample.iter().map(|p| p[axis]));
        values.sort_by(f64::total_cmp);
        let quarter = values.len() / 4;
        (ends[0][axis], ends[1][axis]) = (values[quarter], values[last - quarter]);
    }
    Some(ends)
}
