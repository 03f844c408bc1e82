//! Positions in double precision, moved to where single precision can hold them.

use std::borrow::Cow;

use glam::{DMat4, DVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::columns::TASK;
use super::{Arrays, Blend, Doubles, Extent, Volume, shift};
use crate::error::{Error, Result};
use crate::memory::ask_for_huge_pages;
use crate::slices::{Share, refill};

/// A model this many times its own size from zero gets an origin of its own.
/// Nearer than that, single precision wastes at most four of its 24 bits.
const FAR: f64 = 16.0;

/// From here on, singles are more than a hundredth apart: too coarse for a survey in metres.
pub(crate) const COARSE: f64 = 131_072.0;

/// Positions in f64, and a copy in f32 for the engines. If they are far from zero, as map coordinates are, the copy
/// is relative to an origin near them.
///
/// Make a [`Source`](crate::Source) of it, and a job cuts the doubles themselves. The shorthands take only the copy,
/// so their new vertices are right to about seven digits of the mesh's size:
///
/// ```
/// use outcode::{Arrays, Clipper, Indices, Keep, Mesh, Plane, Shifted};
///
/// let fence = [[4_000_000.001, 0.0, 0.0], [4_000_008.001, 0.0, 0.0]];
/// let shifted = Shifted::new(&fence);
/// let east = shifted.volume(&Plane::new(1.0, 0.0, 0.0, -4_000_002.5)?.into())?;
///
/// let clipped = Clipper::cpu().clip(&Mesh::lines(shifted.positions(), Indices::SOUP)?, &east, Keep::Inside)?;
/// assert_eq!(shifted.restore(&Arrays::from(clipped))?, [fence[1], [4_000_002.5, 0.0, 0.0]]);
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shifted<'a> {
    pub(crate) world: &'a [[f64; 3]],
    pub(crate) local: Cow<'a, [[f32; 3]]>,
    pub(crate) origin: DVec3,
    /// As in [`Doubles`].
    pub(crate) corners: Option<[Vec3; 2]>,
}

impl<'a> Shifted<'a> {
    /// Chooses the origin, and makes the copy.
    pub fn new(world: &'a [[f64; 3]]) -> Self {
        let origin = choose_origin(world);
        let (mut local, mut corners) = (Vec::new(), None);
        refill(&mut local, world.chunks(TASK).map(<[_]>::len), |shares| {
            let task = |(world, share): (&[[f64; 3]], &mut Share<'_, _>)| {
                let (mut low, mut high) = (Vec3A::MAX, Vec3A::MIN);
                share.extend(world.len(), |vertex| {
                    let single = shift(world[vertex].into(), origin);
                    let point = Vec3A::from(single);
                    if point.is_finite() {
                        (low, high) = (low.min(point), high.max(point));
                    }
                    single
                });
                [low.into(), high.into()]
            };
            corners = Some(Extent::around(world.par_chunks(TASK).zip(shares).map(task)));
        });
        Self {
            world,
            local: Cow::Owned(local),
            origin,
            corners,
        }
    }

