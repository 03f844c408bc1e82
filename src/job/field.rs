//! Regions that are told by a value at each vertex.

use std::borrow::Cow;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::source::Source;
use crate::error::{Error, Result};
use crate::geometry::{Blend, ClippedData, Plane};
use crate::values::check_count;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A [region](crate::Region) that is told by a value at each vertex, in the source's own coordinates.
///
/// It is worked out at the vertices alone, so its border is only as fine as the mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// Within a radius of a centre.
    Sphere(DVec3, f64),
    /// A solid cylinder: the centres of its two ends, and its radius. The ends are cut by planes, so they are exact.
    Cylinder([DVec3; 2], f64),
    /// Where a property of a model's vertices, or `x`, `y` or `z`, is at least this.
    AtLeast(String, f64),
    /// Where it is at most this.
    AtMost(String, f64),
    /// Where values of your own, one for each vertex, are zero or more.
    Values(Vec<f32>),
}

impl Field {
    /// The part of it that planes can tell.
    pub(super) fn planes(&self) -> Result<Vec<Plane>> {
        Ok(match *self {
            Self::Cylinder([from, to], _) => {
                vec![
                    Plane::through(from, to - from)?,
                    Plane::through(to, from - to)?,
                ]
            }
            _ => Vec::new(),
        })
    }

    /// A value that is not negative inside, for each vertex of the source, or of what earlier cuts have left of it.
    pub(super) fn values(
        &self,
        source: &Source<'_>,
        left: Option<&ClippedData>,
    ) -> Result<Cow<'_, [f32]>> {
        let vertices = Vertices { source, left };
        let (name, limit, sign) = match *self {
            Self::Sphere(centre, radius) => {
                return Ok(vertices.by_position(|point| radius - centre.distance(point)));
            }
            Self::Cylinder([from, to], radius) => {
                let along = (to - from).normalize();
                return Ok(
                    vertices.by_position(|point| radius - (point - from).cross(along).length())
                );
            }
            Self::Values(ref values) => {
                check_count(values, source.points.len)?;
                let at = |vertex: u32| values[vertex as usize];
                let mixed = |_, blend: &Blend| blend.mix(blend.vertices.map(at));
                return Ok(left.map_or(values.into(), |_| vertices.each(at, mixed)));
            }
            Self::AtLeast(ref name, limit) => (name, limit, 1.0),
            Self::AtMost(ref name, limit) => (name, limit, -1.0),
        };
        if let Some(axis) = AXES.iter().position(|axis| axis == name) {
            return Ok(vertices.by_position(|point| sign * (point[axis] - limit)));
        }
        let Some((all, key)) = source
            .properties
            .and_then(|all| Some((all, all.find(name)?)))
        else {
            let own = source.properties.into_iter().flat_map(|all| all.names());
            return Err(Error::NoProperty {
                name: name.clone(),
                known: AXES.map(String::from).into_iter().chain(own).collect(),
            });
        };
        // A stored 0.1 must meet a limit of 0.1, though as doubles they differ.
        let limit = if all.is_single(key) {
            saturated(limit).into()
        } else {
            limit
        };
        let side = |value: f64| saturated(sign * (value - limit));
        Ok(vertices.each(
            |vertex| side(all.at(key, vertex)),
            |_, blend| side(all.mixed(key, blend)),
        ))
    }
}

/// The vertices that a field is worked out at.
struct Vertices<'a> {
    source: &'a Source<'a>,
    left: Option<&'a ClippedData>,
}

impl Vertices<'_> {
    /// `old` takes one of the source's vertices, and `new` the position and the blend of one that a cut made.
    fn each(
        &self,
        old: impl Fn(u32) -> f32 + Sync,
        new: impl Fn([f32; 3], &Blend) -> f32 + Sync,
    ) -> Cow<'static, [f32]> {
        let Some(left) = self.left else {
            let all = (0..self.source.points.len as u32).into_par_iter();
            return all.map(&old).collect::<Vec<_>>().into();
        };
        let made = left.positions.as_chunks().0[left.kept.len()..].par_iter();
        let made = made
            .zip(&left.blends)
            .map(|(&position, blend)| new(position, blend));
        let kept = left.kept.par_iter().map(|&vertex| old(vertex));
        kept.chain(made).collect::<Vec<_>>().into()
    }

    fn by_position(&self, value: impl Fn(DVec3) -> f64 + Sync) -> Cow<'static, [f32]> {
        let widened = |position, blend: &Blend| match &self.source.doubles {
            Some(doubles) => doubles.widen(position, blend).into(),
            None => Vec3::from(position).as_dvec3(),
        };
        self.each(
            |vertex| saturated(value(self.source.position(vertex))),
            |position, blend| saturated(value(widened(position, blend))),
        )
    }
}

/// A finite value stays finite.
fn saturated(value: f64) -> f32 {
    if value.is_finite() {
        (value as f32).clamp(f32::MIN, f32::MAX)
    } else {
        f32::NAN
    }
}
