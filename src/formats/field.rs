//! Regions that are told by a value at each vertex of a model.

use glam::DVec3;
use rayon::prelude::*;

use super::error::{Error, Failure, quoted};
use super::{Model, attributes, ply};
use crate::geometry::{Plane, Volume};

/// A region to [split](Model::split) a model by, in the file's coordinates.
///
/// It is worked out at the vertices alone, so its border is only as fine as the mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Field {
    /// Within a radius of a centre.
    Sphere(DVec3, f64),
    /// A solid cylinder: the centres of its two ends, and its radius. The ends are cut by planes, so they are exact.
    Cylinder([DVec3; 2], f64),
    /// Where a [property](Model::vertex_properties), or `x`, `y` or `z`, is at least this.
    AtLeast(String, f64),
    /// Where it is at most this.
    AtMost(String, f64),
}

impl Field {
    /// The part of it that planes can tell.
    pub(super) fn volume(&self) -> Result<Volume, crate::Error> {
        match *self {
            Self::Cylinder([from, to], _) => Volume::new([
                Plane::through(from, to - from)?,
                Plane::through(to, from - to)?,
            ]),
            _ => Volume::new([]),
        }
    }

    /// For each vertex, a value that is not negative inside.
    pub(super) fn values(&self, model: &Model) -> Result<Vec<f32>, Error> {
        let each = |value: &(dyn Fn(usize) -> f64 + Sync)| {
            let vertices = (0..model.coordinates.len()).into_par_iter();
            Ok(vertices.map(|vertex| saturated(value(vertex))).collect())
        };
        let at = |vertex| DVec3::from(model.coordinates.world(vertex));
        let (name, limit, sign) = match *self {
            Self::Sphere(centre, radius) => {
                return each(&|vertex| radius - centre.distance(at(vertex)));
            }
            Self::Cylinder([from, to], radius) => {
                let along = (to - from).normalize();
                return each(&|vertex| radius - (at(vertex) - from).cross(along).length());
            }
            Self::AtLeast(ref name, limit) => (name, limit, 1.0),
            Self::AtMost(ref name, limit) => (name, limit, -1.0),
        };
        if let Some(axis) = ply::AXES.iter().position(|axis| axis == name) {
            return each(&|vertex| sign * (at(vertex)[axis] - limit));
        }
        if let Some((column, component)) = attributes::property(&model.columns, name) {
            // A stored 0.1 must meet a limit of 0.1, though as doubles they differ.
            let limit = if column.scalar == super::scalar::Scalar::F32 {
                f64::from(saturated(limit))
            } else {
                limit
            };
            return each(&|vertex| sign * (column.get(vertex, component) - limit));
        }
        let known = [
            ply::AXES.map(String::from).to_vec(),
            model.vertex_properties(),
        ]
        .concat();
        Err(Error::invalid_input(Failure::new(format!(
            "the vertices have no property {}: they have {}",
            quoted(name),
            known.join(", ")
        ))))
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