    pub(crate) fn doubles(&self) -> Doubles<'a> {
        Doubles {
            corners: self.corners,
            ..Doubles::new(self.world, self.origin)
        }
    }

    /// The positions to clip, relative to [`origin`](Self::origin).
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.local
    }

    /// Where the copy's zero lies. It is zero itself unless single precision would harm the positions.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The same volume, relative to the origin.
    ///
    /// # Errors
    /// As [`Volume::pulled_back`].
    pub fn volume(&self, in_world: &Volume) -> Result<Volume> {
        in_world.pulled_back(DMat4::from_translation(self.origin))
    }

    /// A result's positions as f64, in the original coordinates. A vertex that was kept has its own bits again.
    ///
    /// # Errors
    /// [`Error::BadLayout`] if the result names a vertex that these positions lack.
    pub fn restore(&self, result: &Arrays) -> Result<Vec<[f64; 3]>> {
        let (kept, blends) = (&result.kept_vertices, &result.blends);
        let sources = blends.iter().flat_map(|blend| &blend.vertices);
        if result.positions.len() != kept.len() + blends.len()
            || sources
                .chain(kept)
                .copied()
                .max()
                .is_some_and(|last| last as usize >= self.world.len())
        {
            return Err(Error::BadLayout(
                "the result was clipped from other positions".into(),
            ));
        }
        if let Some(doubles) = &result.doubles {
            return Ok(doubles.clone());
        }
        let (new, mut world) = (&result.positions[kept.len()..], Vec::new());
        let (on_surface, on_caps) = new.split_at(new.len().saturating_sub(result.cap_vertex_count));
        world.reserve_exact(result.positions.len());
        ask_for_huge_pages(world.spare_capacity_mut());
        self.extend(&mut world, kept, on_surface, blends);
        world.extend(on_caps.iter().map(|&local| unshift(local, self.origin)));
        Ok(world)
    }

    /// Appends the doubles of a result's `kept` vertices, and then of its `new` ones.
    pub(crate) fn extend(
        &self,
        world: &mut Vec<[f64; 3]>,
        kept: &[u32],
        new: &[[f32; 3]],
        blends: &[Blend],
    ) {
        world.par_extend(kept.par_iter().map(|&vertex| self.world[vertex as usize]));
        let new = new.par_iter().zip(blends);
        world.par_extend(new.map(|(&position, blend)| self.widen(position, blend)));
    }

    /// A new vertex of a cut in singles, as doubles. If one of its f32 coordinates equals a source vertex's, it takes that
    /// vertex's double, so that a level face stays level. If several match it takes the least, so that the
    /// result does not depend on their order.
    pub(crate) fn widen(&self, position: [f32; 3], blend: &Blend) -> [f64; 3] {
        let unshifted = unshift(position, self.origin);
        std::array::from_fn(|axis| {
            let sources = blend.terms().map(|(vertex, _)| vertex);
            let level = sources.filter(|&vertex| self.local[vertex][axis] == position[axis]);
            level
                .map(|vertex| self.world[vertex][axis])
                .reduce(f64::min)
                .unwrap_or(unshifted[axis])
        })
    }
}

pub(crate) fn unshift(local: [f32; 3], origin: DVec3) -> [f64; 3] {
    (Vec3::from(local).as_dvec3() + origin).into()
}

fn choose_origin(positions: &[[f64; 3]]) -> DVec3 {
    let bulk = quartiles(positions);
    // The whole box holds this one, so its centre is at most half of its size farther out.
    let is_near = |[low, high]: [DVec3; 2]| {
        low.midpoint(high).abs().max_element() < (FAR - 1.0) * (high - low).max_element()
    };
    if bulk.is_some_and(is_near) {
        return DVec3::ZERO;
    }
    let nothing = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    let join = |a: (DVec3, DVec3), b: (DVec3, DVec3)| (a.0.min(b.0), a.1.max(b.1));
    let around = |task: &[[f64; 3]]| {
        let finite = task
            .iter()
            .map(|&p| DVec3::from(p))
            .filter(|p| p.is_finite());
        finite.map(|p| (p, p)).fold(nothing, join)
    };
    let (low, high) = positions
        .par_chunks(TASK)
        .map(around)
        .reduce(|| nothing, join);
    let of_bulk = || {
        // One stray vertex at zero stretches a survey's box back to zero, and would prevent the shift. So
        // the box around most of the vertices gets a say too.
        let [low, high] = bulk?;
        origin_of(low, high).filter(|origin| origin.abs().max_element() >= COARSE)
    };
    origin_of(low, high).or_else(of_bulk).unwrap_or_default()
}

/// An origin for what is in this box, if it is far from zero.
fn origin_of(low: DVec3, high: DVec3) -> Option<DVec3> {
    let (centre, size) = (low.midpoint(high), (high - low).max_element());
    // A multiple of a power of two, so that round coordinates and planes stay round once shifted.
    // Clearing the significand finds it with the same bits on every system, which `log2` does not.
    let step = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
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
        let quarter = values.len() / 4;
        let mut nth = |place| *values.select_nth_unstable_by(place, f64::total_cmp).1;
        (ends[0][axis], ends[1][axis]) = (nth(quarter), nth(last - quarter));
    }
    Some(ends)
}
